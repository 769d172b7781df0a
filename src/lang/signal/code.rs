//! A compiled program: instructions on registers that hold one value for each lane.

use serde::{Deserialize, Serialize};

use super::Cost;
use super::graph::{Binary, Kernel, Source, Unary};
use crate::core::spline::Spline;
use crate::lang::Error;

/// Samples that an instruction works on at once, at most.
pub(super) const BLOCK: usize = 32;

/// The place of a register's first row.
pub(super) type Register = u32;

/// The register that holds each note's age in samples, at the start of a block.
pub(super) const AGE: Register = 0;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Code {
    /// For each row, `BLOCK - 1` if a register starts there that has a row for each sample, and else 0.
    pub spans: Vec<u8>,
    /// The sources that the runner supplies.
    pub sources: Vec<(Source, Register)>,
    pub constants: Vec<(Register, f64)>,
    /// The kernels' states as a note starts.
    pub starts: Vec<(Register, f64)>,
    /// Run when a note's key or velocity changes.
    pub each_note: Vec<Instruction>,
    /// Run after that, and when any other control changes.
    pub each_tick: Vec<Instruction>,
    /// The results of those two lists that the samples read.
    pub ramps: Vec<Ramp>,
    /// Computes a sample on which a note starts. It also sets the head of each `head : tail`.
    pub first: Pass,
    pub young: Pass,
    /// Leaves out the prefixes, which have all ended when each note is `youth` samples old.
    pub mature: Pass,
    pub youth: usize,
    pub is_stereo: bool,
    /// The envelopes, and the longest of their releases in seconds.
    pub envelopes: Vec<EnvelopeRegisters>,
    pub release: f64,
    /// What a repeated note can take over: the envelopes' levels and the oscillators' phases.
    pub carried: Vec<Register>,
    pub splines: Vec<Spline>,
    /// The length of each ring that is read at its end.
    pub echoes: Vec<usize>,
    /// The longest delay in each ring that is read anywhere.
    pub lines: Vec<usize>,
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
}

/// Where an `adsr` keeps its level, and its settings unless they change with every sample.
#[derive(Serialize, Deserialize)]
pub(super) struct EnvelopeRegisters {
    pub level: Register,
    pub attack: Option<Register>,
    pub sustain: Option<Register>,
}

/// What computes a block of samples.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Pass {
    /// Each of these runs through the whole block in turn.
    pub before: Vec<Instruction>,
    /// The loops that are shorter than a block, and what lies between them: all for one sample, then
    /// all for the next.
    pub each_sample: Vec<Instruction>,
    pub after: Vec<Instruction>,
    pub outputs: [Register; 2],
    /// A block is read from its rings before it is written, so it must be shorter than these delays:
    /// the shortest echo, and the registers that bound the taps.
    pub longest_block: usize,
    pub tap_lengths: Vec<Register>,
}

/// A slow value, and the line that carries the samples to it over one tick. `value` has a row for
/// each sample only while it moves.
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
    /// Only kernels have these.
    pub d: Register,
    pub e: Register,
    /// The first register of its state, or the number of its curve, spline or ring.
    pub own: u32,
}

impl Instruction {
    pub fn new(operation: Operation, out: Register, operands: &[Register], own: u32) -> Self {
        let [a, b, c, d, e] = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(AGE));
        Self { operation, out, a, b, c, d, e, own }
    }
}

/// The commonest functions have variants of their own, so that one jump reaches them.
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
    /// A curve or a spline, at `a`.
    Curve,
    Spline,
    Input,
    InputRight,
    Beat,
    Noise,
    Age,
    /// The oldest sample of an echo.
    ReadEcho,
    /// Puts `a` in its place.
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

    /// Its time, roughly, in additions. These may fall but never rise, or a stored program could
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
