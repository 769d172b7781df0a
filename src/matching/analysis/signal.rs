//! Small measures that the whole analysis uses.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::take::RATE;
use crate::dsp::pitch;

pub(super) fn samples_in(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}

pub(super) fn seconds_of(samples: usize) -> f32 {
    samples as f32 / RATE as f32
}

/// Of a power, and never under −200.
pub(in crate::matching) fn decibels(power: f32) -> f32 {
    10.0 * power.max(1e-20).log10()
}

pub(in crate::matching) fn power(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len().max(1) as f32
}

pub(in crate::matching) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

pub(super) fn cents(hertz: f32, from: f32) -> f32 {
    1200.0 * (hertz / from).log2()
}

pub(super) fn hertz_of(key: f32) -> f32 {
    pitch::hertz(key.into()) as f32
}

pub(super) fn key_of(hertz: f32) -> f32 {
    pitch::key(hertz.into()) as f32
}

/// The value that `share` of `values` lie under; 0 if there are none.
pub(super) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32).round() as usize, f32::total_cmp).1
}

/// The first item of the highest score.
pub(super) fn best<T>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> f32) -> Option<T> {
    let scored = items.into_iter().map(|item| (score(&item), item));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, item)| item)
}

/// The weighted least-squares line through `[x, y, weight]`, as its value at 0 and its slope.
pub(super) fn line(points: impl Iterator<Item = [f32; 3]> + Clone) -> (f32, f32) {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points
            .clone()
            .map(|point| point.map(f64::from))
            .map(|[x, y, weight]| weight * term(x, y))
            .sum::<f64>()
    };
    let total = sum(&|_, _| 1.0).max(f64::MIN_POSITIVE);
    let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let spread = sum(&|x, _| (x - mean_x).powi(2));
    let slope = if spread > 1e-12 * total { sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread } else { 0.0 };
    ((mean_y - slope * mean_x) as f32, slope as f32)
}

/// Where the parabola through three evenly spaced values tops, in steps from the middle one.
pub(super) fn summit([left, middle, right]: [f32; 3]) -> f32 {
    let bend = left - 2.0 * middle + right;
    if bend < 0.0 { (0.5 * (left - right) / bend).clamp(-0.5, 0.5) } else { 0.0 }
}

/// Hann's window at `x`, from 0 to 1.
pub(super) fn hann(x: f32) -> f32 {
    (PI * x).sin().powi(2)
}

/// Power spectra of frames of one length, in which a full-scale sine peaks at 1.
pub(in crate::matching) struct Transform {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    bins: Vec<Complex32>,
    powers: Vec<f32>,
}

impl Transform {
    /// Frames are padded to at least `padding` times their length.
    pub fn new(length: usize, padding: usize, shape: fn(f32) -> f32) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward((length * padding).next_power_of_two().max(16));
        let mut window: Vec<f32> = (0..length).map(|at| shape((at as f32 + 0.5) / length as f32)).collect();
        let gain = 2.0 / window.iter().sum::<f32>();
        window.iter_mut().for_each(|weight| *weight *= gain);
        Self { frame: fft.make_input_vec(), bins: fft.make_output_vec(), powers: Vec::new(), fft, window }
    }

    /// Under Hann's window.
    pub fn hann(length: usize, padding: usize) -> Self {
        Self::new(length, padding, hann)
    }

    pub fn bin_hertz(&self) -> f32 {
        RATE as f32 / self.frame.len() as f32
    }

    /// The frame from `start`. There is silence on both sides of `samples`.
    pub fn powers(&mut self, samples: &[f32], start: isize) -> &[f32] {
        self.frame.fill(0.0);
        let windowed = self.frame.iter_mut().zip(&self.window).skip((-start).max(0) as usize);
        for ((slot, weight), sample) in windowed.zip(samples.get(start.max(0) as usize..).unwrap_or_default())
        {
            *slot = weight * sample;
        }
        self.fft.process(&mut self.frame, &mut self.bins).expect("the buffers are the plan's own");
        self.powers.clear();
        self.powers.extend(self.bins.iter().map(Complex32::norm_sqr));
        &self.powers
    }
}
