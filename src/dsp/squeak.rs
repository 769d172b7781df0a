//! A finger that slides along a wound string. It meets the windings at a rate that follows its speed, so the
//! squeak rises and falls in pitch. With `d` for the windings that it crosses in the time `T`:
//!
//! ```text
//! f = (π/2)·(d/T)·sin(π·t/T)
//! y = sin(π·t/T) · Σ sin(k·φ)/k,  k = 1…3,  φ' = 2π·f·(1 + roughness·noise)
//! ```

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use super::exciter::Noise;
use super::portable::Portable;

/// The windings from one fret to the next.
const WINDINGS: f32 = 70.0;

/// How far the finger's speed strays from sample to sample, which widens each harmonic into a band.
const ROUGHNESS: f32 = 1.1;

/// A harmonic fades out between these shares of the sample rate.
const FADE: (f32, f32) = (0.3, 0.4);

pub(crate) struct Squeak {
    time: u32,
    length: u32,
    /// The squeak's phase, in cycles. `fastest` is its frequency halfway through the slide, in cycles a sample.
    phase: f32,
    fastest: f32,
    gain: f32,
    noise: Noise,
}

impl Squeak {
    /// The squeak of a slide over so many `frets`. A longer slide is both faster and louder.
    pub fn new(frets: f32, gain: f32, sample_rate: f32, seed: u64) -> Self {
        let length = (0.04 + 0.03 * frets.sqrt()) * sample_rate;
        Self {
            time: 0,
            length: length as u32,
            phase: 0.0,
            fastest: FRAC_PI_2 * WINDINGS * frets / length,
            gain: gain * frets.min(4.0).sqrt(),
            noise: Noise::new(seed, sample_rate),
        }
    }

    pub fn is_over(&self) -> bool {
        self.time >= self.length
    }

    /// Adds the squeak's next samples to `output`.
    pub fn add(&mut self, output: &mut [f32]) {
        for sample in output.iter_mut().take((self.length - self.time) as usize) {
            let speed = (PI * self.time as f32 / self.length as f32).portable_sin();
            let frequency = self.fastest * speed;
            self.phase = (self.phase + frequency * (1.0 + ROUGHNESS * self.noise.next_sample())).fract();
            let harmonic = |k: f32| {
                ((FADE.1 - k * frequency) / (FADE.1 - FADE.0)).clamp(0.0, 1.0)
                    * (TAU * k * self.phase).portable_sin()
                    / k
            };
            *sample += self.gain * speed * [1.0, 2.0, 3.0].into_iter().map(harmonic).sum::<f32>();
            self.time += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_makes_a_cycle_for_each_winding_that_it_crosses_at_any_rate() {
        for (frets, rate) in [(1.0, 48e3), (3.0, 48e3), (3.0, 96e3)] {
            let (mut squeak, mut samples) = (Squeak::new(frets, 1.0, rate, 1), vec![0.0; 20_000]);
            squeak.add(&mut samples);
            // The wave falls through zero slowly, and leaps up once a cycle.
            let signs: Vec<_> = (0..squeak.length)
                .map(|time| {
                    samples[time as usize] / (PI * time as f32 / squeak.length as f32).sin() / frets.sqrt()
                })
                .filter(|sample| sample.abs() > 0.7)
                .map(|sample| sample > 0.0)
                .collect();
            let cycles = signs.windows(2).filter(|pair| pair == &[false, true]).count() as f32;
            assert!(squeak.is_over() && (cycles / (WINDINGS * frets) - 1.0).abs() < 0.1, "{cycles} cycles");
        }
    }
}
