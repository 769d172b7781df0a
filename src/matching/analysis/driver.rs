//! Whether a sustained note was bowed, or blown or sung.

use super::life::Life;
use super::signal::{Transform, decibels, power, quantile, samples_in, seconds_of};
use super::take::{LEAD_IN, Take};

/// A bow's sawtooth is rich in the octave above this frequency or this harmonic, whichever is higher.
const TREBLE_HERTZ: f32 = 2000.0;
const TREBLE_HARMONIC: f32 = 3.5;

/// That octave's least share of a bowed note's power, in dB.
const RICH: f32 = -21.0;

/// A bow takes at least this long to bring a string up, where a tongue lets the air go at once.
const SLOW_SECONDS: f32 = 0.095;

/// The peaks of a wooden body make each partial stray by at least so many dB: under a vibrato, and from its neighbours.
const SWELLING: f32 = 4.0;
const RAGGED: f32 = 4.4;

pub(super) fn is_bowed(take: &Take) -> bool {
    let samples = &take.samples[LEAD_IN..];
    let life = Life::of(samples, take.hertz);
    let swells = life.beating.is_some_and(|beating| beating > SWELLING);
    let has_body = swells || life.ragged.is_some_and(|ragged| ragged > RAGGED);
    treble(samples, take.hertz) > RICH
        && (has_body && rise(samples) > SLOW_SECONDS || swells && take.vibrato.is_some())
}

fn treble(samples: &[f32], hertz: f32) -> f32 {
    let length = samples.len().min(samples_in(1.5));
    let mut transform = Transform::hann(length, 1);
    let lowest = (TREBLE_HERTZ.max(TREBLE_HARMONIC * hertz) / transform.bin_hertz()) as usize;
    let powers = transform.powers(samples, 0);
    decibels(powers.iter().skip(lowest).take(lowest).sum::<f32>() / powers.iter().sum::<f32>())
}

/// Seconds until the power is half of what the first second mostly reaches. Peaks would count a bow's first scratch.
fn rise(samples: &[f32]) -> f32 {
    let (frame, hop) = (samples_in(0.02), samples_in(0.005));
    let powers: Vec<f32> =
        samples[..samples.len().min(samples_in(1.0))].windows(frame).step_by(hop).map(power).collect();
    let full = quantile(powers.iter().copied(), 0.7);
    seconds_of(frame / 2 + hop * powers.iter().position(|&power| power > 0.5 * full).unwrap_or(0))
}
