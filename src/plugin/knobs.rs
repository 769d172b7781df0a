//! Parameter values that any thread can read and write without waiting.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use crate::engine::{Param, Values};

/// Values are kept in plain units, because a host's 0 to 1 cannot hold a preset's exactly.
pub(super) struct Knobs {
    values: [AtomicU32; Param::COUNT],
    /// The host's modulation of every voice, as a share of the knob's travel.
    offsets: [AtomicU32; Param::COUNT],
    changed: AtomicBool,
    held: AtomicBool,
}

impl Knobs {
    pub fn new(values: &Values) -> Self {
        let knobs = Self {
            values: [const { AtomicU32::new(0) }; Param::COUNT],
            offsets: [const { AtomicU32::new(0) }; Param::COUNT],
            changed: AtomicBool::new(false),
            held: AtomicBool::new(false),
        };
        Param::all().for_each(|param| knobs.set(param, values[param]));
        knobs
    }

    pub fn value(&self, param: Param) -> f32 {
        f32::from_bits(self.values[param.index()].load(SeqCst))
    }

    pub fn values(&self) -> Values {
        gather(|param| self.value(param))
    }

    pub fn set(&self, param: Param, value: f32) {
        self.values[param.index()].store(param.info().constrain(value).to_bits(), SeqCst);
        self.changed.store(true, SeqCst);
    }

    pub fn set_offset(&self, param: Param, offset: f32) {
        self.offsets[param.index()].store(offset.to_bits(), SeqCst);
        self.changed.store(true, SeqCst);
    }

    /// Sets every value, and keeps them all from the engine until [`release`](Self::release), so
    /// that it never plays half of one patch and half of another.
    pub fn hold(&self, values: &Values) {
        self.held.store(true, SeqCst);
        Param::all().for_each(|param| self.set(param, values[param]));
    }

    pub fn release(&self) {
        self.held.store(false, SeqCst);
        self.changed.store(true, SeqCst);
    }

    /// What the engine should play, if that may have changed since the last call.
    pub fn news(&self) -> Option<Values> {
        let values = self.changed.swap(false, SeqCst).then(|| gather(|param| self.modulated(param)))?;
        (!self.held.load(SeqCst)).then_some(values)
    }

    fn modulated(&self, param: Param) -> f32 {
        let (info, value) = (param.info(), self.value(param));
        let offset = f32::from_bits(self.offsets[param.index()].load(SeqCst));
        if offset == 0.0 { value } else { info.value_at(info.travel(value) + offset) }
    }
}

fn gather(value: impl Fn(Param) -> f32) -> Values {
    let mut values = Values::default();
    Param::all().for_each(|param| values[param] = value(param));
    values
}
