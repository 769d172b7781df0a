//! Turns each node of the graph into the core's lazy terms, about one point.

use std::collections::HashMap;
use std::rc::Rc;

use super::pieces::{choose, compare, extreme, floor};
use super::{Cause, Evaluator, Terms};
use crate::core::{self, Arithmetic, Basis, Coefficients, Knot, Real, Scalar, Series, Stream, qft};
use crate::lang::series::{Id, Op};
use crate::lang::syntax::Comparison;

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
        let (built, fractions) = (vec![None; self.graph.nodes.len()], HashMap::new());
        let mut builder = Builder { evaluator: self, at, states, built, fractions };
        let (knot, mut bodies) = (Knot::new(), Vec::new());
        for id in needed {
            let terms = match self.graph.nodes[id].op {
                _ if self.cancels_poles.get() && builder.add_fraction(id) => {
                    let (above, below) = &builder.fractions[&id];
                    self.watch(id, cause, above / below)
                }
                _ if !at_origin && self.is_formal(id) => self.sum(id, at.to_f64()),
                Op::Recursive { body, .. } => {
                    bodies.push(body);
                    let mut terms = knot.reference(bodies.len() - 1);
                    if at_origin && self.starts_at_zero(id) {
                        terms = Stream::cons(Real::integer(0), &terms.skip(1));
                    }
                    self.watch(id, cause, terms.into())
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
    /// Nodes that may have a pole, as a quotient of two that have none.
    fractions: HashMap<Id, (Terms<B>, Terms<B>)>,
}

impl<B: Basis> Builder<'_, B> {
    fn get(&self, id: Id) -> Terms<B> {
        self.built[id].clone().expect("operands are built first")
    }

    fn constant(&self, id: Id) -> Option<Real> {
        let Op::Constant { value, float } = &self.evaluator.graph.nodes[id].op else { return None };
        Some(if self.at.is_exact() { value } else { float }.clone())
    }

    /// Keeps a node as one fraction if it is arithmetic on fractions, so that poles can cancel.
    fn add_fraction(&mut self, id: Id) -> bool {
        let (graph, one) = (&self.evaluator.graph, || Terms::integer(1));
        let op = &graph.nodes[id].op;
        let has_fraction = op.operands(false).iter().flatten().any(|id| self.fractions.contains_key(id));
        let parts = |id| self.fractions.get(&id).cloned().unwrap_or_else(|| (self.get(id), one()));
        let fraction = match *op {
            Op::Power(u, v) => match (parts(u), graph.constant(v).and_then(Real::to_integer)) {
                ((a, b), Some(power @ -1000..0)) => (b.powi(-power), a.powi(-power)),
                ((a, b), Some(power @ 0..)) if has_fraction => (a.powi(power), b.powi(power)),
                _ => return false,
            },
            Op::Divide(u, v) if has_fraction || !graph.nodes[v].is_constant => {
                let ((a, b), (c, d)) = (parts(u), parts(v));
                (a * d, b * c)
            }
            _ if !has_fraction => return false,
            Op::Negate(u) => (-parts(u).0, parts(u).1),
            Op::Diff(u) => {
                let (a, b) = parts(u);
                (a.diff() * &b - a * b.diff(), b.sqr())
            }
            Op::Add(u, v) | Op::Subtract(u, v) | Op::Multiply(u, v) => {
                let ((a, b), (c, d)) = (parts(u), parts(v));
                let above = match op {
                    Op::Add(..) => a * &d + c * &b,
                    Op::Subtract(..) => a * &d - c * &b,
                    _ => a * c,
                };
                (above, b * d)
            }
            _ => return false,
        };
        self.fractions.insert(id, fraction);
        true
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
                None if evaluator.presumes.get() => {
                    let (u, v) = (self.get(u), self.get(v));
                    // A product can start before its factors do, which a quotient cannot.
                    Terms::try_defer(move || match v.term(0) {
                        Err(core::Error::Circular) => Ok(&u * v.recip()),
                        _ => Ok(&u / &v),
                    })
                }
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
            Op::Floor(u) => floor(self.get(u)),
            Op::Compare(comparison, u, v) => compare(comparison, self.get(u) - self.get(v)),
            Op::If { condition, yes, no } => {
                let test = &evaluator.graph.nodes[condition].op;
                let is_equality = matches!(test, Op::Compare(Comparison::Equal | Comparison::Unequal, ..));
                choose([condition, yes, no].map(|id| self.get(id)), is_equality)
            }
            Op::Spline(u, ref spline) => {
                let (u, spline) = (self.get(u).to_series(), spline.clone());
                Terms::try_defer(move || {
                    let cubic = Series::from_terms(spline.near(u.term(0)?.to_f64()).map(Real::float));
                    Ok(cubic.compose(&without_constant(&u)).rebase())
                })
            }
            Op::Diff(u) => self.get(u).diff(),
            Op::Integral { start, slope } if at.vanishes() => {
                let start = self.get(start);
                self.get(slope).integral_from(move || start.term(0))
            }
            Op::Integral { slope, .. } => self.get(slope).integral_from(self.state(id)),
            Op::Compose { outer, inner } => self.compose(outer, inner),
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
            Op::Recursive { body, .. } | Op::Endless(body) => self.get(body),
            Op::List(_) => unreachable!("a list is never an operand"),
            Op::Horizon => {
                let evaluator = evaluator.clone();
                // Like a term that is still being found, it does no harm if it meets a zero.
                let beyond = Stream::view(move |_| {
                    evaluator.horizon_met.set(Some(id));
                    Err(core::Error::Circular)
                });
                beyond.into()
            }
        }
    }

    /// The value of an integral or an inverse, here, away from the origin.
    fn state(&self, id: Id) -> impl Fn() -> core::Result<Real> + use<B> {
        let given = self.states.binary_search_by_key(&id, |state| state.0).map(|index| self.states[index].1);
        let (evaluator, x) = (self.evaluator.clone(), self.at.to_f64());
        move || given.or_else(|_| evaluator.continued(id, x)).map(Real::float)
    }

    fn compose(&self, outer: Id, inner: Id) -> Terms<B> {
        let (evaluator, inner) = (self.evaluator.clone(), self.get(inner).to_series());
        // A definition that is composed with itself must meet these same terms, not a new copy.
        let outer_here = self.at.vanishes().then(|| self.get(outer).to_series());
        Terms::try_defer(move || {
            let start = inner.term(0)?;
            let outer = match &outer_here {
                Some(outer) if start.vanishes() => return Ok(outer.compose(&inner).rebase()),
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
