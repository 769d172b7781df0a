//! Voices side by side: the lanes of a bank, and the instruction set that runs them.
//!
//! A kernel keeps each piece of its state as [`Lanes`], is written once against [`Vector`], and
//! is started by [`for_groups`], which picks the width and skips groups with no sounding voice.

mod cpu;
mod lanes;
pub(crate) mod math;
mod vector;

pub(crate) use cpu::{Cpu, Kernel, for_groups, vectorized};
pub(crate) use lanes::{Lanes, times};
pub(crate) use vector::{TILE, Vector};

/// Voices in a bank.
pub(crate) const LANES: usize = 16;

/// Groups of lanes in a bank, in the narrowest vectors.
pub(crate) const MOST_GROUPS: usize = 4;

/// Samples between two points of the control grid.
pub(crate) const TICK: usize = 64;

/// Lanes of one bank, a bit each.
pub(crate) type Mask = u16;

/// The samples since the last point of the grid, with `left` to go. A tick that has not begun is still the last one.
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
