//! What the strummer and the guitarist have in common: the way that a stroke goes, and its notes' times and levels.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::grid::Grid;
use super::metronome::synced_seconds;
use crate::engine::{Event, Note, Param, StrumMode};

/// After a pause this long, alternate strokes start downwards again.
const PAUSE_SECONDS: f64 = 2.0;

/// The velocity that the far end of a stroke loses at full slope.
const STEEPEST: f32 = 0.7;

/// How long a muted note is held.
pub(super) const MUTED_SECONDS: f64 = 0.025;

/// The arpeggiator's step that a stroke is for.
#[derive(Clone, Copy, Default)]
pub(super) struct Cue {
    pub step: i64,
    pub is_muted: bool,
}

/// Lays the palm on a note that has just started.
pub(super) fn mute(note: Note) -> Event {
    Event::Modulation(note.into(), Param::STRING_MUTE, 1.0)
}

/// When the note `index` of `count` comes, as a share of the stroke's time, and its share of the velocity.
pub(crate) fn stroke(index: usize, count: usize, slope: f32, is_synced: bool) -> (f32, f32) {
    if count < 2 {
        return (0.0, 1.0);
    }
    let along = index as f32 / (count - 1) as f32;
    let level = 1.0 - STEEPEST * slope.abs() * if slope < 0.0 { along } else { 1.0 - along };
    (if is_synced { index as f32 / count as f32 } else { along }, level)
}

/// The sample and the share of the velocity of the note `index` of `count`, in a stroke that starts now.
pub(super) fn place(index: usize, count: usize, value: impl Fn(Param) -> f32, grid: Grid) -> (u64, f32) {
    let synced = synced_seconds(grid.values, Param::STRUM_SYNC, grid.metronome.seconds_a_beat());
    let (share, level) = stroke(index, count, value(Param::STRUM_SLOPE), synced.is_some());
    let seconds = synced.unwrap_or_else(|| value(Param::STRUM_TIME));
    (grid.now + grid.metronome.samples_in(f64::from(share) * f64::from(seconds)), level)
}

/// The sample at which a strummed note ends, if its key was `struck` and `lifted` and the stroke reaches it at `start`.
/// The note lasts at least as long as it waited, or as its key was down if that is less, so a longer hold never gives a
/// shorter note.
pub(super) fn end_of(struck: u64, start: u64, lifted: u64) -> u64 {
    lifted.max(start + (lifted.min(start) - struck))
}

/// The strumming hand.
pub(super) struct Hand {
    /// When the last stroke was, and whether it went up.
    last: Option<(u64, bool)>,
    random: Pcg32,
}

impl Hand {
    pub fn new(seed: u64) -> Self {
        Self { last: None, random: Pcg32::seed_from_u64(seed) }
    }

    /// Whether a stroke that starts now goes up. With a `cue`, the hand goes down and up with the arpeggiator's
    /// steps, rests included, as a guitarist's does.
    pub fn goes_up(&self, cue: Option<Cue>, grid: Grid) -> bool {
        let follows_down = |(then, was_up): (u64, bool)| {
            !was_up && grid.now - then < grid.metronome.samples_in(PAUSE_SECONDS)
        };
        match grid.values.choice(Param::STRUM_MODE) {
            StrumMode::Alternate => cue.map_or(self.last.is_some_and(follows_down), |cue| cue.step % 2 != 0),
            mode => mode == StrumMode::Up,
        }
    }

    pub fn note_stroke(&mut self, now: u64, is_up: bool) {
        self.last = Some((now, is_up));
    }

    /// A number that is lowest for the key that the stroke reaches next.
    pub fn order(&mut self, key: u8, is_up: bool, grid: Grid) -> u32 {
        match grid.values.choice(Param::STRUM_MODE) {
            StrumMode::Random => self.random.next_u32(),
            _ => u32::from(if is_up { !key } else { key }),
        }
    }
}
