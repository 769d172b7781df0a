//! Gives each harmonic of a stroke its own gain and phase, for each of a string's two planes.
//!
//! ```text
//! y = gain · (x + Σ tap(n) · delay(n · stride, x))
//! tap(n) = 2/N · Re Σ (gains(k) − 1) · exp(2πi·k·n/N),  N = period/stride
//! ```
//!
//! A string keeps only what a stroke has at its harmonics, so taps over one period can set each of them. They
//! run only while the stroke lasts. The fundamental has the plain `gain` in both planes, which leaves the
//! note's pitch and decay as they were.

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::dsp::simd::{LANES, Lanes, TICK};

/// The most harmonics that have gains of their own, and at least half as many do. Those above repeat them.
pub(crate) const HARMONICS: usize = 64;
const MOST_TAPS: usize = 2 * HARMONICS;

/// With fewer taps than this, every harmonic is mended and not only the fundamental.
const FEW_TAPS: usize = 48;

/// A longer period is covered in part, so only every second or third harmonic is set.
const LONGEST_SECONDS: f32 = 0.04;

/// A gain for each harmonic, from the fundamental up.
pub(crate) type Gains = [Complex<f32>; HARMONICS];

pub(crate) struct Equaliser {
    taps: [[f32; MOST_TAPS]; 2],
    count: usize,
    stride: usize,
    /// The stroke as far back as the last tap reaches, and then room for a tick.
    past: Box<[f32]>,
    /// The samples until the stroke has left the last tap.
    remaining: usize,
}

impl Equaliser {
    pub fn new(sample_rate: f32) -> Self {
        let mut past = vec![0.0; (LONGEST_SECONDS * sample_rate) as usize + TICK].into_boxed_slice();
        // Writing makes the pages real now, not on the audio thread.
        std::hint::black_box(&mut past).fill(0.0);
        Self { taps: [[0.0; MOST_TAPS]; 2], count: 1, stride: 1, past, remaining: 0 }
    }

    /// Readies it for a stroke. Each plane's `gains` are against the fundamental's, which is `gain`.
    #[inline(always)]
    pub fn start(&mut self, period: f32, gain: f32, planes: &[Gains]) {
        let period = period / (period / (self.past.len() - TICK) as f32).ceil();
        self.stride = (period as usize / HARMONICS).max(1);
        let places = period / self.stride as f32;
        self.count = (places.ceil() as usize).clamp(1, MOST_TAPS);
        let harmonics = ((0.5 * (places - 1.0)) as usize).min(HARMONICS);

        // The fundamental's phase at each tap, and the share of the period that the tap stands for.
        let (mut turns, mut shares) = ([[0.0; MOST_TAPS]; 2], [0.0; MOST_TAPS]);
        let (step, mut turn) = (Complex::cis(TAU / f64::from(places)), Complex::new(1.0, 0.0));
        let overlap = 0.5 * (self.count as f32 - places);
        for tap in 0..self.count {
            (turns[0][tap], turns[1][tap], turn) = (turn.re as f32, turn.im as f32, turn * step);
            let is_end = tap == 0 || tap + 1 == self.count;
            shares[tap] = 2.0 / places * if is_end { 1.0 - overlap } else { 1.0 };
        }
        for (taps, gains) in self.taps.iter_mut().zip(planes) {
            for start in (0..self.count).step_by(LANES) {
                let [cosine, sine, share] =
                    [&turns[0], &turns[1], &shares].map(|values| Lanes::from_fn(|lane| values[start + lane]));
                let (mut re, mut im) = (Lanes::ZERO, Lanes::ZERO);
                for harmonic in (0..harmonics).rev() {
                    if harmonic > 0 {
                        (re, im) = (re + (gains[harmonic].re - 1.0), im + gains[harmonic].im);
                    }
                    (re, im) = (re * cosine - im * sine, re * sine + im * cosine);
                }
                taps[start..start + LANES].copy_from_slice(&(re * share).0);
            }
            // A period is no whole number of taps, so each harmonic leaks into the others: the more, the fewer taps.
            let (taps, shares) = (&mut taps[..self.count], &shares[..self.count]);
            for harmonic in (1..if self.count < FEW_TAPS { harmonics } else { 0 }).rev() {
                mend(taps, shares, step.powi(harmonic as i32 + 1), gains[harmonic] - 1.0);
            }
            mend(taps, shares, step, Complex::from(0.0));
            taps[0] += 1.0;
            taps.iter_mut().for_each(|tap| *tap *= gain);
        }
        self.remaining = self.reach();
        self.past[..self.remaining].fill(0.0);
    }

