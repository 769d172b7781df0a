//! A board's grain: the fine peaks and dips of its response, which a few early echoes give it.
//!
//! ```text
//! treble = high_pass(x);  y = x + (sqrt(1 − r²) − 1) · treble + Σ gain(n) · delay(time(n), r · treble)
//! ```
//!
//! Each echo leans to the left or to the right, so the channels differ while their sum keeps every echo.

use std::f32::consts::TAU;
use std::ops::{Add, Mul};

use fearless_simd::f32x4;
use fearless_simd::prelude::*;
use nalgebra::{Complex, SVector};

use crate::dsp::portable::Portable;
use crate::dsp::rough::circle;
use crate::dsp::simd::TICK;

/// The number of echoes, one somewhere in each span of `SPAN_SECONDS`. Each is `FALL` times the last: 60 dB in 0.12 s.
const ECHOES: usize = 24;
const SPAN_SECONDS: f32 = 0.0025;
const FALL: f32 = 0.866;
pub(super) const LONGEST_SECONDS: f32 = (ECHOES + 1) as f32 * SPAN_SECONDS;

/// Each echo's sign and its side, a bit each.
const SIGNS: u32 = 0x9e_37_79;
const SIDES: u32 = 0x6a_09_e6;

/// The share of the treble's amplitude that the fullest grain turns into echoes.
const DEEPEST: f32 = 0.9;

/// The grain leaves lower frequencies alone. A board has few modes there, and `board.frequency1` and its like set them.
const CORNER_HERTZ: f32 = 250.0;

/// Each echo's time, its gain, and that gain signed by its side. The gains have about unit energy.
const TAPS: [[f32; ECHOES]; 3] = {
    let (mut taps, mut gain, mut echo) = ([[0.0; ECHOES]; 3], 0.5, 0);
    while echo < ECHOES {
        // Squares times the golden ratio space the echoes irregularly. A regular spacing would be heard as a pitch.
        let place = (echo * echo) as f32 * 0.618_034 % 1.0;
        taps[0][echo] = (echo as f32 + 0.4 + place) * SPAN_SECONDS;
        taps[1][echo] = if SIGNS >> echo & 1 == 0 { -gain } else { gain };
        taps[2][echo] = if SIDES >> echo & 1 == 0 { -taps[1][echo] } else { taps[1][echo] };
        (gain, echo) = (gain * FALL, echo + 1);
    }
    taps
};

/// The left and right gains for a `middle` and a `side` gain, at a stereo `width`.
fn leaning<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(middle: T, side: T, width: f32) -> [T; 2] {
    [-width, width].map(|lean| (middle + side * lean) * (1.0 + width * width).sqrt().recip())
}

/// The grain's frequency response at `hertz`, in each channel.
pub(super) fn response(hertz: f32, grain: f32, width: f32) -> [Complex<f32>; 2] {
    let (share, [times, middles, sides]) = (DEEPEST * grain, &TAPS);
    let mut turns = [[0.0; ECHOES]; 2];
    for echo in 0..ECHOES {
        [turns[0][echo], turns[1][echo]] = circle(hertz * times[echo]);
    }
    let [middle, side] = [middles, sides].map(|gains| {
        let [re, im] = turns.each_ref().map(|turns| SVector::from(*turns).dot(&SVector::from(*gains)));
        Complex::new(re, -im) * share
    });
    let changes = leaning(middle, side, width).map(|echoes| echoes + ((1.0 - share * share).sqrt() - 1.0));
    let high_pass = Complex::new(0.0, hertz) / Complex::new(CORNER_HERTZ, hertz);
    changes.map(|change| change * high_pass + 1.0)
}

/// The grain's power gain at `hertz`, as the mean of both channels.
pub(crate) fn grain_gain(hertz: f32, grain: f32, width: f32) -> f32 {
    response(hertz, grain, width).iter().map(|channel| 0.5 * channel.norm_sqr()).sum()
}

