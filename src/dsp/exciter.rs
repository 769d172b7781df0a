//! What starts a string: a pick, a burst of noise or a mallet.
//!
//! ```text
//! x = bite(felt(low_pass(low_pass(force − (1 − contact) · delay(position · period, force)))))
//! ```
//!
//! The comb leaves out the partials that have a node at the position, and it sums to zero, so the
//! string gets no DC.

mod equaliser;
mod noise;

use super::REFERENCE_RATE;
use crate::dsp::portable::Portable;
use std::f32::consts::{PI, TAU};
use std::iter::successors;

pub(crate) use equaliser::{Equaliser, Gains, HARMONICS};
use noise::Burst;
pub(crate) use noise::{Noise, white};

/// The RMS level of a stroke of strength 1.
const RMS: f32 = 0.6;

/// The frequency at which the stroke's low-passes lose the same at every sample rate.
const MATCHED_HERTZ: f32 = 7000.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    /// The string's period, in samples.
    pub period: f32,
    /// Where the string is struck, 0 to 1 along its length.
    pub position: f32,
    /// The low-pass's corner, in cycles a sample.
    pub cutoff: f32,
    /// `cutoff` divided by the corner of the felt, which is two more low-passes; 0 for no felt.
    pub felt: f32,
    /// The fundamental's frequency, divided by the frequency from which the treble is lifted.
    pub bite: f32,
    /// How far the comb's notches are filled, 0 to 1.
    pub contact: f32,
    /// The strengths of the pick, the mallet and the noise.
    pub pick: f32,
    pub mallet: f32,
    pub noise: f32,
    /// The least time that the noise lasts, in samples.
    pub burst: f32,
    /// Where the string is heard. Harmonic `k` soon loses `fading · k²` nepers. Both serve only to estimate
    /// how loud the stroke will be.
    pub pickup: f32,
    pub fading: f32,
    pub seed: u64,
    pub sample_rate: f32,
}

/// The smoothing `s` of the low-pass `y += s·(x − y)` whose power gain is `1/(1 + width·4·sin²(ω/2))`.
fn smoothing_of(width: f32) -> f32 {
    2.0 / (1.0 + (1.0 + 4.0 * width).sqrt())
}

/// The smoothing that takes as much of the treble at this rate as `smoothing` does at the reference rate.
fn matched(smoothing: f32, sample_rate: f32) -> f32 {
    if sample_rate == REFERENCE_RATE {
        return smoothing;
    }
    let sine = |rate: f32| (PI * MATCHED_HERTZ.min(sample_rate / 6.0) / rate).portable_sin();
    smoothing_of((1.0 - smoothing) / smoothing.powi(2) * (sine(REFERENCE_RATE) / sine(sample_rate)).powi(2))
}

/// One excitation, a sample at a time. It ends soon after one period.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    time: f32,
    end: f32,
    period: f32,
    /// The comb's delay, in samples.
    gap: f32,
    pick: f32,
    mallet: f32,
    contact: f32,
    /// The mallet's force, integrated into a displacement. The integrator keeps the share `kept` on each sample.
    gathered: f32,
    kept: f32,
    noise: f32,
    burst: f32,
    /// Two copies of one noise. The second runs `gap` samples later, as the comb's echo.
    sources: [Burst; 2],
    last_echo: f32,
    smoothing: f32,
    smoothed: [f32; 2],
    filled: f32,
    felt_smoothing: f32,
    felted: [f32; 2],
    /// The weights of the force and of its slope.
    bite: [f32; 2],
}

/// `sin(k·π·place)` for k = 1, 2, …, each from the two before it.
fn harmonic_sines(place: f32) -> impl Iterator<Item = f64> {
    let (sine, cosine) = (std::f64::consts::PI * f64::from(place)).sin_cos();
    successors(Some([0.0, sine]), move |&[before, now]| Some([now, 2.0 * cosine * now - before]))
        .map(|pair| pair[1])
}

