//! A formula as a function of `x`: names resolved, calls expanded and constants folded.

use crate::core::spline::Spline;
use crate::core::{self, Arithmetic, Function, Pade, Real, Scalar, budget};
use crate::lang::error::{MAX_WARNINGS, Span};
use crate::lang::syntax::Comparison;
use crate::lang::{Error, hints};

pub(in crate::lang) const MAX_NODES: usize = 30_000;

/// A node's place in its graph. Operands come first, except for the body of an [`Op::Recursive`].
pub(in crate::lang) type Id = usize;

pub(in crate::lang) enum Op {
    Constant {
        value: Real,
        float: Real,
    },
    X,
    Negate(Id),
    Add(Id, Id),
    Subtract(Id, Id),
    Multiply(Id, Id),
    Divide(Id, Id),
    Power(Id, Id),
    Apply(Function, Id),
    Min(Id, Id),
    Max(Id, Id),
    Floor(Id),
    Compare(Comparison, Id, Id),
    If {
        condition: Id,
        yes: Id,
        no: Id,
    },
    Spline(Id, Spline),
    /// Only ever picked from: never an operand, nor the root.
    List(Vec<Id>),
    Diff(Id),
    Integral {
        start: Id,
        slope: Id,
    },
    Compose {
        outer: Id,
        inner: Id,
    },
    Revert(Id),
    Pade {
        series: Id,
        m: usize,
        n: usize,
    },
    Ratio(Pade<Real>),
    Partitions,
    Green(usize),
    Connected(usize),
    /// A definition that uses itself.
    Recursive {
        name: String,
        body: Id,
    },
    /// A call that lies deeper in a recursion than has been written out.
    Horizon,
    /// The outermost call of such a recursion.
    Endless(Id),
}

impl Op {
    /// The operands that are expanded about the same point as this. Away from the origin, some are
    /// read elsewhere instead.
    pub fn operands(&self, at_origin: bool) -> [Option<Id>; 3] {
        use Op::*;
        match *self {
            Constant { .. } | X | Pade { .. } | Ratio(_) | Partitions | Green(_) | Connected(_) => [None; 3],
            List(_) | Horizon => [None; 3],
            Negate(a) | Apply(_, a) | Floor(a) | Spline(a, _) | Diff(a) => [Some(a), None, None],
            Recursive { body, .. } | Endless(body) => [Some(body), None, None],
            If { condition, yes, no } => [condition, yes, no].map(Some),
            Add(a, b)
            | Subtract(a, b)
            | Multiply(a, b)
            | Divide(a, b)
            | Power(a, b)
            | Min(a, b)
            | Max(a, b)
            | Compare(_, a, b) => [Some(a), Some(b), None],
            Integral { start: origin_only, slope: a } | Compose { outer: origin_only, inner: a, .. } => {
                [Some(a), at_origin.then_some(origin_only), None]
            }
            Revert(a) => [at_origin.then_some(a), None, None],
        }
    }

    /// Whether its value at a point needs only its operands' values at that point.
    pub fn is_pointwise(&self) -> bool {
        use Op::*;
        matches!(self, Constant { .. } | X | Negate(_) | Apply(..) | Power(..))
            || matches!(self, Add(..) | Subtract(..) | Multiply(..) | Divide(..))
            || self.may_have_kinks()
    }

    pub fn may_have_kinks(&self) -> bool {
        use Op::*;
        matches!(self, Min(..) | Max(..) | Floor(_) | Compare(..) | If { .. } | Spline(..))
    }
}

pub(in crate::lang) struct Node {
    pub op: Op,
    pub span: Span,
    /// Whether this plainly does not depend on `x`.
    pub is_constant: bool,
}

#[derive(Default)]
pub(in crate::lang) struct Graph {
    pub nodes: Vec<Node>,
    pub root: Id,
    pub warnings: Vec<Error>,
    /// Whether some recursion was cut off at a horizon.
    pub is_cut_off: bool,
    /// Inside a branch that may not be taken, a fault in a constant waits until it is.
    pub(super) is_in_branch: bool,
    held: budget::Held,
}

impl Graph {
    pub(super) fn check_number(&self, id: Id) -> Result<(), Error> {
        let node = &self.nodes[id];
        if matches!(node.op, Op::List(_)) { Err(hints::list_as_number(node.span.clone())) } else { Ok(()) }
    }

    pub(super) fn warn(&mut self, warning: Error) {
        if self.warnings.len() < MAX_WARNINGS && self.warnings.iter().all(|known| known.span != warning.span)
        {
            self.warnings.push(warning);
        }
    }

    pub(super) fn integer(&mut self, value: i64, span: &Span) -> Result<Id, Error> {
        self.number(Real::integer(value), span)
    }

