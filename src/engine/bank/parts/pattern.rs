//! The pattern of a stroke: a level for each partial, and on a string a beat for each too.
//!
//! ```text
//! first plane = level(k) · (1 + split(k));  second plane = level(k) · (1 − split(k))
//! ```
//!
//! The two planes are a little out of tune, so a partial's `split`, a complex number, sets how deep its beat is
//! and where in that beat it starts. Both are drawn from the key, and then moved by the stroke's seed.

use std::f32::consts::{LN_2, TAU};

use nalgebra::Complex;
use rand::SeedableRng;
use rand_pcg::Pcg32;

use super::hearing::{Ear, WINDOW_RATE, settled_hertz, string_partials};
use super::part::Part;
use super::string::playable;
use crate::dsp::exciter::{Equaliser, Gains, HARMONICS, white};
use crate::dsp::portable::Portable;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in, vectorized};
use crate::engine::Param as P;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;
use crate::engine::spectrum::OCTAVE_DB;

/// How far full `exciter.variation` moves the real and imaginary parts of a partial's level and split.
const VARIED: f32 = 0.45;

/// The settings that a pattern is drawn with.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    pub key: u8,
    pub seed: u64,
    /// The standard deviation of the levels, in dB.
    pub ragged: f32,
    pub beating: f32,
    pub variation: f32,
}

impl Pattern {
    /// The pattern of the note in `lane`, or `None` if it would change no partial.
    pub(super) fn of(state: &VoiceState, lane: usize) -> Option<Self> {
        let [ragged, beating, variation] = [P::STRING_RAGGED, P::STRING_BEATING, P::EXCITER_VARIATION]
            .map(|param| state.params[param][lane]);
        let (voice, beating) =
            (&state.voices[lane], if state.routing.strings[1] >> lane & 1 != 0 { beating } else { 0.0 });
        let pattern =
            Self { key: voice.note.key, seed: voice.seed.rotate_left(29), ragged, beating, variation };
        (ragged + beating + variation > 0.0).then_some(pattern)
    }

    /// Each partial's gain in the two planes, from the fundamental up. The fundamental's is 1 in both.
    pub fn gains(self) -> impl Iterator<Item = [Complex<f32>; 2]> {
        let [mut key, mut stroke] = [self.key.into(), self.seed].map(Pcg32::seed_from_u64);
        let point = |source: &mut Pcg32| Complex::new(white(source), white(source));
        // Levels are spread evenly, so none stands far out, and are scaled to a mean power of 1.
        let reach = (3_f32.sqrt() * self.ragged / OCTAVE_DB).max(1e-3);
        let scale =
            (4.0 * LN_2 * reach / ((2.0 * reach).portable_exp2() - (-2.0 * reach).portable_exp2())).sqrt();
        std::iter::once([Complex::from(1.0); 2]).chain(std::iter::repeat_with(move || {
            let level = (point(&mut stroke) * (VARIED * self.variation) + 1.0)
                * (scale * (reach * white(&mut key)).portable_exp2());
            let split = (point(&mut key) * 1.5_f32.sqrt() + point(&mut stroke) * (VARIED * self.variation))
                * self.beating;
            [level * (split + 1.0), level * (-split + 1.0)]
        }))
    }
}

pub(in crate::engine::bank) struct PatternPart {
    equalisers: Box<[Equaliser]>,
    /// The lanes whose stroke is being filtered.
    lanes: Mask,
    /// The lanes whose stroke went on into this tick.
    struck: Mask,
    /// [`Ear::shortfall`] of each lane's string.
    shortfalls: Lanes,
}

impl Part for PatternPart {
    fn new(sample_rate: f32, lowest_hertz: Option<f32>) -> Self {
        Self {
            equalisers: (0..lowest_hertz.map_or(0, |_| LANES)).map(|_| Equaliser::new(sample_rate)).collect(),
            lanes: 0,
            struck: 0,
            shortfalls: Lanes::ZERO,
        }
    }

    #[inline(always)]
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition) {
        for lane in lanes_in(transition.starting & state.routing.struck & state.routing.strings[0]) {
            if let Some(pattern) = Pattern::of(state, lane) {
                self.start(globals, state, lane, pattern);
            }
        }
    }

    fn stop(&mut self, _: &VoiceState, lanes: Mask) {
        (self.lanes, self.struck) = (self.lanes & !lanes, self.struck & !lanes);
    }
}

