//! From each voice's parameter values to the settings of its parts.

use std::f32::consts::TAU;

use super::Bank;
use super::motion::{DAMPER, ENVELOPE, GAIN, PITCH};
use crate::dsp::SIXTY_DB;

use crate::dsp::partials::{Motion, Timbre};
use crate::dsp::ramp::Aim;
use crate::dsp::simd::{Lanes, Mask, TICK, lanes_in};
use crate::dsp::string::{self, HIGHEST, LOWEST_HERTZ};
use crate::engine::channels::Control;
use crate::engine::programs::Programs;
use crate::engine::shared::Shared;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{Param as P, ParamSet, ProgramRole, Source};
use crate::lang::signal::Controls;

/// A voice's signal is about ±1 on a hard note; this leaves room for chords.
const VOICE_GAIN: f32 = 0.2;

/// The string's extra decay rate at 1 kHz, a second, is 2 to the power of this at brightness 0,
/// and falls by `BRIGHTNESS_OCTAVES` up to brightness 1.
const DULLEST: f32 = 7.5;
const BRIGHTNESS_OCTAVES: f32 = 11.0;

/// The decay rate that a full palm mute adds, a second.
const MUTE_RATE: f32 = 25.0;

/// Under a bow of full weight a string has these losses, in nepers a period, with which it holds
/// one clean slip a period. The damping runs from the roundest tone to the sharpest.
const BOWED_DECAY: f32 = 0.006;
const BOWED_DAMPING: (f32, f32) = (2e-3, 1e-4);

/// The jump of a bowed string's sawtooth at full velocity.
const BOWED_JUMP: f32 = 1.2;

/// Partials that listen to a signal pass as much noise as one with this decay rate, a second.
const LISTENING_RATE: f32 = 2000.0;

const PITCH_PARAMS: ParamSet = ParamSet::of(&[P::VOICE_TRANSPOSE, P::VOICE_TUNE, P::STRING_GLIDE]);
const STRING_PARAMS: ParamSet = ParamSet::of(&[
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
]);
const TIMBRE_PARAMS: ParamSet = ParamSet::span(P::PARTIALS_DAMPING, P::PARTIALS_STRETCH)
    .with(P::PARTIALS_MODEL)
    .with(P::EXCITER_HARDNESS);
const RINGING_PARAMS: ParamSet =
    ParamSet::of(&[P::PARTIALS_DECAY, P::PARTIALS_TRANSPOSE, P::STRING_RELEASE, P::STRING_MUTE]);
const LEVEL_PARAMS: ParamSet = ParamSet::of(&[
    P::STRING_LEVEL,
    P::STRING_POLARISATION,
    P::STRING_WIDTH,
    P::PARTIALS_LEVEL,
    P::EXCITER_DIRECT,
    P::EXCITER_GAIN,
    P::PROGRAM_LEVEL,
    P::PROGRAM_ROLE,
]);
const GAIN_PARAMS: ParamSet = ParamSet::of(&[P::AMP_LEVEL, P::AMP_PAN, P::AMP_SPREAD]);

/// The nearest frequency that a string can play.
#[inline(always)]
pub(super) fn playable(frequency: f32, shared: &Shared) -> f32 {
    frequency.max(LOWEST_HERTZ / shared.sample_rate).min(HIGHEST)
}

