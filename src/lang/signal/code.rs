//! A compiled program: instructions on registers that hold one value for each lane.

use serde::{Deserialize, Serialize};

use super::Cost;
use super::graph::{Binary, Kernel, Source, Unary};
use crate::core::spline::Spline;
use crate::lang::Error;

/// Samples that an instruction works on at once, at most.
pub(super) const BLOCK: usize = 32;

/// Spare rows before a register that [`Operation::Prepend`] may extend. Each allows one more sample of delay.
pub(super) const SPARE_ROWS: usize = 8;

/// A register, as the index of its first row.
pub(super) type Register = u32;

/// The register that holds each note's age in samples, at the start of a block.
pub(super) const AGE: Register = 0;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Code {
    /// For each row, a mask for a sample's index: `BLOCK - 1` if the register that starts there has a row for
    /// each sample, and else 0.
    pub spans: Vec<u8>,
    /// The sources that the runner supplies.
    pub sources: Vec<(Source, Register)>,
    pub constants: Vec<(Register, f64)>,
    /// The kernels' states as a note starts.
    pub starts: Vec<(Register, f64)>,
    /// Hoisted instructions that run when a note starts, or its key or velocity changes.
    pub each_note: Vec<Instruction>,
    /// Hoisted instructions that run after `each_note`, and when any other control changes.
    pub each_tick: Vec<Instruction>,
    /// The controls and hoisted results that the passes read.
    pub ramps: Vec<Ramp>,
    /// The pass for a sample on which a note starts. It also sets the head of each `head : tail`.
    pub first: Pass,
    /// The pass while any note may still be in a prefix.
    pub young: Pass,
    /// The pass without the prefixes, which have all ended when each note is `youth` samples old.
    pub mature: Pass,
    pub youth: usize,
    pub is_stereo: bool,
    /// The registers of each `adsr`.
    pub envelopes: Vec<EnvelopeRegisters>,
    /// The longest release of any `adsr`, in seconds.
    pub release: f64,
    /// What a repeated note can take over: the envelopes' levels and the oscillators' phases.
    pub carried: Vec<Register>,
    pub splines: Vec<Spline>,
    /// The length of each echo, in samples.
    pub echoes: Vec<usize>,
    /// The longest delay in each line, in samples.
    pub lines: Vec<usize>,
    /// How many taps read the lines.
    pub taps: usize,
    pub cost: Cost,
    pub warnings: Vec<Error>,
}

impl Code {
    /// A new register with one row.
    pub fn row(&mut self) -> Register {
        self.spans.push(0);
        self.spans.len() as Register - 1
    }

    /// A new register with a row for each sample of a block.
    pub fn rows(&mut self) -> Register {
        let first = self.spans.len();
        self.spans.resize(first + BLOCK, 0);
        self.spans[first] = BLOCK as u8 - 1;
        first as Register
    }

    /// A new register with a row for each sample of a block, after [`SPARE_ROWS`] on which others can start.
    pub fn rows_with_spares(&mut self) -> Register {
        self.spans.extend([BLOCK as u8 - 1; SPARE_ROWS]);
        self.rows()
    }
}

/// Where an `adsr` keeps its level, and its settings unless they change with every sample.
#[derive(Serialize, Deserialize)]
pub(super) struct EnvelopeRegisters {
    pub level: Register,
    pub attack: Option<Register>,
    pub sustain: Option<Register>,
}

/// The instructions that compute a block of samples.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Pass {
    /// Instructions that come first. Each runs through the whole block in turn.
    pub before: Vec<Instruction>,
    /// Feedback loops that are shorter than a block, and what lies between them. All these instructions run
    /// for one sample, then all for the next.
    pub each_sample: Vec<Instruction>,
    /// Instructions that come last. Each runs through the whole block in turn.
    pub after: Vec<Instruction>,
    pub outputs: [Register; 2],
    /// The most samples in a block. Delays are read for a whole block before they are written, so no block
    /// may be longer than the shortest echo.
    pub longest_block: usize,
    /// The registers that hold the delays of the taps in `before`. A block must also be shorter than these.
    pub tap_lengths: Vec<Register>,
}

/// A control or hoisted result, `target`, and the `value` that moves to it in a straight line over one tick.
/// `value` has a row for each sample only while it moves.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Ramp {
    pub target: Register,
    pub value: Register,
    pub step: Register,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Instruction {
    pub operation: Operation,
    pub out: Register,
    pub a: Register,
    pub b: Register,
    pub c: Register,
    /// Only kernels have the operands `d` and `e`.
    pub d: Register,
    pub e: Register,
    /// The first register of the instruction's state, or the number of its curve, spline, echo or line.
    pub own: u32,
}

impl Instruction {
    pub fn new(operation: Operation, out: Register, operands: &[Register], own: u32) -> Self {
        let [a, b, c, d, e] = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(AGE));
        Self { operation, out, a, b, c, d, e, own }
    }
}

/// What an instruction computes from its operands `a`, `b` and `c`. The commonest functions have variants of
/// their own, so that one jump reaches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[repr(u8)]
pub(super) enum Operation {
    Copy,
    Add,
    Subtract,
    Multiply,
    /// `a·b + c`, rounded twice so that every instruction set agrees.
    ProductPlus,
    /// `a·b − c`
    ProductMinus,
    /// `c − a·b`
    MinusProduct,
    /// `(a + b)·c`
    SumTimes,
    /// `min(max(a, b), c)`
    Clamp,
    /// `b` while the note's age is under `a`, then `c`.
    Switch,
    /// `b` where `a` is not 0, and `c` elsewhere.
    Select,
    Unary(Unary),
    Binary(Binary),
    Kernel(Kernel),
    /// `a`, one sample late.
    Shift,
    /// A `Shift` that copies no block: `out` starts on the spare row before `a`, so only that row is set.
    Prepend,
    /// One of the patch's curves, at `a`.
    Curve,
    /// One of [`Code::splines`], at `a`.
    Spline,
    Input,
    InputRight,
    Beat,
    Noise,
    Age,
    /// The oldest sample of an echo.
    ReadEcho,
    /// Replaces the oldest sample of an echo with `a`.
    WriteEcho,
    /// The sample `a` back in a line, read by tap number `b`.
    ReadLine,
    /// Adds `a` to a line.
    WriteLine,
}

impl Operation {
    pub fn of(function: Binary) -> Self {
        match function {
            Binary::Add => Self::Add,
            Binary::Subtract => Self::Subtract,
            Binary::Multiply => Self::Multiply,
            _ => Self::Binary(function),
        }
    }

    /// The operation's rough cost, in additions. A weight may fall but never rise, or a stored program could
    /// come to be refused.
    pub fn weight(self) -> usize {
        match self {
            Self::Binary(Binary::Power | Binary::Atan2) => 50,
            Self::Unary(Unary::Log | Unary::Asin | Unary::Atan) | Self::Curve | Self::Spline => 30,
            Self::ReadLine => 16,
            Self::Unary(Unary::Sin | Unary::Cos | Unary::Exp | Unary::Tanh) => 9,
            Self::Binary(Binary::Remainder) | Self::Kernel(Kernel::Turn) => 4,
            Self::Kernel(Kernel::Filter(_)) => 6,
            Self::Kernel(Kernel::Envelope) => 10,
            Self::Kernel(_) => 2,
            Self::Unary(Unary::Sqrt) | Self::Binary(Binary::Divide) | Self::WriteLine => 3,
            _ => 1,
        }
    }
}
