//! The string, in two planes of vibration.

use super::part::Part;
use crate::dsp::portable::Portable;
use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::rough::fraction;
use crate::dsp::simd::{Lanes, Mask};
use crate::dsp::string::{self, HIGHEST, Strings};
use crate::engine::bank::modulators::{DAMPER, EFFORT, PITCH};
use crate::engine::bank::routing::Routing;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::{Param as P, ParamSet, Source};

/// The string's extra decay rate at 1 kHz, a second, is 2 to the power of this at brightness 0,
/// and falls by `BRIGHTNESS_OCTAVES` up to brightness 1.
const DULLEST: f32 = 7.5;
const BRIGHTNESS_OCTAVES: f32 = 11.0;

/// Planes that are fully coupled lose this many times their own decay rate while they move together.
const COUPLED_DECAY: f32 = 8.0;

/// Under a bow of full weight a string has these losses, in nepers a period, with which it holds
/// one clean slip a period. The damping runs from the roundest tone to the sharpest.
const BOWED_DECAY: f32 = 0.006;
const BOWED_DAMPING: (f32, f32) = (2e-3, 1e-4);

/// The jump of a bowed string's sawtooth at full velocity.
const BOWED_JUMP: f32 = 1.2;

/// 127 times the golden ratio's fraction: it gives neighbouring keys unlike patterns of uneven decay.
const PATTERN_STEP: f32 = 78.49;

const LOOP_PARAMS: ParamSet = ParamSet::of(&[
    P::STRING_DECAY,
    P::STRING_RELEASE,
    P::STRING_BRIGHTNESS,
    P::STRING_STIFFNESS,
    P::STRING_PICKUP,
    P::STRING_POLARISATION,
    P::STRING_DETUNE,
    P::STRING_AFTERSOUND,
    P::STRING_BUZZ,
    P::STRING_MUTE,
    P::EXCITER_FORCE,
    P::STRING_SLOPE,
    P::STRING_UNEVEN,
    P::STRING_COUPLING,
    P::STRING_BEATING,
]);
const LEVEL_PARAMS: ParamSet = ParamSet::of(&[P::STRING_LEVEL, P::STRING_POLARISATION, P::STRING_WIDTH]);

/// The string's extra decay rate at 1 kHz, a second, for a value of `string.brightness`.
pub(crate) fn treble_loss(brightness: f32) -> f32 {
    (DULLEST - brightness * BRIGHTNESS_OCTAVES).portable_exp2()
}

/// The nearest frequency that a string can play. A large rack's short strings take lower notes an octave up.
#[inline(always)]
pub(super) fn playable(frequency: f32, globals: &Globals) -> f32 {
    let lowest = globals.lowest_hertz / globals.sample_rate;
    let is_raised = globals.lowest_hertz > string::LOWEST_HERTZ && frequency < lowest;
    if is_raised { 2.0 * frequency } else { frequency }.max(lowest).min(HIGHEST)
}

pub(in crate::engine::bank) struct StringPart {
    planes: [Strings; 2],
    /// The share of the planes' sum that the bridge takes from each, in a period.
    coupling: Lanes,
    /// A gain that falls from 1 to 0 as a note nears the highest that a string can play.
    headroom: Lanes,
    input: Ramp,
    second_plane: Ramp,
    side: Ramp,
    is_wide: bool,
    pub level: Ramp,
}

impl Part for StringPart {
    fn new(sample_rate: f32, lowest_hertz: Option<f32>) -> Self {
        let (coupling, headroom, input, second_plane, side, level) = Default::default();
        let longest = lowest_hertz.map_or(0.0, |hertz| sample_rate / hertz);
        let planes = [(); 2].map(|()| Strings::new(sample_rate, longest));
        Self { planes, coupling, headroom, input, second_plane, side, is_wide: false, level }
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let loops = transition.moving_if(self.is_moving() || state.has_changed(PITCH | DAMPER, LOOP_PARAMS));
        if loops.lanes() & state.routing.strings[0] != 0 {
            self.tune(globals, state, loops.within(state.routing.strings[0]));
        }
        let before = self.headroom;
        if transition.starting != 0 || state.changes & PITCH != 0 {
            self.headroom = state.frequency.each(|frequency| ((HIGHEST - frequency) * 30.0).clamp(0.0, 1.0));
        }
        let is_listening = state.routing.side_chain != 0 && loops.moving != 0;
        let levels = transition
            .moving_if(self.headroom != before || is_listening || state.has_changed(EFFORT, LEVEL_PARAMS));
        if levels.lanes() != 0 {
            self.set_levels(globals, state, levels);
        }
    }

