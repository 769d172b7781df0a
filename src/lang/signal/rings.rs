//! The rings that hold a bank's past.
//!
//! A ring is never cleared. A read from before the start of a lane's note gives zero instead, so
//! starting a note costs the same however long its rings are.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16};

use crate::dsp::simd::{LANES, Lanes};

/// What rings start with. Unlike zero, it makes the allocator's pages real before the audio thread
/// needs them.
const UNWRITTEN: f32 = f32::NAN;
/// Samples that a tap reads.
const POINTS: usize = 4;
/// Samples in a cache line.
const CACHE_LINE: usize = 16;

/// A delay that is the same for all lanes, which therefore lie side by side.
pub(super) struct Echo {
    rows: Vec<Lanes>,
    oldest: usize,
}

impl Echo {
    pub fn new(samples: usize) -> Self {
        Self { rows: vec![Lanes::splat(UNWRITTEN); samples], oldest: 0 }
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, age: f32x16<S>) -> f32x16<S> {
        since_start(f32x16::load_array(age.simd, self.rows[self.oldest].0), age, self.rows.len() as f32)
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, samples: f32x16<S>) {
        self.rows[self.oldest].0 = samples.into();
        self.oldest = if self.oldest + 1 == self.rows.len() { 0 } else { self.oldest + 1 };
    }
}

/// A delay that each lane reads at its own place, so each lane's samples lie together.
pub(super) struct Line {
    /// Each lane's ring, followed by a copy of its start so that no read wraps.
    samples: Vec<f32>,
    stride: usize,
    length: usize,
    longest: f32,
    next: usize,
}

impl Line {
    pub fn new(longest: usize) -> Self {
        let length = longest + POINTS;
        // An odd number of cache lines spreads the lanes over the cache's sets.
        let stride = ((length + POINTS).div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        Self { samples: vec![UNWRITTEN; stride * LANES], stride, length, longest: longest as f32, next: 0 }
    }

    /// The stream `delay` samples ago, by the cubic through the four nearest samples. Under two
    /// samples the newest of those does not exist yet, so it is the line through two.
    #[inline(always)]
    pub fn read<S: Simd>(&self, delay: f32x16<S>, age: f32x16<S>) -> f32x16<S> {
        let simd = delay.simd;
        let delay = delay.simd_gt(1.0).select(delay, f32x16::splat(simd, 1.0)).min(self.longest);
        let back: i32x16<S> = delay.to_int();
        let whole: f32x16<S> = back.to_float();
        let start = -back + (self.next as i32 - 2);
        let start: [i32; LANES] = start.simd_lt(0).select(start + self.length as i32, start).into();

        macro_rules! lanes {
            ($lane:expr) => {
                f32x4::from_slice(
                    simd,
                    &self.samples[$lane * self.stride + start[$lane] as u32 as usize..][..POINTS],
                )
            };
            ($a:expr, $b:expr, $c:expr, $d:expr) => {
                lanes!($a).combine(lanes!($b)).combine(lanes!($c).combine(lanes!($d)))
            };
        }
        let (even_low, odd_low) = lanes!(0, 1, 2, 3).deinterleave(lanes!(4, 5, 6, 7));
        let (even_high, odd_high) = lanes!(8, 9, 10, 11).deinterleave(lanes!(12, 13, 14, 15));
        let ((oldest, newer), (older, newest)) =
            (even_low.deinterleave(even_high), odd_low.deinterleave(odd_high));
        let age = age - whole;
        let (oldest, older) = (since_start(oldest, age, 2.0), since_start(older, age, 1.0));
        let (newer, newest) = (since_start(newer, age, 0.0), since_start(newest, age, -1.0));

        // Everett's form: the straight line, bent by the second differences at its two ends.
        let (u, slope) = (delay - whole, older - newer);
        let bend = (u - 2.0) * (slope - (newer - newest)) - (u + 1.0) * (oldest - older - slope);
        let bend = whole.simd_gt(1.0).select(bend * ((u - 1.0) * (-1.0 / 6.0)), f32x16::splat(simd, 0.0));
        newer + u * (slope + bend)
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, samples: f32x16<S>) {
        let samples: [f32; LANES] = samples.into();
        self.put(self.next, &samples);
        if self.next < POINTS {
            self.put(self.next + self.length, &samples);
        }
        self.next = if self.next + 1 == self.length { 0 } else { self.next + 1 };
    }

    #[inline(always)]
    fn put(&mut self, place: usize, samples: &[f32; LANES]) {
        let (rings, stride) = (self.samples.as_mut_slice(), self.stride);
        for (lane, &sample) in samples.iter().enumerate() {
            rings[lane * stride + place] = sample;
        }
    }
}

/// `samples`, which are `back` samples old, in the lanes whose notes had started by then.
#[inline(always)]
fn since_start<S: Simd>(samples: f32x16<S>, age: f32x16<S>, back: f32) -> f32x16<S> {
    age.simd_ge(back).select(samples, f32x16::splat(age.simd, 0.0))
}
