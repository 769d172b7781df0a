//! A control that reaches each new target in a straight line.

use crate::dsp::simd::Lanes;

#[derive(Default)]
pub(in crate::engine) struct Slew {
    pub now: Lanes,
    target: Lanes,
    ticks_left: Lanes,
    /// Ticks until all lanes have arrived.
    pub busy: u32,
}

impl Slew {
    #[inline(always)]
    pub fn set_target(&mut self, target: Lanes, ticks: f32) {
        if target != self.target {
            self.ticks_left =
                Lanes::from_fn(
                    |lane| if target[lane] == self.target[lane] { self.ticks_left[lane] } else { ticks },
                );
            (self.target, self.busy) = (target, ticks as u32);
        }
    }

    pub fn target(&self) -> Lanes {
        self.target
    }

    /// Gives one lane a new target.
    pub fn steer(&mut self, lane: usize, target: f32, ticks: f32) {
        (self.target[lane], self.ticks_left[lane], self.busy) = (target, ticks, ticks as u32);
    }

    pub fn jump(&mut self, lane: usize, value: f32) {
        (self.now[lane], self.target[lane]) = (value, value);
    }

    /// Moves each lane one tick towards its target. Returns false if all had already arrived.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        if self.busy == 0 {
            return false;
        }
        self.busy -= 1;
        let share = self.ticks_left.each(|left| 1.0 / left.max(1.0));
        self.now = self.target - (self.target - self.now) * share.each(|share| 1.0 - share);
        self.ticks_left = self.ticks_left - 1.0;
        true
    }
}
