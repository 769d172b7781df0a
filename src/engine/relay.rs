//! Joins a monitor to an engine that shares no memory with it, as in a browser. A [`Relay`] stands in for the engine
//! beside the editor, and a second monitor stands in for the editor beside the engine.
#![allow(dead_code, reason = "only the build for browsers calls it")]

use ringbuf::traits::{Consumer, Producer};
use serde::{Deserialize, Serialize};

use super::link::{Link, Monitor, link};
use super::{Event, Report, Status};

/// What the editor has asked of an engine that it shares no memory with.
#[derive(Serialize, Deserialize)]
pub(crate) struct Orders {
    events: Vec<Event>,
    chosen_layer: usize,
    clip: Option<Box<[f32]>>,
}

/// What an engine has to show an editor that it shares no memory with.
#[derive(Serialize, Deserialize)]
pub(crate) struct News {
    reports: Vec<Report>,
    status: Option<Status>,
    scope: Vec<[f32; 2]>,
}

impl Monitor {
    /// Passes to this monitor's engine the orders that a [`Relay`] took.
    pub fn obey(&mut self, Orders { events, chosen_layer, clip }: Orders) {
        self.choose_layer(chosen_layer);
        events.into_iter().for_each(|event| _ = self.send(event));
        clip.into_iter().for_each(|clip| _ = self.clips.play(&clip));
    }

    /// All that has come since the last call, for a [`Relay`].
    pub fn take_news(&mut self) -> Option<News> {
        self.has_changes().then(|| News {
            reports: self.reports().collect(),
            status: self.status(),
            scope: self.scope().collect(),
        })
    }
}

/// Stands in for an engine that is out of reach, at the far ends of a monitor's queues.
pub(crate) struct Relay {
    link: Link,
    /// The chosen layer, as the last orders gave it.
    chosen_layer: usize,
}

impl Relay {
    pub fn new() -> (Self, Monitor) {
        let (link, _, monitor) = link();
        (Self { link, chosen_layer: 0 }, monitor)
    }

    /// What the monitor has been told since the last call, if anything.
    pub fn take_orders(&mut self) -> Option<Orders> {
        let (events, clip): (Vec<_>, _) =
            (self.link.events.pop_iter().collect(), self.link.audition.take_newest());
        let last = std::mem::replace(&mut self.chosen_layer, self.link.chosen_layer());
        let chosen_layer = self.chosen_layer;
        (!events.is_empty() || clip.is_some() || last != chosen_layer).then_some(Orders {
            events,
            chosen_layer,
            clip,
        })
    }

    /// Gives the engine's news to the monitor. What finds a queue full is dropped, as nobody is looking.
    pub fn pass_on(&mut self, News { reports, status, scope }: News) {
        self.link.reports.push_slice(&reports);
        self.link.status.push_iter(status.into_iter());
        self.link.scope.push_slice(&scope);
    }
}
