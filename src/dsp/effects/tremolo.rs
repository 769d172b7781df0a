//! The tremolo and auto-pan.
//!
//! ```text
//! y = x · √(1 + cos θ)
//! ```
//!
//! The square root keeps the mean power. With the channels in opposite phase, the sum of their powers is constant too.

use std::f32::consts::TAU;

use super::glide::Glide;
use super::stage::{Block, Effect, linear_gains};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, TICK};

/// The time constant that keeps a chop, or a jump of the song, from clicking.
const EDGE_SECONDS: f32 = 0.002;

/// How many times steeper than a cosine the swing is when `shape` is 1.
const STEEPEST: f32 = 12.0;

#[derive(Clone, Copy)]
pub(crate) struct TremoloSettings {
    pub hertz: f32,
    /// The tremolo's cycles since the song's start, if it is synced to the song.
    pub cycles: Option<f64>,
    pub shape: f32,
    pub pan: f32,
}

impl TremoloSettings {
    /// The left and the right gain at the phase `cycles`.
    pub fn gains(&self, cycles: f32) -> [f32; 2] {
        [0.0, 0.5 * self.pan].map(|lag| {
            let swing = (TAU * (cycles - lag)).portable_cos() * STEEPEST.portable_powf(self.shape);
            (1.0 + swing.clamp(-1.0, 1.0)).sqrt()
        })
    }
}

pub(crate) struct Tremolo {
    sample_rate: f32,
    pace: f32,
    /// The tremolo's phase, in cycles.
    phase: f64,
    gains: [Glide; 2],
}

impl Effect for Tremolo {
    type Settings = TremoloSettings;

    fn new(sample_rate: f32, _: Cpu) -> Self {
        Self {
            sample_rate,
            pace: Glide::pace(EDGE_SECONDS, sample_rate),
            phase: 0.0,
            gains: Default::default(),
        }
    }

    fn gains(mix: f32) -> [f32; 2] {
        linear_gains(mix)
    }

    fn tick(&mut self, settings: &TremoloSettings, jump: bool) {
        let (from, step) =
            if jump { (0.0, 0.0) } else { (self.phase, settings.hertz * TICK as f32 / self.sample_rate) };
        self.phase = (settings.cycles.unwrap_or(from) + f64::from(step)).rem_euclid(1.0);
        for (gain, target) in self.gains.iter_mut().zip(settings.gains(self.phase as f32)) {
            gain.approach(target, self.pace, jump);
        }
    }

    fn process(&mut self, block: &mut Block) {
        for (gain, channel) in self.gains.iter().zip(&mut block.channels) {
            gain.scale(block.offset, channel);
        }
    }

    fn clear(&mut self) {}

    fn gap_seconds(_: &TremoloSettings) -> f32 {
        0.0
    }

    fn ring_seconds(_: &TremoloSettings) -> f32 {
        0.0
    }
}
