//! Solving a string's loop for its pitch, decay and stiffness.
//!
//! With `t = tan(ω/2)`, a first-order all-pass that delays DC by `D` samples lags by `2·atan(D·t)`,
//! and the one-pole low-pass with the same pole lags by `atan(D·t) − ω/2`. The pitch is right when
//! all the lags and the ring's delay make one turn at the fundamental. The decay is right when
//! the loop's gain there is `exp(−σ·τ)`, where `τ` is its group delay.

use std::f32::consts::{PI, TAU};

use super::bridge::BRIDGE_SHARE;
use super::dispersion::{Dispersion, STAGES};
use super::losses::{RIPPLE_SHARE, Ripple, Setting, Shelves, Slope, group_delay, half_log_1p};
use super::settings::Settings;
use crate::dsp::simd::math::{atan, cos, exp, exp2, log2, sin, tan};
use crate::dsp::simd::{Kernel, Lanes, Mask, Vector};

/// The largest share of the fundamental's loss that the low-pass may cause. The rest is a plain gain, which
/// keeps the loop's gain under 1 at DC.
pub(crate) const LOW_PASS_SHARE: f32 = 0.8;

/// The largest share of the fundamental's loss that the low-pass and the shelves may cause together.
const FILTERS_SHARE: f32 = 0.92;

/// The partial at which first-order dispersion is solved. It balances the errors of partials 2 to 8.
const MATCHED_PARTIAL: f32 = 7.1;

/// The tuning all-pass delays by between this and one sample more, the range in which it disperses least.
const LEAST_FRACTION: f32 = 0.3;

/// A loop's coefficients.
#[derive(Clone, Default)]
pub(super) struct Loop {
    pub period: Lanes,
    /// Whole samples in the ring.
    pub delay: Lanes,
    pub fraction: Lanes,
    pub pole: Lanes,
    /// The coefficient of first-order dispersion.
    pub dispersion: Lanes,
    /// The square root of the bridge's delay at rest.
    pub bridge: Lanes,
    pub gain: Lanes,
}

pub(super) struct Solve<'a> {
    pub settings: &'a Settings,
    pub buzzing: Mask,
    /// The samples of the loop that lie outside its ring, between bow and bridge.
    pub outside: &'a Lanes,
    /// The lanes being tuned. `kilohertz` is 1 kHz in cycles a sample.
    pub lanes: Mask,
    pub kilohertz: f32,
    /// Second-order dispersion, the shelves and the ripple are tuned in place. Other results go to `solved`.
    pub dispersion: &'a mut Dispersion,
    pub shelves: &'a mut Shelves,
    pub ripple: &'a mut Ripple,
    pub solved: Loop,
}

/// The coefficient `a` of the all-pass `(a + z⁻¹)/(1 + a·z⁻¹)` that delays DC by `delay` samples.
#[inline(always)]
fn all_pass<V: Vector>(delay: V) -> V {
    (-delay + 1.0) / (delay + 1.0)
}

