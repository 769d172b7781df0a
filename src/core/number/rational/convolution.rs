//! Sums of products of fractions, where nearly all the time of exact series goes.

use dashu_base::{DivRem, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Rational, gcd_work, words};
use crate::core::number::overlap;
use crate::core::{Result, budget};

impl Rational {
    /// Sums over a common denominator and reduces once, which saves most of the gcds.
    pub(in crate::core::number) fn convolve_by<T>(
        u: &[T],
        v: &[T],
        n: usize,
        is_binomial: bool,
        exact: impl Fn(&T) -> Option<&Self>,
    ) -> Result<Self> {
        let (u, v, range) = overlap(u, v, n);
        let (mut sum, mut common, mut weight) = (IBig::ZERO, UBig::ONE, UBig::ONE);
        budget::spend(3 * range.end as u64)?;
        for k in if is_binomial { 0..range.end } else { range.clone() } {
            if k >= range.start
                && let (Some(u), Some(v)) = (exact(&u[k]), exact(&v[n - k]))
                && let (Some(left), Some(right)) = (&u.0, &v.0)
            {
                let size = u.words() + v.words() + words(&weight);
                budget::spend(30 + 8 * size + u.words() * v.words())?;
                let mut product = left.numerator() * right.numerator();
                if is_binomial {
                    budget::spend(size * words(&weight))?;
                    product *= &weight;
                }
                if !(common.is_one() && left.is_int() && right.is_int()) {
                    product *= share(&mut sum, &mut common, left.denominator() * right.denominator())?;
                }
                sum += product;
            }
            if is_binomial {
                budget::charge(20 + 6 * words(&weight));
                weight = weight * (n - k) / (k + 1);
            }
        }
        if common.is_one() {
            return Ok(Self::wrap(sum.into()));
        }
        budget::spend(gcd_work(words(&sum), words(&common)))?;
        Ok(Self::wrap(RBig::from_parts(sum, common)))
    }
}

/// Widens `sum`/`common` until `denominator` divides `common`, and returns their quotient.
fn share(sum: &mut IBig, common: &mut UBig, denominator: UBig) -> Result<UBig> {
    let (wide, narrow) = (words(common), words(&denominator));
    budget::spend(100 + 10 * wide + 2 * (wide.abs_diff(narrow) + 2) * words(sum).max(wide))?;
    let (quotient, remainder) = (&*common).div_rem(&denominator);
    if remainder.is_zero() {
        return Ok(quotient);
    }
    let longest = words(&remainder);
    let shared = remainder.gcd(&denominator);
    // Euclid's algorithm stops early when most of the denominator is shared.
    budget::spend(gcd_work(longest + 1 - words(&shared), narrow))?;
    let (missing, quotient) = (denominator / &shared, &*common / shared);
    *sum *= &missing;
    *common *= missing;
    Ok(quotient)
}
