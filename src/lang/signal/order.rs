//! Sorting terms into a graph: finding cycles with no delay, and giving each channel its nodes.
//!
//! The walk follows only the edges that need a present sample. A stream that is read through a delay
//! waits for a walk of its own, so whatever a walk meets twice is a cycle that cannot be computed.

use std::collections::HashMap;

use super::cycle;
use super::graph::{Binary, Envelope, Graph, Node, NodeId, Number, Past};
use super::nodes::Nodes;
use super::stack::deeper;
use super::terms::{Term, TermId, Terms};
use crate::lang::{Error, hints};

/// Whole delays up to this length are chains of `0 :`, which keep double precision.
const LONGEST_CHAIN: f64 = 8.0;

/// A channel: 1 for the right, and 0 for the left or for a term that is the same in both.
type Channel = usize;

/// What a [`Past`] stands for.
#[derive(Clone, Copy)]
enum Delayed {
    /// A term, its channel, and whether it lies in a branch of an `if`.
    Term(TermId, Channel, bool),
    Node(NodeId),
}

#[derive(Default)]
struct Sorter {
    nodes: Nodes,
    is_stereo: Vec<bool>,
    channel: Channel,
    /// Whether the walk is inside a branch of an `if`, where a constant need not be finite.
    is_in_branch: bool,
    /// Whole delays over this length are taps.
    longest_echo: f64,
    envelopes: Vec<Envelope>,
    done: HashMap<(TermId, Channel), NodeId>,
    lengths: HashMap<(TermId, Channel), Option<NodeId>>,
    delayed: Vec<Delayed>,
    term_pasts: HashMap<(Term, Channel), Past>,
    node_pasts: HashMap<NodeId, Past>,
    /// The uses of names that led the walk to this point.
    path: Vec<TermId>,
    /// The place in `path` after the use of each binding that is being walked. Meeting one again is a cycle.
    entered: HashMap<(usize, Channel), usize>,
}

pub(super) fn order(terms: &Terms, longest_echo: f64) -> Result<Graph, Error> {
    let mut sorter = Sorter { is_stereo: terms.stereo(), longest_echo, ..Sorter::default() };
    let outputs = [sorter.present_in(0, terms, terms.output)?, sorter.present_in(1, terms, terms.output)?];
    let mut pasts = Vec::new();
    while let Some(&delayed) = sorter.delayed.get(pasts.len()) {
        pasts.push(match delayed {
            Delayed::Term(term, channel, is_in_branch) => {
                sorter.is_in_branch = is_in_branch;
                sorter.present_in(channel, terms, term)?
            }
            Delayed::Node(node) => node,
        });
    }
    let Nodes { list: nodes, paces, spans, .. } = sorter.nodes;
    Ok(Graph {
        nodes,
        paces,
        spans,
        pasts,
        outputs,
        envelopes: sorter.envelopes,
        splines: terms.splines.clone(),
    })
}

impl Sorter {
    /// The node for a term's present sample.
    fn present(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        self.present_in(self.channel, terms, id)
    }

    fn present_in(&mut self, channel: Channel, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        let channel = if self.is_stereo[id] { channel } else { 0 };
        if let Some(&node) = self.done.get(&(id, channel)) {
            return Ok(node);
        }
        let outer_channel = std::mem::replace(&mut self.channel, channel);
        let outer = std::mem::replace(&mut self.nodes.span, terms.spans[id].clone());
        let node = deeper(|| self.convert(terms, id))?;
        if !self.is_in_branch && self.nodes.value(node).is_some_and(|value| !value.is_finite()) {
            let fix = "look for a division by zero, an overflow, or a root or logarithm out of its range";
            return Err(Error::new(self.nodes.span.clone(), "this has no finite value").with_fix(fix));
        }
        (self.nodes.span, self.channel) = (outer, outer_channel);
        self.done.insert((id, channel), node);
        Ok(node)
    }

