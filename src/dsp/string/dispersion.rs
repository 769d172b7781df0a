//! Dispersion: all-passes that let a stiff string's high partials round the loop sooner.
//!
//! The stiff-string law puts partial `k` at `k·√(1 + B·k²)`. A note gets one of two kinds of cascade as it
//! starts: [`SecondOrder`] for a bass string, which has many partials to hold on the law, or the cheaper
//! [`FirstOrder`] for any other.

use std::f32::consts::{PI, TAU};

use crate::dsp::portable::Portable;
use crate::dsp::simd::math::{atan, cos, exp2, log2, polynomial, sin};
use crate::dsp::simd::{Exchange, Lanes, Mask, TILE, Vector};

/// The number of all-passes in the first-order cascade.
pub(super) const STAGES: usize = 6;

/// The number of all-passes in the second-order cascade.
pub(super) const SECTIONS: usize = 6;

/// Each second-order pole's frequency and half-width, in fundamentals, as `a/B^(1/3) + b`. They are
/// the minimax fit to the law over the first `2.24/B^(1/3)` partials, for `B` from 5e-6 to 2e-3.
const POLES: [[[f32; 2]; 2]; SECTIONS] = [
    [[0.0723, 0.3790], [0.1861, 0.3686]],
    [[0.2312, 1.0770], [0.1590, 0.6346]],
    [[0.4176, 1.6595], [0.1181, 1.0792]],
    [[0.6371, 2.2489], [0.0875, 1.4101]],
    [[0.8867, 3.3514], [0.0785, 1.5460]],
    [[1.1834, 5.4549], [0.0662, 2.3555]],
];

/// The largest `B` for which a string gets the second-order cascade.
const STIFFEST: f32 = 1.5e-3;

/// The highest that the top pole may lie when a note starts, in hertz. `TOP` is its limit at any time, in
/// cycles a sample.
const TOP_HERTZ: f32 = 8000.0;
const TOP: f32 = 0.45;

/// Runs `$body` for each of six filters in series, on the first `$count` samples of a tile. Each filter runs a sample
/// behind the one before, so that none waits for another.
macro_rules! staggered {
    ($stage:ident < $stages:expr, $index:ident < $count:expr => $body:block) => {
        const { assert!(TILE == 8 && $stages == 6) };
        staggered!(steps $stage, $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12);
    };
    (steps $stage:ident, $index:ident, $count:expr, $body:block, $($step:literal)*) => {$(
        staggered!(stages $stage, $index, $count, $body, $step, 5 4 3 2 1 0);
    )*};
    // Indices that are constants from the start keep the arrays in registers, where a loop's would not.
    (stages $stage:ident, $index:ident, $count:expr, $body:block, $step:literal, $($number:literal)*) => {$(
        if const { usize::wrapping_sub($step, $number) < TILE } {
            let ($stage, $index): (usize, _) = ($number, const { usize::wrapping_sub($step, $number) % TILE });
            if $index < $count $body
        }
    )*};
}

/// A bank's dispersion. A lane has one kind, or none.
#[derive(Default)]
pub(super) struct Dispersion {
    pub first_order: FirstOrder,
    pub second_order: SecondOrder,
}

impl Dispersion {
    #[inline(always)]
    pub fn lanes(&self) -> Mask {
        self.first_order.lanes | self.second_order.lanes
    }

    /// Gives each of `lanes` the kind of dispersion that suits its note.
    pub fn start(&mut self, lanes: Mask, frequency: Lanes, stiffness: Lanes, sample_rate: f32) {
        if lanes != 0 {
            let bass = suits_second_order(frequency, stiffness, sample_rate);
            self.second_order.lanes |= lanes & bass;
            self.first_order.lanes |= lanes & !bass;
        }
    }

    pub fn stop(&mut self, lanes: Mask) {
        self.second_order.stop(lanes);
        self.first_order.lanes &= !lanes;
    }

