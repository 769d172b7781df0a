//! How one player of a section differs from the others on a note.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

/// A player strays by this share of the gap to the next one's tuning, so that the beats fall into no pattern.
const STRAY_TUNING: f32 = 0.3;

/// The share by which the rate of a player's vibrato may differ from the patch's.
const STRAY_PACE: f32 = 0.14;

/// The default is a soloist's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seat {
    /// Counts from 0, the leader.
    pub player: u8,
    /// From −1 to 1: left to right, and flat to sharp.
    pub place: f32,
    pub tuning: f32,
    /// The share of `ensemble.timing` by which the player is late.
    pub lateness: f32,
    /// The share by which the vibrato is faster, and the turns at which it starts.
    pub pace: f32,
    pub turns: f32,
    /// 1 in a section.
    pub company: f32,
}

impl Seat {
    /// That of one among so many `players`, on the note of this `key` and `seed`.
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
            // Who is sharp changes with the key.
            tuning: spaced(player + key) + STRAY_TUNING / gaps * either_way(),
            lateness: f32::from(player) / gaps * (0.75 + 0.25 * either_way()),
            pace: STRAY_PACE * either_way(),
            turns: 0.5 + 0.5 * either_way(),
            company: 1.0,
        }
    }
}