impl Bank {
    /// Sets up starting lanes, and retunes in the others what has changed.
    #[inline(always)]
    pub(super) fn aim(&mut self, shared: &Shared, programs: &mut Programs, all: Aim, releasing: Mask) {
        let (starting, changed) = (all.starting, self.modulation.changed);
        let mut changes = if all.left == TICK { std::mem::take(&mut self.motion.changes) } else { 0 };
        changes |= if changed.meets(PITCH_PARAMS) { PITCH } else { 0 };
        let when = |due: bool| Aim { moving: if due { all.moving } else { 0 }, ..all };
        if starting != 0 {
            self.choose_parts(shared, programs.is_running(), starting);
        }
        let pitch = when(changes & PITCH != 0);
        let near_limit = pitch.lanes() != 0 && self.find_frequencies(shared, pitch.lanes());
        if starting != 0 {
            self.prepare_strokes(shared, starting);
        }

        let retuned = changes & (PITCH | DAMPER) != 0;
        let strings =
            when(retuned || self.is_sliding() || changed.meets(STRING_PARAMS)).within(self.parts.strings[0]);
        if strings.lanes() != 0 {
            self.aim_strings(shared, strings);
        }
        let timbre = when(changed.meets(TIMBRE_PARAMS)).within(self.parts.partials);
        let ringing =
            when(retuned || timbre.moving != 0 || changed.meets(RINGING_PARAMS)).within(self.parts.partials);
        if ringing.lanes() != 0 {
            self.aim_partials(shared, timbre.lanes(), ringing);
        }
        let listening = self.parts.side_chain != 0 && (retuned || strings.moving != 0);
        let levels = when(near_limit || listening || changed.meets(LEVEL_PARAMS));
        if levels.lanes() != 0 {
            self.aim_levels(shared, levels);
        }
        if programs.is_running() {
            programs.aim(self.index, all, &self.program_controls(shared), &shared.tables.curves);
        }
        let shaped = self.inserts.aim_shapers(shared, &self.modulation, all, self.active);
        let swept = changes & (PITCH | ENVELOPE) != 0;
        self.inserts.aim_filters(shared, &self.modulation, &self.motion, all, self.active, swept);
        if starting | shaped != 0 {
            // Steady partials have no DC, and a bare program sounds as it is written.
            let resonant = self.parts.strings[0] | self.parts.partials & !self.parts.sustained;
            self.block_dc(shared, starting & resonant | shaped);
        }

        // A note's start and release do not wait for the grid.
        let due = starting | releasing;
        if starting != 0 {
            self.aim_amp(shared, Aim { moving: 0, ..all });
        }
        if due != 0 {
            let seconds = all.left as f32 / shared.sample_rate;
            self.motion.catch_up(shared, &self.modulation, due, self.parts.driven, seconds);
        }
        let moving = due | when(changes & GAIN != 0 || changed.meets(GAIN_PARAMS)).moving;
        if moving != 0 {
            self.aim_amp(shared, Aim { starting: 0, moving, ..all });
        }
    }

    /// Says whether any string is so high that its level must follow its pitch.
    #[inline(always)]
    fn find_frequencies(&mut self, shared: &Shared, lanes: Mask) -> bool {
        let (motion, values) = (&self.motion, &self.modulation);
        let cents = values[P::VOICE_TUNE] + motion.vibrato + motion.pluck * values[P::STRING_GLIDE];
        let offset =
            motion.slide + motion.control(Control::Pitch) + values[P::VOICE_TRANSPOSE] + cents * 0.01;
        let octaves =
            ((motion.pitch - 69.0 + offset) * (1.0 / 12.0)).each(|octaves| octaves.clamp(-12.0, 12.0));
        self.frequency.take(lanes, octaves.exp2(shared.cpu, lanes) * (440.0 / shared.sample_rate));
        let before = self.headroom;
        self.headroom = self.frequency.each(|frequency| ((HIGHEST - frequency) * 30.0).clamp(0.0, 1.0));
        self.headroom != before
    }

    /// The decay rate a sample that `time` gives at each voice's key.
    #[inline(always)]
    fn decay_rate(&self, shared: &Shared, time: Lanes) -> Lanes {
        let per_sample = SIXTY_DB / shared.sample_rate;
        (time * self.motion.decay_scale).each(|time| per_sample / time.clamp(0.005, 600.0))
    }

    /// What the damper and the palm add to the decay rate `own`.
    #[inline(always)]
    fn damped_rate(&self, shared: &Shared, own: Lanes) -> Lanes {
        let (release, mute) = (self.modulation[P::STRING_RELEASE], self.modulation[P::STRING_MUTE]);
        let damper = release.zip(own, |time, own| (SIXTY_DB / shared.sample_rate / time - own).max(0.0));
        damper * self.motion.damper.now + mute * mute * (MUTE_RATE / shared.sample_rate)
    }

