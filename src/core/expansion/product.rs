//! Products and quotients, at n coefficient operations for term n.
//!
//! Unfolding `U·V = u₀v₀ : u₀·V̄ + Ū·V` gives Σ uₖ·vₙ₋ₖ. Unfolding Leibniz's rule gives the same
//! sum with binomial weights, where following the rule itself would double the work at each step.

use super::{Basis, Expansion};
use crate::core::budget::Held;
use crate::core::{Error, Number, Result, Stream};

/// A divisor that starts with this many zeros is taken to be zero.
const MOST_CANCELLED: usize = 500;

/// The terms of an operand that have been read so far.
struct Operand<T> {
    source: Stream<T>,
    terms: Vec<T>,
    leading_zeros: usize,
    has_ended: bool,
    held: Held,
}

impl<T: Number> Operand<T> {
    fn new(source: &Stream<T>) -> Self {
        Self {
            source: source.clone(),
            terms: Vec::new(),
            leading_zeros: 0,
            has_ended: false,
            held: Held::default(),
        }
    }

    fn read_through(&mut self, last: usize) -> Result<()> {
        while self.terms.len() <= last && !self.has_ended {
            match self.source.get(self.terms.len())? {
                Some(term) => {
                    self.leading_zeros += usize::from(self.is_zero_so_far() && term.vanishes());
                    self.held.add(2 * size_of::<T>());
                    self.terms.push(term);
                }
                None => self.has_ended = true,
            }
        }
        Ok(())
    }

    /// Reads the term after the known zeros, unless it lies past `n`. Says whether that could be
    /// done, which it cannot if the term is waiting for this product.
    fn probe(&mut self, n: usize) -> Result<bool> {
        match self.read_through(self.leading_zeros.min(n)) {
            Err(Error::Circular) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    fn is_zero_so_far(&self) -> bool {
        self.leading_zeros == self.terms.len()
    }

    fn is_zero(&self) -> bool {
        self.has_ended && self.is_zero_so_far()
    }
}

impl<T: Number, B: Basis> Expansion<T, B> {
    /// A term that would meet a leading zero is not needed, so `w = 1 + x·w` is a sound definition.
    pub(super) fn product(&self, other: &Self) -> Self {
        let (mut u, mut v) = (Operand::new(&self.0), Operand::new(&other.0));
        Self::from_rule(move |n| {
            if u.leading_zeros + v.leading_zeros >= n {
                let (has_u, has_v) = (u.probe(n)?, v.probe(n)?);
                if u.is_zero() || v.is_zero() {
                    return Ok(None);
                } else if u.leading_zeros + v.leading_zeros > n {
                    // This is zero, but a float that has cancelled to zero must pass its error on.
                    return T::convolve(&u.terms, &v.terms, n, B::IS_TOWER).map(Some);
                } else if !(has_u && has_v) {
                    return Err(Error::Circular);
                }
            }
            u.read_through(n - v.leading_zeros)?;
            v.read_through(n - u.leading_zeros)?;
            if u.has_ended && v.has_ended && n + 2 > u.terms.len() + v.terms.len() {
                return Ok(None);
            }
            T::convolve(&u.terms, &v.terms, n, B::IS_TOWER).map(Some)
        })
    }

    /// Cancels common leading zeros first, which gets all of 0/0's derivatives right.
    pub(super) fn quotient(&self, divisor: &Self) -> Self {
        let operands = (self.clone(), divisor.clone());
        Self::try_defer(move || {
            let (mut u, mut v) = operands.clone();
            for _ in 0..MOST_CANCELLED {
                if !v.0.get(0)?.ok_or(Error::ZeroDivisor)?.vanishes() {
                    return Ok(u.regular_quotient(&v));
                } else if !u.term(0)?.vanishes() {
                    break;
                }
                (u, v) = (u.deflate(), v.deflate());
            }
            Err(Error::ZeroDivisor)
        })
    }

    /// `W = w₀ : (Ū − w₀·V̄)/V`, unfolded.
    fn regular_quotient(&self, divisor: &Self) -> Self {
        let (u, mut v, mut w) = (self.0.clone(), Operand::new(&divisor.0), Vec::new());
        let mut leading_zeros = 0;
        Self::from_rule(move |n| {
            match v.read_through(n) {
                // The divisor's last terms would meet only the quotient's leading zeros.
                Err(Error::Circular) => v.read_through(n - leading_zeros)?,
                outcome => outcome?,
            }
            let dividend = match u.get(n)? {
                None if v.has_ended && v.terms.len() == 1 => return Ok(None),
                term => term.unwrap_or_else(|| T::integer(0)),
            };
            let term = (dividend - T::convolve(&v.terms, &w, n, B::IS_TOWER)?).over(&v.terms[0])?;
            v.held.add(2 * size_of::<T>() + term.heap_bytes());
            leading_zeros += usize::from(leading_zeros == n && term.vanishes());
            w.push(term.clone());
            Ok(Some(term))
        })
    }
}
