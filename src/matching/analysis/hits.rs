//! Recordings of a drum: its hits, their modes and bands of noise, how their pitch falls and how often they click.

use super::contour::loud_length;
use super::signal::{self, Transform, best, decibels, line, power, quantile, samples_in, seconds_of};
use super::spectrum::{CLEAR, Peak, Spectrum};
use super::take::{LEAD_IN, RATE, Take, USUAL_VELOCITY};
use super::{contour, cutting, partials, recording};
use crate::Error;

/// Onsets this close, in seconds, are one hit, as of a hand clap or a tambourine.
const ONE_HIT: f32 = 0.25;

const MOST_MODES: usize = 24;

/// A bass drum's modes die too soon to stand out. So many count all the same, under this frequency and within so many dB of the strongest.
const THUDS: usize = 4;
const THUD_HERTZ: f32 = 160.0;
const THUD_DB: f32 = 12.0;

/// A skin's falling pitch is looked for in a strongest mode under this frequency, and must sharpen its peak by so many dB.
const SKIN_HERTZ: f32 = 400.0;
const SHARPER: f32 = 0.5;

/// The semitones and the time constants that are tried for it.
const DROPS: [f32; 9] = [0.5, 1.0, 1.5, 2.0, 2.75, 3.5, 4.5, 6.0, 8.0];
const SETTLINGS: [f32; 6] = [0.025, 0.05, 0.09, 0.15, 0.25, 0.4];

/// A click stands so many dB over the moment before it, and is at most so many under the loudest.
const CLICK_DB: [f32; 2] = [9.0, 7.0];
const CLICK_FRAME: f32 = 0.002;

/// How a skin that is struck hard starts sharp, and settles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::matching) struct Drop {
    pub semitones: f32,
    /// The time constant.
    pub seconds: f32,
}

/// Half an octave of a hit's noise: its RMS level in dB at the start of its decay, its T60, and its level in the first moment.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Band {
    pub level_db: f32,
    pub t60: f32,
    pub first_db: f32,
    /// Seconds until it is within 2 dB of its top.
    pub rise: f32,
}

/// Each hit in a recording as a take on `key`, with the sample of its onset.
pub(super) fn hits(mut samples: Vec<f32>, key: u8) -> Result<Vec<(usize, Take)>, Error> {
    let mut spans = recording::spans(&mut samples)?;
    spans.dedup_by(|next, last| {
        let is_same = next[0] < last[0] + samples_in(ONE_HIT);
        last[1] = if is_same { next[1] } else { last[1] };
        is_same
    });
    let sounds = spans.iter().map(|&span| cutting::cut(&samples, span, spans[0][0]));
    let hits: Vec<_> = sounds
        .filter(|sound| dies_away(&sound.samples[LEAD_IN.min(sound.samples.len())..]))
        .map(|sound| (sound.onset, take(sound, key)))
        .collect();
    if hits.is_empty() {
        return Err(Error::new("it has no hit, which starts at once and then dies away"));
    }
    Ok(hits)
}

/// Whether the last tenth is at least 6 dB under the loudest moment, and that is early.
fn dies_away(samples: &[f32]) -> bool {
    let levels = contour::envelope(samples);
    let Some(top) = best(0..levels.len(), |&frame| levels[frame]) else { return false };
    2 * top < levels.len()
        && levels[top] - quantile(levels[levels.len() * 9 / 10..].iter().copied(), 0.5) > 6.0
}

fn take(mut sound: cutting::Sound, key: u8) -> Take {
    // A hit that is over at once is followed by silence.
    sound.samples.resize(sound.samples.len().max(samples_in(ONE_HIT)), 0.0);
    let samples = &sound.samples[LEAD_IN..];
    let steady = drop_of(samples).undo(samples);
    let spectrum = ring(&steady);
    let mut peaks: Vec<_> = spectrum.peaks(CLEAR).into_iter().take(MOST_MODES).collect();
    let all = spectrum.peaks(f32::MIN);
    let strongest = quantile(all.iter().map(|peak| peak.level), 1.0);
    let is_thud =
        |peak: &Peak| peak.hertz < THUD_HERTZ && peak.level > strongest - THUD_DB && peak.prominence < CLEAR;
    peaks.extend(all.into_iter().filter(is_thud).take(THUDS));
    let stroke = Spectrum::new(&steady[..samples_in(0.06)]);
    Take {
        key,
        hertz: signal::hertz_of(key.into()),
        velocity: USUAL_VELOCITY,
        partials: partials::modes(&steady, peaks, &stroke, MOST_MODES + 4),
        stiffness: 0.0,
        position: None,
        vibrato: None,
        attack: 0.0,
        noise_db: 0.0,
        samples: sound.samples,
        noise: sound.background,
    }
}