    #[inline(always)]
    fn aim_strings(&mut self, shared: &Shared, aim: Aim) {
        let values = &self.modulation;
        let octaves =
            values[P::STRING_MUTE] * 5.0 - values[P::STRING_BRIGHTNESS] * BRIGHTNESS_OCTAVES + DULLEST;
        let dullness = octaves.exp2(shared.cpu, aim.lanes()) * (shared.sample_rate * 1e-6);
        let wanted = string::Parts {
            stiff: self.wanting(shared, P::STRING_STIFFNESS, aim.starting),
            buzzing: self.wanting(shared, P::STRING_BUZZ, aim.starting),
            bowed: self.parts.bowed,
        };
        let gate = self.motion.gate.now;
        let mut settings = string::Settings {
            stiffness: values[P::STRING_STIFFNESS],
            buzz: values[P::STRING_BUZZ],
            pickup: values[P::STRING_PICKUP],
            bow_position: values[P::STRING_POSITION],
            bow_speed: self.strength * BOWED_JUMP,
            bow_force: (values[P::EXCITER_FORCE] + 1.0) * gate - 1.0,
            ..Default::default()
        };
        for plane in 0..2 {
            let aim = aim.within(self.parts.strings[plane]);
            if aim.lanes() == 0 {
                continue;
            }
            let (mut frequency, mut time) = (self.frequency, values[P::STRING_DECAY]);
            if self.parts.strings[1] != 0 {
                // The planes lie either side of the note, each as near as it is loud.
                let cents = values[P::STRING_DETUNE]
                    * (Lanes::splat(plane as f32) - values[P::STRING_POLARISATION] * 0.5);
                frequency = frequency
                    * (cents.only(self.parts.strings[1]) * (1.0 / 1200.0)).exp2(shared.cpu, aim.lanes());
                time = if plane == 1 { time * values[P::STRING_AFTERSOUND] } else { time };
            }
            let frequency = frequency.each(|frequency| playable(frequency, shared));
            let own = self.decay_rate(shared, time);
            let damped = self.damped_rate(shared, own);
            // Felt takes the high partials first.
            (settings.decay, settings.damping) =
                (own + damped, dullness * frequency * frequency + damped * 0.02);
            if self.parts.bowed != 0 {
                let bowing = gate.only(self.parts.bowed);
                let period = frequency * frequency.each(string::lightness);
                // A firm bow sharpens the corner that a dull string rounds.
                let edge = (values[P::EXCITER_FORCE] + values[P::STRING_BRIGHTNESS]) * 0.5;
                let damping = period * (edge * (BOWED_DAMPING.1 - BOWED_DAMPING.0) + BOWED_DAMPING.0);
                settings.damping = settings.damping * bowing.each(|share| 1.0 - share) + damping * bowing;
                settings.decay =
                    settings.decay * bowing.each(|share| 1.0 - share) + period * bowing * BOWED_DECAY;
            }
            settings.frequency = frequency;
            self.strings[plane].aim(shared.cpu, aim, &mut settings, wanted);
        }
    }

    fn aim_partials(&mut self, shared: &Shared, revoiced: Mask, aim: Aim) {
        if self.modulation.changed.contains(P::EXCITER_HARDNESS) {
            // A held partial is being played all the time, so it follows the hardness.
            for lane in lanes_in(revoiced & (self.parts.sustained | self.parts.signal_fed)) {
                self.softness[lane] = self.frequency[lane] / self.cutoff(shared, lane);
            }
        }
        let (values, parts) = (&self.modulation, &self.parts);
        if revoiced != 0 {
            let timbre = Timbre {
                stretch: values[P::PARTIALS_STRETCH],
                tilt: values[P::PARTIALS_TILT] / OCTAVE_DB,
                damping: values[P::PARTIALS_DAMPING],
                position: values[P::PARTIALS_POSITION],
                softness: self.softness,
            };
            self.partials.voice(shared.cpu, revoiced, &shared.spectrum, &timbre);
        }
        let decay = self.decay_rate(shared, values[P::PARTIALS_DECAY]).only(!parts.sustained);
        let motion = Motion {
            frequency: self.frequency * (values[P::PARTIALS_TRANSPOSE] / 12.0).exp2(shared.cpu, aim.lanes()),
            decay,
            damper: self.damped_rate(shared, decay).only(!parts.sustained),
            broad_feed: Lanes::splat(LISTENING_RATE / shared.sample_rate).only(parts.signal_fed),
            narrow_feed: Lanes::splat(5.0).only(parts.string_fed),
        };
        self.partials.tune(shared.cpu, aim, &motion);
        self.strike_partials(shared, aim.starting);
    }

