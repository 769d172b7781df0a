//! A performance: timed events, and their rendering.

pub(crate) mod accompaniment;
pub(crate) mod playback;
mod renderer;
mod sequencer;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use renderer::Renderer;
pub(crate) use sequencer::Sequencer;

use super::Event;
pub(crate) use super::event::System;

/// A performance, ready for a [`Renderer`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// The song's actions in order of time, none of them after its end.
    pub(crate) actions: Vec<TimedAction>,
    pub(crate) seconds: f64,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TimedAction {
    pub seconds: f64,
    /// The MIDI port. Each has 16 channels of its own.
    pub port: u8,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Action {
    /// A channel message, padded to three bytes.
    Midi([u8; 3]),
    System(System),
    /// Microseconds in a quarter note; never 0.
    Tempo(u32),
    /// A time signature: the quarter note that it comes on, and those in each of its bars.
    Metre {
        start: f64,
        beats: f32,
    },
}

impl Action {
    pub fn channel(self) -> Option<u8> {
        if let Self::Midi([status, ..]) = self { Some(status & 0x0f) } else { None }
    }

    pub fn event(self) -> Option<Event> {
        match self {
            Self::Midi(message) => Event::from_midi(&message),
            Self::System(message) => Some(Event::System(message)),
            Self::Metre { start, beats } => Some(Event::downbeat(start, beats.into())),
            Self::Tempo(microseconds) => Some(Event::Tempo(60e6 / f64::from(microseconds))),
        }
    }
}

impl Song {
    /// The ports that have notes, or the first if none has.
    pub(crate) fn ports(&self) -> Vec<u8> {
        let notes =
            self.actions.iter().filter(|timed| matches!(timed.action, Action::Midi([0x90..=0x9f, ..])));
        let mut ports: BTreeSet<_> = notes.map(|timed| timed.port).collect();
        ports.extend(ports.is_empty().then_some(0));
        ports.into_iter().collect()
    }

    /// The song's length, without the tail of its last notes.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// What was repaired or left out in reading the song, a sentence each.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }
}
