//! The filters of `band_pass.rs` in sixteen lanes, each with its own input, which can be retuned while they sound.

use fearless_simd::{Simd, f32x16};

use crate::dsp::band_pass;
use crate::dsp::simd::{Lanes, Vector};

#[derive(Default)]
pub(super) struct BandPasses {
    kept: Lanes,
    pull: Lanes,
    /// The gain that each filter leaves out.
    scale: Lanes,
    /// The last input of each sum, and `v` and `y` of each filter.
    past: [Lanes; 2],
    state: [Lanes; 4],
}

/// The filters' coefficients and state, in registers.
pub(super) struct Running<V> {
    coefficients: [V; 2],
    past: [V; 2],
    state: [V; 4],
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
        let [slope, first, _, second] = &mut self.state;
        for (state, factor) in [(slope, rescaling), (first, rescaling * slowing), (second, slowing)] {
            (V::load(simd, state, at) * factor).store(state, at);
        }
        (k * scale * -2.0 - pull + 1.0).store(&mut self.kept, at);
        pull.store(&mut self.pull, at);
        scale.store(&mut self.scale, at);
        scale * scale
    }

    #[inline(always)]
    pub fn running<S: Simd>(&self, simd: S) -> Running<f32x16<S>> {
        macro_rules! load {
            ($($lanes:expr),*) => {
                [$(Vector::load(simd, $lanes, 0)),*]
            };
        }
        let Self { kept, pull, past: [first, second], state: [a, b, c, d], .. } = self;
        Running { coefficients: load!(kept, pull), past: load!(first, second), state: load!(a, b, c, d) }
    }
}

impl<V: Vector> Running<V> {
    #[inline(always)]
    pub fn next(&mut self, mut x: V) -> V {
        for past in &mut self.past {
            (x, *past) = (x + *past, x);
        }
        band_pass::twice(self.coefficients, &mut self.state, x)
    }

    #[inline(always)]
    pub fn keep(self, filters: &mut BandPasses) {
        for (value, kept) in self.past.iter().zip(&mut filters.past) {
            value.store(kept, 0);
        }
        for (value, kept) in self.state.iter().zip(&mut filters.state) {
            value.store(kept, 0);
        }
    }
}
