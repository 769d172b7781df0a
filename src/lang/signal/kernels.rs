//! One sample of the filter and envelope [`Kernel`](super::graph::Kernel)s. Each rounds exactly as its
//! definition in the language does.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::functions::{max, min};

/// A state-variable filter's outputs, and its integrators' next values.
pub(super) struct Filtered<S: Simd> {
    pub high: f64x8<S>,
    pub band: f64x8<S>,
    pub low: f64x8<S>,
    pub next: [f64x8<S>; 2],
}

#[inline(always)]
pub(super) fn filter<S: Simd>(
    [g, damping, scale, input]: [f64x8<S>; 4],
    [u, v]: [f64x8<S>; 2],
) -> Filtered<S> {
    let high = (input - damping * u - v) * scale;
    let band = g * high + u;
    let low = g * band + v;
    Filtered { high, band, low, next: [g * high + band, g * band + low] }
}

/// The next level of an `adsr`, and whether it may still rise.
#[inline(always)]
pub(super) fn envelope<S: Simd>(
    [held, step, sustain, decay, release]: [f64x8<S>; 5],
    [level, may_rise]: [f64x8<S>; 2],
) -> [f64x8<S>; 2] {
    const UNDERSHOOT: f64 = 1.0 / 999.0;
    let (zero, one) = (f64x8::splat(level.simd, 0.0), f64x8::splat(level.simd, 1.0));
    let rising = level.simd_lt(one).select(may_rise, zero);
    let sounding = rising.simd_eq(zero).select(sustain + decay * (level - sustain), min(level + step, one));
    let ending = max(release * (level + UNDERSHOOT) - UNDERSHOOT, zero);
    [held.simd_eq(zero).select(ending, sounding), max(rising, one - held)]
}
