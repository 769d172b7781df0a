//! Shares a render's engines out among the cores.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::Player;

/// One player's last samples, and the time that they took.
#[derive(Clone, Default)]
pub(super) struct Share {
    pub channels: [Vec<f32>; 2],
    took: Duration,
}

/// Has each player `play` so many samples into its share. The slowest go first, so that the cores finish together.
pub(super) fn play_on_all(
    players: &mut [Player],
    shares: &mut [Share],
    length: usize,
    play: impl Fn(&mut Player, &mut [f32], &mut [f32]) + Sync,
) {
    let mut jobs: Vec<_> = players.iter_mut().zip(shares).collect();
    jobs.sort_by_key(|(_, share)| Reverse(share.took));
    jobs.into_iter().par_bridge().for_each(|(player, Share { channels: [left, right], took })| {
        let start = Instant::now();
        left.resize(length, 0.0);
        right.resize(length, 0.0);
        play(player, left, right);
        *took = start.elapsed();
    });
}
