//! The sounds of an instrument that do not follow the pitch: thumps, rattles and hiss.
//!
//! ```text
//! y = low_pass(low_pass(thump · impact + (rattle · kept^t + hiss) · noise))
//! ```

use std::f32::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::exciter::Noise;
use super::{REFERENCE_RATE, SIXTY_DB};
use crate::dsp::portable::Portable;

/// The impact is an impulse spread by all-passes with these delays, in seconds, and this gain. Its
/// spectrum is flat, so unlike a burst of noise it has the same weight in the bass every time.
const SPREAD: [f32; 4] = [0.000_31, 0.000_73, 0.001_27, 0.002_11];
const SPREAD_GAIN: f32 = 0.55;
const IMPACT_SECONDS: f32 = 0.035;

/// Each knock scales the impact's delays by one of these, and takes a random sign. Equal impacts would add up
/// to a spike in a chord.
const SCALES: [f32; 6] = [0.72, 0.81, 0.9, 1.0, 1.11, 1.23];

/// A rattle has ended when it is this far down: 54 dB.
const FAINT: f32 = 2e-3;

/// Noise is read from a table of `NOISE_SECONDS`, in pieces of `PIECE_SECONDS` that start at random places.
const NOISE_SECONDS: f32 = 0.7;
const PIECE_SECONDS: f32 = 0.05;

/// The impacts and the noise that all knocks share.
pub(crate) struct Waves {
    /// At the reference rate, each impact has unit energy and the noise has unit power.
    impacts: [Box<[f32]>; SCALES.len()],
    noise: Box<[f32]>,
    piece: usize,
}

impl Waves {
    pub fn new(sample_rate: f32) -> Self {
        let mut source = Noise::new(0, sample_rate);
        let noise = (0..(NOISE_SECONDS * sample_rate) as usize)
            .map(|_| 3_f32.sqrt() * source.next_sample())
            .collect();
        let piece = (PIECE_SECONDS * sample_rate).round() as usize;
        let impacts = SCALES.map(|scale| {
            let mut impact = impact(sample_rate, scale);
            // A piece of silence follows the impact, and a knock that outlasts the impact reads that again and again.
            impact.resize(2 * piece, 0.0);
            impact.into()
        });
        Self { impacts, noise, piece }
    }
}

