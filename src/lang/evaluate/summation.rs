//! Sums a series that exists only at the origin, by Padé approximants of rising degree.

use std::rc::Rc;

use super::approximants::Approximant;
use super::{Cause, Evaluator, Terms};
use crate::core::budget::Held;
use crate::core::{self, Arithmetic, Basis, Pade, Real, Scalar, Series};
use crate::lang::series::Id;

const DEGREES: [usize; 5] = [8, 12, 16, 22, 28];
/// A term is accepted when two approximants in a row agree on it this well.
const AGREEMENT: f64 = 2e-7;
/// How many terms of its series a seemingly rational function has to match.
const RATIONAL_TERMS: usize = 128;

impl Evaluator {
    pub(super) fn approximant(
        self: &Rc<Self>,
        series: Id,
        m: usize,
        n: usize,
    ) -> core::Result<Rc<Approximant>> {
        let (known, key) = (&self.approximants.0, (series, m, n));
        if let Some(entry) = known.borrow().get(&key) {
            return entry.clone().ok_or(core::Error::Circular);
        }
        known.borrow_mut().insert(key, None);
        let exact = Pade::new(&self.expand_one(series, &Real::integer(0)), m, n);
        known.borrow_mut().remove(&key);
        let (exact, held) = (exact?, Held::default());
        for term in exact.numerator().iter().chain(exact.denominator()) {
            held.add(2 * size_of::<Real>() + term.heap_bytes());
        }
        let float = exact.map(|term| Real::float(term.to_f64()));
        let approximant = Rc::new(Approximant { exact, float, is_misled: Default::default(), _held: held });
        known.borrow_mut().insert(key, Some(approximant.clone()));
        Ok(approximant)
    }

    /// The expansion about `x` of the function that a node's series stands for.
    pub(super) fn sum<B: Basis>(self: &Rc<Self>, id: Id, x: f64) -> Terms<B> {
        let evaluator = self.clone();
        let mut near: Vec<Option<Series<Real>>> = Vec::new();
        let terms = Series::from_rule(move |n| {
            if n == 0 && evaluator.has_kinks(id) {
                return Err(evaluator.fail(id, Cause::Unsettled));
            }
            let mut last = f64::NAN;
            for (index, degree) in DEGREES.into_iter().enumerate() {
                if index == near.len() {
                    let approximant = evaluator.approximant(id, degree, degree)?;
                    let is_sound = !evaluator.is_misled(id, &approximant, degree)?;
                    near.push(is_sound.then(|| approximant.near(&Real::float(x))));
                }
                let term = match near[index].as_ref().map(|series| series.term(n)) {
                    Some(Ok(term)) => term.to_f64(),
                    Some(Err(error)) if error.is_limit() => return Err(error),
                    _ => f64::NAN,
                };
                if (term - last).abs() <= AGREEMENT * term.abs().max(1.0) {
                    return Ok(Some(Real::float(term)));
                }
                last = term;
            }
            Err(evaluator.fail(id, Cause::Unsettled))
        });
        terms.rebase()
    }

    /// A series at the origin knows nothing of a kink further out.
    fn has_kinks(&self, id: Id) -> bool {
        let parts = self.graph.reach(&[id], |id| self.operands(id, true));
        parts.into_iter().any(|id| self.graph.nodes[id].op.may_have_kinks())
    }

    fn is_misled(self: &Rc<Self>, id: Id, approximant: &Approximant, degree: usize) -> core::Result<bool> {
        if approximant.exact.denominator().len() + 2 > degree {
            return Ok(false);
        } else if let Some(&known) = approximant.is_misled.get() {
            return Ok(known);
        }
        let zero = Real::integer(0);
        let (truth, guess): (Series<Real>, _) = (self.expand_one(id, &zero), approximant.near(&zero));
        let mut is_misled = false;
        for n in 0..RATIONAL_TERMS {
            let (truth, guess) = (truth.term(n)?.to_f64(), guess.term(n)?.to_f64());
            if (truth - guess).abs() > 1e-9 * truth.abs().max(1.0) {
                is_misled = true;
                break;
            }
        }
        Ok(*approximant.is_misled.get_or_init(|| is_misled))
    }
}
