//! Telling several notes at once from one.

use super::pitch::Pitch;
use super::series::{JUDGED, Series, supported, weighed};
use super::signal::{cents, key_of};
use super::spectrum::Peak;

/// The pitches of some of the notes, if `peaks` are a chord's.
pub(super) fn notes(peaks: &[Peak], pitch: &Pitch) -> Option<Vec<f32>> {
    let mut notes = over_a_false_root(peaks, pitch)
        .or_else(|| two_strings(peaks, pitch))
        .or_else(|| three_bars(peaks, pitch))?;
    notes.sort_by(f32::total_cmp);
    Some(notes)
}

/// A triad passes for partials 4, 5 and 6 of a root that is not there. But then only their multiples
/// sound, and not the 7th, 11th and 13th, as they would on a string that lacks its fundamental.
fn over_a_false_root(peaks: &[Peak], pitch: &Pitch) -> Option<Vec<f32>> {
    let weights = pitch.series.weights(&weighed(peaks));
    let strongest = weights.iter().copied().fold(0.0, f32::max);
    if pitch.harmonicity < 0.5 || weights[1] > 0.2 * strongest {
        return None;
    }
    let mut roots: Vec<usize> = Vec::new();
    let is_over = |roots: &[usize], k: usize| roots.iter().any(|&root| k.is_multiple_of(root));
    for k in (2..=JUDGED).filter(|&k| weights[k] > 0.3 * strongest) {
        if !is_over(&roots, k) && roots.first().is_none_or(|&first| k <= 4 * first) {
            roots.push(k);
        }
    }
    // Each stray partial against the neighbours that the notes would account for.
    let (mut strays, mut neighbours) = (0.0, 0.0);
    for k in (*roots.first()?..JUDGED).filter(|&k| !is_over(&roots, k)) {
        strays += weights[k];
        neighbours += 0.5 * (weights[k - 1] + weights[k + 1]);
    }
    let is_chord =
        (2..=4).contains(&roots.len()) && strays < 0.2 * neighbours && neighbours > 0.6 * strongest;
    is_chord.then(|| roots.iter().map(|&k| pitch.series.partial(k)).collect())
}

/// Whether what one series leaves over is another, of like strength.
fn two_strings(peaks: &[Peak], pitch: &Pitch) -> Option<Vec<f32>> {
    let strongest = peaks.first()?.weight();
    let string = |peaks: &[Peak]| {
        let has_fundamental = |hertz: f32| {
            peaks.iter().any(|peak| cents(peak.hertz, hertz).abs() < 30.0 && peak.weight() > 0.35 * strongest)
        };
        let series = Series::find(peaks, has_fundamental)?;
        let weights = supported(&series.weights(&weighed(peaks)));
        let count = weights[1..=6].iter().filter(|&&weight| weight > 0.12 * strongest).count();
        (count >= 3).then_some((series, weights.iter().sum::<f32>()))
    };
    let weights = supported(&pitch.series.weights(&weighed(peaks)));
    let is_string = pitch.harmonicity > 0.5 && weights[1] > 0.2 * strongest;
    let (first, weight) = if is_string { (pitch.series, weights.iter().sum()) } else { string(peaks)? };
    let rest: Vec<Peak> = peaks.iter().copied().filter(|peak| first.place(peak.hertz).is_none()).collect();
    let (second, other_weight) = string(&rest)?;
    let is_apart = cents(second.hertz(), first.hertz()).abs() > 70.0;
    // Any string's third and fifth partials start series of their own.
    let is_partial = |series: Series| pitch.series.place(series.hertz()).is_some();
    let is_one_string = pitch.harmonicity > 0.5 && is_partial(first) && is_partial(second);
    (is_apart && !is_one_string && other_weight > 0.2 * weight).then(|| vec![first.hertz(), second.hertz()])
}

/// Three nearly pure tones of like strength, on the keys of a scale and close together.
fn three_bars(peaks: &[Peak], pitch: &Pitch) -> Option<Vec<f32>> {
    let strongest = peaks.first()?;
    let is_note = |peak: &&Peak| {
        let semitones = key_of(peak.hertz) - key_of(strongest.hertz);
        let is_on_a_key = (semitones - semitones.round()).abs() < 0.12 && semitones.abs() < 11.5;
        is_on_a_key && peak.weight() > 0.6 * strongest.weight() && peak.prominence > 25.0
    };
    let notes: Vec<f32> = peaks.iter().filter(is_note).map(|peak| peak.hertz).collect();
    let lowest = notes.iter().copied().fold(f32::MAX, f32::min);
    let has_more_below =
        peaks.iter().any(|peak| peak.hertz < 0.97 * lowest && peak.weight() > 0.3 * strongest.weight());
    let is_string = pitch.harmonicity > 0.5
        && peaks.iter().filter(|peak| peak.weight() > 0.2 * strongest.weight()).count() > 2 * notes.len();
    (notes.len() >= 3 && !has_more_below && !is_string).then_some(notes)
}
