//! A performance: timed events, and their rendering.

mod cores;
mod mixer;
mod player;
mod renderer;

use std::collections::BTreeSet;

pub(crate) use mixer::Mixer;
pub(crate) use player::Player;
pub use renderer::Renderer;

pub(crate) use super::event::System;
use super::{Engine, Event};

/// A performance, ready for a [`Renderer`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// In order of time, and none after the end.
    pub(crate) actions: Vec<TimedAction>,
    pub(crate) seconds: f64,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimedAction {
    pub seconds: f64,
    /// Each port has 16 channels of its own.
    pub port: u8,
    pub action: Action,
}

impl TimedAction {
    /// The tempo is for every port.
    pub fn is_for(&self, port: u8) -> bool {
        self.port == port || matches!(self.action, Action::Tempo(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// A channel message, padded to three bytes.
    Midi([u8; 3]),
    System(System),
    /// Microseconds in a quarter note; never 0.
    Tempo(u32),
}

impl Action {
    pub fn channel(self) -> Option<u8> {
        if let Self::Midi([status, ..]) = self { Some(status & 0x0f) } else { None }
    }

    pub fn play(self, engine: &mut Engine) {
        match self {
            Self::Midi(message) => engine.midi(&message),
            Self::System(message) => engine.handle(Event::System(message)),
            Self::Tempo(microseconds) => engine.handle(Event::Tempo(60e6 / f64::from(microseconds))),
        }
    }
}

impl Song {
    /// The actions of each port that has notes, or of the first if none has.
    pub(crate) fn into_ports(self) -> Vec<Vec<TimedAction>> {
        let notes =
            self.actions.iter().filter(|timed| matches!(timed.action, Action::Midi([0x90..=0x9f, ..])));
        let mut ports: BTreeSet<_> = notes.map(|timed| timed.port).collect();
        ports.extend(ports.is_empty().then_some(0));
        ports
            .into_iter()
            .map(|port| self.actions.iter().copied().filter(|timed| timed.is_for(port)).collect())
            .collect()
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
