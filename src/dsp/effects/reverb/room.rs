//! The reverb's delays and losses, worked out from its settings.

use std::f32::consts::{LN_10, TAU};

use super::tap::{FRACTION_TAPS, Tap};
use crate::dsp::REFERENCE_RATE;
use crate::dsp::effects::memory::{Memory, pole_losing};
use crate::dsp::portable::Portable;
use crate::dsp::simd::LANES;

pub(super) const LOOPS: usize = 8;
/// The number of all-passes before the tank, in each channel.
pub(super) const DIFFUSERS: usize = 4;
const LINES: usize = 2 * LOOPS + 2 * DIFFUSERS + 2;

/// Each line's length as a share of the longest. The rows are the tank's delays, its all-passes and the diffusers.
#[rustfmt::skip]
const LENGTHS: [f32; LINES - 2] = [
    1.0, 0.3371, 0.7413, 0.4547, 0.3917, 0.8629, 0.5303, 0.6277,
    0.0619, 0.1931, 0.0887, 0.1451, 0.2237, 0.0743, 0.1663, 0.1129,
    0.0173, 0.0419, 0.0691, 0.1187, 0.0211, 0.0367, 0.0773, 0.1091,
];

/// The longest line at the least size and at the greatest, in seconds. At 48 kHz all the lines
/// then just fit in 2¹⁶ samples.
const SMALLEST: f32 = 0.03;
const LARGEST: f32 = 0.14;
const LONGEST_PREDELAY: f32 = 0.2;

/// The share of the diffused input that is heard at once. It fills the time before the tank
/// answers with as much power as follows.
pub(super) const EARLY_LEVEL: f32 = 0.33;

/// The frequency at which the decay is exactly as set, at any damping.
const EXACT_HERTZ: f32 = 700.0;
/// The frequency at which the low-passes are made to lag alike at every rate.
const MATCHED_HERTZ: f32 = 2500.0;
/// At full damping, the frequency that dies twice as fast as the bass.
const DULLEST_HERTZ: f32 = 2800.0;
/// The largest ratio of the bass's decay time to the decay that is set.
pub(super) const SLOWEST_MODE: f32 = 1.0 + (EXACT_HERTZ / DULLEST_HERTZ) * (EXACT_HERTZ / DULLEST_HERTZ);

/// The sine and cosine of the rotation of each all-pass before the tank.
pub(super) const DIFFUSION: [f32; 2] = [0.6, 0.8];

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct ReverbSettings {
    /// T60 in seconds.
    pub decay: f32,
    pub size: f32,
    pub damping: f32,
    /// The pre-delay in seconds, at most 0.2.
    pub predelay: f32,
}

/// The length of the longest line. A short decay shrinks a large room, whose tail would otherwise be a few bare echoes.
pub(super) fn longest_seconds(settings: &ReverbSettings) -> f32 {
    (SMALLEST * (LARGEST / SMALLEST).portable_powf(settings.size)).min(0.16 * settings.decay)
}

/// One of the delay lines.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Line(usize);

impl Line {
    pub const fn tank(index: usize) -> Self {
        Self(index)
    }

    pub const fn inner(index: usize) -> Self {
        Self(LOOPS + index)
    }

    pub const fn diffuser(side: usize, index: usize) -> Self {
        Self(2 * LOOPS + side * DIFFUSERS + index)
    }

    pub const fn predelay(side: usize) -> Self {
        Self(LENGTHS.len() + side)
    }

    /// The line's least length in samples. Every line but a pre-delay feeds back, so it must hold a whole vector.
    fn shortest(self) -> usize {
        if self.0 < LENGTHS.len() { LANES + self.0 % 5 } else { 0 }
    }

