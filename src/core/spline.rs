//! A smooth curve through points, which never overshoots them (Fritsch and Carlson's monotone cubic).

use serde::{Deserialize, Serialize};

/// Cubic pieces between the points, and constant beyond the first and the last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spline {
    xs: Vec<f64>,
    /// The cubic that starts at each point, in the distance from it. The last is a constant.
    cubics: Vec<[f64; 4]>,
}

impl Spline {
    /// The most points that a formula or a program may give.
    pub const MAX_POINTS: usize = 64;

    /// `None` unless there is a point, x rises, and all is finite.
    pub fn new(points: &[(f64, f64)]) -> Option<Self> {
        let &(last_x, last_y) = points.last()?;
        let widths: Vec<_> = points.windows(2).map(|ends| ends[1].0 - ends[0].0).collect();
        let secants: Vec<_> =
            points.windows(2).zip(&widths).map(|(ends, width)| (ends[1].1 - ends[0].1) / width).collect();
        let slope = |point: usize| {
            let (before, after) = (point.saturating_sub(1), point.min(secants.len() - 1));
            if secants[before] * secants[after] <= 0.0 {
                return 0.0;
            }
            // A harmonic mean is under three times the lesser secant, which keeps a piece monotone.
            let (early, late) = (widths[before] + 2.0 * widths[after], 2.0 * widths[before] + widths[after]);
            (early + late) / (early / secants[before] + late / secants[after])
        };
        let cubic = |piece: usize| {
            let (start, end, chord, width) = (slope(piece), slope(piece + 1), secants[piece], widths[piece]);
            let (bend, twist) = (3.0 * chord - 2.0 * start - end, start + end - 2.0 * chord);
            [points[piece].1, start, bend / width, twist / (width * width)]
        };
        let cubics: Vec<_> = (0..secants.len()).map(cubic).chain([[last_y, 0.0, 0.0, 0.0]]).collect();
        let is_finite = cubics.as_flattened().iter().chain(&widths).all(|number| number.is_finite());
        (is_finite && last_x.is_finite() && widths.iter().all(|&width| width > 0.0))
            .then(|| Self { xs: points.iter().map(|point| point.0).collect(), cubics })
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> [f64; 2] {
        let values = self.cubics.iter().map(|cubic| cubic[0]);
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    }

    pub fn at(&self, u: f64) -> f64 {
        self.near(u)[0]
    }

    /// The cubic that holds at `u`, in the distance from `u`. On a point that is the piece which
    /// starts there, or on the last point the one which ends there.
    pub fn near(&self, u: f64) -> [f64; 4] {
        let last = self.xs.len() - 1;
        if last == 0 || u < self.xs[0] || u > self.xs[last] {
            return [self.cubics[if u < self.xs[0] { 0 } else { last }][0], 0.0, 0.0, 0.0];
        }
        let piece = self.xs[1..last].partition_point(|&x| x <= u);
        let ([a, b, c, d], t) = (self.cubics[piece], u - self.xs[piece]);
        let value = if u == self.xs[last] { self.cubics[last][0] } else { a + t * (b + t * (c + t * d)) };
        [value, b + t * (2.0 * c + t * 3.0 * d), c + t * 3.0 * d, d]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inner_pieces_are_those_of_scipys_pchip() {
        let spline = Spline::new(&[(0.0, 0.0), (1.0, 2.0), (3.0, 3.0), (3.5, 7.0), (6.0, 1.0)]).unwrap();
        for (u, wanted) in [(1.5, 2.29017857142857), (2.9, 2.89367857142857), (3.2, 4.49028571428572)] {
            assert!((spline.at(u) - wanted).abs() < 1e-12, "{u}");
        }
        assert_eq!([-1.0, 0.0, 6.0, 9.0].map(|u| spline.at(u)), [0.0, 0.0, 1.0, 1.0]);
        assert!((spline.near(0.0)[1] - 2.0).abs() + (spline.near(6.0)[1] + 2.4).abs() < 1e-12);
    }

    #[test]
    fn points_must_exist_rise_and_be_finite() {
        assert_eq!(Spline::new(&[(2.0, 5.0)]).unwrap().near(2.0), [5.0, 0.0, 0.0, 0.0]);
        let faulty: [&[_]; 4] = [&[], &[(0.0, 1.0); 2], &[(1.0, 0.0), (0.0, 1.0)], &[(0.0, f64::NAN)]];
        assert!(faulty.iter().all(|points| Spline::new(points).is_none()));
    }
}
