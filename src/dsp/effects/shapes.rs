//! The waveshaper's transfer curves, and their means between two inputs.

use std::f32::consts::{FRAC_1_PI, PI};
use std::sync::LazyLock;

use super::table::Table;
use crate::core::qft::Field;
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Vector, math};

/// Inputs closer than this count as one point.
const CLOSEST: f32 = 1e-6;

/// The number of segments on each side of zero, in the user's table and in the field's.
const USER_SEGMENTS: usize = 256;
const FIELD_SEGMENTS: usize = 128;
/// The field shape is baked at `FIELD_STEPS` steps of the coupling, for inputs within `±FIELD_REACH`.
const FIELD_STEPS: usize = 16;
const FIELD_REACH: f64 = 4.0;
/// The source `J` that the largest input becomes.
const STRONGEST_SOURCE: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transfer {
    /// `x/√(1 + x²)`.
    Soft,
    /// `x`, clamped to ±1.
    Hard,
    /// `sin x`.
    Fold,
    /// `φ(J)/φ(12)` with `J = 12·tanh x`: the field of the φ³ theory, at negative γ².
    Field,
    /// The patch's own curve.
    Curve,
}

/// The transfer curves that have no antiderivative in closed form.
pub(crate) struct Shapes {
    user: Table,
    field: &'static Table,
}

impl Shapes {
    pub fn new(user: &Curve) -> Self {
        static FIELD: LazyLock<Table> =
            LazyLock::new(|| Table::new(FIELD_REACH, FIELD_SEGMENTS, FIELD_STEPS, field));
        let user = Table::new(1.0, USER_SEGMENTS, 0, |_| |x| user.at((0.5 + 0.5 * x) as f32).into());
        Self { user, field: &FIELD }
    }

    /// The mean of a curve from `a` to `b`.
    #[inline(always)]
    pub(super) fn mean<V: Vector>(
        &self,
        simd: V::Simd,
        transfer: Transfer,
        coupling: V,
        [a, b]: [V; 2],
    ) -> V {
        let (one, middle) = (a.with(1.0), (a + b) * 0.5);
        // Each quotient is rearranged so that nothing cancels as `a` nears `b`.
        match transfer {
            Transfer::Soft => (a + b) / (a.mul_add(a, one).sqrt() + b.mul_add(b, one).sqrt()),
            Transfer::Hard => {
                let (from, to) = (a.clamp(-1.0, 1.0), b.clamp(-1.0, 1.0));
                let area = (to - from) * (to + from) * 0.5 + (to * (b - to) - from * (a - from));
                V::select((b - a).abs().less(a.with(CLOSEST)), middle.clamp(-1.0, 1.0), area / (b - a))
            }
            Transfer::Fold => {
                let half = (b - middle).abs().max(a.with(CLOSEST));
                sine(middle) * sine(half) / half
            }
            Transfer::Field | Transfer::Curve => {
                let table = if transfer == Transfer::Field { self.field } else { &self.user };
                table.mean(simd, coupling, [a, b])
            }
        }
    }
}

/// `sin x`, for any `x`.
#[inline(always)]
fn sine<V: Vector>(x: V) -> V {
    let half_turns = (x * FRAC_1_PI + 0.5).floor();
    let parity = half_turns - (half_turns * 0.5).floor() * 2.0;
    math::sin((x - half_turns * PI).clamp(-0.5 * PI, 0.5 * PI)) * (parity * -2.0 + 1.0)
}

/// The curve of [`Transfer::Field`] for one value of the coupling.
fn field(coupling: f64) -> impl Fn(f64) -> f64 {
    let field = Field::new(coupling);
    let largest = field.at(STRONGEST_SOURCE).0;
    move |x| field.at(STRONGEST_SOURCE * x.tanh()).0 / largest
}
