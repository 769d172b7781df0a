//! The wind: how breath, tongue and fingers set its pulses and its tract on each tick.

use std::f32::consts::LOG2_E;

use super::hearing::{Partial, harmonics_heard, settled_hertz};
use super::part::Part;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::rough::{fraction, sine};
use crate::dsp::simd::{Cpu, Lanes, Mask};
use crate::dsp::wind::{Pulses, Resonances, Timbre, Tract};
use crate::engine::Param as P;
use crate::engine::bank::modulators::Drift;
use crate::engine::bank::state::VoiceState;
use crate::engine::bank::voice::{USUAL_VELOCITY, WEAKEST};
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;

/// The amplitude of the tone, if all its power were in one harmonic.
const AMPLITUDE: f32 = 0.5;

/// A tone that is this many dB louder is being blown twice as hard.
const DOUBLING_DB: f32 = 9.0;

/// The time constants with which the timbre follows its settings, and a note comes up to pitch.
const FOLLOW_SECONDS: f32 = 0.012;
const SCOOP_SECONDS: f32 = 0.035;

/// A tongued note grows from this many dB down.
const TONGUE_DB: f32 = 24.0;

/// A slur dips the level by this many dB during its glide. The quickest slur, of this time, dips twice as far.
const SLUR_DB: f32 = 3.6;
const SLUR_SECONDS: f32 = 0.014;

/// At full `wind.tremor`, the dB that the level moves for each cent of vibrato, and the limit of that.
const TREMOR_DB: f32 = 0.25;
const MOST_TREMOR_DB: f32 = 6.0;

/// At the full `wind.rough`, the RMS dB and cents by which the tone shakes.
const ROUGH_DB: f32 = 2.0;
const ROUGH_CENTS: f32 = 14.0;

/// A growl's rate, how far that strays, and its depth in dB and in cents.
const GROWL_HERTZ: f32 = 58.0;
const GROWL_STRAY: f32 = 0.15;
const GROWL_DB: f32 = 7.0;
const GROWL_CENTS: f32 = 30.0;

/// The dB that a closed mute takes off the level.
const MUTE_DB: f32 = 4.0;

/// The tract's gain is estimated at this many harmonics, and at as many points above them, at least this far apart.
const WEIGHED: usize = 14;
const WEIGHED_HERTZ: f32 = 180.0;

/// The floor for a tone's power, and for the tract's gain, when the tone is scaled up to its level. With more lift, a
/// start or a leap would be a burst.
const FAINTEST: f32 = 0.04;

/// The settings that are followed smoothly, since a slur makes their key curves jump.
const SMOOTHED: [P; 8] = [
    P::WIND_LEVEL,
    P::WIND_FUNDAMENTAL,
    P::WIND_HOLLOW,
    P::WIND_REED,
    P::WIND_THROAT,
    P::WIND_VOWEL,
    P::WIND_MUTE,
    P::WIND_SIZE,
];

/// How hard a note of this velocity is blown, relative to a note of the usual velocity.
#[inline(always)]
pub(crate) fn breath_at(velocity: f32) -> f32 {
    (WEAKEST + (1.0 - WEAKEST) * velocity) * (1.0 / (WEAKEST + (1.0 - WEAKEST) * USUAL_VELOCITY))
}

#[derive(Default)]
pub(in crate::engine::bank) struct WindPart {
    /// The trains of pulses from the reed's opening and from its shutting.
    pulses: [Pulses; 2],
    tract: Tract,
    /// The lanes that are blown, and those of them in which `wind.hollow` may be above zero.
    blown: Mask,
    hollow: Mask,
    settings: [Lanes; SMOOTHED.len()],
    /// The log of the brightness, the dB that tongue or fingers take off, and the share of the scoop that is left.
    octaves: Lanes,
    dip: Lanes,
    flatness: Lanes,
    growl_turns: Lanes,
}

/// The passing changes to a tone's level, in dB, and to its pitch, in cents.
struct Unrest {
    decibels: Lanes,
    cents: Lanes,
}

/// Moves `value` the share `pace` of the way to `target`, or all of it in a lane that starts.
#[inline(always)]
fn follow(value: &mut Lanes, target: Lanes, transition: Transition, pace: f32) {
    let next =
        value.zip(
            target,
            |now, target| {
                if (target - now).abs() < 1e-4 { target } else { now + (target - now) * pace }
            },
        );
    value.take(transition.moving, next);
    value.take(transition.starting, target);
}

