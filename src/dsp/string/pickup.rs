//! Hearing the string at a point along it: `y − delay(position · period, y)`.

use super::rings::Rings;
use crate::dsp::ramp::{Span, Transition, countdown};
use crate::dsp::simd::{Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, for_groups, lanes_in};

/// At positions nearer the bridge than this, the comb fades out, so that position 0 is the plain string.
const FULL_DEPTH: f32 = 0.03;

#[derive(Clone, Default)]
struct Comb {
    /// The two whole delays either side of the true one, and their weights.
    delays: [[u32; LANES]; 2],
    weights: [Lanes; 2],
    /// The weight of the string itself, less one.
    direct: Lanes,
}

#[derive(Default)]
pub(super) struct Pickup {
    comb: Comb,
    /// While the pickup moves, the comb that is fading out.
    old: Comb,
    moving: bool,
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
        let whole = delay.each(|delay| delay as i32 as f32);
        // The fundamental grows towards the middle of the string; this keeps the level about even.
        let gain = position.each(|position| 1.0 / (1.0 + 1.5 * position));
        let depth = position.zip(gain, |position, gain| (position / FULL_DEPTH).min(1.0) * gain);
        for (comb, lanes) in [(&mut self.comb, transition.lanes()), (&mut self.old, transition.starting)] {
            comb.direct.take(lanes, gain - 1.0);
            comb.weights[0].take(lanes, depth * (delay - whole - 1.0));
            comb.weights[1].take(lanes, depth * (whole - delay));
            for lane in lanes_in(lanes) {
                (comb.delays[0][lane], comb.delays[1][lane]) = (whole[lane] as u32, whole[lane] as u32 + 1);
            }
        }
    }

    /// Filters `samples`, which have just been written to `rings`.
    #[inline]
    pub fn process(&self, span: Span, rings: &mut Rings, samples: &mut [Lanes]) {
        if self.lanes != 0 || self.moving {
            for_groups(span.cpu, span.active, &mut Listen { pickup: self, rings, left: span.left, samples });
        }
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
        let Pickup { comb, old, moving, .. } = self.pickup;
        let old = if *moving { old } else { comb };
        let delays = [&comb.delays[0], &comb.delays[1], &old.delays[0], &old.delays[1]];
        let runs = self.rings.runs::<V, 4>(at, self.left, delays);
        let combs = [(comb, &runs[..2]), (old, &runs[2..])];
        let combs = &combs[..1 + usize::from(*moving)];
        for (index, samples) in self.samples.chunks_mut(TILE).enumerate() {
            let mut changes = [[V::splat(simd, 0.0); TILE]; 2];
            for ((comb, runs), change) in combs.iter().zip(&mut changes) {
                let direct = V::load(simd, &comb.direct, at);
                for (change, sample) in change.iter_mut().zip(&*samples) {
                    *change = direct * V::load(simd, sample, at);
                }
                for (runs, weight) in runs.iter().zip(&comb.weights) {
                    let weight = V::load(simd, weight, at);
                    let past = runs.read::<V>(simd, index * TILE);
                    for i in 0..TILE {
                        change[i] = weight.mul_add(past[i], change[i]);
                    }
                }
            }
            let place = countdown::<V>(simd, self.left - index * TILE);
            let fade = if *moving { 1.0 / TICK as f32 } else { 0.0 };
            for (i, sample) in samples.iter_mut().enumerate() {
                let change =
                    ((changes[0][i] - changes[1][i]) * fade).mul_add(place + i as f32, changes[0][i]);
                (V::load(simd, sample, at) + change).store(sample, at);
            }
        }
    }
}
