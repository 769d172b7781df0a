//! One ring that holds all the delay lines of an effect.

use std::ops::{Add, Mul, Neg};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};

use crate::dsp::portable::Portable;
use crate::dsp::simd::{LANES, TILE, Vector};

/// A ring of samples. Everything in it moves on one place a sample, so what is written at the place `p` can be read `d`
/// samples later at `p + d`. Its ends overlap, so that a whole vector can be read or written anywhere.
pub(super) struct Memory {
    samples: Box<[f32]>,
    mask: usize,
    now: usize,
}

impl Memory {
    /// The number of places that a line takes up, with a margin in which the next line can write a vector ahead.
    pub fn room(longest_delay: usize) -> usize {
        longest_delay + 2 * LANES
    }

    pub fn new(places: usize) -> Self {
        let size = places.next_power_of_two();
        let mut samples = vec![0.0; size + 4 * LANES].into_boxed_slice();
        // Writing to the ring maps its pages now, so that the audio thread takes no page fault.
        std::hint::black_box(&mut samples).fill(0.0);
        Self { samples, mask: size - 1, now: 0 }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
        self.now = 0;
    }

    /// Silences the `room` places of one line.
    pub fn clear_line(&mut self, place: usize, room: usize) {
        (place..place + room - 2 * LANES).for_each(|place| self.clear_one(place));
    }

    #[inline(always)]
    pub fn advance(&mut self, samples: usize) {
        self.now = self.now.wrapping_add(samples);
    }

    #[inline(always)]
    fn index(&self, place: usize, time: usize) -> usize {
        (self.now.wrapping_add(time).wrapping_sub(place) & self.mask) + LANES
    }

    /// Where a write of `width` samples at `index` must be repeated, if it touches the ring's overlapping ends.
    #[inline(always)]
    fn twin(&self, index: usize, width: usize) -> Option<usize> {
        let size = self.mask + 1;
        if index < 3 * LANES {
            Some(index + size)
        } else {
            (index + width > size + LANES).then(|| index - size)
        }
    }

    /// The next `WIDTH` samples to pass `place`.
    #[inline(always)]
    pub fn read<V: Vector>(&self, simd: V::Simd, place: usize) -> V {
        V::read(simd, &self.samples[self.index(place, 0)..])
    }

    /// The next `count` samples to pass `place`, up to two vectors' worth.
    #[inline(always)]
    pub fn run(&self, place: usize, count: usize) -> &[f32] {
        &self.samples[self.index(place, 0)..][..count]
    }

    /// Writes the next `WIDTH` samples at `place`. Any beyond the next [`Memory::advance`] are overwritten later.
    #[inline(always)]
    pub fn write<V: Vector>(&mut self, place: usize, samples: V) {
        let index = self.index(place, 0);
        samples.write(&mut self.samples[index..]);
        if let Some(twin) = self.twin(index, V::WIDTH) {
            samples.write(&mut self.samples[twin..]);
        }
    }

    /// Silences the next sample to pass `place`.
    #[inline(always)]
    fn clear_one(&mut self, place: usize) {
        let index = self.index(place, 0);
        self.samples[index] = 0.0;
        if let Some(twin) = self.twin(index, 1) {
            self.samples[twin] = 0.0;
        }
    }

    /// Writes at `place` up to a vector of `samples`, which start `time` samples from now. Any beyond the next
    /// [`Memory::advance`] are overwritten later.
    #[inline(always)]
    pub fn write_at<const N: usize>(&mut self, place: usize, time: usize, samples: [f32; N]) {
        let index = self.index(place, time);
        self.samples[index..index + N].copy_from_slice(&samples);
        if let Some(twin) = self.twin(index, N) {
            self.samples[twin..twin + N].copy_from_slice(&samples);
        }
    }

    /// Reads sixteen samples from the line at `place` through a `tap` that does not move, starting `time` samples from now.
    #[inline(always)]
    pub fn read_still<S: Simd>(&self, simd: S, place: usize, time: usize, tap: Tap) -> f32x16<S> {
        let (points, [a, b, c, d]) =
            (&self.samples[self.index(place + tap.furthest, time)..][..LANES + 3], tap.weights);
        let point = |first: usize| f32x16::from_slice(simd, &points[first..first + LANES]);
        (point(0) * a + point(1) * b) + (point(2) * c + point(3) * d)
    }

