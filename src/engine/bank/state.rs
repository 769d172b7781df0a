//! What every part of a voice reads: the notes, their modulators and their parameter values.

use super::history::History;
use super::modulators::{DRIFT, Modulators, PITCH};
use super::params::VoiceParams;
use super::routing::Routing;
use super::voice::Voice;
use crate::dsp::SIXTY_DB;
use crate::dsp::pitch::{A4_HERTZ, A4_KEY};
use crate::dsp::ramp::Transition;
use crate::dsp::simd::{LANES, Lanes, Mask, TICK, lanes_in};
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::{Param as P, ParamSet, Source};
use crate::lang::signal::{Controls, Stage};

const PITCH_PARAMS: ParamSet =
    ParamSet::of(&[P::VOICE_TRANSPOSE, P::VOICE_TUNE, P::STRING_GLIDE, P::ENSEMBLE_DETUNE]);

/// Retuning costs as much as a tick of sound, so a slow drift of pitch is followed in steps of this size.
const LEAST_DRIFT_CENTS: f32 = 0.25;

/// The decay rate that a full palm mute adds, a second.
const MUTE_RATE: f32 = 25.0;

#[derive(Default)]
pub(in crate::engine) struct VoiceState {
    pub voices: [Voice; LANES],
    pub active: Mask,
    /// Lanes whose note starts at the next sample.
    pub(super) starting: Mask,
    /// Lanes that are kept for a late player, and are not yet `active`.
    pub(super) waiting: Mask,
    /// The seconds by which each late player overshot its time, waiting for the grid. Its phase starts that far on, so
    /// a section beats alike at any sample rate.
    pub(super) overdue: Lanes,
    pub modulators: Modulators,
    pub params: VoiceParams,
    pub(super) routing: Routing,
    pub(super) history: History,
    /// The kinds of change that the parts are to follow now, as in [`Modulators::changes`].
    pub(super) changes: u8,
    /// Each voice's frequency in cycles a sample, before each part's own detuning.
    pub(super) frequency: Lanes,
    /// The cents of vibrato, wander and pluck glide that `frequency` includes.
    drift: Lanes,
    /// The gain that velocity gives each voice at its start, and its strength now as a share of that.
    pub(super) strength: Lanes,
    pub(super) swell: Lanes,
    /// The dB that make each voice's key as loud as its neighbours.
    pub(super) evening: Lanes,
    /// Each voice's sign, ±1, so that a chord's attacks do not all push the same way.
    pub(super) polarity: Lanes,
    /// The note's frequency divided by the exciter's cutoff.
    pub(super) softness: Lanes,
    /// The seconds for which each voice's noise may go on clicking.
    pub(super) clicking: Lanes,
    /// Lanes whose velocity can change, as a bow, a program or the like keeps them going.
    pub(super) follows_velocity: Mask,
    /// Lanes that breath and expression play, and those that pressure plays.
    pub(super) follows_breath: Mask,
    pub(super) follows_pressure: Mask,
}

impl VoiceState {
    /// Whether the note in `lane` has yet to give a sample.
    pub fn is_starting(&self, lane: usize) -> bool {
        (self.starting | self.waiting) >> lane & 1 != 0
    }

    /// Starts the waiting lanes whose time has come.
    pub(super) fn start_late_players(&mut self) {
        let due = self.waiting & !self.modulators.fading & self.modulators.age.mask(|age| age >= 0.0);
        self.overdue.take(due, self.modulators.age);
        self.modulators.age = self.modulators.age.only(!due);
        (self.waiting, self.active, self.starting) =
            (self.waiting & !due, self.active | due, self.starting | due);
    }

    /// Whether any of these kinds of change has happened, or any of these parameters has moved.
    #[inline(always)]
    pub(super) fn has_changed(&self, kinds: u8, params: ParamSet) -> bool {
        self.changes & kinds != 0 || self.params.changed.meets(params)
    }

    /// Sets up the starting lanes in order: modulation sources, then parameter values, then the envelopes that read
    /// those.
    pub(super) fn begin_modulators(&mut self, globals: &Globals, starting: Mask) {
        if self.params.missed_changes {
            self.modulators.stale_controls = !0;
        }
        self.modulators.begin(globals, &self.voices, starting);
        self.params.evaluate(globals, &mut self.modulators.sources, starting, self.active);
        self.params.missed_changes = false;
        self.modulators.begin_envelopes(globals, &self.params, &self.voices, starting);
    }

