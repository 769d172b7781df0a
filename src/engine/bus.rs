//! The effects that all voices share.

use super::{BodyKind, Chord, Param, Values};
use crate::dsp::effects::{
    Body, BodySettings, Build, Chorus, ChorusSettings, Glide, Limiter, Reverb, ReverbSettings, SILENCE, Send,
    Stage, Sympathetic, SympatheticSettings, peak,
};
use crate::dsp::simd::{Cpu, TICK, vectorized};

/// The parameters, as the effects take them.
struct Settings {
    sympathetic: Send<Sympathetic>,
    body: Send<Body>,
    chorus: Send<Chorus>,
    reverb: Send<Reverb>,
    gain: f32,
    limits: bool,
}

impl Settings {
    fn new(values: &Values) -> Self {
        let sympathetic = SympatheticSettings {
            chord: values.choice::<Chord>(Param::SYMPATHETIC_CHORD).semitones(),
            root: values[Param::SYMPATHETIC_ROOT],
            decay: values[Param::SYMPATHETIC_DECAY],
            brightness: values[Param::SYMPATHETIC_BRIGHTNESS],
        };
        let build = values.choice::<BodyKind>(Param::BODY_TYPE).build();
        let body_mix = if build.is_some() { values[Param::BODY_MIX] } else { 0.0 };
        let body = BodySettings { build: build.unwrap_or(&Build::BOX), size: values[Param::BODY_SIZE] };
        let chorus = ChorusSettings { hertz: values[Param::CHORUS_RATE], depth: values[Param::CHORUS_DEPTH] };
        let reverb = ReverbSettings {
            decay: values[Param::REVERB_DECAY],
            size: values[Param::REVERB_SIZE],
            damping: values[Param::REVERB_DAMPING],
            predelay: values[Param::REVERB_PREDELAY],
        };
        let decibels = values[Param::MASTER_LEVEL];
        Self {
            sympathetic: Send { mix: values[Param::SYMPATHETIC_LEVEL], settings: sympathetic },
            body: Send { mix: body_mix, settings: body },
            chorus: Send { mix: values[Param::CHORUS_MIX], settings: chorus },
            reverb: Send { mix: values[Param::REVERB_MIX], settings: reverb },
            gain: if decibels > Param::MASTER_LEVEL.info().min { 10_f32.powf(decibels / 20.0) } else { 0.0 },
            limits: values.is_on(Param::MASTER_LIMITER),
        }
    }
}

impl BodyKind {
    pub(crate) fn build(self) -> Option<&'static Build> {
        match self {
            Self::None => None,
            Self::Guitar => Some(&Build::GUITAR),
            Self::Harp => Some(&Build::HARP),
            Self::Koto => Some(&Build::KOTO),
            Self::Box => Some(&Build::BOX),
        }
    }
}

impl Chord {
    /// The sympathetic strings' pitches above the root.
    pub(crate) fn semitones(self) -> &'static [u8] {
        match self {
            Self::Fifths => &[0, 7, 12, 19, 24, 31],
            Self::Octaves => &[0, 12, 24, 36],
            Self::Major => &[0, 7, 12, 16, 19, 24, 28],
            Self::Minor => &[0, 7, 12, 15, 19, 24, 27],
            Self::Guitar => &[0, 5, 10, 15, 19, 24],
            Self::Pentatonic => &[0, 2, 4, 7, 9, 12, 14, 16, 19, 21],
            Self::Scale => &[0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17, 19],
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        }
    }
}

/// Sympathetic strings, body, chorus, reverb, master level and limiter, in that order.
///
/// Once its input has stopped and its tail has ended it sleeps, clear of all sound, until the
/// first sample that is not zero. No time passes for it meanwhile, so ticks may be skipped.
pub(super) struct Bus {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    settings: Settings,
    sympathetic: Stage<Sympathetic>,
    body: Stage<Body>,
    chorus: Stage<Chorus>,
    reverb: Stage<Reverb>,
    gain: Glide,
    limiter: Limiter,
    /// Samples since the last tick.
    offset: usize,
    /// Whether anything has come in, or more than silence has gone out, since the last tick.
    has_sounded: bool,
    /// Whole samples of the ticks since then in which nothing has.
    quiet_samples: usize,
    is_asleep: bool,
}

