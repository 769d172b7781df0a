//! One compiled program as the engine plays it.

use std::sync::Arc;

use super::guard::Guard;
use crate::dsp::curve::Curve;
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Cpu, Lanes, Mask, vectorized};
use crate::lang::signal::{Beat, Controls, Program, Runner, Stage};

/// `None` keeps the running program, `Some(None)` removes it, and `Some(Some(_))` replaces it.
pub(crate) type Change = Option<Option<Box<RunningProgram>>>;

/// A compiled program with its state for every voice, and the guard on its level.
pub(crate) struct RunningProgram {
    pub(super) runner: Runner,
    pub(super) guard: Guard,
}

impl RunningProgram {
    pub fn new(program: Program, banks: usize, seed: u64, cpu: Cpu, is_typed: bool) -> Box<Self> {
        let guard = Guard::new(is_typed, program.sample_rate as f32);
        // The mix's noise must not be that of the first voice.
        let (banks, seed) = if program.stage == Stage::Mix { (1, !seed) } else { (banks, seed) };
        Box::new(Self { runner: Runner::new(program, banks, seed, cpu), guard })
    }

    pub(super) fn update(
        &mut self,
        bank: usize,
        starting: Mask,
        on_grid: bool,
        controls: &Controls,
        curves: &[Arc<Curve>],
    ) {
        self.guard.start(bank, starting);
        self.runner.update(bank, starting, on_grid, controls, curves);
    }

    /// Runs the program as [`Runner::process`] does, and passes its output through the guard.
    pub(super) fn process(
        &mut self,
        bank: usize,
        span: Span,
        curves: &[Arc<Curve>],
        beat: Beat,
        [left, right]: [&mut [Lanes]; 2],
    ) -> Mask {
        let blown = self.runner.process(bank, span.active, curves, beat, [left, right]);
        vectorized(
            span.cpu,
            #[inline(always)]
            || self.guard.process(bank, left, right),
        );
        blown
    }
}
