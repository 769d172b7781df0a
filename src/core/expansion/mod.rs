//! A function near a point, as an endless list: of its coefficients, or of its derivatives.

mod arithmetic;
mod basis;
mod composition;
mod conversion;
mod elementary;
mod product;

use std::cell::OnceCell;
use std::fmt;
use std::marker::PhantomData;

pub use basis::{Basis, Coefficients, Derivatives};

use super::{Number, Result, Stream};

/// A power series: u₀ + u₁x + u₂x² + …
///
/// ```
/// use ouro::core::Series;
///
/// // Catalan's numbers: c = 1 + x·c²
/// let x = Series::<f64>::x();
/// let catalan = Series::<f64>::fix(|c| x * c.sqr() + 1.0);
/// assert_eq!(catalan.terms(6)?, [1.0, 1.0, 2.0, 5.0, 14.0, 42.0]);
/// # Ok::<(), ouro::core::Error>(())
/// ```
pub type Series<T> = Expansion<T, Coefficients>;

/// A value and all its derivatives: e, e′, e″, …
///
/// ```
/// use ouro::core::Dif;
///
/// assert_eq!(Dif::variable(4.0).sqrt().terms(3)?, [2.0, 0.25, -0.03125]);
/// # Ok::<(), ouro::core::Error>(())
/// ```
pub type Dif<T> = Expansion<T, Derivatives>;

/// What [`Series`] and [`Dif`] have in common, which is nearly everything.
///
/// The operators `+ - * /` take expansions or references to them, or a `T` on the right. The terms
/// are a [`Stream`]; where that ends, all later terms are zero and cost nothing.
pub struct Expansion<T, B>(Stream<T>, PhantomData<B>);

impl<T, B> Clone for Expansion<T, B> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T, B> fmt::Debug for Expansion<T, B> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Expansion").finish_non_exhaustive()
    }
}

impl<T, B> From<Stream<T>> for Expansion<T, B> {
    fn from(terms: Stream<T>) -> Self {
        Self(terms, PhantomData)
    }
}

impl<T: Number, B: Basis> Expansion<T, B> {
    /// The function that is `value` everywhere.
    pub fn constant(value: T) -> Self {
        if value.vanishes() { Stream::empty().into() } else { Stream::cons(value, &Stream::empty()).into() }
    }

    /// The variable itself, near the point `at`.
    pub fn variable(at: T) -> Self {
        Self::from_terms([at, T::integer(1)])
    }

    /// These terms, and then zeros.
    pub fn from_terms(terms: impl Into<Vec<T>>) -> Self {
        let terms = terms.into();
        Stream::view(move |n| Ok(terms.get(n).cloned())).into()
    }

    /// `head : tail`. For a series that is `head` + x·`tail`; for a tower, `tail` is the derivative.
    pub fn cons(head: T, tail: &Self) -> Self {
        Stream::cons(head, &tail.0).into()
    }

    /// The expansion `w` for which `w = define(w)`. See [`Stream::fix`].
    pub fn fix(define: impl FnOnce(&Self) -> Self) -> Self {
        Stream::fix(|terms| define(&terms.clone().into()).0).into()
    }

    /// Expansions that are defined by one another. See [`Stream::fix_all`].
    pub fn fix_all<const N: usize>(define: impl FnOnce(&[Self; N]) -> [Self; N]) -> [Self; N] {
        Stream::fix_all(|all| define(&all.clone().map(Self::from)).map(|one| one.0)).map(Self::from)
    }

    /// The expansion that `make` gives, which is not called until a term is read.
    pub fn defer(make: impl Fn() -> Self + 'static) -> Self {
        Self::try_defer(move || Ok(make()))
    }

    /// Term `n`, counted from 0.
    pub fn term(&self, n: usize) -> Result<T> {
        Ok(self.0.get(n)?.unwrap_or_else(|| T::integer(0)))
    }

    /// The first `count` terms.
    pub fn terms(&self, count: usize) -> Result<Vec<T>> {
        (0..count).map(|n| self.term(n)).collect()
    }

    /// The terms, which end if the rest are known to be zero.
    pub fn stream(&self) -> &Stream<T> {
        &self.0
    }

    /// `function` of each term. It should take zero to zero, as it is not applied past the end.
    pub fn map<U: Number>(&self, function: impl Fn(T) -> U + 'static) -> Expansion<U, B> {
        self.try_map(move |_, term| Ok(function(term)))
    }

    /// The derivative.
    pub fn diff(&self) -> Self {
        let rest = Self::from(self.0.skip(1));
        if B::IS_TOWER { rest } else { rest.try_map(|n, term| Ok(term * count(n + 1))) }
    }

    /// The antiderivative whose value at the point is `start`.
    pub fn integral(&self, start: T) -> Self {
        Self::cons(start, &self.integral_tail())
    }

    /// Like [`Expansion::integral`], with a start that is not computed until it is read.
    pub(crate) fn integral_from(&self, start: impl Fn() -> Result<T> + 'static) -> Self {
        let (head, tail) = (OnceCell::<T>::new(), self.integral_tail());
        let terms = Stream::view(move |n| match (n, head.get()) {
            (0, Some(head)) => Ok(Some(head.clone())),
            (0, None) => start().map(|value| Some(head.get_or_init(|| value).clone())),
            _ => tail.0.get(n - 1),
        });
        terms.into()
    }

    fn integral_tail(&self) -> Self {
        if B::IS_TOWER { self.clone() } else { self.try_map(|n, term| term.over(&count(n + 1))) }
    }

    pub(crate) fn try_defer(make: impl Fn() -> Result<Self> + 'static) -> Self {
        Stream::try_defer(move || Ok(make()?.0)).into()
    }

    /// The expansion whose terms `rule` gives, in turn.
    pub(crate) fn from_rule(rule: impl FnMut(usize) -> Result<Option<T>> + 'static) -> Self {
        Stream::memo(T::heap_bytes, rule).into()
    }

    fn try_map<U: Number, C: Basis>(
        &self,
        mut function: impl FnMut(usize, T) -> Result<U> + 'static,
    ) -> Expansion<U, C> {
        let terms = self.0.clone();
        Expansion::from_rule(move |n| terms.get(n)?.map(|term| function(n, term)).transpose())
    }
}

impl<T: Number> Series<T> {
    /// The variable, near 0.
    pub fn x() -> Self {
        Self::variable(T::integer(0))
    }

    /// The product with x^`places`.
    pub fn shift(&self, places: usize) -> Self {
        let terms = self.0.clone();
        Stream::view(move |n| n.checked_sub(places).map_or(Ok(Some(T::integer(0))), |n| terms.get(n))).into()
    }
}

impl<T: Number, B: Basis, C: Basis> Expansion<Expansion<T, C>, B> {
    /// Swaps the two variables: term k of term n becomes term n of term k.
    pub fn transpose(&self) -> Expansion<Expansion<T, B>, C> {
        let rows = self.clone();
        Expansion::from_rule(move |k| Ok(Some(rows.try_map(move |_, row| row.term(k)))))
    }
}

fn count<T: Number>(n: usize) -> T {
    T::integer(n as i64)
}
