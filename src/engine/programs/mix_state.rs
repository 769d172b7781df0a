//! What the engine keeps of the mix program between blocks.

use crate::dsp::ramp::Ramp;

/// A program may never fall silent, so it is faded out this long after the last voice.
pub(super) const LONGEST_TAIL_SECONDS: f32 = 60.0;

#[derive(Default)]
pub(super) struct Mix {
    pub is_started: bool,
    /// The program's share of the sound.
    pub share: Ramp,
    /// Samples since there was last a voice, and since anything but silence came out.
    pub idle: usize,
    pub quiet: usize,
    /// Whether the program has blown up since it was started, and whether that has been told.
    pub is_blown: bool,
    pub is_told: bool,
}
