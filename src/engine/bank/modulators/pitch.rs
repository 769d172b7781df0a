//! What moves a voice's pitch by itself: glides and vibrato.

use super::{FOLLOW_SECONDS, Modulators, PITCH};
use crate::dsp::simd::Mask;
use crate::engine::bank::params::VoiceParams;
use crate::engine::channels::Control;
use crate::engine::lfo::sine;
use crate::engine::{Param, Source};

/// The time constant with which a hard pluck's pitch comes down.
const PLUCK_GLIDE_SECONDS: f32 = 0.1;

/// The depth of a host's full vibrato expression.
const EXPRESSION_CENTS: f32 = 50.0;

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

    /// Slides a sounding lane to another key.
    pub fn slur(&mut self, lane: usize, key: u8, pitch: f32, velocity: f32) {
        (self.slurs[lane], self.stale_controls) = (velocity, !0);
        self.slurred |= 1 << lane;
        self.slide[lane] += self.pitch[lane] - pitch;
        (self.pitch[lane], self.slide_speed[lane]) = (pitch, self.slide[lane].abs());
        self.sources[Source::Key][lane] = f32::from(key) / 127.0;
        self.sources.moved |= Source::Key.bit();
        self.gliding |= 1 << lane;
    }

    pub(super) fn glide(&mut self, values: &VoiceParams, active: Mask, seconds: f32) {
        let step =
            self.slide_speed * values[Param::VOICE_GLIDE].each(|time| seconds / time.max(FOLLOW_SECONDS));
        self.slide
            .take(active, self.slide.zip(step, |slide, step| (slide.abs() - step).max(0.0).copysign(slide)));
        // The pluck's glide stops when it is too small to matter, so that the loop can rest.
        let kept = 1.0 / (1.0 + seconds / PLUCK_GLIDE_SECONDS);
        let pluck = self.pluck.zip(values[Param::STRING_GLIDE], |pluck, cents| {
            if pluck * cents > 0.02 { pluck * kept } else { 0.0 }
        });
        self.pluck.take(active, pluck);
        self.gliding =
            self.gliding & !active | (self.slide.each(f32::abs) + self.pluck).mask(|left| left > 0.0);
        self.changes |= PITCH;
    }

    #[inline(always)]
    pub(super) fn vibrate(&mut self, values: &VoiceParams, active: Mask, seconds: f32) {
        let onset = self.age.zip(values[Param::VIBRATO_ONSET], |age, onset| (age / onset.max(1e-3)).min(1.0));
        let (set, played) = (values[Param::VIBRATO_DEPTH], self.control(Control::Vibrato) * EXPRESSION_CENTS);
        let turns = self.vibrato_turns + values[Param::VIBRATO_RATE] * seconds;
        self.vibrato_turns.take(active, turns.each(|turns| turns - turns as i32 as f32));
        let vibrato = self.vibrato_turns.each(sine) * (set * onset + played);
        self.changes |=
            if (vibrato - self.vibrato).mask(|change| change != 0.0) & active != 0 { PITCH } else { 0 };
        self.vibrato.take(active, vibrato);
        self.vibrating = self.vibrating & !active | (set + played).mask(|depth| depth > 0.0);
    }
}
