//! Sorting terms into a graph: finding cycles with no delay, folding constants and merging repeats.
//!
//! The walk follows only the edges that need a present sample. A stream that is read through a delay
//! waits for a walk of its own, so whatever a walk meets twice is a cycle that cannot be computed.

use std::collections::HashMap;

use super::graph::{Binary, Graph, Node, NodeId, Number, Past, Unary};
use super::terms::{Term, TermId, Terms};
use super::{cycle, deeper};
use crate::lang::Error;
use crate::lang::syntax::Span;

/// Whole delays up to this length are chains of `0 :`, which keep double precision.
const LONGEST_CHAIN: f64 = 8.0;
/// Whole powers up to this one are multiplied out.
const HIGHEST_PRODUCT: f64 = 64.0;

/// What a [`Past`] stands for.
#[derive(Clone, Copy)]
enum Delayed {
    Term(TermId),
    Node(NodeId),
}

#[derive(Default)]
struct Sorter {
    nodes: Vec<Node>,
    spans: Vec<Span>,
    known: HashMap<Node, NodeId>,
    /// The place of the term that is being turned into nodes.
    span: Span,
    done: HashMap<TermId, NodeId>,
    lengths: HashMap<TermId, Option<NodeId>>,
    delayed: Vec<Delayed>,
    term_pasts: HashMap<Term, Past>,
    node_pasts: HashMap<NodeId, Past>,
    /// The uses that led to this point, and for each of their bindings its place among them.
    path: Vec<TermId>,
    entered: HashMap<usize, usize>,
}

pub(super) fn order(terms: &Terms) -> Result<Graph, Error> {
    let mut sorter = Sorter::default();
    let output = sorter.present(terms, terms.output)?;
    let mut pasts = Vec::new();
    while let Some(&delayed) = sorter.delayed.get(pasts.len()) {
        pasts.push(match delayed {
            Delayed::Term(term) => sorter.present(terms, term)?,
            Delayed::Node(node) => node,
        });
    }
    Ok(Graph { nodes: sorter.nodes, spans: sorter.spans, pasts, output })
}

impl Sorter {
    /// The node for a term's present sample.
    fn present(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        if let Some(&node) = self.done.get(&id) {
            return Ok(node);
        }
        let outer = std::mem::replace(&mut self.span, terms.spans[id].clone());
        let node = deeper(|| self.convert(terms, id))?;
        if self.value(node).is_some_and(|value| !value.is_finite()) {
            let fix = "look for a division by zero, an overflow, or a root or logarithm out of its range";
            return Err(Error::new(self.span.clone(), "this has no finite value").with_fix(fix));
        }
        self.span = outer;
        self.done.insert(id, node);
        Ok(node)
    }

    fn convert(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        let node = match terms.list[id] {
            Term::Constant(number) => Node::Constant(number),
            Term::Source(source) => Node::Source(source),
            Term::Curve(curve, a) => Node::Curve(curve, self.present(terms, a)?),
            Term::Cons(head, tail) => {
                Node::Cons { head: self.present(terms, head)?, past: self.past(terms, tail) }
            }
            Term::Unary(function, a) => {
                let a = self.present(terms, a)?;
                self.value(a)
                    .map_or(Node::Unary(function, a), |a| Node::Constant(Number::new(function.apply(a))))
            }
            Term::Binary(function, a, b) => {
                let (a, b) = (self.present(terms, a)?, self.present(terms, b)?);
                return Ok(self.binary(function, a, b));
            }
            Term::Take(length, stream) => Node::Switch {
                length: self.count(terms, length)?,
                early: self.present(terms, stream)?,
                late: self.constant(0.0),
            },
            Term::Append(prefix, rest) => self.append(terms, prefix, rest)?,
            Term::Delay(length, stream) => {
                let length = self.count(terms, length)?;
                return self.delay(terms, length, stream);
            }
            Term::Use { binding, .. } => {
                self.path.push(id);
                if let Some(start) = self.entered.insert(binding, self.path.len()) {
                    return Err(cycle::explain(terms, &self.path[start..]));
                }
                let node = self.present(terms, terms.bindings[binding].value)?;
                self.entered.remove(&binding);
                self.path.pop();
                return Ok(node);
            }
        };
        Ok(self.add(node))
    }

    /// A term that counts samples.
    fn count(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        let node = self.present(terms, id)?;
        match self.value(node) {
            Some(..0.0) => Err(Error::new(self.span.clone(), "a number of samples cannot be negative")),
            _ => Ok(node),
        }
    }