    fn settle(&mut self) {
        self.planes.iter_mut().for_each(Strings::settle);
        [&mut self.input, &mut self.second_plane, &mut self.side, &mut self.level]
            .into_iter()
            .for_each(Ramp::settle);
    }

    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.planes[0].sliding | self.planes[1].sliding != 0
    }

    fn stop(&mut self, state: &VoiceState, lanes: Mask) {
        for (plane, used) in self.planes.iter_mut().zip(state.routing.strings) {
            if used & lanes != 0 {
                plane.stop(lanes);
            }
        }
        self.coupling = self.coupling.only(!lanes);
    }
}

impl StringPart {
    /// Whether the string gives a side signal, for stereo width.
    #[inline(always)]
    pub fn is_wide(&self) -> bool {
        self.is_wide
    }

    #[inline(always)]
    fn tune(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let (params, routing, gate) = (&state.params, &state.routing, state.modulators.gate.now);
        let octaves =
            params[P::STRING_MUTE] * 5.0 - params[P::STRING_BRIGHTNESS] * BRIGHTNESS_OCTAVES + DULLEST;
        let dullness = octaves.exp2(globals.cpu, transition.lanes()) * (globals.sample_rate * 1e-6);
        let options = if transition.starting == 0 { Default::default() } else { options(globals, state) };
        let mut settings = string::Settings {
            stiffness: params[P::STRING_STIFFNESS],
            slope: params[P::STRING_SLOPE],
            ripple_place: (state.modulators.sources[Source::Key] * PATTERN_STEP).each(fraction),
            buzz: params[P::STRING_BUZZ],
            pickup: params[P::STRING_PICKUP],
            bow_position: params[P::STRING_POSITION],
            bow_speed: state.strength * BOWED_JUMP,
            bow_force: (params[P::EXCITER_FORCE] + 1.0) * gate - 1.0,
            ..Default::default()
        };
        for plane in 0..2 {
            let transition = transition.within(routing.strings[plane]);
            let (mut frequency, mut time, lanes) =
                (state.frequency, params[P::STRING_DECAY], transition.lanes());
            if lanes == 0 {
                continue;
            }
            if routing.strings[1] != 0 {
                let cents = params[P::STRING_DETUNE] * (Lanes::splat(plane as f32) - flatness(state));
                frequency =
                    frequency * (cents.only(routing.strings[1]) * (1.0 / 1200.0)).exp2(globals.cpu, lanes);
                time = if plane == 1 { time * params[P::STRING_AFTERSOUND] } else { time };
            }
            let frequency = frequency.each(|frequency| playable(frequency, globals));
            let own = state.decay_rate(globals, time);
            let damped = state.damped_rate(globals, own);
            (settings.sloped_damping, settings.ripple) =
                (dullness * frequency * frequency, own * params[P::STRING_UNEVEN]);
            if plane == 1 {
                let loss = own * params[P::STRING_COUPLING] * COUPLED_DECAY / frequency;
                self.coupling.take(lanes & !routing.bowed, loss.each(|loss| (loss / (2.0 + loss)).min(0.5)));
            }
            // The damper's felt takes the high partials first.
            (settings.decay, settings.damping) = (own + damped, settings.sloped_damping + damped * 0.02);
            settings.frequency = frequency;
            if routing.bowed != 0 {
                set_bowed_losses(globals, state, &mut settings);
            }
            self.planes[plane].update(globals.cpu, transition, &mut settings, options);
        }
    }