fn ring(samples: &[f32]) -> Spectrum {
    Spectrum::new(
        &samples[..(2 * loud_length(samples)).clamp(samples_in(0.2), samples_in(1.2)).min(samples.len())],
    )
}

impl Drop {
    /// `samples` played more slowly at first, so that their pitch holds.
    fn undo(self, samples: &[f32]) -> Vec<f32> {
        let step = |place: f64| {
            let left = (-place / f64::from(RATE) / f64::from(self.seconds.max(1e-3))).exp();
            (-f64::from(self.semitones) / 12.0 * left).exp2()
        };
        let places = std::iter::successors(Some(0.0), |&place| Some(place + step(place)));
        let read = |place: f64| {
            let pair = samples.get(place as usize..place as usize + 2)?;
            Some(pair[0] + (pair[1] - pair[0]) * place.fract() as f32)
        };
        places.map_while(read).collect()
    }
}

/// The drop whose undoing makes the strongest mode's peak the highest. `samples` start at the onset.
pub(in crate::matching) fn drop_of(samples: &[f32]) -> Drop {
    let samples = &samples[..samples.len().min(samples_in(1.2))];
    let length = (2 * loud_length(samples)).clamp(samples_in(0.15).min(samples.len() - 1), samples.len() - 1);
    let mut transform = Transform::new(length, 2, |x| signal::hann(x.powf(0.4)));
    let bin_hertz = transform.bin_hertz();
    let mut strongest = |drop: Drop| {
        let powers = transform.powers(&drop.undo(samples), 0);
        let bin = best((30.0 / bin_hertz) as usize..powers.len(), |&bin| powers[bin]).unwrap_or(0);
        // A sound that is only played more slowly has a narrower peak too, but as much lower a one.
        (bin as f32 * bin_hertz, decibels(bin as f32 * powers[bin] / powers.iter().sum::<f32>()))
    };
    let (hertz, plain) = strongest(Drop::default());
    if hertz > SKIN_HERTZ {
        return Drop::default();
    }
    let tried = DROPS.into_iter().flat_map(|semitones| SETTLINGS.map(|seconds| Drop { semitones, seconds }));
    let scored: Vec<_> = tried.map(|drop| (drop, strongest(drop).1)).collect();
    best(scored, |found| found.1)
        .filter(|found| found.1 > plain + SHARPER)
        .map_or(Drop::default(), |found| found.0)
}

/// The seconds from the onset at which the treble starts anew, the onset among them.
pub(in crate::matching) fn clicks(samples: &[f32]) -> Vec<f32> {
    let treble: Vec<f32> = samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let levels: Vec<f32> =
        treble.chunks(samples_in(CLICK_FRAME)).map(|frame| decibels(power(frame))).collect();
    let (loudest, mut found) = (quantile(levels.iter().copied(), 1.0), vec![0]);
    for frame in 3..levels.len() {
        let before = quantile(levels[frame - 2..frame].iter().copied(), 0.0);
        if levels[frame] > (before + CLICK_DB[0]).max(loudest - CLICK_DB[1])
            && frame >= found[found.len() - 1] + 3
        {
            found.push(frame);
        }
    }
    found.into_iter().map(|frame| frame as f32 * CLICK_FRAME).collect()
}

/// The noise in the half octave about `hertz`. Its median bin leaves the modes out.
pub(in crate::matching) fn band(samples: &[f32], hertz: f32) -> Band {
    let length = samples_in((40.0 / hertz).clamp(0.012, 0.12));
    let mut transform = Transform::hann(length, 2);
    let [low, high] = [0.75, 1.33].map(|edge| (edge * hertz / transform.bin_hertz()) as usize);
    // A bin holds four times the power in 1.5 of the frame's own bins, and noise's median is ln 2 of its mean.
    let scale = 0.35 * hertz * seconds_of(length) / (2.0 * 1.5 * std::f32::consts::LN_2);
    let starts = (0..samples.len().saturating_sub(length / 2)).step_by(length / 2);
    let level = |start: usize| {
        let powers = transform.powers(samples, start as isize - length as isize / 4);
        decibels(scale * quantile(powers[low..=high.min(powers.len() - 1)].iter().copied(), 0.5))
    };
    let levels: Vec<f32> = starts.map(level).collect();
    let top = quantile(levels.iter().copied(), 1.0);
    let points =
        levels.iter().enumerate().skip(1).take_while(|&(frame, &level)| frame < 4 || level > top - 45.0);
    let (level_db, slope) = line(points.map(|(frame, &level)| [seconds_of(frame * length / 2), level, 1.0]));
    let rise = seconds_of(levels.iter().position(|&level| level > top - 2.0).unwrap_or(0) * length / 2);
    Band {
        rise,
        level_db: level_db.min(top + 3.0),
        t60: (-60.0 / slope.min(-4.0)).max(0.03),
        first_db: levels[0],
    }
}
