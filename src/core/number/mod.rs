//! What a series or a tower can be made of.

mod float;
mod rational;
mod real;

use std::ops::{Add, Mul, Neg, Range, Sub};

pub use rational::Rational;
pub(crate) use real::Real;

use super::Result;

/// A term of an [`Expansion`](super::Expansion): an `f64`, a [`Rational`], or another expansion.
///
/// This trait is sealed.
pub trait Number:
    Clone
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Arithmetic
    + 'static
{
}

/// A [`Number`] that is a single value: an `f64` or a [`Rational`].
pub trait Scalar: Number {
    /// The nearest float.
    fn to_f64(&self) -> f64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

/// The part of [`Number`] that cannot be named outside the crate.
pub trait Arithmetic: Sized {
    fn integer(value: i64) -> Self;

    /// For a lazy number, only if that is known without computing anything.
    fn vanishes(&self) -> bool;

    fn over(&self, divisor: &Self) -> Result<Self>;

    fn apply(&self, function: Function) -> Result<Self>;

    fn raise(&self, exponent: &Self) -> Result<Self>;

    /// Σ `u[k]`·`v[n − k]` over the terms that exist, each times C(n, k) if `is_binomial`.
    fn convolve(u: &[Self], v: &[Self], n: usize, is_binomial: bool) -> Result<Self>;

    /// The memory that this value alone keeps alive.
    fn heap_bytes(&self) -> usize {
        0
    }
}

/// The operands of a convolution, shorter first so that few binomials are skipped, and the
/// values of k for which both have a term.
pub(super) fn overlap<'a, T>(u: &'a [T], v: &'a [T], n: usize) -> (&'a [T], &'a [T], Range<usize>) {
    let (u, v) = if u.len() <= v.len() { (u, v) } else { (v, u) };
    (u, v, (n + 1).saturating_sub(v.len())..u.len().min(n + 1))
}
