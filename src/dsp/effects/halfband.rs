//! Doubling and halving the sample rate with two chains of all-passes.

use crate::dsp::simd::{Lanes, Vector};

/// The all-passes' coefficients, from an elliptic half-band design: flat to 0.43 of the lower rate, and 90 dB
/// down from 0.57.
pub(super) const CHAINS: [[f32; 3]; 2] =
    [[0.049_356_995, 0.358_327, 0.727_328_66], [0.181_156_41, 0.546_107_6, 0.905_523_24]];

/// The last sample before, between and after the all-passes of both chains.
pub(super) type History = [[Lanes; 4]; 2];

#[derive(Clone, Copy)]
pub(super) struct Halfband<V>([[V; 4]; 2]);

impl<V: Vector> Halfband<V> {
    #[inline(always)]
    pub fn load(simd: V::Simd, history: &History, at: usize) -> Self {
        let mut chains = [[V::splat(simd, 0.0); 4]; 2];
        for (vector, lanes) in chains.as_flattened_mut().iter_mut().zip(history.as_flattened()) {
            *vector = V::load(simd, lanes, at);
        }
        Self(chains)
    }

    #[inline(always)]
    pub fn store(&self, history: &mut History, at: usize) {
        for (vector, lanes) in self.0.as_flattened().iter().zip(history.as_flattened_mut()) {
            vector.store(lanes, at);
        }
    }

    /// Upsamples: one sample in, and two out at twice the rate.
    #[inline(always)]
    pub fn double(&mut self, input: V) -> [V; 2] {
        [self.chain(0, input), self.chain(1, input)]
    }

    /// Downsamples: two samples in, and one out at half the rate.
    #[inline(always)]
    pub fn halve(&mut self, [early, late]: [V; 2]) -> V {
        (self.chain(0, late) + self.chain(1, early)) * 0.5
    }

    /// Steps one chain: three all-passes `y = (0 : x) + a·(x − (0 : y))` in series.
    #[inline(always)]
    fn chain(&mut self, chain: usize, x: V) -> V {
        let ([a, b, c], last) = (CHAINS[chain], self.0[chain]);
        let first = (x - last[1]).mul_add(x.with(a), last[0]);
        let second = (first - last[2]).mul_add(x.with(b), last[1]);
        let third = (second - last[3]).mul_add(x.with(c), last[2]);
        self.0[chain] = [x, first, second, third];
        third
    }
}
