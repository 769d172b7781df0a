//! Glides, vibrato, and the random wander of a voice's pitch and level.

use super::{DRIFT, Drift, FOLLOW_SECONDS, GAIN, Modulators, PITCH};
use crate::dsp::rough::{fraction, sine};
use crate::dsp::simd::{Lanes, Mask};
use crate::engine::bank::params::VoiceParams;
use crate::engine::channels::Control;
use crate::engine::{Param, Source};

/// The time constant with which a hard pluck's pitch comes down.
const PLUCK_GLIDE_SECONDS: f32 = 0.1;

/// The depth of a host's full vibrato expression.
const EXPRESSION_CENTS: f32 = 50.0;

/// How far the rate and the depth of a fully irregular vibrato stray, as RMS shares.
const STRAY_RATE: f32 = 0.12;
const STRAY_DEPTH: f32 = 0.3;

/// A hand swings faster one way than the other, so a fully irregular vibrato's phase leads and lags by this many turns.
const SKEW: f32 = 0.06;

/// A note starts at its own pitch and level, and takes this long to begin to drift.
const DRIFT_ONSET_SECONDS: f32 = 0.08;

/// The players of a section wander by this share of their detuning, so that their beats keep changing.
const SECTION_WANDER: f32 = 0.2;

impl Modulators {
    /// Moves a sounding lane to the pitch of a new tuning, at once but without a step.
    pub fn retune(&mut self, values: &VoiceParams, lane: usize, pitch: f32) {
        let is_gliding = self.slide[lane] != 0.0;
        self.slide[lane] += std::mem::replace(&mut self.pitch[lane], pitch) - pitch;
        let haste = if is_gliding { 1.0 } else { values[Param::VOICE_GLIDE][lane] / FOLLOW_SECONDS };
        let speed = self.slide[lane].abs() * haste.max(1.0);
        self.slide_speed[lane] = if is_gliding { speed.max(self.slide_speed[lane]) } else { speed };
        self.gliding |= 1 << lane;
    }

    /// Slides a sounding lane to another key, starting `late` seconds from now.
    pub fn slur(&mut self, lane: usize, key: u8, pitch: f32, velocity: f32, late: f32) {
        self.slurred_at[lane] = self.age[lane] + late;
        (self.slurs[lane], self.stale_controls) = (velocity, !0);
        self.slurred |= 1 << lane;
        self.slide[lane] += self.pitch[lane] - pitch;
        (self.pitch[lane], self.slide_speed[lane]) = (pitch, self.slide[lane].abs());
        self.sources[Source::Key][lane] = f32::from(key) / 127.0;
        self.sources.moved |= Source::Key.bit();
        self.gliding |= 1 << lane;
    }

    /// Seconds since `lane` started, or was tied to its key.
    pub fn time_on_key(&self, lane: usize) -> f32 {
        self.age[lane] - self.slurred_at[lane]
    }

    /// The lanes whose latest slur began less than `seconds` ago.
    #[inline(always)]
    pub fn slurring(&self, seconds: Lanes) -> Mask {
        let share = (self.age - self.slurred_at) / seconds;
        self.slurred_at.mask(|age| age > 0.0) & share.mask(|share| (0.0..1.0).contains(&share))
    }

    pub(super) fn glide(&mut self, values: &VoiceParams, active: Mask, seconds: f32) {
        let step =
            self.slide_speed * values[Param::VOICE_GLIDE].each(|time| seconds / time.max(FOLLOW_SECONDS));
        let was_sliding = self.slide.mask(|slide| slide != 0.0) & active != 0;
        let has_left = (self.age - self.slurred_at).mask(|since| since >= 0.0);
        self.slide.take(
            active & has_left,
            self.slide.zip(step, |slide, step| (slide.abs() - step).max(0.0).copysign(slide)),
        );
        // The pluck's glide stops when it is too small to matter, so that the loop can rest.
        let kept = 1.0 / (1.0 + seconds / PLUCK_GLIDE_SECONDS);
        let pluck = self.pluck.zip(values[Param::STRING_GLIDE], |pluck, cents| {
            if pluck * cents > 0.02 { pluck * kept } else { 0.0 }
        });
        self.pluck.take(active, pluck);
        self.gliding =
            self.gliding & !active | (self.slide.each(f32::abs) + self.pluck).mask(|left| left > 0.0);
        self.changes |= if was_sliding { PITCH } else { DRIFT };
    }

    #[inline(always)]
    pub(super) fn vibrate(&mut self, values: &VoiceParams, active: Mask, seconds: f32) {
        // A wind player starts the vibrato anew on each note of a slur, so a quick run has none.
        let age = self.age - self.slurred_at.only(values[Param::WIND_LEVEL].mask(|level| level > 0.0));
        let onset =
            age.zip(values[Param::VIBRATO_ONSET], |age, onset| (age / onset.max(1e-3)).clamp(0.0, 1.0));
        let (set, played) = (values[Param::VIBRATO_DEPTH], self.control(Control::Vibrato) * EXPRESSION_CENTS);
        let (mut rate, mut depth, mut drift) =
            (values[Param::VIBRATO_RATE] * (self.section.pace + 1.0), set * onset + played, Lanes::ZERO);
        let [irregular, wander, waver] =
            [Param::VIBRATO_IRREGULAR, Param::VIBRATO_WANDER, Param::AMP_WAVER].map(|param| values[param]);
        let wander = wander + values[Param::ENSEMBLE_DETUNE] * self.section.company * SECTION_WANDER;
        let is_unsteady = irregular + wander + waver + self.waver.each(f32::abs) != Lanes::ZERO;
        if is_unsteady {
            rate = rate * (self.drift(Drift::VibratoRate) * irregular * STRAY_RATE + 1.0);
            depth = depth * (self.drift(Drift::VibratoDepth) * irregular * STRAY_DEPTH + 1.0);
            let begun = self.age.each(|age| (age / DRIFT_ONSET_SECONDS).min(1.0));
            drift = self.drift(Drift::Pitch) * wander * begun;
            let level = self.drift(Drift::Level) * waver * begun;
            self.changes |=
                if (level - self.waver).mask(|change| change != 0.0) & active != 0 { GAIN } else { 0 };
            self.waver.take(active, level);
        }
        let turns = self.vibrato_turns + rate * seconds;
        self.vibrato_turns.take(active, turns.each(fraction));
        let turns = self.vibrato_turns + self.vibrato_turns.each(sine) * irregular * SKEW;
        let vibrato = turns.each(sine) * depth + drift;
        self.changes |=
            if (vibrato - self.vibrato).mask(|change| change != 0.0) & active != 0 { DRIFT } else { 0 };
        self.vibrato.take(active, vibrato);
        self.vibrating = self.vibrating & !active | (set + played + wander + waver).mask(|depth| depth > 0.0);
    }
}
