//! The voice's filter.

use super::part::Part;
use super::switch::{Channels, Switch};
use crate::dsp::effects::{Filter, Response};
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::engine::bank::modulators::{ENVELOPE, PITCH};
use crate::engine::bank::state::VoiceState;
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::{FilterMode, Param as P, ParamSet};

const PARAMS: ParamSet = ParamSet::span(P::FILTER_MODE, P::FILTER_ENVELOPE);

impl FilterMode {
    pub(crate) fn response(self) -> Option<Response> {
        Some(match self {
            Self::Off => return None,
            Self::Low => Response::Low,
            Self::High => Response::High,
            Self::Band => Response::Band,
            Self::Notch => Response::Notch,
            Self::Low24 => Response::Low24,
        })
    }
}

#[derive(Default)]
pub(in crate::engine::bank) struct FilterPart {
    pub(super) channels: Channels<Filter>,
    switch: Switch<Response>,
    /// Each voice's cutoff, in cycles a sample.
    cutoff: Lanes,
}

impl Part for FilterPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let wanted = globals.values().choice::<FilterMode>(P::FILTER_MODE).response();
        let starting = self.switch.follow(wanted, globals, transition, state.active);
        let kinds = if state.params[P::FILTER_ENVELOPE] == Lanes::ZERO { PITCH } else { PITCH | ENVELOPE };
        let is_due = starting != 0 || state.has_changed(kinds, PARAMS);
        let Some(response) = self.switch.running.filter(|_| is_due) else { return };
        let (modulators, params) = (&state.modulators, &state.params);
        let semitones = modulators.pitch + modulators.slide + modulators.control(Control::Pitch) - 60.0;
        let tracked = semitones * params[P::FILTER_TRACKING] * (1.0 / 12.0);
        let octaves = (tracked + modulators.envelope.level * params[P::FILTER_ENVELOPE])
            .each(|octaves| octaves.clamp(-12.0, 12.0));
        self.cutoff = octaves.exp2(globals.cpu, !0) * params[P::FILTER_CUTOFF] * (1.0 / globals.sample_rate);
        let (on_grid, resonance) = (transition.left == TICK, &params[P::FILTER_RESONANCE]);
        for filter in self.channels.in_use() {
            filter.update(globals.cpu, starting, on_grid, response, &self.cutoff, resonance);
        }
    }

    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.switch.is_moving()
    }

    fn stop(&mut self, _: &VoiceState, lanes: Mask) {
        self.channels.effects.iter_mut().for_each(|filter| filter.stop(lanes));
    }
}

impl FilterPart {
    /// A lane's cutoff in cycles a sample, or zero while the filter is off.
    pub fn cutoff(&self, lane: usize) -> f32 {
        self.switch.running.map_or(0.0, |_| self.cutoff[lane])
    }

    #[inline(always)]
    pub fn process(&mut self, span: Span, channel: usize, samples: &mut [Lanes], spare: &mut [Lanes]) {
        self.switch.run(span, samples, spare, |_, samples| {
            self.channels.effects[channel].process(span.cpu, span.active, samples);
        });
    }
}