    /// Takes the modulators' changes, and works out the frequencies that those have moved.
    #[inline(always)]
    pub(super) fn follow_pitch(&mut self, globals: &Globals, transition: Transition) {
        self.changes = if transition.left == TICK { std::mem::take(&mut self.modulators.changes) } else { 0 };
        self.changes |= if self.params.changed.meets(PITCH_PARAMS) { PITCH } else { 0 };
        let (modulators, params) = (&self.modulators, &self.params);
        let drift = modulators.vibrato + modulators.pluck * params[P::STRING_GLIDE];
        if self.changes & DRIFT != 0 {
            // A drift that has ended is always followed, so that the note comes to rest in tune.
            let (lag, ended) = (drift - self.drift, drift.mask(|drift| drift == 0.0));
            let late = lag.mask(|lag| lag.abs() > LEAST_DRIFT_CENTS) | lag.mask(|lag| lag != 0.0) & ended;
            self.changes |= if late & transition.moving != 0 { PITCH } else { 0 };
        }
        let lanes = transition.moving_if(self.changes & PITCH != 0).lanes();
        if lanes == 0 {
            return;
        }
        self.drift.take(lanes, drift);
        let cents = params[P::VOICE_TUNE] + drift + modulators.section.tuning * params[P::ENSEMBLE_DETUNE];
        let offset =
            modulators.slide + modulators.control(Control::Pitch) + params[P::VOICE_TRANSPOSE] + cents * 0.01;
        let octaves = (modulators.pitch - A4_KEY as f32 + offset) * (1.0 / 12.0);
        let ratio = octaves.each(|octaves| octaves.clamp(-12.0, 12.0)).exp2(globals.cpu, lanes);
        self.frequency.take(lanes, ratio * (A4_HERTZ as f32 / globals.sample_rate));
    }

    /// The decay rate, a sample, for a 60 dB decay `time` that `curve.decay` scales at each voice's key.
    #[inline(always)]
    pub(super) fn decay_rate(&self, globals: &Globals, time: Lanes) -> Lanes {
        let per_sample = SIXTY_DB / globals.sample_rate;
        (time * self.modulators.decay_scale).each(|time| per_sample / time.clamp(0.005, 600.0))
    }

    /// What the damper and the palm add to the decay rate `own`.
    #[inline(always)]
    pub(super) fn damped_rate(&self, globals: &Globals, own: Lanes) -> Lanes {
        let (release, mute) = (self.params[P::STRING_RELEASE], self.params[P::STRING_MUTE]);
        let damper = release.zip(own, |time, own| (SIXTY_DB / globals.sample_rate / time - own).max(0.0));
        damper * self.modulators.damper.now + mute * mute * (MUTE_RATE / globals.sample_rate)
    }

    /// The time in which each voice's longest-lasting part falls by 60 dB, undamped.
    pub(super) fn longest_decay(&self) -> Lanes {
        let (params, routing) = (&self.params, &self.routing);
        let string = params[P::STRING_DECAY] * params[P::STRING_AFTERSOUND].each(|ratio| ratio.max(1.0));
        let partials = params[P::PARTIALS_DECAY].only(routing.partials);
        let pitched = string.only(routing.strings[0]).zip(partials, f32::max) * self.modulators.decay_scale;
        pitched.zip((params[P::NOISE_DECAY] + self.clicking).only(routing.noisy), f32::max)
    }

    /// The seconds for which each voice that has noise may go on clicking.
    pub fn noise_clicking(&self) -> impl Iterator<Item = f32> {
        lanes_in(self.routing.noisy).map(|lane| self.clicking[lane])
    }

    /// What a program at `stage` can read of the voices.
    pub fn program_controls(&self, globals: &Globals, stage: Stage) -> Controls {
        let modulators = &self.modulators;
        Controls {
            freq: self.frequency * globals.sample_rate,
            key: Lanes::from_fn(|lane| f32::from(self.voices[lane].note.key)),
            velocity: modulators.sources[Source::Velocity],
            gate: modulators.gate.now,
            pressure: modulators.control(Control::Pressure),
            timbre: modulators.control(Control::Timbre),
            macros: P::MACROS.map(|param| self.params[param]),
            knobs: P::knobs(stage).map(|param| self.params[param]),
            held: modulators.held(),
            wheel: modulators.control(Control::Wheel),
            breath: modulators.control(Control::Breath),
            bend: modulators.control(Control::Bend),
            tempo: Lanes::splat(globals.tempo as f32),
            heirs: self.history.heirs,
        }
    }
}
