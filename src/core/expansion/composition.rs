//! Putting one series into another, and undoing that. Both take O(n³) operations for n terms.

use super::Series;
use crate::core::{Arithmetic, Error, Number};

impl<T: Number> Series<T> {
    /// `U(V)`, for a `V` that starts with 0, by Horner's scheme: `U(V) = u₀ : V̄·Ū(V)`.
    pub fn compose(&self, inner: &Self) -> Self {
        let (outer, inner) = (self.clone(), inner.clone());
        Self::try_defer(move || match inner.term(0)?.vanishes() {
            true => Ok(outer.horner(0, &inner.deflate())),
            false => Err(Error::Compose),
        })
    }

    /// The inverse function of `V = v₁x + x²·B`, where v₁ is not 0: `T = 0 : P` and
    /// `P = (1 : −P²·B(T))/v₁`.
    pub fn revert(&self) -> Self {
        let v = self.clone();
        Self::try_defer(move || {
            let slope = v.term(1)?;
            if !v.term(0)?.vanishes() || slope.vanishes() {
                return Err(Error::Revert);
            }
            Ok(Self::fix(|p| Self::cons(T::integer(1), &-(p.sqr() * v.horner(2, p))) / slope).shift(1))
        })
    }

    /// The terms from `first` on, as a function of x·`factor`.
    fn horner(&self, first: usize, factor: &Self) -> Self {
        let (outer, factor) = (self.clone(), factor.clone());
        Self::try_defer(move || {
            Ok(match outer.0.get(first)? {
                Some(head) => Self::cons(head, &(&factor * outer.horner(first + 1, &factor))),
                None => Self::integer(0),
            })
        })
    }
}
