//! How a note's pitch and loudness move: vibrato, the glides of speech, attack and sustain.

use std::f32::consts::TAU;

use super::signal::{Transform, best, decibels, line, peak, power, quantile, samples_in, seconds_of, summit};
use super::spectrum::Peak;
use super::take::Vibrato;

/// Seconds between points of the pitch curve.
const HOP: f32 = 0.01;

/// Cents between the shifts that are tried, and how many are tried each way.
const STEP: f32 = 10.0;
const STEPS: i32 = 40;

/// Points in a cycle of vibrato, which smoothing over them hides.
const CYCLE: usize = 17;

/// The pitch in cents against the long spectrum's, for as long as the note is loud.
pub(super) struct PitchContour(Vec<f32>);

impl PitchContour {
    /// Slides the pattern of `peaks` along each short spectrum to where it fits best.
    pub fn new(samples: &[f32], hertz: f32, peaks: &[Peak]) -> Self {
        let length = samples_in((4.0 / hertz).clamp(0.03, 0.12));
        let mut transform = Transform::hann(length, 3);
        let (bin_hertz, pattern) = (transform.bin_hertz(), &peaks[..peaks.len().min(8)]);
        let starts = (0..samples.len().saturating_sub(length)).step_by(samples_in(HOP));
        let levels: Vec<f32> = starts.clone().map(|start| power(&samples[start..][..length])).collect();
        let loud = 0.03 * levels.iter().copied().fold(0.0, f32::max);
        let first = levels.iter().position(|&level| level > loud).unwrap_or(0);
        let count = levels[first..].iter().take_while(|&&level| level > loud).count();
        let mut last = 0;
        let shift = |start: usize| {
            let powers = transform.powers(samples, start as isize);
            let fit = |step: i32| -> f32 {
                let scale = (STEP * step as f32 / 1200.0).exp2() / bin_hertz;
                pattern.iter().map(|peak| peak.weight() * amplitude_at(powers, scale * peak.hertz)).sum()
            };
            // A leap must fit much better than staying near, as other peaks may outlast the pattern's.
            let likelihood = |&step: &i32| fit(step) * if (step - last).abs() < 8 { 1.0 } else { 0.5 };
            let top = best(-STEPS..=STEPS, likelihood).unwrap_or(0);
            last = top;
            STEP * (top as f32 + summit([top - 1, top, top + 1].map(fit)))
        };
        Self(starts.skip(first).take(count).map(shift).collect())
    }

    /// How far the pitch travels, vibrato aside, in cents.
    pub fn wander(&self) -> f32 {
        let span = CYCLE.min(self.0.len() / 4).max(1);
        let smooth: Vec<f32> = self.0.windows(span).map(mean).collect();
        quantile(smooth.iter().copied(), 0.9) - quantile(smooth, 0.1)
    }

    pub fn middle(&self) -> f32 {
        mean(&self.0)
    }

    pub fn vibrato(&self) -> Option<Vibrato> {
        // Players keep neither rate nor phase for long, so short stretches are measured apart.
        let stretches: Vec<(f32, f32, f32)> = self.0.windows(4 * CYCLE).step_by(CYCLE).map(swing).collect();
        let median = |part: fn(&(f32, f32, f32)) -> f32| quantile(stretches.iter().map(part), 0.5);
        let (cents, hertz, share) =
            (median(|swing| swing.0), median(|swing| swing.1), median(|swing| swing.2));
        (cents > 3.0 && share > 0.6).then_some(Vibrato { cents, hertz })
    }
}

