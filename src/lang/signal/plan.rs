//! Which nodes a pass computes, in what order, and which of them a sample at a time.
//!
//! A delay of a block or more breaks its feedback loop, as its samples are known before the block begins.
//! Only the remaining loops must run a sample at a time. The nodes that lead into them are computed first and
//! those that lead out of them last, each for the whole block.

use std::collections::HashSet;

use super::emit::Layout;
use super::graph::{Node, NodeId, Pace, Source};

/// A prefix that can last more samples than this stays in the mature pass.
const LONGEST_YOUTH: f64 = 100_000.0;
/// A tap that is always under this many samples is read a sample at a time, as it would make every block
/// tiny.
const SHORTEST_TAP: f64 = 10.0;

/// How old the notes are for which a pass is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Age {
    First,
    Young,
    Mature,
}

/// When a pass computes a node: before its loop over samples, inside it, or after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    Before,
    EachSample,
    After,
}

pub(super) struct Plan {
    /// The nodes to compute, each after those that it needs.
    pub order: Vec<NodeId>,
    /// The placement of each node in the graph.
    pub placements: Vec<Placement>,
}

impl Layout<'_> {
    /// The most samples that a node's prefix can last, if it has one that the mature pass leaves out.
    pub fn prefix_length(&self, id: NodeId) -> Option<f64> {
        let Node::Switch { length, .. } = self.graph.nodes[id] else { return None };
        Some(self.bounds[length]).filter(|&bound| bound < LONGEST_YOUTH)
    }

    /// The node that gives the samples of `id` at this age: itself, or what follows its prefix once that has
    /// ended.
    pub fn stand_in(&self, mut id: NodeId, age: Age) -> NodeId {
        while let (Node::Switch { late, .. }, Age::Mature, Some(_)) =
            (self.graph.nodes[id], age, self.prefix_length(id))
        {
            id = late;
        }
        id
    }

    /// The stream that a node delays, if it is an echo or a tap.
    pub fn ring_source(&self, id: NodeId) -> Option<NodeId> {
        let (Node::Echo { past, .. } | Node::Tap { past, .. }) = self.graph.nodes[id] else { return None };
        Some(self.graph.pasts[past.0])
    }

    fn is_computed(&self, id: NodeId) -> bool {
        self.graph.paces[id] == Pace::Sample && self.graph.nodes[id] != Node::Source(Source::Held)
    }

    pub fn plan(&self, age: Age) -> Plan {
        let (graph, count) = (self.graph, self.graph.nodes.len());
        // If any tap's delay is very short, or not known before the block, its whole line runs a sample at a
        // time.
        let needs_each_sample = |id: &NodeId| {
            let Node::Tap { length, .. } = graph.nodes[*id] else { return false };
            graph.paces[length] == Pace::Sample || self.bounds[length] < SHORTEST_TAP
        };
        let lines_by_sample: HashSet<_> =
            (0..count).filter(needs_each_sample).filter_map(|id| self.ring_source(id)).collect();
        let is_read_by_sample = |id: NodeId| {
            matches!(graph.nodes[id], Node::Tap { .. })
                && self.ring_source(id).is_some_and(|line| lines_by_sample.contains(&line))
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
                        (_, Some(source)) if is_read_by_sample(id) => operands.push(source),
                        (_, source) => roots.extend(source),
                    }
                    let operands = operands.into_iter().map(|operand| self.stand_in(operand, age));
                    let operands: Vec<_> = operands.filter(|&operand| self.is_computed(operand)).collect();
                    // The earliest operand is computed first, so that a long sum takes in each term as it is
                    // made.
                    let mut latest_first = operands.clone();
                    latest_first.sort_unstable_by(|a, b| b.cmp(a));
                    waiting.extend(
                        [(id, true)].into_iter().chain(latest_first.into_iter().map(|id| (id, false))),
                    );
                    needs[id] = Some(operands);
                }
            }
        }

        let mut placements = vec![Placement::EachSample; count];
        if age != Age::First {
            let needs = |id: NodeId| needs[id].iter().flatten().copied();
            for &id in &order {
                if !is_read_by_sample(id) && needs(id).all(|operand| placements[operand] == Placement::Before)
                {
                    placements[id] = Placement::Before;
                }
            }
            let mut readers = vec![0; count];
            order.iter().flat_map(|&id| needs(id)).for_each(|operand| readers[operand] += 1);
            for &id in order.iter().rev() {
                if placements[id] == Placement::EachSample && readers[id] == 0 && !is_read_by_sample(id) {
                    placements[id] = Placement::After;
                    needs(id).for_each(|operand| readers[operand] -= 1);
                }
            }
        }
        // In the loop over samples a `:` is read from its state and needs no operand, so those nodes keep the
        // graph's order.
        let mut inside: Vec<_> =
            order.iter().copied().filter(|&id| placements[id] == Placement::EachSample).collect();
        inside.sort_unstable();
        let (placement_of, all) = (&placements, &order);
        let placement = |placement| all.iter().copied().filter(move |&id| placement_of[id] == placement);
        Plan {
            order: placement(Placement::Before).chain(inside).chain(placement(Placement::After)).collect(),
            placements,
        }
    }
}