impl Kernel for Solve<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
        let frequency = V::load(simd, &self.settings.frequency, at);
        let decay = V::load(simd, &self.settings.decay, at);
        let (period, half) = (one / frequency, frequency * PI);
        let sine = sin(half);
        let t = sine / cos(half);

        let rippled = V::load(simd, &self.settings.ripple, at) * RIPPLE_SHARE;
        let rippled = V::select(V::choice(simd, self.ripple.lanes, at), rippled, zero);
        let (mut wanted, allowed) =
            (V::load(simd, &self.settings.damping, at), (decay - rippled) * LOW_PASS_SHARE);
        let (kilohertz, sloped) =
            (frequency * (1.0 / self.kilohertz), V::load(simd, &self.settings.sloped_damping, at));
        let mut slope = None;
        if self.shelves.lanes != 0 {
            let slope = slope.insert(Slope::new(V::load(simd, &self.settings.slope, at), kilohertz));
            let rest = (wanted - sloped).max(zero) + sloped * slope.square;
            wanted = V::select(V::choice(simd, self.shelves.lanes, at), rest, wanted);
        }

        // The low-pass has the power gain 1/(1 + droop) at the fundamental.
        let droop = (period * wanted * allowed / (wanted + allowed) * 2.0).min(one);
        let low_pass = (droop / (sine * sine) + 1.0).sqrt();
        let low_pass_angle = atan(low_pass * t);
        // The loop's pole lies inside the circle, where the slope of the low-pass's gain turns the phase.
        let mut lag = low_pass_angle - half + decay * droop / (t * (droop + 1.0) * 2.0);
        let mut group = group_delay(low_pass, t) * 0.5 - 0.5;
        let mut filters_loss = half_log_1p(droop);

        if let Some(slope) = &slope {
            let wanted = sloped * period / (kilohertz * kilohertz);
            let allowed = ((decay - rippled) * period * FILTERS_SHARE - filters_loss).max(zero);
            let setting = Setting { t, decay, kilohertz: self.kilohertz, wanted, allowed };
            let pass = self.shelves.tune(simd, at, self.lanes, slope, setting);
            (lag, group, filters_loss) = (lag + pass.lag, group + pass.group, filters_loss + pass.loss);
        }
        if self.dispersion.second_order.lanes != 0 {
            let stiffness = V::load(simd, &self.settings.stiffness, at);
            // The low-pass disperses too, so the all-passes give only the rest of the stiffness.
            let x = MATCHED_PARTIAL;
            let given = (low_pass_angle * x - atan(low_pass * t * x)) * (1.0 / (PI * x * (x * x - 1.0)));
            let stiffness = (stiffness - given).max(stiffness * 0.25);
            let added = self.dispersion.second_order.tune(simd, at, self.lanes, frequency, stiffness);
            (lag, group) = (lag + added.0, group + added.1);
        }
        if self.dispersion.first_order.lanes != 0 {
            let stiffness = V::load(simd, &self.settings.stiffness, at);
            let stage = dispersion_delay(stiffness, period, t, low_pass, low_pass_angle);
            let stiff = V::choice(simd, self.dispersion.first_order.lanes, at);
            lag += V::select(stiff, atan(stage * t) * (2 * STAGES) as f32, zero);
            group += V::select(stiff, group_delay(stage, t) * STAGES as f32, zero);
            all_pass(stage).store(&mut self.solved.dispersion, at);
        }
        if self.buzzing != 0 {
            let bridge = (period * BRIDGE_SHARE).max(one * 0.3);
            let buzzing = V::choice(simd, self.buzzing, at);
            lag += V::select(buzzing, atan(bridge * t) * 2.0, zero);
            group += V::select(buzzing, group_delay(bridge, t), zero);
            bridge.sqrt().store(&mut self.solved.bridge, at);
        }

        let outside = V::load(simd, self.outside, at);
        if self.ripple.lanes != 0 {
            let (tap, place) =
                (period * (one - lag * (1.0 / TAU)), V::load(simd, &self.settings.ripple_place, at));
            let pass =
                self.ripple.tune(simd, at, self.lanes, [frequency, decay, tap, place, rippled * period]);
            (lag, group, filters_loss) = (lag + pass.lag, group + pass.group, filters_loss + pass.loss);
        }
        let rest = period * (one - lag * (1.0 / TAU)) - outside;
        let delay = (rest - LEAST_FRACTION).floor().max(one);
        let fraction = tan((rest - delay).clamp(0.05, LEAST_FRACTION + 1.0) * half) / t;
        group += delay + outside + group_delay(fraction, t);

        let loss = decay * group;
        exp((filters_loss - loss).min(loss * -0.05)).store(&mut self.solved.gain, at);
        period.store(&mut self.solved.period, at);
        delay.store(&mut self.solved.delay, at);
        all_pass(fraction).store(&mut self.solved.fraction, at);
        (-all_pass(low_pass)).store(&mut self.solved.pole, at);
    }
}

/// The delay of each first-order dispersion stage that puts one high partial on the stiff-string law.
///
/// If partial `k` lies at `x` times the fundamental, the loop's lag there must fall short of `x`
/// times its lag at the fundamental by `2π·(x − k)`. The low-pass gives some of that.
#[inline(always)]
fn dispersion_delay<V: Vector>(stiffness: V, period: V, t: V, low_pass: V, low_pass_angle: V) -> V {
    let one = t.with(1.0);
    let sharpness = ((stiffness * (MATCHED_PARTIAL * MATCHED_PARTIAL) + 1.0) / (stiffness + 1.0)).sqrt();
    let x = (sharpness * MATCHED_PARTIAL).min((period * 0.25).max(one * 1.2));
    let scaled = (stiffness + 1.0) * x * x;
    let k = (scaled * 2.0 / ((stiffness * scaled * 4.0 + 1.0).sqrt() + 1.0)).sqrt();
    let high = tan(x / period * PI);
    let from_low_pass = x * low_pass_angle - atan(low_pass * high);
    let shortfall = (((x - k) * TAU - from_low_pass) * (0.5 / STAGES as f32)).max(t.with(0.0));

    // Newton's method on x·atan(ratio·w) − atan(w) = shortfall, from the root of its cubic term.
    let ratio = t / high;
    let root = exp2(log2(shortfall * 3.0 + high * high * high) * (1.0 / 3.0));
    let mut w = root + shortfall * 1.8;
    for _ in 0..2 {
        let (low, square) = (ratio * w, w * w);
        let slope = x * ratio / low.mul_add(low, one) - one / (square + 1.0);
        let step = (x * atan(low) - atan(w) - shortfall) / slope.max(square / (square + 1.0) * 0.2);
        w = (w - step).max(high).min(w * 2.0);
    }
    // The stages must leave room in the loop for the ring.
    (w / high).min((period - 2.5) * (0.6 / STAGES as f32))
}
