//! The language read as a function of `x`, for series, derivatives and curves.

mod builtins;
mod calls;
mod compile;
mod forms;
mod graph;
mod variable;

pub(super) use self::graph::{Graph, Id, MAX_NODES, Op};
use super::{Error, syntax};
use crate::core::budget::Limits;

/// How deep a function's calls of itself are first written out.
pub(super) const FIRST_DEPTH: usize = 16;

/// A patch has many curves, and comes from outside.
pub(super) const CURVE_LIMITS: Limits =
    Limits { work: 400_000_000, memory: 32 << 20, number: 8 << 10, depth: 5_000 };

impl Graph {
    /// Fills an empty graph, with recursion written out to `depth` calls.
    pub fn compile(&mut self, text: &str, depth: usize) -> Result<(), Error> {
        let formula = syntax::parse(text)?;
        self.warnings.clone_from(&formula.warnings);
        self.root = compile::Compiler::new(self, depth).formula(&formula, None)?;
        self.check_number(self.root)
    }
}
