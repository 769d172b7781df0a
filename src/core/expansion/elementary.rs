//! Elementary functions, each as the integral of its own derivative.

use super::{Basis, Expansion};
use crate::core::{Arithmetic, Error, Function, Number};

macro_rules! methods {
    ($($method:ident $function:ident $equation:literal;)*) => {$(
        #[doc = $equation]
        pub fn $method(&self) -> Self {
            self.elementary(Function::$function)
        }
    )*};
}

impl<T: Number, B: Basis> Expansion<T, B> {
    methods! {
        exp Exp "`W = integral(exp u₀, U′·W)`";
        log Log "The natural logarithm: `integral(log u₀, U′/U)`";
        sqrt Sqrt "`W = integral(√u₀, U′/(2W))`";
        sin Sin "`integral(sin u₀, U′·cos U)`";
        cos Cos "`integral(cos u₀, −U′·sin U)`";
        tan Tan "`W = integral(tan u₀, U′·(1 + W²))`";
        asin Asin "`integral(asin u₀, U′/√(1 − U²))`";
        acos Acos "`integral(acos u₀, −U′/√(1 − U²))`";
        atan Atan "`integral(atan u₀, U′/(1 + U²))`";
        sinh Sinh "`integral(sinh u₀, U′·cosh U)`";
        cosh Cosh "`integral(cosh u₀, U′·sinh U)`";
        tanh Tanh "`W = integral(tanh u₀, U′·(1 − W²))`";
        asinh Asinh "`integral(asinh u₀, U′/√(U² + 1))`";
        acosh Acosh "`integral(acosh u₀, U′/√(U² − 1))`";
        atanh Atanh "`integral(atanh u₀, U′/(1 − U²))`";
    }

    /// Any constant power: `W = integral(u₀^a, a·U′·W/U)`. If u₀ may be zero, use
    /// [`Expansion::powi`].
    pub fn pow(&self, exponent: T) -> Self {
        let growth = self.diff() * exponent.clone();
        let u = self.clone();
        Self::fix(|w| self.slope_over(&(growth * w), self).integral_from(move || u.term(0)?.raise(&exponent)))
    }

    /// `U^V`: `W = integral(u₀^v₀, (V·log U)′·W)`
    pub(crate) fn power(&self, exponent: &Self) -> Self {
        let growth = exponent.diff() * self.log() + self.slope_over(&(exponent * self.diff()), self);
        let (u, v) = (self.clone(), exponent.clone());
        Self::fix(|w| (growth * w).integral_from(move || u.term(0)?.raise(&v.term(0)?)))
    }

    pub(crate) fn elementary(&self, function: Function) -> Self {
        use Function::*;
        let (u, du, one) = (self, self.diff(), || Self::integer(1));
        let from = |function, slope: Self| {
            let u = u.clone();
            slope.integral_from(move || u.term(0)?.apply(function))
        };
        match function {
            Exp => Self::fix(|w| from(Exp, du * w)),
            Log => from(Log, du / u),
            Sqrt => Self::fix(|w| from(Sqrt, u.slope_over(&du, &(w + w)))),
            Sin => Self::fix(|sin| from(Sin, &du * from(Cos, -&du * sin))),
            Cos => Self::fix(|cos| from(Cos, -&du * from(Sin, &du * cos))),
            Tan => Self::fix(|w| from(Tan, du * (one() + w.sqr()))),
            Asin => from(Asin, u.slope_over(&du, &(one() - u.sqr()).sqrt())),
            Acos => from(Acos, u.slope_over(&-du, &(one() - u.sqr()).sqrt())),
            Atan => from(Atan, du / (one() + u.sqr())),
            Sinh => Self::fix(|sinh| from(Sinh, &du * from(Cosh, &du * sinh))),
            Cosh => Self::fix(|cosh| from(Cosh, &du * from(Sinh, &du * cosh))),
            Tanh => Self::fix(|w| from(Tanh, du * (one() - w.sqr()))),
            Asinh => from(Asinh, du / (u.sqr() + one()).sqrt()),
            Acosh => from(Acosh, u.slope_over(&du, &(u.sqr() - one()).sqrt())),
            Atanh => from(Atanh, du / (one() - u.sqr())),
        }
    }

    /// The slope of a function of `self`, as a quotient whose divisor is zero at a branch point.
    /// There it has no slope, unless `self` is constant.
    fn slope_over(&self, dividend: &Self, divisor: &Self) -> Self {
        let (u, dividend, divisor) = (self.clone(), dividend.clone(), divisor.clone());
        Self::try_defer(move || match divisor.term(0)?.vanishes() {
            false => Ok(&dividend / &divisor),
            true if u.0.get(1)?.is_none() => Ok(Self::integer(0)),
            true => Err(Error::NotSmooth),
        })
    }
}
