//! From a series to a tower of derivatives, and back.

use super::Basis;
use super::{Dif, Expansion, Series, count};
use crate::core::Number;

impl<T: Number, B: Basis> Expansion<T, B> {
    /// The same function as a series, in the distance from the point.
    pub fn to_series(&self) -> Series<T> {
        self.rebase()
    }

    /// The same function as a tower of derivatives.
    pub fn to_dif(&self) -> Dif<T> {
        self.rebase()
    }

    pub(crate) fn rebase<C: Basis>(&self) -> Expansion<T, C> {
        if B::IS_TOWER == C::IS_TOWER {
            return self.0.clone().into();
        }
        let mut last_factorial = T::integer(1);
        self.try_map(move |n, term| {
            if n < 2 {
                return Ok(term);
            }
            let factorial = last_factorial.clone() * count(n);
            let term = if C::IS_TOWER { term * factorial.clone() } else { term.over(&factorial)? };
            last_factorial = factorial;
            Ok(term)
        })
    }

    /// The quotient by the distance from the point, for an expansion that starts with zero.
    pub(super) fn deflate(&self) -> Self {
        let rest = Self::from(self.0.skip(1));
        if B::IS_TOWER { rest.try_map(|n, term| term.over(&count(n + 1))) } else { rest }
    }
}