    fn convert(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        let node = match terms.list[id] {
            Term::Constant(number) => Node::Constant(number),
            Term::Source(source) => Node::Source(source),
            Term::Curve(curve, a) => Node::Curve(curve, self.present(terms, a)?),
            Term::Spline(spline, a) => match terms.value(id) {
                Some(value) => Node::Constant(Number::new(value)),
                None => Node::Spline(spline, self.present(terms, a)?),
            },
            Term::Kernel(kernel, mut operands) => {
                for operand in &mut operands {
                    *operand = self.present(terms, *operand)?;
                }
                Node::Kernel(kernel, operands)
            }
            Term::List(_) => return Err(hints::list_as_number(self.nodes.span.clone())),
            Term::Stereo(left, right) => return self.present(terms, [left, right][self.channel]),
            Term::Channel(channel, a) => return self.present_in(channel, terms, a),
            Term::Envelope(level, [attack, sustain, release]) => {
                let (level, release) = (self.present(terms, level)?, self.present(terms, release)?);
                let (attack, sustain) = (self.present(terms, attack)?, self.present(terms, sustain)?);
                self.envelopes.push(Envelope { level, attack, sustain, release });
                return Ok(level);
            }
            Term::If(condition, yes, no) => {
                let condition = self.present(terms, condition)?;
                let outer = std::mem::replace(&mut self.is_in_branch, true);
                let (yes, no) = (self.present(terms, yes)?, self.present(terms, no)?);
                self.is_in_branch = outer;
                return Ok(self.nodes.select(condition, yes, no));
            }
            Term::Cons(head, tail) => {
                Node::Cons { head: self.present(terms, head)?, past: self.past(terms, tail) }
            }
            Term::Unary(function, a) => {
                let a = self.present(terms, a)?;
                self.nodes
                    .value(a)
                    .map_or(Node::Unary(function, a), |a| Node::Constant(Number::new(function.apply(a))))
            }
            Term::Binary(function, a, b) => {
                let (a, b) = (self.present(terms, a)?, self.present(terms, b)?);
                return Ok(self.nodes.binary(function, a, b));
            }
            Term::Take(length, stream) => Node::Switch {
                length: self.count(terms, length)?,
                early: self.present(terms, stream)?,
                late: self.nodes.constant(0.0),
            },
            Term::Append(prefix, rest) => self.append(terms, prefix, rest)?,
            Term::Delay(length, stream) => {
                let length = self.count(terms, length)?;
                return self.delay(terms, length, stream);
            }
            Term::Use { binding, .. } => {
                self.path.push(id);
                if let Some(start) = self.entered.insert((binding, self.channel), self.path.len()) {
                    return Err(cycle::explain(terms, &self.path[start..]));
                }
                let node = self.present(terms, terms.bound(binding))?;
                self.entered.remove(&(binding, self.channel));
                self.path.pop();
                return Ok(node);
            }
        };
        Ok(self.nodes.add(node))
    }

    /// The node for a term that is a number of samples, which may not be a negative constant.
    fn count(&mut self, terms: &Terms, id: TermId) -> Result<NodeId, Error> {
        let node = self.present(terms, id)?;
        match self.nodes.value(node) {
            Some(..0.0) => Err(Error::new(self.nodes.span.clone(), "a number of samples cannot be negative")),
            _ => Ok(node),
        }
    }

    fn append(&mut self, terms: &Terms, prefix: TermId, rest: TermId) -> Result<Node, Error> {
        let early = self.present(terms, prefix)?;
        let length = self.length(terms, prefix)?.ok_or_else(|| {
            Error::new(self.nodes.span.clone(), "the stream before `++` never ends")
                .with_fix("cut it with `take(n, …)`, or put a single sample in front with `:`")
        })?;
        let early = match self.nodes.list[early] {
            Node::Switch { length: cut, early, .. } if cut == length => early,
            _ => early,
        };
        Ok(Node::Switch { length, early, late: self.delay(terms, length, rest)? })
    }

