//! The language's numbers: exact for as long as they can be, and floats after that.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use super::float::each_pair;
use super::{Arithmetic, Function, Number, Rational, Scalar};
use crate::core::{Error, Result};

/// A result this small beside what it was made from is only rounding, and is taken as zero. That
/// is how `sin(pi*x)/(1 - x)` is seen to be 0/0 at 1.
const NOISE: f64 = 2.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub(crate) enum Real {
    Exact(Rational),
    /// `twin` goes through the same steps with each rounding disturbed, so the gap between the two
    /// estimates the error.
    Float {
        value: f64,
        twin: f64,
    },
}

impl Real {
    pub fn float(value: f64) -> Self {
        Self::rounded(value, value)
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact(_))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Exact(exact) => exact.is_negative(),
            Self::Float { value, .. } => *value < 0.0,
        }
    }

    /// −1, 0 or 1.
    pub fn sign(&self) -> f64 {
        if self.is_negative() { -1.0 } else { f64::from(!self.vanishes()) }
    }

    pub fn floor(&self) -> Self {
        match self {
            Self::Exact(exact) => Self::Exact(exact.floor()),
            Self::Float { value, .. } => {
                // A whole number that rounding has left just short, as with log(8)/log(2), still counts.
                let whole = Self::float(value.round());
                let below = if self.is_as_good_as(&whole) { whole } else { Self::float(value.floor()) };
                below.to_integer().map_or(below, Self::integer)
            }
        }
    }

    /// How far rounding may have taken the two apart.
    fn slack(&self, other: &Self) -> f64 {
        4.0 * (self.error() + other.error()) + 4.0 * NOISE * self.to_f64().abs()
    }

    /// Whether rounding leaves it open which of the two is the larger.
    pub fn is_near(&self, other: &Self) -> bool {
        !(self.is_exact() && other.is_exact()) && (self.to_f64() - other.to_f64()).abs() <= self.slack(other)
    }

    /// Whether the two are near, and have lost so few digits that they can be taken as equal.
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        self.is_near(other) && self.slack(other) < 1e-9 * self.to_f64().abs().clamp(1.0, 1e6)
    }

    pub fn is_finite(&self) -> bool {
        self.is_exact() || self.to_f64().is_finite()
    }

    pub fn to_integer(&self) -> Option<i64> {
        match self {
            Self::Exact(exact) => exact.to_integer(),
            Self::Float { value, .. } => {
                (value.fract() == 0.0 && value.abs() < 1e15).then_some(*value as i64)
            }
        }
    }

    /// An estimate of what rounding has done to this number.
    pub fn error(&self) -> f64 {
        match self {
            Self::Exact(_) => 0.0,
            Self::Float { value, twin } => (value - twin).abs(),
        }
    }

    fn rounded(value: f64, twin: f64) -> Self {
        let is_up = value.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 63 == 1;
        Self::Float { value, twin: twin * if is_up { 1.0 + f64::EPSILON } else { 1.0 - f64::EPSILON } }
    }

    /// `value`, or zero if it is lost in the rounding of something of size `scale`.
    fn denoised(value: f64, twin: f64, scale: f64) -> Self {
        Self::rounded(if value.abs() <= NOISE * scale && value.is_finite() { 0.0 } else { value }, twin)
    }

    fn floats(&self) -> (f64, f64) {
        match self {
            Self::Exact(exact) => {
                let value = exact.to_f64();
                (value, value)
            }
            Self::Float { value, twin } => (*value, *twin),
        }
    }

    fn exact(&self) -> Option<&Rational> {
        if let Self::Exact(exact) = self { Some(exact) } else { None }
    }

    fn is_exactly_zero(&self) -> bool {
        self.exact().is_some_and(Rational::vanishes)
    }
}

impl fmt::Display for Real {
    /// A float always has a point or an exponent, which tells it from an exact number.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(exact) => exact.fmt(formatter),
            Self::Float { value, .. } => write!(formatter, "{:?}", value + 0.0),
        }
    }
}

