//! The level of the voices' program. The program itself runs in [`Programs`](crate::engine::programs::Programs).

use super::exciter::input_gain;
use super::part::Part;
use crate::dsp::ramp::{Ramp, Transition};
use crate::dsp::simd::{Lanes, Mask};
use crate::engine::bank::modulators::EFFORT;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::{Param as P, ParamSet, ProgramRole};

const PARAMS: ParamSet = ParamSet::of(&[P::PROGRAM_LEVEL, P::PROGRAM_ROLE, P::EXCITER_GAIN]);

/// A program that takes over from a sounding voice fades in over this time, as the old voice fades out.
const RISE_SECONDS: f32 = 0.006;

#[derive(Default)]
pub(in crate::engine::bank) struct ProgramPart {
    pub level: Ramp,
    /// The lanes that are still fading in, and how far each will have come by the end of the tick.
    rising: Mask,
    risen: Lanes,
}

impl Part for ProgramPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        self.rising = self.rising & !transition.starting | state.history.heirs & transition.starting;
        let transition = transition.moving_if(self.rising != 0 || state.has_changed(EFFORT, PARAMS));
        if transition.lanes() != 0 {
            let gain = match globals.values().choice(P::PROGRAM_ROLE) {
                ProgramRole::Source => state.strength * state.swell,
                ProgramRole::Exciter => input_gain(globals, state, transition.lanes()),
                ProgramRole::Processor => Lanes::splat(1.0),
            };
            let mut level = state.params[P::PROGRAM_LEVEL] * gain;
            if self.rising != 0 {
                self.risen.take(transition.starting, Lanes::ZERO);
                let step = transition.left as f32 / (RISE_SECONDS * globals.sample_rate);
                self.risen.take(transition.lanes(), (self.risen + step).each(|share| share.min(1.0)));
                let share = self.risen.each(|share| share * share * (3.0 - 2.0 * share));
                level.take(self.rising, (level * share).only(!transition.starting));
                self.rising &= !(share.mask(|share| share >= 1.0) & transition.moving) & state.active;
            }
            self.level.set_target(transition, level);
        }
    }

    fn is_moving(&self) -> bool {
        self.rising != 0
    }

    fn settle(&mut self) {
        self.level.settle();
    }
}