    /// How many samples a term has, if it ends. Arithmetic ends with its shortest operand.
    fn length(&mut self, terms: &Terms, id: TermId) -> Result<Option<NodeId>, Error> {
        if let Some(&length) = self.lengths.get(&(id, self.channel)) {
            return Ok(length);
        }
        // A term that is met again on this walk is in a loop, and counts as endless there.
        self.lengths.insert((id, self.channel), None);
        let length = deeper(|| {
            Ok::<_, Error>(match terms.list[id] {
                Term::Constant(_) | Term::Source(_) | Term::List(_) | Term::If(..) | Term::Envelope(..) => {
                    None
                }
                Term::Kernel(_, operands) => {
                    for operand in operands {
                        if self.length(terms, operand)?.is_some() {
                            return Err(Error::new(
                                self.nodes.span.clone(),
                                "only the loop itself shows where this ends",
                            ));
                        }
                    }
                    None
                }
                Term::Stereo(left, right) => self.length(terms, [left, right][self.channel])?,
                Term::Channel(channel, a) => {
                    let outer = std::mem::replace(&mut self.channel, channel);
                    let length = self.length(terms, a)?;
                    self.channel = outer;
                    length
                }
                Term::Take(length, _) => Some(self.count(terms, length)?),
                Term::Use { binding, .. } => self.length(terms, terms.bound(binding))?,
                Term::Unary(_, a) | Term::Curve(_, a) | Term::Spline(_, a) => self.length(terms, a)?,
                Term::Binary(_, a, b) => match (self.length(terms, a)?, self.length(terms, b)?) {
                    (Some(a), Some(b)) => Some(self.nodes.binary(Binary::Min, a, b)),
                    (a, b) => a.or(b),
                },
                Term::Cons(front, rest) | Term::Delay(front, rest) | Term::Append(front, rest) => {
                    let Some(rest) = self.length(terms, rest)? else { return Ok(None) };
                    let front = match terms.list[id] {
                        Term::Cons(..) => Some(self.nodes.constant(1.0)),
                        Term::Delay(..) => Some(self.count(terms, front)?),
                        _ => self.length(terms, front)?,
                    };
                    front.map(|front| self.nodes.binary(Binary::Add, front, rest))
                }
            })
        })?;
        self.lengths.insert((id, self.channel), length);
        Ok(length)
    }

    fn delay(&mut self, terms: &Terms, length: NodeId, stream: TermId) -> Result<NodeId, Error> {
        let (head, past) = (self.nodes.constant(0.0), self.past(terms, stream));
        Ok(match self.nodes.value(length) {
            Some(0.0) => self.present(terms, stream)?,
            Some(..1.0) => {
                let (now, before) = (self.present(terms, stream)?, self.nodes.add(Node::Cons { head, past }));
                let change = self.nodes.binary(Binary::Subtract, before, now);
                let share = self.nodes.binary(Binary::Multiply, length, change);
                self.nodes.binary(Binary::Add, now, share)
            }
            Some(samples @ ..=LONGEST_CHAIN) if samples.fract() == 0.0 => {
                let first = self.nodes.add(Node::Cons { head, past });
                (1..samples as usize).fold(first, |node, _| {
                    let past = self.node_past(node);
                    self.nodes.add(Node::Cons { head, past })
                })
            }
            Some(samples) if samples.fract() == 0.0 && samples <= self.longest_echo => {
                self.nodes.add(Node::Echo { samples: samples as usize, past })
            }
            _ => self.nodes.add(Node::Tap { length, past }),
        })
    }

    fn past(&mut self, terms: &Terms, id: TermId) -> Past {
        let channel = if self.is_stereo[id] { self.channel } else { 0 };
        *self.term_pasts.entry((terms.identity(id), channel)).or_insert_with(|| {
            self.delayed.push(Delayed::Term(id, channel, self.is_in_branch));
            Past(self.delayed.len() - 1)
        })
    }

    fn node_past(&mut self, node: NodeId) -> Past {
        *self.node_pasts.entry(node).or_insert_with(|| {
            self.delayed.push(Delayed::Node(node));
            Past(self.delayed.len() - 1)
        })
    }
}
