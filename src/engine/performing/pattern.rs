//! Which keys the arpeggiator plays on each step, and how hard.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::engine::{ArpMode, FIRST_STEP, Param, SYNC_BEATS, Values};

/// The key that plays one note in each of the arpeggiator's octaves, where the keyboard has one.
pub(super) type Octaves = [Option<u8>; 4];

/// The furthest, in semitones, that a key's pitch may be from an octave that it stands for.
const NEAR_OCTAVE: f32 = 0.75;

/// The keys whose pitches are nearest to whole octaves above `key`, however many keys the tuning has in an octave.
pub(super) fn octaves_of(key: u8, pitch: impl Fn(u8) -> Option<f32>) -> Octaves {
    [0, 12, 24, 36].map(|semitones: u8| {
        let Some(wanted) = pitch(key).filter(|_| semitones > 0).map(|own| own + f32::from(semitones)) else {
            return Some(key).filter(|_| semitones == 0);
        };
        let error = |other: u8| pitch(other).map_or(f32::INFINITY, |pitch| (pitch - wanted).abs());
        let usual = Some(key + semitones).filter(|&usual| usual < 128 && error(usual) < 0.01);
        // Positive floats sort as their bits do.
        usual
            .or_else(|| (0..128).min_by_key(|&other| error(other).to_bits()))
            .filter(|&key| error(key) <= NEAR_OCTAVE)
    })
}

/// Quarter notes in a step.
pub(super) fn step_beats(values: &Values) -> f64 {
    SYNC_BEATS[FIRST_STEP - 1 + values[Param::ARP_STEP] as usize]
}

/// How late a step comes, in steps.
pub(super) fn lateness(step: i64, swing: f32) -> f64 {
    0.5 * f64::from(swing) * step.rem_euclid(2) as f64
}

/// A place in the pattern: an octave, and a key or its turn among the keys.
type Rank = (usize, u64);

/// The arpeggiator's way through a chord. It goes on from the note last played, so that a change of chord neither skips
/// nor repeats one.
pub(super) struct Walk {
    /// The place and the key of the note last played.
    last: Option<(Rank, u8)>,
    is_falling: bool,
    random: Pcg32,
}

impl Walk {
    pub fn new(seed: u64) -> Self {
        Self { last: None, is_falling: false, random: Pcg32::seed_from_u64(seed) }
    }

    pub fn restart(&mut self) {
        (self.last, self.is_falling) = (None, false);
    }

    pub fn has_begun(&self) -> bool {
        self.last.is_some()
    }

    /// Chooses the next note. Each of the `keys` comes with its turn, a number that grows as keys are struck. Returns
    /// the octave, and the index of the key to play or `None` for all of them.
    pub fn next(
        &mut self,
        values: &Values,
        keys: impl Iterator<Item = (Octaves, u64)> + Clone,
    ) -> Option<(usize, Option<usize>)> {
        let mode: ArpMode = values.choice(Param::ARP_MODE);
        let place = move |(octaves, turn): (Octaves, u64)| match mode {
            ArpMode::Chord => 0,
            ArpMode::Played => turn,
            _ => octaves[0].map_or(0, u64::from),
        };
        let notes = (0..values[Param::ARP_OCTAVES] as usize).flat_map(|octave| {
            keys.clone().filter_map(move |key| Some(((octave, place(key)), key.0[octave]?)))
        });
        let (last, last_key) = self.last.unzip();
        let above = || notes.clone().filter(|&(rank, _)| Some(rank) > last).min();
        let below = || notes.clone().filter(|&(rank, _)| last.is_none_or(|last| rank < last)).max();
        let chosen = match mode {
            ArpMode::Down => below().or_else(|| notes.clone().max()),
            ArpMode::UpDown if self.is_falling => below().or_else(above),
            ArpMode::UpDown => above().or_else(below),
            ArpMode::Random => {
                let mut others = notes.clone().filter(|&(_, key)| Some(key) != last_key);
                others.nth(self.random.random_range(0..others.clone().count().max(1)))
            }
            _ => above(),
        };
        let note @ (rank, _) = chosen.or_else(|| notes.clone().min())?;
        (self.last, self.is_falling) = (Some(note), Some(rank) < last);
        let index = keys.clone().position(|key| place(key) == rank.1);
        Some((rank.0, index.filter(|_| mode != ArpMode::Chord)))
    }
}

/// A note that the arpeggiator would play. Its times are in steps.
pub(crate) struct Previewed {
    /// The note's place among the chord's notes in all octaves, from the lowest.
    pub row: usize,
    pub start: f32,
    pub length: f32,
    pub mark: crate::engine::Mark,
}

/// The notes of the first `count` steps, on a chord of so many `keys`.
pub(crate) fn preview(values: &Values, steps: crate::engine::Steps, keys: u8, count: i64) -> Vec<Previewed> {
    let (mut walk, mut notes) = (Walk::new(0), Vec::new());
    let start = |step: i64| step as f32 + lateness(step, values[Param::ARP_SWING]) as f32;
    let chord = (0..keys).map(|key| (octaves_of(key, |key| Some(key.into())), key.into()));
    for step in 0..count {
        let Some((mark, length)) = steps.hit(step) else { continue };
        let Some((octave, only)) = walk.next(values, chord.clone()) else { continue };
        let length = values[Param::ARP_GATE] * (start(step + length) - start(step));
        let rows = only
            .map_or(0..keys.into(), |index| index..index + 1)
            .map(|index| octave * usize::from(keys) + index);
        notes.extend(rows.map(|row| Previewed { row, start: start(step), length, mark }));
    }
    notes
}