impl Part for WindPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let transition = transition.within(state.routing.blown);
        if transition.starting != 0 {
            self.start(globals, state, transition.starting);
        }
        if transition.lanes() != 0 {
            self.follow_player(globals, state, transition);
            let unrest = self.unrest(globals, state, transition);
            self.tune(globals, state, transition, unrest);
        }
    }

    fn settle(&mut self) {
        if self.blown != 0 {
            self.pulses.iter_mut().for_each(Pulses::settle);
            self.tract.settle();
        }
    }

    #[inline(always)]
    fn is_moving(&self) -> bool {
        self.blown != 0
    }

    fn stop(&mut self, _: &VoiceState, lanes: Mask) {
        if self.blown & lanes != 0 {
            self.pulses.iter_mut().for_each(|pulses| pulses.stop(lanes));
            self.tract.start(lanes);
            (self.blown, self.hollow) = (self.blown & !lanes, self.hollow & !lanes);
        }
    }
}

impl WindPart {
    fn start(&mut self, globals: &Globals, state: &VoiceState, starting: Mask) {
        self.blown |= starting;
        self.hollow |= if state.params.may_be_on(globals, P::WIND_HOLLOW) { starting } else { 0 };
        // The players of a section are out of step, or their first periods would add up.
        let chance = Lanes::from_fn(|lane| f32::from(state.voices[lane].seed as u16) / 65_536.0);
        let turns = chance * Lanes::from_fn(|lane| f32::from(state.voices[lane].seat.player > 0))
            + state.overdue * state.frequency * globals.sample_rate;
        self.pulses.iter_mut().for_each(|pulses| pulses.start(starting, turns));
        self.tract.start(starting);
        self.growl_turns.take(starting, chance);
        self.dip.take(starting, Lanes::splat(TONGUE_DB));
        self.flatness.take(starting, Lanes::splat(1.0));
    }

    /// The log of the brightness that each voice has at its present breath.
    #[inline(always)]
    fn blown_octaves(globals: &Globals, state: &VoiceState, lanes: Mask) -> Lanes {
        let (params, modulators) = (&state.params, &state.modulators);
        let mut effort = Lanes::from_fn(|lane| state.voices[lane].velocity);
        effort.take(state.follows_breath, effort * modulators.control(Control::Swell));
        let breath = effort.each(breath_at);
        params[P::WIND_BRIGHTNESS].log2(globals.cpu, lanes)
            + breath.log2(globals.cpu, lanes) * params[P::WIND_BLARE]
    }

    #[inline(always)]
    fn follow_player(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let (params, modulators, lanes) = (&state.params, &state.modulators, transition.lanes());
        let pace = |seconds: f32| globals.tick_seconds / (seconds + globals.tick_seconds);
        for (setting, param) in self.settings.iter_mut().zip(SMOOTHED) {
            follow(setting, params[param], transition, pace(FOLLOW_SECONDS));
        }
        let opening = modulators.amp.level.each(|level| level.max(0.05)).log2(globals.cpu, lanes);
        let octaves = Self::blown_octaves(globals, state, lanes) + opening * params[P::WIND_BLOOM];
        follow(&mut self.octaves, octaves, transition, pace(FOLLOW_SECONDS));
        let sounding = Transition { starting: 0, ..transition };
        let glide = params[P::VOICE_GLIDE].each(|time| time.max(SLUR_SECONDS));
        let dip = glide.each(|time| SLUR_DB * (1.0 + SLUR_SECONDS / time)).only(modulators.slurring(glide));
        follow(&mut self.dip, dip, sounding, pace(FOLLOW_SECONDS));
        follow(&mut self.flatness, modulators.held().each(|gate| 1.0 - gate), sounding, pace(SCOOP_SECONDS));
    }

    #[inline(always)]
    fn unrest(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) -> Unrest {
        let (params, modulators) = (&state.params, &state.modulators);
        let tremor = (modulators.vibrato * params[P::WIND_TREMOR] * TREMOR_DB)
            .each(|decibels| decibels.clamp(-MOST_TREMOR_DB, MOST_TREMOR_DB));
        let shake = modulators.drift(Drift::Turbulence);
        let (rough, growl) = (shake * params[P::WIND_ROUGH], params[P::WIND_GROWL]);
        let turns = self.growl_turns + (shake * GROWL_STRAY + 1.0) * (GROWL_HERTZ * globals.tick_seconds);
        self.growl_turns.take(transition.moving, turns.each(fraction));
        let hum = self.growl_turns.each(sine) * growl;
        Unrest {
            // A swing in dB adds power, which the last term takes back.
            decibels: tremor - self.dip + rough * ROUGH_DB + (hum - growl * growl * 0.35) * GROWL_DB,
            cents: rough * ROUGH_CENTS + hum * GROWL_CENTS - self.flatness * params[P::WIND_SCOOP],
        }
    }

