//! Sample generators: streams whose past lives in a ring of fixed size.

pub(crate) mod amp;
mod band_pass;
pub(crate) mod curve;
pub(crate) mod effects;
pub(crate) mod exciter;
mod generators;
pub(crate) mod knock;
pub(crate) mod partials;
pub(crate) mod pitch;
pub(crate) mod portable;
pub(crate) mod ramp;
pub(crate) mod residue;
pub(crate) mod rough;
pub(crate) mod simd;
pub(crate) mod squeak;
pub(crate) mod string;
pub(crate) mod wash;
pub(crate) mod wind;

pub use generators::*;

/// Whatever depends on the sample rate is designed at this rate, and made to match at the others.
pub(crate) const REFERENCE_RATE: f32 = 48_000.0;

/// Nepers in 60 dB: a decay rate times its T60.
pub(crate) const SIXTY_DB: f32 = 3.0 * std::f32::consts::LN_10;
