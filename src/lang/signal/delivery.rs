//! A program's output on its way to the voice.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};

use crate::dsp::simd::{Lanes, Mask};

/// The output is clipped here.
pub(super) const CEILING: f32 = 4.0;
/// A voice whose output passes this, or is not a number, has blown up.
pub(super) const RUNAWAY: f32 = 64.0;

/// The lanes that have not blown up so far.
#[derive(Clone, Copy)]
pub(super) struct Delivery<S: Simd>(mask32x16<S>);

impl<S: Simd> Delivery<S> {
    #[inline(always)]
    pub fn new(simd: S, lanes: Mask) -> Self {
        Self(mask32x16::from_bitmask(simd, lanes.into()))
    }

    #[inline(always)]
    pub fn check(&mut self, output: f32x16<S>) {
        self.0 &= output.abs().simd_le(RUNAWAY);
    }

    /// Lanes that have blown up give zeros.
    #[inline(always)]
    pub fn write(self, output: f32x16<S>, row: &mut Lanes) {
        row.0 = self.0.select(output.max(-CEILING).min(CEILING), f32x16::splat(output.simd, 0.0)).into();
    }

    #[inline(always)]
    pub fn lanes(self) -> Mask {
        self.0.to_bitmask() as Mask
    }
}
