//! Measuring the voices, and ending those that can no longer be heard.

use super::Bank;
use super::state::VoiceState;
use crate::dsp::simd::{Mask, lanes_in};
use crate::engine::Param;
use crate::engine::globals::Globals;

/// A voice whose signal stays under this, 100 dB down, has ended.
const QUIET: f32 = 1e-5;

/// In a band or a kit, a dying voice ends when it adds less than this to the output: one step of 16-bit audio, 90 dB down.
const UNHEARD: f32 = 1.0 / 32_768.0;

/// It also ends when its RMS level is under this share, 58 dB down, of the highest peak beside it.
const MASKED: f32 = 0.001_25;

/// A channel that is turned down may be turned up again, so such a voice must also be under this level in itself. If it
/// is not released, it must have fallen to this share of its own peak.
const DYING: f32 = 4e-3;
const DECAYED: f32 = 0.01;

/// A string's DC offset can last five times as long as its tone. A spent string under this level is taken to hold only
/// DC, and is faded over this time. An unheard voice is faded alike.
const FAINT: f32 = 1e-3;
const FAINT_SECONDS: f32 = 0.02;

/// So many times `noise.rise` after its start, a band of noise that is still faint is taken to be falling.
const RISES: f32 = 4.0;

/// How the voices of a layer in a band or a kit are heard.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Hearing {
    /// The gain from a faint voice to the output.
    pub gain: f32,
    /// The highest peak, since the last measurement, of any layer on that output.
    pub masker: f32,
}

impl Hearing {
    /// The faintest level at the output that is heard.
    pub fn least(self) -> f32 {
        UNHEARD.max(MASKED * self.masker)
    }
}

impl Bank {
    /// Measures each voice's level over the last `samples`, and fades the voices that have died away.
    /// With `hearing`, it also fades those that are lost in the band.
    pub fn retire_quiet(
        &mut self,
        globals: &Globals,
        samples: usize,
        has_program: bool,
        hearing: Option<Hearing>,
    ) {
        let (state, power) = (&mut self.state, self.output.amp.take_energy() * (1.0 / samples as f32));
        self.loudness.take(self.measured, power.each(f32::sqrt) * state.modulators.amp.level);
        state.history.read(self.measured, power.each(f32::sqrt) / state.swell);
        // A filter or a level may be hiding a held note, so it stays until it has had time to decay.
        let spent =
            (state.modulators.age - state.longest_decay()).mask(|past| past > 0.0) & !state.routing.lasting;
        let released = state.modulators.release_speed.mask(|speed| speed >= 1.0);
        // A program may fall silent and then echo, so only its envelope ends it.
        let quiet =
            if has_program { 0 } else { self.loudness.mask(|level| level < QUIET) & (spent | released) };
        let broken = power.mask(|power| !power.is_finite());
        for lane in lanes_in((quiet | broken) & self.measured) {
            self.fade(lane, 0.0);
        }
        if !has_program {
            let unheard = hearing.map_or(0, |hearing| self.unheard(globals, hearing, spent, released));
            lanes_in(unheard | self.left_with_dc(globals)).for_each(|lane| self.fade(lane, FAINT_SECONDS));
        }
        self.measured = self.state.active & !self.state.starting;
        self.parts.partials.restore_levels(globals, &self.state);
    }

    /// Ends the knocks that are not heard, and returns the voices that are not and cannot come back: the `spent`, the
    /// `released`, and those whose own decay has made them faint.
    fn unheard(&mut self, globals: &Globals, hearing: Hearing, spent: Mask, released: Mask) -> Mask {
        let (gains, least) = (self.output.level * hearing.gain, hearing.least());
        let knocking = self.parts.knocks.end_under(globals, least, gains);
        let VoiceState { history, routing, modulators, params, clicking, .. } = &self.state;
        let decayed =
            history.remaining.mask(|share| share < DECAYED) & history.peak.mask(|peak| peak > FAINT);
        // Noise may have clicks to come, or bands that are still rising.
        let busy = *clicking + params[Param::NOISE_RISE] * RISES;
        let may_return = routing.lasting | routing.noisy & (modulators.age - busy).mask(|past| past < 0.0);
        let is_over = spent | released | decayed & !may_return;
        // A reading is a mean over the past. A released voice falls steadily, so it is judged by what it will have in its fade.
        let mut level = self.loudness;
        level.take(released, level * history.fall);
        let faint = level.mask(|level| level < DYING) & (level * gains).mask(|level| level < least);
        self.measured & is_over & faint & !knocking
    }

    /// The lanes with only a string that has been let go, yet is faintly heard after twice its decay time: that is DC.
    fn left_with_dc(&self, globals: &Globals) -> Mask {
        let VoiceState { modulators, routing, .. } = &self.state;
        let overdue = (modulators.age - self.state.longest_decay() * 2.0).mask(|past| past > 0.0);
        let is_one_shot = globals.values().is_on(Param::LAYER_ONE_SHOT);
        let let_go = modulators.held().mask(|gate| gate == 0.0 || is_one_shot);
        let bare = routing.strings[0] & !routing.partials & !routing.noisy & !routing.lasting;
        self.measured & bare & let_go & overdue & self.loudness.mask(|level| level < FAINT)
    }
}
