//! Refining a voicing by Levenberg and Marquardt's method, on the engine's own output.
//!
//! The cost is the likeness, with its absolute values rounded near zero, plus the unlikeliness of the
//! values.

use std::cell::Cell;
use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::OnceLock;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::storage::Owned;
use nalgebra::{DMatrix, DVector, Dyn};
use rayon::prelude::*;

use super::slopes::Slopes;
use super::trials::{Note, Trial, Trials};
use super::voicing::{Target, Voicing};
use crate::Error;
use crate::engine::{Param, Patch};
use crate::matching::likeness::{self, ROW};

/// Errors well under this many decibels count by their squares.
const ROUNDING: f32 = 1.5;

/// A note's distance in dB that weighs as much as a value one spread from its expectation, twice.
const EVIDENCE: f64 = 0.1;

/// A slope is measured over this many units.
const STEP: f64 = 0.35;

/// How firmly a value is held within its bounds.
const FENCE: f64 = 0.3;

/// Improves `voicing` in at most so many rounds of trials. `ratios` are those of its partials, if it has any.
pub(super) fn refine(
    voicing: &mut Voicing,
    trials: &Trials,
    ratios: &[f64],
    rounds: usize,
) -> Result<(), Error> {
    let units =
        voicing.variables.iter().flat_map(|variable| variable.places.iter().map(|_| variable.unit)).collect();
    let (rounds, failure) = (Cell::new(rounds), OnceLock::new());
    let mut problem = Problem {
        start: voicing.values.clone(),
        voicing,
        units,
        trials,
        ratios,
        played: None,
        rounds,
        failure,
    };
    problem.play();
    // With a start at zero, the step bound is the first step's length in units.
    let solver =
        LevenbergMarquardt::new().with_scale_diag(false).with_stepbound(4.0).with_ftol(2e-5).with_xtol(1e-4);
    let (problem, _) = solver.with_patience(1).minimize(problem);
    problem.failure.into_inner().map_or(Ok(()), Err)
}

/// The notes that a round plays for each recording.
pub(super) fn trials_in_round(voicing: &Voicing) -> usize {
    1 + probes(voicing).len()
}

/// The knobs whose slopes are needed, and the steps to measure them over.
fn probes(voicing: &Voicing) -> Vec<(Param, f32)> {
    let mut probes: Vec<(Param, f32)> = Vec::new();
    for variable in &voicing.variables {
        let probe = match variable.target {
            Target::Knob(param) => (param, (STEP * variable.unit) as f32),
            Target::BoardRing => (Param::BOARD_DECAY, 0.02),
            Target::NoiseLevel => (Param::NOISE_LEVEL, 0.07),
            Target::NoiseRing => (Param::NOISE_DECAY, 0.01),
            Target::NoiseRise => (Param::NOISE_RISE, 0.01),
            Target::NoiseClick => (Param::NOISE_CLICK, 0.02),
            Target::PartialLevel => (Param::PARTIALS_LEVEL, 0.1),
            Target::PartialRing => (Param::PARTIALS_DECAY, 0.01),
            Target::BoardLevel | Target::KnockLevel => continue,
        };
        if probes.iter().all(|known| known.0 != probe.0) {
            probes.push(probe);
        }
    }
    probes
}

/// The optimiser's parameters are the values' departures from `start`, in `units`.
struct Problem<'a> {
    voicing: &'a mut Voicing,
    start: Vec<f64>,
    units: Vec<f64>,
    trials: &'a Trials<'a>,
    ratios: &'a [f64],
    played: Option<(Patch, Vec<Trial>)>,
    rounds: Cell<usize>,
    failure: OnceLock<Error>,
}

/// A cell's residual, whose square is twice its cost, and that residual's slope.
fn residual(note: &Note, error: f32) -> (f32, f32) {
    let length = error.hypot(ROUNDING);
    let scale = (2.0 * note.weight / note.recorded.filled / (length + ROUNDING)).sqrt();
    (scale * error, scale * (length + ROUNDING) / (2.0 * length))
}

/// A residual of the values alone, with its slope along each value that it depends on.
type Prior = (f64, Vec<(usize, f64)>);

