//! A board's thousands of overlapping modes, as a small feedback network in each of 16 bands.
//!
//! ```text
//! x = bandpass(bandpass(input));  lines = x + hadamard(gain · delay(lengths, lines))
//! ```
//!
//! The bands lie side by side in lanes, so each has its own decay and none needs a filter in its
//! loops. Every line loses in proportion to its length, so a band's modes all die at one rate.

use std::f32::consts::PI;

use super::settings::BoardSettings;
use super::shape::{BAND_RATIO, band_hertz};
use crate::dsp::SIXTY_DB;
use crate::dsp::effects::svf::{Integrators, Svf};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, Lanes, Mask, TICK, TILE, Vector, for_groups};

const LINES: usize = 4;

/// The lines' lengths. Their sum sets the density: a mode every 11 Hz.
const SECONDS: [f32; LINES] = [0.0083, 0.0149, 0.0257, LONGEST_SECONDS];
pub(super) const LONGEST_SECONDS: f32 = 0.0411;

/// Bands fade out from 0.4 cycles a sample up to this.
const HIGHEST: f32 = 0.48;

pub(super) struct Dense {
    lines: [Box<[Lanes]>; LINES],
    /// Where each line is next read, and then written.
    places: [usize; LINES],
    gains: [Lanes; LINES],
    g: Lanes,
    k: Lanes,
    /// The gains of the tone and the knock into each band.
    feeds: [Lanes; 2],
    filters: [Integrators; 2],
    /// Each band's two outputs before they are summed. On the stack, they would be cleared for every tick.
    outputs: Box<[[Lanes; TICK]; 2]>,
}

impl Dense {
    pub fn new(sample_rate: f32) -> Self {
        let lines = SECONDS.map(|seconds| {
            let mut line = vec![Lanes::ZERO; (seconds * sample_rate).round() as usize];
            // Writing makes the pages real now, not on the audio thread.
            std::hint::black_box(&mut line).fill(Lanes::ZERO);
            line.into()
        });
        let zero = Lanes::ZERO;
        let (gains, feeds, filters) = Default::default();
        let outputs = Box::new([[zero; TICK]; 2]);
        Self { lines, places: [0; LINES], gains, g: zero, k: zero, feeds, filters, outputs }
    }

    pub fn tune(&mut self, settings: &BoardSettings, sample_rate: f32) {
        // Neighbours cross where each is 6 dB down and 90° out, so with alternate signs they add up flat.
        let damping = BAND_RATIO.sqrt() - BAND_RATIO.sqrt().recip();
        for (band, t60) in settings.band_decays().iter().enumerate() {
            let frequency = band_hertz(band) / (settings.size * sample_rate);
            let angle = PI * frequency.min(HIGHEST);
            // Widened by as much as the bilinear transform narrows it.
            let k = damping * (2.0 * angle / (2.0 * angle).portable_sin()).min(3.0);
            (self.g[band], self.k[band]) = (angle.portable_tan(), k);

            let mut kept = 0.0;
            for (gains, line) in self.gains.iter_mut().zip(&self.lines) {
                let gain = (-SIXTY_DB * line.len() as f32 / (t60 * sample_rate)).portable_exp();
                gains[band] = 0.5 * gain;
                kept += gain * gain / LINES as f32;
            }
            let audible = ((HIGHEST - frequency) / (HIGHEST - 0.4)).clamp(0.0, 1.0);
            let sign = if band % 2 == 0 { 1.0 } else { -1.0 };
            // A band gives out about the power that it is given, however long it rings.
            let feed = sign * audible * k * k * (1.0 - kept).sqrt();
            self.feeds[0][band] = feed * settings.resonance;
            self.feeds[1][band] = feed * settings.shape.knock[band];
        }
    }

    /// Two largely unrelated responses to the first `length` samples of tone and knock. What follows them is stale.
    pub fn process(&mut self, cpu: Cpu, inputs: [&[f32; TICK]; 2], length: usize) -> [[f32; TICK]; 2] {
        let mut output = [[0.0; TICK]; 2];
        for_groups(cpu, Mask::MAX, &mut Run { dense: self, inputs, length, output: &mut output });
        for (place, line) in self.places.iter_mut().zip(&self.lines) {
            *place = (*place + length) % line.len();
        }
        output
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(|line| line.fill(Lanes::ZERO));
        (self.places, self.filters) = Default::default();
    }
}

struct Run<'a> {
    dense: &'a mut Dense,
    inputs: [&'a [f32; TICK]; 2],
    length: usize,
    output: &'a mut [[f32; TICK]; 2],
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let Dense { lines, places, gains, g, k, feeds, filters: states, outputs } = self.dense;
        let coefficients = Svf::coefficients(V::load(simd, g, at), V::load(simd, k, at));
        let feeds = [V::load(simd, &feeds[0], at), V::load(simd, &feeds[1], at)];
        let mut filters = [Svf::<V>::load(simd, &states[0], at), Svf::load(simd, &states[1], at)];
        let (mut gain, mut places) = ([feeds[0]; LINES], *places);
        for line in 0..LINES {
            gain[line] = V::load(simd, &gains[line], at);
        }
        let ([one, other], mut done) = (&mut **outputs, 0);
        while done < self.length.min(TICK) {
            // Up to where the first line wraps.
            let count = (0..LINES)
                .fold(self.length - done, |count, line| count.min(lines[line].len() - places[line]));
            let [first, second, third, fourth] = lines;
            let (first, second) = (&mut first[places[0]..][..count], &mut second[places[1]..][..count]);
            let (third, fourth) = (&mut third[places[2]..][..count], &mut fourth[places[3]..][..count]);
            for time in 0..count {
                let now = (done + time) % TICK;
                let input =
                    feeds[0].mul_add(V::splat(simd, self.inputs[0][now]), feeds[1] * self.inputs[1][now]);
                let once = filters[0].step(coefficients, input).0;
                let x = filters[1].step(coefficients, once).0;
                let (a, b) =
                    (gain[0] * V::load(simd, &first[time], at), gain[1] * V::load(simd, &second[time], at));
                let (c, d) =
                    (gain[2] * V::load(simd, &third[time], at), gain[3] * V::load(simd, &fourth[time], at));
                // Adding to one sum gives the input to two lines, and to one difference the other two.
                let (sums, differences) = ([a + b + x, c + d], [a - b, c - d + x]);
                let heard = [differences[0] + differences[1], sums[0] - sums[1]];
                heard[0].store(&mut one[now], 0);
                heard[1].store(&mut other[now], 0);
                (sums[0] + sums[1]).store(&mut first[time], at);
                heard[0].store(&mut second[time], at);
                heard[1].store(&mut third[time], at);
                (differences[0] - differences[1]).store(&mut fourth[time], at);
            }
            for line in 0..LINES {
                places[line] =
                    if places[line] + count == lines[line].len() { 0 } else { places[line] + count };
            }
            done += count;
        }
        for start in (0..self.length.min(TICK)).step_by(TILE) {
            let mut tile = [feeds[0]; 2 * TILE];
            for time in 0..TILE {
                tile[time] = V::load(simd, &one[start + time], 0);
                tile[TILE + time] = V::load(simd, &other[start + time], 0);
            }
            V::mix_down(tile, self.output, start);
        }
        filters[0].store(&mut states[0], at);
        filters[1].store(&mut states[1], at);
    }
}