    fn reach(&self) -> usize {
        (self.count - 1) * self.stride
    }

    /// Whether it is silent from here on, if its input is.
    pub fn is_over(&self) -> bool {
        self.remaining == 0
    }

    /// Filters `lane` of the first of `planes` into that lane of each, for a tick at most.
    #[inline(always)]
    pub fn process(&mut self, lane: usize, is_struck: bool, planes: &mut [&mut [Lanes]]) {
        let (reach, length) = (self.reach(), planes[0].len().min(TICK));
        for (past, sample) in self.past[reach..].iter_mut().zip(&*planes[0]) {
            *past = sample[lane];
        }
        for (plane, taps) in planes.iter_mut().zip(&self.taps) {
            let mut sums = [0.0; TICK];
            for (index, tap) in taps[..self.count].iter().enumerate() {
                let delayed = &self.past[reach - index * self.stride..][..TICK];
                sums.iter_mut().zip(delayed).for_each(|(sum, sample)| *sum += tap * sample);
            }
            plane.iter_mut().zip(sums).for_each(|(sample, sum)| sample[lane] = sum);
        }
        self.past.copy_within(length..length + reach, 0);
        self.remaining = if is_struck { reach } else { self.remaining.saturating_sub(length) };
    }
}

/// Adds to `taps` the sinusoid that makes their response `wanted`, at the frequency that turns by `step` a tap.
fn mend(taps: &mut [f32], shares: &[f32], step: Complex<f64>, wanted: Complex<f32>) {
    let step = Complex::new(step.re as f32, step.im as f32);
    let turns = || std::iter::successors(Some(Complex::from(1.0)), |turn| Some(turn * step));
    let error = wanted - taps.iter().zip(turns()).map(|(tap, turn)| turn.conj() * tap).sum::<Complex<f32>>();
    for ((tap, share), turn) in taps.iter_mut().zip(shares).zip(turns()) {
        *tap += share * (error * turn).re;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::transform;

    #[test]
    fn each_harmonic_of_each_plane_gets_its_gain_and_the_fundamental_is_left_alone() {
        let planes = [0.7, 2.3].map(|step: f64| {
            std::array::from_fn(|index| {
                let gain = Complex::from_polar(1.0 + 0.8 * (step * index as f64).sin(), step * index as f64);
                Complex::new(gain.re as f32, gain.im as f32)
            })
        });
        for period in [11.47, 40.5, 127.9, 183.46, 436.4, 1745.45] {
            let mut equaliser = Equaliser::new(48e3);
            equaliser.start(period, 0.5, &planes);
            let mut responses = [[Lanes::ZERO; 2000]; 2];
            responses[0][0][3] = 1.0;
            let [first, second] = &mut responses;
            for (first, second) in first.chunks_mut(37).zip(second.chunks_mut(37)) {
                equaliser.process(3, first[0][3] == 1.0, &mut [first, second]);
            }
            assert!(equaliser.is_over());
            for (response, gains) in responses.iter().zip(&planes) {
                for k in 1..=(period as usize / 3).min(30) {
                    let angle = TAU * k as f64 / f64::from(period);
                    let (re, im) = transform(response.iter().map(|sample| sample[3]), 0, angle);
                    let error = (Complex::new(re as f32, im as f32) * 2.0 - gains[k - 1]).norm_sqr().sqrt();
                    assert!(error < if k == 1 { 0.005 } else { 0.35 }, "harmonic {k} of {period}: {error}");
                }
            }
        }
    }
}
