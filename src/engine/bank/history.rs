//! What has become of each voice since it was struck.

use crate::dsp::simd::{LANES, Lanes, Mask, TICK};

#[derive(Default)]
pub(super) struct History {
    /// Cycles up to the start of this tick.
    pub turns: [f64; LANES],
    /// Seconds spent under the damper.
    pub damped: Lanes,
    /// The highest level that was read, and the last as a share of it.
    pub peak: Lanes,
    pub remaining: Lanes,
    /// The share of its highest level at which a program's envelopes mean to hold.
    pub sustain: Lanes,
    /// The lanes whose programs took over from an earlier note's.
    pub heirs: Mask,
}

impl History {
    /// Call it on each point of the grid, with what held through the last tick.
    #[inline(always)]
    pub fn advance(&mut self, frequency: &Lanes, damper: Lanes, seconds: f32) {
        for (turns, &frequency) in self.turns.iter_mut().zip(frequency.iter()) {
            *turns += f64::from(frequency * TICK as f32);
        }
        self.damped = self.damped + damper * seconds;
    }

    /// Takes a reading of the level of `lanes`, before their envelopes.
    pub fn read(&mut self, lanes: Mask, level: Lanes) {
        self.peak.take(lanes, self.peak.zip(level, f32::max));
        self.remaining.take(lanes, level.zip(self.peak, |level, peak| level / peak.max(1e-20)));
    }
}
