//! A setting of an effect on the voices' sum, smoothed on the control grid and ramped between its points.

use std::ops::{Add, Mul};

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use crate::dsp::portable::Portable;
use crate::dsp::simd::{TICK, TILE};

/// The share of a tick that has passed at the end of each of its samples. It is padded with ones, for reads
/// past the end.
static PROGRESS: [f32; 3 * TICK] = {
    let mut shares = [1.0; 3 * TICK];
    let mut index = 0;
    while index < TICK {
        shares[index] = (index + 1) as f32 / TICK as f32;
        index += 1;
    }
    shares
};

/// The share of the tick that has passed at each sample from `offset` on. The slice is longer than a tick.
#[inline(always)]
pub(super) fn progress(offset: usize) -> &'static [f32] {
    &PROGRESS[offset.min(TICK)..]
}

/// A value at the start and at the end of this tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Glide {
    from: f32,
    to: f32,
}

impl Glide {
    /// The time constant, in seconds, for smoothing a level.
    pub const LEVEL_SECONDS: f32 = 0.008;
    /// The time constant, in seconds, for smoothing a setting that moves a pitch. It is longer, as a pitch is
    /// heard to slide.
    pub const PITCH_SECONDS: f32 = 0.04;

    pub const fn resting(value: f32) -> Self {
        Self { from: value, to: value }
    }

    /// The share of the way to its target that a setting goes in one tick, for a time constant.
    pub fn pace(seconds: f32, sample_rate: f32) -> f32 {
        1.0 - (-(TICK as f32) / (seconds * sample_rate)).portable_exp()
    }

    /// Starts a tick that ends at `value`; with `jump` it starts there too.
    pub fn set_target(&mut self, value: f32, jump: bool) {
        *self = Self { from: if jump { value } else { self.to }, to: value };
    }

    /// Starts a tick that goes the share `pace` of the way to `target`. With `jump` the whole tick is at `target`.
    pub fn approach(&mut self, target: f32, pace: f32, jump: bool) {
        let gap = target - self.to;
        let arrives = jump || gap.abs() <= 1e-5 * target.abs().max(1.0);
        self.set_target(if arrives { target } else { self.to + gap * pace }, jump);
    }

    /// The value at the end of this tick.
    pub fn end(self) -> f32 {
        self.to
    }

    pub fn is_moving(self) -> bool {
        self.from != self.to
    }

    #[inline(always)]
    pub(super) fn at(self, progress: f32) -> f32 {
        self.across(progress)
    }

    /// The values at each lane's `progress`.
    #[inline(always)]
    pub(super) fn across<V: Mul<f32, Output = V> + Add<f32, Output = V>>(self, progress: V) -> V {
        progress * (self.to - self.from) + self.from
    }

    pub(super) fn times(self, factor: f32) -> Self {
        Self { from: self.from * factor, to: self.to * factor }
    }

    /// The values at a tile of samples that starts `offset` into the tick.
    #[inline(always)]
    pub(super) fn tile<S: Simd>(self, simd: S, offset: usize) -> f32x8<S> {
        self.across(f32x8::from_slice(simd, &progress(offset)[..TILE]))
    }

    /// Adds `samples`, times this gain, to `sums`. The samples start `offset` into the tick, and end within it if the gain moves.
    #[inline(always)]
    pub fn add(self, offset: usize, samples: &[f32], sums: &mut [f32]) {
        let pairs = sums.iter_mut().zip(samples);
        if self.is_moving() {
            pairs
                .zip(progress(offset))
                .for_each(|((sum, sample), &progress)| *sum += sample * self.at(progress));
        } else {
            pairs.for_each(|(sum, sample)| *sum += sample * self.to);
        }
    }

    /// Undoes [`Glide::scale`].
    #[inline(always)]
    pub fn divide(self, offset: usize, samples: &mut [f32]) {
        if self != Self::resting(1.0) {
            for (sample, &progress) in samples.iter_mut().zip(progress(offset)) {
                *sample /= self.at(progress);
            }
        }
    }

    /// Multiplies `samples` by this gain. They start `offset` into the tick.
    #[inline(always)]
    pub fn scale(self, offset: usize, samples: &mut [f32]) {
        if self.is_moving() {
            for (sample, &progress) in samples.iter_mut().zip(progress(offset)) {
                *sample *= self.at(progress);
            }
        } else if self.to != 1.0 {
            samples.iter_mut().for_each(|sample| *sample *= self.to);
        }
    }
}
