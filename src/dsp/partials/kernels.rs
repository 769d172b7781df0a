//! The partials' levels and tuning, worked out across lanes.

use std::f32::consts::PI;

use super::settings::{Spectrum, TUNED_OCTAVES, Timbre, Tuning};
use super::state::Partials;
use crate::dsp::simd::math::{cos, exp2, sin};
use crate::dsp::simd::{Kernel, Mask, Vector};

/// Partials fade out between these frequencies, in cycles a sample, and rise no further.
const FADE_FROM: f32 = 0.42;
const FADE_TO: f32 = 0.48;

/// A partial's least gain. Its state is scaled by the gain, so a gain of zero could not be undone.
const FLOOR: f32 = 1e-7;

pub(super) struct SetTimbre<'a> {
    pub partials: &'a mut Partials,
    pub lanes: Mask,
    pub spectrum: &'a Spectrum,
    pub timbre: &'a Timbre,
}

impl Kernel for SetTimbre<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
        let chosen = V::choice(simd, self.lanes, at);
        let Timbre { stretch, upper_stretch, tilt, damping, position, softness, felt } = self.timbre;
        let (felt, upper_stretch) = (V::load(simd, felt, at), V::load(simd, upper_stretch, at));
        let (stretch, tilt) = (V::load(simd, stretch, at) + 1.0, V::load(simd, tilt, at));
        let (damping, softness) = (V::load(simd, damping, at), V::load(simd, softness, at));
        let (position, count) = (V::load(simd, position, at), V::load(simd, &self.partials.counts, at));
        // Close to the end of the string the position's comb fades out, so that position 0 leaves all partials alone.
        let depth = (position * 50.0).min(one);
        let mut power = zero;
        for (k, mode) in self.partials.modes[..self.partials.running].iter_mut().enumerate() {
            let octaves = stretch * self.spectrum.octaves[k]
                + upper_stretch * (self.spectrum.octaves[k] - TUNED_OCTAVES).max(0.0);
            let ratio = exp2(octaves);
            let turns = position * (k + 1) as f32;
            let comb = depth.mul_add(cos((turns - turns.floor() - 0.5) * PI) - one, one);
            let soft = ratio * softness;
            let level = exp2(tilt * octaves.max(zero)) * comb * self.spectrum.levels[k]
                / (soft.mul_add(soft, one) * (soft * felt).mul_add(soft * felt, one));
            let level = V::select(one.with(k as f32).less(count), level.abs(), zero);
            power = level.mul_add(level, power);
            ratio.store_where(chosen, simd, &mut mode.ratio, at);
            level.store_where(chosen, simd, &mut mode.level, at);
            (exp2(damping * octaves) * self.spectrum.losses[k]).store_where(chosen, simd, &mut mode.loss, at);
        }
        (one / (power + 1e-12).sqrt()).store_where(chosen, simd, &mut self.partials.norm, at);
    }
}

pub(super) struct Tune<'a> {
    pub partials: &'a mut Partials,
    pub lanes: Mask,
    pub tuning: &'a Tuning,
}

impl Kernel for Tune<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let one = V::splat(simd, 1.0);
        let chosen = V::choice(simd, self.lanes, at);
        let Tuning { frequency, decay, damper, broad_feed, narrow_feed } = self.tuning;
        let (note, decay) = (V::load(simd, frequency, at), V::load(simd, decay, at));
        let (damper, norm) = (V::load(simd, damper, at), V::load(simd, &self.partials.norm, at));
        let (broad, narrow) = (V::load(simd, broad_feed, at), V::load(simd, narrow_feed, at));
        let Partials { oscillators, modes, running, .. } = &mut *self.partials;
        for (oscillator, mode) in oscillators[..*running].iter_mut().zip(modes) {
            let frequency = (note * V::load(simd, &mode.ratio, at)).clamp(1e-6, FADE_TO);
            let fade = ((-frequency + FADE_TO) * (1.0 / (FADE_TO - FADE_FROM))).min(one);
            let gain = (V::load(simd, &mode.level, at) * norm * fade * fade).max(one.with(FLOOR));
            let half_sine = sin(frequency * PI);
            let sine = half_sine * cos(frequency * PI) * 2.0;

            // The poles have radius 1 − shrink = exp(−rate).
            let own_rate = (decay * V::load(simd, &mode.loss, at)).min(one.with(0.25));
            let rate = own_rate + damper;
            let shrink = rate * rate.mul_add(rate.mul_add(one.with(1.0 / 6.0), one.with(-0.5)), one);
            let pull = shrink.mul_add(shrink, (one - shrink) * half_sine * half_sine * 4.0);

            // With y = A·sin φ, the slope is y·pull/2 + A·cos φ·sin ω.
            let (old_gain, old_sine) = (V::load(simd, &mode.gain, at), V::load(simd, &mode.sine, at));
            let (value, slope) = (V::load(simd, &oscillator.value, at), V::load(simd, &oscillator.slope, at));
            let scale = gain / (old_gain * old_sine).max(one.with(1e-20));
            let cosine = (value * -0.5).mul_add(V::load(simd, &oscillator.pull, at), slope) * scale;
            let value = value * scale * old_sine;
            let feed = gain * sine * own_rate.mul_add(narrow, (own_rate * broad).sqrt());

            value.store_where(chosen, simd, &mut oscillator.value, at);
            (value * 0.5).mul_add(pull, cosine * sine).store_where(chosen, simd, &mut oscillator.slope, at);
            pull.store_where(chosen, simd, &mut oscillator.pull, at);
            (shrink * (-shrink + 2.0)).store_where(chosen, simd, &mut oscillator.loss, at);
            feed.store_where(chosen, simd, &mut oscillator.feed, at);
            gain.store_where(chosen, simd, &mut mode.gain, at);
            sine.store_where(chosen, simd, &mut mode.sine, at);
        }
    }
}

pub(super) struct RestoreLevels<'a> {
    pub partials: &'a mut Partials,
    pub lanes: Mask,
}

impl Kernel for RestoreLevels<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let chosen = V::choice(simd, self.lanes, at);
        let Partials { oscillators, modes, running, steady, .. } = &mut *self.partials;
        let strength = V::load(simd, steady, at);
        for (oscillator, mode) in oscillators[..*running].iter_mut().zip(modes) {
            let (value, slope) = (V::load(simd, &oscillator.value, at), V::load(simd, &oscillator.slope, at));
            let pull = V::load(simd, &oscillator.pull, at);
            // A partial that runs only for another lane's sake has never been tuned.
            let sine = V::load(simd, &mode.sine, at).max(value.with(1e-20));
            let cosine = (value * -0.5).mul_add(pull, slope) / sine;
            let amplitude = (value.mul_add(value, cosine * cosine) + 1e-30).sqrt();
            // The bounds are far beyond any drift, and leave silent oscillators silent.
            let scale = (strength * V::load(simd, &mode.gain, at) / amplitude).clamp(0.999, 1.001);
            (value * scale).store_where(chosen, simd, &mut oscillator.value, at);
            (slope * scale).store_where(chosen, simd, &mut oscillator.slope, at);
        }
    }
}
