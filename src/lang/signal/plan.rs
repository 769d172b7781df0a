//! Which nodes a pass computes, in what order, and which of them a sample at a time.
//!
//! A delay of a block or more breaks its loop, as its samples are known before the block begins. The
//! nodes that lead into the remaining loops can then be computed first and those that lead out of
//! them last, each for the whole block.

use std::collections::HashSet;

use super::emit::Layout;
use super::graph::{Node, NodeId, Pace, Source};

/// A prefix that can be longer than this is not worth waiting out.
const LONGEST_YOUTH: f64 = 100_000.0;
/// A tap that is always shorter than this would make every block tiny.
const SHORTEST_TAP: f64 = 10.0;

/// How old the notes are for which a pass is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Age {
    First,
    Young,
    Mature,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Before,
    EachSample,
    After,
}

pub(super) struct Plan {
    /// The nodes to compute, each after those that it needs.
    pub order: Vec<NodeId>,
    pub parts: Vec<Part>,
}

impl Layout<'_> {
    /// The length of a prefix that will surely end soon.
    pub fn prefix_length(&self, id: NodeId) -> Option<f64> {
        let Node::Switch { length, .. } = self.graph.nodes[id] else { return None };
        Some(self.bounds[length]).filter(|&bound| bound < LONGEST_YOUTH)
    }

    /// The node that gives the samples of `id` at this age.
    pub fn stand_in(&self, mut id: NodeId, age: Age) -> NodeId {
        while let (Node::Switch { late, .. }, Age::Mature, Some(_)) =
            (self.graph.nodes[id], age, self.prefix_length(id))
        {
            id = late;
        }
        id
    }

    /// The stream that a node keeps in a ring.
    pub fn ring_source(&self, id: NodeId) -> Option<NodeId> {
        let (Node::Echo { past, .. } | Node::Tap { past, .. }) = self.graph.nodes[id] else { return None };
        Some(self.graph.pasts[past.0])
    }

    fn is_computed(&self, id: NodeId) -> bool {
        self.graph.paces[id] == Pace::Sample && self.graph.nodes[id] != Node::Source(Source::Held)
    }

    pub fn plan(&self, age: Age) -> Plan {
        let (graph, count) = (self.graph, self.graph.nodes.len());
        // How far back a tap reads must be known before a block, or its line goes a sample at a time.
        let is_restless = |id: &NodeId| {
            let Node::Tap { length, .. } = graph.nodes[*id] else { return false };
            graph.paces[length] == Pace::Sample || self.bounds[length] < SHORTEST_TAP
        };
        let restless: HashSet<_> =
            (0..count).filter(is_restless).filter_map(|id| self.ring_source(id)).collect();
        let is_bound = |id: NodeId| {
            matches!(graph.nodes[id], Node::Tap { .. })
                && self.ring_source(id).is_some_and(|line| restless.contains(&line))
        };

        let (mut needs, mut order): (Vec<Option<Vec<NodeId>>>, _) = (vec![None; count], Vec::new());
        let mut roots: Vec<_> =
            graph.envelopes.iter().map(|envelope| envelope.level).chain(graph.outputs).collect();
        while let Some(root) = roots.pop() {
            let mut waiting = vec![(self.stand_in(root, age), false)];
            while let Some((id, is_ready)) = waiting.pop() {
                if is_ready {
                    order.push(id);
                } else if needs[id].is_none() && self.is_computed(id) {
                    let mut operands = self.operation(id).1;
                    match (graph.nodes[id], self.ring_source(id)) {
                        (Node::Cons { head, .. }, _) if age == Age::First => operands.push(head),
                        (_, Some(source)) if is_bound(id) => operands.push(source),
                        (_, source) => roots.extend(source),
                    }
                    let operands = operands.into_iter().map(|operand| self.stand_in(operand, age));
                    let operands: Vec<_> = operands.filter(|&operand| self.is_computed(operand)).collect();
                    // The earliest comes first, so that a long sum takes in each term as it is made.
                    let mut latest_first = operands.clone();
                    latest_first.sort_unstable_by(|a, b| b.cmp(a));
                    waiting.extend(
                        [(id, true)].into_iter().chain(latest_first.into_iter().map(|id| (id, false))),
                    );
                    needs[id] = Some(operands);
                }
            }
        }

        let mut parts = vec![Part::EachSample; count];
        if age != Age::First {
            let needs = |id: NodeId| needs[id].iter().flatten().copied();
            for &id in &order {
                if !is_bound(id) && needs(id).all(|operand| parts[operand] == Part::Before) {
                    parts[id] = Part::Before;
                }
            }
            let mut readers = vec![0; count];
            order.iter().flat_map(|&id| needs(id)).for_each(|operand| readers[operand] += 1);
            for &id in order.iter().rev() {
                if parts[id] == Part::EachSample && readers[id] == 0 && !is_bound(id) {
                    parts[id] = Part::After;
                    needs(id).for_each(|operand| readers[operand] -= 1);
                }
            }
        }
        // Within a sample a `:` needs no operand, and the graph's own order is the one that holds.
        let mut inside: Vec<_> = order.iter().copied().filter(|&id| parts[id] == Part::EachSample).collect();
        inside.sort_unstable();
        let (of_part, all) = (&parts, &order);
        let part = |part| all.iter().copied().filter(move |&id| of_part[id] == part);
        Plan { order: part(Part::Before).chain(inside).chain(part(Part::After)).collect(), parts }
    }
}
