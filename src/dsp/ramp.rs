//! Gains that move in a straight line to the next point of the control grid.

use super::simd::{Cpu, Exchange, Kernel, Lanes, Mask, Vector, for_groups};

/// Which lanes new settings are for, and when.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    /// Lanes that take the new settings at once.
    pub starting: Mask,
    /// Lanes that reach the new settings at the end of the tick.
    pub moving: Mask,
    /// Samples until the end of the tick.
    pub left: usize,
}

impl Transition {
    /// A transition in which `lanes` jump, at any place in the tick, and the others stay as they are.
    pub fn at_once(lanes: Mask) -> Self {
        Self { starting: lanes, moving: 0, left: 1 }
    }

    pub fn lanes(self) -> Mask {
        self.starting | self.moving
    }

    /// This transition, but with no moving lanes unless `condition` holds.
    #[inline(always)]
    pub fn moving_if(self, condition: bool) -> Self {
        Self { moving: if condition { self.moving } else { 0 }, ..self }
    }

    pub fn within(self, mask: Mask) -> Self {
        Self { starting: self.starting & mask, moving: self.moving & mask, ..self }
    }
}

/// Samples that are processed in one go. They lie within one tick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub cpu: Cpu,
    pub active: Mask,
    /// Samples from the start of the span to the end of the tick.
    pub left: usize,
}

/// A value for each lane that moves in a straight line. It depends only on the place in the tick, so not on
/// how the tick is split.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ramp {
    end: Lanes,
    slope: Lanes,
    moving: bool,
}

impl Ramp {
    /// Holds the value from here on. Call it on each point of the grid.
    #[inline(always)]
    pub fn settle(&mut self) {
        if self.moving {
            (self.slope, self.moving) = (Lanes::ZERO, false);
        }
    }

    #[inline(always)]
    pub fn set_target(&mut self, transition: Transition, target: Lanes) {
        let left = transition.left as f32;
        self.slope.take(transition.moving, (target - self.end) * (1.0 / left) + self.slope);
        self.slope.take(transition.starting, Lanes::ZERO);
        self.end.take(transition.lanes(), target);
        self.moving = self.slope != Lanes::ZERO;
    }

    /// The value just before the last `left` samples of the tick.
    pub fn before(&self, left: usize) -> Lanes {
        self.end - self.slope * left as f32
    }

    #[inline(always)]
    pub fn exchange(&mut self, other: &mut Self, exchange: Exchange) {
        exchange.lanes(&mut self.end, &mut other.end);
        exchange.lanes(&mut self.slope, &mut other.slope);
    }

    pub fn is_moving(&self) -> bool {
        self.moving
    }

    /// Whether every lane of `active` holds `value`.
    #[inline(always)]
    pub fn holds(&self, value: f32, active: Mask) -> bool {
        !self.moving && self.end.mask(|end| end != value) & active == 0
    }

    #[inline(always)]
    pub fn line<V: Vector>(&self, simd: V::Simd, at: usize) -> Line<V> {
        Line { end: V::load(simd, &self.end, at), slope: V::load(simd, &self.slope, at) }
    }

    /// `samples ← ramp · added`, or with `keep`, `samples ← samples + ramp · added`.
    pub fn mix(&self, span: Span, keep: bool, added: &[Lanes], samples: &mut [Lanes]) {
        let mut kernel = Mix { ramp: self, left: span.left, keep, added: Some(added), samples };
        for_groups(span.cpu, span.active, &mut kernel);
    }

    /// Moves `samples` towards `other` by the ramp, and leaves their difference in `other`.
    pub fn blend(&self, span: Span, other: &mut [Lanes], samples: &mut [Lanes]) {
        for_groups(span.cpu, span.active, &mut Blend { ramp: self, left: span.left, other, samples });
    }

    /// `samples ← ramp · samples`.
    pub fn scale(&self, span: Span, samples: &mut [Lanes]) {
        if !self.holds(1.0, span.active) {
            let mut kernel = Mix { ramp: self, left: span.left, keep: false, added: None, samples };
            for_groups(span.cpu, span.active, &mut kernel);
        }
    }
}

/// One group of a [`Ramp`]'s lanes, in registers.
#[derive(Clone, Copy)]
pub(crate) struct Line<V> {
    pub end: V,
    slope: V,
}

impl<V: Vector> Line<V> {
    /// The value at a sample, whose place in the tick is given as by [`countdown`].
    #[inline(always)]
    pub fn at(self, countdown: V) -> V {
        self.slope.mul_add(countdown, self.end)
    }
}

/// Where the next sample lies when `left` remain: 0 for a tick's last, −1 before that, and so on.
#[inline(always)]
pub(crate) fn countdown<V: Vector>(simd: V::Simd, left: usize) -> V {
    V::splat(simd, (1 - left as i32) as f32)
}

struct Mix<'a> {
    ramp: &'a Ramp,
    left: usize,
    keep: bool,
    added: Option<&'a [Lanes]>,
    samples: &'a mut [Lanes],
}

impl Kernel for Mix<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (line, mut place) = (self.ramp.line::<V>(simd, at), countdown::<V>(simd, self.left));
        for (index, sample) in self.samples.iter_mut().enumerate() {
            let own = V::load(simd, sample, at);
            let added = match self.added {
                Some(added) => V::load(simd, &added[index], at),
                None => own,
            };
            line.at(place).mul_add(added, if self.keep { own } else { own.with(0.0) }).store(sample, at);
            place = place + 1.0;
        }
    }
}

struct Blend<'a> {
    ramp: &'a Ramp,
    left: usize,
    other: &'a mut [Lanes],
    samples: &'a mut [Lanes],
}

impl Kernel for Blend<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let (line, mut place) = (self.ramp.line::<V>(simd, at), countdown::<V>(simd, self.left));
        for (sample, other) in self.samples.iter_mut().zip(&mut *self.other) {
            let own = V::load(simd, sample, at);
            let difference = V::load(simd, other, at) - own;
            difference.store(other, at);
            line.at(place).mul_add(difference, own).store(sample, at);
            place = place + 1.0;
        }
    }
}
