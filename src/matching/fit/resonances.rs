//! A body's lowest modes: the peaks that stay at one frequency whichever key is played.

use realfft::RealFftPlanner;

use crate::matching::analysis::{RATE, Take};

/// The samples that are looked at, from the onset. A bin is 2 Hz wide.
const LENGTH: usize = RATE as usize / 2;
const BIN_HERTZ: f32 = RATE as f32 / LENGTH as f32;

/// The bins in which modes are looked for: 60 to 700 Hz.
const BINS: std::ops::Range<usize> = 30..350;

/// A mode must stand this many decibels over its surroundings, on average, between this many keys' partials.
const PROMINENCE: f32 = 5.0;
const FEWEST_KEYS: usize = 5;

/// Peaks this many decibels under a note are hum, or the room.
const FAINTEST: f32 = 60.0;

/// Each mode costs the fit two more trials of every note.
const MOST: usize = 3;

/// The decibels by which each bin stands over its surroundings, if no partial hides it.
fn prominences(take: &Take) -> Vec<Option<f32>> {
    let transform = RealFftPlanner::new().plan_fft_forward(LENGTH);
    let (mut input, mut output) = (transform.make_input_vec(), transform.make_output_vec());
    // The modes are loudest at the start, so the window rises quickly.
    let count = take.samples.len().min(LENGTH);
    for (index, (input, sample)) in input.iter_mut().zip(&take.samples).enumerate() {
        *input = sample * (std::f32::consts::PI * (index as f32 / count as f32).sqrt()).sin().powi(2);
    }
    transform.process(&mut input, &mut output).expect("the buffers are the transform's own");
    let level = |bin: usize| {
        10.0 * (output[bin - 1..=bin + 1].iter().map(|bin| bin.norm_sqr()).sum::<f32>() + 1e-20).log10()
    };
    let is_free = |&bin: &usize| {
        let tones = take.partials.iter().filter(|partial| partial.number > 0).map(|partial| partial.hertz);
        tones.chain([take.hertz]).all(|hertz| (bin as f32 * BIN_HERTZ - hertz).abs() > 14.0 + 0.02 * hertz)
    };
    let prominence = |bin: usize| {
        let mut around: Vec<_> = (bin * 3 / 4..bin * 4 / 3).filter(is_free).map(level).collect();
        around.sort_by(f32::total_cmp);
        level(bin) - around[around.len() / 2]
    };
    let audible = (1..LENGTH / 4).map(level).fold(f32::MIN, f32::max) - FAINTEST;
    BINS.map(|bin| is_free(&bin).then(|| if level(bin) > audible { prominence(bin) } else { 0.0 })).collect()
}

/// Their frequencies, lowest first. `takes` are of different keys.
pub(super) fn resonances(takes: &[&Take]) -> Vec<f32> {
    let prominences: Vec<_> = takes.iter().map(|take| prominences(take)).collect();
    let typical = |index: usize| {
        let mut heard: Vec<_> = prominences.iter().filter_map(|take| take[index]).collect();
        heard.sort_by(f32::total_cmp);
        (heard.len() >= FEWEST_KEYS).then(|| heard[(heard.len() - 1) / 2])
    };
    let bins = BINS.enumerate().filter_map(|(index, bin)| Some((typical(index)?, bin as f32 * BIN_HERTZ)));
    let mut peaks: Vec<_> = bins.filter(|peak| peak.0 > PROMINENCE).collect();
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut modes: Vec<f32> = Vec::new();
    for (_, hertz) in peaks {
        if modes.len() < MOST && modes.iter().all(|mode| (hertz / mode).ln().abs() > 0.15) {
            modes.push(hertz);
        }
    }
    modes.sort_by(f32::total_cmp);
    modes
}
