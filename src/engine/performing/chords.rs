//! What chord some keys are, whatever their inversion.

use serde::{Deserialize, Serialize};

use crate::dsp::simd::lanes_in;

/// Pitch classes, a bit each, from C.
pub(super) type Classes = u16;

/// Each chord's suffix in its name, and its semitones over the root. Of two with the same notes, the commoner is first.
const QUALITIES: [(&str, &[u8]); 22] = [
    ("", &[0, 4, 7]),
    ("m", &[0, 3, 7]),
    ("5", &[0, 7]),
    ("7", &[0, 4, 7, 10]),
    ("maj7", &[0, 4, 7, 11]),
    ("m7", &[0, 3, 7, 10]),
    ("sus4", &[0, 5, 7]),
    ("sus2", &[0, 2, 7]),
    ("dim", &[0, 3, 6]),
    ("aug", &[0, 4, 8]),
    ("m7♭5", &[0, 3, 6, 10]),
    ("6", &[0, 4, 7, 9]),
    ("m6", &[0, 3, 7, 9]),
    ("dim7", &[0, 3, 6, 9]),
    ("add9", &[0, 2, 4, 7]),
    ("7sus4", &[0, 5, 7, 10]),
    ("9", &[0, 2, 4, 7, 10]),
    ("m9", &[0, 2, 3, 7, 10]),
    ("maj9", &[0, 2, 4, 7, 11]),
    ("7", &[0, 4, 10]),
    ("maj7", &[0, 4, 11]),
    ("m7", &[0, 3, 10]),
];

/// A lowest key that is this many semitones under three others is meant as the bass.
const BASS_GAP: u32 = 7;

/// The most pitch classes in a chord, as a guitar has six strings.
const MOST_CLASSES: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Harmony {
    pub classes: Classes,
    /// The pitch classes of the root and the bass, from 0 for C.
    pub root: u8,
    pub bass: u8,
    /// The chord's place in [`QUALITIES`], if it has a name.
    quality: Option<u8>,
}

fn each_key(keys: u128) -> impl Iterator<Item = u8> {
    (keys.trailing_zeros() as u8..(128 - keys.leading_zeros()) as u8).filter(move |key| keys >> key & 1 != 0)
}

/// The pitch classes of some `keys`, a bit each, from the lowest up for as long as there are strings.
pub(super) fn classes_of(keys: u128) -> Classes {
    each_key(keys)
        .fold(0, |classes, key| classes | u16::from(classes.count_ones() < MOST_CLASSES) << (key % 12))
}

impl Harmony {
    /// What follows the root in the chord's name, if it has one.
    pub fn quality(self) -> Option<&'static str> {
        Some(QUALITIES.get(usize::from(self.quality?))?.0)
    }

    /// The chord of some `keys`, a bit each. There must be one at least.
    pub fn of(keys: u128) -> Self {
        let (classes, lowest) = (classes_of(keys), keys.trailing_zeros() as u8 % 12);
        let is_built = |root: u8, intervals: &[u8]| {
            intervals.iter().fold(0, |bits, interval| bits | 1 << ((root + interval) % 12)) == classes
        };
        let named = (0..).zip(QUALITIES).flat_map(|(quality, (_, intervals))| {
            lanes_in(classes)
                .map(|root| root as u8)
                .filter(move |&root| is_built(root, intervals))
                .map(move |root| (root, quality))
        });
        let (root, quality) = named.min_by_key(|&(root, _)| root != lowest).unzip();
        let upper = keys & (keys - 1);
        let has_bass = upper.count_ones() >= 3 && upper.trailing_zeros() - keys.trailing_zeros() >= BASS_GAP;
        let root = root.unwrap_or(lowest);
        Self { classes, root, bass: if has_bass { lowest } else { root }, quality }
    }
}
