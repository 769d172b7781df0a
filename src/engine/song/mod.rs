//! A performance: timed events, and their rendering.

mod renderer;

pub use renderer::Renderer;

/// A performance, ready for a [`Renderer`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// In order of time, and none after the end.
    pub(crate) cues: Vec<Cue>,
    pub(crate) seconds: f64,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cue {
    pub seconds: f64,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// A channel message, padded to three bytes.
    Midi([u8; 3]),
    /// Microseconds in a quarter note; never 0.
    Tempo(u32),
}

impl Song {
    /// The song's length, without the tail of its last notes.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// What was repaired or left out in reading the song, a sentence each.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }
}
