//! The effects that all voices share.

use super::Values;
use crate::dsp::simd::Cpu;

/// Sympathetic strings, body, chorus, reverb, master level and limiter, in that order.
pub(super) struct Bus;

impl Bus {
    pub fn new(_sample_rate: f32, _cpu: Cpu) -> Self {
        Self
    }

    /// Called on each point of the control grid, unless all is silent. `changed` says whether
    /// any of `values` may differ from the last call's; with `jump` they apply with no ramp.
    pub fn tick(&mut self, _values: &Values, _changed: bool, _jump: bool) {}

    /// Processes samples that lie within one tick.
    pub fn process(&mut self, _left: &mut [f32], _right: &mut [f32]) {}

    /// Whether silence in gives silence out. Changes only in `tick` and `reset`.
    pub fn is_silent(&self) -> bool {
        true
    }

    /// How long the effects ring after their input stops.
    pub fn tail_seconds(_values: &Values) -> f32 {
        0.0
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {}
}
