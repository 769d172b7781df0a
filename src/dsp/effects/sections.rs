//! Second-order filters in series, on both channels: shelves, peaks, and low and high cuts.
//!
//! ```text
//! y = a·x + b·band + c·low
//! ```
//!
//! `band` and `low` come from a state-variable filter, whose state stays right while its settings move.

use std::f32::consts::{PI, SQRT_2};

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::glide::Glide;
use super::stage::{Block, SILENCE};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{self, Cpu, Kernel, TICK, along_time};

/// The longest that a section's slow ringing may look silent as it passes through zero.
pub(super) const GAP_SECONDS: f32 = 0.02;

/// The filter `(a·s² + (a·k + b)·s + a + c)/(s² + k·s + 1)`, where `k` is the damping and `s` is `i` at `hertz`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    hertz: f32,
    damping: f32,
    /// `a`, `b` and `c`: the output's shares of the input, the band-pass and the low-pass.
    shares: [f32; 3],
}

/// The square root of the gain that `decibels` stands for.
fn half_gain(decibels: f32) -> f32 {
    10_f32.portable_powf(decibels / 40.0)
}

impl Section {
    pub fn low_pass(hertz: f32, q: f32) -> Self {
        Self { hertz, damping: 1.0 / q, shares: [0.0, 0.0, 1.0] }
    }

    pub fn high_pass(hertz: f32, q: f32) -> Self {
        Self { hertz, damping: 1.0 / q, shares: [1.0, -1.0 / q, -1.0] }
    }

    /// A peak or a dip at `hertz`, which is `octaves` wide at half its height in dB.
    pub fn peak(hertz: f32, octaves: f32, decibels: f32) -> Self {
        let (root, edge) = (half_gain(decibels), (0.5 * octaves).portable_exp2());
        let damping = (edge - 1.0 / edge) / root;
        Self { hertz, damping, shares: [1.0, damping * (root * root - 1.0), 0.0] }
    }

    /// A shelf has half its dB at `hertz`.
    pub fn low_shelf(hertz: f32, decibels: f32) -> Self {
        let root = half_gain(decibels);
        Self {
            hertz: hertz / root.sqrt(),
            damping: SQRT_2,
            shares: [1.0, SQRT_2 * (root - 1.0), root * root - 1.0],
        }
    }

    pub fn high_shelf(hertz: f32, decibels: f32) -> Self {
        let root = half_gain(decibels);
        let shares = [root * root, SQRT_2 * (1.0 - root) * root, 1.0 - root * root];
        Self { hertz: hertz * root.sqrt(), damping: SQRT_2, shares }
    }
}

/// The time in which the slowest of `sections` falls from full scale to silence.
pub(super) fn ring_seconds(sections: &[Section]) -> f32 {
    let rate = |&Section { hertz, damping, .. }: &Section| PI * hertz * damping.min(2.0 / damping);
    -SILENCE.portable_ln() / sections.iter().map(rate).fold(f32::MAX, f32::min)
}

/// The gain at `hertz`, well under Nyquist, of `sections` in series.
pub(crate) fn response(sections: &[Section], hertz: f32) -> f32 {
    use realfft::num_complex::Complex32;
    let gain = |section: &Section| {
        let (s, [a, b, c]) = (Complex32::new(0.0, hertz / section.hertz), section.shares);
        a + (b * s + c) / (s * s + section.damping * s + 1.0)
    };
    sections.iter().map(gain).product::<Complex32>().norm_sqr().sqrt()
}

#[derive(Clone, Copy, Default)]
struct Gliding {
    hertz: Glide,
    damping: Glide,
    shares: [Glide; 3],
}

/// A value for each section of a cascade.
type Row = [f32; 8];

/// `N` sections, side by side in lanes. Each runs a sample behind the one before, so that none waits for another.
pub(super) struct Cascade<const N: usize> {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    sections: [Gliding; N],
    coefficients: [Row; 3],
    /// The output's shares of the input and of the two integrators: at the start of the tick, and their rise in it.
    weights: [[Row; 3]; 2],
    /// Each channel's two integrators.
    states: [[Row; 2]; 2],
}

