//! A formula read as a list: of coefficients, of derivatives, or of WKB terms.

use std::rc::Rc;

use super::Error;
use super::evaluate::Evaluator;
use crate::core::budget::{self, Limits};
use crate::core::{self, Arithmetic, Basis, Coefficients, Derivatives, Expansion, Real, Scalar, Wkb};

pub(crate) const MAX_TERMS: usize = 10_000;

const LIMITS: Limits = Limits { work: 1_500_000_000, memory: 256 << 20, number: 32 << 10, depth: 20_000 };

/// A float is in doubt if rounding may have cost it this share of its size.
const DOUBT: f64 = 1e-7;
/// The size that a zero is held against when its neighbours give none.
const LONE_ZERO: f64 = 1e-5;

/// Terms as text: `p/q` or `p` where they are exact, and otherwise with a point or an exponent.
#[derive(Default)]
pub(crate) struct Listing {
    pub terms: Vec<String>,
    /// Each one's size, and what rounding may have done to it.
    sizes: Vec<(f64, f64)>,
}

impl Listing {
    /// Each term is printed as it is found, so that a count of those within reach is true.
    fn push(&mut self, term: Real) -> core::Result<()> {
        budget::spend(if let Real::Exact(exact) = &term { exact.printing_work() } else { 0 })?;
        self.terms.push(finite(term.clone())?.to_string());
        self.sizes.push((term.to_f64().abs(), term.error()));
        Ok(())
    }

    /// The first term that may have fewer than six sound digits.
    pub fn first_in_doubt(&self) -> Option<usize> {
        let is_sound = |&&(size, error): &&(f64, f64)| error <= DOUBT * size;
        (0..self.sizes.len()).find(|&n| {
            let (size, error) = self.sizes[n];
            // A zero has no digits of its own to lose, so it is held against its sound neighbours.
            // Near a pole each term dwarfs the last, so a later one counts as 1 at most.
            let earlier = self.sizes[n.saturating_sub(2)..n].iter().filter(is_sound).map(|term| term.0);
            let later = self.sizes.get(n + 1).filter(is_sound).map(|term| term.0.min(1.0));
            let neighbour = earlier.chain(later).fold(0.0, f64::max);
            let scale = if size > 16.0 * error {
                size
            } else if neighbour > 0.0 {
                neighbour
            } else {
                LONE_ZERO
            };
            error > DOUBT * scale
        })
    }
}

/// A point to expand about.
pub(crate) struct Point(Real);

impl Point {
    /// Reads a formula without `x`, such as `1/3` or `pi/2`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let read = |evaluator: &Rc<Evaluator>| {
            if !evaluator.is_constant() {
                return Err(Error::new(0..text.len(), "the point must be a number, such as 2, 1/3 or pi"));
            }
            let value =
                evaluator.read::<Coefficients, _>(&Real::integer(0), |series| finite(series.term(0)?));
            value.map(Self).map_err(|error| evaluator.explain(error))
        };
        budget::within(LIMITS, || Evaluator::with(text, read)).map_err(|error| error.locate(text))
    }
}

/// The first coefficients of the power series at 0.
pub(crate) fn series(text: &str, count: usize) -> Result<Listing, Error> {
    list::<Coefficients>(text, &Real::integer(0), count, LIMITS)
}

/// Like [`series`], with so little work allowed that it can follow someone's typing.
pub(crate) fn first_terms(text: &str, count: usize) -> Result<Vec<String>, Error> {
    let limits = Limits { work: 30_000_000, ..super::series::CURVE_LIMITS };
    Ok(list::<Coefficients>(text, &Real::integer(0), count, limits)?.terms)
}

/// The value at a point, and then the derivatives.
pub(crate) fn derivatives(text: &str, at: &Point, count: usize) -> Result<Listing, Error> {
    list::<Derivatives>(text, &at.0, count, LIMITS)
}

/// S₀′, U′ and V′ at a point, as series in ε², for ε²y″ = Q·y with the formula as Q.
pub(crate) fn wkb(text: &str, at: &Point, count: usize) -> Result<[Listing; 3], Error> {
    let read = |evaluator: &Rc<Evaluator>| {
        let q = evaluator
            .read::<Derivatives, _>(&at.0, |q| q.term(0))
            .map_err(|error| evaluator.explain(error))?;
        if q.vanishes() {
            return Err(Error::new(0..text.len(), "Q is 0 at this point, a turning point, where WKB fails"));
        } else if q.is_negative() {
            return Err(Error::new(0..text.len(), "Q is negative at this point, so √Q is not real")
                .with_fix("give −Q, and read the series at negative ε²"));
        }
        let mut done = 0;
        let columns = evaluator.read(&at.0, |q| {
            let wkb = Wkb::new(q);
            let columns = [Expansion::constant(wkb.s0_slope()), wkb.u_slope(), wkb.v_slope()];
            let mut values: [Listing; 3] = Default::default();
            for n in 0..count {
                done = n;
                for (column, values) in columns.iter().zip(&mut values) {
                    values.push(column.term(n)?.term(0)?)?;
                }
            }
            Ok(values)
        });
        columns.map_err(|error| after(done, evaluator.explain(error)))
    };
    budget::within(LIMITS, || Evaluator::with(text, read)).map_err(|error| error.locate(text))
}

fn list<B: Basis>(text: &str, at: &Real, count: usize, limits: Limits) -> Result<Listing, Error> {
    let read = |evaluator: &Rc<Evaluator>| {
        let mut done = 0;
        let listing = evaluator.read::<B, _>(at, |expansion| {
            let mut listing = Listing::default();
            (0..count).inspect(|&n| done = n).try_for_each(|n| listing.push(expansion.term(n)?))?;
            Ok(listing)
        });
        listing.map_err(|error| after(done, evaluator.explain(error)))
    };
    budget::within(limits, || Evaluator::with(text, read)).map_err(|error| error.locate(text))
}

fn finite(term: Real) -> core::Result<Real> {
    if term.is_finite() { Ok(term) } else { Err(core::Error::TooLarge) }
}

/// Says how far the list got.
fn after(done: usize, mut error: Error) -> Error {
    match done {
        0 => {}
        1 => error.message += ", after the first term",
        _ => error.message += &format!(", after {done} terms"),
    }
    error
}
