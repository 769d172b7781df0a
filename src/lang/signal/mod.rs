//! The language read as a signal program.
//!
//! A text is compiled in four steps: [`expand`] resolves its names and inlines its calls, [`order`]
//! checks its cycles and sorts it into a graph, [`range`] bounds its delays, and [`emit`] turns it into
//! instructions. A [`Runner`] then plays those on a [`machine`] for each bank of voices.

mod builtins;
mod code;
mod cycle;
mod emit;
mod expand;
mod functions;
mod graph;
mod machine;
mod order;
mod range;
mod rings;
mod runner;
mod terms;
#[cfg(test)]
mod tests;
mod usage;

#[cfg(any(test, feature = "editor"))]
pub(crate) use builtins::{BUILTINS, Builtin};
pub(crate) use runner::{Controls, Runner};

use super::{Error, syntax};

/// The lowest `freq`, just under that of key 0. It sizes the rings that depend on `period`.
const LOWEST_HERTZ: f64 = 8.0;

/// What one voice of a program takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    /// Work for each sample, counting an addition as 1.
    pub operations: usize,
    /// The size of its rings.
    pub bytes: usize,
}

impl Cost {
    /// A program that takes more is refused.
    pub const LIMIT: Self = Self { operations: 600, bytes: 2 << 20 };
}

/// A checked program, for one sample rate.
pub(crate) struct Program {
    code: code::Code,
    sample_rate: f64,
}

impl Program {
    /// `curve_ids` are the patch's curves, in the order of [`Runner::process`]'s `curves`.
    pub fn compile(text: &str, sample_rate: f32, curve_ids: &[&str]) -> Result<Self, Error> {
        let (formula, sample_rate) = (syntax::parse(text)?, f64::from(sample_rate));
        let code = expand::expand(&formula, sample_rate, curve_ids)
            .and_then(|terms| order::order(&terms))
            .and_then(|graph| emit::emit(&graph, sample_rate))
            .map_err(|error| error.locate(text))?;
        Ok(Self { code, sample_rate })
    }

    #[cfg(any(test, feature = "editor"))]
    pub fn cost(&self) -> Cost {
        self.code.cost
    }
}

/// Runs one level of a recursion, on a new stack if this one is nearly full.
fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}
