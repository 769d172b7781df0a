//! Voices side by side: the lanes of a bank, and the instruction set that runs them.
//!
//! A kernel keeps each piece of its state as [`Lanes`], is written once against [`Vector`], and
//! is started by [`for_groups`], which picks the width and skips groups with no sounding voice.

mod cpu;
mod exchange;
mod lanes;
pub(crate) mod math;
mod vector;

pub(crate) use cpu::{Cpu, Kernel, along_time, for_groups, prefetch, vectorized};
pub(crate) use exchange::Exchange;
pub(crate) use lanes::{Lanes, times};
pub(crate) use vector::{TILE, Vector, each};

/// Voices in a bank.
pub(crate) const LANES: usize = 16;

/// The number of groups that a bank splits into when it runs in the narrowest vectors, of four lanes.
pub(crate) const MOST_GROUPS: usize = 4;

/// Samples between two points of the control grid.
pub(crate) const TICK: usize = 64;

/// A set of a bank's lanes, with a bit for each.
pub(crate) type Mask = u16;

/// The samples since the last point of the control grid, when `left` remain until the next. On a grid point
/// this is a whole tick, as the new tick has not begun.
pub(crate) fn passed_in_tick(left: usize) -> usize {
    if left == TICK { TICK } else { TICK - left }
}

/// The lanes in `mask`, lowest first.
#[inline(always)]
pub(crate) fn lanes_in(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES)?;
        mask &= mask - 1;
        Some(lane)
    })
}