fn impact(sample_rate: f32, scale: f32) -> Vec<f32> {
    let mut samples = vec![0.0; (IMPACT_SECONDS * sample_rate) as usize];
    samples[0] = sample_rate / REFERENCE_RATE;
    for seconds in SPREAD {
        let (delay, input) = (((scale * seconds * sample_rate).round() as usize).max(1), samples.clone());
        for time in 0..samples.len() {
            let echo = time.checked_sub(delay).map_or(0.0, |then| input[then] + SPREAD_GAIN * samples[then]);
            samples[time] = echo - SPREAD_GAIN * input[time];
        }
    }
    samples
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// The root of the energy of thump and rattle together, before the low-pass.
    pub level: f32,
    /// The rattle's share of `level`, 0 to 1. `seconds` is the rattle's T60.
    pub rattle: f32,
    pub seconds: f32,
    /// The low-pass's corner.
    pub hertz: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Knock {
    impact: usize,
    /// The knock's place in the impact. `place` is its place in the noise, of whose piece `left` samples remain.
    time: usize,
    place: usize,
    left: usize,
    places: Pcg32,
    thump: f32,
    rattle: f32,
    faint: f32,
    kept: f32,
    pole: f32,
    /// The last input, and the last output of each low-pass.
    last: [f32; 3],
}

impl Knock {
    pub fn new(settings: Settings, sample_rate: f32, seed: u64) -> Self {
        let Settings { level, rattle: share, seconds, hertz } = settings;
        let rattle = level * share * (2.0 * SIXTY_DB / (seconds * REFERENCE_RATE)).sqrt();
        let corner = (0.5 * TAU * hertz / sample_rate).min(1.5).portable_tan();
        let mut places = Pcg32::seed_from_u64(seed);
        let sign = if places.random() { 1.0 } else { -1.0 };
        Self {
            impact: places.random_range(0..SCALES.len()),
            time: 0,
            place: 0,
            left: 0,
            places,
            thump: sign * level * (1.0 - share * share).sqrt(),
            rattle,
            faint: rattle * FAINT,
            kept: (-SIXTY_DB / (seconds * sample_rate)).portable_exp(),
            pole: (1.0 - corner) / (1.0 + corner),
            last: [0.0; 3],
        }
    }

    /// Whether thump and rattle are over. Ask only on the control grid, so that the block size changes no sample.
    pub fn is_over(&self, waves: &Waves) -> bool {
        self.time >= waves.piece && self.rattle <= self.faint
    }

    /// About the RMS level of its rattle after the low-pass, once the thump is over.
    pub fn tail_level(&self, waves: &Waves) -> Option<f32> {
        (self.time >= waves.piece).then(|| self.rattle * (0.25 * (1.0 - self.pole)).sqrt())
    }

    /// Adds the knock's next samples to `output`, with noise of RMS `hiss`, all times `gain`.
    pub fn add(&mut self, waves: &Waves, hiss: f32, gain: f32, mut output: &mut [f32]) {
        let (pole, through) = (self.pole, 0.5 * (1.0 - self.pole));
        while !output.is_empty() {
            if self.left == 0 {
                self.place =
                    (self.places.random::<f32>() * (waves.noise.len() - waves.piece) as f32) as usize;
                (self.time, self.left) = (self.time.min(waves.piece), waves.piece);
            }
            let (piece, rest) = output.split_at_mut(self.left.min(output.len()));
            let (mut rattle, [mut input, mut first, mut second]) = (self.rattle, self.last);
            for ((sample, impact), noise) in
                piece.iter_mut().zip(&waves.impacts[self.impact][self.time..]).zip(&waves.noise[self.place..])
            {
                let force = self.thump * impact + (rattle + hiss) * noise;
                let smoothed = pole * first + through * (force + input);
                second = pole * second + through * (smoothed + first);
                (input, first, rattle) = (force, smoothed, rattle * self.kept);
                *sample += gain * second;
            }
            (self.rattle, self.last) = (rattle, [input, first, second]);
            (self.time, self.place, self.left) =
                (self.time + piece.len(), self.place + piece.len(), self.left - piece.len());
            output = rest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::transform;

    fn samples(settings: Settings, rate: f32) -> Vec<f32> {
        let mut samples = vec![0.0; rate as usize / 2];
        Knock::new(settings, rate, 1).add(&Waves::new(rate), 0.0, 1.0, &mut samples);
        samples
    }

    #[test]
    fn a_thump_has_the_spectrum_of_its_low_pass_at_any_rate() {
        for rate in [44.1e3, 192e3] {
            let thump = samples(Settings { level: 2.0, rattle: 0.0, seconds: 0.1, hertz: 800.0 }, rate);
            for hertz in [40.0, 333.0, 800.0, 2500.0] {
                let found = transform(&thump, f64::from(hertz / rate)) * f64::from(REFERENCE_RATE / rate);
                let wanted = 2.0 / (1.0 + f64::from(hertz / 800.0).powi(2));
                assert!((found / wanted - 1.0).abs() < 0.04, "{found} at {hertz} Hz, not {wanted}");
            }
        }
    }

    #[test]
    fn a_rattle_has_the_energy_of_the_thump_that_it_replaces() {
        for rate in [44.1e3, 192e3] {
            let [thump, rattle] = [0.0, 1.0].map(|rattle| {
                crate::measure::rms(&samples(
                    Settings { level: 1.0, rattle, seconds: 0.4, hertz: 6000.0 },
                    rate,
                ))
            });
            assert!((rattle / thump - 1.0).abs() < 0.1, "{rattle} against {thump}");
        }
    }
}