/// The depth and rate of the strongest sine in `curve`, and its share of the variance.
fn swing(curve: &[f32]) -> (f32, f32, f32) {
    let (start, slope) = line(curve.iter().enumerate().map(|(at, &cents)| [at as f32, cents, 1.0]));
    let level: Vec<f32> =
        curve.iter().enumerate().map(|(at, cents)| cents - start - slope * at as f32).collect();
    let depth = |hertz: f32| {
        let turned =
            level.iter().enumerate().map(|(at, cents)| (cents, (TAU * hertz * HOP * at as f32).sin_cos()));
        let (x, y) =
            turned.fold((0.0, 0.0), |(x, y), (cents, (sin, cos))| (x + cents * cos, y + cents * sin));
        2.0 * f32::hypot(x, y) / level.len() as f32
    };
    let hertz = best((60..=200).map(|step| 0.05 * step as f32), |&hertz| depth(hertz)).unwrap_or(0.0);
    (depth(hertz), hertz, 0.5 * depth(hertz).powi(2) / power(&level).max(1e-6))
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// Between bins, by Catmull and Rom's cubic.
fn amplitude_at(powers: &[f32], bin: f32) -> f32 {
    let Some(&[a, b, c, d]) = powers.get((bin as usize).saturating_sub(1)..).and_then(<[f32]>::first_chunk)
    else {
        return 0.0;
    };
    let ([a, b, c, d], x) = ([a, b, c, d].map(f32::sqrt), bin.fract());
    b + 0.5 * x * (c - a + x * (2.0 * a - 5.0 * b + 4.0 * c - d + x * (3.0 * (b - c) + d - a)))
}

/// Seconds between the points of [`envelope`].
pub(super) const FRAME: f32 = 0.04;

/// The level in dB, frame by frame. A frame holds a whole period of the lowest note.
pub(super) fn envelope(samples: &[f32]) -> Vec<f32> {
    samples.chunks_exact(samples_in(FRAME)).map(|frame| decibels(power(frame))).collect()
}

/// The envelope of the sound once it is tilted up by 6 dB an octave.
pub(super) fn treble_envelope(samples: &[f32]) -> Vec<f32> {
    envelope(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<f32>>())
}

/// Samples until the sound has fallen by 25 dB for good.
pub(super) fn loud_length(samples: &[f32]) -> usize {
    let levels = envelope(samples);
    let top = quantile(levels.iter().copied(), 1.0);
    samples_in(FRAME) * levels.iter().rposition(|&level| level > top - 25.0).map_or(1, |last| last + 1)
}

/// Seconds until the note is within 3 dB of the level that it keeps, or peaks at.
pub(super) fn attack(samples: &[f32], hertz: f32) -> f32 {
    let period = samples_in(1.0 / hertz).max(48);
    let peaks: Vec<f32> = samples.chunks(period).take(samples_in(1.0) / period).map(peak).collect();
    let highest = quantile(peaks.iter().copied(), 1.0);
    let kept = quantile(peaks.iter().copied(), 0.6);
    let full = if kept > 0.5 * highest { kept } else { highest };
    seconds_of(samples.iter().position(|sample| sample.abs() >= 0.7 * full).unwrap_or(0))
}

/// A first frame whose treble is this many dB over all that follows is a stroke.
const STROKE: f32 = 2.5;

/// One whose treble is this many dB under what follows is a breath, which may fall further and still be held.
const SWELL: f32 = 3.0;

/// How a note's level goes on after its start.
#[derive(Clone, Copy, Debug)]
pub(super) struct LevelContour {
    /// How many dB the overtones have lost by the later part of the first 2 s. A bow holds them up,
    /// while even the slowest string or bar loses them.
    pub fall: f32,
    /// Whether it is being bowed or blown.
    pub is_sustained: bool,
    /// The share of its loudness that arrives anew in a tenth of a second, as vowels change.
    pub unrest: f32,
}

impl LevelContour {
    pub fn new(samples: &[f32]) -> Self {
        let samples = &samples[..samples.len().min(samples_in(2.0))];
        let levels = treble_envelope(samples);
        let fall_of = |levels: &[f32]| {
            quantile(levels.iter().take(8).copied(), 0.9)
                - quantile(levels.iter().skip(levels.len() / 3).copied(), 0.5)
        };
        // Hiss may hide the fall of a dull note's overtones, but not that of the note.
        let fall = fall_of(&levels).max(fall_of(&envelope(samples)) - 3.0);
        // A player wavers, while a string that is left alone fades evenly, however slowly.
        let smooth: Vec<f32> = levels.windows(3).map(mean).collect();
        let regained: f32 =
            smooth.iter().zip(smooth.iter().skip(4)).map(|(then, now)| (now - then).max(0.0)).sum();
        let later = quantile(levels.iter().skip(3).copied(), 1.0);
        let swells =
            attack(samples, 50.0) >= 0.1 || levels.first().is_some_and(|&first| first < later - SWELL);
        let holds = fall < 1.3 || regained > 0.5 * fall && fall < if swells { 7.0 } else { 4.5 };
        // A phone's automatic gain holds a pluck up too, but no bow or breath is at its brightest at once.
        let is_sustained = holds && !(levels.len() > 12 && levels[0] > later + STROKE);
        Self { fall, is_sustained, unrest: unrest(&samples[..loud_length(samples).min(samples.len())]) }
    }
}

fn unrest(samples: &[f32]) -> f32 {
    const EDGES: [f32; 9] = [100.0, 400.0, 700.0, 1100.0, 1600.0, 2300.0, 3300.0, 4800.0, 8000.0];
    let length = samples_in(1.5 * FRAME);
    let mut transform = Transform::hann(length, 1);
    let edges = EDGES.map(|hertz| (hertz / transform.bin_hertz()) as usize);
    let loudness = |start: usize| -> Vec<f32> {
        let powers = transform.powers(samples, start as isize);
        edges.windows(2).map(|edge| powers[edge[0]..edge[1]].iter().sum::<f32>().powf(0.3)).collect()
    };
    let frames: Vec<Vec<f32>> =
        (0..samples.len().saturating_sub(length)).step_by(length / 2).map(loudness).collect();
    // A swell raises all bands alike, so it is their balance that is compared.
    let (mut moved, mut whole) = (0.0, f32::MIN_POSITIVE);
    for (then, now) in frames.iter().zip(frames.iter().skip(3)) {
        let (before, after) = (then.iter().sum::<f32>(), now.iter().sum::<f32>());
        let scale = (after / before).max(1.0);
        moved += then.iter().zip(now).map(|(then, now)| (now - scale * then).max(0.0)).sum::<f32>();
        whole += after;
    }
    moved / whole
}
