//! The pitch of one note, and whether it is a string's, a bar's or a bell's.

use super::series::{JUDGED, Series, supported, weighed};
use super::signal::{best, cents};
use super::spectrum::{Peak, Spectrum};

/// The modes that give a bell its strike note, at 1. Tubes and church bells share them.
const BELL: [f32; 4] = [1.21, 2.0, 2.96, 4.07];

/// A church bell's hum, prime and fifth, and a tube's second mode.
const LESSER_BELL_MODES: [f32; 4] = [0.5, 1.0, 1.5, 0.63];

/// How far from a key that the user names its pitch is looked for, in cents.
const NEAR_KEY: f32 = 120.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pitch {
    pub hertz: f32,
    /// The series through the pitch that fits best, whether or not the note is a string's.
    pub series: Series,
    /// From 0 for a bar to 1 for a string; a half is undecided.
    pub harmonicity: f32,
}

impl Pitch {
    /// `peaks` come weightiest first. `stroke` is the spectrum of the first moment, and `near` the
    /// frequency of a key that the user has named.
    pub fn find(peaks: &[Peak], stroke: &Spectrum, near: Option<f32>) -> Option<Self> {
        peaks.first()?;
        let allows = |hertz: f32| near.is_none_or(|near| cents(hertz, near).abs() < NEAR_KEY);
        let string = Series::find(peaks, allows).map(|series| Self {
            hertz: series.hertz(),
            series,
            harmonicity: harmonicity(series, peaks),
        });
        let strike = strike_note(peaks).filter(|&hertz| allows(hertz));
        let is_string = |string: &Self| {
            // A bell's modes could pass for those of a very stiff string with no fundamental.
            let is_plain = string.series.stiffness < 0.003 || has_fundamental(string.series, peaks);
            string.harmonicity
                > if strike.is_none() {
                    0.5
                } else if is_plain {
                    0.75
                } else {
                    1.0
                }
        };
        if let Some(string) = string.filter(is_string) {
            return Some(string);
        }
        let allowed: Vec<Peak> = peaks.iter().copied().filter(|peak| allows(peak.hertz)).collect();
        let hertz = strike.or_else(|| lowest_mode(&allowed, stroke)).or(near)?;
        let series = Series::find(peaks, |other| cents(other, hertz).abs() < 30.0);
        let harmonicity =
            series.filter(|_| strike.is_none()).map_or(0.0, |series| harmonicity(series, peaks));
        Some(Self { hertz, series: series.unwrap_or(Series::through(hertz, 1, 0.0)), harmonicity })
    }
}

fn has_fundamental(series: Series, peaks: &[Peak]) -> bool {
    series.weights(&weighed(peaks))[1] > 0.05 * peaks[0].weight()
}

/// The share of the overtones that lie in unbroken runs of the series.
fn harmonicity(series: Series, peaks: &[Peak]) -> f32 {
    let (supported, strongest) = (supported(&series.weights(&weighed(peaks))), peaks[0].weight());
    let count = supported.iter().filter(|&&weight| weight > 0.1 * strongest).count();
    // Squares, so that many faint peaks of a body or a room do not outvote a few partials.
    let others = peaks.iter().map(|peak| match peak.hertz / series.hertz() {
        ratio if ratio > 1.5 && peak.hertz < series.partial(JUDGED + 1) => peak.weight().powi(2),
        ratio if ratio < 0.9 && peak.prominence > 25.0 => 0.1 * peak.weight().powi(2),
        _ => 0.0,
    });
    let in_series: f32 = supported[2..].iter().map(|weight| weight * weight).sum();
    // Faint overtones may be mere distortion of a bar or a glass. But distortion is exactly harmonic,
    // and the second partial of a piano's top strings is sharp.
    let overtone = peaks.iter().find(|peak| peak.hertz > 1.5 * series.hertz()).map_or(0.0, Peak::weight);
    let is_stretched = |peak: &Peak| {
        (2.012..2.07).contains(&(peak.hertz / series.hertz())) && peak.weight() > 0.5 * overtone
    };
    let is_treble_string = series.hertz() > 1000.0 && peaks.iter().any(is_stretched);
    let (doubt, lean) = ((0.13 * strongest).powi(2), if is_treble_string { 2.0 } else { 0.25 });
    let share = ((in_series + lean * doubt) / (others.sum::<f32>() + doubt)).min(1.0);
    let odd: f32 = supported[3..].iter().step_by(2).sum();
    match count {
        // The fundamental is then some other note, an octave down.
        _ if odd < 0.15 * supported[2] && supported[2] > 2.0 * supported[1] => 0.0,
        _ if has_fundamental(series, peaks) => share,
        // Without its fundamental, a series takes more than a few coincidences to believe in.
        0..4 => 0.0,
        4..8 => share * share,
        _ => share,
    }
}

/// A bell is heard an octave under the first of three modes that lie near 2 : 3 : 4.
fn strike_note(peaks: &[Peak]) -> Option<f32> {
    let strongest = peaks.first()?.weight();
    let clear = || peaks.iter().filter(|peak| peak.weight() > 0.1 * strongest);
    let fitted = clear().filter_map(|nominal| {
        let strike = nominal.hertz / 2.0;
        let mode = |ratio: f32| {
            clear()
                .find(|peak| (peak.hertz / strike / ratio - 1.0).abs() < 0.025 + 0.005 * ratio)
                .map(Peak::weight)
        };
        let weights = BELL.iter().map(|&ratio| mode(ratio)).collect::<Option<Vec<f32>>>()?;
        // These must be most of what lies so low. A glockenspiel's upper modes are spaced alike, but
        // stand over a strong first one.
        let lesser = LESSER_BELL_MODES.iter().filter_map(|&ratio| mode(ratio));
        let explained: f32 = weights.iter().copied().chain(lesser).map(|weight| weight * weight).sum();
        let low = clear().filter(|peak| peak.hertz < 4.4 * strike).map(|peak| peak.weight().powi(2));
        let share = explained / low.sum::<f32>();
        (share > 0.7 && weights[1..].iter().sum::<f32>() > 0.8 * strongest).then_some((strike, share))
    });
    best(fitted, |&(_, share)| share).map(|(strike, _)| strike)
}

/// A bar's note is its first mode, which may be weaker than the next, over an octave higher. Peaks
/// that are nearer than that are other bars ringing in sympathy, which may last longer but start weaker.
fn lowest_mode(peaks: &[Peak], stroke: &Spectrum) -> Option<f32> {
    let strongest = peaks.first()?;
    let is_rival = |peak: &&Peak| {
        peak.weight() > 0.6 * strongest.weight() && cents(peak.hertz, strongest.hertz).abs() < 1000.0
    };
    let mut mode = best(peaks.iter().filter(is_rival), |peak| stroke.level_near(peak.hertz, 0.0))?;
    // A kettledrum's note is the first of three modes near 2 : 3 : 4, and the second is often the strongest.
    let beside = |ratio: f32| {
        let is_there = |peak: &&Peak| cents(peak.hertz, ratio * mode.hertz).abs() < 40.0;
        peaks.iter().find(is_there).filter(|peak| peak.weight() > 0.4 * strongest.weight())
    };
    if let (Some(principal), Some(_)) = (beside(2.0 / 3.0), beside(4.0 / 3.0)) {
        return Some(principal.hertz);
    }
    while let Some(lower) = peaks.iter().find(|peak| {
        let is_clear = peak.weight() > 0.3 * strongest.weight() && peak.prominence > 22.0;
        is_clear && (2.1..14.0).contains(&(mode.hertz / peak.hertz))
    }) {
        mode = lower;
    }
    Some(mode.hertz)
}
