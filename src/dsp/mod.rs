//! Sample generators: streams whose past lives in a ring of fixed size.

pub(crate) mod curve;
pub(crate) mod effects;
mod generators;
pub(crate) mod simd;

pub use generators::*;
