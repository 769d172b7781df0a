//! The voice's level and pan. Unlike a part, it follows the envelope between points of the grid.

use std::f32::consts::TAU;

use crate::dsp::amp::Amp;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{Lanes, Mask};
use crate::engine::bank::modulators::GAIN;
use crate::engine::bank::state::VoiceState;
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{Param as P, ParamSet};

/// A voice's signal is about ±1 on a hard note; this leaves room for chords.
pub(in crate::engine) const VOICE_GAIN: f32 = 0.2;

const PARAMS: ParamSet = ParamSet::of(&[P::AMP_LEVEL, P::AMP_PAN, P::AMP_SPREAD, P::ENSEMBLE_WIDTH]);

#[derive(Default)]
pub(in crate::engine::bank) struct Output {
    pub amp: Amp,
    /// Each voice's gain without its envelope.
    pub level: Lanes,
}

impl Output {
    /// Sets up the lanes that start. Blocks DC in those that ring, and in the lanes whose waveshaper has just come on,
    /// `shaped`.
    #[inline(always)]
    pub fn start(&mut self, globals: &Globals, state: &VoiceState, transition: Transition, shaped: Mask) {
        if transition.starting != 0 {
            self.amp.start(transition.starting);
            self.set_gains(globals, state, transition.moving_if(false));
        }
        // Steady partials have no DC, and a bare program sounds as it is written.
        let resonant = state.routing.strings[0] | state.routing.partials & !state.routing.sustained;
        let blocked = transition.starting & resonant | shaped;
        if blocked != 0 {
            // The corner is far enough under the note to leave it alone.
            let corner =
                state.frequency.each(|frequency| TAU * (frequency / 16.0).min(10.0 / globals.sample_rate));
            self.amp.block_dc(blocked, corner);
        }
    }

    /// Follows any change of gain, and the envelopes of the lanes that are `due`.
    #[inline(always)]
    pub fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition, due: Mask) {
        let moving = due | transition.moving_if(state.has_changed(GAIN, PARAMS)).moving;
        if moving != 0 {
            self.set_gains(globals, state, Transition { starting: 0, moving, ..transition });
        }
    }

    #[inline(always)]
    fn set_gains(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let (params, modulators, lanes) = (&state.params, &state.modulators, transition.lanes());
        let (decibels, floor) = (params[P::AMP_LEVEL], P::AMP_LEVEL.info().min);
        let level = (decibels * (1.0 / OCTAVE_DB)).exp2(globals.cpu, lanes)
            * decibels.each(|level| (level - floor).min(1.0));
        let (level, volume) = (level * state.breath_gain(), modulators.control(Control::Gain));
        let fade = modulators.fade.each(|fade| fade * fade * (3.0 - 2.0 * fade));
        self.level.take(lanes, level * volume * fade * VOICE_GAIN);
        // Knocks use `self.level`. They have no pitch, so evening and waver apply only from here on.
        let voicing = state.evening + modulators.waver;
        let level = if voicing == Lanes::ZERO {
            level
        } else {
            level * (voicing / OCTAVE_DB).exp2(globals.cpu, lanes)
        };
        let gain = level * modulators.amp.level * volume * fade * state.polarity * VOICE_GAIN;
        let place = (modulators.pitch - 64.0) * (1.0 / 36.0) * params[P::AMP_SPREAD];
        let pan = params[P::AMP_PAN]
            + modulators.control(Control::Pan)
            + place
            + modulators.section.place * params[P::ENSEMBLE_WIDTH];
        self.amp.update(transition, gain, pan.each(|pan| pan.clamp(-1.0, 1.0)));
    }
}