    #[inline(always)]
    fn tune(&mut self, globals: &Globals, state: &VoiceState, transition: Transition, unrest: Unrest) {
        let (cpu, lanes, rate) = (globals.cpu, transition.lanes(), globals.sample_rate);
        let [level, fundamental, hollow, reed, throat, vowel, mute, size] = self.settings;
        let harder = (unrest.decibels + state.modulators.waver) * (1.0 / DOUBLING_DB);
        let brightness = (self.octaves + harder * state.params[P::WIND_BLARE]).exp2(cpu, lanes);
        let (hertz, fundamental) = (state.frequency * rate, (fundamental / OCTAVE_DB).exp2(cpu, lanes));
        let timbre =
            Timbre::new(cpu, lanes, hertz, [brightness, fundamental, hollow.only(self.hollow), reed]);

        let mut power = timbre.power();
        if (throat + mute).mask(|share| share > 0.0) & lanes != 0 || self.tract.is_on(self.blown) {
            let resonances = Resonances::new(hertz, [throat, vowel, mute, size]);
            self.tract.update(cpu, rate, transition, &resonances);
            power = power
                * tract_gain(cpu, timbre, &resonances, [hertz, brightness, power])
                    .each(|gain| gain.max(FAINTEST));
        }
        let gain = ((unrest.decibels - mute * MUTE_DB) / OCTAVE_DB).exp2(cpu, lanes)
            * (level * state.strength * state.swell * AMPLITUDE)
            / power.each(|power| power.max(FAINTEST).sqrt());
        let frequency = state.frequency * (unrest.cents * (1.0 / 1200.0)).exp2(cpu, lanes);
        let [opening, shutting] = timbre.trains(frequency, gain);
        self.pulses[0].update(cpu, rate, transition, &opening);
        if self.hollow & lanes != 0 {
            self.pulses[1].update(cpu, rate, transition.within(self.hollow), &shutting);
        }
    }

    /// The steady harmonics of the note in `lane`, for judging its loudness.
    pub(super) fn heard(
        globals: &Globals,
        state: &VoiceState,
        lane: usize,
    ) -> impl Iterator<Item = Partial> + use<> {
        let (cpu, params, pitch) = (globals.cpu, &state.params, settled_hertz(globals, state, lane));
        let (hertz, fundamental) =
            (Lanes::splat(pitch), (params[P::WIND_FUNDAMENTAL] / OCTAVE_DB).exp2(cpu, !0));
        let brightness = Self::blown_octaves(globals, state, !0).exp2(cpu, !0);
        let timbre = Timbre::new(
            cpu,
            !0,
            hertz,
            [brightness, fundamental, params[P::WIND_HOLLOW], params[P::WIND_REED]],
        );
        let tract = [P::WIND_THROAT, P::WIND_VOWEL, P::WIND_MUTE, P::WIND_SIZE].map(|param| params[param]);
        let resonances = Resonances::new(hertz, tract);
        timbre.powers().zip(1..=harmonics_heard(pitch)).map(move |(power, k)| {
            let power = (power * resonances.gain(hertz * k as f32))[lane];
            Partial { hertz: pitch * k as f32, power, rate: 0.0 }
        })
    }

    /// Writes the tone to `output`.
    #[inline(always)]
    pub fn process(&mut self, span: Span, output: &mut [Lanes]) {
        self.pulses[0].process(span, false, output);
        if self.hollow != 0 {
            self.pulses[1].process(span, true, output);
        }
        self.tract.process(span, output);
    }
}

/// The factor by which the tract multiplies a tone's `whole` power. The wind divides it out, so that all vowels and
/// keys are equally loud.
#[inline(always)]
fn tract_gain(
    cpu: Cpu,
    timbre: Timbre,
    resonances: &Resonances,
    [hertz, brightness, whole]: [Lanes; 3],
) -> Lanes {
    let spacing = hertz.each(|hertz| hertz.max(WEIGHED_HERTZ));
    let fall = (spacing / brightness * (-2.0 * LOG2_E)).each(|octaves| octaves.max(-8.0)).exp2(cpu, !0);
    let (mut plain, mut coloured) = (Lanes::splat(1e-12), Lanes::ZERO);
    let (mut weight, mut weights, mut above) = (Lanes::splat(1.0), Lanes::ZERO, Lanes::ZERO);
    for (power, k) in timbre.powers().zip(1..=WEIGHED) {
        (plain, coloured) = (plain + power, coloured + power * resonances.gain(hertz * k as f32));
        above = above + weight * resonances.gain(hertz * WEIGHED as f32 + spacing * k as f32);
        (weights, weight) = (weights + weight, weight * fall);
    }
    let whole = whole.zip(plain, f32::max);
    (coloured + (whole - plain) * above / weights) / whole
}
