//! What starts a string: a pick, a burst of noise or a mallet.
//!
//! ```text
//! x = low_pass(low_pass(force − delay(position · period, force)))
//! ```
//!
//! The comb leaves out the partials that have a node at the position, and it sums to zero, so the
//! string gets no DC.

use std::f32::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

/// The level of a stroke of strength 1.
const RMS: f32 = 0.6;

/// White noise between −1 and 1.
pub(crate) fn white(source: &mut Pcg32) -> f32 {
    2.0 * source.random::<f32>() - 1.0
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    /// In samples, as is `burst`.
    pub period: f32,
    /// 0 to 1 along the string.
    pub position: f32,
    /// The low-pass's corner, in cycles a sample.
    pub cutoff: f32,
    /// The strength of each ingredient.
    pub pick: f32,
    pub mallet: f32,
    pub noise: f32,
    /// How long the noise lasts, at least.
    pub burst: f32,
    pub seed: u64,
}

/// One excitation, a sample at a time. It ends soon after one period.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    time: f32,
    end: f32,
    period: f32,
    /// The comb's delay.
    gap: f32,
    pick: f32,
    mallet: f32,
    contact: f32,
    /// The mallet's force gathered into displacement, and the share of it kept each sample.
    gathered: f32,
    kept: f32,
    noise: f32,
    burst: f32,
    /// The same noise twice, the second a gap later.
    sources: [Pcg32; 2],
    last_echo: f32,
    smoothing: f32,
    smoothed: [f32; 2],
}

impl Stroke {
    pub fn new(settings: Settings) -> Self {
        let Settings { period, cutoff, .. } = settings;
        let position = settings.position.min(1.0 - settings.position);
        let smoothing = 1.0 - (-TAU * cutoff).exp();
        // The fundamental keeps its level however soft the stroke is.
        let restored = 1.0 + (1.0 / (period * cutoff)).powi(2);
        let pulse = RMS / (position * (1.0 - position)).max(0.05).sqrt();
        let burst = if settings.noise > 0.0 { period.max(settings.burst) } else { period };
        // White noise has power 1/3; the comb doubles it and the low-passes keep this share.
        let passed = smoothing * (1.0 + (1.0 - smoothing).powi(2)) / (2.0 - smoothing).powi(3);
        let source = Pcg32::seed_from_u64(settings.seed);
        Self {
            time: 0.0,
            end: burst
                + position * period
                + 14.0 / smoothing
                + if settings.mallet > 0.0 { period } else { 1.0 },
            period,
            gap: position * period,
            pick: settings.pick * pulse * restored,
            mallet: settings.mallet * pulse * restored * 1.6,
            contact: (0.7 / cutoff).clamp(1.0, 0.5 * period),
            gathered: 0.0,
            kept: (-2.0 * TAU / period).exp(),
            noise: settings.noise * 0.7 * RMS * (1.5 * period / (burst * passed)).sqrt(),
            burst,
            sources: [source.clone(), source],
            last_echo: 0.0,
            smoothing,
            smoothed: [0.0; 2],
        }
    }

    pub fn is_over(&self) -> bool {
        self.time >= self.end
    }

    #[inline]
    pub fn next_sample(&mut self) -> f32 {
        if self.is_over() {
            return 0.0;
        }
        let mut force = self.pick * self.plucked();
        if self.mallet > 0.0 {
            self.gathered =
                self.kept * self.gathered + self.blow(self.time) - self.blow(self.time - self.gap);
            force += self.mallet * self.gathered;
        }
        if self.noise > 0.0 {
            force += self.noise * self.scraped();
        }
        self.time += 1.0;
        for stage in &mut self.smoothed {
            *stage += self.smoothing * (force - *stage);
            force = *stage;
        }
        force
    }

    /// One period of a plucked string's force on its bridge: a pulse as wide as the gap.
    fn plucked(&self) -> f32 {
        let before = |edge: f32| (edge - self.time).clamp(0.0, 1.0);
        before(self.gap) - self.gap / self.period * before(self.period)
    }

    /// The share of a smooth blow that falls in the sample at `time`.
    fn blow(&self, time: f32) -> f32 {
        let so_far = |time: f32| {
            let u = (time / self.contact).clamp(0.0, 1.0);
            u * u * u * (10.0 + u * (6.0 * u - 15.0))
        };
        so_far(time + 1.0) - so_far(time)
    }

    fn scraped(&mut self) -> f32 {
        let whole_gap = self.gap as u32 as f32;
        let [first, echo] = [(0, self.time), (1, self.time - whole_gap)].map(|(source, time)| {
            if (0.0..self.burst).contains(&time) { white(&mut self.sources[source]) } else { 0.0 }
        });
        let delayed = echo + (self.gap - whole_gap) * (self.last_echo - echo);
        self.last_echo = echo;
        first - delayed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(settings: Settings) -> Vec<f64> {
        let mut stroke = Stroke::new(settings);
        std::iter::from_fn(|| (!stroke.is_over()).then(|| f64::from(stroke.next_sample()))).collect()
    }

    fn harmonic(samples: &[f64], k: f64, period: f64) -> f64 {
        let angle = |n: usize| std::f64::consts::TAU * k * n as f64 / period;
        let sum =
            |wave: fn(f64) -> f64| samples.iter().enumerate().map(|(n, x)| x * wave(angle(n))).sum::<f64>();
        sum(f64::cos).hypot(sum(f64::sin))
    }

    #[test]
    fn every_stroke_has_no_dc_and_misses_the_partial_with_a_node_at_its_position() {
        let plain =
            Settings { period: 400.5, position: 0.2, cutoff: 0.1, burst: 100.0, ..Settings::default() };
        for settings in [
            Settings { pick: 1.0, ..plain },
            Settings { mallet: 1.0, ..plain },
            Settings { noise: 1.0, ..plain },
        ] {
            let samples = samples(settings);
            let level = |k| harmonic(&samples, k, 400.5);
            assert!(level(0.0) < 1e-3 * level(2.0), "{settings:?}");
            assert!(level(5.0) < 1e-2 * level(3.0).max(level(7.0)), "{settings:?}");
        }
    }

    #[test]
    fn a_hard_pick_has_the_plucked_string_spectrum() {
        let samples = samples(Settings {
            period: 800.0,
            position: 0.13,
            cutoff: 2.0,
            pick: 1.0,
            ..Settings::default()
        });
        let law = |k: f64| (k * std::f64::consts::PI * 0.13).sin().abs() / k;
        for k in [2.0, 3.0, 6.0, 11.0] {
            let ratio = harmonic(&samples, k, 800.0) / harmonic(&samples, 1.0, 800.0);
            assert!((ratio / (law(k) / law(1.0)) - 1.0).abs() < 0.01, "partial {k}");
        }
    }
}