/// The power that the comb, the low-passes, the string and the pickup leave of each harmonic:
///
/// ```text
/// (sin(k·π·position) · sin(k·π·pickup) · exp(fading·(1 − k²)) / (1 + (k / corner)²))²
/// ```
///
/// A big chord needs thousands of these in one block, so they come from recurrences.
fn harmonic_powers(settings: &Settings, position: f32) -> impl Iterator<Item = f32> {
    let (corner, has_pickup) = (f64::from(settings.period * settings.cutoff), settings.pickup > 0.0);
    let heard =
        harmonic_sines(settings.pickup.max(0.02)).map(move |sine| if has_pickup { sine } else { 1.0 });
    let fall = f64::from(-settings.fading).exp();
    let lasting = successors(Some([1.0, fall * fall * fall]), move |&[share, ratio]| {
        Some([share * ratio, ratio * fall * fall])
    });
    harmonic_sines(position).zip(heard).zip(lasting).zip(1..).map(
        move |(((comb, heard), [lasting, _]), k)| {
            (comb * heard * lasting / (1.0 + (f64::from(k) / corner).powi(2))).powi(2) as f32
        },
    )
}

impl Settings {
    /// Estimates the power that the stroke gives each harmonic, as the pickup hears it, from the fundamental up.
    pub fn powers(self) -> impl Iterator<Item = f32> {
        let corner = self.period * self.cutoff;
        let (felt, echo) = ((corner / self.felt).max(1.0), 1.0 - self.contact);
        let sines = harmonic_sines(self.position).zip(harmonic_sines(self.pickup.max(0.02)));
        sines.zip(1_u16..).map(move |((at_stroke, at_pickup), k)| {
            let (k, low_pass) =
                (f32::from(k), |corner: f32| (1.0 + (f32::from(k) / corner).powi(2)).powi(-2));
            let force = (self.pick / k).powi(2)
                + self.mallet.powi(2) * low_pass(1.7 * corner) / (4.0 + k * k)
                + self.noise.powi(2) / (2.0 * corner);
            let comb = self.contact.powi(2) + 4.0 * echo * (at_stroke as f32).powi(2);
            let heard = if self.pickup > 0.0 { (at_pickup as f32).powi(2) } else { 1.0 };
            force * comb * heard * low_pass(corner) * low_pass(felt) * (1.0 + (self.bite * k).powi(2))
        })
    }
}

impl Stroke {
    pub fn new(settings: Settings) -> Self {
        let Settings { period, cutoff, .. } = settings;
        let position = settings.position.min(1.0 - settings.position);
        let scale = settings.sample_rate / REFERENCE_RATE;
        let own = 1.0 - (-TAU * cutoff * scale).portable_exp();
        let smoothing = matched(own, settings.sample_rate);
        // The fundamental keeps its level however soft the stroke is.
        let restored = 1.0 + (1.0 / (period * cutoff)).powi(2);
        let felt_cutoff = (cutoff / settings.felt).max(1.0 / period);
        // Unlike 1 − exp(−ω), this smoothing keeps the felt's corner in place when it is near the sample rate.
        let felt_smoothing =
            matched(smoothing_of((TAU * felt_cutoff * scale).powi(-2)), settings.sample_rate);
        // The bite's treble lift adds power to the partials that the low-passes leave, so the level is divided by this.
        let lifted = (1.0 + 0.4 * settings.bite.powi(2) * period * cutoff.min(felt_cutoff)).sqrt();
        let level = (1.0 + (1.0 / (period * felt_cutoff)).powi(2)) / lifted;
        let pulse = RMS / (position * (1.0 - position)).max(0.05).sqrt();
        let burst = if settings.noise > 0.0 { period.max(settings.burst) } else { period };
        // White noise has power 1/3; the comb doubles it and the low-passes keep this share.
        let passed = own * (1.0 + (1.0 - own).powi(2)) / (2.0 - own).powi(3);
        let mut source = Burst::new(Noise::new(settings.seed, settings.sample_rate));
        if settings.noise > 0.0 && settings.pick + settings.mallet == 0.0 {
            source.steady(burst, period, harmonic_powers(&settings, position));
        }
        Self {
            time: 0.0,
            end: burst
                + position * period
                + 14.0 / smoothing
                + 14.0 * (1.0 / felt_smoothing - 1.0)
                + if settings.mallet > 0.0 { period } else { 1.0 },
            period,
            gap: position * period,
            pick: settings.pick * pulse * restored,
            // Summing sample by sample gathers more than an integral, by the leak in half a sample.
            mallet: settings.mallet * pulse * restored * 1.6 * (TAU / period * (scale - 1.0)).portable_exp(),
            contact: (0.7 / cutoff).clamp(1.0, 0.5 * period),
            gathered: 0.0,
            kept: (-2.0 * TAU / period).portable_exp(),
            noise: settings.noise * 0.7 * RMS * (1.5 * period / (burst * passed)).sqrt(),
            burst,
            sources: [source.clone(), source],
            last_echo: 0.0,
            smoothing,
            smoothed: [0.0; 2],
            filled: settings.contact,
            felt_smoothing,
            felted: [0.0; 2],
            bite: [level, level * settings.bite * period / TAU],
        }
    }