    /// The line's length in samples. It lasts the same time at any sample rate, so the room's modes are the same too.
    fn length(self, longest: f32, predelay: f32, sample_rate: f32) -> f32 {
        let whole = LENGTHS.get(self.0).map_or((predelay * REFERENCE_RATE).round() as usize, |share| {
            ((share * (longest * REFERENCE_RATE)) as usize | 1).max(self.shortest())
        });
        (whole as f32 * (sample_rate / REFERENCE_RATE)).max(self.shortest() as f32)
    }
}

/// Where each line starts in the memory.
pub(super) struct Places {
    starts: [usize; LINES],
    pub total: usize,
}

impl Places {
    pub fn new(sample_rate: f32) -> Self {
        let mut total = 0;
        let starts = std::array::from_fn(|line| {
            let start = total;
            let delay = Line(line).length(LARGEST, LONGEST_PREDELAY, sample_rate) as usize;
            let delay = delay + if sample_rate == REFERENCE_RATE { 0 } else { FRACTION_TAPS + LANES };
            total += Memory::room(delay).next_multiple_of(LANES);
            start
        });
        Self { starts, total }
    }

    #[inline(always)]
    pub fn of(&self, line: Line) -> usize {
        self.starts[line.0]
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    taps: [Tap; LINES],
    /// The pole of each loop's low-pass.
    pub poles: [f32; LOOPS],
}

impl Room {
    pub fn new(settings: &ReverbSettings, sample_rate: f32) -> Self {
        let (longest, predelay) = (longest_seconds(settings), settings.predelay.min(LONGEST_PREDELAY));
        let lengths: [f32; LINES] =
            std::array::from_fn(|line| Line(line).length(longest, predelay, sample_rate));

        // The loss, in decibels a sample, is `bass` plus a part that grows as the frequency squared.
        let exact_hertz = EXACT_HERTZ.min(sample_rate / 8.0);
        let treble = (settings.damping * exact_hertz / DULLEST_HERTZ).powi(2);
        let bass = 60.0 / (settings.decay * sample_rate * (1.0 + treble));
        let pole = |index: usize, rate: f32| {
            let samples = lengths[Line::tank(index).0] + lengths[Line::inner(index).0];
            pole_losing(bass * treble * samples, TAU * exact_hertz / rate)
        };
        let poles = std::array::from_fn(|index| pole(index, sample_rate));
        // A low-pass delays its loop too, by a time that depends on the rate.
        let lag = |index: usize, rate: f32| {
            let (pole, hertz) = (pole(index, rate), MATCHED_HERTZ.min(sample_rate / 8.0));
            let (sine, cosine) = (TAU * hertz / rate).portable_sin_cos();
            (pole * sine).portable_atan2(1.0 - pole * cosine) / (TAU * hertz) * sample_rate
        };
        let mut taps: [Tap; LINES] = std::array::from_fn(|line| {
            let late = if line < LOOPS { lag(line, sample_rate) - lag(line, REFERENCE_RATE) } else { 0.0 };
            let gain = (-bass * lengths[line] * LN_10 / 20.0).portable_exp();
            Tap::new(lengths[line] - late, Line(line).shortest(), gain)
        });

        // Each channel hears all that the tank holds once in the time that its lines add up to.
        // This gain makes a steady sound's reverb as strong as the sound.
        let held: f32 = lengths[..2 * LOOPS].iter().sum();
        let gain = (held * bass * LN_10 / 20.0).sqrt();
        for side in 0..2 {
            let kept = (0..DIFFUSERS).map(|index| allpass_power(taps[Line::diffuser(side, index).0].gain));
            taps[Line::predelay(side).0].gain = gain / kept.product::<f32>().sqrt();
        }
        Self { taps, poles }
    }

    #[inline(always)]
    pub fn tap(&self, line: Line) -> &Tap {
        &self.taps[line.0]
    }
}

/// The share of a noise's power that passes a diffuser whose line has this `gain`.
fn allpass_power(gain: f32) -> f32 {
    let [sine, cosine] = DIFFUSION;
    sine * sine + (cosine * cosine * gain).powi(2) / (1.0 - (sine * gain).powi(2))
}
