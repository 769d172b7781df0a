//! A formula as a function of `x`: names resolved, calls expanded and constants folded.

mod builtins;
mod compile;

use super::error::Span;
use super::{Error, syntax};
use crate::core::{self, Arithmetic, Function, Pade, Real, Scalar, budget};

pub(super) const MAX_NODES: usize = 10_000;

/// A node's place in its graph. Operands come first, except for the body of an [`Op::Recursive`].
pub(super) type Id = usize;

pub(super) enum Op {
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
    Diff(Id),
    Integral {
        start: Id,
        slope: Id,
    },
    /// With `from_zero`, `inner` must be 0 at 0.
    Compose {
        outer: Id,
        inner: Id,
        from_zero: bool,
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
}

impl Op {
    /// The operands that are expanded about the same point as this. Away from the origin, some are
    /// read elsewhere instead.
    pub fn operands(&self, at_origin: bool) -> [Option<Id>; 2] {
        use Op::*;
        match *self {
            Constant { .. } | X | Pade { .. } | Ratio(_) | Partitions | Green(_) | Connected(_) => [None; 2],
            Negate(a) | Apply(_, a) | Diff(a) | Recursive { body: a, .. } => [Some(a), None],
            Add(a, b)
            | Subtract(a, b)
            | Multiply(a, b)
            | Divide(a, b)
            | Power(a, b)
            | Min(a, b)
            | Max(a, b) => [Some(a), Some(b)],
            Integral { start: origin_only, slope: a } | Compose { outer: origin_only, inner: a, .. } => {
                [Some(a), at_origin.then_some(origin_only)]
            }
            Revert(a) => [at_origin.then_some(a), None],
        }
    }
}

pub(super) struct Node {
    pub op: Op,
    pub span: Span,
    /// Whether this plainly does not depend on `x`.
    pub is_constant: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub root: Id,
    held: budget::Held,
}

impl Graph {
    pub fn compile(text: &str) -> Result<Self, Error> {
        let formula = syntax::parse(text)?;
        let mut graph = Self::default();
        graph.root = compile::Compiler::new(&mut graph).formula(&formula, None)?;
        Ok(graph)
    }

    pub fn constant(&self, id: Id) -> Option<&Real> {
        if let Op::Constant { value, .. } = &self.nodes[id].op { Some(value) } else { None }
    }

    /// The nodes that `roots` lead to, in order.
    pub fn reach(&self, roots: &[Id], operands: impl Fn(Id) -> [Option<Id>; 2]) -> Vec<Id> {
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

    fn number(&mut self, value: Real, span: &Span) -> Result<Id, Error> {
        let bytes = value.heap_bytes();
        self.held.add(bytes);
        let fits = if value.is_finite() { budget::allow_number(bytes) } else { Err(core::Error::TooLarge) };
        fits.map_err(|error| Error::maths(span.clone(), error))?;
        self.add(Op::Constant { float: Real::float(value.to_f64()), value }, span)
    }

    fn add(&mut self, op: Op, span: &Span) -> Result<Id, Error> {
        if self.nodes.len() >= MAX_NODES {
            let message = format!("written out, the formula has more than {MAX_NODES} parts");
            return Err(Error::new(span.clone(), message));
        }
        if let Some(value) = self.fold(&op) {
            return self.number(value.map_err(|error| Error::maths(span.clone(), error))?, span);
        }
        let is_constant = match op {
            Op::Constant { .. } => true,
            Op::Integral { .. } | Op::Recursive { .. } => false,
            _ => match op.operands(false) {
                [None, None] => false,
                operands => operands.into_iter().flatten().all(|id| self.nodes[id].is_constant),
            },
        };
        self.nodes.push(Node { op, span: span.clone(), is_constant });
        Ok(self.nodes.len() - 1)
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
            Op::Min(a, b) => Ok(value(if (value(a)? - value(b)?).is_negative() { a } else { b })?),
            Op::Max(a, b) => Ok(value(if (value(a)? - value(b)?).is_negative() { b } else { a })?),
            _ => return None,
        })
    }
}