    /// `outer` at the point `inner`.
    pub(super) fn apply(&mut self, outer: Id, inner: Id, span: &Span) -> Result<Id, Error> {
        self.check_number(outer)?;
        if matches!(self.nodes[inner].op, Op::X) {
            return Ok(outer);
        }
        self.add(Op::Compose { outer, inner }, span)
    }

    pub fn constant(&self, id: Id) -> Option<&Real> {
        if let Op::Constant { value, .. } = &self.nodes[id].op { Some(value) } else { None }
    }

    /// The nodes that `roots` lead to, in order.
    pub fn reach(&self, roots: &[Id], operands: impl Fn(Id) -> [Option<Id>; 3]) -> Vec<Id> {
        budget::charge(10 * self.nodes.len() as u64);
        let mut is_reached = vec![false; self.nodes.len()];
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                pending.extend(operands(id).into_iter().flatten());
            }
        }
        (0..self.nodes.len()).filter(|&id| is_reached[id]).collect()
    }

    pub(super) fn number(&mut self, value: Real, span: &Span) -> Result<Id, Error> {
        let bytes = value.heap_bytes();
        self.held.add(bytes);
        let fits = if value.is_finite() { budget::allow_number(bytes) } else { Err(core::Error::TooLarge) };
        fits.map_err(|error| Error::maths(span.clone(), error))?;
        self.add(Op::Constant { float: Real::float(value.to_f64()), value }, span)
    }

    pub(super) fn add(&mut self, op: Op, span: &Span) -> Result<Id, Error> {
        if self.nodes.len() >= MAX_NODES {
            let message = format!("written out, the formula has more than {MAX_NODES} parts");
            return Err(Error::new(span.clone(), message));
        }
        let whole = if let Op::Pade { series, .. } = op { Some(series) } else { None };
        if !matches!(op, Op::Recursive { .. }) {
            op.operands(true)
                .into_iter()
                .chain([whole])
                .flatten()
                .try_for_each(|id| self.check_number(id))?;
        }
        self.check_decision(&op, span);
        match self.fold(&op) {
            Some(Ok(value)) => return self.number(value, span),
            Some(Err(error)) if error.is_limit() || !self.is_in_branch => {
                return Err(Error::maths(span.clone(), error));
            }
            _ => {}
        }
        let is_constant = match op {
            Op::Constant { .. } => true,
            Op::Integral { .. } | Op::Recursive { .. } => false,
            _ => match op.operands(false) {
                [None, None, None] => false,
                operands => operands.into_iter().flatten().all(|id| self.nodes[id].is_constant),
            },
        };
        self.nodes.push(Node { op, span: span.clone(), is_constant });
        Ok(self.nodes.len() - 1)
    }

    /// Warns of a step that rounding may have put a number on the wrong side of.
    fn check_decision(&mut self, op: &Op, span: &Span) {
        let sides = match *op {
            Op::Floor(a) => {
                self.constant(a).filter(|a| !a.is_exact()).map(|a| (a, Real::float(a.to_f64().round())))
            }
            Op::Compare(_, a, b) => self.constant(a).zip(self.constant(b).cloned()),
            _ => None,
        };
        if let Some((a, _)) = sides.filter(|(a, b)| a.is_near(b) && !a.is_as_good_as(b)) {
            let message = format!("this turns on digits of {a} that rounding has lost, and may be wrong");
            self.warn(
                Error::new(span.clone(), message)
                    .with_fix("write it with whole numbers and fractions, which are exact"),
            );
        }
    }

    fn fold(&self, op: &Op) -> Option<core::Result<Real>> {
        let value = |id| self.constant(id).cloned();
        Some(match *op {
            Op::Negate(a) => Ok(-value(a)?),
            Op::Add(a, b) => Ok(value(a)? + value(b)?),
            Op::Subtract(a, b) => Ok(value(a)? - value(b)?),
            Op::Multiply(a, b) => Ok(value(a)? * value(b)?),
            Op::Divide(a, b) => value(a)?.over(&value(b)?),
            Op::Power(a, b) => value(a)?.raise(&value(b)?),
            Op::Apply(function, a) => value(a)?.apply(function),
            Op::Floor(a) => Ok(value(a)?.floor()),
            Op::Compare(comparison, a, b) => {
                let (a, b) = (value(a)?, value(b)?);
                let sign = if a.is_as_good_as(&b) { 0.0 } else { (a - b).sign() };
                Ok(Real::integer(comparison.holds(sign, 0.0).into()))
            }
            Op::Spline(a, ref spline) => Ok(Real::float(spline.at(value(a)?.to_f64()))),
            Op::Min(a, b) => Ok(value(if (value(a)? - value(b)?).is_negative() { a } else { b })?),
            Op::Max(a, b) => Ok(value(if (value(a)? - value(b)?).is_negative() { b } else { a })?),
            _ => return None,
        })
    }
}
