//! Signals and measurements for the effects' tests.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::measure;

/// A sine whose `frequency` is in cycles a sample.
pub(crate) fn sine(frequency: f64, amplitude: f64, count: usize) -> Vec<f32> {
    (0..count).map(|time| (amplitude * (TAU * frequency * time as f64).sin()) as f32).collect()
}

/// White noise within `±amplitude`.
pub(crate) fn noise(seed: u64, amplitude: f32, count: usize) -> Vec<f32> {
    let mut source = Pcg32::seed_from_u64(seed);
    (0..count).map(|_| amplitude * (2.0 * source.random::<f32>() - 1.0)).collect()
}

pub(crate) fn impulse(count: usize) -> Vec<f32> {
    (0..count).map(|time| if time == 0 { 1.0 } else { 0.0 }).collect()
}

pub(crate) fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64
}

/// A ratio of powers, in dB.
pub(crate) fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

/// The size of the Fourier transform at `frequency`: an impulse response's gain.
pub(crate) fn transform(samples: &[f32], frequency: f64) -> f64 {
    let (re, im) = measure::transform(samples.iter().copied(), 0, TAU * frequency);
    re.hypot(im)
}

/// The amplitude of a sine that fits `samples` a whole number of times.
pub(crate) fn amplitude(samples: &[f32], frequency: f64) -> f64 {
    2.0 * transform(samples, frequency) / samples.len() as f64
}

/// The largest third difference. A low sine has next to none, and a step or a kink has much.
pub(crate) fn roughness(samples: &[f32]) -> f32 {
    samples.windows(4).map(|x| (x[3] - 3.0 * (x[2] - x[1]) - x[0]).abs()).fold(0.0, f32::max)
}

/// T60 in samples, from the line that best fits −5 to −35 dB of the energy still to come.
pub(crate) fn reverberation_time(response: &[f32]) -> f64 {
    let total = power(response) * response.len() as f64;
    let remaining = response.iter().scan(total, |left, &sample| {
        *left -= f64::from(sample).powi(2);
        Some(decibels(*left / total))
    });
    let levels: Vec<f64> =
        remaining.skip_while(|&level| level > -5.0).take_while(|&level| level > -35.0).collect();
    let count = levels.len() as f64;
    let moment: f64 =
        levels.iter().enumerate().map(|(time, level)| (time as f64 - (count - 1.0) / 2.0) * level).sum();
    -60.0 * count * (count * count - 1.0) / (12.0 * moment)
}

/// The octave around `frequency`, by a second-order band-pass applied twice.
pub(crate) fn octave(samples: &[f32], frequency: f64) -> Vec<f32> {
    let (sine, cosine) = (TAU * frequency).sin_cos();
    let width = sine / 2.0 / 1.4;
    let mut stages = [[0.0; 2]; 2];
    let filtered = samples.iter().map(|&sample| {
        stages.iter_mut().fold(f64::from(sample), |x, [last, older]| {
            let next = (x + 2.0 * cosine * *last - (1.0 - width) * *older) / (1.0 + width);
            let y = width * (next - *older);
            (*last, *older) = (next, *last);
            y
        }) as f32
    });
    filtered.collect()
}
