//! The partials: struck, sustained, or resonating with the string or the exciter.

use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::hearing::{Ear, Partial, WINDOW_RATE, settled_hertz};
use super::part::Part;
use super::pattern::Pattern;
use crate::dsp::partials::{PARTIALS, Partials, Timbre, Tuning};
use crate::dsp::portable::Portable;
use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::simd::{Lanes, Mask, TICK, lanes_in};
use crate::engine::bank::modulators::{DAMPER, EFFORT, PITCH};
use crate::engine::bank::routing::Routing;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{Exciter, Param as P, ParamSet};

/// The amplitude of a voice's partials, if all their power were in one.
const AMPLITUDE: f32 = 0.8;

/// Partials that resonate with the string also take this share of its attack.
const ATTACK_SHARE: f32 = 0.35;

/// Partials that are fed by a signal pass as much noise as a resonator with this decay rate, a second.
const LISTENING_RATE: f32 = 2000.0;

const TIMBRE_PARAMS: ParamSet =
    ParamSet::span(P::PARTIALS_DAMPING, P::PARTIALS_STRETCH).union(ParamSet::of(&[
        P::PARTIALS_MODEL,
        P::EXCITER_HARDNESS,
        P::PARTIALS_UPPER_STRETCH,
        P::EXCITER_FELT,
    ]));
const TUNING_PARAMS: ParamSet = TIMBRE_PARAMS.union(ParamSet::of(&[
    P::PARTIALS_DECAY,
    P::PARTIALS_TRANSPOSE,
    P::STRING_RELEASE,
    P::STRING_MUTE,
]));
const LEVEL_PARAMS: ParamSet = ParamSet::of(&[P::PARTIALS_LEVEL]);

#[derive(Default)]
pub(in crate::engine::bank) struct PartialsPart {
    partials: Partials,
    pub level: Ramp,
}

impl Part for PartialsPart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let used = state.routing.partials;
        let tuned = transition.moving_if(state.has_changed(PITCH | DAMPER, TUNING_PARAMS)).within(used);
        if tuned.lanes() != 0 {
            self.tune(globals, state, tuned);
        }
        let levels = transition.moving_if(state.has_changed(EFFORT, LEVEL_PARAMS));
        if levels.lanes() != 0 {
            self.level.set_target(levels, (state.params[P::PARTIALS_LEVEL] * state.swell).only(used));
        }
    }

    fn settle(&mut self) {
        self.level.settle();
    }

    fn stop(&mut self, state: &VoiceState, lanes: Mask) {
        if state.routing.partials & lanes != 0 {
            self.partials.reset(lanes, 0);
        }
    }
}

impl PartialsPart {
    fn tune(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let (params, routing) = (&state.params, &state.routing);
        if transition.starting != 0 {
            self.partials.reset(transition.starting, globals.values()[P::PARTIALS_COUNT] as usize);
        }
        let revoiced = transition.moving_if(params.changed.meets(TIMBRE_PARAMS)).lanes();
        if revoiced != 0 {
            let timbre = Timbre {
                stretch: params[P::PARTIALS_STRETCH],
                upper_stretch: params[P::PARTIALS_UPPER_STRETCH],
                tilt: params[P::PARTIALS_TILT] / OCTAVE_DB,
                damping: params[P::PARTIALS_DAMPING],
                position: params[P::PARTIALS_POSITION],
                softness: state.softness,
                felt: Lanes::from_fn(|lane| state.felt(lane)),
            };
            self.partials.set_timbre(globals.cpu, revoiced, &globals.tables.spectra.partials, &timbre);
        }
        let decay = state.decay_rate(globals, params[P::PARTIALS_DECAY]).only(!routing.sustained);
        let tuning = Tuning {
            frequency: state.frequency
                * (params[P::PARTIALS_TRANSPOSE] / 12.0).exp2(globals.cpu, transition.lanes()),
            decay,
            damper: state.damped_rate(globals, decay).only(!routing.sustained),
            broad_feed: Lanes::splat(LISTENING_RATE / globals.sample_rate).only(routing.signal_fed),
            narrow_feed: Lanes::splat(5.0).only(routing.string_fed),
        };
        self.partials.tune(globals.cpu, transition, &tuning);
        for lane in lanes_in(transition.starting & !routing.signal_fed) {
            self.strike(globals, state, lane, transition.left);
        }
    }

