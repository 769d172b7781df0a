//! The results of the analysis.

use serde::{Deserialize, Serialize};

/// Every recording is brought to this rate.
pub(crate) const RATE: u32 = 48_000;

/// Samples that a take keeps from before its onset: 5 ms.
pub(crate) const LEAD_IN: usize = RATE as usize / 200;

/// The velocity at which a preset sounds like its recordings.
pub(crate) const USUAL_VELOCITY: u8 = 90;

/// Recordings of one instrument.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    /// At least one, in order of key and then of velocity.
    pub takes: Vec<Take>,
    pub kind: Kind,
}

/// The part of the engine that suits an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// Nearly harmonic, and dying away.
    String,
    /// Harmonic and sustained: by a bow, or by breath.
    Bow,
    Wind,
    /// Free modes, as of a bar, a bell or a table.
    Partials,
    /// Free modes and bands of noise. No recording is taken for this unless the user says so.
    Drum,
}

/// One recorded note.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Take {
    /// At most 3 s at [`RATE`], from [`LEAD_IN`] before the onset, without hum, and at the recording's
    /// own level. They are resampled to take out the tuning error that all the takes share.
    pub samples: Vec<f32>,
    pub key: u8,
    /// The pitch of `samples`: a string's first partial, heard or not, or the note of a bar or bell.
    pub hertz: f32,
    /// [`USUAL_VELOCITY`], unless the key also has a softer or a louder take.
    pub velocity: u8,
    /// In order of frequency. A string's are those of its series that stand out of the noise.
    pub partials: Vec<Partial>,
    /// B, which puts partial k at k·f·√((1 + B·k²)/(1 + B)).
    pub stiffness: f32,
    /// The pluck point, up to 0.5, if the partials' levels show one.
    pub position: Option<f32>,
    pub vibrato: Option<Vibrato>,
    /// Seconds from the onset to within 3 dB of the note's full level.
    pub attack: f32,
    /// The power between the partials against the whole, in dB, over the first quarter second.
    pub noise_db: f32,
    /// Up to 2 s of what was heard before the note, treated as `samples` are; often empty.
    pub noise: Vec<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partial {
    /// Its number in a string's series, from 1; 0 for a free mode.
    pub number: u16,
    pub hertz: f32,
    /// Its amplitude at the onset, in dB against a full-scale sine.
    pub level_db: f32,
    /// Seconds to fall by 60 dB; at most 60, which a sustained partial has.
    pub t60: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Vibrato {
    /// How far the pitch swings each way.
    pub cents: f32,
    pub hertz: f32,
}

const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A key by its number, or by a name such as `A3`, `F#2` or `Bb1`.
pub(crate) fn parse_key(text: &str) -> Option<u8> {
    let named = || {
        let (letter, rest) = text.split_at_checked(1)?;
        let step = NOTE_NAMES.iter().position(|name| name.eq_ignore_ascii_case(letter))? as i32;
        let sharp = rest.strip_prefix(['#', '♯']).map(|octave| (1, octave));
        let (shift, octave) =
            sharp.or(rest.strip_prefix(['b', '♭']).map(|octave| (-1, octave))).unwrap_or((0, rest));
        u8::try_from(12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + step + shift).ok()
    };
    text.parse().ok().or_else(named).filter(|&key| key < 128)
}

/// Key 60 is C4.
pub(crate) fn key_name(key: u8) -> String {
    format!("{}{}", NOTE_NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}
