//! The running signal program, and the cross-fade when it is replaced.

use std::sync::Arc;

use super::tables::Update;
use crate::dsp::curve::Curve;
use crate::dsp::ramp::{Aim, Ramp, Span};
use crate::dsp::simd::{Lanes, Mask, TICK};
use crate::lang::signal::{Controls, Runner};

const FADE_SECONDS: f32 = 0.03;

#[derive(Default)]
pub(super) struct Programs {
    current: Option<Box<Runner>>,
    /// During a cross-fade, the update that brought the current program and now holds the old one.
    outgoing: Option<Box<Update>>,
    /// The old program's share at the end of this tick, and through it.
    old_share: f32,
    fade: Ramp,
    /// Whether the current program's voices have yet to start.
    fresh: bool,
}

impl Programs {
    pub fn is_running(&self) -> bool {
        self.current.is_some() || self.is_fading()
    }

    pub fn is_fading(&self) -> bool {
        self.outgoing.is_some()
    }

    /// Swaps in the update's program. Returns the update unless it is kept for a cross-fade.
    pub fn replace(&mut self, mut update: Box<Update>, fade: bool) -> Option<Box<Update>> {
        let Some(program) = &mut update.program else { return Some(update) };
        std::mem::swap(program, &mut self.current);
        if !fade {
            return Some(update);
        }
        (self.outgoing, self.old_share, self.fresh) = (Some(update), 1.0, true);
        self.fade.aim(Aim { starting: !0, moving: 0, left: TICK }, Lanes::splat(1.0));
        None
    }

    /// Moves the cross-fade on by a tick. Returns the update with the old program when it is over.
    #[inline]
    pub fn tick(&mut self, tick_seconds: f32) -> Option<Box<Update>> {
        self.outgoing.as_ref()?;
        if self.old_share <= 0.0 {
            return self.finish();
        }
        self.old_share = (self.old_share - tick_seconds / FADE_SECONDS).max(0.0);
        self.fade.settle();
        self.fade.aim(Aim { starting: 0, moving: !0, left: TICK }, Lanes::splat(self.old_share));
        None
    }

    /// Ends any cross-fade at once.
    pub fn finish(&mut self) -> Option<Box<Update>> {
        self.outgoing.take()
    }

    /// Call it once every bank has been aimed on a point of the grid.
    pub fn all_started(&mut self) {
        self.fresh = false;
    }

    pub fn reset(&mut self) {
        self.current.iter_mut().for_each(|runner| runner.reset());
    }

    fn old(outgoing: &mut Option<Box<Update>>) -> Option<&mut Runner> {
        outgoing.as_mut()?.program.as_mut()?.as_deref_mut()
    }

    pub fn aim(&mut self, bank: usize, aim: Aim, controls: &Controls, curves: &[Arc<Curve>]) {
        let on_grid = aim.left == TICK;
        if let Some(runner) = &mut self.current {
            runner.aim(bank, if self.fresh { aim.lanes() } else { aim.starting }, on_grid, controls, curves);
        }
        if let Some(runner) = Self::old(&mut self.outgoing) {
            runner.aim(bank, aim.starting, on_grid, controls, curves);
        }
    }

    /// Replaces `samples` with the program's output, and returns the lanes that blew up.
    /// In a cross-fade from or to no program, that side gives `samples` if `transparent`, or silence.
    pub fn process(
        &mut self,
        bank: usize,
        span: Span,
        curves: &[Arc<Curve>],
        transparent: bool,
        samples: &mut [Lanes],
        spare: &mut [Lanes],
    ) -> Mask {
        let run = |runner: Option<&mut Runner>, samples: &mut [Lanes]| match runner {
            Some(runner) => runner.process(bank, span.active, curves, samples),
            None if transparent => 0,
            None => {
                samples.fill(Lanes::ZERO);
                0
            }
        };
        if !self.is_fading() {
            return run(self.current.as_deref_mut(), samples);
        }
        spare.copy_from_slice(samples);
        run(Self::old(&mut self.outgoing), spare);
        let blown = run(self.current.as_deref_mut(), samples);
        self.fade.blend(span, spare, samples);
        blown
    }
}

#[cfg(test)]
mod tests;