    /// Reads a tile from the line at `place`, starting `time` samples from now. Each sample has its own
    /// fractional delay in `taps`, but all share the whole part.
    #[inline(always)]
    fn read_tile<S: Simd>(&self, place: usize, time: usize, taps: Tap<f32x8<S>>) -> f32x8<S> {
        let (points, [a, b, c, d]) =
            (&self.samples[self.index(place + taps.furthest, time)..][..TILE + 3], taps.weights);
        let point = |first: usize| f32x8::from_slice(a.simd, &points[first..first + TILE]);
        (point(0) * a + point(1) * b) + (point(2) * c + point(3) * d)
    }

    /// Reads a tile from the line at `place`, with a delay for each sample. The `delays` must only rise or only fall.
    #[inline(always)]
    pub fn read_moving_tile<S: Simd>(&self, place: usize, time: usize, delays: f32x8<S>) -> f32x8<S> {
        let whole = delays[0] as u32;
        if whole == delays[TILE - 1] as u32 {
            return self.read_tile(place, time, Tap::of_parts(whole, delays - whole as f32));
        }
        let least = whole.min(delays[TILE - 1] as u32);
        if whole.abs_diff(delays[TILE - 1] as u32) == 1 {
            // A swaying delay often passes one whole sample within a tile, and two reads cost less than eight.
            let near = self.read_tile(place, time, Tap::of_parts(least, delays - least as f32));
            let far = self.read_tile(place, time, Tap::of_parts(least + 1, delays - (least + 1) as f32));
            return delays.simd_lt((least + 1) as f32).select(near, far);
        }
        let mut samples: [f32; TILE] = delays.into();
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample = self.read_between(place, time + index, Tap::new(*sample));
        }
        f32x8::load_array(delays.simd, samples)
    }

    /// Reads the line that starts at `place` through `tap`, at the sample `time` from now.
    #[inline(always)]
    fn read_between(&self, place: usize, time: usize, tap: Tap) -> f32 {
        let four = &self.samples[self.index(place + tap.furthest, time)..][..4];
        let [a, b, c, d] = tap.weights;
        (four[0] * a + four[1] * b) + (four[2] * c + four[3] * d)
    }
}

/// A fractional delay, by Lagrange's cubic. Its gain is at most 1 at every frequency.
#[derive(Clone, Copy)]
pub(super) struct Tap<W = f32> {
    furthest: usize,
    weights: [W; 4],
}

impl Tap {
    /// The least delay that reads only the past.
    pub const SHORTEST: f32 = 2.0;

    #[inline(always)]
    pub fn new(delay: f32) -> Self {
        let whole = delay as u32;
        Self::of_parts(whole, delay - whole as f32)
    }
}

impl<W> Tap<W>
where
    W: Copy + Add<f32, Output = W> + Mul<f32, Output = W> + Mul<Output = W> + Neg<Output = W>,
{
    #[inline(always)]
    fn of_parts(whole: u32, t: W) -> Self {
        let (inner, outer) = (t * (t + -1.0) * (1.0 / 6.0), (t + 1.0) * (t + -2.0) * 0.5);
        let weights = [inner * (t + 1.0), -outer * t, outer * (t + -1.0), inner * (-t + 2.0)];
        Self { furthest: whole as usize + 2, weights }
    }
}

/// The pole of the low-pass `y = (1 − p)·x + p·(0 : y)` that loses `decibels` at `angle` radians a sample.
pub(super) fn pole_losing(decibels: f32, angle: f32) -> f32 {
    // The low-pass's power gain is 1/(1 + 4·p·sin²(angle/2)/(1 − p)²), which is solved here for p.
    let bend =
        (decibels * std::f32::consts::LN_10 / 10.0).portable_exp_m1() / (angle / 2.0).portable_sin().powi(2);
    bend / (1.0 + (1.0 + bend).sqrt()).powi(2)
}
