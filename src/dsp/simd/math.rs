//! Elementary functions across lanes, to about the precision of `f32`.
//!
//! The polynomials are Chebyshev interpolants on each function's reduced range.

use std::f32::consts::{FRAC_PI_2, LOG2_E, SQRT_2};

use super::{Cpu, Kernel, Lanes, Mask, Vector, for_groups};

/// Evaluates a polynomial by Horner's scheme; `coefficients` start with the constant.
#[inline(always)]
pub(crate) fn polynomial<V: Vector, const N: usize>(x: V, coefficients: [f32; N]) -> V {
    let mut sum = x.with(coefficients[N - 1]);
    for k in (0..N - 1).rev() {
        sum = sum.mul_add(x, x.with(coefficients[k]));
    }
    sum
}

/// `2^x`, saturating outside ±126.
#[inline(always)]
pub(crate) fn exp2<V: Vector>(x: V) -> V {
    const SERIES: [f32; 7] = [
        1.0,
        std::f32::consts::LN_2,
        0.240_226_5,
        0.055_503_57,
        0.009_618_083,
        0.001_339_086_3,
        0.000_154_531_63,
    ];
    let x = x.clamp(-126.0, 126.0);
    let whole = (x + 0.5).floor();
    polynomial(x - whole, SERIES) * whole.two_to_whole()
}

#[inline(always)]
pub(crate) fn exp<V: Vector>(x: V) -> V {
    exp2(x * LOG2_E)
}

/// `log₂ x`, for positive `x`.
#[inline(always)]
pub(crate) fn log2<V: Vector>(x: V) -> V {
    let (exponent, mantissa) = (x * SQRT_2).split_exponent();
    let s = (mantissa - SQRT_2) / (mantissa + SQRT_2);
    let atanh = s * polynomial(s * s, [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0]);
    atanh.mul_add(x.with(2.0 * LOG2_E), exponent)
}

/// `sin x`, for `x` within ±π/2.
#[inline(always)]
pub(crate) fn sin<V: Vector>(x: V) -> V {
    x * polynomial(x * x, [1.0, -0.166_666_58, 0.008_333_05, -0.000_198_090_17, 2.605_107_7e-6])
}

/// `cos x`, for `x` within ±π/2.
#[inline(always)]
pub(crate) fn cos<V: Vector>(x: V) -> V {
    sin(-x.abs() + FRAC_PI_2)
}

/// `tan x`, for `x` within ±π/2.
#[inline(always)]
pub(crate) fn tan<V: Vector>(x: V) -> V {
    sin(x) / cos(x)
}

/// `atan x`, for `x` from 0 up.
#[inline(always)]
pub(crate) fn atan<V: Vector>(x: V) -> V {
    const SERIES: [f32; 9] = [
        1.0,
        -0.333_330_36,
        0.199_918_72,
        -0.141_977_98,
        0.106_183_71,
        -0.074_568_55,
        0.042_137_623,
        -0.015_731_249,
        0.002_766_283_5,
    ];
    let one = x.with(1.0);
    let reduced = x.min(one) / x.max(one);
    let angle = reduced * polynomial(reduced * reduced, SERIES);
    V::select(one.less(x), -angle + FRAC_PI_2, angle)
}

impl Lanes {
    /// Two to the power of each value, in the groups that hold a lane of `active`.
    #[inline]
    pub fn exp2(mut self, cpu: Cpu, active: Mask) -> Self {
        for_groups(cpu, active, &mut Exp2(&mut self));
        self
    }

    /// The binary logarithm of each positive value, in the groups that hold a lane of `active`.
    #[inline]
    pub fn log2(mut self, cpu: Cpu, active: Mask) -> Self {
        for_groups(cpu, active, &mut Log2(&mut self));
        self
    }
}

struct Log2<'a>(&'a mut Lanes);

impl Kernel for Log2<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        log2(V::load(simd, self.0, at)).store(self.0, at);
    }
}

struct Exp2<'a>(&'a mut Lanes);

impl Kernel for Exp2<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        exp2(V::load(simd, self.0, at)).store(self.0, at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::{Cpu, Kernel, Lanes, for_groups};

    struct Evaluate(Lanes, [Lanes; 5]);

    impl Kernel for Evaluate {
        #[inline(always)]
        fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
            let x = V::load(simd, &self.0, at);
            let results = [exp2(x * 8.0), log2(x * 64.0), sin(x), cos(x), atan(x * 8.0)];
            for (result, lanes) in results.into_iter().zip(&mut self.1) {
                result.store(lanes, at);
            }
        }
    }

    struct Clamp(Lanes);

    impl Kernel for Clamp {
        #[inline(always)]
        fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
            let x = V::load(simd, &self.0, at);
            (x.max(x.with(1.0)) + x.min(x.with(2.0))).store(&mut self.0, at);
        }
    }

    #[test]
    fn a_bound_replaces_nan_at_every_width() {
        for cpu in Cpu::all() {
            let mut kernel = Clamp(Lanes::splat(std::hint::black_box(f32::NAN)));
            for_groups(cpu, !0, &mut kernel);
            assert_eq!(kernel.0, Lanes::splat(3.0), "{}", cpu.name());
        }
    }

    #[test]
    fn functions_match_the_standard_library_at_every_width() {
        for (cpu, step) in Cpu::all().flat_map(|cpu| (0..100).map(move |step| (cpu, step))) {
            let points = Lanes::from_fn(|lane| (1 + step * 16 + lane) as f32 / 1020.0);
            let mut kernel = Evaluate(points, Default::default());
            for_groups(cpu, !0, &mut kernel);
            for (lane, x) in points.map(f64::from).into_iter().enumerate() {
                let wanted = [(x * 8.0).exp2(), (x * 64.0).log2(), x.sin(), x.cos(), (x * 8.0).atan()];
                for (function, wanted) in wanted.into_iter().enumerate() {
                    let error = (f64::from(kernel.1[function][lane]) - wanted).abs();
                    assert!(error < 3e-7 * wanted.abs().max(1.0), "function {function} at {x}: {error}");
                }
            }
        }
    }
}
