//! What a wind's tone passes through: a singer's throat, and a mute in the bell.
//!
//! ```text
//! sung = x + throat · (low_pass₄(low_pass₃(low_pass₂(low_pass₁(x)))) − x)
//! y = sung + muted · (high_pass(sung) − sung)
//! ```
//!
//! The throat's resonances are in series, after Klatt (1980), so a vowel's formants need no levels of their own.

use std::f32::consts::PI;

use crate::dsp::effects::{Integrators, Svf};
use crate::dsp::ramp::{Ramp, Span, Transition, countdown};
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, Vector, for_groups, math, times};

const FORMANTS: usize = 4;

/// A man's formants in hertz, for oo, oh, ah, eh and ee.
const VOWELS: [[f32; FORMANTS]; 5] = [
    [310.0, 720.0, 2400.0, 3300.0],
    [430.0, 780.0, 2500.0, 3350.0],
    [630.0, 1040.0, 2600.0, 3450.0],
    [490.0, 1720.0, 2500.0, 3400.0],
    [290.0, 2150.0, 2850.0, 3500.0],
];
const BANDWIDTHS: [f32; FORMANTS] = [120.0, 130.0, 220.0, 300.0];

/// A singer opens the jaw to keep the first formant `JAW_LEAD` times a high note, up to `WIDEST_JAW_HERTZ`.
const WIDEST_JAW_HERTZ: f32 = 1100.0;
const JAW_LEAD: f32 = 1.08;

/// Each formant keeps this ratio clear of the one below.
const FORMANT_GAP: f32 = 1.25;

/// A mute's resonance rises from the first of these frequencies to the second as the bell is closed.
const MUTE_HERTZ: [f32; 2] = [250.0, 1800.0];
const MUTE_DAMPING: f32 = 0.35;

/// All of the tone passes through the mute from this share of its travel on.
const MUTE_ONSET: f32 = 0.3;

/// The tract's resonances: the throat's formants, and then the mute's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Resonances {
    hertz: [Lanes; FORMANTS + 1],
    dampings: [Lanes; FORMANTS + 1],
    /// The shares of the tone that pass through the throat and the mute.
    shares: [Lanes; 2],
}

impl Resonances {
    /// The resonances for notes at `pitch` hertz. A `vowel` is a place among oo, oh, ah, eh and ee, from 0 to 4.
    #[inline(always)]
    pub fn new(pitch: Lanes, [throat, vowel, mute, size]: [Lanes; 4]) -> Self {
        let (mut new, mut lowest) =
            (Self::default(), (pitch * JAW_LEAD).each(|hertz| hertz.min(WIDEST_JAW_HERTZ)));
        for formant in 0..FORMANTS {
            let mut hertz = Lanes::ZERO;
            for (place, formants) in VOWELS.iter().enumerate() {
                hertz = hertz
                    + vowel.each(|vowel| (1.0 - (vowel - place as f32).abs()).max(0.0)) * formants[formant];
            }
            let hertz = (hertz / size).zip(lowest, f32::max);
            (new.hertz[formant], new.dampings[formant]) = (hertz, Lanes::splat(BANDWIDTHS[formant]) / hertz);
            lowest = hertz * FORMANT_GAP;
        }
        new.hertz[FORMANTS] = (mute * mute * (MUTE_HERTZ[1] - MUTE_HERTZ[0]) + MUTE_HERTZ[0]) / size;
        new.dampings[FORMANTS] = Lanes::splat(MUTE_DAMPING);
        // The sung tone has so little treble that even a tenth of the plain tone is heard, so the share nears 1 early.
        new.shares =
            [throat.each(|throat| throat * (2.0 - throat)), mute.each(|mute| (mute / MUTE_ONSET).min(1.0))];
        new
    }

    /// The power gain of the throat and the mute at `hertz`, which must be well under Nyquist.
    #[inline(always)]
    pub fn gain(&self, hertz: Lanes) -> Lanes {
        let one = Lanes::splat(1.0);
        // The power of `1 + share·(top/bottom − 1)`, where `bottom` is complex.
        let blended = |share: Lanes, top: Lanes, [re, im]: [Lanes; 2]| {
            let (along, across) = ((one - share) * re + share * top, (one - share) * im);
            (along * along + across * across) / (re * re + im * im)
        };
        let mut bottom = [one, Lanes::ZERO];
        for formant in 0..FORMANTS {
            let ratio = (hertz / self.hertz[formant]).each(|ratio| ratio.min(50.0));
            bottom = times(bottom, [one - ratio * ratio, ratio * self.dampings[formant]]);
        }
        let ratio = hertz / self.hertz[FORMANTS];
        blended(self.shares[0], one, bottom)
            * blended(self.shares[1], ratio * ratio * -1.0, [one - ratio * ratio, ratio * MUTE_DAMPING])
    }
}

