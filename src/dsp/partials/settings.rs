//! What the partials should sound like.

use crate::dsp::simd::Lanes;

/// The most partials that a voice has.
pub(crate) const PARTIALS: usize = 64;

/// A bar's maker tunes its overtones up to this many octaves above the note.
pub(crate) const TUNED_OCTAVES: f32 = 2.0;

/// A partial's octaves above the note after stretching, given its `octaves` in the [`Spectrum`].
pub(crate) fn stretched(octaves: f32, stretch: f32, upper_stretch: f32) -> f32 {
    (1.0 + stretch) * octaves + upper_stretch * (octaves - TUNED_OCTAVES).max(0.0)
}

/// What all voices' partials have in common.
#[derive(Clone)]
pub(crate) struct Spectrum {
    /// Each partial's distance above the note, in octaves.
    pub octaves: [f32; PARTIALS],
    pub levels: [f32; PARTIALS],
    /// Each partial's factor on the decay rate.
    pub losses: [f32; PARTIALS],
}

/// How each voice departs from the [`Spectrum`].
#[derive(Clone, Default)]
pub(crate) struct Timbre {
    pub stretch: Lanes,
    /// A further stretch of whatever lies beyond [`TUNED_OCTAVES`].
    pub upper_stretch: Lanes,
    /// A partial's level goes as its ratio to the power `tilt`.
    pub tilt: Lanes,
    /// A partial's decay rate goes as its ratio to the power `damping`.
    pub damping: Lanes,
    pub position: Lanes,
    /// The note's frequency, divided by the exciter's cutoff.
    pub softness: Lanes,
    /// The exciter's cutoff, divided by the cutoff of its felt.
    pub felt: Lanes,
}

/// Where each voice's partials lie and how they die. Rates are in nepers a sample.
#[derive(Clone, Default)]
pub(crate) struct Tuning {
    /// The frequency of a partial of ratio 1, in cycles a sample.
    pub frequency: Lanes,
    /// The decay rate at ratio 1; zero sustains.
    pub decay: Lanes,
    /// A decay rate that all partials share.
    pub damper: Lanes,
    /// A partial with decay rate `σ` takes in `sqrt(σ · broad) + σ · narrow` of the input.
    pub broad_feed: Lanes,
    pub narrow_feed: Lanes,
}
