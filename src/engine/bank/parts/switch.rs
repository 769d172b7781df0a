//! What the shaper and the filter share: fading in and out when switched, and going stereo.

use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::engine::globals::Globals;

const SWITCH_SECONDS: f32 = 0.01;

/// The kind of effect that is running, which outlasts being switched off by its fade.
pub(super) struct Switch<Kind> {
    pub running: Option<Kind>,
    /// The share of the sound that bypasses the effect at the end of this tick. `fade` ramps to it.
    bypassed: f32,
    fade: Ramp,
}

impl<Kind> Default for Switch<Kind> {
    fn default() -> Self {
        Self { running: None, bypassed: 1.0, fade: Ramp::default() }
    }
}

impl<Kind: Copy> Switch<Kind> {
    /// Fades the effect in or out to follow `wanted`, and returns the lanes in which it starts afresh.
    #[inline(always)]
    pub fn follow(
        &mut self,
        wanted: Option<Kind>,
        globals: &Globals,
        transition: Transition,
        active: Mask,
    ) -> Mask {
        let (was_running, target) = (self.running.is_some(), f32::from(wanted.is_none()));
        if transition.starting == active {
            (self.running, self.bypassed) = (wanted, target);
            self.fade.set_target(Transition { starting: !0, moving: 0, ..transition }, Lanes::splat(target));
        } else if transition.left == TICK && (was_running || wanted.is_some()) {
            self.running = wanted.or(self.running.filter(|_| self.bypassed < 1.0));
            self.fade.settle();
            if self.bypassed != target {
                let step = globals.tick_seconds / SWITCH_SECONDS;
                self.bypassed = (self.bypassed + step.copysign(target - 0.5)).clamp(0.0, 1.0);
                self.fade.set_target(
                    Transition { starting: 0, moving: !0, ..transition },
                    Lanes::splat(self.bypassed),
                );
            }
        }
        if was_running { transition.starting } else { active }
    }

    #[inline(always)]
    pub fn is_moving(&self) -> bool {
        self.fade.is_moving()
    }

    #[inline(always)]
    pub fn run(
        &self,
        span: Span,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
        effect: impl FnOnce(Kind, &mut [Lanes]),
    ) {
        let Some(kind) = self.running else { return };
        if !self.fade.is_moving() {
            return effect(kind, samples);
        }
        spare.copy_from_slice(samples);
        effect(kind, samples);
        self.fade.blend(span, spare, samples);
    }
}

/// An effect's left and right channels. A mono voice uses the left.
#[derive(Default)]
pub(super) struct Channels<Effect> {
    pub effects: [Effect; 2],
    is_stereo: bool,
}

impl<Effect: Clone> Channels<Effect> {
    /// Switches between mono and stereo. The right channel starts as a copy of the left's state.
    pub fn set_stereo(&mut self, is_stereo: bool) {
        if is_stereo {
            self.effects[1] = self.effects[0].clone();
        }
        self.is_stereo = is_stereo;
    }

    #[inline(always)]
    pub fn in_use(&mut self) -> &mut [Effect] {
        &mut self.effects[..1 + usize::from(self.is_stereo)]
    }
}
