//! The language read as a signal program.
//!
//! A text is compiled in four steps. [`expand`] resolves its names and inlines its calls. [`order`] checks
//! its cycles and sorts it into a graph. [`emit`] sizes its delays, and hoists work that depends only on
//! controls out of the work for each sample. [`schedule`] turns the rest into instructions. A [`Runner`] then
//! plays those on a [`machine`] for each bank of voices.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | Lane | One of a bank's 16 voices |
//! | Row | A value for each lane |
//! | Tick | The 64 samples between two points of the control grid |
//! | Block | Up to 32 samples that an instruction computes at once |
//! | Register | One row if it is still through a block, or else a row for each sample |
//! | Echo | A delay of a whole and constant length |
//! | Line, tap | The past of a stream, and one delay of any length that reads it |
//! | Prefix | The first samples of a note, as cut by `take` or put before `++` |
//! | Kernel | A common feedback loop that is one instruction |

mod builtins;
mod code;
mod controls;
mod cycle;
mod delivery;
mod emit;
mod expand;
mod forms;
mod functions;
mod graph;
mod group;
mod kernels;
mod knobs;
mod machine;
mod nodes;
mod operations;
mod order;
mod plan;
mod range;
mod registers;
mod rings;
mod runner;
mod schedule;
mod scopes;
mod setting;
mod stack;
mod tap;
mod terms;
#[cfg(test)]
mod tests;
mod usage;

pub(crate) use builtins::builtins;
pub(crate) use controls::Controls;
pub(crate) use graph::KNOBS;
pub(crate) use knobs::{Knob, knobs};
pub(crate) use operations::Beat;
pub(crate) use runner::Runner;

use serde::{Deserialize, Serialize};

use super::{Error, syntax};
pub(crate) use setting::{Cost, Setting, Stage};

/// On the mix, a whole delay of more samples than this is a tap. An echo would store all 16 lanes, though the
/// mix plays only one.
const LONGEST_MIX_ECHO: f64 = 8192.0;

/// A checked program, for one sample rate.
#[derive(Serialize, Deserialize)]
pub(crate) struct Program {
    code: code::Code,
    pub stage: Stage,
    pub sample_rate: f64,
    /// Places in the text that may not mean what their author meant.
    pub warnings: Vec<Error>,
}

impl Program {
    pub fn compile(text: &str, setting: Setting) -> Result<Self, Error> {
        Self::compile_by(text, setting, &[true, false])
    }

    /// Compiles with each of `attempts` in turn, until one succeeds. Each says whether built-ins may use
    /// kernels. That can fail where the plain definition does not, as a kernel needs its operands' present
    /// samples.
    fn compile_by(text: &str, setting: Setting, attempts: &[bool]) -> Result<Self, Error> {
        let (formula, Setting { stage, sample_rate, .. }) = (syntax::parse(text)?, setting);
        let longest_echo = if stage == Stage::Mix { LONGEST_MIX_ECHO } else { f64::INFINITY };
        let attempt = |uses_kernels| {
            let terms = expand::expand(&formula, setting, &knobs::declared(&formula)?, uses_kernels)?;
            let graph = order::order(&terms, longest_echo)?;
            schedule::schedule(emit::emit(&graph, setting)?, Cost::limit(stage))
        };
        let outcome =
            attempts[1..].iter().fold(attempt(attempts[0]), |last, &next| last.or_else(|_| attempt(next)));
        let mut code = outcome.map_err(|error| error.locate(text))?;
        let warnings = formula.warnings.into_iter().chain(code.warnings.drain(..));
        Ok(Self {
            warnings: warnings.map(|warning| warning.locate(text)).collect(),
            code,
            stage,
            sample_rate,
        })
    }

    pub fn cost(&self) -> Cost {
        self.code.cost
    }

    pub fn is_stereo(&self) -> bool {
        self.code.is_stereo
    }

    /// The longest that an `adsr` can keep a released voice alive, in seconds.
    pub fn release_seconds(&self) -> f32 {
        self.code.release as f32
    }
}
