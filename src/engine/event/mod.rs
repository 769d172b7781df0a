//! What a player does, from MIDI or from a host.

mod system;

pub(crate) use system::System;

use serde::{Deserialize, Serialize};

use super::Param;

/// A note as it starts. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Note {
    pub channel: u8,
    pub key: u8,
    /// The host's ID for the note, if it gave one.
    pub id: Option<i32>,
}

/// The notes that an event is for; `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Notes {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

/// A host's control of one note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Expression {
    /// A change of pitch, in semitones.
    Tuning,
    /// Semitones on top of any other tuning, as a VST3 note-on carries them.
    Detune,
    /// A gain, 0 to 4.
    Volume,
    /// The pan, −1 to 1.
    Pan,
    /// The pressure, 0 to 1. The expressions below have that range too.
    Pressure,
    Timbre,
    Vibrato,
    /// A second gain, as MIDI's expression pedal.
    Swell,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// Starts a note, at a velocity from 0 to 1.
    NoteOn(Note, f32),
    NoteOff(Notes),
    /// Ends notes at once, whatever the pedals.
    Choke(Notes),
    Expression(Notes, Expression, f32),
    /// Offsets a parameter, as a share of its knob's travel. An offset that names no notes lasts, and reaches the
    /// effects. One that names some notes replaces it in those notes.
    Modulation(Notes, Param, f32),
    Controller {
        channel: u8,
        number: u8,
        value: u8,
    },
    /// The pitch wheel, −1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    /// Channel pressure, 0 to 1.
    Pressure {
        channel: u8,
        value: f32,
    },
    Program {
        channel: u8,
        number: u8,
    },
    System(System),
    /// Gives a key a pitch, in equal semitones on the MIDI scale, whatever the tuning; or takes that back.
    KeyPitch {
        channel: u8,
        key: u8,
        pitch: Option<f32>,
    },
    /// Sets a parameter of the first layer, in plain units.
    Set(Param, f32),
    /// The tempo, in quarter notes a minute.
    Tempo(f64),
    /// The song's position in quarter notes, after a start or a jump.
    Position(f64),
    /// A quarter note that the song's bars are counted from.
    Downbeat(f64),
    /// The guitarist's hand moves by so many frets, with a finger noise of this level.
    HandShift {
        channel: u8,
        frets: f32,
        level: f32,
    },
}

impl Expression {
    pub const ALL: [Self; 8] = [
        Self::Tuning,
        Self::Detune,
        Self::Volume,
        Self::Pan,
        Self::Pressure,
        Self::Timbre,
        Self::Vibrato,
        Self::Swell,
    ];
}

impl Event {
    /// The downbeat of a song that has a bar line on the quarter note `start`, and bars of so many `beats`.
    /// Every bar of one metre gives the same downbeat, so a rhythm of two bars runs on across them.
    pub fn downbeat(start: f64, beats: f64) -> Self {
        // Hosts round the start of a bar, so snap it to a grid that bars start on.
        let start = (start * 3840.0).round() / 3840.0;
        Self::Downbeat(start.rem_euclid(beats))
    }

    /// Decodes a MIDI 1.0 channel message, if it is one that Ouro plays.
    pub fn from_midi(message: &[u8]) -> Option<Self> {
        let (&status, data) = message.split_first()?;
        let channel = status & 0x0f;
        let byte = |index: usize| data.get(index).map(|&byte| byte.min(127));
        let key = byte(0)?;
        let notes = Notes { channel: Some(channel), key: Some(key), id: None };
        let share = |byte: u8| f32::from(byte) / 127.0;
        Some(match status >> 4 {
            0x9 if byte(1)? > 0 => Self::NoteOn(Note { channel, key, id: None }, share(byte(1)?)),
            0x8 | 0x9 => Self::NoteOff(notes),
            0xa => Self::Expression(notes, Expression::Pressure, share(byte(1)?)),
            0xb => Self::Controller { channel, number: key, value: byte(1)? },
            0xc => Self::Program { channel, number: key },
            0xd => Self::Pressure { channel, value: share(key) },
            0xe => {
                // The wheel has 8,192 steps down but only 8,191 up.
                let offset = f32::from(byte(1)?) * 128.0 + f32::from(key) - 8192.0;
                Self::Bend { channel, value: offset / if offset > 0.0 { 8191.0 } else { 8192.0 } }
            }
            _ => return None,
        })
    }

    /// Whether the event's numbers are in range.
    pub(super) fn is_valid(&self) -> bool {
        match *self {
            Self::NoteOn(note, velocity) => note.channel < 16 && note.key < 128 && velocity.is_finite(),
            Self::NoteOff(_) | Self::Choke(_) | Self::System(_) => true,
            Self::Program { channel, number } => channel < 16 && number < 128,
            Self::KeyPitch { channel, key, pitch } => {
                channel < 16 && key < 128 && pitch.is_none_or(f32::is_finite)
            }
            Self::Expression(.., value) | Self::Set(_, value) => !value.is_nan(),
            Self::Modulation(_, param, travel) => param.can_be_modulated() && travel.is_finite(),
            Self::Controller { channel, number, value } => channel < 16 && number < 128 && value < 128,
            Self::Bend { channel, value } | Self::Pressure { channel, value } => {
                channel < 16 && !value.is_nan()
            }
            Self::Tempo(value) | Self::Position(value) | Self::Downbeat(value) => value.is_finite(),
            // Only a layer's own guitarist may send this event.
            Self::HandShift { .. } => false,
        }
    }
}

impl Note {
    pub fn shares_key(self, other: Self) -> bool {
        (self.channel, self.key) == (other.channel, other.key)
    }
}

impl From<Note> for Notes {
    fn from(Note { channel, key, id }: Note) -> Self {
        Self { channel: Some(channel), key: Some(key), id }
    }
}

impl Notes {
    pub fn on_channel(channel: u8) -> Self {
        Self { channel: Some(channel), ..Self::default() }
    }

    /// Whether a key or an ID is named. A note-off that names one ends one note; any other ends all that match.
    pub fn is_named(&self) -> bool {
        self.key.is_some() || self.id.is_some()
    }

    pub fn includes(&self, note: &Note) -> bool {
        self.channel.is_none_or(|channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key)
            && self.id.zip(note.id).is_none_or(|(wanted, id)| wanted == id)
            && (self.id.is_none() || note.id.is_some() || self.key.is_some())
    }
}
