//! Splits the tone and the knock into sixteen bands, side by side in lanes, by two equal band-passes.
//!
//! The sums that `band_pass.rs` leaves to its caller are the same in every band, so they are taken once.

use crate::dsp::band_pass;
use crate::dsp::simd::{LANES, Lanes, MOST_GROUPS, TICK, Vector};

#[derive(Default)]
pub(super) struct Bands {
    kept: Lanes,
    pull: Lanes,
    /// Each band's gain for the tone, and for the knock.
    feeds: [Lanes; 2],
    /// The last two samples of the tone, and of the knock.
    past: [[f32; 2]; 2],
    /// `v` and `y` of both filters.
    state: [Lanes; 4],
}

impl Bands {
    /// Centres a band on `g = tan(π·frequency)`, with the damping `k`. `gains` are the tone's and the knock's
    /// at that centre.
    pub fn tune(&mut self, band: usize, g: f32, k: f32, gains: [f32; 2]) {
        let scale = g / (1.0 + g * (g + k));
        (self.kept[band], self.pull[band]) = (1.0 - (2.0 * k + 4.0 * g) * scale, 4.0 * g * scale);
        for (feed, gain) in self.feeds.iter_mut().zip(gains) {
            feed[band] = gain * (k * scale).powi(2);
        }
    }

    pub fn clear(&mut self) {
        (self.past, self.state) = Default::default();
    }

    /// Takes in the first `length` samples of the tone and the knock, and returns the sums that feed every band.
    #[inline(always)]
    pub fn sums(&mut self, inputs: [&[f32; TICK]; 2], length: usize) -> [[f32; TICK]; 2] {
        let mut sums = [[0.0; TICK]; 2];
        for ((sums, input), past) in sums.iter_mut().zip(inputs).zip(&mut self.past) {
            let mut x = [0.0; TICK + 2];
            x[..2].copy_from_slice(past);
            x[2..].copy_from_slice(input);
            for time in 0..TICK {
                sums[time] = (x[time] + x[time + 1]) + (x[time + 1] + x[time + 2]);
            }
            past.copy_from_slice(&x[length.min(TICK)..][..2]);
        }
        sums
    }

    /// The state of every group of lanes, to be held in registers.
    #[inline(always)]
    pub fn load<V: Vector>(&self, simd: V::Simd) -> [[V; 4]; MOST_GROUPS] {
        let mut states = [[V::splat(simd, 0.0); 4]; MOST_GROUPS];
        for (group, state) in states[..LANES / V::WIDTH].iter_mut().enumerate() {
            for (value, kept) in state.iter_mut().zip(&self.state) {
                *value = V::load(simd, kept, group * V::WIDTH);
            }
        }
        states
    }

    /// The next sample of the bands in the group that starts `at`, from the next [`Bands::sums`].
    #[inline(always)]
    pub fn next<V: Vector>(
        &self,
        simd: V::Simd,
        at: usize,
        state: &mut [V; 4],
        [tone, knock]: [f32; 2],
    ) -> V {
        let (kept, pull) = (V::load(simd, &self.kept, at), V::load(simd, &self.pull, at));
        let x = V::load(simd, &self.feeds[0], at)
            .mul_add(V::splat(simd, tone), V::load(simd, &self.feeds[1], at) * knock);
        band_pass::twice([kept, pull], state, x)
    }

    #[inline(always)]
    pub fn keep<V: Vector>(&mut self, states: [[V; 4]; MOST_GROUPS]) {
        for (group, state) in states[..LANES / V::WIDTH].iter().enumerate() {
            for (value, kept) in state.iter().zip(&mut self.state) {
                value.store(kept, group * V::WIDTH);
            }
        }
    }
}
