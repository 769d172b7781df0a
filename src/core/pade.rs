//! Padé approximants: a ratio of polynomials that stands in for a slow or divergent series.

use super::{Error, Result, Scalar, Series, budget};

/// The ratio of two polynomials that agrees with a series for as many terms as their degrees allow.
///
/// ```
/// use ouro::core::{Pade, Series};
///
/// // The series of log(1 + x) diverges beyond 1.
/// let log = Pade::new(&(Series::x() + 1.0).log(), 8, 8)?;
/// assert!((log.at(&3.0)? - 4.0_f64.ln()).abs() < 1e-7);
/// # Ok::<(), ouro::core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pade<T> {
    numerator: Vec<T>,
    denominator: Vec<T>,
}

impl<T: Scalar> Pade<T> {
    /// The approximant whose numerator and denominator have degrees `m` and `n` at most.
    ///
    /// It matches m + n + 1 terms. Where no ratio can, as with cos x at degrees 1 and 1, it is the
    /// P/Q in lowest terms for which Q·U − P starts at x^(m+n+1).
    pub fn new(series: &Series<T>, m: usize, n: usize) -> Result<Self> {
        let terms =
            series.terms(m.checked_add(n).and_then(|last| last.checked_add(1)).ok_or(Error::TooLarge)?)?;
        let term = |power: usize, less| power.checked_sub(less).map_or(T::integer(0), |k| terms[k].clone());
        let rows = (m + 1..=m + n).map(|power| (0..=n).map(|less| term(power, less)).collect());
        let mut denominator = shortest_null_vector(rows.collect())?;

        let cancelled = denominator.iter().take_while(|term| term.vanishes()).count();
        denominator.drain(..cancelled);
        let denominator: Vec<T> =
            denominator.iter().map(|q| q.over(&denominator[0])).collect::<Result<_>>()?;
        let powers = 0..(m + 1).saturating_sub(cancelled);
        let numerator = powers.map(|power| T::convolve(&denominator, &terms, power, false));
        Ok(Self { numerator: numerator.collect::<Result<_>>()?, denominator })
    }

    /// The numerator's coefficients, from the constant up.
    pub fn numerator(&self) -> &[T] {
        &self.numerator
    }

    /// The denominator's coefficients, from the constant up. The first is 1.
    pub fn denominator(&self) -> &[T] {
        &self.denominator
    }

    /// The value at `x`, or [`Error::ZeroDivisor`] at a pole.
    pub fn at(&self, x: &T) -> Result<T> {
        let value =
            |terms: &[T]| terms.iter().rfold(T::integer(0), |sum, term| sum * x.clone() + term.clone());
        value(&self.numerator).over(&value(&self.denominator))
    }

    /// The approximant's own series, in the distance from `x`.
    pub fn near(&self, x: &T) -> Series<T> {
        polynomial_near(&self.numerator, x) / polynomial_near(&self.denominator, x)
    }

    /// This function of −x.
    pub(crate) fn reflected(mut self) -> Self {
        for terms in [&mut self.numerator, &mut self.denominator] {
            terms.iter_mut().skip(1).step_by(2).for_each(|term| *term = -term.clone());
        }
        self
    }

    pub(crate) fn map<U>(&self, function: impl Fn(&T) -> U) -> Pade<U> {
        let map = |terms: &[T]| terms.iter().map(&function).collect();
        Pade { numerator: map(&self.numerator), denominator: map(&self.denominator) }
    }
}

/// Each term is the remainder of one more division by the distance from `x`.
fn polynomial_near<T: Scalar>(terms: &[T], x: &T) -> Series<T> {
    let (mut terms, x) = (terms.to_vec(), x.clone());
    let held = budget::Held::default();
    held.add(size_of_val(&terms[..]));
    Series::from_rule(move |n| {
        budget::spend(20 * terms.len() as u64)?;
        for k in (n + 1..terms.len()).rev() {
            let term = terms[k - 1].clone() + terms[k].clone() * x.clone();
            held.add(term.heap_bytes());
            terms[k - 1] = term;
        }
        Ok(terms.get(n).cloned())
    })
}

/// The shortest vector that ends in 1 and is orthogonal to all `rows`, which are one longer than
/// they are many. Gaussian elimination stops at the first column that has no pivot.
fn shortest_null_vector<T: Scalar>(mut rows: Vec<Vec<T>>) -> Result<Vec<T>> {
    let mut rank = 0;
    loop {
        let candidates = (rank..rows.len()).filter(|&row| !rows[row][rank].vanishes());
        let sizes = candidates.map(|row| (row, rows[row][rank].to_f64().abs()));
        let Some((best, _)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        rows.swap(rank, best);
        let (done, rest) = rows.split_at_mut(rank + 1);
        let pivot = &done[rank][rank..];
        for row in rest.iter_mut().filter(|row| !row[rank].vanishes()) {
            let factor = row[rank].over(&pivot[0])?;
            for (entry, above) in row[rank..].iter_mut().zip(pivot).skip(1) {
                budget::spend(20)?;
                *entry = entry.clone() - factor.clone() * above.clone();
            }
        }
        rank += 1;
    }
    let mut vector = vec![T::integer(1); rank + 1];
    for (k, row) in rows.iter().enumerate().take(rank).rev() {
        let known = (k + 1..=rank).fold(T::integer(0), |sum, j| sum + row[j].clone() * vector[j].clone());
        vector[k] = (-known).over(&row[k])?;
    }
    Ok(vector)
}
