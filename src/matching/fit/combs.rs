//! Finding the pluck and pickup points. Each misses different partials, so their distances have many
//! valleys, and the optimiser would stay in the nearest.

use rayon::prelude::*;

use super::trials::Trials;
use super::voicing::{Target, Voicing};
use crate::Error;
use crate::engine::Param;

/// The places that are tried on each note.
pub(super) const PLACES: usize = 20;

/// The decibels that a curve must gain, on average, to step its whole range between two points.
const STEP_COST: f64 = 0.6;

/// Moves the curve of `param`, if it is being fitted, to the best valley.
pub(super) fn search(voicing: &mut Voicing, trials: &Trials, param: Param) -> Result<(), Error> {
    let Some((variable, range)) = voicing.each().find(|(variable, _)| variable.target == Target::Knob(param))
    else {
        return Ok(());
    };
    // Near the end of the string a small move matters more.
    let (low, high) = variable.bounds;
    let travel = |place: f64| low + (high - low) * (place / (PLACES - 1) as f64).powf(1.5);
    let (patch, voicing_now) = (voicing.texts(), &*voicing);
    let distances = trials.notes.par_iter().map(|note| {
        let distance = |place: usize| {
            let mut knobs = voicing_now.knobs(note.request.key);
            knobs[param] = param.info().value_at(travel(place as f64) as f32);
            Ok(f64::from(
                note.weight * note.recorded.distance(&trials.play(note, &patch, knobs, None)?.cells),
            ))
        };
        (0..PLACES).into_par_iter().map(distance).collect::<Result<Vec<_>, Error>>()
    });
    let distances = distances.collect::<Result<Vec<_>, Error>>()?;
    let cost = |values: &[f64]| {
        let spline = variable.spline(values);
        let notes = trials.notes.iter().zip(&distances).map(|(note, distances)| {
            let share = ((spline.at(note.request.key.into()) - low) / (high - low)).clamp(0.0, 1.0);
            let place = share.powf(1.0 / 1.5) * (PLACES - 1) as f64;
            let below = (place as usize).min(PLACES - 2);
            distances[below] + (distances[below + 1] - distances[below]) * (place - below as f64)
        });
        let steps = values.windows(2).map(|pair| ((pair[1] - pair[0]) / (high - low)).powi(2));
        // A point and its mirror image sound alike, and the nearer end is the usual one.
        notes.sum::<f64>() + STEP_COST * steps.sum::<f64>() + 0.05 * values[0]
    };
    let descend = |mut values: Vec<f64>| {
        for point in (0..values.len()).cycle().take(3 * values.len()) {
            let moved =
                |place: usize| [&values[..point], &[travel(place as f64)], &values[point + 1..]].concat();
            let best =
                (0..PLACES).map(moved).chain([values.clone()]).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            values = best.unwrap_or(values);
        }
        values
    };
    let level = (0..PLACES).map(|place| vec![travel(place as f64); range.len()]);
    let starts = level.chain([voicing.values[range.clone()].to_vec()]);
    if let Some(best) = starts.map(descend).min_by(|a, b| cost(a).total_cmp(&cost(b))) {
        voicing.values[range].copy_from_slice(&best);
    }
    Ok(())
}
