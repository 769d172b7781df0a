//! The bands of noise: how the knobs, the curves and the stroke set each voice's wash.

use std::f32::consts::{LN_10, LOG2_E};

use super::part::Part;
use crate::dsp::SIXTY_DB;
use crate::dsp::portable::Portable;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, lanes_in};
use crate::dsp::wash::{Bands, LOWEST_HERTZ, Wash, band_octaves};
use crate::engine::bank::modulators::{DAMPER, EFFORT, PITCH};
use crate::engine::bank::state::VoiceState;
use crate::engine::bank::voice::USUAL_VELOCITY;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;
use crate::engine::{Param as P, ParamSet};

/// A band's RMS level where its curve is at 0 dB, beside a tone of about ±1.
const BAND_LEVEL: f32 = 0.1;

/// How far the bands tilt between velocity 0 and 1, in dB an octave, when `noise.velocity` is full.
const VELOCITY_TILT: f32 = 6.0;

/// The pitch at which the bands lie where their curves say.
const MIDDLE_C_HERTZ: f32 = 261.626;

const PLACE_PARAMS: ParamSet = ParamSet::of(&[P::NOISE_TRANSPOSE, P::NOISE_TRACKING]);
const PARAMS: ParamSet =
    ParamSet::span(P::NOISE_LEVEL, P::NOISE_SCATTER).with(P::STRING_RELEASE).with(P::STRING_MUTE);

pub(in crate::engine::bank) struct NoisePart {
    washes: [Wash; LANES],
}

impl Part for NoisePart {
    fn new(_: f32, _: Option<f32>) -> Self {
        Self { washes: std::array::from_fn(|_| Wash::new(0, 0)) }
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        let transition = transition.within(state.routing.noisy);
        if transition.lanes() == 0 {
            return;
        }
        for lane in lanes_in(transition.starting) {
            let is_endless = state.routing.steady_noise >> lane & 1 != 0;
            let clicks = if is_endless { u32::MAX } else { globals.values()[P::NOISE_CLICKS] as u32 };
            self.washes[lane] = Wash::new(state.voices[lane].seed.rotate_left(29), clicks);
        }
        let tracking = state.params[P::NOISE_TRACKING];
        let kinds = if tracking == Lanes::ZERO { 0 } else { PITCH };
        for lane in lanes_in(transition.moving_if(state.has_changed(kinds, PLACE_PARAMS)).lanes()) {
            let played = (state.frequency[lane] * globals.sample_rate / MIDDLE_C_HERTZ).portable_log2();
            let octaves = state.params[P::NOISE_TRANSPOSE][lane] / 12.0 + tracking[lane] * played;
            self.washes[lane].tune(globals.cpu, LOWEST_HERTZ / globals.sample_rate * octaves.portable_exp2());
        }
        let voiced = transition.moving_if(state.has_changed(EFFORT | DAMPER, PARAMS)).lanes();
        if voiced != 0 {
            self.voice(globals, state, voiced);
        }
    }
}

/// The bands' `levels`, tilted by `tilt` dB an octave and scaled to keep their total power.
pub(crate) fn tilted(cpu: Cpu, levels: Lanes, tilt: f32) -> Lanes {
    let sloped = levels * ((band_octaves() - 4.0) * (tilt / OCTAVE_DB)).exp2(cpu, !0);
    let power = |levels: Lanes| (levels * levels).iter().sum::<f32>().max(1e-30);
    sloped * (power(levels) / power(sloped)).sqrt()
}

impl NoisePart {
    fn voice(&mut self, globals: &Globals, state: &VoiceState, lanes: Mask) {
        let (cpu, rate, curves) = (globals.cpu, globals.sample_rate, &globals.tables.spectra.noise);
        let decay = state.params[P::NOISE_DECAY].each(|time| SIXTY_DB / (time * rate));
        let damper = state.damped_rate(globals, decay);
        // Turns a decay rate in nepers into the share lost in a sample. For small rates the two are equal.
        let lost = |nepers: Lanes| {
            let exact = (nepers * -LOG2_E).exp2(cpu, !0).each(|kept| 1.0 - kept);
            nepers.zip(exact, |nepers, exact| if nepers < 1e-3 { nepers } else { exact })
        };
        for lane in lanes_in(lanes) {
            let value = |param: P| state.params[param][lane];
            let harder = state.voices[lane].velocity - USUAL_VELOCITY;
            let tilt = value(P::NOISE_TILT) + VELOCITY_TILT * value(P::NOISE_VELOCITY) * harder;
            let level = BAND_LEVEL * value(P::NOISE_LEVEL) * state.strength[lane] * state.swell[lane];
            let is_steady = state.routing.steady_noise >> lane & 1 != 0;
            let fall = curves.decays.each(|factor| decay[lane] / factor + damper[lane]);
            self.washes[lane].bands = Bands {
                ring: tilted(cpu, curves.levels, tilt) * level,
                click: tilted(cpu, curves.clicks, tilt) * (level * value(P::NOISE_CLICK)),
                ring_loss: if is_steady { Lanes::ZERO } else { lost(fall) },
                rise_loss: lost(
                    curves.rises.each(|factor| LN_10 / (factor * value(P::NOISE_RISE) * rate).max(0.1)),
                ),
                click_loss: -(-SIXTY_DB / (value(P::NOISE_CLICK_DECAY) * rate)).portable_exp_m1(),
                spacing: value(P::NOISE_SPACING) * rate,
                scatter: value(P::NOISE_SCATTER),
            };
        }
    }

    /// Adds the noise of `lanes` to `output`.
    #[inline(always)]
    pub fn process(&mut self, span: Span, lanes: Mask, output: &mut [Lanes]) {
        for lane in lanes_in(lanes) {
            self.washes[lane].add(span.cpu, lane, output);
        }
    }
}
