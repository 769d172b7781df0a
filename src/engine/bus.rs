//! The effects on the sum of a layer's voices.

use serde::{Deserialize, Serialize};

use super::inserts::{InsertSettings, Inserts, Playing};
use super::{BodyKind, Chord, Param, Values, performing};
use crate::dsp::effects::{
    Board, BoardMode, BoardSettings, BoardShape, Body, BodySettings, Build, Chorus, ChorusSettings, Delay,
    Equaliser, Glide, Limiter, OpenStrings, Reverb, ReverbSettings, SILENCE, Section, Send, Stage,
    Sympathetic, SympatheticSettings, leading_silence, peak,
};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, TICK, vectorized};

/// Which of the effects that take much memory a bus has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Effects {
    pub sympathetic: bool,
    pub board: bool,
    pub delay: bool,
    pub reverb: bool,
}

impl Effects {
    pub const ALL: Self = Self { sympathetic: true, board: true, delay: true, reverb: true };

    pub fn include(self, other: Self) -> bool {
        let list = |effects: Self| [effects.sympathetic, effects.board, effects.delay, effects.reverb];
        list(self).into_iter().zip(list(other)).all(|(own, wanted)| own || !wanted)
    }
}

/// The bus's parameter values, converted to each effect's settings.
struct Settings {
    sympathetic: Send<Sympathetic>,
    board: Send<Board>,
    body: Send<Body>,
    inserts: InsertSettings,
    has_inserts: bool,
    tone: Send<Equaliser>,
    chorus: Send<Chorus>,
    delay: Send<Delay>,
    reverb: Send<Reverb>,
    gain: f32,
    limits: bool,
}

impl Settings {
    fn new(values: &Values, shape: &BoardShape, tempo: f64, open: OpenStrings) -> Self {
        let sympathetic = SympatheticSettings {
            chord: values.choice::<Chord>(Param::SYMPATHETIC_CHORD).semitones(),
            root: values[Param::SYMPATHETIC_ROOT],
            decay: values[Param::SYMPATHETIC_DECAY],
            brightness: values[Param::SYMPATHETIC_BRIGHTNESS],
            open,
        };
        let board = board_settings(shape, |param| values[param]);
        let build = values.choice::<BodyKind>(Param::BODY_TYPE).build();
        let body_mix = if build.is_some() { values[Param::BODY_MIX] } else { 0.0 };
        let body = BodySettings { build: build.unwrap_or(&Build::BOX), size: values[Param::BODY_SIZE] };
        Self {
            sympathetic: Send { mix: values[Param::SYMPATHETIC_LEVEL], settings: sympathetic },
            board: Send { mix: values[Param::BOARD_MIX], settings: board },
            body: Send { mix: body_mix, settings: body },
            inserts: InsertSettings::new(values, tempo),
            has_inserts: InsertSettings::are_on(values),
            tone: tone(values[Param::MASTER_TONE]),
            chorus: Send { mix: values[Param::CHORUS_MIX], settings: chorus_settings(values) },
            delay: performing::delay(values, tempo),
            reverb: Send { mix: values[Param::REVERB_MIX], settings: reverb_settings(values) },
            gain: fader_gain(values, Param::MASTER_LEVEL),
            limits: values.is_on(Param::MASTER_LIMITER),
        }
    }
}

/// The master tone: shelves that tilt the sound about its middle, by 3 dB in the bass and 15 at the top.
fn tone(tilt: f32) -> Send<Equaliser> {
    let shelves = [
        Section::low_shelf(400.0, -3.0 * tilt),
        Section::high_shelf(1000.0, 7.5 * tilt),
        Section::high_shelf(3500.0, 7.5 * tilt),
    ];
    Send { mix: f32::from(tilt != 0.0), settings: shelves }
}

/// The gain for a `level` parameter in decibels. The bottom of its range is silence.
pub(super) fn fader_gain(values: &Values, level: Param) -> f32 {
    if values[level] > level.info().min { 10_f32.portable_powf(values[level] / 20.0) } else { 0.0 }
}

pub(super) fn chorus_settings(values: &Values) -> ChorusSettings {
    ChorusSettings { hertz: values[Param::CHORUS_RATE], depth: values[Param::CHORUS_DEPTH] }
}

pub(super) fn reverb_settings(values: &Values) -> ReverbSettings {
    ReverbSettings {
        decay: values[Param::REVERB_DECAY],
        size: values[Param::REVERB_SIZE],
        damping: values[Param::REVERB_DAMPING],
        predelay: values[Param::REVERB_PREDELAY],
    }
}

