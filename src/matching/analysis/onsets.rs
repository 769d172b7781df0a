//! Where the notes of a recording start.

use super::signal::{Transform, peak, quantile, samples_in};

const FRAME: usize = 2048;
const HOP: usize = 480;

/// A frame is compared with the loudest of this many before it. So beats and vibrato, which return to
/// where they have been, are not news.
const PAST: usize = 20;

/// For a stroke and for a bow: the frames just before that are passed over, and the share of a frame's
/// loudness that must be new.
const STARTS: [(usize, f32); 2] = [(4, 0.24), (14, 0.33)];

/// Frames that a note lasts at least.
const SHORTEST: usize = 16;

/// The sample near which each note starts, to within about 50 ms.
pub(super) fn rough(samples: &[f32]) -> Vec<usize> {
    let frames = bands(samples);
    let Some(first) = frames.first() else { return Vec::new() };
    // Under the floor are the room's noise, and whatever is 60 dB below the loudest band.
    let least = 1e-3_f32.sqrt() * frames.iter().flatten().copied().fold(0.0, f32::max);
    let floor =
        |band: usize| (1.3 * quantile(frames.iter().map(|frame| frame[band]), 0.1)).clamp(least, 3.0 * least);
    let floors: Vec<f32> = (0..first.len()).map(floor).collect();

    let is_new = |index: usize, (gap, share): (usize, f32)| {
        let past = &frames[index.saturating_sub(gap + PAST)..index.saturating_sub(gap)];
        let (mut new, mut whole) = (0.0, 8.0 * least);
        for (band, (now, &floor)) in frames[index].iter().zip(&floors).enumerate() {
            new += (now - past.iter().map(|frame| frame[band]).fold(floor, f32::max)).max(0.0);
            whole += (now - floor).max(0.0);
        }
        new > share * whole
    };
    let (mut onsets, mut calm) = (Vec::new(), usize::MAX);
    for index in 0..frames.len() {
        let start = STARTS.into_iter().find(|&start| is_new(index, start));
        if start.is_some() && calm >= 3 && onsets.last().is_none_or(|last| index >= last + SHORTEST) {
            onsets.push(index);
        }
        calm = if start.is_some() { 0 } else { calm.saturating_add(1) };
    }
    onsets.iter().map(|index| (index * HOP).saturating_sub(FRAME / 2)).collect()
}

/// For each frame, the loudness of bands a third of a semitone wide, or one bin. Frame i ends at hop i.
fn bands(samples: &[f32]) -> Vec<Vec<f32>> {
    let mut transform = Transform::hann(FRAME, 1);
    let edges = std::iter::successors(Some(2_usize), |&bin| Some(bin + 1 + bin / 50));
    let edges: Vec<usize> = edges.take_while(|&bin| bin < FRAME / 5).collect();
    let frame = |end: usize| {
        let powers = transform.powers(samples, end as isize - FRAME as isize);
        edges.windows(2).map(|edge| powers[edge[0]..edge[1]].iter().sum::<f32>().sqrt().sqrt()).collect()
    };
    (0..samples.len()).step_by(HOP).map(frame).collect()
}

/// The first sample within 20 dB of the note's peak and clear of what sounded before. `samples` end
/// where the note does.
pub(super) fn exact(samples: &[f32], rough: usize) -> usize {
    let from = rough.saturating_sub(samples_in(0.03));
    let (before, after) =
        (from.saturating_sub(samples_in(0.05))..from, from..samples.len().min(rough + samples_in(0.5)));
    // A soft note over a ringing one shows only in the treble, which the second difference keeps.
    let curvature = |part: &[f32]| part.windows(3).map(|s| s[0] - 2.0 * s[1] + s[2]).collect::<Vec<f32>>();
    let first_over = |before: &[f32], after: &[f32]| {
        let (old, new) = (peak(before), peak(after));
        after.iter().position(|sample| sample.abs() >= (0.1 * new).max(1.4 * old)).filter(|_| new > 3.0 * old)
    };
    let (before, after) = (&samples[before], &samples[after]);
    let found = first_over(before, after).or_else(|| first_over(&curvature(before), &curvature(after)));
    found.map_or(rough, |offset| from + offset)
}
