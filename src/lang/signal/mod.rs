//! The language read as a signal program.

use std::sync::Arc;

use super::Error;
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, Lanes, Mask};

/// A checked program, for one sample rate.
pub(crate) struct Program;

impl Program {
    /// `curve_ids` are the patch's curves, in the order of [`Runner::process`]'s `curves`.
    pub fn compile(_text: &str, _sample_rate: f32, _curve_ids: &[&str]) -> Result<Self, Error> {
        Ok(Self)
    }
}

/// What a bank's voices tell their program.
#[derive(Clone, Default)]
pub(crate) struct Controls {
    /// Hertz, with bend, glide and vibrato.
    pub freq: Lanes,
    pub key: Lanes,
    pub velocity: Lanes,
    pub gate: Lanes,
    pub pressure: Lanes,
    pub timbre: Lanes,
    pub macros: [Lanes; 4],
}

/// A program with the state of all its voices.
pub(crate) struct Runner;

impl Runner {
    pub fn new(_program: Program, _banks: usize, _seed: u64, _cpu: Cpu) -> Self {
        Self
    }

    /// Starts the lanes in `starting` at their first sample. With `on_grid`, which is only on a
    /// point of the control grid, the others move to these controls over the next tick and hold.
    pub fn aim(
        &mut self,
        _bank: usize,
        _starting: Mask,
        _on_grid: bool,
        _controls: &Controls,
        _curves: &[Arc<Curve>],
    ) {
    }

    /// Replaces `samples`, the program's `input`, with its output. They lie within one tick.
    /// Returns the lanes that blew up; those give zeros from the sample at which they did.
    pub fn process(
        &mut self,
        _bank: usize,
        _active: Mask,
        _curves: &[Arc<Curve>],
        _samples: &mut [Lanes],
    ) -> Mask {
        0
    }

    /// Returns to the state after `new`, noise included.
    pub fn reset(&mut self) {}
}