impl Add for Real {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if let (Self::Exact(left), Self::Exact(right)) = (&self, &other) {
            return Self::Exact(left + right);
        }
        let (left, right) = (self.floats(), other.floats());
        Self::denoised(left.0 + right.0, left.1 + right.1, left.0.abs())
    }
}

impl Sub for Real {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Real {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::Exact(left), Self::Exact(right)) => Self::Exact(left * right),
            _ if self.is_exactly_zero() || other.is_exactly_zero() => Self::integer(0),
            _ => {
                let (left, right) = (self.floats(), other.floats());
                Self::rounded(left.0 * right.0, left.1 * right.1)
            }
        }
    }
}

impl Neg for Real {
    type Output = Self;
    fn neg(self) -> Self {
        match self {
            Self::Exact(exact) => Self::Exact(-exact),
            Self::Float { value, twin } => Self::Float { value: -value, twin: -twin },
        }
    }
}

impl Number for Real {}

impl Scalar for Real {
    fn to_f64(&self) -> f64 {
        self.floats().0
    }
}

impl Arithmetic for Real {
    fn integer(value: i64) -> Self {
        Self::Exact(value.into())
    }

    fn vanishes(&self) -> bool {
        match self {
            Self::Exact(exact) => exact.vanishes(),
            Self::Float { value, .. } => *value == 0.0,
        }
    }

    fn over(&self, divisor: &Self) -> Result<Self> {
        match (self, divisor) {
            (Self::Exact(left), Self::Exact(right)) => left.over(right).map(Self::Exact),
            _ if self.is_exactly_zero() && !divisor.vanishes() => Ok(self.clone()),
            _ => {
                let (left, right) = (self.floats(), divisor.floats());
                Ok(Self::rounded(left.0.over(&right.0)?, left.1 / right.1))
            }
        }
    }

    fn apply(&self, function: Function) -> Result<Self> {
        match self.exact().map(|exact| exact.apply(function)) {
            None | Some(Err(Error::Inexact)) => {}
            Some(result) => return result.map(Self::Exact),
        }
        let (argument, twin) = self.floats();
        let value = argument.apply(function)?;
        let twin = twin.apply(function).unwrap_or(value);
        // Far out, every value would look like rounding.
        let scale = argument.abs().min(1e6);
        match function {
            Function::Tan if value.abs() * NOISE * scale >= 1.0 => Err(Error::Undefined),
            Function::Sin | Function::Cos | Function::Tan => Ok(Self::denoised(value, twin, scale)),
            _ => Ok(Self::rounded(value, twin)),
        }
    }

    fn raise(&self, exponent: &Self) -> Result<Self> {
        match self.exact().zip(exponent.exact()).map(|(base, exponent)| base.raise(exponent)) {
            None | Some(Err(Error::Inexact | Error::TooLarge)) => {}
            Some(result) => return result.map(Self::Exact),
        }
        let (base, exponent) = (self.floats(), exponent.floats());
        let value = base.0.raise(&exponent.0)?;
        Ok(Self::rounded(value, base.1.raise(&exponent.1).unwrap_or(value)))
    }

    fn convolve(u: &[Self], v: &[Self], n: usize, is_binomial: bool) -> Result<Self> {
        let counts = |u: &Self, v: &Self| !u.is_exactly_zero() && !v.is_exactly_zero();
        let mut is_exact = true;
        each_pair(u, v, n, false, |_, u, v| is_exact &= u.is_exact() && v.is_exact() || !counts(u, v))?;
        if is_exact {
            // Any float here meets an exact zero.
            return Rational::convolve_by(u, v, n, is_binomial, Self::exact).map(Self::Exact);
        }
        let (mut value, mut twin, mut scale) = (0.0, 0.0, 0.0);
        each_pair(u, v, n, is_binomial, |weight, u, v| {
            if counts(u, v) {
                let (u, v) = (u.floats(), v.floats());
                let product = Self::rounded(weight * (u.0 * v.0), weight * (u.1 * v.1)).floats();
                (value, twin, scale) = (value + product.0, twin + product.1, scale + product.0.abs());
            }
        })?;
        Ok(Self::denoised(value, twin, scale))
    }

    fn heap_bytes(&self) -> usize {
        self.exact().map_or(0, Rational::heap_bytes)
    }
}