    fn aim_levels(&mut self, shared: &Shared, aim: Aim) {
        // A string that listens passes as much noise as it is given, whatever its decay.
        let loss = self.decay_rate(shared, self.modulation[P::STRING_DECAY])
            / self.frequency.each(|f| playable(f, shared));
        let (values, parts, levels) = (&self.modulation, &self.parts, &mut self.levels);
        let gain = (values[P::EXCITER_GAIN] / OCTAVE_DB).exp2(shared.cpu, aim.lanes()) * self.strength;
        levels.side_chain.aim(aim, (gain * self.motion.gate.now / VOICE_GAIN).only(parts.side_chain));
        let mut into_string = Lanes::splat(1.0);
        into_string.take(parts.side_chain, loss.each(|loss| 0.5 * (2.0 * loss).min(1.0).sqrt()));
        levels.into_string.aim(aim, into_string);

        let string = (values[P::STRING_LEVEL] * self.headroom).only(parts.strings[0]);
        levels.string.aim(aim, string);
        levels.second_plane.aim(aim, (values[P::STRING_POLARISATION] * 0.5).only(parts.strings[1]));
        levels.side.aim(aim, (values[P::STRING_WIDTH] * string * 0.5).only(parts.strings[1]));
        levels.partials.aim(aim, values[P::PARTIALS_LEVEL].only(parts.partials));
        levels.direct.aim(aim, values[P::EXCITER_DIRECT]);
        let program = match shared.values().choice(P::PROGRAM_ROLE) {
            ProgramRole::Source => self.strength,
            ProgramRole::Exciter => gain,
            ProgramRole::Processor => Lanes::splat(1.0),
        };
        levels.program.aim(aim, values[P::PROGRAM_LEVEL] * program);

        self.inserts.set_stereo(!levels.side.holds(0.0, self.active));
    }

    fn program_controls(&self, shared: &Shared) -> Controls {
        let motion = &self.motion;
        Controls {
            freq: self.frequency * shared.sample_rate,
            key: Lanes::from_fn(|lane| f32::from(self.voices[lane].note.key)),
            velocity: motion.sources[Source::Velocity as usize],
            gate: motion.gate.now,
            pressure: motion.control(Control::Pressure),
            timbre: motion.control(Control::Timbre),
            macros: P::MACROS.map(|param| self.modulation[param]),
        }
    }

    /// Takes out DC with a corner far enough under the note to leave it alone.
    fn block_dc(&mut self, shared: &Shared, lanes: Mask) {
        let corner = self.frequency.each(|frequency| TAU * (frequency / 16.0).min(10.0 / shared.sample_rate));
        self.amp.block_dc(lanes, corner);
    }

    #[inline(always)]
    fn aim_amp(&mut self, shared: &Shared, aim: Aim) {
        let (values, motion) = (&self.modulation, &self.motion);
        let (decibels, floor) = (values[P::AMP_LEVEL], P::AMP_LEVEL.info().min);
        let level = (decibels * (1.0 / OCTAVE_DB)).exp2(shared.cpu, aim.lanes())
            * decibels.each(|level| (level - floor).min(1.0));
        let fade = motion.fade.each(|fade| fade * fade * (3.0 - 2.0 * fade));
        let gain =
            level * motion.amp.level * motion.control(Control::Gain) * fade * self.polarity * VOICE_GAIN;
        let place = (motion.pitch - 64.0) * (1.0 / 36.0) * values[P::AMP_SPREAD];
        let pan = values[P::AMP_PAN] + motion.control(Control::Pan) + place;
        self.amp.aim(aim, gain, pan.each(|pan| pan.clamp(-1.0, 1.0)));
    }
}