/// The settings of a soundboard of this `shape`. `value` gives each parameter's value.
pub(super) fn board_settings(shape: &BoardShape, value: impl Fn(Param) -> f32) -> BoardSettings {
    BoardSettings {
        shape: *shape,
        modes: Param::BOARD_MODES.map(|[hertz, peak, t60]| BoardMode {
            hertz: value(hertz),
            gain: 10_f32.portable_powf(value(peak) / 20.0),
            t60: value(t60),
        }),
        size: value(Param::BOARD_SIZE),
        resonance: value(Param::BOARD_RESONANCE),
        decay: value(Param::BOARD_DECAY),
        width: value(Param::BOARD_WIDTH),
        grain: value(Param::BOARD_GRAIN),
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

/// Sympathetic strings, soundboard, body, inserts, master tone, chorus, delay, reverb, master level and limiter, in that order.
///
/// Once its input has stopped and its tail has ended, the bus clears itself and sleeps until the
/// first sample that is not zero. No time passes for it meanwhile, so ticks may be skipped.
pub(super) struct Bus {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    settings: Settings,
    tempo: f64,
    open: OpenStrings,
    /// Whether `tempo` or `open` has changed since the settings were worked out.
    is_stale: bool,
    sympathetic: Stage<Sympathetic>,
    board: Stage<Board>,
    body: Stage<Body>,
    inserts: Inserts,
    pub playing: Playing,
    tone: Stage<Equaliser>,
    chorus: Stage<Chorus>,
    delay: Stage<Delay>,
    reverb: Stage<Reverb>,
    gain: Glide,
    limiter: Limiter,
    /// Whether anything has come in, or more than silence has gone out, since the last tick.
    has_sounded: bool,
    /// A peak under which the tail is lost in the band, and so counts as silence.
    pub unheard: f32,
    /// The length, in samples, of the latest run of ticks in which nothing has sounded.
    quiet_samples: usize,
    is_asleep: bool,
    /// Whether a sample that is not finite panics, as in tests. Users get silence in its place.
    is_strict: bool,
}

impl Bus {
    pub fn new(effects: Effects, sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            settings: Settings::new(&Values::default(), &BoardShape::FLAT, 120.0, OpenStrings::CHORD),
            tempo: 120.0,
            open: OpenStrings::CHORD,
            is_stale: false,
            sympathetic: Stage::new(effects.sympathetic, sample_rate, cpu),
            board: Stage::new(effects.board, sample_rate, cpu),
            body: Stage::new(true, sample_rate, cpu),
            inserts: Inserts::new(sample_rate, cpu),
            playing: Playing { faders: [1.0; 2], wheel: 0.0, beat: 0.0 },
            tone: Stage::new(true, sample_rate, cpu),
            chorus: Stage::new(true, sample_rate, cpu),
            delay: Stage::new(effects.delay, sample_rate, cpu),
            reverb: Stage::new(effects.reverb, sample_rate, cpu),
            gain: Glide::resting(1.0),
            limiter: Limiter::new(sample_rate, cpu),
            has_sounded: false,
            unheard: 0.0,
            quiet_samples: 0,
            is_asleep: true,
            is_strict: crate::strict::is_on(),
        }
    }

    /// Whether any insert is on or on its way out, and so follows [`Bus::playing`].
    #[inline]
    pub fn has_inserts(&self) -> bool {
        self.settings.has_inserts || self.inserts.is_on()
    }

    pub fn master_gain(&self) -> f32 {
        self.settings.gain
    }

    pub fn faint_gain_of_inserts(&self) -> f32 {
        self.settings.inserts.faint_gain()
    }

    pub fn set_tempo(&mut self, tempo: f64) {
        (self.tempo, self.is_stale) = (tempo, true);
    }

    #[inline]
    pub fn set_open_strings(&mut self, open: OpenStrings) {
        self.is_stale |= std::mem::replace(&mut self.open, open) != open;
    }

    /// Starts a tick. Call this on each point of the control grid, unless all is silent. `changed` says whether any of
    /// `values` may differ from the last call's; with `jump` they apply with no ramp.
    pub fn tick(&mut self, values: &Values, board: &BoardShape, changed: bool, jump: bool) {
        if std::mem::take(&mut self.is_stale) || changed || jump {
            self.settings = Settings::new(values, board, self.tempo, self.open);
        } else if self.is_asleep {
            return;
        }
        let has_sounded = std::mem::take(&mut self.has_sounded);
        self.quiet_samples = if has_sounded || self.is_asleep { 0 } else { self.quiet_samples + TICK };
        if !has_sounded && self.quiet_samples as f32 > self.gap_seconds() * self.sample_rate {
            self.reset();
        } else {
            self.follow_settings(jump || self.is_asleep);
        }
    }

    fn follow_settings(&mut self, jump: bool) {
        self.sympathetic.tick(&self.settings.sympathetic, jump);
        self.board.tick(&self.settings.board, jump);
        self.body.tick(&self.settings.body, jump);
        if self.has_inserts() {
            self.settings.inserts.follow(self.playing);
            self.inserts.tick(&self.settings.inserts, self.playing.faders, jump);
        }
        self.tone.tick(&self.settings.tone, jump);
        self.chorus.tick(&self.settings.chorus, jump);
        self.delay.tick(&self.settings.delay, jump);
        self.reverb.tick(&self.settings.reverb, jump);
        self.gain.approach(self.settings.gain, self.pace, jump);
    }

    /// The longest that the effects can hold sound while their output is silent.
    fn gap_seconds(&self) -> f32 {
        self.sympathetic.gap_seconds(&self.settings.sympathetic)
            + self.board.gap_seconds(&self.settings.board)
            + self.body.gap_seconds(&self.settings.body)
            + self.inserts.gap_seconds(&self.settings.inserts)
            + self.tone.gap_seconds(&self.settings.tone)
            + self.chorus.gap_seconds(&self.settings.chorus)
            + self.delay.gap_seconds(&self.settings.delay)
            + self.reverb.gap_seconds(&self.settings.reverb)
    }

    /// Processes samples that start `offset` into the tick and end within it. `knock` is the part of them that is knocks,
    /// which a soundboard treats apart.
    #[inline(always)]
    pub fn process(&mut self, offset: usize, left: &mut [f32], right: &mut [f32], knock: &[f32; TICK]) {
        let mut input_peak = peak(self.cpu, left, right);
        if !Limiter::is_tame(input_peak) {
            assert!(input_peak.is_finite() || !self.is_strict, "a voice's sample is not finite");
            // A NaN would stay in the feedback loops for ever.
            left.iter_mut().chain(right.iter_mut()).for_each(|sample| *sample = Limiter::tame(*sample));
            input_peak = peak(self.cpu, left, right);
        }
        let mut start = 0;
        if self.is_asleep {
            if input_peak == 0.0 {
                return;
            }
            start = leading_silence(left, right);
            self.is_asleep = false;
        }
        if let Some(board) = self.board.running() {
            board.knock[..TICK - start].copy_from_slice(&knock[start..]);
        }
        self.has_sounded |= input_peak > 0.0;
        self.run(offset + start, &mut left[start..], &mut right[start..]);
    }

    #[inline(always)]
    fn run(&mut self, offset: usize, left: &mut [f32], right: &mut [f32]) {
        let gain = self.gain;
        self.sympathetic.process(offset, left, right);
        self.board.process(offset, left, right);
        self.body.process(offset, left, right);
        self.inserts.process(offset, left, right);
        self.tone.process(offset, left, right);
        self.chorus.process(offset, left, right);
        self.delay.process(offset, left, right);
        self.reverb.process(offset, left, right);
        // A tail is judged before the master level turns it down, as that may be turned up again.
        self.has_sounded =
            self.has_sounded || peak(self.cpu, left, right) * gain.end().max(1.0) > SILENCE.max(self.unheard);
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
        assert!(
            !self.is_strict || peak(self.cpu, left, right).is_finite(),
            "an effect's sample is not finite"
        );
        self.limiter.process(self.settings.limits, left, right);
    }

    /// Whether the bus is asleep, so that silence in gives silence out. It falls asleep only in `tick` and `reset`.
    pub fn is_silent(&self) -> bool {
        self.is_asleep
    }

    /// How long the effects ring after their input stops, from full scale down to −100 dB.
    pub fn tail_seconds(&self, values: &Values, shape: &BoardShape) -> f32 {
        let Settings { sympathetic, board, body, inserts, tone, chorus, delay, reverb, .. } =
            Settings::new(values, shape, self.tempo, self.open);
        sympathetic.tail_seconds()
            + board.tail_seconds()
            + body.tail_seconds()
            + inserts.tail_seconds()
            + tone.tail_seconds()
            + chorus.tail_seconds()
            + delay.tail_seconds()
            + reverb.tail_seconds()
    }

    /// Clears every effect's tail, and puts the bus to sleep.
    pub fn reset(&mut self) {
        self.sympathetic.clear();
        self.board.clear();
        self.body.clear();
        self.inserts.clear();
        self.tone.clear();
        self.chorus.clear();
        self.delay.clear();
        self.reverb.clear();
        self.limiter.reset();
        (self.has_sounded, self.quiet_samples, self.unheard, self.is_asleep) = (false, 0, 0.0, true);
        self.follow_settings(true);
    }
}

#[cfg(test)]
mod tests;