    /// Starts the partials of a lane that has been tuned, with `left` samples of the tick to go.
    fn strike(&mut self, globals: &Globals, state: &VoiceState, lane: usize, left: usize) {
        let (has, amplitude) = (|lanes: Mask| lanes >> lane & 1 != 0, AMPLITUDE * state.strength[lane]);
        if has(state.routing.sustained) {
            // A held note has no decay to bring its average level down.
            self.partials.sustain(lane, 0.6 * amplitude);
            // A sustained note starts in phase with the note that it replaces.
            let turns = state.history.turns[lane] + f64::from(state.frequency[lane]) * (TICK - left) as f64;
            let is_faded_in = state.params[P::AMP_ATTACK][lane] > 0.0;
            let overdue = if is_faded_in { state.overdue[lane] * globals.sample_rate } else { 0.0 };
            let turns = turns + f64::from(overdue * state.frequency[lane]);
            if turns > 0.0 {
                let octaves = f64::from(state.params[P::PARTIALS_TRANSPOSE][lane]) / 12.0;
                self.partials.advance(lane, turns * octaves.exp2());
            }
        } else if !has(state.routing.string_fed) {
            let is_noisy = globals.values().choice::<Exciter>(P::EXCITER_TYPE) == Exciter::Noise;
            self.partials.strike(
                lane,
                amplitude,
                is_noisy.then(|| Pcg32::seed_from_u64(state.voices[lane].seed)),
            );
            if let Some(pattern) = Pattern::of(state, lane) {
                self.scatter(globals, state, lane, pattern);
            }
        } else if has(state.routing.struck) {
            self.partials.strike(lane, ATTACK_SHARE * amplitude, None);
        }
    }

    /// Gives the partials of a stroke the levels of `pattern`, at the same loudness. The fundamental is left out of the
    /// pattern.
    fn scatter(&mut self, globals: &Globals, state: &VoiceState, lane: usize, pattern: Pattern) {
        let (mut gains, mut plain, mut scattered) = ([1.0; PARTIALS], 1e-30, 1e-30);
        let (mut ear, levels) =
            (Ear::new(globals, state, lane), Pattern { beating: 0.0, ..pattern }.gains().skip(1));
        let partials = self.heard(globals, state, lane).zip(self.partials.modes(lane));
        for ((gain, [level, _]), (partial, [ratio, ..])) in gains.iter_mut().zip(levels).zip(partials) {
            *gain = if (ratio - 1.0).abs() < 0.02 { 1.0 } else { level.norm_sqr().sqrt() };
            let energy = ear.hear(partial) / (WINDOW_RATE + 2.0 * partial.rate);
            (plain, scattered) = (plain + energy, scattered + energy * *gain * *gain);
        }
        let restoring = (plain / scattered).sqrt();
        self.partials.scale(lane, gains.into_iter().map(|gain| gain * restoring));
    }

    /// The partials of the note in `lane`, for an [`Ear`] to judge its loudness.
    pub(super) fn heard(
        &self,
        globals: &Globals,
        state: &VoiceState,
        lane: usize,
    ) -> impl Iterator<Item = Partial> {
        let shift = (state.params[P::PARTIALS_TRANSPOSE][lane] / 12.0).portable_exp2();
        let (hertz, sample_rate) = (settled_hertz(globals, state, lane) * shift, globals.sample_rate);
        self.partials.modes(lane).map(move |[ratio, gain, rate]| Partial {
            hertz: (hertz * ratio).clamp(1.0, sample_rate),
            power: gain * gain,
            rate: rate * sample_rate,
        })
    }

    /// Undoes the drift that rounding gives sustained partials.
    pub fn restore_levels(&mut self, globals: &Globals, state: &VoiceState) {
        if state.routing.sustained != 0 {
            self.partials.restore_levels(globals.cpu);
        }
    }

    /// Writes the partials' sum to `output`, before `partials.level`. The `string` or the `drive` may feed them.
    #[inline(always)]
    pub fn process(
        &mut self,
        state: &VoiceState,
        span: Span,
        string: &[Lanes],
        drive: Option<&[Lanes]>,
        output: &mut [Lanes],
    ) {
        let Routing { string_fed, signal_fed, .. } = state.routing;
        let feed = if string_fed != 0 { Some(string) } else { drive.filter(|_| signal_fed != 0) };
        self.partials.process(span, feed, output);
    }
}
