//! The state-variable filter with trapezoidal integrators, after Zavalishin and Simper.

use crate::dsp::simd::{Lanes, Vector};

/// The two integrators of a filter in each lane.
pub(crate) type Integrators = [Lanes; 2];

/// The filter `band = ∫(x − k·band − low)`, `low = ∫band`, with time scaled by `g = tan(π·cutoff)`.
///
/// With no input its state shrinks at every step for any positive `g` and `k`, however they move.
#[derive(Clone, Copy)]
pub(crate) struct Svf<V>([V; 2]);

impl<V: Vector> Svf<V> {
    #[inline(always)]
    pub fn load(simd: V::Simd, state: &Integrators, at: usize) -> Self {
        Self([V::load(simd, &state[0], at), V::load(simd, &state[1], at)])
    }

    #[inline(always)]
    pub fn store(self, state: &mut Integrators, at: usize) {
        self.0[0].store(&mut state[0], at);
        self.0[1].store(&mut state[1], at);
    }

    /// The coefficients for [`Svf::step`], from `g` and the damping `k`.
    #[inline(always)]
    pub fn coefficients(g: V, k: V) -> [V; 3] {
        let first = g.with(1.0) / g.mul_add(g + k, g.with(1.0));
        [first, first * g, first * g * g]
    }

    /// The next band-pass and low-pass samples.
    #[inline(always)]
    pub fn step(&mut self, [a1, a2, a3]: [V; 3], input: V) -> (V, V) {
        let [first, second] = self.0;
        let error = input - second;
        let band = a2.mul_add(error, a1 * first);
        // The increment is summed first, as it is tiny beside `second` at low cutoffs.
        let rise = a3.mul_add(error, a2 * first);
        // Doubling the coefficients, and not `band` and `rise`, leaves the next sample one operation less to wait for.
        let (twice_a2, kept) = (a2 + a2, a1 + a1 - 1.0);
        self.0 = [twice_a2.mul_add(error, kept * first), second + (a3 + a3).mul_add(error, twice_a2 * first)];
        (band, second + rise)
    }
}
