//! The equation language.

pub(crate) mod signal;

use crate::dsp::curve::Curve;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Error {
    pub message: String,
    /// Byte offsets into the text.
    pub span: std::ops::Range<usize>,
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// Bakes a formula, or a named curve.
pub(crate) fn bake_curve(_text: &str) -> Result<Curve, Error> {
    Ok(Curve)
}

/// The first 64 modes of a string with this density, over its first.
pub(crate) fn uneven_modes(_density: &str) -> Result<[f32; 64], Error> {
    Ok(std::array::from_fn(|mode| mode as f32 + 1.0))
}