    fn set_levels(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let (params, Routing { strings, side_chain, .. }) = (&state.params, state.routing);
        // A string that the side chain feeds passes as much noise as it is given, whatever its decay.
        let loss = state.decay_rate(globals, params[P::STRING_DECAY])
            / state.frequency.each(|f| playable(f, globals));
        let mut input = Lanes::splat(1.0);
        input.take(side_chain, loss.each(|loss| 0.5 * (2.0 * loss).min(1.0).sqrt()));
        self.input.set_target(transition, input);

        let level = (params[P::STRING_LEVEL] * self.headroom * state.swell).only(strings[0]);
        self.level.set_target(transition, level);
        self.second_plane.set_target(transition, (params[P::STRING_POLARISATION] * 0.5).only(strings[1]));
        self.side.set_target(transition, (params[P::STRING_WIDTH] * level * 0.5).only(strings[1]));
        self.is_wide = !self.side.holds(0.0, state.active);
    }

    /// Runs both planes. Writes `mid` without `string.level` applied, and any `side` with it applied.
    #[inline(always)]
    pub fn process(
        &mut self,
        state: &VoiceState,
        span: Span,
        drives: [Option<&[Lanes]>; 2],
        side: Option<&mut [Lanes]>,
        [mid, second, spare]: [&mut [Lanes]; 3],
    ) {
        let drives = match drives[0] {
            Some(drive) if state.routing.side_chain != 0 => {
                self.input.mix(span, false, drive, spare);
                [Some(&*spare); 2]
            }
            _ => drives,
        };
        if state.routing.strings[1] == 0 {
            return self.planes[0].process(span, drives[0], mid);
        }
        Strings::process_pair(&mut self.planes, &self.coupling, span, drives, [mid, second]);
        self.second_plane.blend(span, second, mid);
        if let Some(side) = side {
            self.side.mix(span, false, second, side);
        }
    }
}

/// The share of the detuning by which the first plane lies under the note.
///
/// The planes lie either side of the note, each as near as it is loud. But a beat that lasts has the pitch of its
/// louder plane, so `string.beating` brings that one much nearer.
#[inline(always)]
fn flatness(state: &VoiceState) -> Lanes {
    let second = state.params[P::STRING_POLARISATION] * 0.5;
    let odds = second.each(|second| second / (1.0 - second));
    let lasting = (odds * odds * odds * odds * odds).each(|odds| odds / (1.0 + odds));
    second + (lasting - second) * state.params[P::STRING_BEATING].only(state.routing.struck)
}

/// The optional filters in the loop of a string that starts now.
fn options(globals: &Globals, state: &VoiceState) -> string::Options {
    let (params, all_if) = (&state.params, |condition: bool| if condition { !0 } else { 0 });
    string::Options {
        stiff: all_if(params.may_be_on(globals, P::STRING_STIFFNESS)),
        buzzing: all_if(params.may_be_on(globals, P::STRING_BUZZ)),
        bowed: state.routing.bowed,
        sloped: all_if(params.moves(globals, P::STRING_SLOPE))
            | params[P::STRING_SLOPE].mask(|slope| slope < 2.0),
        uneven: all_if(params.may_be_on(globals, P::STRING_UNEVEN)),
    }
}

/// Moves the losses to those of a bowed string, as far as the bow is down.
#[inline(always)]
fn set_bowed_losses(globals: &Globals, state: &VoiceState, settings: &mut string::Settings) {
    let bowing = state.modulators.gate.now.only(state.routing.bowed);
    let period = settings.frequency * (settings.frequency * globals.sample_rate).each(string::lightness);
    // A firm bow sharpens the corner that a dull string rounds.
    let edge = (state.params[P::EXCITER_FORCE] + state.params[P::STRING_BRIGHTNESS]) * 0.5;
    let damping = period * (edge * (BOWED_DAMPING.1 - BOWED_DAMPING.0) + BOWED_DAMPING.0);
    settings.damping = settings.damping * bowing.each(|share| 1.0 - share) + damping * bowing;
    settings.decay = settings.decay * bowing.each(|share| 1.0 - share) + period * bowing * BOWED_DECAY;
}
