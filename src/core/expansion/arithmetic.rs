//! Operators on expansions, which make them numbers in their turn.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Basis, Expansion, count};
use crate::core::number::overlap;
use crate::core::{Arithmetic, Function, Number, Result, budget};

impl<T: Number, B: Basis> Expansion<T, B> {
    /// The square.
    pub fn sqr(&self) -> Self {
        self.product(self)
    }

    /// The reciprocal.
    pub fn recip(&self) -> Self {
        Self::integer(1).quotient(self)
    }

    /// A whole power, by repeated squaring. The first term may be zero.
    pub fn powi(&self, exponent: i64) -> Self {
        let size = exponent.unsigned_abs();
        let Some(top_bit) = size.checked_ilog2() else { return Self::integer(1) };
        let power = (0..top_bit).rev().fold(self.clone(), |power, bit| match size >> bit & 1 {
            0 => power.sqr(),
            _ => power.sqr().product(self),
        });
        if exponent < 0 { power.recip() } else { power }
    }

    fn termwise(&self, other: &Self, combine: fn(T, T) -> T) -> Self {
        let (u, v) = (self.0.clone(), other.0.clone());
        Self::from_rule(move |n| {
            Ok(match (u.get(n)?, v.get(n)?) {
                (u, None) => u,
                (u, Some(v)) => Some(combine(u.unwrap_or_else(|| T::integer(0)), v)),
            })
        })
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: |$u:ident, $v:ident| $both:expr, |$c:ident| $scalar:expr;)*) => {$(
        impl<T: Number, B: Basis> $operator for &Expansion<T, B> {
            type Output = Expansion<T, B>;
            fn $method(self, $v: Self) -> Self::Output {
                let $u = self;
                $both
            }
        }

        by_value!([T: Number, B: Basis] Expansion<T, B>, $operator $method);

        impl<T: Number, B: Basis> $operator<T> for &Expansion<T, B> {
            type Output = Expansion<T, B>;
            fn $method(self, $c: T) -> Self::Output {
                let $u = self;
                $scalar
            }
        }

        impl<T: Number, B: Basis> $operator<T> for Expansion<T, B> {
            type Output = Self;
            fn $method(self, scalar: T) -> Self {
                <&Self as $operator<T>>::$method(&self, scalar)
            }
        }
    )*};
}

operators! {
    Add add: |u, v| u.termwise(v, T::add), |c| u.termwise(&Expansion::constant(c), T::add);
    Sub sub: |u, v| u.termwise(v, T::sub), |c| u.termwise(&Expansion::constant(c), T::sub);
    Mul mul: |u, v| u.product(v), |c| u.map(move |term| term.mul(c.clone()));
    Div div: |u, v| u.quotient(v), |c| match c.vanishes() {
        true => u.quotient(&Expansion::constant(c)),
        false => u.try_map(move |_, term| term.over(&c)),
    };
}

impl<T: Number, B: Basis> Neg for &Expansion<T, B> {
    type Output = Expansion<T, B>;
    fn neg(self) -> Self::Output {
        self.map(T::neg)
    }
}

impl<T: Number, B: Basis> Neg for Expansion<T, B> {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

impl<T: Number, B: Basis> Number for Expansion<T, B> {}

impl<T: Number, B: Basis> Arithmetic for Expansion<T, B> {
    fn integer(value: i64) -> Self {
        Self::constant(T::integer(value))
    }

    fn vanishes(&self) -> bool {
        self.0.is_plainly_empty()
    }

    fn over(&self, divisor: &Self) -> Result<Self> {
        Ok(self.quotient(divisor))
    }

    fn apply(&self, function: Function) -> Result<Self> {
        Ok(self.elementary(function))
    }

    fn raise(&self, exponent: &Self) -> Result<Self> {
        Ok(self.power(exponent))
    }

    fn convolve(u: &[Self], v: &[Self], n: usize, is_binomial: bool) -> Result<Self> {
        let (u, v, range) = overlap(u, v, n);
        let (mut sum, mut weight) = (Self::integer(0), T::integer(1));
        for k in 0..range.end {
            budget::spend(5)?;
            if k >= range.start && !u[k].vanishes() && !v[n - k].vanishes() {
                let product = u[k].product(&v[n - k]);
                let product = if is_binomial { product * weight.clone() } else { product };
                sum = if sum.vanishes() { product } else { sum + product };
            }
            if is_binomial {
                weight = (weight * count(n - k)).over(&count(k + 1))?;
            }
        }
        Ok(sum)
    }
}
