//! How one player of a section differs from the others on a note.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

/// A player strays by this share of the gap to the next one's tuning, so that the beats fall into no pattern.
const STRAY_TUNING: f32 = 0.3;

/// The share by which the rate of a player's vibrato may differ from the patch's.
const STRAY_PACE: f32 = 0.14;

/// One player's place, tuning and timing in a section. The default is a soloist's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seat {
    /// The player's number. The leader is 0.
    pub player: u8,
    /// The player's place from left to right, and tuning from flat to sharp, each from −1 to 1.
    pub place: f32,
    pub tuning: f32,
    /// The share of `ensemble.timing` by which the player is late.
    pub lateness: f32,
    /// The share by which the player's vibrato is faster, and its phase at the start, in turns.
    pub pace: f32,
    pub turns: f32,
    /// 1 for a player in a section, and 0 for a soloist.
    pub company: f32,
}

impl Seat {
    /// The seat of one `player` among `players`, for the note of this `key` and `seed`.
    pub fn new(player: u8, players: u8, key: u8, seed: u64) -> Self {
        if players < 2 {
            return Self::default();
        }
        let (mut random, gaps) = (Pcg32::seed_from_u64(seed.rotate_left(29)), f32::from(players - 1));
        let mut either_way = || random.random_range(-1.0..1.0_f32);
        let spaced = |rank: u8| 2.0 * f32::from(rank % players) / gaps - 1.0;
        Self {
            player,
            // The leader sits in the middle, so that the first sound does not come from one side.
            place: spaced(player + players / 2),
            // Which player is sharp changes with the key.
            tuning: spaced(player + key) + STRAY_TUNING / gaps * either_way(),
            lateness: f32::from(player) / gaps * (0.75 + 0.25 * either_way()),
            pace: STRAY_PACE * either_way(),
            turns: 0.5 + 0.5 * either_way(),
            company: 1.0,
        }
    }
}