impl Bus {
    pub fn new(sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            settings: Settings::new(&Values::default()),
            sympathetic: Stage::new(sample_rate, cpu),
            body: Stage::new(sample_rate, cpu),
            chorus: Stage::new(sample_rate, cpu),
            reverb: Stage::new(sample_rate, cpu),
            gain: Glide::resting(1.0),
            limiter: Limiter::new(sample_rate),
            offset: 0,
            has_sounded: false,
            quiet_samples: 0,
            is_asleep: true,
        }
    }

    /// Called on each point of the control grid, unless all is silent. `changed` says whether
    /// any of `values` may differ from the last call's; with `jump` they apply with no ramp.
    pub fn tick(&mut self, values: &Values, changed: bool, jump: bool) {
        if changed || jump {
            self.settings = Settings::new(values);
        } else if self.is_asleep {
            return;
        }
        let (samples, has_sounded) =
            (std::mem::take(&mut self.offset), std::mem::take(&mut self.has_sounded));
        self.quiet_samples = if has_sounded { 0 } else { self.quiet_samples + samples };
        if !has_sounded && self.quiet_samples as f32 > self.gap_seconds() * self.sample_rate {
            self.reset();
        } else {
            self.follow_settings(jump || self.is_asleep);
        }
    }

    fn follow_settings(&mut self, jump: bool) {
        self.sympathetic.tick(&self.settings.sympathetic, jump);
        self.body.tick(&self.settings.body, jump);
        self.chorus.tick(&self.settings.chorus, jump);
        self.reverb.tick(&self.settings.reverb, jump);
        self.gain.approach(self.settings.gain, self.pace, jump);
    }

    /// The longest that the effects can hold sound while their output is silent.
    fn gap_seconds(&self) -> f32 {
        self.sympathetic.gap_seconds(&self.settings.sympathetic)
            + self.body.gap_seconds(&self.settings.body)
            + self.chorus.gap_seconds(&self.settings.chorus)
            + self.reverb.gap_seconds(&self.settings.reverb)
    }

    /// Processes samples that lie within one tick.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.chunks_mut(TICK).zip(right.chunks_mut(TICK)) {
            let mut input_peak = peak(self.cpu, left, right);
            if !Limiter::is_tame(input_peak) {
                // A NaN would stay in the feedback loops for ever.
                left.iter_mut().chain(right.iter_mut()).for_each(|sample| *sample = Limiter::tame(*sample));
                input_peak = peak(self.cpu, left, right);
            }
            let mut start = 0;
            if self.is_asleep {
                if input_peak == 0.0 {
                    continue;
                }
                start = left
                    .iter()
                    .zip(&*right)
                    .take_while(|&(&left, &right)| left == 0.0 && right == 0.0)
                    .count();
                self.is_asleep = false;
            }
            self.run(input_peak, &mut left[start..], &mut right[start..]);
        }
    }

    fn run(&mut self, input_peak: f32, left: &mut [f32], right: &mut [f32]) {
        let (offset, gain) = (self.offset, self.gain);
        self.sympathetic.process(offset, left, right);
        self.body.process(offset, left, right);
        self.chorus.process(offset, left, right);
        self.reverb.process(offset, left, right);
        // A tail is judged before the master level turns it down, as that may be turned up again.
        self.has_sounded |= input_peak > 0.0 || peak(self.cpu, left, right) * gain.end().max(1.0) > SILENCE;
        if gain != Glide::resting(1.0) {
            vectorized(
                self.cpu,
                #[inline(always)]
                || {
                    gain.scale(offset, left);
                    gain.scale(offset, right);
                },
            );
        }
        let limited_peak = if self.settings.limits { peak(self.cpu, left, right) } else { 0.0 };
        self.limiter.process(self.settings.limits, limited_peak, left, right);
        self.offset += left.len();
    }

    /// Whether silence in gives silence out. Becomes true only in `tick` and `reset`.
    pub fn is_silent(&self) -> bool {
        self.is_asleep
    }

    /// How long the effects ring after their input stops, from full scale down to −100 dB.
    pub fn tail_seconds(values: &Values) -> f32 {
        let Settings { sympathetic, body, chorus, reverb, .. } = Settings::new(values);
        sympathetic.tail_seconds() + body.tail_seconds() + chorus.tail_seconds() + reverb.tail_seconds()
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {
        self.sympathetic.clear();
        self.body.clear();
        self.chorus.clear();
        self.reverb.clear();
        self.limiter.reset();
        (self.offset, self.has_sounded, self.quiet_samples, self.is_asleep) = (0, false, 0, true);
        self.follow_settings(true);
    }
}

#[cfg(test)]
mod tests;
