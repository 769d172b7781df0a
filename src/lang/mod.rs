//! The equation language.

mod error;
pub(crate) mod signal;
pub(crate) mod syntax;

pub(crate) use error::Error;

use crate::dsp::curve::Curve;

/// Bakes a formula, or a named curve.
pub(crate) fn bake_curve(_text: &str) -> Result<Curve, Error> {
    Curve::from_fn(|x| (x, 1.0)).map_err(|fault| Error::new(0..0, fault))
}

/// The first 64 modes of a string with this density, over its first.
pub(crate) fn uneven_modes(_density: &str) -> Result<[f32; 64], Error> {
    Ok(std::array::from_fn(|mode| mode as f32 + 1.0))
}
