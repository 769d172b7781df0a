//! A curve as points to drag, which is the formula `spline(…)`.

use egui::{Pos2, pos2};

use crate::core::spline::Spline;

/// What a spline may be taken over: its text, and the offset and scale from `x`.
const AXES: [(&str, f32, f32); 3] = [("x", 0.0, 1.0), ("127*x", 0.0, 127.0), ("1 + 63*x", 1.0, 63.0)];

/// The least distance across between neighbours, which rounding cannot close.
const CLOSEST: f32 = 0.008;
const MOST_TRACED: usize = 12;
/// How near a tracing comes to its curve, as a share of the curve's span.
const TOLERANCE: f32 = 0.012;

#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// In order of `x`.
    pub points: Vec<Pos2>,
    axis: usize,
    /// Whether the formula is `exp(spline(…))`.
    is_exponential: bool,
}

impl Drawing {
    /// The points of a formula that is one spline of plain numbers.
    pub fn read(formula: &str) -> Option<Self> {
        let text: String = formula.split_whitespace().collect();
        let inner = text.strip_prefix("exp(").and_then(|rest| rest.strip_suffix(')'));
        let mut arguments = inner.unwrap_or(&text).strip_prefix("spline(")?.strip_suffix(')')?.split(',');
        let over = arguments.next()?;
        let axis = AXES.iter().position(|(known, ..)| known.replace(' ', "") == over)?;
        let numbers: Vec<f32> = arguments.map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let ((_, offset, scale), (pairs, [])) = (AXES[axis], numbers.as_chunks()) else { return None };
        let point =
            |&[u, y]: &[f32; 2]| pos2((u - offset) / scale, if inner.is_some() { y.exp() } else { y });
        let points: Vec<_> = pairs.iter().map(point).collect();
        let is_sound = !points.is_empty()
            && points.is_sorted_by(|a, b| a.x < b.x)
            && points.iter().all(|point| point.is_finite());
        is_sound.then_some(Self { points, axis, is_exponential: inner.is_some() })
    }

    /// A few points whose spline follows `curve`.
    pub fn trace(curve: impl Fn(f32) -> f32) -> Self {
        let samples: Vec<_> = (0..=50).map(|step| step as f32 / 50.0).map(|x| pos2(x, curve(x))).collect();
        let span = egui::Rect::from_points(&samples).height();
        let mut points = vec![samples[0], samples[50]];
        while points.len() < MOST_TRACED {
            let Some(spline) =
                Spline::new(&points.iter().map(|point| (point.x.into(), point.y.into())).collect::<Vec<_>>())
            else {
                break;
            };
            let miss = |sample: &Pos2| (spline.at(sample.x.into()) as f32 - sample.y).abs();
            let worst = samples.iter().max_by(|a, b| miss(a).total_cmp(&miss(b)));
            let Some(&worst) = worst.filter(|worst| miss(worst) > TOLERANCE * span + 1e-6 * worst.y.abs())
            else {
                break;
            };
            points.insert(points.partition_point(|point| point.x < worst.x), worst);
        }
        Self { points, axis: 0, is_exponential: false }
    }

    pub fn formula(&self) -> String {
        let (over, offset, scale) = AXES[self.axis];
        let rounded =
            |value: f32, decimals: usize| format!("{value:.decimals$}").parse::<f32>().unwrap_or(value) + 0.0;
        let pair = |point: &Pos2| {
            let y = if self.is_exponential { point.y.max(1e-3).ln() } else { point.y };
            let across = rounded(offset + scale * point.x, if scale > 1.0 { 2 } else { 4 });
            format!("{across}, {}", rounded(y, 4))
        };
        let spline =
            format!("spline({over}, {})", self.points.iter().map(pair).collect::<Vec<_>>().join(", "));
        if self.is_exponential { format!("exp({spline})") } else { spline }
    }

    /// Adds a point, or takes the one that is as far across. Returns its index, unless there is no room.
    pub fn insert(&mut self, point: Pos2) -> Option<usize> {
        if let Some(index) = self.points.iter().position(|known| (known.x - point.x).abs() < CLOSEST) {
            self.points[index].y = point.y;
            return Some(index);
        }
        let index = self.points.partition_point(|known| known.x < point.x);
        (self.points.len() < Spline::MAX_POINTS).then(|| self.points.insert(index, point)).map(|()| index)
    }

    /// Moves a point as far as its neighbours let it.
    pub fn shift(&mut self, index: usize, to: Pos2) {
        let Some(&from) = self.points.get(index) else { return };
        let left = index.checked_sub(1).map_or(0.0, |before| self.points[before].x + CLOSEST);
        let right = self.points.get(index + 1).map_or(1.0, |after| after.x - CLOSEST);
        self.points[index] = pos2(to.x.clamp(left.min(from.x), right.max(from.x)), to.y);
    }

    pub fn remove(&mut self, index: usize) {
        if self.points.len() > 1 {
            self.points.remove(index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spline_keeps_its_form_and_nothing_else_is_taken_for_one() {
        for formula in [
            "spline(x, 0, 0, 0.5, -0.25, 1, 1)",
            "spline(127*x, 21, 0.1, 108, 0)",
            "exp(spline(1 + 63*x, 2, -1.5))",
        ] {
            assert_eq!(Drawing::read(formula).unwrap().formula(), formula);
        }
        for formula in [
            "x",
            "spline(x, 0, 1) + spline(x, 1, 2)",
            "spline(x, 1, 0, 0, 1)",
            "spline(x, 0)",
            "spline(x)",
            "spline(x, 0, inf)",
        ] {
            assert_eq!(Drawing::read(formula), None, "{formula}");
        }
    }

    #[test]
    fn a_tracing_follows_its_curve_with_few_points() {
        assert_eq!(Drawing::trace(|x| 2.0 - x).formula(), "spline(x, 0, 2, 1, 1)");
        let drawing = Drawing::trace(|x| (6.0 * x).sin());
        let baked = crate::lang::bake_curve(&drawing.formula()).unwrap();
        assert!(
            (0..=99).map(|step| step as f32 / 99.0).all(|x| (baked.at(x) - (6.0 * x).sin()).abs() < 0.03)
        );
    }
}
