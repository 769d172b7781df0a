//! Floats as terms.

use super::{Arithmetic, Function, Number, Scalar, overlap};
use crate::core::{Error, Result, budget};

const PRODUCT_WORK: u64 = 5;

impl Number for f64 {}

impl Scalar for f64 {
    fn to_f64(&self) -> f64 {
        *self
    }
}

impl Arithmetic for f64 {
    fn integer(value: i64) -> Self {
        value as f64
    }

    fn vanishes(&self) -> bool {
        *self == 0.0
    }

    fn over(&self, divisor: &Self) -> Result<Self> {
        if divisor.vanishes() { Err(Error::ZeroDivisor) } else { Ok(self / divisor) }
    }

    fn apply(&self, function: Function) -> Result<Self> {
        let value = match function {
            Function::Log if *self == 0.0 => f64::NAN,
            Function::Atanh if self.abs() == 1.0 => f64::NAN,
            Function::Exp => self.exp(),
            Function::Log => self.ln(),
            Function::Sqrt => self.sqrt(),
            Function::Sin => self.sin(),
            Function::Cos => self.cos(),
            Function::Tan => self.tan(),
            Function::Asin => self.asin(),
            Function::Acos => self.acos(),
            Function::Atan => self.atan(),
            Function::Sinh => self.sinh(),
            Function::Cosh => self.cosh(),
            Function::Tanh => self.tanh(),
            Function::Asinh => self.asinh(),
            Function::Acosh => self.acosh(),
            Function::Atanh => self.atanh(),
        };
        defined(value)
    }

    fn raise(&self, exponent: &Self) -> Result<Self> {
        if *self == 0.0 && *exponent < 0.0 { Err(Error::ZeroDivisor) } else { defined(self.powf(*exponent)) }
    }

    fn convolve(u: &[Self], v: &[Self], n: usize, is_binomial: bool) -> Result<Self> {
        let mut sum = 0.0;
        each_pair(u, v, n, is_binomial, |weight, u, v| sum += weight * (u * v))?;
        Ok(sum)
    }
}

fn defined(value: f64) -> Result<f64> {
    if value.is_nan() { Err(Error::Undefined) } else { Ok(value) }
}

/// Visits the terms of a convolution, with their weights as floats.
pub(super) fn each_pair<T>(
    u: &[T],
    v: &[T],
    n: usize,
    is_binomial: bool,
    mut visit: impl FnMut(f64, &T, &T),
) -> Result<()> {
    let (u, v, range) = overlap(u, v, n);
    budget::spend(PRODUCT_WORK * range.end as u64)?;
    let mut weight = 1.0;
    for k in 0..range.end {
        if k >= range.start {
            visit(weight, &u[k], &v[n - k]);
        }
        if is_binomial {
            weight = weight * (n - k) as f64 / (k + 1) as f64;
        }
    }
    Ok(())
}