    /// Swaps lanes with `other` in each kind that either has.
    #[inline(always)]
    pub fn exchange(&mut self, other: &mut Self, halves: Exchange) {
        let (host, guest) = (&mut self.first_order, &mut other.first_order);
        if host.lanes | guest.lanes != 0 {
            halves.masks(&mut host.lanes, &mut guest.lanes);
            halves.lanes(&mut host.coefficient, &mut guest.coefficient);
            halves.all(&mut host.last, &mut guest.last);
        }
        let (host, guest) = (&mut self.second_order, &mut other.second_order);
        if host.lanes | guest.lanes != 0 {
            halves.masks(&mut host.lanes, &mut guest.lanes);
            halves.all(&mut host.coefficients.kept, &mut guest.coefficients.kept);
            halves.all(&mut host.coefficients.loss, &mut guest.coefficients.loss);
            halves.all(&mut host.coefficients.pull, &mut guest.coefficients.pull);
            halves.all(host.state.as_flattened_mut(), guest.state.as_flattened_mut());
        }
    }

    /// The memory of every all-pass.
    pub fn states(&mut self) -> impl Iterator<Item = &mut Lanes> {
        self.first_order.last.iter_mut().chain(self.second_order.state.as_flattened_mut())
    }

    /// Filters the first `count` samples of `tile`, skipping a kind that no lane of the group has.
    #[inline(always)]
    pub fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        if self.second_order.lanes & V::lanes(at) != 0 {
            self.second_order.process(simd, at, tile, count);
        }
        if self.first_order.lanes & V::lanes(at) != 0 {
            self.first_order.process(simd, at, tile, count);
        }
    }
}

/// The lanes that second-order sections suit. Higher or stiffer strings have fewer partials to hold on the law.
fn suits_second_order(frequency: Lanes, stiffness: Lanes, sample_rate: f32) -> Mask {
    let [a, b] = POLES[SECTIONS - 1][0];
    let top =
        frequency.zip(stiffness, |frequency, stiffness| frequency * (a / stiffness.portable_cbrt() + b));
    top.mask(|top| top < (TOP_HERTZ / sample_rate).min(0.5 * TOP))
        & stiffness.mask(|stiffness| stiffness <= STIFFEST)
}

/// Equal first-order all-passes in series, after Van Duyne and Smith (1994). `tuning.rs` solves for their
/// coefficient `a`.
///
/// ```text
/// y = (0 : x) + a · (x − (0 : y))
/// ```
#[derive(Default)]
pub(super) struct FirstOrder {
    pub lanes: Mask,
    pub coefficient: Lanes,
    /// The last input of each stage, and then the last output of the final stage.
    pub last: [Lanes; STAGES + 1],
}

