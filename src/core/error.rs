//! Why a term has no value.

use std::fmt;

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A definition needs the very term that it is asked for, as in `w = w + 1`.
    Circular,
    /// The argument of a `fix` was read before `fix` returned, or after its result was dropped.
    Unbound,
    /// A divisor is zero, or starts with more zeros than its dividend.
    ZeroDivisor,
    /// A function has no real value at this argument, as with `log 0`.
    Undefined,
    /// A function has a value here but no derivative, as with `√x` at 0.
    NotSmooth,
    /// The value is not a [`Rational`](super::Rational), as with `exp 1`.
    Inexact,
    /// The inner series of a composition does not start with 0.
    Compose,
    /// A series to revert does not start with 0 and then a term other than 0.
    Revert,
    /// A term depends on too long a chain of others, probably an endless one.
    TooDeep,
    /// A number is too large to hold.
    TooLarge,
    /// A formula has used up the memory that it is allowed. Rust code has no such limit.
    TooMuchMemory,
    /// A formula has used up the work that it is allowed. Rust code has no such limit.
    TooMuchWork,
}

impl Error {
    /// Whether this is about resources, and so says nothing about the maths.
    pub(crate) fn is_limit(self) -> bool {
        matches!(self, Self::TooDeep | Self::TooLarge | Self::TooMuchMemory | Self::TooMuchWork)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Circular => "a definition needs its own next term",
            Self::Unbound => "a stream was read outside the life of the fixed point that defines it",
            Self::ZeroDivisor => "division by zero",
            Self::Undefined => "a function has no real value",
            Self::NotSmooth => "a function has no derivative",
            Self::Inexact => "the result is not a rational number",
            Self::Compose => "the inner series of a composition must start with 0",
            Self::Revert => "a series to revert must start with 0 and then a term that is not 0",
            Self::TooDeep => "a term depends on too long a chain of others",
            Self::TooLarge => "a number outgrows the limit on size",
            Self::TooMuchMemory => "the computation outgrows the limit on memory",
            Self::TooMuchWork => "the computation outruns the limit on work",
        })
    }
}

impl std::error::Error for Error {}
