//! Exact fractions of any size.

mod convolution;

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::{Arithmetic, Function, Number, Scalar};
use crate::core::{Error, Result, budget};

/// Higher roots of anything but 0 and 1 count as inexact.
const HIGHEST_ROOT: usize = 64;

/// An exact fraction in lowest terms, of any size. Cloning it is cheap. It prints as `p/q` or `p`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Rational(Option<Arc<RBig>>);

impl Rational {
    /// `numerator`/`denominator`, or [`Error::ZeroDivisor`].
    pub fn new(numerator: i64, denominator: i64) -> Result<Self> {
        Self::from(numerator).checked_div(&denominator.into())
    }

    /// `self`/`divisor`, or [`Error::ZeroDivisor`].
    pub fn checked_div(&self, divisor: &Self) -> Result<Self> {
        if divisor.vanishes() {
            return Err(Error::ZeroDivisor);
        }
        budget::spend(self.work_with(divisor))?;
        Ok(Self::wrap(self.big() / divisor.big()))
    }

    /// `digits`·10^`exponent`
    pub(crate) fn decimal(digits: &str, exponent: i32) -> Option<Self> {
        let scale = RBig::from(10).pow(exponent as isize);
        Some(Self::wrap(RBig::from(digits.parse::<UBig>().ok()?) * scale))
    }

    pub(crate) fn to_integer(&self) -> Option<i64> {
        self.big().is_int().then(|| self.big().numerator().try_into().ok())?
    }

    pub(crate) fn floor(&self) -> Self {
        budget::charge(self.work_with(self));
        Self::wrap(self.big().floor().into())
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.big().sign() == Sign::Negative
    }

    /// The work of writing this in decimal.
    pub(crate) fn printing_work(&self) -> u64 {
        let words = self.words();
        200 + 100 * words + words * words / 2
    }

    fn wrap(big: RBig) -> Self {
        Self((!big.is_zero()).then(|| Arc::new(big)))
    }

    fn big(&self) -> &RBig {
        static ZERO: RBig = RBig::ZERO;
        self.0.as_deref().unwrap_or(&ZERO)
    }

    fn words(&self) -> u64 {
        words(self.big().numerator()) + words(self.big().denominator())
    }

    /// The work of one operation, most of which goes on lowest terms.
    fn work_with(&self, other: &Self) -> u64 {
        let (left, right) = (self.words(), other.words());
        match self.big().is_int() && other.big().is_int() {
            true => 60 + 2 * left * right,
            false => gcd_work(left, right),
        }
    }

    fn root(&self, degree: usize) -> Result<Self> {
        if self.is_negative() {
            return Err(Error::Undefined);
        }
        if degree > HIGHEST_ROOT {
            return Err(Error::Inexact);
        }
        budget::spend(degree as u64 * gcd_work(self.words(), self.words()))?;
        let root = |whole: &UBig| {
            Some(whole.nth_root(degree)).filter(|root| root.pow(degree) == *whole).ok_or(Error::Inexact)
        };
        let numerator = root(&self.big().numerator().unsigned_abs())?;
        Ok(Self::wrap(RBig::from_parts(numerator.into(), root(self.big().denominator())?)))
    }
}

fn words(whole: &impl BitTest) -> u64 {
    whole.bit_len() as u64 / 64 + 1
}

fn gcd_work(left: u64, right: u64) -> u64 {
    100 + 10 * (left + right) + 150 * left.min(right) + 3 * left * right
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::wrap(value.into())
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        self.big().cmp(other.big())
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.big().to_string())
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        let (Some(left), Some(right)) = (self.0.as_deref(), other.0.as_deref()) else {
            return if self.vanishes() { other.clone() } else { self.clone() };
        };
        budget::charge(self.work_with(other));
        Rational::wrap(match left.is_int() && right.is_int() {
            true => (left.numerator() + right.numerator()).into(),
            false => left + right,
        })
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: Self) -> Rational {
        self + -other
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        budget::charge(self.work_with(other));
        Rational::wrap(self.big() * other.big())
    }
}

by_value!([] Rational, Add add);
by_value!([] Rational, Sub sub);
by_value!([] Rational, Mul mul);

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        budget::charge(40 + 4 * self.words());
        Rational::wrap(-self.big())
    }
}

impl Neg for Rational {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

impl Number for Rational {}

impl Scalar for Rational {
    fn to_f64(&self) -> f64 {
        budget::charge(60 + 10 * self.words());
        self.big().to_f64().value()
    }
}

impl Arithmetic for Rational {
    fn integer(value: i64) -> Self {
        value.into()
    }

    fn vanishes(&self) -> bool {
        self.0.is_none()
    }

    fn over(&self, divisor: &Self) -> Result<Self> {
        self.checked_div(divisor)
    }

    /// Apart from the root, each function is rational at one rational argument only.
    fn apply(&self, function: Function) -> Result<Self> {
        use Function::*;
        match (function, self.to_integer()) {
            (Sqrt, Some(0)) => Ok(0.into()),
            (Sqrt, _) => self.root(2),
            (Exp | Cos | Cosh, Some(0)) => Ok(1.into()),
            (Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh, Some(0)) => Ok(0.into()),
            (Log | Acos | Acosh, Some(1)) => Ok(0.into()),
            _ => self.to_f64().apply(function).and(Err(Error::Inexact)),
        }
    }

    fn raise(&self, exponent: &Self) -> Result<Self> {
        if exponent.vanishes() || self.big().is_one() {
            return Ok(1.into());
        }
        if self.vanishes() {
            return if exponent.is_negative() { Err(Error::ZeroDivisor) } else { Ok(0.into()) };
        }
        let base = match usize::try_from(exponent.big().denominator()).unwrap_or(usize::MAX) {
            1 => self.clone(),
            degree => self.root(degree)?,
        };
        let power = i32::try_from(exponent.big().numerator()).map_err(|_| Error::TooLarge)?;
        let bits = base.big().numerator().bit_len() + base.big().denominator().bit_len() - 1;
        let bytes = bits.saturating_mul(power.unsigned_abs() as usize) / 8;
        budget::allow_number(bytes)?;
        budget::spend(100 + (bytes as u64 / 8).pow(2))?;
        Ok(Self::wrap(base.big().pow(power as isize)))
    }

    fn convolve(u: &[Self], v: &[Self], n: usize, is_binomial: bool) -> Result<Self> {
        Self::convolve_by(u, v, n, is_binomial, |term| Some(term))
    }

    fn heap_bytes(&self) -> usize {
        let own = self.0.as_ref().filter(|big| Arc::strong_count(big) == 1);
        own.map_or(0, |_| 64 + 8 * self.words() as usize)
    }
}
