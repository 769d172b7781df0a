//! Takes back what a key gains or loses from the board's peaks and dips, as a technician voices a piano.

use super::hearing::{WINDOW_RATE, hearing, string_partials};
use super::partials::PartialsPart;
use crate::dsp::portable::Portable;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{Lanes, Mask, lanes_in};
use crate::engine::Param as P;
use crate::engine::bank::modulators::GAIN;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;

/// The most that a key is turned up, in dB. Turning up a deep dip would make its vibrato boom.
const MOST_LIFT: f32 = 9.0;

/// The dB a second at which a voice goes to the gain of a key that it is slurred to.
const SPEED: f32 = 150.0;

#[derive(Default)]
pub(in crate::engine::bank) struct Evenness {
    /// Each voice's gain in dB, and the pitch that it was worked out for.
    targets: Lanes,
    pitches: Lanes,
    pub moving: Mask,
}

impl Evenness {
    /// Sets `state.evening` for the lanes that start, and moves it in those that have changed key.
    #[inline(always)]
    pub fn update(
        &mut self,
        globals: &Globals,
        state: &mut VoiceState,
        partials: &PartialsPart,
        transition: Transition,
    ) {
        let slurred =
            (state.modulators.pitch - self.pitches).mask(|change| change != 0.0) & transition.moving;
        for lane in lanes_in(transition.starting | slurred) {
            let amount = state.params[P::BOARD_EVEN][lane];
            self.pitches[lane] = state.modulators.pitch[lane];
            self.targets[lane] =
                if amount > 0.0 { amount * shortfall(globals, state, partials, lane) } else { 0.0 };
        }
        state.evening.take(transition.starting, self.targets);
        self.moving = (self.targets - state.evening).mask(|rest| rest != 0.0) & state.active;
        if self.moving & transition.moving != 0 {
            let step = SPEED * globals.tick_seconds;
            let next = self.targets.zip(state.evening, |target, now| target.max(now - step).min(now + step));
            state.evening.take(transition.moving, next);
            state.changes |= GAIN;
        }
    }
}

/// How many dB softer the note is than it would be on a board with the level curve alone.
#[inline(never)]
fn shortfall(globals: &Globals, state: &VoiceState, partials: &PartialsPart, lane: usize) -> f32 {
    let (mut hear, mut sums) = (hearing(globals, state, lane), [1e-30; 2]);
    let add = |partial| {
        for (sum, power) in sums.iter_mut().zip(hear(partial)) {
            *sum += power / (WINDOW_RATE + 2.0 * partial.rate);
        }
    };
    let [string, own] = [P::STRING_LEVEL, P::PARTIALS_LEVEL].map(|param| state.params[param][lane]);
    if state.routing.strings[0] >> lane & 1 != 0 && string >= own {
        string_partials(globals, state, lane).for_each(add);
    } else {
        partials.heard(globals, state, lane).for_each(add);
    }
    (10.0 * (sums[0] / sums[1]).portable_log10()).clamp(-40.0, MOST_LIFT)
}
