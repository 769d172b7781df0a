//! What a bank asks of each part of its voices.

use crate::dsp::ramp::Transition;
use crate::dsp::simd::Mask;
use crate::engine::bank::state::VoiceState;
use crate::engine::globals::Globals;

/// One part of sixteen voices. It reads its own parameters, and works out its own coefficients.
///
/// Parts differ in what they take and give, so each has a `process` of its own, which `render` calls.
pub(super) trait Part {
    /// Makes the part. `lowest_hertz` is the lowest pitch that a string must play, or `None` in a bank with no strings.
    fn new(sample_rate: f32, lowest_hertz: Option<f32>) -> Self;

    /// Sets up the lanes that start, and retunes the others if anything that the part reads has changed.
    ///
    /// The bank skips this call while nothing changes. Mark it `#[inline(always)]`, to have it vectorised.
    fn update(&mut self, globals: &Globals, state: &VoiceState, transition: Transition);

    /// Ends the last tick's ramps.
    fn settle(&mut self) {}

    /// Whether the part needs an update in the next tick even if nothing changes.
    fn is_moving(&self) -> bool {
        false
    }

    /// Silences `lanes`, which are about to be freed.
    fn stop(&mut self, _state: &VoiceState, _lanes: Mask) {}
}
