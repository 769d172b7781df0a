//! Processors: of each voice, and of the sum of all.

use super::curve::Curve;
use super::simd::{Cpu, Lanes, Mask};

/// The waveshaper's baked transfer curves.
pub(crate) struct Shapes;

impl Shapes {
    pub fn new(_user: &Curve) -> Self {
        Self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transfer {
    Soft,
    Hard,
    Fold,
    Field,
    Curve,
}

/// One channel's waveshaper for a bank of voices.
#[derive(Clone, Default)]
pub(crate) struct Shaper;

impl Shaper {
    /// Clears the lanes in `starting` and sets them with no ramp. With `on_grid`, the others
    /// ramp to these settings over the next tick and then hold.
    pub fn aim(
        &mut self,
        _cpu: Cpu,
        _starting: Mask,
        _on_grid: bool,
        _drive_db: &Lanes,
        _coupling: &Lanes,
        _mix: &Lanes,
    ) {
    }

    pub fn process(
        &mut self,
        _cpu: Cpu,
        _active: Mask,
        _transfer: Transfer,
        _shapes: &Shapes,
        _samples: &mut [Lanes],
    ) {
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Response {
    Low,
    High,
    Band,
    Notch,
    Low24,
}

/// One channel's filter for a bank of voices.
#[derive(Clone, Default)]
pub(crate) struct Filter;

impl Filter {
    /// As [`Shaper::aim`]. `cutoff` is in cycles a sample, and may be past Nyquist.
    pub fn aim(
        &mut self,
        _cpu: Cpu,
        _starting: Mask,
        _on_grid: bool,
        _response: Response,
        _cutoff: &Lanes,
        _resonance: &Lanes,
    ) {
    }

    pub fn process(&mut self, _cpu: Cpu, _active: Mask, _samples: &mut [Lanes]) {}
}
