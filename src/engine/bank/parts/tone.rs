//! A treble shelf that makes a note duller as breath or expression falls. Winds do without, as they dull by themselves.

use std::f32::consts::TAU;

use super::part::Part;
use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::simd::Lanes;
use crate::engine::bank::modulators::{EFFORT, PITCH};
use crate::engine::bank::state::VoiceState;
use crate::engine::channels::Control;
use crate::engine::globals::Globals;

/// The shelf's corner, as a multiple of the note's frequency.
const SHELF_RATIO: f32 = 2.0;

#[derive(Default)]
pub(in crate::engine::bank) struct TonePart {
    /// The share of the treble that is taken away. `lows` are the low-passed mid and side signals.
    dullness: Ramp,
    lows: [Lanes; 2],
    smoothing: Lanes,
}

impl Part for TonePart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, _: &Globals, state: &VoiceState, transition: Transition) {
        let kinds = if self.is_on(state) { EFFORT | PITCH } else { EFFORT };
        let transition = transition.moving_if(state.changes & kinds != 0);
        if transition.lanes() != 0 {
            let effort = state.modulators.control(Control::Wind) * state.modulators.control(Control::Swell);
            self.dullness.set_target(
                transition,
                effort.each(|effort| 1.0 - effort).only(state.follows_breath & !state.routing.blown),
            );
            let corner = state.frequency * (TAU * SHELF_RATIO);
            self.smoothing.take(transition.lanes(), corner.each(|corner| corner / (1.0 + corner)));
            self.lows.iter_mut().for_each(|low| low.take(transition.starting, Lanes::ZERO));
        }
    }

    fn settle(&mut self) {
        self.dullness.settle();
    }
}

impl TonePart {
    #[inline(always)]
    fn is_on(&self, state: &VoiceState) -> bool {
        state.follows_breath & state.active != 0 && !self.dullness.holds(0.0, state.active)
    }

    /// Dulls `samples`, which are the mid signal for `channel` 0 and the side signal for 1.
    #[inline(always)]
    pub fn process(
        &mut self,
        state: &VoiceState,
        span: Span,
        channel: usize,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
    ) {
        if self.is_on(state) {
            let low = &mut self.lows[channel];
            for (spare, &sample) in spare.iter_mut().zip(&*samples) {
                *low = *low + (sample - *low) * self.smoothing;
                *spare = *low;
            }
            self.dullness.blend(span, spare, samples);
        }
    }
}
