//! Which nodes of a graph are needed, and how often.

use super::graph::{Binary, Graph, Node, NodeId};

/// How many needed nodes read each node.
pub(super) fn count_readers(graph: &Graph) -> Vec<usize> {
    let (mut readers, mut waiting) = (vec![0; graph.nodes.len()], graph.outputs.to_vec());
    waiting.extend(
        graph.envelopes.iter().flat_map(|envelope| [envelope.level, envelope.attack, envelope.sustain]),
    );
    while let Some(id) = waiting.pop() {
        readers[id] += 1;
        if readers[id] == 1 {
            let node = graph.nodes[id];
            waiting.extend(node.operands());
            waiting.extend(node.past().map(|past| graph.pasts[past.0]));
        }
    }
    readers
}

/// Whether each node can share the instruction of its only reader, as the product in `a*b + c` can.
pub(super) fn fused(graph: &Graph, readers: &[usize]) -> Vec<bool> {
    let mut is_fused = vec![false; graph.nodes.len()];
    for (id, &node) in graph.nodes.iter().enumerate().rev() {
        let (inner, candidates) = match node {
            _ if readers[id] == 0 || is_fused[id] => continue,
            Node::Binary(Binary::Add | Binary::Subtract, a, b) => (Binary::Multiply, [a, b]),
            Node::Binary(Binary::Multiply, a, b) => (Binary::Add, [a, b]),
            Node::Binary(Binary::Min, a, _) => (Binary::Max, [a, a]),
            _ => continue,
        };
        let is_lone = |&operand: &NodeId| {
            matches!(graph.nodes[operand], Node::Binary(function, ..) if function == inner)
                && readers[operand] == 1
                && graph.paces[operand] == graph.paces[id]
        };
        candidates.into_iter().find(is_lone).into_iter().for_each(|operand| is_fused[operand] = true);
    }
    is_fused
}
