//! A transfer curve as straight segments, with its antiderivative, read across lanes.

use crate::dsp::rough::ROUNDER;
use crate::dsp::simd::{LANES, Lanes, TILE, Vector};

/// A family of curves, for a parameter from 0 to 1. Each stays level past its ends, and is shifted
/// so that silence gives silence.
pub(super) struct Table {
    /// A row for each step of the parameter and each segment. It holds the antiderivative and the value at
    /// the segment's start and the rise along it, then how much each of the three changes by the next step.
    rows: Box<[[f32; TILE]]>,
    steps: f32,
    /// The number of segments on each side of zero. `density` is their number in each unit of input.
    half: f32,
    density: f32,
}

impl Table {
    /// Samples the curves `family(parameter)` out to `±reach`, in `half` segments each way. If `steps` is 0,
    /// the parameter is always 0.
    pub fn new<C: Fn(f64) -> f64>(reach: f64, half: usize, steps: usize, family: impl Fn(f64) -> C) -> Self {
        let curves: Vec<_> = (0..=steps)
            .map(|step| family(step as f64 / steps.max(1) as f64))
            .map(|curve| segments(half, |x| curve(reach * x)))
            .collect();
        let neighbours =
            (0..steps.max(1)).flat_map(|step| curves[step].iter().zip(&curves[steps.min(step + 1)]));
        let rows = neighbours
            .map(|(&[a, b, c], &[d, e, f])| [a, b, c, d - a, e - b, f - c, 0.0, 0.0].map(|x| x as f32));
        Self {
            rows: rows.collect(),
            steps: steps.max(1) as f32,
            half: half as f32,
            density: (half as f64 / reach) as f32,
        }
    }

    /// The mean of the curve from `a` to `b`.
    #[inline(always)]
    pub fn mean<V: Vector>(&self, simd: V::Simd, parameter: V, [a, b]: [V; 2]) -> V {
        let step = (parameter * self.steps).floor().clamp(0.0, self.steps - 1.0);
        let (first_row, blend) = (step * (2.0 * self.half) + self.half, parameter * self.steps - step);
        let (a, b) = (a * self.density, b * self.density);
        let (from, first) = self.at(simd, first_row, blend, a);
        let (to, last) = self.at(simd, first_row, blend, b);
        // Over less than a segment the difference of areas would lose precision, and the curve is as good as straight.
        V::select((b - a).abs().less(a.with(1.0)), (first + last) * 0.5, (to - from) / (b - a))
    }

    /// The antiderivative and the value, at a `place` that is counted in segments from zero.
    #[inline(always)]
    fn at<V: Vector>(&self, simd: V::Simd, first_row: V, blend: V, place: V) -> (V, V) {
        let (segment, mut indices) = (place.floor().clamp(-self.half, self.half - 1.0), Lanes::ZERO);
        (first_row + segment + ROUNDER).store(&mut indices, 0);
        let row = V::from_rows(
            simd,
            #[inline(always)]
            |lane| {
                self.rows
                    .get(usize::from(indices[lane % LANES].to_bits() as u16))
                    .copied()
                    .unwrap_or_default()
            },
        );
        let (area, start) = (row[3].mul_add(blend, row[0]), row[4].mul_add(blend, row[1]));
        let (along, rise) = (place - segment, row[5].mul_add(blend, row[2]));
        let within = along.clamp(0.0, 1.0);
        let value = rise.mul_add(within, start);
        (area + (start + value) * within * 0.5 + value * (along - within), value)
    }
}

/// The antiderivative, value and rise of each segment of a curve on −1 to 1.
fn segments(half: usize, curve: impl Fn(f64) -> f64) -> Vec<[f64; 3]> {
    let rest = curve(0.0);
    let values: Vec<f64> =
        (0..=2 * half).map(|index| curve(index as f64 / half as f64 - 1.0) - rest).collect();
    let areas = || values.windows(2).map(|ends| 0.5 * (ends[0] + ends[1]));
    // The antiderivative is zero in the middle, where quiet signals need its precision.
    let mut area = -areas().take(half).sum::<f64>();
    let segments = values.windows(2).zip(areas()).map(|(ends, within)| {
        area += within;
        [area - within, ends[0], ends[1] - ends[0]]
    });
    segments.collect()
}
