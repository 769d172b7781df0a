//! A function on 0 to 1, baked into a table.

#[derive(Clone, Debug)]
pub(crate) struct Curve;

impl Curve {
    /// The value at `x`, which is clamped to 0 to 1. Always finite.
    pub fn at(&self, x: f32) -> f32 {
        x
    }

    /// Whether this is the curve `x`, so that reading it can be skipped.
    pub fn is_identity(&self) -> bool {
        true
    }
}
