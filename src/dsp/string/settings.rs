//! What the strings should sound like.

use crate::dsp::simd::{Lanes, Mask};

/// The highest frequency that a loop can hold, in cycles a sample.
pub(crate) const HIGHEST: f32 = 1.0 / 3.0;

/// The lowest frequency that a loop can hold, in hertz: a little under key 0.
pub(crate) const LOWEST_HERTZ: f32 = 7.5;

/// What the strings should sound like. Rates are in nepers a sample.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The fundamental in cycles a sample, from [`LOWEST_HERTZ`] up to [`HIGHEST`].
    pub frequency: Lanes,
    /// The fundamental's decay rate; positive.
    pub decay: Lanes,
    /// Partial `k` decays faster by about `damping · k²`.
    pub damping: Lanes,
    /// The part of `damping` that goes as the power `slope` of frequency, and not as its square. The two
    /// agree at 1 kHz.
    pub sloped_damping: Lanes,
    pub slope: Lanes,
    /// The part of `decay` that may vary between partials. `ripple_place`, 0 to 1, chooses the pattern.
    pub ripple: Lanes,
    pub ripple_place: Lanes,
    /// `B` of the stiff-string law.
    pub stiffness: Lanes,
    /// How hard the bridge buzzes, 0 to 1.
    pub buzz: Lanes,
    /// Where the string is heard, 0 to 0.5 of its length.
    pub pickup: Lanes,
    /// Where the string is bowed, as a share of its length. `bow_force` is 0 to 1, and a negative force lifts the bow.
    pub bow_position: Lanes,
    pub bow_speed: Lanes,
    pub bow_force: Lanes,
}

/// The lanes whose loops have each optional filter. A note keeps those that it starts with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    pub stiff: Mask,
    pub buzzing: Mask,
    pub bowed: Mask,
    pub sloped: Mask,
    pub uneven: Mask,
}
