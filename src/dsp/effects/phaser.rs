//! The phaser: six all-passes whose corner sweeps, a quarter of a cycle apart between channels.
//!
//! ```text
//! y = all_pass⁶(x + feedback · (0 : y))
//! ```
//!
//! Mixed with the dry sound, the output makes notches at the corner and at 0.27 and 3.7 times the corner.

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use super::glide::{Glide, progress};
use super::stage::{Block, Effect, SILENCE};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, TICK};

const STAGES: usize = 6;

/// How far the corner sweeps each way at full depth.
const OCTAVES: f32 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct PhaserSettings {
    pub hertz: f32,
    pub depth: f32,
    pub centre: f32,
    pub feedback: f32,
}

impl PhaserSettings {
    /// The corner in hertz where the sweep is at `swing`, −1 to 1.
    pub fn corner(&self, swing: f32) -> f32 {
        self.centre * (OCTAVES * self.depth * swing).portable_exp2()
    }
}

pub(crate) struct Phaser {
    sample_rate: f32,
    pace: f32,
    /// The phase of the sweep, in cycles.
    phase: f64,
    /// Each channel's `g/(1 + g)`, with `g = tan(π·corner)`.
    shares: [Glide; 2],
    feedback: Glide,
    states: [[f32; 2]; STAGES],
    last: [f32; 2],
}

impl Effect for Phaser {
    type Settings = PhaserSettings;

    fn new(sample_rate: f32, _: Cpu) -> Self {
        let (shares, feedback, states, last) = Default::default();
        let pace = Glide::pace(Glide::LEVEL_SECONDS, sample_rate);
        Self { sample_rate, pace, phase: 0.0, shares, feedback, states, last }
    }

    /// The full mix makes the dry and the wet sound equally loud, where the notches are deepest.
    fn gains(mix: f32) -> [f32; 2] {
        let (wet, dry) = (FRAC_PI_4 * mix).portable_sin_cos();
        [dry, wet]
    }

    fn tick(&mut self, settings: &PhaserSettings, jump: bool) {
        if !jump {
            self.phase = (self.phase + f64::from(settings.hertz * TICK as f32 / self.sample_rate)).fract();
        }
        let swings: [f32; 2] = (TAU * self.phase as f32).portable_sin_cos().into();
        for (share, swing) in self.shares.iter_mut().zip(swings) {
            let g = (PI * (settings.corner(swing) / self.sample_rate).min(0.45)).portable_tan();
            share.set_target(g / (1.0 + g), jump);
        }
        self.feedback.approach(settings.feedback, self.pace, jump);
    }

    fn process(&mut self, block: &mut Block) {
        let ([left, right], mut states, mut last) = (&mut block.channels, self.states, self.last);
        for ((left, right), &progress) in left[..block.len].iter_mut().zip(right).zip(progress(block.offset))
        {
            let (shares, feedback) =
                (self.shares.map(|share| share.at(progress)), self.feedback.at(progress));
            last = [*left + feedback * last[0], *right + feedback * last[1]];
            for state in &mut states {
                for side in 0..2 {
                    let rise = (last[side] - state[side]) * shares[side];
                    let low = state[side] + rise;
                    (state[side], last[side]) = (low + rise, 2.0 * low - last[side]);
                }
            }
            // This gain takes back the mean power that the feedback adds.
            [*left, *right] = last.map(|sample| sample * (1.0 - feedback * feedback).sqrt());
        }
        (self.states, self.last) = (states, last);
    }

    fn clear(&mut self) {
        (self.phase, self.states, self.last) = Default::default();
    }

    fn gap_seconds(settings: &PhaserSettings) -> f32 {
        STAGES as f32 / (PI * settings.corner(-1.0))
    }

    /// The ring is counted in trips round the feedback loop, of which the longest takes [`Phaser::gap_seconds`].
    fn ring_seconds(settings: &PhaserSettings) -> f32 {
        Self::gap_seconds(settings) * (4.0 + SILENCE.portable_log(settings.feedback.max(0.01)))
    }
}
