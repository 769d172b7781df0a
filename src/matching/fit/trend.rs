//! Smooth curves over the keys, through measurements that scatter.

/// The value at `key` of a line fitted to the `(key, value)` points within about `reach` keys of it.
///
/// Points far from the line count for little, and the slope is drawn towards `usual_slope`, which it
/// has when there is one point. `scatter` is how far a good point may lie from the line.
pub(super) fn trend(points: &[(f64, f64)], key: f64, reach: f64, usual_slope: f64, scatter: f64) -> f64 {
    let levelled: Vec<_> =
        points.iter().map(|&(at, value)| (at - key, value - usual_slope * (at - key))).collect();
    let (mut level, mut slope) = (0.0, 0.0);
    for round in 0..8 {
        let weights = levelled.iter().map(|&(away, value)| {
            let miss = if round == 0 { 0.0 } else { (value - level - slope * away) / scatter };
            (1.0 + (away / reach).powi(2)).powi(-3) / (1.0 + miss * miss)
        });
        let weights: Vec<_> = weights.collect();
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            let terms =
                levelled.iter().zip(&weights).map(|(&(away, value), weight)| weight * term(away, value));
            terms.sum::<f64>() / weights.iter().sum::<f64>()
        };
        let (centre, height) = (mean(&|away, _| away), mean(&|_, value| value));
        slope =
            mean(&|away, value| (away - centre) * value) / (mean(&|away, _| (away - centre).powi(2)) + 2.0);
        level = height - slope * centre;
    }
    level
}

#[cfg(test)]
mod tests {
    use super::trend;

    #[test]
    fn a_trend_follows_a_line_past_a_wild_point_and_has_the_usual_slope_through_one() {
        let mut points: Vec<_> =
            (0..9).map(|step| (40.0 + 4.0 * f64::from(step), 0.2 * f64::from(step))).collect();
        points[4].1 = 9.0;
        assert!((trend(&points, 58.0, 12.0, 0.0, 0.2) - 0.9).abs() < 0.03);
        assert!((trend(&[(60.0, 1.0)], 72.0, 12.0, -0.25, 0.2) + 2.0).abs() < 1e-9);
    }
}
