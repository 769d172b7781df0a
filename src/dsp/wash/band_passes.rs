//! Two equal band-passes in series in each of sixteen lanes, written in differences.
//!
//! ```text
//! u = x + (0 : x), twice;  v = kept · (0 : v) − pull · (0 : y) + u;  y = (0 : y) + v, twice
//! ```
//!
//! `v` is the bilinear transform of `s/(s² + k·s + 1)`, but for its gain, in three operations a filter.

use fearless_simd::{Simd, f32x16};

use crate::dsp::simd::{Lanes, Vector};

#[derive(Default)]
pub(super) struct BandPasses {
    kept: Lanes,
    pull: Lanes,
    /// The gain that each filter leaves out.
    scale: Lanes,
    /// The last input of each sum, and `v` and `y` of each filter.
    past: [Lanes; 2],
    slopes: [Lanes; 2],
    values: [Lanes; 2],
}

/// The filters' coefficients and state, in registers.
pub(super) struct Running<V> {
    kept: V,
    pull: V,
    past: [V; 2],
    slopes: [V; 2],
    values: [V; 2],
}

impl BandPasses {
    /// Centres the bands on `g = tan(π·frequency)`, with the damping `k`. Returns the gain that their input needs.
    #[inline(always)]
    pub fn tune<V: Vector>(&mut self, simd: V::Simd, at: usize, g: V, k: V) -> V {
        let scale = g / g.mul_add(g + k, g.with(1.0));
        let pull = g * scale * 4.0;
        // A retuned band keeps its level: the first filter's state goes as the scale, and `y` against the frequency.
        let rescaling = scale / V::load(simd, &self.scale, at).max(g.with(1e-20));
        let slowing = (V::load(simd, &self.pull, at) / pull).sqrt();
        let ([slope, _], [first, second]) = (&mut self.slopes, &mut self.values);
        for (state, factor) in [(slope, rescaling), (first, rescaling * slowing), (second, slowing)] {
            (V::load(simd, state, at) * factor).store(state, at);
        }
        (k * scale * -2.0 + 1.0).store(&mut self.kept, at);
        pull.store(&mut self.pull, at);
        scale.store(&mut self.scale, at);
        scale * scale
    }

    #[inline(always)]
    pub fn running<S: Simd>(&self, simd: S) -> Running<f32x16<S>> {
        macro_rules! both {
            ($pair:expr) => {
                [Vector::load(simd, &$pair[0], 0), Vector::load(simd, &$pair[1], 0)]
            };
        }
        let [kept, pull] = both!([self.kept, self.pull]);
        Running { kept, pull, past: both!(self.past), slopes: both!(self.slopes), values: both!(self.values) }
    }
}

impl<V: Vector> Running<V> {
    #[inline(always)]
    pub fn next(&mut self, mut x: V) -> V {
        for past in &mut self.past {
            (x, *past) = (x + *past, x);
        }
        for (v, y) in self.slopes.iter_mut().zip(&mut self.values) {
            x = (-*y).mul_add(self.pull, v.mul_add(self.kept, x));
            (*v, *y) = (x, *y + x);
        }
        x
    }

    #[inline(always)]
    pub fn keep(self, filters: &mut BandPasses) {
        for index in 0..2 {
            self.past[index].store(&mut filters.past[index], 0);
            self.slopes[index].store(&mut filters.slopes[index], 0);
            self.values[index].store(&mut filters.values[index], 0);
        }
    }
}
