//! The places in a formula that may not be read as they were meant.

use super::Error;
use super::evaluate::Evaluator;
use super::series::{CURVE_LIMITS, FIRST_DEPTH, Graph, Op};
use crate::core::budget::{self, Limits};

/// So little work that it can follow someone's typing.
const GLANCE: Limits = Limits { work: 30_000_000, ..CURVE_LIMITS };

/// Whoever reads the formula hears of its faults, so they are passed over here.
pub(crate) fn warnings(text: &str) -> Vec<Error> {
    let mut graph = Graph::default();
    budget::within(CURVE_LIMITS, || graph.compile(text, FIRST_DEPTH)).ok();
    let mut warnings = std::mem::take(&mut graph.warnings);
    if graph.nodes.iter().any(|node| matches!(node.op, Op::Recursive { .. })) {
        let idle =
            budget::within(GLANCE, || Evaluator::with(text, |evaluator| Ok(evaluator.idle_definitions())));
        warnings.extend(idle.unwrap_or_default());
    }
    warnings.into_iter().map(|warning| warning.locate(text)).collect()
}
