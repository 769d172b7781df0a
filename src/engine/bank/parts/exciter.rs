//! What sets a voice going: a stroke, the noise of a bow, or the side chain.

use super::output::VOICE_GAIN;
use super::part::Part;
use super::string::{playable, treble_loss};
use crate::dsp::exciter::{Noise, Settings, Stroke};
use crate::dsp::ramp::{Ramp, Span, Transition};
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::dsp::string::LOW_PASS_SHARE;
use crate::engine::bank::modulators::{DAMPER, EFFORT};
use crate::engine::bank::routing::Routing;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{Exciter, Param as P, ParamSet};

/// The shortest burst of noise.
const BURST_SECONDS: f32 = 0.005;

/// The time into a note at which a burst of noise has its loudness judged.
const JUDGED_SECONDS: f32 = 0.08;

/// How far `exciter.noise` at its highest moves the bow's speed.
const BOW_NOISE: f32 = 0.5;

const LEVEL_PARAMS: ParamSet = ParamSet::of(&[P::EXCITER_DIRECT, P::EXCITER_GAIN]);

pub(in crate::engine::bank) struct ExciterPart {
    strokes: [Option<Stroke>; LANES],
    /// The lanes whose stroke has yet to end.
    pub striking: Mask,
    noises: [Noise; LANES],
    side_chain: Ramp,
    /// How much of the excitation is heard by itself.
    pub direct: Ramp,
}

impl Part for ExciterPart {
    fn new(sample_rate: f32, _: Option<f32>) -> Self {
        let (strokes, side_chain, direct) = Default::default();
        let noises = std::array::from_fn(|_| Noise::new(0, sample_rate));
        Self { strokes, striking: 0, noises, side_chain, direct }
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        if transition.starting != 0 {
            self.start(globals, state, transition.starting);
        }
        let listening = state.routing.side_chain;
        let kinds = if listening == 0 { EFFORT } else { EFFORT | DAMPER };
        let levels = transition.moving_if(state.has_changed(kinds, LEVEL_PARAMS));
        if levels.lanes() != 0 {
            let gain = input_gain(globals, state, levels.lanes()) * state.modulators.gate.now / VOICE_GAIN;
            self.side_chain.set_target(levels, gain.only(listening));
            self.direct.set_target(levels, state.params[P::EXCITER_DIRECT] * state.swell);
        }
    }

    fn settle(&mut self) {
        self.side_chain.settle();
        self.direct.settle();
    }

    fn stop(&mut self, _: &VoiceState, lanes: Mask) {
        self.striking &= !lanes;
    }
}

impl ExciterPart {
    fn start(&mut self, globals: &Globals, state: &VoiceState, starting: Mask) {
        self.striking |= starting & state.routing.struck;
        for lane in lanes_in(starting) {
            self.noises[lane] = Noise::new(state.voices[lane].seed, globals.sample_rate);
            self.strokes[lane] =
                (self.striking >> lane & 1 != 0).then(|| Stroke::new(stroke_settings(globals, state, lane)));
        }
    }

    /// Writes the excitation to `drive`, and says whether there is any. `scratch` roughens a bow.
    #[inline(always)]
    pub fn process(
        &mut self,
        state: &VoiceState,
        span: Span,
        scratch: &Lanes,
        input: &[f32],
        [drive, spare]: [&mut [Lanes]; 2],
    ) -> bool {
        let Routing { bowed, side_chain, .. } = state.routing;
        if self.striking | side_chain | bowed == 0 {
            return false;
        }
        drive.fill(Lanes::ZERO);
        for lane in lanes_in(self.striking) {
            if let Some(stroke) = &mut self.strokes[lane] {
                stroke.fill(drive.iter_mut().map(|sample| &mut sample[lane]));
                self.striking &= !(u16::from(stroke.is_over()) << lane);
            }
        }
        let scrape = (state.params[P::EXCITER_NOISE] + *scratch) * state.modulators.gate.now * BOW_NOISE;
        for lane in lanes_in(bowed & scrape.mask(|scrape| scrape > 0.0)) {
            // A local copy of the generator stays in registers.
            let mut noise = self.noises[lane].clone();
            drive.iter_mut().for_each(|sample| sample[lane] = scrape[lane] * noise.next_sample());
            self.noises[lane] = noise;
        }
        if side_chain != 0 {
            Lanes::broadcast(input, spare);
            self.side_chain.mix(span, true, spare, drive);
        }
        true
    }
}

/// The gain of a signal that excites `lanes` in place of a stroke.
#[inline(always)]
pub(super) fn input_gain(globals: &Globals, state: &VoiceState, lanes: Mask) -> Lanes {
    (state.params[P::EXCITER_GAIN] / OCTAVE_DB).exp2(globals.cpu, lanes) * state.strength
}

pub(super) fn stroke_settings(globals: &Globals, state: &VoiceState, lane: usize) -> Settings {
    let (exciter, value) =
        (globals.values().choice::<Exciter>(P::EXCITER_TYPE), |param| state.params[param][lane]);
    let (strength, frequency) = (state.strength[lane], playable(state.frequency[lane], globals));
    let scrape = if exciter == Exciter::Noise { 1.0 } else { value(P::EXCITER_NOISE) };
    let body = strength * (1.0 - 0.5 * scrape * scrape);
    Settings {
        period: 1.0 / frequency,
        position: state.position(lane),
        cutoff: state.cutoff(globals, lane).max(frequency),
        felt: state.felt(lane),
        bite: value(P::EXCITER_BITE),
        contact: value(P::EXCITER_CONTACT),
        pick: if exciter == Exciter::Pick { body } else { 0.0 },
        mallet: if exciter == Exciter::Mallet { body } else { 0.0 },
        noise: strength * scrape,
        burst: BURST_SECONDS * globals.sample_rate,
        pickup: value(P::STRING_PICKUP),
        fading: JUDGED_SECONDS * harmonic_loss(globals, state, lane),
        seed: state.voices[lane].seed,
        sample_rate: globals.sample_rate,
    }
}

/// An estimate of how much faster than its fundamental a string's partial `k` decays: this rate, a second, times `k²`.
/// The square law is near enough, at any `string.slope`, for weighing a burst's harmonics.
pub(super) fn harmonic_loss(globals: &Globals, state: &VoiceState, lane: usize) -> f32 {
    let kilohertz = state.frequency[lane] * globals.sample_rate * 1e-3;
    let wanted = treble_loss(state.params[P::STRING_BRIGHTNESS][lane]) * kilohertz.powi(2);
    let allowed =
        LOW_PASS_SHARE * state.decay_rate(globals, state.params[P::STRING_DECAY])[lane] * globals.sample_rate;
    wanted * allowed / (wanted + allowed)
}
