//! Where a loop reads its ring, and the all-pass that gives it the fraction of a sample.

use crate::dsp::simd::{LANES, Lanes, Vector};

/// A place on the rings, read through the tuning all-pass.
#[derive(Clone)]
pub(super) struct Tap {
    pub delays: [u32; LANES],
    pub fraction: Lanes,
    pub last_in: Lanes,
    pub last_out: Lanes,
}

/// How the tap gets from its old tuning to its new one in this tick.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    None,
    /// Every whole delay stays, so the all-pass's coefficient can move sample by sample.
    Glide,
    /// An all-pass that steps along the ring would click, so the new tap fades in over the old.
    Fade,
}

/// The tuning all-pass `y = a·x + (0 : x) − a·(0 : y)`, ordered so that each sample waits on one operation only.
#[derive(Clone, Copy)]
pub(super) struct AllPass<V> {
    pub coefficient: V,
    pub last_in: V,
    pub last_out: V,
}

impl<V: Vector> AllPass<V> {
    #[inline(always)]
    pub(super) fn of(simd: V::Simd, tap: &Tap, at: usize) -> Self {
        Self {
            coefficient: V::load(simd, &tap.fraction, at),
            last_in: V::load(simd, &tap.last_in, at),
            last_out: V::load(simd, &tap.last_out, at),
        }
    }

    #[inline(always)]
    pub(super) fn keep(self, tap: &mut Tap, at: usize) {
        self.last_in.store(&mut tap.last_in, at);
        self.last_out.store(&mut tap.last_out, at);
    }

    #[inline(always)]
    pub(super) fn next(&mut self, x: V) -> V {
        self.next_with(self.coefficient, x)
    }

    #[inline(always)]
    pub(super) fn next_with(&mut self, coefficient: V, x: V) -> V {
        self.last_out = (-coefficient).mul_add(self.last_out, coefficient.mul_add(x, self.last_in));
        self.last_in = x;
        self.last_out
    }
}
