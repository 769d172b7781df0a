//! Elementary functions across lanes, to about the precision of `f64`.
//!
//! These functions use no fused multiply-add, so every instruction set gives the same bits.

use std::f64::consts::{FRAC_1_PI, LOG2_E};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

/// Adding this rounds a number to a whole one, and leaves that in the low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// π and ln 2, each in two parts. The first has so few bits that its whole multiples are exact.
const PI_PARTS: [f64; 2] = [3.141_592_653_468_251_2, 1.215_420_101_301_238_4e-10];
const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

/// The Taylor coefficients, `1/n!`.
const TAYLOR: [f64; 20] = {
    let (mut terms, mut n) = ([1.0; 20], 1);
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// Whether the processor's own minimum and maximum give their second operand if either is NaN, or both are
/// zero.
const NATIVE_GIVES_SECOND: bool = cfg!(target_arch = "x86_64");

/// The smaller of `a` and `b`; `b` if either is NaN.
#[inline(always)]
pub(super) fn min<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    if NATIVE_GIVES_SECOND { a.min(b) } else { a.simd_lt(b).select(a, b) }
}

/// The larger of `a` and `b`; `b` if either is NaN.
#[inline(always)]
pub(super) fn max<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    if NATIVE_GIVES_SECOND { a.max(b) } else { a.simd_gt(b).select(a, b) }
}

/// `x` held within ±`limit`. NaN stays NaN.
#[inline(always)]
fn within<S: Simd>(x: f64x8<S>, limit: f64) -> f64x8<S> {
    max(f64x8::splat(x.simd, -limit), min(f64x8::splat(x.simd, limit), x))
}

/// `sin(x + shift·π)`, for a `shift` of 0 or ½.
#[inline(always)]
pub(super) fn sin<S: Simd>(x: f64x8<S>, shift: f64) -> f64x8<S> {
    let rounded = x * FRAC_1_PI + shift + ROUNDER;
    let half_turns = rounded - ROUNDER - shift;
    // This limit matters only where `x` is too large to have a phase.
    let r = within(x - half_turns * PI_PARTS[0] - half_turns * PI_PARTS[1], 1.6);
    let (square, t) = (r * r, TAYLOR);
    let fourth = square * square;
    // The series is summed in two halves, as two short chains of products finish sooner than one long one.
    let plus = (((fourth * t[17] + t[13]) * fourth + t[9]) * fourth + t[5]) * fourth + t[1];
    let minus = (((fourth * t[19] + t[15]) * fourth + t[11]) * fourth + t[7]) * fourth + t[3];
    f64x8::from_bits((r * (plus - minus * square)).to_bits() ^ (rounded.to_bits() << 63))
}

/// `exp x`, saturating beyond ±708.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let x = within(x, 708.0);
    let rounded = x * LOG2_E + ROUNDER;
    let octaves = rounded - ROUNDER;
    let r = x - octaves * LN_2_PARTS[0] - octaves * LN_2_PARTS[1];
    let (square, t) = (r * r, TAYLOR);
    let even = ((((square * t[12] + t[10]) * square + t[8]) * square + t[6]) * square + t[4]) * square + t[2];
    let odd = ((((square * t[11] + t[9]) * square + t[7]) * square + t[5]) * square + t[3]) * square + t[1];
    (even * square + odd * r + 1.0) * f64x8::from_bits((rounded.to_bits() + 1023) << 52)
}

#[inline(always)]
pub(super) fn tanh<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let grown = exp(x + x);
    (grown - 1.0) / (grown + 1.0)
}