pub(super) struct Grain {
    sample_rate: f32,
    /// Each channel's ring, and a copy of it straight after, so that a tick can be read anywhere.
    lines: [Box<[f32]>; 2],
    place: usize,
    /// Each channel's low-pass, in the first two lanes of a vector.
    lows: [f32; 4],
    pole: f32,
    share: f32,
    taps: [(usize, [f32; 2]); ECHOES],
    /// The ticks for which the lines still hold sound.
    draining: usize,
}

impl Grain {
    pub fn new(sample_rate: f32) -> Self {
        let lines = [(); 2].map(|()| {
            let mut line = vec![0.0; 2 * ((LONGEST_SECONDS * sample_rate) as usize + TICK)];
            // Writing to the line maps its pages now, so that the audio thread takes no page fault.
            std::hint::black_box(&mut line).fill(0.0);
            line.into()
        });
        let corner = (0.5 * TAU * CORNER_HERTZ / sample_rate).portable_tan();
        let (pole, taps) = ((1.0 - corner) / (1.0 + corner), [(0, [0.0; 2]); ECHOES]);
        Self { sample_rate, lines, place: 0, lows: [0.0; 4], pole, share: 0.0, taps, draining: 0 }
    }

    pub fn tune(&mut self, grain: f32, width: f32) {
        self.share = DEEPEST * grain;
        let [times, middles, sides] = &TAPS;
        self.taps = std::array::from_fn(|echo| {
            ((times[echo] * self.sample_rate).round() as usize, leaning(middles[echo], sides[echo], width))
        });
    }

    /// Starts a tick. A grain that has been turned off keeps running until its lines are empty.
    pub fn tick(&mut self) {
        let whole = self.lines[0].len().div_ceil(2 * TICK) + 2;
        self.draining = if self.share > 0.0 { whole } else { self.draining.saturating_sub(1) };
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, channels: [&mut [f32; TICK]; 2], length: usize) {
        if self.draining == 0 {
            return;
        }
        let (size, lost) = (self.lines[0].len() / 2, 1.0 - (1.0 - self.share * self.share).sqrt());
        // The channels share a vector, which has a fused multiply-add for the low-pass to wait on.
        let (mut lows, mut trebles) = (f32x4::load_array(simd, self.lows), [[0.0; TICK]; 2]);
        for time in 0..length.min(TICK) {
            let x = f32x4::load_array(simd, [channels[0][time], channels[1][time], 0.0, 0.0]);
            let treble = (x - lows) * (0.5 * (1.0 + self.pole));
            lows = lows.mul_add(self.pole, x * (1.0 - self.pole));
            (trebles[0][time], trebles[1][time]) = (treble[0], treble[1]);
        }
        self.lows = lows.into();
        for (channel, (samples, line)) in channels.into_iter().zip(&mut self.lines).enumerate() {
            let (fed, before_end) =
                (trebles[channel].map(|treble| self.share * treble), length.min(size - self.place));
            for copy in line.chunks_exact_mut(size) {
                copy[self.place..][..before_end].copy_from_slice(&fed[..before_end]);
                copy[..length - before_end].copy_from_slice(&fed[before_end..length]);
            }
            let mut sums = trebles[channel].map(|treble| -lost * treble);
            for (delay, gains) in &self.taps {
                let start = if self.place < *delay { self.place + size } else { self.place } - delay;
                sums.iter_mut()
                    .zip(&line[start..][..TICK])
                    .for_each(|(sum, echo)| *sum += gains[channel] * echo);
            }
            samples.iter_mut().zip(sums).for_each(|(sample, sum)| *sample += sum);
        }
        self.place = (self.place + length) % size;
    }

    pub fn clear(&mut self) {
        if self.draining > 0 {
            self.lines.iter_mut().for_each(|line| line.fill(0.0));
        }
        self.lows = [0.0; 4];
    }
}
