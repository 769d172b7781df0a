//! Parameter values on their way to where they were set.

use super::{Param, ParamSet, Values};

/// How long a change takes.
const SECONDS: f32 = 0.02;

/// The parameters that are not smoothed. They shape a note's start, so a note struck just after a change must get the
/// new value.
const IMMEDIATE: ParamSet = ParamSet::of(&[
    Param::EXCITER_VELOCITY,
    Param::STRING_POSITION,
    Param::AMP_VELOCITY,
    Param::AMP_ATTACK,
    Param::ENVELOPE_ATTACK,
    Param::VOICE_GLIDE,
]);

pub(super) struct Smoother {
    pub targets: Values,
    /// The smoothed values, including the host's modulation of all voices.
    pub now: Values,
    /// Each knob's travel, which is what moves in a straight line, and the host's modulation that is added to it.
    pub travels: Values,
    pub offsets: [f32; Param::COUNT],
    target_offsets: [f32; Param::COUNT],
    /// The parameters that have moved since the last point of the grid.
    pub changed: ParamSet,
    moving: ParamSet,
    ticks_left: Values,
    ticks: f32,
}

impl Smoother {
    pub fn new(values: Values, tick_seconds: f32) -> Self {
        let mut smoother = Self {
            targets: values,
            now: values,
            travels: values,
            offsets: [0.0; Param::COUNT],
            target_offsets: [0.0; Param::COUNT],
            changed: ParamSet::ALL,
            moving: ParamSet::ALL,
            ticks_left: values,
            ticks: (SECONDS / tick_seconds).ceil(),
        };
        smoother.finish();
        smoother
    }

    pub fn set(&mut self, param: Param, value: f32) {
        let value = param.info().constrain(value);
        if value == self.targets[param] {
            return;
        }
        self.targets[param] = value;
        self.depart(param);
    }

    /// Sets the host's modulation of a continuous parameter, as knob travel.
    pub fn offset(&mut self, param: Param, travel: f32) {
        if std::mem::replace(&mut self.target_offsets[param.index()], travel) != travel {
            self.depart(param);
        }
    }

    /// Where `param` is heading, with the host's modulation.
    pub fn goal(&self, param: Param) -> f32 {
        let (info, target, offset) = (param.info(), self.targets[param], self.target_offsets[param.index()]);
        if offset == 0.0 { target } else { info.turned(target, offset) }
    }

    /// Whether a host is modulating `param`.
    #[inline(always)]
    pub fn is_offset(&self, param: Param) -> bool {
        self.target_offsets[param.index()] != 0.0
    }

    fn depart(&mut self, param: Param) {
        if param.info().is_continuous() && !IMMEDIATE.contains(param) {
            self.ticks_left[param] = self.ticks;
            self.moving.insert(param);
        } else {
            self.arrive(param);
        }
    }

    /// Moves everything to its target at once.
    pub fn finish(&mut self) {
        self.moving.iter().for_each(|param| self.arrive(param));
    }

    #[inline]
    pub fn tick(&mut self) {
        for param in self.moving.iter() {
            let (info, left) = (param.info(), self.ticks_left[param]);
            if left <= 1.0 {
                self.arrive(param);
                continue;
            }
            self.travels[param] += (info.travel(self.targets[param]) - self.travels[param]) / left;
            let offset = &mut self.offsets[param.index()];
            *offset += (self.target_offsets[param.index()] - *offset) / left;
            self.now[param] = info.value_at(self.travels[param] + *offset);
            self.ticks_left[param] = left - 1.0;
            self.changed.insert(param);
        }
    }

    fn arrive(&mut self, param: Param) {
        self.now[param] = self.goal(param);
        self.travels[param] = param.info().travel(self.targets[param]);
        self.offsets[param.index()] = self.target_offsets[param.index()];
        self.moving.remove(param);
        self.changed.insert(param);
    }
}