    pub fn is_over(&self) -> bool {
        self.time >= self.end
    }

    /// Writes the stroke's next samples, and leaves the rest of `samples` alone once it is over.
    #[inline]
    pub fn fill<'a>(&mut self, samples: impl Iterator<Item = &'a mut f32>) {
        // Local copies keep the filters' states in registers.
        let (mut smoothed, mut felted) = (self.smoothed, self.felted);
        for sample in samples {
            if self.is_over() {
                break;
            }
            let mut force = self.next_force();
            for stage in &mut smoothed {
                *stage += self.smoothing * (force - *stage);
                force = *stage;
            }
            let last = felted[1];
            for stage in &mut felted {
                *stage = self.felt_smoothing * force + (1.0 - self.felt_smoothing) * *stage;
                force = *stage;
            }
            *sample = self.bite[0] * force + self.bite[1] * (force - last);
        }
        (self.smoothed, self.felted) = (smoothed, felted);
    }

    #[inline(always)]
    fn next_force(&mut self) -> f32 {
        let is_plucking = self.pick != 0.0 && self.time < self.period.max(self.gap);
        let mut force = if is_plucking { self.pick * self.plucked() } else { 0.0 };
        if self.mallet > 0.0 {
            // A weakened echo no longer cancels the blow's DC. A constant over one period does, and has no partials.
            let echo = self.blow(self.time - self.gap);
            let level = (self.period - self.time).clamp(0.0, 1.0) / self.period;
            self.gathered =
                self.kept * self.gathered + self.blow(self.time) - echo + self.filled * (echo - level);
            force += self.mallet * self.gathered;
        }
        if self.noise > 0.0 {
            force += self.noise * self.scraped();
        }
        self.time += 1.0;
        force
    }

    /// One period of a plucked string's force on its bridge: a pulse as wide as the gap.
    fn plucked(&self) -> f32 {
        let before = |edge: f32| (edge - self.time).clamp(0.0, 1.0);
        let pulse = before(self.gap) - self.gap / self.period * before(self.period);
        // The pulse is a sawtooth less its echo, so the sawtooth alone has every partial.
        let sawtooth = before(self.period) * (0.5 - (self.time + 0.5 * before(self.period)) / self.period);
        pulse + self.filled * (sawtooth - pulse)
    }

    /// The share of a smooth blow that falls in the sample at `time`.
    fn blow(&self, time: f32) -> f32 {
        if !(-1.0..self.contact).contains(&time) {
            return 0.0;
        }
        let so_far = |time: f32| {
            let u = (time / self.contact).clamp(0.0, 1.0);
            u * u * u * (10.0 + u * (6.0 * u - 15.0))
        };
        so_far(time + 1.0) - so_far(time)
    }

    fn scraped(&mut self) -> f32 {
        let whole_gap = self.gap as u32 as f32;
        let [first, echo] = [(0, self.time), (1, self.time - whole_gap)].map(|(source, time)| {
            if (0.0..self.burst).contains(&time) { self.sources[source].next_sample() } else { 0.0 }
        });
        let delayed = echo + (self.gap - whole_gap) * (self.last_echo - echo);
        self.last_echo = echo;
        first - delayed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::transform;

    fn samples(settings: Settings) -> Vec<f64> {
        let mut stroke = Stroke::new(settings);
        let mut samples = vec![0.0; stroke.end.ceil() as usize];
        stroke.fill(samples.iter_mut());
        assert!(stroke.is_over());
        samples.into_iter().map(f64::from).collect()
    }

    fn harmonic(samples: &[f64], k: f64, period: f64) -> f64 {
        let (re, im) = transform(samples.iter().copied(), 0, std::f64::consts::TAU * k / period);
        re.hypot(im)
    }

    #[test]
    fn the_recurrences_give_each_harmonics_power_by_its_formula() {
        for pickup in [0.0, 0.25, 0.41] {
            let settings =
                Settings { period: 512.0, cutoff: 0.125, pickup, fading: 1e-3, ..Settings::default() };
            for (found, k) in harmonic_powers(&settings, 0.13).zip(1..=64) {
                let k = f64::from(k);
                let sine = |place: f32| (k * std::f64::consts::PI * f64::from(place)).sin();
                let heard = if pickup > 0.0 { sine(pickup) } else { 1.0 };
                let size = sine(0.13) * heard * (1e-3 * (1.0 - k * k)).exp() / (1.0 + (k / 64.0).powi(2));
                assert!((f64::from(found).sqrt() - size.abs()).abs() < 1e-6, "harmonic {k}: {found}");
            }
        }
    }

    #[test]
    fn every_stroke_has_no_dc_and_misses_the_partial_with_a_node_at_its_position() {
        let plain = Settings {
            period: 400.5,
            position: 0.2,
            cutoff: 0.1,
            burst: 100.0,
            sample_rate: 48e3,
            ..Settings::default()
        };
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
    fn felt_bite_and_contact_shape_the_partials_as_their_equations_say() {
        let plain =
            Settings { period: 400.5, position: 0.2, cutoff: 0.03, sample_rate: 48e3, ..Settings::default() };
        for plain in [Settings { pick: 1.0, ..plain }, Settings { mallet: 1.0, ..plain }] {
            let shaped = samples(Settings { felt: 0.8, bite: 0.3, contact: 0.25, ..plain });
            let gain = |k: f64| harmonic(&shaped, k, 400.5) / harmonic(&samples(plain), k, 400.5);
            let law = |k: f64| {
                let comb = |echo: f64| {
                    (1.0 + echo * echo - 2.0 * echo * (k * 0.4 * std::f64::consts::PI).cos()).sqrt()
                };
                comb(0.75) / comb(1.0) * (0.3 * k).hypot(1.0) / (1.0 + (k * 0.8 / (400.5 * 0.03)).powi(2))
            };
            for k in [2.0, 4.0, 9.0, 22.0] {
                assert!(
                    (gain(k) / gain(1.0) * law(1.0) / law(k) - 1.0).abs() < 0.03,
                    "partial {k}: {plain:?}"
                );
            }
            assert!(harmonic(&shaped, 0.0, 400.5) < 1e-3 * harmonic(&shaped, 2.0, 400.5));
        }
    }

    #[test]
    fn a_hard_pick_has_the_plucked_string_spectrum() {
        let samples = samples(Settings {
            period: 800.0,
            position: 0.13,
            cutoff: 2.0,
            pick: 1.0,
            sample_rate: 48e3,
            ..Settings::default()
        });
        let law = |k: f64| (k * std::f64::consts::PI * 0.13).sin().abs() / k;
        for k in [2.0, 3.0, 6.0, 11.0] {
            let ratio = harmonic(&samples, k, 800.0) / harmonic(&samples, 1.0, 800.0);
            assert!((ratio / (law(k) / law(1.0)) - 1.0).abs() < 0.01, "partial {k}");
        }
    }
}
