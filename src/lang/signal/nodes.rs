//! Adding nodes to a graph: folding constants, merging repeats and choosing cheaper forms.

use std::collections::HashMap;

use super::graph::{Binary, Kernel, Node, NodeId, Number, Pace, Unary};
use crate::lang::syntax::Span;

/// Whole powers up to this one are multiplied out.
const HIGHEST_PRODUCT: f64 = 64.0;

#[derive(Default)]
pub(super) struct Nodes {
    pub list: Vec<Node>,
    pub paces: Vec<Pace>,
    pub spans: Vec<Span>,
    /// The place in the text of the term that is being turned into nodes.
    pub span: Span,
    known: HashMap<Node, NodeId>,
}

impl Nodes {
    pub fn select(&mut self, mut condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        if let Some(value) = self.value(condition) {
            return if value == 0.0 { no } else { yes };
        }
        // The branches read controls as they ramp, so the test that guards them must ramp with them.
        if let Node::Binary(compare @ Binary::Compare(_), a, b) = self.list[condition]
            && self.paces[condition] == Pace::Tick
            && self.paces[yes].max(self.paces[no]) == Pace::Sample
        {
            let sampled = self.add(Node::Sampled(a));
            condition = self.add(Node::Binary(compare, sampled, b));
        }
        self.add(Node::Select { condition, yes, no })
    }

    pub fn binary(&mut self, function: Binary, a: NodeId, b: NodeId) -> NodeId {
        // Gains on a resonator that depend only on controls are joined, so that each sample takes one
        // product.
        if let (Binary::Multiply | Binary::Divide, Some((gain, mode))) = (function, self.scaled_mode(a))
            && self.paces[b] < Pace::Sample
        {
            let gain = self.binary(function, gain, b);
            return self.add(Node::Binary(Binary::Multiply, gain, mode));
        } else if function == Binary::Multiply
            && self.paces[a] < Pace::Sample
            && self.scaled_mode(b).is_some()
        {
            return self.binary(function, b, a);
        }
        match (function, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(function.apply(a, b)),
            (Binary::Add | Binary::Subtract, _, Some(0.0))
            | (Binary::Multiply | Binary::Divide, _, Some(1.0)) => a,
            (Binary::Add, Some(0.0), _) | (Binary::Multiply, Some(1.0), _) => b,
            (Binary::Min | Binary::Max, ..) if a == b => a,
            (Binary::Power, _, Some(0.5)) => self.add(Node::Unary(Unary::Sqrt, a)),
            (Binary::Power, _, Some(power)) if power.fract() == 0.0 && power.abs() <= HIGHEST_PRODUCT => {
                let (one, product) = (self.constant(1.0), self.product(a, power.abs() as u32));
                if power < 0.0 { self.binary(Binary::Divide, one, product) } else { product }
            }
            (Binary::Power, Some(base), _) if base > 0.0 => {
                let scale = self.constant(base.ln());
                let exponent = self.binary(Binary::Multiply, scale, b);
                self.add(Node::Unary(Unary::Exp, exponent))
            }
            // The slower factor goes first, where the machine has a shortcut for an operand that is still.
            (Binary::Multiply, ..) if self.paces[b] < self.paces[a] => self.add(Node::Binary(function, b, a)),
            _ => self.add(Node::Binary(function, a, b)),
        }
    }

    /// The gain and the resonator, if a node is their product and the gain depends only on controls.
    fn scaled_mode(&self, id: NodeId) -> Option<(NodeId, NodeId)> {
        let Node::Binary(Binary::Multiply, gain, mode) = self.list[id] else { return None };
        (self.paces[gain] < Pace::Sample && matches!(self.list[mode], Node::Kernel(Kernel::Turn, _)))
            .then_some((gain, mode))
    }

    fn product(&mut self, base: NodeId, power: u32) -> NodeId {
        if power == 0 {
            return self.constant(1.0);
        }
        let root = self.product(base, power / 2);
        let square = self.binary(Binary::Multiply, root, root);
        if power % 2 == 1 { self.binary(Binary::Multiply, square, base) } else { square }
    }

    pub fn value(&self, node: NodeId) -> Option<f64> {
        if let Node::Constant(number) = self.list[node] { Some(number.value()) } else { None }
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.add(Node::Constant(Number::new(value)))
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| {
            self.paces.push(node.pace(&self.paces));
            self.list.push(node);
            self.spans.push(self.span.clone());
            self.list.len() - 1
        })
    }
}
