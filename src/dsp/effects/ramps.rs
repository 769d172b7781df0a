//! A bank's settings, moving in straight lines from one point of the control grid to the next.

use fearless_simd::f32x16;

use crate::dsp::simd::{LANES, Lanes, Mask, TICK, Vector, lanes_in};

/// Samples over which a bank changes from one shape or response to another.
const CROSSFADE: usize = 512;

/// `N` settings for each lane. A value depends only on how many samples remain, so it does not
/// matter how a tick is split.
#[derive(Clone)]
pub(super) struct Ramps<const N: usize> {
    targets: [Lanes; N],
    /// Each setting's change in one sample, going back in time from its target.
    steps: [Lanes; N],
    remaining: usize,
}

impl<const N: usize> Ramps<N> {
    /// Every lane at rest at `value`.
    pub fn resting(value: f32) -> Self {
        Self { targets: [Lanes::splat(value); N], steps: [Lanes::ZERO; N], remaining: 0 }
    }

    /// Sets the lanes in `starting` to `wanted` at once. With `on_grid`, the other lanes ramp there over the next tick.
    #[inline(always)]
    pub fn update(&mut self, starting: Mask, on_grid: bool, wanted: &[Lanes; N]) {
        for ((target, step), wanted) in self.targets.iter_mut().zip(&mut self.steps).zip(wanted) {
            if on_grid {
                *step = Lanes::from_fn(|lane| (target[lane] - wanted[lane]) / TICK as f32);
                *target = *wanted;
            }
            for lane in lanes_in(starting) {
                (target[lane], step[lane]) = (wanted[lane], 0.0);
            }
        }
        if on_grid {
            self.remaining = if self.steps.iter().all(|step| *step == Lanes::ZERO) { 0 } else { TICK };
        }
    }

    /// A setting at the sample `time` from now, for the group of lanes that starts at `at`.
    #[inline(always)]
    pub fn value<V: Vector>(&self, simd: V::Simd, at: usize, setting: usize, time: usize) -> V {
        let remaining = V::splat(simd, self.remaining.saturating_sub(time + 1) as u8 as f32);
        V::load(simd, &self.steps[setting], at).mul_add(remaining, V::load(simd, &self.targets[setting], at))
    }

    /// Each setting's step and target in the group that starts `at`, repeated to fill sixteen lanes.
    #[inline(always)]
    pub fn repeated<V: Vector>(&self, simd: V::Simd, at: usize) -> [[f32x16<V::Simd>; 2]; N] {
        let mut lines = [[Vector::splat(simd, 0.0); 2]; N];
        for (setting, line) in lines.iter_mut().enumerate() {
            for (wide, lanes) in line.iter_mut().zip([&self.steps[setting], &self.targets[setting]]) {
                *wide = Vector::load(simd, &Lanes::from_fn(|lane| lanes[(at + lane % V::WIDTH) % LANES]), 0);
            }
        }
        lines
    }

    /// The settings of [`Ramps::repeated`], each lane at its own `time` from now.
    #[inline(always)]
    pub fn values<V: Vector>(&self, lines: &[[V; 2]; N], time: V) -> [V; N] {
        let (remaining, mut values) =
            ((-time + (self.remaining as f32 - 1.0)).max(time.with(0.0)), [time; N]);
        for (value, [step, target]) in values.iter_mut().zip(lines) {
            *value = step.mul_add(remaining, *target);
        }
        values
    }

    /// Where a setting is heading.
    pub fn target(&self, setting: usize) -> Lanes {
        self.targets[setting]
    }

    pub fn is_moving(&self) -> bool {
        self.remaining > 0
    }

    pub fn advance(&mut self, samples: usize) {
        self.remaining = self.remaining.saturating_sub(samples);
    }
}

/// A choice that a whole bank shares, and the one that it is fading from.
#[derive(Clone, Copy)]
pub(super) struct Crossfade<T> {
    pub old: T,
    pub new: T,
    /// The choice to fade to next, once the running fade has ended.
    wanted: T,
    remaining: usize,
}

impl<T: Copy + PartialEq> Crossfade<T> {
    pub fn resting(choice: T) -> Self {
        Self { old: choice, new: choice, wanted: choice, remaining: 0 }
    }

    pub fn update(&mut self, choice: T) {
        self.wanted = choice;
        self.advance(0);
    }

    pub fn is_fading(&self) -> bool {
        self.remaining > 0
    }

    /// How many samples may pass before `old` and `new` can change.
    pub fn span(&self) -> usize {
        if self.is_fading() { self.remaining } else { usize::MAX }
    }

    /// The share of `old` at the sample `time` from now, which lies within the span of a fade.
    #[inline(always)]
    pub fn old_shares<V: Vector>(&self, time: V) -> V {
        let share = (-time + self.remaining as f32) * (1.0 / CROSSFADE as f32);
        share * share * (share * -2.0 + 3.0)
    }

    pub fn advance(&mut self, samples: usize) {
        self.remaining = self.remaining.saturating_sub(samples);
        if !self.is_fading() {
            (self.old, self.new) = (self.new, self.wanted);
            self.remaining = if self.old == self.new { 0 } else { CROSSFADE };
        }
    }
}
