//! A soundboard's curves over frequency, baked into the weights of its filters.
//!
//! The level curve becomes a sum of resonators with fixed poles, after Bank (2008): their weights
//! are the least-squares fit to the curve with its minimum phase. Frequencies here are those of the
//! analogue filter, `w = tan(π·f/rate)`, which the bilinear transform turns into the digital one.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix, DVector};
use serde::{Deserialize, Serialize};

use crate::dsp::curve::Curve;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{LANES, Lanes};

/// The number of resonators that make up the level curve, and their damping, 1/Q.
pub(super) const SECTIONS: usize = 12;
pub(super) const SECTION_DAMPING: f32 = 0.9;

/// The ratio between neighbouring bands of the dense response.
pub(super) const BAND_RATIO: f32 = 1.47;

/// The curves are kept within these decibels.
const LEVELS: (f32, f32) = (-70.0, 40.0);

/// The step in `ln w` between the fit's points, which run from 8 Hz to near Nyquist.
const FIT_STEP: f64 = 0.08;

/// The `x` at which a curve over frequency is read: 0 is 20 Hz, and 1 is 20 kHz.
pub(crate) fn place_of(hertz: f32) -> f32 {
    (hertz / 20.0).portable_log10() / 3.0
}

pub(super) fn section_hertz(section: usize) -> f32 {
    36.0 * 1.72_f32.portable_powf(section as f32)
}

pub(super) fn band_hertz(band: usize) -> f32 {
    42.0 * BAND_RATIO.portable_powf(band as f32)
}

fn gain(curve: &Curve, hertz: f32) -> f32 {
    10_f32.portable_powf(curve.at(place_of(hertz)).clamp(LEVELS.0, LEVELS.1) / 20.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BoardShape {
    /// The level curve is `direct + Σ (band·s + low)/(s² + damping·s + 1)`, each `s` scaled to its section.
    pub(super) direct: f32,
    pub(super) weights: [[f32; 2]; SECTIONS],
    /// The factor on each band's decay. `knock` is the knock's gain into each band.
    pub(super) ring: Lanes,
    pub(super) knock: Lanes,
}

impl BoardShape {
    pub const FLAT: Self = Self {
        direct: 1.0,
        weights: [[0.0; 2]; SECTIONS],
        ring: Lanes([1.0; LANES]),
        knock: Lanes([1.0; LANES]),
    };

    pub fn set_ring(&mut self, curve: &Curve) {
        self.ring = Lanes::from_fn(|band| curve.at(place_of(band_hertz(band))).clamp(1e-3, 1e3));
    }

    pub fn set_knock(&mut self, decibels: &Curve) {
        self.knock = Lanes::from_fn(|band| gain(decibels, band_hertz(band)));
    }

    pub fn set_level(&mut self, decibels: &Curve, sample_rate: f32) {
        let per_hertz = PI / f64::from(sample_rate);
        let points = (0..).map(|step| 8.0 * per_hertz * rounded((FIT_STEP * f64::from(step)).exp()));
        let points: Vec<_> = points.take_while(|&w| w < 12.0).collect();
        let levels: Vec<_> = points
            .iter()
            .map(|w| f64::from(gain(decibels, (w.atan() / per_hertz) as f32).portable_ln()))
            .collect();

        // Each point gives two rows, weighted so that the error counts in decibels.
        let mut rows = DMatrix::zeros(2 * points.len(), 2 * SECTIONS + 1);
        let mut wanted = DVector::zeros(2 * points.len());
        for (index, ((w, level), phase)) in points.iter().zip(&levels).zip(minimum_phase(&levels)).enumerate()
        {
            let weight = Complex::from_polar((-level).exp(), -phase);
            let weight = Complex::new(rounded(weight.re), rounded(weight.im));
            let sections = (0..SECTIONS).flat_map(|section| {
                let s = Complex::new(0.0, w / (per_hertz * f64::from(section_hertz(section))));
                let low = weight / (s * s + s * f64::from(SECTION_DAMPING) + 1.0);
                [low * s, low]
            });
            for (column, value) in sections.chain([weight]).enumerate() {
                (rows[(2 * index, column)], rows[(2 * index + 1, column)]) = (value.re, value.im);
            }
            // The fit solves for the departure from a flat curve, so that a flat curve comes out exact.
            (wanted[2 * index], wanted[2 * index + 1]) = (1.0 - weight.re, -weight.im);
        }
        let mut normal = rows.tr_mul(&rows);
        normal.set_diagonal(&normal.diagonal().map(|sum| sum * (1.0 + 1e-13) + 1e-9));
        if let Some(factors) = normal.cholesky() {
            let solved = factors.solve(&rows.tr_mul(&wanted));
            self.weights =
                std::array::from_fn(|section| [0, 1].map(|part| solved[2 * section + part] as f32));
            self.direct = 1.0 + solved[2 * SECTIONS] as f32;
        }
    }

    pub(super) fn numbers(&mut self) -> impl Iterator<Item = &mut f32> {
        let bands = self.ring.iter_mut().chain(self.knock.iter_mut());
        self.weights.as_flattened_mut().iter_mut().chain(bands).chain([&mut self.direct])
    }
}

/// Rounds to `f32`. This drops the last bits, in which systems' maths libraries differ and which the fit would magnify.
fn rounded(value: f64) -> f64 {
    f64::from(value as f32)
}

/// The minimum phase of a gain curve, by Bode's integral: the slope of the log gain, weighted by `ln coth(|u|/2)/π`.
fn minimum_phase(log_gains: &[f64]) -> impl Iterator<Item = f64> {
    // This is the weight's mean over each step. The first step holds a singularity, so it integrates `ln(2/u)`.
    let weight = |step: usize| match step {
        0 => (2.0 / FIT_STEP).ln() + 1.0,
        _ => -(0.5 * FIT_STEP * (step as f64 + 0.5)).tanh().ln(),
    };
    let weights: Vec<_> = (0..log_gains.len()).map(|step| rounded(weight(step)) / PI).collect();
    (0..log_gains.len()).map(move |point| {
        let steps_from = |piece: usize| if piece < point { point - piece - 1 } else { piece - point };
        log_gains
            .windows(2)
            .enumerate()
            .map(|(piece, ends)| (ends[1] - ends[0]) * weights[steps_from(piece)])
            .sum()
    })
}
