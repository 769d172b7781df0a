//! Turns each node of the graph into the core's lazy terms, about one point.

use std::rc::Rc;

use super::{Cause, Evaluator, Terms};
use crate::core::{self, Arithmetic, Basis, Coefficients, Knot, Real, Scalar, Series, qft};
use crate::lang::graph::{Id, Op};

/// The values, at the point of expansion, of integrals and inverses that are being continued.
pub(super) type States<'a> = &'a [(Id, f64)];

impl Evaluator {
    pub(super) fn expand_one<B: Basis>(self: &Rc<Self>, root: Id, at: &Real) -> Terms<B> {
        self.expand(&[root], at, &[]).swap_remove(0)
    }

    /// Constants stay exact only if `at` is.
    pub(super) fn expand<B: Basis>(
        self: &Rc<Self>,
        roots: &[Id],
        at: &Real,
        states: States,
    ) -> Vec<Terms<B>> {
        let at_origin = at.vanishes();
        let cause = if at_origin { Cause::AtOrigin } else { Cause::AwayFromOrigin };
        let needed = self.graph.reach(roots, |id| self.operands(id, at_origin));
        let mut builder = Builder { evaluator: self, at, states, built: vec![None; self.graph.nodes.len()] };
        let (knot, mut bodies) = (Knot::new(), Vec::new());
        for id in needed {
            let terms = match self.graph.nodes[id].op {
                _ if !at_origin && self.is_formal(id) => self.sum(id, at.to_f64()),
                Op::Recursive { body, .. } => {
                    bodies.push(body);
                    self.watch(id, cause, knot.reference(bodies.len() - 1).into())
                }
                Op::Constant { .. }
                | Op::X
                | Op::Negate(_)
                | Op::Add(..)
                | Op::Subtract(..)
                | Op::Multiply(..) => builder.build(id),
                _ => self.watch(id, cause, builder.build(id)),
            };
            builder.built[id] = Some(terms);
        }
        if bodies.is_empty() {
            return roots.iter().map(|&root| builder.get(root)).collect();
        }
        knot.tie(bodies.iter().chain(roots).map(|&id| builder.get(id).stream().clone()));
        (0..roots.len()).map(|root| knot.member(bodies.len() + root).into()).collect()
    }
}

struct Builder<'a, B> {
    evaluator: &'a Rc<Evaluator>,
    at: &'a Real,
    states: States<'a>,
    built: Vec<Option<Terms<B>>>,
}

