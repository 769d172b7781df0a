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

use crate::dsp::simd::{LANES, Lanes, TICK, times};

/// The most harmonics that have gains of their own. A long period has at least half as many. Higher harmonics
/// repeat those gains.
pub(crate) const HARMONICS: usize = 64;
const MOST_TAPS: usize = 2 * HARMONICS;
const GROUPS: usize = MOST_TAPS / LANES;

/// With fewer taps than `FEW_TAPS`, leakage is corrected at `MENDED` overtones as well as at the fundamental.
const FEW_TAPS: usize = 48;
const MENDED: usize = 6;

/// The longest time that the taps span. They cover only part of a longer period, and so set only every second
/// or third harmonic.
const LONGEST_SECONDS: f32 = 0.04;

/// A gain for each harmonic, from the fundamental up.
pub(crate) type Gains = [Complex<f32>; HARMONICS];

pub(crate) struct Equaliser {
    taps: [[Lanes; GROUPS]; 2],
    /// The period, in strides between taps. `count` taps cover it, `stride` samples apart.
    places: f32,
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
        // Writing to the buffer maps its pages now, so that the audio thread takes no page fault.
        std::hint::black_box(&mut past).fill(0.0);
        Self { taps: [[Lanes::ZERO; GROUPS]; 2], places: 1.0, count: 1, stride: 1, past, remaining: 0 }
    }

    /// Prepares for a stroke on a string of this `period`, and returns the number of harmonics that can be set.
    pub fn start(&mut self, period: f32) -> usize {
        let period = period / (period / (self.past.len() - TICK) as f32).ceil();
        self.stride = (period as usize / HARMONICS).max(1);
        self.places = period / self.stride as f32;
        self.count = (self.places.ceil() as usize).clamp(1, MOST_TAPS);
        self.remaining = self.reach();
        self.past[..self.remaining].fill(0.0);
        ((0.5 * (self.places - 1.0)) as usize).min(HARMONICS)
    }

    /// Works out the taps that give each of `planes` its gains, for the first `harmonics`. The gains are
    /// relative to the fundamental's `gain`.
    #[inline(always)]
    pub fn tune(&mut self, gain: f32, planes: &[Gains], harmonics: usize) {
        // The fundamental's phase at each tap, and twice the share of the period that the tap stands for.
        let (mut turns, mut shares) = ([[Lanes::ZERO; 2]; GROUPS], [Lanes::ZERO; GROUPS]);
        let (step, mut turn) = (Complex::cis(TAU / f64::from(self.places)), Complex::new(1.0, 0.0));
        let (groups, share) = (self.count.div_ceil(LANES), 2.0 / self.places);
        for tap in 0..self.count {
            let (group, lane) = (tap / LANES, tap % LANES);
            (turns[group][0][lane], turns[group][1][lane]) = (turn.re as f32, turn.im as f32);
            (shares[group][lane], turn) = (share, turn * step);
        }
        for end in [0, self.count - 1] {
            shares[end / LANES][end % LANES] *= 1.0 - 0.5 * (self.count as f32 - self.places);
        }
        for (taps, gains) in self.taps.iter_mut().zip(planes) {
            let taps = &mut taps[..groups];
            for ((taps, &turn), &share) in taps.iter_mut().zip(&turns).zip(&shares) {
                let mut sum = [Lanes::ZERO; 2];
                for gain in gains[..harmonics].iter().skip(1).rev() {
                    sum = times([sum[0] + (gain.re - 1.0), sum[1] + gain.im], turn);
                }
                *taps = times(sum, turn)[0] * share;
            }
            // A period is not a whole number of taps, so each harmonic leaks into the others. Fewer taps leak more.
            let mut powers = turns;
            for gain in gains[..harmonics].iter().skip(1).take(if self.count < FEW_TAPS { MENDED } else { 0 })
            {
                for (power, &turn) in powers[..groups].iter_mut().zip(&turns) {
                    *power = times(*power, turn);
                }
                mend(taps, &shares, &powers, gain - 1.0);
            }
            mend(taps, &shares, &turns, Complex::from(0.0));
            taps[0][0] += 1.0;
            taps.iter_mut().for_each(|taps| *taps = *taps * gain);
        }
    }

    fn reach(&self) -> usize {
        (self.count - 1) * self.stride
    }

    /// Whether the stroke has left the last tap, so that the output stays silent while the input does.
    pub fn is_over(&self) -> bool {
        self.remaining == 0
    }

    /// Filters up to a tick of the stroke in `lane` of the first plane, and writes each plane's result to its
    /// own `lane`.
    #[inline(always)]
    pub fn process(&mut self, lane: usize, is_struck: bool, planes: &mut [&mut [Lanes]]) {
        let (reach, length) = (self.reach(), planes[0].len().min(TICK));
        for (past, sample) in self.past[reach..].iter_mut().zip(&*planes[0]) {
            *past = sample[lane];
        }
        for (plane, taps) in planes.iter_mut().zip(&self.taps) {
            let mut sums = [0.0; TICK];
            for index in 0..self.count.min(MOST_TAPS) {
                let tap = taps[index / LANES][index % LANES];
                let delayed = &self.past[reach - index * self.stride..][..TICK];
                sums.iter_mut().zip(delayed).for_each(|(sum, sample)| *sum += tap * sample);
            }
            plane.iter_mut().zip(sums).for_each(|(sample, sum)| sample[lane] = sum);
        }
        self.past.copy_within(length..length + reach, 0);
        self.remaining = if is_struck { reach } else { self.remaining.saturating_sub(length) };
    }
}

/// Adds to `taps` the sinusoid that makes their response `wanted` at one frequency. `turns` is that
/// frequency's phasor at each tap.
#[inline(always)]
fn mend(taps: &mut [Lanes], shares: &[Lanes], turns: &[[Lanes; 2]], wanted: Complex<f32>) {
    let (mut re, mut im) = (Lanes::ZERO, Lanes::ZERO);
    for (&taps, &[cosine, sine]) in taps.iter().zip(turns) {
        (re, im) = (re + taps * cosine, im - taps * sine);
    }
    let error = wanted - Complex::new(re.iter().sum(), im.iter().sum());
    for ((taps, &share), &[cosine, sine]) in taps.iter_mut().zip(shares).zip(turns) {
        *taps = *taps + share * (cosine * error.re - sine * error.im);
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
            let harmonics = equaliser.start(period);
            equaliser.tune(0.5, &planes, harmonics);
            let mut responses = [[Lanes::ZERO; 2000]; 2];
            responses[0][0][3] = 1.0;
            let [first, second] = &mut responses;
            for (first, second) in first.chunks_mut(37).zip(second.chunks_mut(37)) {
                equaliser.process(3, first[0][3] == 1.0, &mut [first, second]);
            }
            assert!(equaliser.is_over());
            for (response, gains) in responses.iter().zip(&planes) {
                // Towards half the taps' rate, a harmonic leaks into its own image.
                for k in 1..=equaliser.places as usize / 3 {
                    let angle = TAU * k as f64 / f64::from(period);
                    let (re, im) = transform(response.iter().map(|sample| sample[3]), 0, angle);
                    let error = (Complex::new(re as f32, im as f32) * 2.0 - gains[k - 1]).norm_sqr().sqrt();
                    assert!(error < if k == 1 { 0.005 } else { 0.35 }, "harmonic {k} of {period}: {error}");
                }
            }
        }
    }
}