#[derive(Default)]
pub(crate) struct Tract {
    coefficients: [[Lanes; 3]; FORMANTS + 1],
    states: [Integrators; FORMANTS + 1],
    shares: [Ramp; 2],
}

impl Tract {
    pub fn start(&mut self, lanes: Mask) {
        self.states.as_flattened_mut().iter_mut().for_each(|state| *state = state.only(!lanes));
        for share in &mut self.shares {
            share.set_target(Transition::at_once(lanes), Lanes::ZERO);
        }
    }

    #[inline(always)]
    pub fn update(&mut self, cpu: Cpu, sample_rate: f32, transition: Transition, resonances: &Resonances) {
        let lanes = transition.lanes();
        for_groups(cpu, lanes, &mut Design { tract: self, lanes, resonances, per_hertz: PI / sample_rate });
        for (ramp, share) in self.shares.iter_mut().zip(resonances.shares) {
            ramp.set_target(transition, share);
        }
    }

    #[inline(always)]
    pub fn settle(&mut self) {
        self.shares.iter_mut().for_each(Ramp::settle);
    }

    /// Whether the throat or the mute changes the tone in any of `lanes`.
    #[inline(always)]
    pub fn is_on(&self, lanes: Mask) -> bool {
        self.shares.iter().any(|share| !share.holds(0.0, lanes))
    }

    #[inline]
    pub fn process(&mut self, span: Span, samples: &mut [Lanes]) {
        if !self.shares[0].holds(0.0, span.active) {
            for_groups(span.cpu, span.active, &mut Throat { tract: self, left: span.left, samples });
        }
        if !self.shares[1].holds(0.0, span.active) {
            for_groups(span.cpu, span.active, &mut Mute { tract: self, left: span.left, samples });
        }
    }

    #[inline(always)]
    fn filter<V: Vector>(&self, simd: V::Simd, at: usize, index: usize) -> (Svf<V>, [V; 3]) {
        let [a, b, c] = &self.coefficients[index];
        (
            Svf::load(simd, &self.states[index], at),
            [V::load(simd, a, at), V::load(simd, b, at), V::load(simd, c, at)],
        )
    }
}

struct Design<'a> {
    tract: &'a mut Tract,
    lanes: Mask,
    resonances: &'a Resonances,
    per_hertz: f32,
}

impl Kernel for Design<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Resonances { hertz, dampings, .. } = self.resonances;
        for ((coefficients, hertz), damping) in self.tract.coefficients.iter_mut().zip(hertz).zip(dampings) {
            let g = math::tan((V::load(simd, hertz, at) * self.per_hertz).clamp(0.0, 1.5));
            for (value, kept) in
                Svf::coefficients(g, V::load(simd, damping, at)).into_iter().zip(coefficients)
            {
                value.store_where(V::choice(simd, self.lanes, at), simd, kept, at);
            }
        }
    }
}

struct Throat<'a> {
    tract: &'a mut Tract,
    left: usize,
    samples: &'a mut [Lanes],
}

impl Kernel for Throat<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let tract = &mut *self.tract;
        let mut filters = [tract.filter::<V>(simd, at, 0); FORMANTS];
        for (index, filter) in filters.iter_mut().enumerate() {
            *filter = tract.filter(simd, at, index);
        }
        let (share, mut place) = (tract.shares[0].line::<V>(simd, at), countdown::<V>(simd, self.left));
        for sample in self.samples.iter_mut() {
            let plain = V::load(simd, sample, at);
            let mut sung = plain;
            for (filter, coefficients) in &mut filters {
                sung = filter.step(*coefficients, sung).1;
            }
            share.at(place).mul_add(sung - plain, plain).store(sample, at);
            place = place + 1.0;
        }
        for ((filter, _), state) in filters.into_iter().zip(&mut tract.states) {
            filter.store(state, at);
        }
    }
}

struct Mute<'a> {
    tract: &'a mut Tract,
    left: usize,
    samples: &'a mut [Lanes],
}

impl Kernel for Mute<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (mut filter, coefficients) = self.tract.filter::<V>(simd, at, FORMANTS);
        let (share, mut place) = (self.tract.shares[1].line::<V>(simd, at), countdown::<V>(simd, self.left));
        for sample in self.samples.iter_mut() {
            let open = V::load(simd, sample, at);
            let (band, low) = filter.step(coefficients, open);
            (open - share.at(place) * (band * MUTE_DAMPING + low)).store(sample, at);
            place = place + 1.0;
        }
        filter.store(&mut self.tract.states[FORMANTS], at);
    }
}
