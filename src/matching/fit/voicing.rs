//! The numbers that a fit may turn, and the patch that they stand for.

use std::ops::Range;

use crate::core::spline::Spline;
use crate::engine::{CurveSlot, Param, Patch, Values};

/// What a [`Variable`] sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    /// A knob's travel, over the keys.
    Knob(Param),
    /// Over the `x` of a curve of frequency: decibels, decibels, and the log of a factor.
    BoardLevel,
    KnockLevel,
    BoardRing,
    /// Over the bands of noise: decibels, the logs of two factors, and decibels.
    NoiseLevel,
    NoiseRing,
    NoiseRise,
    NoiseClick,
    /// The log of a factor, over the partials' numbers.
    PartialLevel,
    PartialRing,
}

/// A smooth curve through a few points, or with one point a constant.
#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub target: Target,
    pub places: Vec<f64>,
    /// The likeliest value at each place, before the recordings are heard.
    pub expected: Vec<f64>,
    /// A change that is plain to hear, which is the optimiser's unit.
    pub unit: f64,
    /// How many units a value is likely to be from `expected`, and from its neighbour's departure.
    pub spread: f64,
    pub roughness: f64,
    pub bounds: (f64, f64),
}

impl Variable {
    pub fn spline(&self, values: &[f64]) -> Spline {
        let bounded = values.iter().map(|value| value.clamp(self.bounds.0, self.bounds.1));
        let points: Vec<_> = self.places.iter().copied().zip(bounded).collect();
        Spline::new(&points).expect("places rise and values are finite")
    }

    /// The curve that holds it.
    pub fn slot(&self) -> CurveSlot {
        match self.target {
            Target::Knob(param) => CurveSlot::key(param),
            Target::BoardLevel => CurveSlot::BOARD_LEVEL,
            Target::KnockLevel => CurveSlot::KNOCK,
            Target::BoardRing => CurveSlot::BOARD_RING,
            Target::NoiseLevel => CurveSlot::NOISE_LEVEL,
            Target::NoiseRing => CurveSlot::NOISE_RING,
            Target::NoiseRise => CurveSlot::NOISE_RISE,
            Target::NoiseClick => CurveSlot::NOISE_CLICK,
            Target::PartialLevel => CurveSlot::LEVEL,
            Target::PartialRing => CurveSlot::RING,
        }
    }

    fn formula(&self, values: &[f64]) -> String {
        let spline = self.spline(values);
        let points = self.places.iter().map(|&place| (place, spline.at(place)));
        match self.target {
            Target::Knob(_) => unreachable!("knobs are written by `set_over_keys`"),
            Target::BoardLevel => {
                // The likeness hears nothing past the ends, so nothing is left to rumble or fizz there.
                let [low, high] = [(0.0, 18.0), (1.0, 6.0)].map(|(x, fall)| (x, spline.at(x) - fall));
                spline_formula("x", [low].into_iter().chain(points).chain([high]), 1)
            }
            Target::KnockLevel | Target::NoiseLevel | Target::NoiseClick => spline_formula("x", points, 1),
            Target::BoardRing | Target::NoiseRing | Target::NoiseRise => {
                format!("exp({})", spline_formula("x", points, 2))
            }
            Target::PartialLevel | Target::PartialRing => {
                format!("exp({})", spline_formula("1 + 63*x", points, 2))
            }
        }
    }
}

pub(super) fn spline_formula(
    argument: &str,
    points: impl Iterator<Item = (f64, f64)>,
    decimals: i32,
) -> String {
    // Adding zero turns −0 into 0.
    let round = |value: f64, decimals| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0;
    let points = points.map(|(place, value)| format!(", {}, {}", round(place, 3), round(value, decimals)));
    format!("spline({argument}{})", points.collect::<String>())
}

/// Sets `param` to these travels at these keys: the knob to their middle, and its key curve to the rest.
pub(super) fn set_over_keys(patch: &mut Patch, param: Param, points: &[(f64, f64)]) {
    let info = param.info();
    let middle = points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64;
    let value = info.value_at(middle as f32);
    patch.values[param] = info.read(&info.format(value)).map_or(value, |short| info.constrain(short));
    let knob = f64::from(info.travel(patch.values[param]));
    patch.curves[CurveSlot::key(param).index()] =
        if points.iter().all(|point| (point.1 - middle).abs() < 1e-3) {
            String::new()
        } else {
            spline_formula("127*x", points.iter().map(|&(key, travel)| (key, travel - knob)), 3)
        };
}

/// A patch with some of its settings left open.
#[derive(Clone)]
pub(super) struct Voicing {
    pub fixed: Patch,
    pub variables: Vec<Variable>,
    /// The variables' values at their places, one variable after another.
    pub values: Vec<f64>,
}

impl Voicing {
    /// Each variable, with where its values lie.
    pub fn each(&self) -> impl Iterator<Item = (&Variable, Range<usize>)> {
        self.variables.iter().scan(0, |end, variable| {
            *end += variable.places.len();
            Some((variable, *end - variable.places.len()..*end))
        })
    }

    /// The patch but for its knobs, which for one key are quicker to set than to bake.
    pub fn texts(&self) -> Patch {
        let mut patch = self.fixed.clone();
        for (variable, range) in self.each() {
            patch.curves[variable.slot().index()] = match variable.target {
                Target::Knob(_) => String::new(),
                _ => variable.formula(&self.values[range]),
            };
        }
        patch
    }

    /// The knobs that go with [`Voicing::texts`] at `key`.
    pub fn knobs(&self, key: u8) -> Values {
        let mut values = self.fixed.values;
        for (variable, range) in self.each() {
            if let Target::Knob(param) = variable.target {
                values[param] =
                    param.info().value_at(variable.spline(&self.values[range]).at(key.into()) as f32);
            }
        }
        values
    }

    pub fn patch(&self) -> Patch {
        let mut patch = self.texts();
        for (variable, range) in self.each() {
            if let Target::Knob(param) = variable.target {
                let spline = variable.spline(&self.values[range]);
                let points: Vec<_> = variable.places.iter().map(|&key| (key, spline.at(key))).collect();
                set_over_keys(&mut patch, param, &points);
            }
        }
        patch
    }
}
