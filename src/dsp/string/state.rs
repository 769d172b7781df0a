//! The state of a bank's strings.

use super::bow::Bow;
use super::bridge::Bridge;
use super::dispersion::Dispersion;
use super::losses::{Ripple, Shelves};
use super::pickup::Pickup;
use super::rings::Rings;
use super::tap::{Change, Tap};
use crate::dsp::ramp::Ramp;
use crate::dsp::simd::{Lanes, Mask};

pub(crate) struct Strings {
    pub(super) sample_rate: f32,
    pub(super) rings: Rings,
    pub(super) tap: Tap,
    /// The tap as it was at the start of the tick, while `change` is not `None`.
    pub(super) old_tap: Tap,
    pub(super) change: Change,
    pub(super) frequency: Lanes,
    /// The lanes that have yet to reach the frequency last asked for.
    pub sliding: Mask,
    pub(super) pole: Lanes,
    pub(super) low_pass: Lanes,
    pub(super) gain: Ramp,
    pub(super) shelves: Shelves,
    pub(super) ripple: Ripple,
    pub(super) dispersion: Dispersion,
    pub(super) bridge: Bridge,
    pub(super) bow: Bow,
    pub(super) pickup: Pickup,
}
