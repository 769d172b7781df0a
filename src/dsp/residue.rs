//! What a sound that is cut off leaves behind: its last sample, which dies away in its place so that there is no step.

use super::portable::Portable;

/// The time constant with which a residue dies away.
const SECONDS: f32 = 0.002;

/// The left and the right channel's residue.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Residue([f32; 2]);

impl Residue {
    pub const NONE: Self = Self([0.0; 2]);

    /// Takes over from a sound whose last sample was `frame`.
    pub fn add(&mut self, frame: [f32; 2]) {
        self.0 = [self.0[0] + frame[0], self.0[1] + frame[1]];
    }

    /// Whether it is 120 dB down.
    #[inline]
    pub fn is_faint(self) -> bool {
        self.0.iter().all(|residue| residue.abs() < 1e-6)
    }

    /// Adds its next samples to `channels`.
    pub fn fade_into(&mut self, sample_rate: f32, channels: [&mut [f32]; 2]) {
        let kept = (-1.0 / (SECONDS * sample_rate)).portable_exp();
        for (channel, residue) in channels.into_iter().zip(&mut self.0) {
            for sample in channel {
                *residue = if residue.abs() < f32::MIN_POSITIVE { 0.0 } else { *residue * kept };
                *sample += *residue;
            }
        }
    }
}
