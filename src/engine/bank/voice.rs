//! What the engine knows of the note in one lane.

use crate::engine::Note;
use crate::engine::channels::Controls;

#[derive(Clone, Debug)]
pub(in crate::engine) struct Voice {
    pub note: Note,
    /// Whether the host has already been told that this note ended.
    pub reported: bool,
    /// Counts up with each voice.
    pub serial: u64,
    pub seed: u64,
    /// As it was received, and after the velocity curve and the soft pedal.
    pub received_velocity: f32,
    pub velocity: f32,
    /// The soft pedal's depth at the start, 0 to 1.
    pub softness: f32,
    pub key_down: bool,
    pub sostenuto: bool,
    /// MPE's or the host's control of this note alone.
    pub own: Controls,
    /// The two factors of its gain.
    pub volume: f32,
    pub swell: f32,
}

impl Voice {
    pub fn new(note: Note, velocity: f32) -> Self {
        Self {
            note,
            reported: false,
            serial: 0,
            seed: 0,
            received_velocity: velocity,
            velocity,
            softness: 0.0,
            key_down: true,
            sostenuto: false,
            own: Controls::default(),
            volume: 1.0,
            swell: 1.0,
        }
    }
}
