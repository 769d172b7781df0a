//! Hearing the string at a point along it: `y − delay(position · period, y)`.

use super::rings::{Rings, Runs};
use crate::dsp::ramp::{Span, Transition, countdown};
use crate::dsp::rough::whole;
use crate::dsp::simd::{
    Exchange, Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, each, for_groups, lanes_in,
};

/// At positions nearer the bridge than this, the comb fades out, so that position 0 is the plain string.
const FULL_DEPTH: f32 = 0.03;

#[derive(Clone, Default)]
struct Comb {
    /// The whole delay just over the true one, and the weights of the one just under and of that.
    delays: [u32; LANES],
    weights: [Lanes; 2],
    /// The weight of the string itself, less one.
    direct: Lanes,
}

#[derive(Default)]
pub(super) struct Pickup {
    comb: Comb,
    /// While the pickup moves, the comb that is fading out.
    old: Comb,
    pub moving: bool,
    lanes: Mask,
}

impl Pickup {
    #[inline(always)]
    pub fn settle(&mut self) {
        self.moving = false;
    }

    #[inline(always)]
    pub fn update(&mut self, transition: Transition, position: Lanes, period: Lanes) {
        if self.lanes != 0 || position != Lanes::ZERO {
            self.place(transition, position, period);
        }
    }

    fn place(&mut self, transition: Transition, position: Lanes, period: Lanes) {
        if transition.moving != 0 {
            self.old.clone_from(&self.comb);
            self.moving = true;
        }
        self.lanes =
            self.lanes & !transition.lanes() | position.mask(|position| position > 0.0) & transition.lanes();
        let delay = position * period;
        let whole = delay.each(whole);
        // The fundamental grows towards the middle of the string; this keeps the level about even.
        let gain = position.each(|position| 1.0 / (1.0 + 1.5 * position));
        let depth = position.zip(gain, |position, gain| (position / FULL_DEPTH).min(1.0) * gain);
        for (comb, lanes) in [(&mut self.comb, transition.lanes()), (&mut self.old, transition.starting)] {
            comb.direct.take(lanes, gain - 1.0);
            comb.weights[0].take(lanes, depth * (delay - whole - 1.0));
            comb.weights[1].take(lanes, depth * (whole - delay));
            for lane in lanes_in(lanes) {
                comb.delays[lane] = whole[lane] as u32 + 1;
            }
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.lanes != 0 || self.moving
    }

    #[inline(always)]
    pub fn exchange(&mut self, other: &mut Self, exchange: Exchange) {
        exchange.masks(&mut self.lanes, &mut other.lanes);
        let count = 1 + usize::from(self.moving);
        for (own, other) in
            [(&mut self.comb, &mut other.comb), (&mut self.old, &mut other.old)].into_iter().take(count)
        {
            exchange.lanes(&mut own.delays, &mut other.delays);
            exchange.lanes(&mut own.direct, &mut other.direct);
            exchange.all(&mut own.weights, &mut other.weights);
        }
    }

    /// Filters `samples`, which have just been written to `rings`.
    #[inline]
    pub fn process(&self, span: Span, rings: &mut Rings, samples: &mut [Lanes]) {
        if self.is_on() {
            for_groups(span.cpu, span.active, &mut Listen { pickup: self, rings, left: span.left, samples });
        }
    }

    /// Filters one group of `samples`, which has just been written to its `rings` and to those of any guest.
    #[inline(always)]
    pub fn listen<V: Vector>(
        &self,
        simd: V::Simd,
        at: usize,
        (rings, guest): (&mut Rings, Option<&mut Rings>),
        left: usize,
        samples: &mut [Lanes],
    ) {
        if !self.moving {
            let [runs] = rings.runs::<V, 1>(guest, at, left, [&self.comb.delays]);
            let mut comb = Reading::<V>::new(simd, at, &self.comb, &runs);
            for (index, samples) in samples.chunks_mut(TILE).enumerate() {
                let (count, past) = (samples.len(), runs.read::<V>(simd, index * TILE + 1));
                each!(i < count => {
                    let y = V::load(simd, &samples[i], at);
                    (y + comb.change(y, past[i])).store(&mut samples[i], at);
                });
            }
            return;
        }
        let runs = rings.runs::<V, 2>(guest, at, left, [&self.comb.delays, &self.old.delays]);
        let (mut new, mut old) =
            (Reading::<V>::new(simd, at, &self.comb, &runs[0]), Reading::new(simd, at, &self.old, &runs[1]));
        for (index, samples) in samples.chunks_mut(TILE).enumerate() {
            let pasts =
                [runs[0].read::<V>(simd, index * TILE + 1), runs[1].read::<V>(simd, index * TILE + 1)];
            let (count, place) = (samples.len(), countdown::<V>(simd, left - index * TILE));
            each!(i < count => {
                let y = V::load(simd, &samples[i], at);
                let change = new.change(y, pasts[0][i]);
                let step = (change - old.change(y, pasts[1][i])) * (1.0 / TICK as f32);
                (y + step.mul_add(place + i as f32, change)).store(&mut samples[i], at);
            });
        }
    }
}

/// A group's share of a [`Comb`], while it runs.
struct Reading<V> {
    direct: V,
    weights: [V; 2],
    /// The sample at the longer delay, which was at the shorter one a sample ago.
    older: V,
}

impl<V: Vector> Reading<V> {
    #[inline(always)]
    fn new(simd: V::Simd, at: usize, comb: &Comb, runs: &Runs) -> Self {
        let weights = [V::load(simd, &comb.weights[0], at), V::load(simd, &comb.weights[1], at)];
        Self { direct: V::load(simd, &comb.direct, at), weights, older: runs.read::<V>(simd, 0)[0] }
    }

    /// What the comb adds to the string's sample `y`, given the one at the shorter delay.
    #[inline(always)]
    fn change(&mut self, y: V, newer: V) -> V {
        let older = std::mem::replace(&mut self.older, newer);
        self.weights[1].mul_add(older, self.weights[0].mul_add(newer, self.direct * y))
    }
}

struct Listen<'a> {
    pickup: &'a Pickup,
    rings: &'a mut Rings,
    left: usize,
    samples: &'a mut [Lanes],
}

impl Kernel for Listen<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        self.pickup.listen::<V>(simd, at, (self.rings, None), self.left, self.samples);
    }
}
