//! What has become of each voice since it was struck.

use crate::dsp::simd::{LANES, Lanes, Mask, TICK};

#[derive(Default)]
pub(super) struct History {
    /// Each voice's phase at the start of this tick, in cycles.
    pub turns: [f64; LANES],
    /// Seconds spent under the damper.
    pub damped: Lanes,
    /// Each voice's highest measured level, and its latest level as a share of that peak.
    pub peak: Lanes,
    pub remaining: Lanes,
    /// The latest level as a share of the one before, or 1 if it has not fallen.
    pub fall: Lanes,
    /// The lowest sustain level of the program's envelopes, as a share of their peak.
    pub sustain: Lanes,
    /// The lanes whose programs took over from an earlier note's.
    pub heirs: Mask,
}

impl History {
    /// Adds the last tick, with its `frequency` and `damper`. Call this on each point of the control grid.
    #[inline(always)]
    pub fn advance(&mut self, frequency: &Lanes, damper: Lanes, seconds: f32) {
        for (turns, &frequency) in self.turns.iter_mut().zip(frequency.iter()) {
            *turns += f64::from(frequency * TICK as f32);
        }
        self.damped = self.damped + damper * seconds;
    }

    /// Records the measured level of `lanes`, taken before their amp envelopes.
    pub fn read(&mut self, lanes: Mask, level: Lanes) {
        self.fall.take(
            lanes,
            level
                .zip(self.peak * self.remaining, |level, last| if level < last { level / last } else { 1.0 }),
        );
        self.peak.take(lanes, self.peak.zip(level, f32::max));
        self.remaining.take(lanes, level.zip(self.peak, |level, peak| level / peak.max(1e-20)));
    }
}