    fn append(&mut self, terms: &Terms, prefix: TermId, rest: TermId) -> Result<Node, Error> {
        let early = self.present(terms, prefix)?;
        let length = self.length(terms, prefix)?.ok_or_else(|| {
            Error::new(self.span.clone(), "the stream before `++` never ends")
                .with_fix("cut it with `take(n, …)`, or put a single sample in front with `:`")
        })?;
        let early = match self.nodes[early] {
            Node::Switch { length: cut, early, .. } if cut == length => early,
            _ => early,
        };
        Ok(Node::Switch { length, early, late: self.delay(terms, length, rest)? })
    }

    /// How many samples a term has, if it ends. Arithmetic ends with its shortest operand.
    fn length(&mut self, terms: &Terms, id: TermId) -> Result<Option<NodeId>, Error> {
        if let Some(&length) = self.lengths.get(&id) {
            return Ok(length);
        }
        // A stream that is met again on the way is a loop, and does not end for that reason.
        self.lengths.insert(id, None);
        let length = deeper(|| {
            Ok::<_, Error>(match terms.list[id] {
                Term::Constant(_) | Term::Source(_) => None,
                Term::Take(length, _) => Some(self.count(terms, length)?),
                Term::Use { binding, .. } => self.length(terms, terms.bindings[binding].value)?,
                Term::Unary(_, a) | Term::Curve(_, a) => self.length(terms, a)?,
                Term::Binary(_, a, b) => match (self.length(terms, a)?, self.length(terms, b)?) {
                    (Some(a), Some(b)) => Some(self.binary(Binary::Min, a, b)),
                    (a, b) => a.or(b),
                },
                Term::Cons(front, rest) | Term::Delay(front, rest) | Term::Append(front, rest) => {
                    let Some(rest) = self.length(terms, rest)? else { return Ok(None) };
                    let front = match terms.list[id] {
                        Term::Cons(..) => Some(self.constant(1.0)),
                        Term::Delay(..) => Some(self.count(terms, front)?),
                        _ => self.length(terms, front)?,
                    };
                    front.map(|front| self.binary(Binary::Add, front, rest))
                }
            })
        })?;
        self.lengths.insert(id, length);
        Ok(length)
    }

    fn delay(&mut self, terms: &Terms, length: NodeId, stream: TermId) -> Result<NodeId, Error> {
        let (head, past) = (self.constant(0.0), self.past(terms, stream));
        Ok(match self.value(length) {
            Some(0.0) => self.present(terms, stream)?,
            Some(..1.0) => {
                let (now, before) = (self.present(terms, stream)?, self.add(Node::Cons { head, past }));
                let change = self.binary(Binary::Subtract, before, now);
                let share = self.binary(Binary::Multiply, length, change);
                self.binary(Binary::Add, now, share)
            }
            Some(samples @ ..=LONGEST_CHAIN) if samples.fract() == 0.0 => {
                let first = self.add(Node::Cons { head, past });
                (1..samples as usize).fold(first, |node, _| {
                    let past = self.node_past(node);
                    self.add(Node::Cons { head, past })
                })
            }
            Some(samples) if samples.fract() == 0.0 => {
                self.add(Node::Echo { samples: samples as usize, past })
            }
            _ => self.add(Node::Tap { length, past }),
        })
    }

    fn past(&mut self, terms: &Terms, id: TermId) -> Past {
        *self.term_pasts.entry(terms.identity(id)).or_insert_with(|| {
            self.delayed.push(Delayed::Term(id));
            Past(self.delayed.len() - 1)
        })
    }

    fn node_past(&mut self, node: NodeId) -> Past {
        *self.node_pasts.entry(node).or_insert_with(|| {
            self.delayed.push(Delayed::Node(node));
            Past(self.delayed.len() - 1)
        })
    }

    fn binary(&mut self, function: Binary, a: NodeId, b: NodeId) -> NodeId {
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
            _ => self.add(Node::Binary(function, a, b)),
        }
    }

    fn product(&mut self, base: NodeId, power: u32) -> NodeId {
        if power == 0 {
            return self.constant(1.0);
        }
        let root = self.product(base, power / 2);
        let square = self.binary(Binary::Multiply, root, root);
        if power % 2 == 1 { self.binary(Binary::Multiply, square, base) } else { square }
    }

    fn value(&self, node: NodeId) -> Option<f64> {
        if let Node::Constant(number) = self.nodes[node] { Some(number.value()) } else { None }
    }

    fn constant(&mut self, value: f64) -> NodeId {
        self.add(Node::Constant(Number::new(value)))
    }

    fn add(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.spans.push(self.span.clone());
            self.nodes.len() - 1
        })
    }
}
