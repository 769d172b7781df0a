//! Sounds whose truth is known, as sums of sines. Ouro's engine has no part in them.

// Each test binary uses only some of these.
#![allow(dead_code)]

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};

const RATE: f64 = 48_000.0;

pub fn hertz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// Each mode is a frequency, an amplitude and a T60.
pub fn modes(modes: impl IntoIterator<Item = (f64, f64, f64)>, seconds: f64) -> Vec<f32> {
    let mut sound = vec![0.0; (seconds * RATE) as usize];
    for (hertz, amplitude, t60) in modes.into_iter().filter(|mode| mode.0 < 20_000.0) {
        let (radius, angle) = (1e-3_f64.powf(1.0 / (t60 * RATE)), TAU * hertz / RATE);
        let (mut now, mut next) = (0.0, amplitude * radius * angle.sin());
        for sample in &mut sound {
            *sample += now as f32;
            (now, next) = (next, 2.0 * radius * angle.cos() * next - radius * radius * now);
        }
    }
    sound
}

/// An ideal stiff string, as its bridge feels it.
#[derive(Clone, Copy)]
pub struct Pluck {
    pub key: f64,
    pub stiffness: f64,
    pub position: f64,
    /// The fundamental's.
    pub t60: f64,
    pub gain: f64,
    /// The lowest partial that is heard.
    pub first: u16,
}

impl Pluck {
    pub fn of(key: impl Into<f64>) -> Self {
        Self { key: key.into(), stiffness: 5e-5, position: 0.17, t60: 4.0, gain: 0.2, first: 1 }
    }

    pub fn partial(self, number: u16) -> (f64, f64, f64) {
        let k = f64::from(number);
        let hertz = hertz(self.key) * k * ((1.0 + self.stiffness * k * k) / (1.0 + self.stiffness)).sqrt();
        (hertz, self.gain * (PI * k * self.position).sin() / k, self.t60 / (0.85 + 0.15 * k))
    }

    pub fn sound(self, seconds: f64) -> Vec<f32> {
        modes((self.first..=40).map(|number| self.partial(number)), seconds)
    }
}

/// Modes at `ratios` to a key, each with its amplitude, and the higher ones shorter.
pub fn struck(key: f64, ratios: &[(f64, f64)]) -> Vec<f32> {
    modes(ratios.iter().map(|&(ratio, amplitude)| (ratio * hertz(key), amplitude, 3.0 / ratio.sqrt())), 2.0)
}

/// A sawtooth that swells in, whose key and partials' gains are given for each moment.
pub fn sustained(seconds: f64, key: impl Fn(f64) -> f64, gain: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |index: usize| {
        let time = index as f64 / RATE;
        let pitch = hertz(key(time));
        phase += TAU * pitch / RATE;
        let partials = (1..=16).map(f64::from).map(|k| gain(time, k * pitch) * (k * phase).sin() / k);
        (0.2 * (time / 0.06).min((seconds - time) / 0.03).min(1.0) * partials.sum::<f64>()) as f32
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}

pub fn noise(amplitude: f32, seconds: f64) -> Vec<f32> {
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    (0..(seconds * RATE) as usize).map(|_| amplitude * (2.0 * random.random::<f32>() - 1.0)).collect()
}

pub fn hum(mains: f64, seconds: f64) -> Vec<f32> {
    modes(
        [(1.0, 0.02), (2.0, 0.01), (3.0, 0.012), (5.0, 0.004)].map(|(k, gain)| (k * mains, gain, 1e9)),
        seconds,
    )
}

/// Each sound from its time, in seconds.
pub fn mix(sounds: impl IntoIterator<Item = (f64, Vec<f32>)>) -> Vec<f32> {
    let mut mixed = Vec::new();
    for (time, sound) in sounds {
        let start = (time * RATE) as usize;
        mixed.resize(mixed.len().max(start + sound.len()), 0.0);
        mixed[start..].iter_mut().zip(sound).for_each(|(sum, sample)| *sum += sample);
    }
    mixed
}

pub fn write(path: &std::path::Path, samples: &[f32]) {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE as u32, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}