impl<const N: usize> Cascade<N> {
    pub fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let (coefficients, weights, states) = Default::default();
        let pace = Glide::pace(Glide::LEVEL_SECONDS, sample_rate);
        Self { sample_rate, cpu, pace, sections: [Gliding::default(); N], coefficients, weights, states }
    }

    /// Starts a tick; with `jump` the `sections` apply at once.
    pub fn tick(&mut self, sections: &[Section; N], jump: bool) {
        for (lane, (own, wanted)) in self.sections.iter_mut().zip(sections).enumerate() {
            let resting = [wanted.hertz, wanted.damping].map(Glide::resting);
            if !jump && [own.hertz, own.damping] == resting && own.shares == wanted.shares.map(Glide::resting)
            {
                continue;
            }
            own.hertz.approach(wanted.hertz, self.pace, jump);
            own.damping.approach(wanted.damping, self.pace, jump);
            for (share, target) in own.shares.iter_mut().zip(wanted.shares) {
                share.approach(target, self.pace, jump);
            }
            let g = (PI * (own.hertz.end() / self.sample_rate).min(0.48)).portable_tan();
            let first = 1.0 / (1.0 + g * (g + own.damping.end()));
            let [a1, a2, a3] = [first, first * g, first * g * g];
            let [from, to] = [0.0, 1.0].map(|progress| {
                let [a, b, c] = own.shares.map(|share| share.at(progress));
                [a + b * a2 + c * a3, b * a1 + c * a2, c - b * a2 - c * a3]
            });
            for (index, coefficient) in [a1, a2, a3].into_iter().enumerate() {
                self.coefficients[index][lane] = coefficient;
                (self.weights[0][index][lane], self.weights[1][index][lane]) =
                    (from[index], to[index] - from[index]);
            }
        }
    }

    pub fn process(&mut self, block: &mut Block) {
        along_time(self.cpu, &mut Run { cascade: self, block });
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }
}

struct Run<'a, const N: usize> {
    cascade: &'a mut Cascade<N>,
    block: &'a mut Block,
}

impl<const N: usize> Kernel for Run<'_, N> {
    #[inline(always)]
    fn run<V: simd::Vector>(&mut self, simd: V::Simd, _: usize) {
        let (Cascade { coefficients, weights, states, .. }, Block { channels, len, offset }) =
            (&mut *self.cascade, &mut *self.block);
        macro_rules! load {
            ($rows:expr, $($index:literal)*) => { [$(f32x8::load_array(simd, $rows[$index])),*] };
        }
        let ([a1, a2, a3], from, rise) =
            (load!(coefficients, 0 1 2), load!(weights[0], 0 1 2), load!(weights[1], 0 1 2));
        let (mut running, length) = ([load!(states[0], 0 1), load!(states[1], 0 1)], (*len).min(TICK));
        // The sample that each section has reached, and what each made of its last one.
        let mut times = f32x8::load_array(simd, std::array::from_fn(|lane| -(lane as f32)));
        let mut outputs = [f32x8::splat(simd, 0.0); 2];
        for step in 0..length + N - 1 {
            let is_due = times.simd_ge(0.0) & times.simd_lt(length as f32);
            let progress = (times + (*offset + 1) as f32) * (1.0 / TICK as f32);
            let mut weight = from;
            for index in 0..3 {
                weight[index] = rise[index].mul_add(progress, from[index]);
            }
            for (side, [first, second]) in running.iter_mut().enumerate() {
                let x = outputs[side].shift_elements_right::<1>(channels[side][step % TICK]);
                outputs[side] = weight[0].mul_add(x, weight[1].mul_add(*first, weight[2] * *second));
                let error = x - *second;
                let (band, climb) = (a2.mul_add(error, a1 * *first), a3.mul_add(error, a2 * *first));
                *first = is_due.select(band.mul_add(2.0, -*first), *first);
                *second = is_due.select(climb.mul_add(2.0, *second), *second);
                if let Some(time) = step.checked_sub(N - 1) {
                    channels[side][time % TICK] = outputs[side][N - 1];
                }
            }
            times += 1.0;
        }
        let [[a, b], [c, d]] = running;
        *states = [[a.into(), b.into()], [c.into(), d.into()]];
    }
}
