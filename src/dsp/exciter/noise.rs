//! Noise that is the same sound at every sample rate, and bursts of it that are equally loud.

use std::f32::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::dsp::REFERENCE_RATE;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{LANES, Lanes, times};

/// The most that a burst is turned up or down: 4 dB. If it needs more, its lowest `MENDED` harmonics are
/// corrected first.
const MOST_GAIN: f32 = 1.6;
const MENDED: usize = 4;

/// White noise between −1 and 1.
#[inline]
pub(crate) fn white(source: &mut Pcg32) -> f32 {
    2.0 * source.random::<f32>() - 1.0
}

/// White noise at [`REFERENCE_RATE`], read through a Catmull-Rom spline.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    source: Pcg32,
    points: [f32; 4],
    /// How far the next sample lies past the second point, and how far apart samples are.
    place: f32,
    step: f32,
    gain: f32,
}

impl Noise {
    pub fn new(seed: u64, sample_rate: f32) -> Self {
        let mut source = Pcg32::seed_from_u64(seed);
        let points = [0.0, white(&mut source), white(&mut source), white(&mut source)];
        // At a lower rate all the power folds into a narrower band.
        let gain = (sample_rate / REFERENCE_RATE).min(1.0).sqrt();
        Self { source, points, place: 0.0, step: REFERENCE_RATE / sample_rate, gain }
    }

    #[inline]
    pub fn next_sample(&mut self) -> f32 {
        let ([a, b, c, d], t) = (self.points, self.place);
        if self.step == 1.0 {
            // At the reference rate every sample falls on a point of the spline.
            self.points = [b, c, d, white(&mut self.source)];
            return b;
        }
        let curve = c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a));
        self.place += self.step;
        while self.place >= 1.0 {
            let [_, b, c, d] = self.points;
            (self.points, self.place) = ([b, c, d, white(&mut self.source)], self.place - 1.0);
        }
        self.gain * (b + 0.5 * t * curve)
    }
}

/// A point on the complex plane.
type Phasor = [f32; 2];

/// `Σ x[n] · conj(turn)ⁿ` over `count` samples of noise, for each lane's complex `turn`.
fn spectrum(mut noise: Noise, count: usize, turn: [Lanes; 2]) -> [Lanes; 2] {
    const RUN: usize = 16;
    let one = [Lanes::splat(1.0), Lanes::ZERO];
    // With a table of powers, the phase is turned once a run and not once a sample.
    let (back, mut powers) = ([turn[0], turn[1] * -1.0], [one; RUN + 1]);
    for index in 0..RUN {
        powers[index + 1] = times(powers[index], back);
    }
    let (mut phase, mut sum) = (one, [Lanes::ZERO; 2]);
    for start in (0..count).step_by(RUN) {
        let mut samples = [0.0; RUN];
        samples.iter_mut().take(count - start).for_each(|sample| *sample = noise.next_sample());
        let run = [0, 1].map(|part| {
            powers.iter().zip(samples).fold(Lanes::ZERO, |run, (power, sample)| run + power[part] * sample)
        });
        let [re, im] = times(run, phase);
        (phase, sum) = (times(phase, powers[RUN]), [sum[0] + re, sum[1] + im]);
    }
    sum
}

/// Noise for one stroke.
#[derive(Clone, Debug)]
pub(super) struct Burst {
    noise: Noise,
    gain: f32,
    /// Sinusoids on the lowest harmonics, and the turn that each makes in a sample.
    tones: Option<[(Phasor, Phasor); MENDED]>,
}

impl Burst {
    pub fn new(noise: Noise) -> Self {
        Self { noise, gain: 1.0, tones: None }
    }

    /// Evens out how loud `length` samples of this burst leave a string of this `period`.
    ///
    /// A string keeps only what the burst has at its harmonics, and each of those is a matter of chance. The
    /// burst is scaled to its expected power, in which each harmonic counts by its entry in `weights`. If
    /// that takes too much gain, sinusoids first bring the lowest harmonics to their expected level.
    pub fn steady(&mut self, length: f32, period: f32, weights: impl Iterator<Item = f32>) {
        let harmonics = Lanes::from_fn(|lane| (lane + 1) as f32);
        let angles = harmonics * (TAU / period);
        let (turn_re, turn_im) = (angles.each(f32::portable_cos), angles.each(f32::portable_sin));
        let count = length.ceil();
        let sum = spectrum(self.noise.clone(), count as usize, [turn_re, turn_im]);
        // Uniform noise has power 1/3, and each point of it lasts 1/step samples.
        let mean = (count / (3.0 * self.noise.step)).sqrt();
        let mut sizes = sum[0].zip(sum[1], f32::portable_hypot).each(|size| (size / mean).max(1e-6));
        let mut weights = weights.take(((0.5 * period) as usize).min(4 * LANES));
        // Only the lowest harmonics are measured. The many above them add up to nearly their expected power.
        let measured = Lanes::from_fn(|_| weights.next().unwrap_or(0.0));
        let above = 1e-12 + weights.sum::<f32>();
        let power = |powers: Lanes| above + powers.iter().sum::<f32>();
        let gain = |&sizes: &Lanes| f32::sqrt(power(measured) / power(measured * sizes * sizes));
        if !(1.0 / MOST_GAIN..=MOST_GAIN).contains(&gain(&sizes)) {
            self.tones = Some(std::array::from_fn(|k| {
                let wanted = if angles[k] < PI { 1.0 } else { sizes[k] };
                let share = (wanted / std::mem::replace(&mut sizes[k], wanted) - 1.0) * 2.0 / count;
                ([sum[0][k] * share, sum[1][k] * share], [turn_re[k], turn_im[k]])
            }));
        }
        self.gain = gain(&sizes);
    }

    #[inline]
    pub fn next_sample(&mut self) -> f32 {
        let mut sample = self.noise.next_sample();
        for (tone, [cosine, sine]) in self.tones.iter_mut().flatten() {
            sample += tone[0];
            *tone = [tone[0] * *cosine - tone[1] * *sine, tone[0] * *sine + tone[1] * *cosine];
        }
        self.gain * sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::transform;

    #[test]
    fn the_spectrum_is_the_fourier_sum_at_any_length() {
        let angles = Lanes::from_fn(|lane| 0.03 * (lane + 1) as f32);
        let turn = [angles.each(f32::portable_cos), angles.each(f32::portable_sin)];
        for count in [1, 16, 17, 250] {
            let found = spectrum(Noise::new(7, 44_100.0), count, turn);
            for (lane, &angle) in angles.iter().enumerate() {
                let mut noise = Noise::new(7, 44_100.0);
                let (re, im) = transform((0..count).map(|_| noise.next_sample()), 0, angle.into());
                let error = (f64::from(found[0][lane]) - re).hypot(f64::from(found[1][lane]) - im);
                assert!(error < 1e-3, "{error} at {angle} over {count}");
            }
        }
    }
}
