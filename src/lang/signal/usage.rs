//! Which nodes of a graph are needed, and how often.

use super::graph::{Binary, Graph, Node, NodeId, Pace};

/// How many needed nodes read each node. `heads` says whether the head of a `:` is needed.
pub(super) fn count_readers(graph: &Graph, heads: bool) -> Vec<usize> {
    let (mut readers, mut waiting) = (vec![0; graph.nodes.len()], vec![graph.output]);
    while let Some(id) = waiting.pop() {
        readers[id] += 1;
        if readers[id] == 1 {
            let node = graph.nodes[id];
            waiting.extend(node.operands().filter(|_| heads || !matches!(node, Node::Cons { .. })));
            waiting.extend(node.past().map(|past| graph.pasts[past.0]));
        }
    }
    readers
}

/// How often each node can change. What is slower than [`Pace::Sample`] is hoisted.
pub(super) fn paces(graph: &Graph) -> Vec<Pace> {
    let mut paces: Vec<Pace> = Vec::new();
    for &node in &graph.nodes {
        let own = match node {
            Node::Constant(_) | Node::Unary(..) | Node::Binary(..) => Pace::Never,
            Node::Source(source) => source.pace(),
            Node::Curve(..) => Pace::Tick,
            _ => Pace::Sample,
        };
        paces.push(node.operands().map(|operand| paces[operand]).fold(own, Pace::max));
    }
    paces
}

/// The products that only one sum reads, and that can therefore share its instruction.
pub(super) fn fused_products(graph: &Graph, readers: &[usize], paces: &[Pace]) -> Vec<bool> {
    let mut is_fused = vec![false; graph.nodes.len()];
    for (id, node) in graph.nodes.iter().enumerate() {
        let is_lone_product = |&term: &NodeId| {
            matches!(graph.nodes[term], Node::Binary(Binary::Multiply, ..))
                && readers[term] == 1
                && paces[term] == paces[id]
        };
        if readers[id] > 0
            && matches!(node, Node::Binary(Binary::Add | Binary::Subtract, ..))
            && let Some(product) = node.operands().find(is_lone_product)
        {
            is_fused[product] = true;
        }
    }
    is_fused
}
