//! Second-order filters in series, on both channels: shelves, peaks, and low and high cuts.
//!
//! ```text
//! y = a·x + b·band + c·low
//! ```
//!
//! `band` and `low` come from a state-variable filter, whose state stays right while its settings move.

use std::f32::consts::{PI, SQRT_2};

use super::glide::{Glide, progress};
use super::stage::{Block, SILENCE};
use crate::dsp::portable::Portable;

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
struct Running {
    hertz: Glide,
    damping: Glide,
    shares: [Glide; 3],
    coefficients: [f32; 3],
    /// The two integrators, in each channel.
    state: [[f32; 2]; 2],
}

pub(super) struct Cascade<const N: usize> {
    sample_rate: f32,
    pace: f32,
    sections: [Running; N],
}

impl<const N: usize> Cascade<N> {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            sections: [Running::default(); N],
        }
    }

    /// Starts a tick; with `jump` the `sections` apply at once.
    pub fn tick(&mut self, sections: &[Section; N], jump: bool) {
        for (own, wanted) in self.sections.iter_mut().zip(sections) {
            own.hertz.approach(wanted.hertz, self.pace, jump);
            own.damping.approach(wanted.damping, self.pace, jump);
            for (share, target) in own.shares.iter_mut().zip(wanted.shares) {
                share.approach(target, self.pace, jump);
            }
            if jump || own.hertz.is_moving() || own.damping.is_moving() {
                let g = (PI * (own.hertz.end() / self.sample_rate).min(0.48)).portable_tan();
                let first = 1.0 / (1.0 + g * (g + own.damping.end()));
                own.coefficients = [first, first * g, first * g * g];
            }
        }
    }

    pub fn process(&mut self, block: &mut Block) {
        let ([left, right], mut sections) = (&mut block.channels, self.sections);
        for ((left, right), &progress) in left[..block.len].iter_mut().zip(right).zip(progress(block.offset))
        {
            let mut frame = [*left, *right];
            for Running { shares, coefficients: [a1, a2, a3], state: [first, second], .. } in &mut sections {
                let [a, b, c] = shares.map(|share| share.at(progress));
                for side in 0..2 {
                    let error = frame[side] - second[side];
                    let (band, rise) = (*a1 * first[side] + *a2 * error, *a2 * first[side] + *a3 * error);
                    frame[side] = a * frame[side] + b * band + c * (second[side] + rise);
                    (first[side], second[side]) = (2.0 * band - first[side], second[side] + 2.0 * rise);
                }
            }
            [*left, *right] = frame;
        }
        self.sections = sections;
    }

    pub fn clear(&mut self) {
        self.sections.iter_mut().for_each(|section| section.state = [[0.0; 2]; 2]);
    }
}
