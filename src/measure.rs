//! Pitch, decay and level, measured from samples. Unit and integration tests share this file.

// Each test binary uses only some of these.
#![allow(dead_code)]

use std::f64::consts::{PI, TAU};

pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn cents(measured: f64, wanted: f64) -> f64 {
    1200.0 * (measured / wanted).log2()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub fn peak(samples: &[f32]) -> f64 {
    // `max` would skip a NaN, which must fail any bound.
    samples.iter().map(|&x| if x.is_nan() { f64::INFINITY } else { f64::from(x.abs()) }).fold(0.0, f64::max)
}

pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

/// A window whose skirts fall by 54 dB an octave beyond five bins.
fn window(length: usize) -> Vec<f64> {
    let shape = (0..length).map(|n| (PI * (n as f64 + 0.5) / length as f64).sin().powi(8));
    shape.map(|weight| weight * 128.0 / 35.0 / length as f64).collect()
}

/// `Σ x[n]·exp(−iωn)` as a real and an imaginary part, where the first of `samples` is `x[start]`.
pub fn transform(samples: impl IntoIterator<Item = impl Into<f64>>, start: usize, omega: f64) -> (f64, f64) {
    let (turn, mut now) = (omega.sin_cos(), (omega * start as f64).sin_cos());
    let (mut real, mut imaginary) = (0.0, 0.0);
    for x in samples.into_iter().map(Into::into) {
        real += x * now.1;
        imaginary -= x * now.0;
        now = (now.0 * turn.1 + now.1 * turn.0, now.1 * turn.1 - now.0 * turn.0);
    }
    (real, imaginary)
}

/// Amplitude and phase of the component that turns by `step` a sample, from sample `start` on.
fn component(samples: &[f32], start: usize, window: &[f64], step: f64) -> (f64, f64) {
    let weighted = samples[start..].iter().zip(window).map(|(&x, weight)| f64::from(x) * weight);
    let (real, imaginary) = transform(weighted, start, step);
    (2.0 * real.hypot(imaginary), imaginary.atan2(real))
}

/// The amplitude of the sinusoid at `hertz`, averaged over `samples`.
pub fn level_at(samples: &[f32], rate: u32, hertz: f64) -> f64 {
    component(samples, 0, &window(samples.len()), TAU * hertz / f64::from(rate)).0
}

#[derive(Clone, Copy, Debug)]
pub struct Partial {
    pub hertz: f64,
    pub t60: f64,
    /// At the start of the samples.
    pub level: f64,
}

/// The partial near `near` Hz, whose neighbours are at least `spacing` Hz away.
///
/// Straight lines are fitted to its phase and its level over the first 50 dB of decay.
pub fn partial(samples: &[f32], rate: u32, near: f64, spacing: f64) -> Partial {
    let (rate, period) = (f64::from(rate), f64::from(rate) / spacing);
    let (window, hop) = (window((12.0 * period) as usize), (2.0 * period) as usize);
    assert!(samples.len() >= window.len() + 2 * hop, "too few samples to measure {near} Hz");
    let (mut phases, mut levels): (Vec<f64>, Vec<f64>) = Default::default();
    for start in (0..=samples.len() - window.len()).step_by(hop) {
        let (level, phase) = component(samples, start, &window, TAU * near / rate);
        if levels.len() >= 3 && decibels(level) < levels[0] - 50.0 {
            break;
        }
        let last = phases.last().copied().unwrap_or(phase);
        phases.push(phase - TAU * ((phase - last) / TAU).round());
        levels.push(decibels(level));
    }
    assert!(levels[0] > -140.0, "nothing sounds near {near} Hz");
    let hops = rate / hop as f64;
    let fall = slope(&levels) * hops;
    let level = 10_f64.powf((levels[0] - fall * 6.0 * period / rate) / 20.0);
    Partial { hertz: near + slope(&phases) * hops / TAU, t60: -60.0 / fall, level }
}

fn slope(values: &[f64]) -> f64 {
    let offsets = || (0..values.len()).map(|index| index as f64 - (values.len() - 1) as f64 / 2.0);
    offsets().zip(values).map(|(x, y)| x * y).sum::<f64>() / offsets().map(|x| x * x).sum::<f64>()
}

/// The root mean square of the samples' second difference over their own: it rises with brightness.
pub fn brightness(samples: &[f32]) -> f64 {
    rms(&bends(samples)) / rms(samples)
}

/// The second difference, in which a click stands out from a tone.
pub fn bends(samples: &[f32]) -> Vec<f32> {
    samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect()
}
