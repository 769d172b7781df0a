//! Voices side by side: the lanes of a bank, and the instruction set that runs them.
//!
//! A kernel keeps each piece of its state as [`Lanes`], is written once against [`Vector`], and
//! is started by [`for_groups`], which picks the width and skips groups with no sounding voice.

mod cpu;
pub(crate) mod math;
mod vector;

use std::ops::{Deref, DerefMut};

pub(crate) use cpu::{Cpu, Kernel, for_groups, vectorized};
pub(crate) use vector::{TILE, Vector};

/// Voices in a bank.
pub(crate) const LANES: usize = 16;

/// Samples between two points of the control grid.
pub(crate) const TICK: usize = 64;

/// Lanes of one bank, a bit each.
pub(crate) type Mask = u16;

/// One value for each voice of a bank.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> f32) -> Self {
        Self(std::array::from_fn(value))
    }
}

impl Deref for Lanes {
    type Target = [f32; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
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
