//! Dispersion for all but bass strings.

use super::tile::each;
use crate::dsp::simd::{Lanes, Mask, TILE, Vector};

/// All-passes in the dispersion cascade.
pub(super) const STAGES: usize = 6;

#[derive(Default)]
pub(super) struct Dispersion {
    pub lanes: Mask,
    pub coefficient: Lanes,
    /// The last input of each stage, and then the last output of the final stage.
    pub last: [Lanes; STAGES + 1],
}

impl Dispersion {
    /// Filters the first `count` samples of `tile`.
    #[inline(always)]
    pub fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        let coefficient = V::load(simd, &self.coefficient, at);
        let stiff = V::choice(simd, self.lanes, at);
        let mut last = [coefficient; STAGES + 1];
        for (last, kept) in last.iter_mut().zip(&self.last) {
            *last = V::load(simd, kept, at);
        }
        each!(i < count => {
            let mut x = tile[i];
            for stage in 0..STAGES {
                let y = coefficient.mul_add(x - last[stage + 1], last[stage]);
                (last[stage], x) = (x, y);
            }
            last[STAGES] = x;
            tile[i] = V::select(stiff, x, tile[i]);
        });
        for (last, kept) in last.iter().zip(&mut self.last) {
            last.store(kept, at);
        }
    }
}
