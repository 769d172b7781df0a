//! Parameter values that any thread can read and write without waiting.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use crate::engine::{Param, Values};

/// Values are kept in plain units, because a host's 0 to 1 cannot hold a preset's exactly.
pub(super) struct Knobs {
    values: Row,
    /// The host's own last number for each, so that it gets back to the last bit what it set.
    travels: Row,
    /// The host's modulation of every voice, as a share of the knob's travel.
    offsets: Row,
    /// Which are in mid-gesture in the editor.
    pub touched: [AtomicBool; Param::COUNT],
    changed: AtomicBool,
    /// How often the whole patch has been replaced, and which of those has its texts baked.
    replaced: AtomicU32,
    released: AtomicU32,
}

struct Row([AtomicU32; Param::COUNT]);

impl Row {
    fn new(value: impl Fn(Param) -> f32) -> Self {
        let row = Self([const { AtomicU32::new(0) }; Param::COUNT]);
        Param::all().for_each(|param| row.set(param, value(param)));
        row
    }

    fn get(&self, param: Param) -> f32 {
        f32::from_bits(self.0[param.index()].load(SeqCst))
    }

    fn set(&self, param: Param, value: f32) {
        self.0[param.index()].store(value.to_bits(), SeqCst);
    }
}

impl Knobs {
    pub fn new(values: &Values) -> Self {
        Self {
            values: Row::new(|param| param.info().constrain(values[param])),
            travels: Row::new(|_| f32::NAN),
            offsets: Row::new(|_| 0.0),
            touched: [const { AtomicBool::new(false) }; Param::COUNT],
            changed: AtomicBool::new(true),
            replaced: AtomicU32::new(0),
            released: AtomicU32::new(0),
        }
    }

    pub fn value(&self, param: Param) -> f32 {
        self.values.get(param)
    }

    pub fn values(&self) -> Values {
        gather(|param| self.value(param))
    }

    pub fn set(&self, param: Param, value: f32) {
        self.values.set(param, param.info().constrain(value));
        self.changed.store(true, SeqCst);
    }

    /// The value as a host has it, from 0 to 1.
    pub fn travel(&self, param: Param) -> f32 {
        let (info, value, travel) = (param.info(), self.value(param), self.travels.get(param));
        let is_current = info.is_continuous() && !travel.is_nan() && info.value_at(travel) == value;
        if is_current { travel } else { info.travel(value) }
    }

    pub fn set_travel(&self, param: Param, travel: f32) {
        // An echo of our own value would only round it.
        if !travel.is_nan() && travel != self.travel(param) {
            self.set(param, param.info().value_at(travel));
            self.recall_travel(param, travel.clamp(0.0, 1.0));
        }
    }

    /// Takes the host's number, which counts only while it agrees with the value.
    pub fn recall_travel(&self, param: Param, travel: f32) {
        self.travels.set(param, travel);
    }

    pub fn offset(&self, param: Param) -> f32 {
        self.offsets.get(param)
    }

    pub fn set_offset(&self, param: Param, offset: f32) {
        if offset.is_finite() {
            self.offsets.set(param, offset);
            self.changed.store(true, SeqCst);
        }
    }

    /// Sets every value, and keeps them all from the engine until [`release`](Self::release), so
    /// that it never plays half of one patch and half of another.
    pub fn hold(&self, values: &Values) {
        self.replaced.fetch_add(1, SeqCst);
        for param in Param::all() {
            self.set(param, values[param]);
            self.recall_travel(param, f32::NAN);
        }
    }

    pub fn release(&self) {
        self.released.store(self.replaced.load(SeqCst), SeqCst);
        self.changed.store(true, SeqCst);
    }

    /// Which patch the values belong to, counting from the first; `None` while they are held.
    pub fn patch_number(&self) -> Option<u32> {
        Some(self.released.load(SeqCst)).filter(|&number| number == self.replaced.load(SeqCst))
    }

    /// What the engine should play, and its patch's number, if that may have changed since the last call.
    pub fn take_changes(&self) -> Option<(Values, u32)> {
        let number = self.changed.swap(false, SeqCst).then(|| self.patch_number())??;
        let values = gather(|param| self.heard(param));
        (self.patch_number() == Some(number)).then_some((values, number))
    }

    /// The value to give the engine, which modulates only continuous parameters itself.
    pub fn heard(&self, param: Param) -> f32 {
        let (info, value, offset) = (param.info(), self.value(param), self.offset(param));
        if offset == 0.0 || info.is_continuous() { value } else { info.value_at(info.travel(value) + offset) }
    }
}

fn gather(value: impl Fn(Param) -> f32) -> Values {
    let mut values = Values::default();
    Param::all().for_each(|param| values[param] = value(param));
    values
}
