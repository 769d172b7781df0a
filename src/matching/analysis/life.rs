//! What sets a real note apart from the average of all notes: its beats, its ragged partials and its wander.

use std::f32::consts::{LN_2, TAU};

use nalgebra::{Complex, DMatrix, DVector, DVectorView};

use super::signal::{Transform, best, decibels, hann, quantile, samples_in};
use super::take::RATE;

/// Partials are followed between these seconds from the onset, and found in the first part of that time.
const FOLLOWED: [f32; 2] = [0.08, 2.0];
const FOUND_BY: f32 = 0.7;

/// Seconds between the points of a partial's track, and the points that a track must have.
const HOP: f32 = 0.01;
const FEWEST_POINTS: usize = 30;

/// The points in a cycle of vibrato, and those that a note must have for its wander to be measured.
const CYCLE: usize = 17;
const LASTING: usize = 100;

/// What lies this many dB under the strongest partial, or less than this many over its surroundings, may be noise.
const FAINT: f32 = 45.0;
const CLEAR: f32 = 20.0;

const MOST_PARTIALS: usize = 20;
const HIGHEST_HERTZ: f32 = 10_000.0;

/// A figure is missing if the note has too few partials for it, or is too short.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Life {
    /// The RMS dB by which a typical partial strays from a smooth decay.
    pub beating: Option<f32>,
    /// The mean dB between a partial and the middle of its two neighbours.
    pub ragged: Option<f32>,
    /// The RMS cents by which the pitch strays from a line and one steady vibrato.
    pub wander: Option<f32>,
    /// The RMS dB by which the whole note strays from a smooth course, more slowly than a vibrato.
    pub waver: Option<f32>,
}

struct Harmonic {
    number: usize,
    hertz: f32,
    level: f32,
}

impl Life {
    /// Of a note with about this fundamental, whose `samples` start at its onset.
    pub fn of(samples: &[f32], hertz: f32) -> Self {
        let [start, end] = FOLLOWED.map(|seconds| samples_in(seconds).min(samples.len()));
        let samples = &samples[start..end];
        if samples.len() < FEWEST_POINTS * samples_in(HOP) {
            return Self::default();
        }
        let harmonics = harmonics(&samples[..samples.len().min(samples_in(FOUND_BY) - start)], hertz);
        let trios = harmonics.windows(3).filter(|trio| trio[2].number == trio[0].number + 2);
        let bends: Vec<f32> =
            trios.map(|trio| (trio[1].level - 0.5 * (trio[0].level + trio[2].level)).abs()).collect();

        let length = samples_in((4.0 / hertz).max(0.02));
        let mut tracks: Vec<_> =
            harmonics.iter().map(|one| (one.hertz, track(samples, one.hertz, length))).collect();
        let strongest = quantile(tracks.iter().flat_map(|track| &track.1).map(Complex::norm_sqr), 1.0);
        let floor = strongest * 10_f32.powf(-0.1 * FAINT);
        for (_, track) in &mut tracks {
            track.truncate(track.iter().rposition(|point| point.norm_sqr() > floor).unwrap_or(0));
        }
        tracks.retain(|(_, track)| track.len() >= FEWEST_POINTS);
        let beating = tracks.iter().map(|(_, track)| {
            stray(
                &track.iter().map(|point| decibels(point.norm_sqr() + 0.1 * floor)).collect::<Vec<_>>(),
                2,
                0.0,
            )
        });
        let beating = median(beating);
        tracks.retain(|(_, track)| track.len() >= LASTING);
        let ragged = (bends.len() >= 3).then(|| mean(&bends));
        Self { beating, ragged, wander: wander(&tracks), waver: waver(&tracks) }
    }

    /// The median of each figure, as single notes differ widely.
    pub fn typical(notes: &[Self]) -> Self {
        let of = |figure: fn(&Self) -> Option<f32>| median(notes.iter().filter_map(figure));
        Self {
            beating: of(|note| note.beating),
            ragged: of(|note| note.ragged),
            wander: of(|note| note.wander),
            waver: of(|note| note.waver),
        }
    }
}

fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let values: Vec<f32> = values.collect();
    // These two shares pick the middle pair of an even count.
    (!values.is_empty()).then(|| mean(&[0.499, 0.501].map(|share| quantile(values.iter().copied(), share))))
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

