//! The compressor. It hears the louder channel's peak in each tick, and turns both down in the next.

use super::glide::Glide;
use super::limiter::peak;
use super::stage::{Block, Effect, linear_gains};
use crate::dsp::portable::Portable;
use crate::dsp::simd::Cpu;

/// The width of the soft knee around the threshold, in dB.
const KNEE: f32 = 6.0;

#[derive(Clone, Copy)]
pub(crate) struct CompressorSettings {
    /// `threshold` and the make-up `gain` are in dB.
    pub threshold: f32,
    pub gain: f32,
    pub ratio: f32,
    /// `attack` and `release` are time constants, in seconds.
    pub attack: f32,
    pub release: f32,
}

impl CompressorSettings {
    /// The dB that are taken off a steady sound whose peaks are at `level` dB.
    pub fn reduction(&self, level: f32) -> f32 {
        let over = level - self.threshold;
        let bent = if over > 0.5 * KNEE { over } else { (over + 0.5 * KNEE).max(0.0).powi(2) / (2.0 * KNEE) };
        bent * (1.0 - 1.0 / self.ratio)
    }
}

pub(crate) struct Compressor {
    sample_rate: f32,
    cpu: Cpu,
    peak: f32,
    /// The reduction in dB, smoothed by the release so that it bridges the gaps between a low note's peaks.
    /// `reduction` is this, smoothed again by the attack.
    held: f32,
    reduction: f32,
    gain: Glide,
}

impl Effect for Compressor {
    type Settings = CompressorSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        Self { sample_rate, cpu, peak: 0.0, held: 0.0, reduction: 0.0, gain: Glide::default() }
    }

    fn gains(mix: f32) -> [f32; 2] {
        linear_gains(mix)
    }

    fn tick(&mut self, settings: &CompressorSettings, jump: bool) {
        if !jump {
            let wanted = settings.reduction(20.0 * std::mem::take(&mut self.peak).max(1e-9).portable_log10());
            self.held = wanted
                .max(self.held + (wanted - self.held) * Glide::pace(settings.release, self.sample_rate));
            self.reduction += (self.held - self.reduction) * Glide::pace(settings.attack, self.sample_rate);
        }
        self.gain.set_target(10_f32.portable_powf((settings.gain - self.reduction) / 20.0), jump);
    }

    fn process(&mut self, block: &mut Block) {
        let [left, right] = &block.channels;
        self.peak = self.peak.max(peak(self.cpu, &left[..block.len], &right[..block.len]));
        for channel in &mut block.channels {
            self.gain.scale(block.offset, channel);
        }
    }

    fn clear(&mut self) {
        (self.peak, self.held, self.reduction) = (0.0, 0.0, 0.0);
    }

    /// The compressor stays awake until it has released, so that a short rest does not reset it.
    fn gap_seconds(settings: &CompressorSettings) -> f32 {
        2.0 * settings.release
    }

    fn ring_seconds(_: &CompressorSettings) -> f32 {
        0.0
    }
}
