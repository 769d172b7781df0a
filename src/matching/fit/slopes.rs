//! How each cell of a note changes with each value of a voicing.
//!
//! A slope costs a note, so they are shared: one trial of a knob serves every point of its key curve,
//! and one of a curve's knob serves every point of that curve, cell by cell.

use std::f32::consts::LN_10;

use super::trials::Trial;
use super::voicing::{Target, Variable};
use crate::dsp::effects::place_of;
use crate::dsp::partials::stretched;
use crate::dsp::pitch;
use crate::engine::Param;
use crate::matching::likeness::BANDS;

/// What one note's trials showed.
pub(super) struct Slopes<'a> {
    pub trial: &'a Trial,
    pub key: u8,
    /// Each cell's decibels for a knob's whole travel.
    pub by_knob: Vec<(Param, Vec<f32>)>,
    pub hertz: Vec<f32>,
}

impl Slopes<'_> {
    /// Each cell's decibels for each neper of a knob's value.
    fn by_ratio(&self, param: Param) -> Vec<f32> {
        let (info, travel) = (param.info(), param.info().travel(self.trial.knobs[param]).clamp(0.02, 0.98));
        let nepers = (info.value_at(travel + 0.01) / info.value_at(travel - 0.01)).ln() / 0.02;
        let found = self.by_knob.iter().find(|found| found.0 == param);
        found.map_or(vec![0.0; self.hertz.len()], |(_, slopes)| {
            slopes.iter().map(|slope| slope / nepers).collect()
        })
    }

    /// Each cell's decibels for a change of one in all of a variable's values.
    fn whole(&self, target: Target) -> Vec<f32> {
        match target {
            Target::Knob(param) => {
                self.by_knob.iter().find(|found| found.0 == param).expect("it was probed").1.clone()
            }
            Target::BoardLevel => vec![1.0; self.hertz.len()],
            Target::KnockLevel => {
                let sources = [Param::KNOCK_LEVEL, Param::EXCITER_HISS, Param::WIND_NOISE]
                    .map(|level| self.by_ratio(level));
                let sum =
                    |cell: usize| sources.iter().map(|slopes| slopes[cell]).sum::<f32>() * (LN_10 / 20.0);
                (0..self.hertz.len()).map(sum).collect()
            }
            Target::BoardRing => self.by_ratio(Param::BOARD_DECAY),
            Target::NoiseLevel => {
                let [all, clicks] =
                    [Param::NOISE_LEVEL, Param::NOISE_CLICK].map(|level| self.by_ratio(level));
                all.iter().zip(clicks).map(|(all, clicks)| (all - clicks) * (LN_10 / 20.0)).collect()
            }
            Target::NoiseClick => {
                self.by_ratio(Param::NOISE_CLICK).iter().map(|slope| slope * (LN_10 / 20.0)).collect()
            }
            Target::NoiseRing => self.by_ratio(Param::NOISE_DECAY),
            Target::NoiseRise => self.by_ratio(Param::NOISE_RISE),
            Target::PartialLevel => self.by_ratio(Param::PARTIALS_LEVEL),
            Target::PartialRing => self.by_ratio(Param::PARTIALS_DECAY),
        }
    }

    /// Where each cell reads a variable's curve.
    fn places(&self, target: Target, ratios: &[f64]) -> Vec<f64> {
        let [whole, upper] =
            [Param::PARTIALS_STRETCH, Param::PARTIALS_UPPER_STRETCH].map(|param| self.trial.knobs[param]);
        let partials: Vec<_> =
            ratios.iter().map(|ratio| f64::from(stretched(ratio.log2() as f32, whole, upper))).collect();
        let nearest_partial = |hertz: f32| {
            let octaves = (pitch::key(hertz.into()) - f64::from(self.key)) / 12.0;
            let distances = partials.iter().map(|partial| (partial - octaves).abs());
            distances.zip(1..).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |(_, number)| f64::from(number))
        };
        let place = |&hertz: &f32| match target {
            Target::Knob(_) => self.key.into(),
            Target::PartialLevel | Target::PartialRing => nearest_partial(hertz),
            Target::NoiseLevel | Target::NoiseRing | Target::NoiseRise | Target::NoiseClick => {
                place_of(hertz).into()
            }
            _ => place_of(hertz * self.trial.knobs[Param::BOARD_SIZE]).into(),
        };
        self.hertz.iter().map(place).collect()
    }

    /// Each cell's decibels for a unit of each of a variable's values.
    pub fn columns(&self, variable: &Variable, values: &[f64], ratios: &[f64]) -> Vec<Vec<f32>> {
        let (whole, places) = (self.whole(variable.target), self.places(variable.target, ratios));
        let column = |point: usize| {
            let nudged = |by: f64| {
                let mut values = values.to_vec();
                values[point] += by * variable.unit;
                variable.spline(&values)
            };
            let (up, down) = (nudged(0.05), nudged(-0.05));
            let mut shares: Vec<_> =
                places.iter().map(|&place| (10.0 * (up.at(place) - down.at(place))) as f32).collect();
            if variable.target == Target::PartialLevel {
                // The partials are brought to one power, so raising one lowers them all.
                let early = || (0..BANDS).map(|cell| (cell, self.trial.cells[cell] * whole[cell].max(0.0)));
                let total = early().map(|(_, power)| power).sum::<f32>().max(1e-30);
                let mean = early().map(|(cell, power)| power * shares[cell]).sum::<f32>() / total;
                shares.iter_mut().for_each(|share| *share -= mean);
            }
            shares.iter().zip(&whole).map(|(share, slope)| share * slope).collect()
        };
        (0..values.len()).map(column).collect()
    }
}