impl PatternPart {
    #[inline(never)]
    fn start(&mut self, globals: &Globals, state: &VoiceState, lane: usize, pattern: Pattern) {
        let harmonics = self.equalisers[lane].start(1.0 / playable(state.frequency[lane], globals));
        let mut planes = [[Complex::from(1.0); HARMONICS]; 2];
        for (harmonic, gains) in pattern.gains().take(harmonics).enumerate() {
            [planes[0][harmonic], planes[1][harmonic]] = gains;
        }
        let mut ear = Ear::new(globals, state, lane);
        let gain = restoring_gain(globals, state, lane, &mut ear, &planes);
        self.shortfalls[lane] = ear.shortfall();
        let planes = &planes[..1 + usize::from(state.routing.strings[1] >> lane & 1)];
        vectorized(
            globals.cpu,
            #[inline(always)]
            || self.equalisers[lane].tune(gain, planes, harmonics),
        );
        self.lanes |= 1 << lane;
    }

    /// [`Ear::shortfall`] of a string that has just started, if setting up its pattern has already worked that out.
    pub(super) fn shortfall(&self, lane: usize) -> Option<f32> {
        (self.lanes >> lane & 1 != 0).then(|| self.shortfalls[lane])
    }

    /// Filters `drive` into an input for each plane. `struck` are the lanes whose stroke lasts into these samples.
    #[inline(always)]
    pub fn process<'a>(
        &mut self,
        state: &VoiceState,
        span: Span,
        struck: Mask,
        drive: Option<&'a [Lanes]>,
        mut planes: [&'a mut [Lanes]; 2],
    ) -> [Option<&'a [Lanes]>; 2] {
        if self.lanes == 0 {
            return [drive; 2];
        }
        for plane in &mut planes[..if state.routing.strings[1] == 0 { 1 } else { 2 }] {
            match drive {
                Some(drive) => plane.copy_from_slice(drive),
                None => plane.fill(Lanes::ZERO),
            }
        }
        // A program may also be driving the string, so the filter stops only on a grid point. That keeps the block size
        // from mattering.
        let ends_tick = planes[0].len() == span.left;
        let struck = struck | self.struck;
        self.struck = if ends_tick { 0 } else { struck };
        vectorized(
            span.cpu,
            #[inline(always)]
            || {
                for lane in lanes_in(self.lanes) {
                    let (equaliser, count) =
                        (&mut self.equalisers[lane], 1 + usize::from(state.routing.strings[1] >> lane & 1));
                    equaliser.process(lane, struck >> lane & 1 != 0, &mut planes[..count]);
                    self.lanes &= !(Mask::from(ends_tick && equaliser.is_over()) << lane);
                }
            },
        );
        planes.map(|plane| Some(&*plane))
    }
}

/// The gain that makes a string with these `planes` as loud as it would be without a pattern.
fn restoring_gain(
    globals: &Globals,
    state: &VoiceState,
    lane: usize,
    ear: &mut Ear,
    planes: &[Gains; 2],
) -> f32 {
    let value = |param: P| state.params[param][lane];
    let has_second = f32::from(state.routing.strings[1] >> lane & 1);
    let [second, side] =
        [P::STRING_POLARISATION, P::STRING_WIDTH].map(|param| 0.5 * value(param) * has_second);
    let own = state.decay_rate(globals, state.params[P::STRING_DECAY])[lane] * globals.sample_rate;
    let (first, faster) = (1.0 - second, own * (1.0 / value(P::STRING_AFTERSOUND) - 1.0));
    let beat = TAU * settled_hertz(globals, state, lane) * value(P::STRING_DETUNE) * (LN_2 / 1200.0);

    let (mut plain, mut patterned) = (1e-30, 1e-30);
    for (harmonic, partial) in string_partials(globals, state, lane).enumerate() {
        // The energy of `mid² + side²` in the window, from each plane alone and from the two together.
        let (power, rate) = (ear.hear(partial), WINDOW_RATE + 2.0 * partial.rate);
        let alone =
            [(first * first + side * side) / rate, (second * second + side * side) / (rate + 2.0 * faster)];
        let together = Complex::new(rate + faster, -beat * (harmonic + 1) as f32).inv()
            * (2.0 * (first * second - side * side));
        let [one, other] = [planes[0][harmonic], planes[1][harmonic]];
        plain += power * (alone[0] + alone[1] + together.re);
        patterned += power
            * (alone[0] * one.norm_sqr() + alone[1] * other.norm_sqr() + (together * one.conj() * other).re);
    }
    (plain / patterned).sqrt().clamp(0.1, 10.0)
}
