//! A compiled program: instructions on registers that hold one value for each lane.

use super::Cost;
use super::graph::{Binary, Source, Unary};

pub(super) type Register = u32;

/// The first registers hold the sources.
pub(super) const fn register_of(source: Source) -> Register {
    source as Register
}

#[derive(Default)]
pub(super) struct Code {
    pub registers: usize,
    /// The sources that the program reads.
    pub sources: Vec<Source>,
    pub constants: Vec<(Register, f64)>,
    /// Run when a note's key or velocity changes.
    pub each_note: Vec<Instruction>,
    /// Run after that, and when any other control changes.
    pub each_tick: Vec<Instruction>,
    /// The results of those two lists that the samples read.
    pub ramps: Vec<Ramp>,
    /// Computes a sample on which a note starts. It also sets the head of each `head : tail`.
    pub first_sample: Vec<Instruction>,
    pub each_sample: Vec<Instruction>,
    pub output: Register,
    /// The length of each ring that is read at its end.
    pub echoes: Vec<usize>,
    /// The longest delay in each ring that is read anywhere.
    pub lines: Vec<usize>,
    pub taps: usize,
    pub cost: Cost,
}

/// A slow value, and the line that carries the samples to it over one tick.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub target: Register,
    pub value: Register,
    pub step: Register,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub operation: Operation,
    pub out: Register,
    pub a: Register,
    pub b: Register,
    pub c: Register,
}

impl Instruction {
    pub fn new(operation: Operation, out: Register, operands: &[Register]) -> Self {
        let [a, b, c] = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(0));
        Self { operation, out, a, b, c }
    }
}

/// The commonest functions have variants of their own, so that one jump reaches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// `b` while the note's age is under `a`, then `c`.
    Switch,
    Unary(Unary),
    Binary(Binary),
    /// Curve number `b`, at `a`.
    Curve,
    Input,
    Noise,
    /// The oldest sample of echo number `b`.
    ReadEcho,
    /// Puts `a` in its place.
    WriteEcho,
    /// The sample `a` back in line number `b`, read by tap number `c`.
    ReadLine,
    /// Adds `a` to that line.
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
            Self::Unary(Unary::Log | Unary::Asin | Unary::Atan) | Self::Curve => 30,
            Self::ReadLine => 16,
            Self::Unary(Unary::Sin | Unary::Cos | Unary::Exp | Unary::Tanh) => 9,
            Self::Unary(Unary::Sqrt) | Self::Binary(Binary::Divide) | Self::WriteLine => 3,
            _ => 1,
        }
    }
}
