//! What the engine knows of the note in one lane.

use super::seat::Seat;
use crate::dsp::portable::Portable;
use crate::engine::Note;
use crate::engine::channels::Controls;
use crate::engine::envelope::Place;

/// A note of no velocity is played this hard, against one of full velocity.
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
    /// Cycles since it was struck, and the share of one by which its fundamental lags that.
    pub turns: f64,
    pub lag: f32,
    pub polarity: f32,
}

/// What a note takes over from the voices that were sounding on its string.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct Inheritance {
    /// The present strength of the voices that it replaces.
    pub level: f32,
    /// The phase of the loudest, and whether that voice sounds on beside the note.
    pub phase: Option<Phase>,
    pub joins: bool,
    /// Where the modulation envelope carries on from, after a slur.
    pub envelope: Option<Place>,
    /// The bank and lane of the loudest voice that it replaces, and whether its program takes over from that one's.
    pub replaced: Option<(u8, u8)>,
    pub is_heir: bool,
}

/// What pressure does to a wind's note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum PressureRole {
    /// It blows harder than the velocity, as a keyboard's aftertouch should.
    Adds,
    /// It was there before the phrase, as a wind controller's is, and stands in for velocity.
    Leads,
    /// It stands in for velocity from when it is first received, as a finger's does under MPE.
    TakesOver,
}

#[derive(Clone, Debug)]
pub(in crate::engine) struct Voice {
    pub note: Note,
    /// Whether the host has since given the note's ID to another.
    pub is_superseded: bool,
    /// Counts up with each note. The players of a section share it.
    pub serial: u64,
    pub seed: u64,
    pub seat: Seat,
    pub pressure_role: PressureRole,
    /// As it was received, and after the velocity curve and the soft pedal.
    pub received_velocity: f32,
    pub velocity: f32,
    /// The soft pedal's depth at the start, 0 to 1, and more for a finger's stroke.
    pub softness: f32,
    /// The share of its velocity's strength that it is struck with.
    pub share: f32,
    pub inheritance: Inheritance,
    pub key_down: bool,
    /// Whether a later note shares its key, so that the key's next note-off is its own.
    pub ends_first: bool,
    /// MPE's or the host's control of this note alone.
    pub own: Controls,
    /// The factors of its gain: its layer's cross-fades with its share of a section, and two of the host's.
    pub fade: f32,
    pub volume: f32,
    pub swell: f32,
    /// The part of its pitch that came with the note-on, in semitones.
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
