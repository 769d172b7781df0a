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

use super::settings::{BoardSettings, MODES};
use super::shape::{SECTION_DAMPING, SECTIONS, section_hertz};
use crate::dsp::SIXTY_DB;
use crate::dsp::effects::stage::Block;
use crate::dsp::effects::svf::{Integrators, Svf};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, for_groups};

const _: () = assert!(SECTIONS + MODES == LANES);

/// A single resonance is at most this damped, which keeps its pole away from the level curve's.
const WIDEST_MODE: f32 = 0.5;

/// `(band·s + low)/(s² + k·s + 1)`, with `s` in units of `g`.
#[derive(Clone, Copy)]
struct Resonator {
    g: f32,
    k: f32,
    band: f32,
    low: f32,
}

impl Resonator {
    fn at(&self, s: Complex<f32>) -> Complex<f32> {
        let s = s / self.g;
        (s * self.band + self.low) / (s * s + s * self.k + 1.0)
    }

    /// This pole's part in its product with `direct + Σ others`.
    fn times(self, direct: f32, others: &[Self]) -> Self {
        let pole = Complex::new(-0.5 * self.k, (1.0 - 0.25 * self.k * self.k).sqrt());
        let factor = others.iter().map(|other| other.at(pole * self.g)).sum::<Complex<f32>>() + direct;
        let numerator = (pole * self.band + self.low) * factor;
        let band = numerator.im / pole.im;
        Self { band, low: numerator.re - band * pole.re, ..self }
    }
}

#[derive(Default)]
pub(super) struct Radiation {
    direct: f32,
    g: Lanes,
    k: Lanes,
    band: Lanes,
    low: Lanes,
    states: [Integrators; 2],
}

impl Radiation {
    pub fn tune(&mut self, settings: &BoardSettings, sample_rate: f32) {
        let per_hertz = PI / (settings.size * sample_rate);
        let sections: [_; SECTIONS] = std::array::from_fn(|section| {
            let [band, low] = settings.shape.weights[section];
            Resonator { g: per_hertz * section_hertz(section), k: SECTION_DAMPING, band, low }
        });
        let modes = settings.modes.map(|mode| {
            let angle = (per_hertz * mode.hertz).min(1.5);
            // Widened by as much as the bilinear transform narrows it, which keeps its decay.
            let k =
                (2.0 * SIXTY_DB / (mode.t60 * sample_rate * (2.0 * angle).portable_sin())).min(WIDEST_MODE);
            Resonator { g: angle.portable_tan(), k, band: (mode.gain - 1.0) * k, low: 0.0 }
        });
        self.direct = settings.shape.direct;
        let of_level = sections.map(|section| section.times(1.0, &modes));
        let of_modes = modes.map(|mode| mode.times(self.direct, &sections));
        for (lane, Resonator { g, k, band, low }) in of_level.into_iter().chain(of_modes).enumerate() {
            (self.g[lane], self.k[lane], self.band[lane], self.low[lane]) = (g, k, band, low);
        }
    }

    pub fn process(&mut self, cpu: Cpu, block: &mut Block) {
        let input = block.channels;
        block.channels.as_flattened_mut().iter_mut().for_each(|sample| *sample *= self.direct);
        for_groups(cpu, Mask::MAX, &mut Run { radiation: self, input: &input, block });
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }
}

struct Run<'a> {
    radiation: &'a mut Radiation,
    input: &'a [[f32; TICK]; 2],
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Radiation { g, k, band, low, states, .. } = self.radiation;
        let coefficients = Svf::coefficients(V::load(simd, g, at), V::load(simd, k, at));
        let weights = (V::load(simd, band, at), V::load(simd, low, at));
        let mut filters = [Svf::<V>::load(simd, &states[0], at), Svf::load(simd, &states[1], at)];
        for start in (0..self.block.len.min(TICK)).step_by(TILE) {
            let (mut tile, count) = ([V::splat(simd, 0.0); 2 * TILE], self.block.len - start);
            for time in 0..TILE {
                if time < count {
                    for (side, filter) in filters.iter_mut().enumerate() {
                        let input = V::splat(simd, self.input[side][(start + time) % TICK]);
                        let (band, low) = filter.step(coefficients, input);
                        tile[side * TILE + time] = band.mul_add(weights.0, low * weights.1);
                    }
                }
            }
            V::mix_down(tile, &mut self.block.channels, start);
        }
        filters[0].store(&mut states[0], at);
        filters[1].store(&mut states[1], at);
    }
}
