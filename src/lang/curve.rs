//! A formula read as a curve: values and slopes from its towers, baked into a table.

use std::rc::Rc;

use super::Error;
use super::evaluate::Evaluator;
use super::series::CURVE_LIMITS;
use crate::core::budget;
use crate::core::{self, Arithmetic, Derivatives, Real, Scalar};
use crate::dsp::curve::Curve;

/// Curves are read at the steps of a key, a velocity or a controller, and at those of a partial.
const GRIDS: [i64; 2] = [127, 63];

/// Bakes a formula in `x`, which may be just the name of a curve.
pub(crate) fn bake_curve(text: &str) -> Result<Curve, Error> {
    budget::within(CURVE_LIMITS, || Evaluator::with(text, |evaluator| bake(evaluator, text)))
        .map_err(|error| error.locate(text))
}

pub(super) fn bake(evaluator: &Rc<Evaluator>, text: &str) -> Result<Curve, Error> {
    let mut failure = None;
    let baked = Curve::from_fn(|x| {
        sample(evaluator, x).unwrap_or_else(|error| {
            let explained = evaluator.explain(error);
            let may_have_limit = matches!(error, core::Error::ZeroDivisor | core::Error::Undefined);
            let limit = if x == 0.0 && may_have_limit { limit_at_zero(evaluator) } else { None };
            if limit.is_none() {
                failure = Some((x, error, explained));
            }
            (limit.unwrap_or(f64::NAN), f64::NAN)
        })
    });
    match failure {
        None => baked.map(|curve| pinned(evaluator, curve)).map_err(|fault| Error::new(0..text.len(), fault)),
        Some((_, error, explained)) if error.is_limit() || evaluator.is_too_shallow() => Err(explained),
        Some((x, _, explained)) => Err(earliest(evaluator, x, explained)),
    }
}

/// A formula that steps from key to key has its jumps on the very points that are read, where a table
/// could fall on either side. So it is worked out there in exact arithmetic.
fn pinned(evaluator: &Rc<Evaluator>, mut curve: Curve) -> Curve {
    let points = GRIDS
        .into_iter()
        .filter(|_| evaluator.may_jump())
        .flat_map(|steps| (1..steps).map(move |step| (step, steps)));
    budget::within(CURVE_LIMITS, || {
        for (step, steps) in points {
            let x = Real::integer(step).over(&Real::integer(steps));
            // Where the formula has no value, the table's stands.
            if let Ok(value) = x.and_then(|x| evaluator.read::<Derivatives, _>(&x, |tower| tower.term(0))) {
                curve.pin(step as f32 / steps as f32, value.to_f64());
            }
        }
    });
    curve
}

/// The value, and the slope or NaN.
fn sample(evaluator: &Rc<Evaluator>, x: f64) -> core::Result<(f64, f64)> {
    if x != 0.0
        && let Some(tangent) = evaluator.tangent(x)
    {
        return Ok(tangent);
    }
    // Exact arithmetic at the origin finds 0/0 for certain.
    let at = if x == 0.0 { Real::integer(0) } else { Real::float(x) };
    evaluator.read::<Derivatives, _>(&at, |tower| {
        let value = tower.term(0)?.to_f64();
        match tower.term(1) {
            Ok(slope) => Ok((value, slope.to_f64())),
            Err(error) if error.is_limit() || error == core::Error::Circular => Err(error),
            Err(_) => Ok((value, f64::NAN)),
        }
    })
}

/// The value that a formula such as `exp(-1/x)` or `max(0, 1 + log(x))` plainly tends to.
fn limit_at_zero(evaluator: &Rc<Evaluator>) -> Option<f64> {
    let near = |x| Some(sample(evaluator, x).ok()?.0);
    let limit = near(1e-100)?;
    // The furthest point is there because rounding alone can flatten the others.
    let approaches = |&(x, gap): &(f64, f64)| near(x).is_some_and(|value| (value - limit).abs() <= gap);
    [(1e-30, 1e-9), (1e-12, 1e-4), (1e-5, 0.1)].iter().all(approaches).then_some(limit)
}

/// Narrows a fault at `x` down to where it begins, and names that place.
fn earliest(evaluator: &Rc<Evaluator>, mut x: f64, mut error: Error) -> Error {
    let mut sound = 0.0;
    while x - sound > 1e-7 {
        let middle = 0.5 * (sound + x);
        match sample(evaluator, middle) {
            Ok(_) => sound = middle,
            Err(earlier) if earlier.is_limit() => break,
            Err(earlier) => (x, error) = (middle, evaluator.explain(earlier)),
        }
    }
    error.message += &format!(", at x = {}", (x * 1e6).round() / 1e6);
    error
}