impl Problem<'_> {
    fn keep<T>(&self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.failure.set(error)).ok()
    }

    fn play(&mut self) {
        let (patch, voicing) = (self.voicing.texts(), &*self.voicing);
        self.played =
            self.keep(self.trials.play_all(&patch, |key| voicing.knobs(key))).map(|trials| (patch, trials));
    }

    fn priors(&self) -> Vec<Prior> {
        let notes = self.trials.notes.iter().map(|note| note.weight).fold(0.0, f32::max).recip();
        let (weight, mut priors) = ((EVIDENCE / f64::from(notes)).sqrt(), Vec::new());
        for (variable, range) in self.voicing.each() {
            let values = &self.voicing.values[range.clone()];
            let departure = |point: usize| (values[point] - variable.expected[point]) / variable.unit;
            let mut add = |first: usize, shares: &[f64], scale: f64| {
                let terms = (first..).zip(shares).map(|(point, share)| (point, share * scale));
                let sum = terms.clone().map(|(point, share)| departure(point) * share).sum();
                priors.push((sum, terms.map(|(point, share)| (range.start + point, share)).collect()));
            };
            let (count, bending) = (values.len(), weight / variable.roughness);
            let are_joined = variable.roughness.is_finite();
            let alone = weight / variable.spread / if are_joined { (count as f64).sqrt() } else { 1.0 };
            (0..count).for_each(|point| add(point, &[1.0], alone));
            if are_joined {
                (1..count).for_each(|point| add(point - 1, &[-1.0, 1.0], 0.5 * bending));
                (2..count).for_each(|point| add(point - 2, &[1.0, -2.0, 1.0], FRAC_1_SQRT_2 * bending));
            }
            for (index, value) in range.zip(values) {
                let outside = (value - value.clamp(variable.bounds.0, variable.bounds.1)) / variable.unit;
                priors.push((FENCE * outside, vec![(index, if outside == 0.0 { 0.0 } else { FENCE })]));
            }
        }
        priors
    }
}

/// One note's rows of the Jacobian, a column at a time.
fn rows(
    voicing: &Voicing,
    trials: &Trials,
    ratios: &[f64],
    patch: &Patch,
    note: &Note,
    trial: &Trial,
) -> Result<Vec<Vec<f32>>, Error> {
    let probe = |(param, step)| Ok((param, trials.slopes(note, patch, trial, param, step)?));
    let by_knob = probes(voicing).into_par_iter().map(probe).collect::<Result<_, Error>>()?;
    let hertz = likeness::centroids(&trial.sound, trial.onset, trial.cells.len() / ROW);
    let slopes = Slopes { trial, key: note.request.key, by_knob, hertz };

    let (recorded, loudness) = (&note.recorded, likeness::loudness_parts(&trial.cells).collect::<Vec<_>>());
    let (gain, total) = (recorded.gain(&trial.cells), loudness.iter().sum::<f32>().max(1e-30));
    let weights =
        recorded.errors(&trial.cells).zip(&trial.cells).enumerate().map(|(cell, (error, power))| {
            residual(note, error).1 * gain * power / (gain * power + recorded.bed(cell))
        });
    let weights: Vec<_> = weights.collect();
    let columns =
        voicing.each().flat_map(|(variable, range)| slopes.columns(variable, &voicing.values[range], ratios));
    let levelled = columns.map(|column| {
        // What makes the whole note louder is taken back by the gain.
        let louder = column.iter().zip(&loudness).map(|(slope, part)| slope * part).sum::<f32>() / total;
        column.iter().zip(&weights).map(|(slope, weight)| (slope - louder) * weight).collect()
    });
    Ok(levelled.collect())
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, departures: &DVector<f64>) {
        for (index, value) in self.voicing.values.iter_mut().enumerate() {
            *value = self.start[index] + departures[index] * self.units[index];
        }
        self.play();
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_fn(self.start.len(), |index, _| {
            (self.voicing.values[index] - self.start[index]) / self.units[index]
        })
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let cells = self.trials.notes.iter().zip(&self.played.as_ref()?.1).flat_map(|(note, trial)| {
            note.recorded.errors(&trial.cells).map(|error| f64::from(residual(note, error).0))
        });
        Some(DVector::from_vec(cells.chain(self.priors().into_iter().map(|prior| prior.0)).collect()))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        // The optimiser asks only at its best point, and stops there if it gets no answer.
        self.rounds.set(self.rounds.get().checked_sub(1)?);
        let ((patch, played), voicing, trials, ratios) =
            (self.played.as_ref()?, &*self.voicing, self.trials, self.ratios);
        let blocks = trials
            .notes
            .par_iter()
            .zip(played)
            .map(|(note, trial)| rows(voicing, trials, ratios, patch, note, trial));
        let (blocks, priors): (Vec<_>, _) = (self.keep(blocks.collect())?, self.priors());
        let cells: usize = played.iter().map(|trial| trial.cells.len()).sum();
        let mut jacobian = DMatrix::zeros(cells + priors.len(), self.start.len());
        for (index, mut column) in jacobian.column_iter_mut().enumerate() {
            let slopes = blocks.iter().flat_map(|block| &block[index]);
            column.iter_mut().zip(slopes).for_each(|(entry, &slope)| *entry = slope.into());
        }
        for (row, (_, slopes)) in (cells..).zip(priors) {
            slopes.into_iter().for_each(|(column, slope)| jacobian[(row, column)] = slope);
        }
        Some(jacobian)
    }
}
