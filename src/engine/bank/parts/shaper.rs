//! The voice's waveshaper.

use super::part::Part;
use super::switch::{Channels, Switch};
use crate::dsp::effects::{Shaper, Transfer};
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::{Param as P, ParamSet, Shape};

const PARAMS: ParamSet = ParamSet::span(P::SHAPER_SHAPE, P::SHAPER_MIX);

impl Shape {
    pub(crate) fn transfer(self) -> Option<Transfer> {
        Some(match self {
            Self::Off => return None,
            Self::Soft => Transfer::Soft,
            Self::Hard => Transfer::Hard,
            Self::Fold => Transfer::Fold,
            Self::Field => Transfer::Field,
            Self::Curve => Transfer::Curve,
        })
    }
}

#[derive(Default)]
pub(in crate::engine::bank) struct ShaperPart {
    pub(super) channels: Channels<Shaper>,
    switch: Switch<Transfer>,
    /// The lanes in which the shaper started at the last update.
    pub started: Mask,
}

impl Part for ShaperPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let wanted = globals.values().choice::<Shape>(P::SHAPER_SHAPE).transfer();
        let starting = self.switch.follow(wanted, globals, transition, state.active);
        self.started = self.switch.running.map_or(0, |_| starting);
        if self.switch.running.is_some() && (starting != 0 || state.params.changed.meets(PARAMS)) {
            let [drive, coupling, mix] =
                [P::SHAPER_DRIVE, P::SHAPER_COUPLING, P::SHAPER_MIX].map(|param| &state.params[param]);
            for shaper in self.channels.in_use() {
                shaper.update(globals.cpu, starting, transition.left == TICK, drive, coupling, mix);
            }
        }
    }

    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.switch.is_moving()
    }
}

impl ShaperPart {
    #[inline(always)]
    pub fn process(
        &mut self,
        globals: &Globals,
        span: Span,
        channel: usize,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
    ) {
        self.switch.run(span, samples, spare, |transfer, samples| {
            self.channels.effects[channel].process(
                span.cpu,
                span.active,
                transfer,
                &globals.tables.shapes,
                samples,
            );
        });
    }
}