impl<B: Basis> Builder<'_, B> {
    fn get(&self, id: Id) -> Terms<B> {
        self.built[id].clone().expect("operands are built first")
    }

    fn constant(&self, id: Id) -> Option<Real> {
        let Op::Constant { value, float } = &self.evaluator.graph.nodes[id].op else { return None };
        Some(if self.at.is_exact() { value } else { float }.clone())
    }

    fn build(&self, id: Id) -> Terms<B> {
        let (evaluator, at) = (self.evaluator, self.at);
        match evaluator.graph.nodes[id].op {
            Op::Constant { .. } => self.constant(id).map_or_else(|| Terms::integer(0), Terms::constant),
            Op::X => Terms::variable(at.clone()),
            Op::Negate(u) => -self.get(u),
            Op::Add(u, v) => self.get(u) + self.get(v),
            Op::Subtract(u, v) => self.get(u) - self.get(v),
            Op::Multiply(u, v) => match (self.constant(u), self.constant(v)) {
                (Some(factor), _) if !factor.vanishes() => self.get(v) * factor,
                (_, Some(factor)) if !factor.vanishes() => self.get(u) * factor,
                _ => self.get(u) * self.get(v),
            },
            Op::Divide(u, v) => match self.constant(v) {
                Some(divisor) => self.get(u) / divisor,
                None => self.get(u) / self.get(v),
            },
            Op::Power(u, v) => {
                match (evaluator.graph.constant(v).and_then(Real::to_integer), self.constant(v)) {
                    (Some(whole), _) => self.get(u).powi(whole),
                    (None, Some(exponent)) => self.get(u).pow(exponent),
                    (None, None) => self.get(u).power(&self.get(v)),
                }
            }
            Op::Apply(function, u) => self.get(u).elementary(function),
            Op::Min(u, v) => extreme(self.get(u), self.get(v), false),
            Op::Max(u, v) => extreme(self.get(u), self.get(v), true),
            Op::Diff(u) => self.get(u).diff(),
            Op::Integral { start, slope } if at.vanishes() => {
                let start = self.get(start);
                self.get(slope).integral_from(move || start.term(0))
            }
            Op::Integral { slope, .. } => self.get(slope).integral_from(self.state(id)),
            Op::Compose { outer, inner, from_zero } => self.compose(outer, inner, from_zero),
            Op::Revert(u) if at.vanishes() => self.get(u).to_series().revert().rebase(),
            Op::Revert(u) => {
                let (evaluator, state) = (evaluator.clone(), self.state(id));
                Terms::try_defer(move || {
                    let value = state()?;
                    let forward = evaluator.expand_one::<Coefficients>(u, &value);
                    Ok((without_constant(&forward).revert() + value).rebase())
                })
            }
            Op::Pade { series, m, n } => {
                let (evaluator, at) = (evaluator.clone(), at.clone());
                Terms::try_defer(move || Ok(evaluator.approximant(series, m, n)?.near(&at).rebase()))
            }
            Op::Ratio(ref ratio) => ratio.near(at).rebase(),
            Op::Partitions => exact(core::partitions()),
            Op::Green(legs) => exact(qft::green(legs)),
            Op::Connected(legs) => exact(qft::connected(legs)),
            Op::Recursive { body, .. } => self.get(body),
        }
    }

    /// The value of an integral or an inverse, here, away from the origin.
    fn state(&self, id: Id) -> impl Fn() -> core::Result<Real> + use<B> {
        let given = self.states.binary_search_by_key(&id, |state| state.0).map(|index| self.states[index].1);
        let (evaluator, x) = (self.evaluator.clone(), self.at.to_f64());
        move || given.or_else(|_| evaluator.continued(id, x)).map(Real::float)
    }

    fn compose(&self, outer: Id, inner: Id, from_zero: bool) -> Terms<B> {
        let (evaluator, inner) = (self.evaluator.clone(), self.get(inner).to_series());
        // A definition that is composed with itself must meet these same terms, not a new copy.
        let outer_here = self.at.vanishes().then(|| self.get(outer).to_series());
        Terms::try_defer(move || {
            let start = inner.term(0)?;
            let outer = match &outer_here {
                Some(outer) if from_zero || start.vanishes() => return Ok(outer.compose(&inner).rebase()),
                _ => evaluator.expand_one::<Coefficients>(outer, &start),
            };
            Ok(outer.compose(&without_constant(&inner)).rebase())
        })
    }
}

fn exact<B: Basis>(series: Series<core::Rational>) -> Terms<B> {
    series.map(Real::Exact).rebase()
}

fn without_constant(series: &Series<Real>) -> Series<Real> {
    Series::from(series.stream().skip(1)).shift(1)
}

/// The first term in which `u` and `v` differ decides. If it is an odd one they cross here, and
/// the result has a kink.
fn extreme<B: Basis>(u: Terms<B>, v: Terms<B>, is_max: bool) -> Terms<B> {
    let mut winner: Option<Terms<B>> = None;
    Terms::from_rule(move |n| {
        if let Some(winner) = &winner {
            return winner.stream().get(n);
        }
        if u.stream().get(n)?.is_none() && v.stream().get(n)?.is_none() {
            return Ok(None);
        }
        let gap = u.term(n)? - v.term(n)?;
        if gap.vanishes() {
            return u.term(n).map(Some);
        } else if n % 2 == 1 {
            return Err(core::Error::NotSmooth);
        }
        winner.insert(if gap.is_negative() == is_max { v.clone() } else { u.clone() }).stream().get(n)
    })
}
