//! How a board radiates: its level curve times its single resonances, as one sum of resonators.
//!
//! ```text
//! level(s) · (1 + Σ (gain − 1) · bandpass(hertz, t60, s))
//! ```
//!
//! The product has the poles of both factors, and each pole's weight is multiplied by the other
//! factor's value there. So all sixteen resonators run side by side.

use std::f32::consts::PI;

use nalgebra::Complex;

use super::resonators::Resonator;
use super::settings::{BoardSettings, MODES};
use super::shape::{SECTION_DAMPING, SECTIONS, section_hertz};
use crate::dsp::SIXTY_DB;
use crate::dsp::portable::Portable;
use crate::dsp::simd::LANES;

const _: () = assert!(SECTIONS + MODES == LANES);

/// A single resonance is at most this damped, which keeps its pole away from the level curve's.
pub(crate) const WIDEST_MODE: f32 = 0.5;

impl Resonator {
    fn at(&self, s: Complex<f32>) -> Complex<f32> {
        let s = s / self.g;
        (s * self.band + self.low) / (s * s + s * self.k + 1.0)
    }

    /// The resonator at this pole in the partial fractions of `self · (direct + Σ others)`.
    fn times(self, direct: f32, others: &[Self]) -> Self {
        let pole = Complex::new(-0.5 * self.k, (1.0 - 0.25 * self.k * self.k).sqrt());
        let factor = others.iter().map(|other| other.at(pole * self.g)).sum::<Complex<f32>>() + direct;
        let numerator = (pole * self.band + self.low) * factor;
        let band = numerator.im / pole.im;
        Self { band, low: numerator.re - band * pole.re, ..self }
    }
}

/// The sixteen resonators whose sum, with the level curve's direct gain, is the board's radiation.
pub(super) fn resonators(settings: &BoardSettings, sample_rate: f32) -> impl Iterator<Item = Resonator> {
    let per_hertz = PI / (settings.size * sample_rate);
    let sections: [_; SECTIONS] = std::array::from_fn(|section| {
        let [band, low] = settings.shape.weights[section];
        Resonator { g: per_hertz * section_hertz(section), k: SECTION_DAMPING, band, low }
    });
    let modes = settings.modes.map(|mode| {
        let angle = (per_hertz * mode.hertz).min(1.5);
        // The mode is widened by as much as the bilinear transform narrows it, which keeps its decay.
        let k = (2.0 * SIXTY_DB / (mode.t60 * sample_rate * (2.0 * angle).portable_sin())).min(WIDEST_MODE);
        Resonator { g: angle.portable_tan(), k, band: (mode.gain - 1.0) * k, low: 0.0 }
    });
    let of_level = sections.map(|section| section.times(1.0, &modes));
    let of_modes = modes.map(|mode| mode.times(settings.shape.direct, &sections));
    of_level.into_iter().chain(of_modes)
}
