//! What the engine knows of the note in one lane.

use super::seat::Seat;
use crate::dsp::portable::Portable;
use crate::engine::Note;
use crate::engine::channels::Controls;
use crate::engine::envelope::Place;

/// How hard a note of velocity 0 is played, relative to one of full velocity.
pub(super) const WEAKEST: f32 = 0.08;

/// The velocity at which a wind's brightness and the noise's tilt are as they are set, and which `master.dynamics` leaves alone.
pub(in crate::engine) const USUAL_VELOCITY: f32 = 90.0 / 127.0;

/// The gain that `velocity` gives a note when `amp.velocity` is `amount`.
pub(in crate::engine) fn strength(velocity: f32, amount: f32) -> f32 {
    (WEAKEST + (1.0 - WEAKEST) * velocity).portable_powf(2.0 * amount)
}

/// Where in its cycle a voice is.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Phase {
    /// The cycles since the voice was struck, and the share of a cycle by which its fundamental lags them.
    pub turns: f64,
    pub lag: f32,
    pub polarity: f32,
}

/// What a note takes over from the voices that were sounding on its string.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct Inheritance {
    /// The present strength of the voices that the note replaces.
    pub level: f32,
    /// The phase of the loudest of those voices, and whether that voice sounds on beside the note.
    pub phase: Option<Phase>,
    pub joins: bool,
    /// Where the modulation envelope carries on from, after a slur.
    pub envelope: Option<Place>,
    /// The bank and lane of the loudest voice that the note replaces, and whether the note's program takes over its
    /// state.
    pub replaced: Option<(u8, u8)>,
    pub is_heir: bool,
}

/// What pressure does to a wind's note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum PressureRole {
    /// Pressure adds to the velocity, as a keyboard's aftertouch should.
    Adds,
    /// Pressure replaces the velocity from the start. It was there before the phrase, as a wind controller's is.
    Leads,
    /// Pressure replaces the velocity from when it is first received, as a finger's does under MPE.
    TakesOver,
}

#[derive(Clone, Debug)]
pub(in crate::engine) struct Voice {
    pub note: Note,
    /// Whether the host has since given the note's ID to another.
    pub is_superseded: bool,
    /// A number that rises with each note. The players of a section share it.
    pub serial: u64,
    pub seed: u64,
    pub seat: Seat,
    pub pressure_role: PressureRole,
    /// The velocity as it was received, and as it is played after the velocity curve and the soft pedal.
    pub received_velocity: f32,
    pub velocity: f32,
    /// The soft pedal's depth at the start, 0 to 1, and more for a finger's stroke.
    pub softness: f32,
    /// The share of its velocity's strength that the note is struck with: under 1 for a hammer-on or a pull-off.
    pub share: f32,
    pub inheritance: Inheritance,
    pub key_down: bool,
    /// Whether the key's next note-off releases this voice, though a later note on the same key is still down.
    pub ends_first: bool,
    /// The controls that MPE or the host has set for this note alone.
    pub own: Controls,
    /// The factors of the voice's gain. `fade` is its layer's cross-fades times its share of a section; the host sets
    /// the other two.
    pub fade: f32,
    pub volume: f32,
    pub swell: f32,
    /// The part of the voice's pitch that came with the note-on, in semitones.
    pub detune: f32,
}

impl Voice {
    pub fn new(note: Note, velocity: f32) -> Self {
        Self {
            note,
            is_superseded: false,
            serial: 0,
            seed: 0,
            seat: Seat::default(),
            pressure_role: PressureRole::Adds,
            received_velocity: velocity,
            velocity,
            softness: 0.0,
            key_down: true,
            ends_first: false,
            share: 1.0,
            inheritance: Inheritance::default(),
            own: Controls::default(),
            fade: 1.0,
            volume: 1.0,
            swell: 1.0,
            detune: 0.0,
        }
    }
}

/// What an idle lane holds.
impl Default for Voice {
    fn default() -> Self {
        Self::new(Note { channel: 0, key: 60, id: None }, 0.0)
    }
}
