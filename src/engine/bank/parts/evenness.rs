//! Evens out the loudness that each key gains or loses from the soundboard's peaks and dips.

use super::hearing::{Ear, string_partials};
use super::partials::PartialsPart;
use super::pattern::PatternPart;
use super::wind::WindPart;
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{Lanes, Mask, lanes_in};
use crate::engine::Param as P;
use crate::engine::bank::modulators::GAIN;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;

/// The most that a key is turned up, in dB. Turning up a deep dip would make its vibrato boom.
const MOST_LIFT: f32 = 9.0;

/// How fast a voice's gain moves to that of a key it is slurred to, in dB a second.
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
        (pattern, partials): (&PatternPart, &PartialsPart),
        transition: Transition,
    ) {
        let slurred =
            (state.modulators.pitch - self.pitches).mask(|change| change != 0.0) & transition.moving;
        for lane in lanes_in(transition.starting | slurred) {
            let amount = state.params[P::BOARD_EVEN][lane];
            self.pitches[lane] = state.modulators.pitch[lane];
            let known = pattern.shortfall(lane).filter(|_| slurred >> lane & 1 == 0);
            let softer = if amount > 0.0 { shortfall(globals, state, partials, known, lane) } else { 0.0 };
            self.targets[lane] = amount * softer.clamp(-40.0, MOST_LIFT);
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

/// [`Ear::shortfall`] of the loudest of a note's sources. `known` is the string's, if that has been worked out.
#[inline(never)]
fn shortfall(
    globals: &Globals,
    state: &VoiceState,
    partials: &PartialsPart,
    known: Option<f32>,
    lane: usize,
) -> f32 {
    let [string, own, wind] =
        [P::STRING_LEVEL, P::PARTIALS_LEVEL, P::WIND_LEVEL].map(|param| state.params[param][lane]);
    let is_wind = state.routing.blown >> lane & 1 != 0 && wind > string.max(own);
    let is_string = state.routing.strings[0] >> lane & 1 != 0 && string >= own && !is_wind;
    known.filter(|_| is_string).unwrap_or_else(|| {
        let mut ear = Ear::new(globals, state, lane);
        let hear = |partial| _ = ear.hear(partial);
        if is_string {
            string_partials(globals, state, lane).for_each(hear)
        } else if is_wind {
            WindPart::heard(globals, state, lane).for_each(hear)
        } else {
            partials.heard(globals, state, lane).for_each(hear)
        }
        ear.shortfall()
    })
}