impl FirstOrder {
    /// Filters the first `count` samples of `tile`.
    #[inline(always)]
    fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        let coefficient = V::load(simd, &self.coefficient, at);
        let stiff = V::choice(simd, self.lanes, at);
        let [mut inputs, mut outputs] = [[coefficient; STAGES]; 2];
        for stage in 0..STAGES {
            (inputs[stage], outputs[stage]) =
                (V::load(simd, &self.last[stage], at), V::load(simd, &self.last[stage + 1], at));
        }
        // Later stages go first, so each finds the output that the one before gave in the last step.
        staggered!(stage < STAGES, index < count => {
            let x = if stage == 0 { tile[index] } else { outputs[stage.saturating_sub(1)] };
            (inputs[stage], outputs[stage]) = (x, coefficient.mul_add(x - outputs[stage], inputs[stage]));
            if stage == STAGES - 1 {
                tile[index] = V::select(stiff, outputs[stage], tile[index]);
            }
        });
        for (last, kept) in inputs.iter().chain(&outputs[STAGES - 1..]).zip(&mut self.last) {
            last.store(kept, at);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Coefficients {
    pub kept: [Lanes; SECTIONS],
    pub loss: [Lanes; SECTIONS],
    pub pull: [Lanes; SECTIONS],
}

/// Second-order all-passes in series, which hold some 30 partials on the stiff-string law.
///
/// ```text
/// v = kept · (0 : v) − (0 : y) + loss · x;  y = 0 : y + pull · v;  out = x − v − (0 : v)
/// ```
///
/// Here `kept` is `1 − loss − pull`, and `y` sums `v` a sample late, so that `v` need not wait for it.
/// Each section is written in differences, which keeps low poles exact in `f32`, and passes `x` unchanged
/// when `loss` is 0. Partial `k` must come round sooner by about `B·k³/2` turns, and each section
/// gives one turn, so the number of partials that are held goes as `B^(−1/3)`.
#[derive(Default)]
pub(super) struct SecondOrder {
    pub lanes: Mask,
    pub coefficients: Coefficients,
    /// `v` and `y` of each section.
    pub state: [[Lanes; 2]; SECTIONS],
}

impl SecondOrder {
    /// Places the poles of the lanes in `retuned`, and returns the lag and the group delay at the fundamental.
    #[inline(always)]
    pub fn tune<V: Vector>(
        &mut self,
        simd: V::Simd,
        at: usize,
        retuned: Mask,
        frequency: V,
        stiffness: V,
    ) -> (V, V) {
        let (zero, one) = (frequency.with(0.0), frequency.with(1.0));
        let (used, retuned) = (V::choice(simd, self.lanes, at), V::choice(simd, retuned, at));
        let [a, b] = POLES[SECTIONS - 1][0];
        let furthest = ((one * TOP / frequency - b) * (1.0 / a)).max(zero);
        let scale = exp2(log2(stiffness + 1e-12) * (-1.0 / 3.0)).min(furthest);
        let (half_sine, half_cosine) = (sin(frequency * PI), cos(frequency * PI));
        let (sine, versine) = (half_sine * half_cosine * 2.0, half_sine * half_sine * 2.0);
        let (mut lag, mut group) = (zero, zero);
        for (section, [centre, width]) in POLES.into_iter().enumerate() {
            let pole_sine = sin(((scale * centre[0] + centre[1]) * frequency).min(one * TOP) * PI);
            // The poles have radius 1 − shrink = exp(−rate).
            let rate = ((scale * width[0] + width[1]) * frequency * TAU).min(one);
            let shrink = rate * polynomial(rate, [1.0, -0.5, 1.0 / 6.0, -1.0 / 24.0, 1.0 / 120.0]);
            let pull = shrink.mul_add(shrink, (one - shrink) * pole_sine * pole_sine * 4.0);
            // The loss is taken back from `kept` as that was rounded, or the gain would not be 1.
            let kept = one - (shrink * (-shrink + 2.0) + pull);
            let loss = V::select(used, one - kept - pull, zero);
            // For the same wave, the state `y` goes as the pole's frequency, so it is rescaled
            // as the pole moves.
            let (old_pull, value) =
                (V::load(simd, &self.coefficients.pull[section], at), &mut self.state[section][1]);
            (V::load(simd, value, at) * (pull / old_pull.max(one * 1e-20)).sqrt())
                .store_where(retuned, simd, value, at);
            kept.store_where(retuned, simd, &mut self.coefficients.kept[section], at);
            loss.store_where(retuned, simd, &mut self.coefficients.loss[section], at);
            pull.store_where(retuned, simd, &mut self.coefficients.pull[section], at);

            let (re, im) = (pull - versine * (-loss + 2.0), loss * sine);
            let angle = atan(im / re.abs().max(one * 1e-20));
            lag += V::select(used, V::select(re.less(zero), -angle + PI, angle) * 2.0, zero);
            let turning = loss * (one - versine) * re + im * sine * (-loss + 2.0);
            group += V::select(used, turning * 2.0 / re.mul_add(re, im * im), zero);
        }
        (lag, group)
    }

    fn stop(&mut self, lanes: Mask) {
        self.lanes &= !lanes;
        self.coefficients.loss.iter_mut().for_each(|loss| loss.take(lanes, Lanes::ZERO));
    }

    /// Filters the first `count` samples of `tile`.
    #[inline(always)]
    fn process<V: Vector>(&mut self, simd: V::Simd, at: usize, tile: &mut [V; TILE], count: usize) {
        let [mut v, mut y] = [[tile[0]; SECTIONS]; 2];
        for (section, [slope, value]) in self.state.iter().enumerate() {
            (v[section], y[section]) = (V::load(simd, slope, at), V::load(simd, value, at));
        }
        staggered!(section < SECTIONS, index < count => {
            let loss = V::load(simd, &self.coefficients.loss[section], at);
            let pull = V::load(simd, &self.coefficients.pull[section], at);
            let kept = V::load(simd, &self.coefficients.kept[section], at);
            let (x, last) = (tile[index], v[section]);
            v[section] = loss.mul_add(x, kept.mul_add(last, -y[section]));
            y[section] = pull.mul_add(last, y[section]);
            tile[index] = x - last - v[section];
        });
        for (section, [slope, value]) in self.state.iter_mut().enumerate() {
            v[section].store(slope, at);
            y[section].store(value, at);
        }
    }
}