/// The lowest harmonics that stand clear. Each is looked for a step above the last, which follows a stiff string.
fn harmonics(samples: &[f32], hertz: f32) -> Vec<Harmonic> {
    let mut transform = Transform::new(samples.len(), 1, |x| hann(x).powi(2));
    let (bin_hertz, mut last, mut found) = (transform.bin_hertz(), 0.0, Vec::new());
    let powers = transform.powers(samples, 0);
    let bins =
        |low: f32, high: f32| (low / bin_hertz) as usize..((high / bin_hertz) as usize + 1).min(powers.len());
    for number in 1..=(HIGHEST_HERTZ / hertz) as usize {
        let Some(top) = best(bins(last + 0.75 * hertz, last + 1.3 * hertz), |&bin| powers[bin]) else {
            break;
        };
        let peak = top as f32 * bin_hertz;
        let around = &powers[bins(peak - 0.5 * hertz, peak + 0.5 * hertz)];
        if decibels(powers[top]) > decibels(quantile(around.iter().copied(), 0.5)) + CLEAR {
            found.push(Harmonic { number, hertz: peak, level: decibels(around.iter().sum()) });
            last = peak;
        } else {
            last += hertz;
        }
    }
    let strongest = quantile(found.iter().map(|harmonic| harmonic.level), 1.0);
    found.into_iter().filter(|harmonic| harmonic.level > strongest - FAINT).take(MOST_PARTIALS).collect()
}

/// The amplitude and phase at `hertz` in frames of `length`, a hop apart. A steady sine keeps its phase.
fn track(samples: &[f32], hertz: f32, length: usize) -> Vec<Complex<f32>> {
    let turned =
        |at: usize| Complex::cis(-TAU * (f64::from(hertz) / f64::from(RATE) * at as f64).fract() as f32);
    let kernel = DVector::from_fn(length, |at, _| turned(at) * hann((at as f32 + 0.5) / length as f32));
    let (re, im) = (kernel.map(|turn| turn.re), kernel.map(|turn| turn.im));
    let measure = |(start, frame): (usize, &[f32])| {
        let frame = DVectorView::from_slice(frame, length);
        Complex::new(re.dot(&frame), im.dot(&frame)) * turned(start)
    };
    samples.windows(length).enumerate().step_by(samples_in(HOP)).map(measure).collect()
}

/// The RMS of what neither a polynomial of this `degree` nor a sine at `hertz` accounts for.
fn stray(values: &[f32], degree: usize, hertz: f32) -> f32 {
    let shapes = DMatrix::from_fn(values.len(), degree + if hertz > 0.0 { 3 } else { 1 }, |point, shape| {
        let angle = f64::from(TAU * hertz * HOP) * point as f64;
        match shape.checked_sub(degree + 1) {
            None => (point as f64 / values.len() as f64).powi(shape as i32),
            Some(part) => [angle.sin(), angle.cos()][part],
        }
    });
    let (basis, values) =
        (shapes.qr().q(), DVector::from_iterator(values.len(), values.iter().map(|&x| f64::from(x))));
    ((&values - &basis * basis.tr_mul(&values)).norm_squared() / values.len() as f64).sqrt() as f32
}

type Track = (f32, Vec<Complex<f32>>);

/// Of the pitch that the lowest partials agree on, once a vibrato has had a third of the note to begin.
fn wander(tracks: &[Track]) -> Option<f32> {
    let tracks = tracks.get(..tracks.len().clamp(3, 8))?;
    let curves = tracks.iter().map(|(hertz, track)| {
        let cents =
            |pair: &[Complex<f32>]| (pair[1] * pair[0].conj()).arg() * 1200.0 / (LN_2 * TAU * HOP * hertz);
        let curve: Vec<f32> = track.windows(2).map(cents).collect();
        let middle = quantile(curve.iter().copied(), 0.5);
        curve.into_iter().map(|cents| cents - middle).collect::<Vec<_>>()
    });
    let curves: Vec<_> = curves.collect();
    let length = quantile(curves.iter().map(|curve| curve.len() as f32), 0.4) as usize;
    let agreed = (length / 3..length)
        .filter_map(|at| median(curves.iter().filter_map(|curve| curve.get(at).copied())));
    let smooth: Vec<f32> = agreed.collect::<Vec<_>>().windows(4).map(mean).collect();
    (80..160).map(|step| stray(&smooth, 1, 0.05 * step as f32)).reduce(f32::min)
}

fn waver(tracks: &[Track]) -> Option<f32> {
    let length = tracks.iter().map(|(_, track)| track.len()).max()?;
    let power = |at: usize| tracks.iter().filter_map(|(_, track)| track.get(at)).map(Complex::norm_sqr).sum();
    let powers: Vec<f32> = (length / 4..length).map(power).collect();
    Some(stray(&powers.windows(CYCLE).map(|cycle| decibels(mean(cycle))).collect::<Vec<_>>(), 1, 0.0))
}
