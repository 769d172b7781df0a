//! Cutting a recording into sounds, each free of hum and of the note before it.

use realfft::RealFftPlanner;

use super::contour::{FRAME, envelope};
use super::signal::{decibels, power, quantile, samples_in};
use super::spectrum::Spectrum;
use super::take::{LEAD_IN, RATE};
use super::{hum, onsets};

const LONGEST: f32 = 3.0;
const LONGEST_BACKGROUND: f32 = 2.0;

/// What is this many dB under the loudest sound in its file is a finger, a damper or a chair.
const INCIDENTAL: f32 = 36.0;

/// From one onset to the next, or to silence.
pub(super) struct Sound {
    /// From [`LEAD_IN`] before the onset.
    pub samples: Vec<f32>,
    /// Where its span starts in the recording, and its onset's exact place there.
    pub start: usize,
    pub onset: usize,
    /// Samples from the onset to the next, or to the recording's end.
    pub room: usize,
    /// What was heard before the recording's first sound.
    pub background: Vec<f32>,
    /// In dB against the moment before the onset.
    pub rise: f32,
}

/// Where each sound that is loud enough to be a note starts, roughly, and where it must end.
pub(super) fn spans(recording: &[f32]) -> Vec<[usize; 2]> {
    let level = |[start, end]: [usize; 2]| {
        decibels(recording[start..end].chunks(samples_in(FRAME)).take(25).map(power).fold(0.0, f32::max))
    };
    let between = |starts: &[usize]| -> Vec<[usize; 2]> {
        let ends = starts.iter().skip(1).map(|next| next - samples_in(0.03)).chain([recording.len()]);
        starts.iter().zip(ends).map(|(&start, end)| [start, end]).collect()
    };
    let all = between(&onsets::rough(recording));
    let loudest = all.iter().copied().map(level).fold(f32::MIN, f32::max);
    // A recording's start is an onset if the noise is loud, but its level then stays as it is.
    let is_background = |span: [usize; 2]| {
        let levels = envelope(&recording[span[0]..span[1]]);
        span[0] == 0 && level(span) < loudest - 10.0 && level(span) < quantile(levels, 0.2) + 5.0
    };
    let starts = all.iter().filter(|&&span| level(span) > loudest - INCIDENTAL && !is_background(span));
    between(&starts.map(|span| span[0]).collect::<Vec<_>>())
}

/// `first` is the start of the recording's first span.
pub(super) fn cut(recording: &[f32], [start, end]: [usize; 2], first: usize) -> Sound {
    let from = start.saturating_sub(samples_in(1.0));
    let mut stretch = recording[from..end.min(start + samples_in(LONGEST + 0.5))].to_vec();
    let had_hum = hum::remove(&mut stretch, if start == first { start - from } else { 0 });
    let onset = onsets::exact(&stretch, start - from);
    let mut samples = vec![0.0; LEAD_IN.saturating_sub(onset)];
    samples.extend(stretch[onset.saturating_sub(LEAD_IN)..].iter().take(samples_in(LONGEST) - samples.len()));

    let quiet = first.saturating_sub(samples_in(0.05));
    let mut background = recording[quiet.saturating_sub(samples_in(LONGEST_BACKGROUND))..quiet].to_vec();
    if background.len() < samples_in(0.05) {
        background.clear();
    } else if had_hum {
        background = without_hum(recording, quiet, background.len());
    }
    let before = &stretch[onset.saturating_sub(samples_in(0.35))..onset.saturating_sub(2 * LEAD_IN)];
    if start != first {
        remove_ringing(&mut samples, before);
    }
    let loudest = quantile(envelope(&samples).into_iter().take(6), 1.0);
    let rise = loudest - decibels(power(&before[before.len().saturating_sub(samples_in(0.1))..]));
    samples.truncate(length(&samples, decibels(power(&background))));
    Sound { samples, start, onset: from + onset, room: end - from - onset, background, rise }
}

/// The `length` samples before `end`. Hum is measured over the next second too.
fn without_hum(recording: &[f32], end: usize, length: usize) -> Vec<f32> {
    let mut stretch = recording[end - length..recording.len().min(end + samples_in(LONGEST))].to_vec();
    hum::remove(&mut stretch, length);
    stretch.truncate(length);
    stretch
}

/// Filters out the frequencies that rang `before` the onset and gained nothing from it.
fn remove_ringing(samples: &mut Vec<f32>, before: &[f32]) {
    const STEP: f32 = 2.0;
    let length = before.len().min(samples.len());
    if length < samples_in(0.1) {
        return;
    }
    // Backwards, so that both spectra lean towards the onset.
    let backwards: Vec<f32> = before.iter().rev().take(length).copied().collect();
    let (old, new) = (Spectrum::new(&backwards), Spectrum::new(&samples[..length]));
    let heard = new.peaks(0.0).first().map_or(0.0, |peak| peak.level - 55.0);
    let passes = |step: u32| {
        let [old, new] = [&old, &new].map(|spectrum| spectrum.level_near(STEP * step as f32, old.resolution));
        f32::from(old < heard || new > old + 2.0)
    };
    let passed: Vec<f32> = (0..=RATE / 2 / STEP as u32).map(passes).collect();
    if !passed.contains(&0.0) {
        return;
    }
    // The notes before and after are filtered as one, so that the notches have settled by the onset.
    let size = (before.len() + samples.len() + samples_in(0.5)).next_power_of_two();
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let (mut whole, mut bins) = ([before, samples].concat(), forward.make_output_vec());
    whole.resize(size, 0.0);
    forward.process(&mut whole, &mut bins).expect("the buffers fit the plan");
    for (index, bin) in bins.iter_mut().enumerate() {
        let step = (index as f32 * RATE as f32 / size as f32 / STEP) as usize;
        let around = &passed[step.saturating_sub(2)..passed.len().min(step + 3)];
        *bin *= around.iter().sum::<f32>() / (around.len() * size) as f32;
    }
    inverse.process(&mut bins, &mut whole).expect("the buffers fit the plan");
    let filtered = &whole[before.len()..][..samples.len()];
    // If little is left, the same note was played again, more softly.
    if power(filtered) > 0.03 * power(samples) {
        *samples = filtered.to_vec();
    }
}

/// Samples until the note is damped, or is lost in noise of `noise` dB.
fn length(samples: &[f32], noise: f32) -> usize {
    const LEAST: usize = 8;
    let levels = envelope(samples);
    let top = quantile(levels.iter().copied(), 1.0);
    let audible =
        levels.iter().rposition(|&level| level > (noise + 2.0).max(top - 80.0)).map_or(0, |last| last + 1);
    // A damper takes off more in 0.2 s than the note has lost in any such time lately, and for good.
    let is_damped = |&frame: &usize| {
        let drop = levels[frame] - quantile(levels[frame + 5..].iter().copied(), 1.0);
        let earlier = quantile(levels[frame - LEAST..frame].iter().copied(), 1.0) - levels[frame];
        drop > 15.0 && drop > 3.0 * earlier && levels[frame] - levels[frame + 1] > 0.1 * drop
    };
    let damped = (LEAST..levels.len().saturating_sub(5)).find(is_damped);
    match damped.unwrap_or(audible).max(LEAST) {
        frames if frames >= levels.len() => samples.len(),
        frames => frames * samples_in(FRAME),
    }
}
