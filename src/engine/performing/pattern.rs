//! Which keys the arpeggiator plays on each step, and how hard.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::engine::{ArpMode, FIRST_STEP, Rhythm};
use crate::engine::{Param, SYNC_BEATS, Values};

/// The velocity of a step with no accent, against the key's.
const SOFT: f32 = 0.72;

impl Rhythm {
    /// `X` is an accent, `x` a soft step and `.` a rest.
    fn steps(self) -> &'static [u8] {
        match self {
            Self::Even => b"X",
            Self::Accents => b"Xxxx",
            Self::Threes => b"XxxXxxXx",
            Self::Gallop => b"X.xx",
            Self::Offbeat => b".X",
            Self::Folk => b"X.Xx.xXx",
            Self::Waltz => b"X.xxxx",
            Self::Tresillo => b"X..X..X.",
            Self::Clave => b"X..x..X...x.X...",
            Self::Funk => b"X.xxX.xX.x.xX.xx",
        }
    }

    /// A step's share of the key's velocity, and the steps from it to the next that sounds.
    pub(super) fn hit(self, step: i64) -> Option<(f32, i64)> {
        let steps = self.steps();
        let mark = |step: i64| steps[step.rem_euclid(steps.len() as i64) as usize];
        let length = (1..).find(|&ahead| mark(step + ahead) != b'.')?;
        (mark(step) != b'.').then(|| (if mark(step) == b'X' { 1.0 } else { SOFT }, length))
    }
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
type Rank = (u8, u64);

/// Goes on from the note last played, so that a change of chord neither skips nor repeats one.
pub(super) struct Walk {
    last: Option<Rank>,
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

    /// `keys` are the keys, each with a number that grows as they are struck. Returns the semitones
    /// to add, and the index of the key to play or `None` for all of them.
    pub fn next(
        &mut self,
        values: &Values,
        keys: impl Iterator<Item = (u8, u64)> + Clone,
    ) -> Option<(u8, Option<usize>)> {
        let mode: ArpMode = values.choice(Param::ARP_MODE);
        let place = move |(key, turn): (u8, u64)| match mode {
            ArpMode::Chord => 0,
            ArpMode::Played => turn,
            _ => key.into(),
        };
        let ranks = (0..values[Param::ARP_OCTAVES] as u8).flat_map(|octave| {
            keys.clone().filter(move |(key, _)| key + 12 * octave < 128).map(move |key| (octave, place(key)))
        });
        let last = self.last;
        let above = || ranks.clone().filter(|&rank| Some(rank) > last).min();
        let below = || ranks.clone().filter(|&rank| last.is_none_or(|last| rank < last)).max();
        let chosen = match mode {
            ArpMode::Down => below().or_else(|| ranks.clone().max()),
            ArpMode::UpDown if self.is_falling => below().or_else(above),
            ArpMode::UpDown => above().or_else(below),
            ArpMode::Random => {
                let mut others = ranks.clone().filter(|&rank| Some(rank) != last);
                others.nth(self.random.random_range(0..others.clone().count().max(1)))
            }
            _ => above(),
        };
        let rank = chosen.or_else(|| ranks.clone().min())?;
        (self.last, self.is_falling) = (Some(rank), Some(rank) < last);
        let index = keys.clone().position(|key| place(key) == rank.1);
        Some((12 * rank.0, index.filter(|_| mode != ArpMode::Chord)))
    }
}

/// The notes of the first `steps` on these keys: each one's key, start and length in steps, and level.
#[cfg(feature = "editor")]
pub(crate) fn preview(values: &Values, keys: &[u8], steps: i64) -> Vec<(u8, f32, f32, f32)> {
    let (mut walk, mut notes) = (Walk::new(0), Vec::new());
    let start = |step: i64| step as f32 + lateness(step, values[Param::ARP_SWING]) as f32;
    for step in 0..steps {
        let Some((level, length)) = values.choice::<Rhythm>(Param::ARP_RHYTHM).hit(step) else { continue };
        let Some((shift, only)) = walk.next(values, keys.iter().copied().zip(0..)) else { continue };
        let length = values[Param::ARP_GATE] * (start(step + length) - start(step));
        let played = only.map_or(keys, |index| &keys[index..=index]);
        notes.extend(played.iter().map(|key| (key + shift, start(step), length, level)));
    }
    notes
}
