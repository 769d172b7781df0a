//! The level of the voices' program. The program itself runs in [`Programs`](crate::engine::programs::Programs).

use super::exciter::input_gain;
use super::part::Part;
use crate::dsp::ramp::{Ramp, Transition};
use crate::dsp::simd::Lanes;
use crate::engine::bank::modulators::EFFORT;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::{Param as P, ParamSet, ProgramRole};

const PARAMS: ParamSet = ParamSet::of(&[P::PROGRAM_LEVEL, P::PROGRAM_ROLE, P::EXCITER_GAIN]);

#[derive(Default)]
pub(in crate::engine::bank) struct ProgramPart {
    pub level: Ramp,
}

impl Part for ProgramPart {
    fn new(_: f32) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let transition = transition.moving_if(state.has_changed(EFFORT, PARAMS));
        if transition.lanes() != 0 {
            let gain = match globals.values().choice(P::PROGRAM_ROLE) {
                ProgramRole::Source => state.strength * state.swell,
                ProgramRole::Exciter => input_gain(globals, state, transition.lanes()),
                ProgramRole::Processor => Lanes::splat(1.0),
            };
            self.level.set_target(transition, state.params[P::PROGRAM_LEVEL] * gain);
        }
    }

    fn settle(&mut self) {
        self.level.settle();
    }
}
