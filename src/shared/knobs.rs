//! Parameter values that any thread can read and write without waiting.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst};

use crate::Patch;
use crate::engine::{Address, MOST_LAYERS, Param, Values};

/// The layers that a host has parameters for.
pub(crate) const HOSTED_LAYERS: usize = 64;

/// Values are kept in plain units, because a host's 0 to 1 cannot hold a preset's exactly.
pub(crate) struct Knobs {
    layers: Box<[Layer]>,
    /// The host's modulation of every voice of the first layer, as a share of the knob's travel.
    offsets: Row,
    /// A bit for each layer that the engine may not have the values of.
    changed: [AtomicU64; MOST_LAYERS.div_ceil(64)],
    /// How often the whole patch has been replaced, and which of those has its texts baked.
    replaced: AtomicU32,
    released: AtomicU32,
    layer_count: AtomicU32,
}

struct Layer {
    values: Row,
    /// The host's own last number for each, so that it gets back to the last bit what it set.
    travels: Row,
    /// Which are in mid-gesture in the editor.
    touched: [AtomicBool; Param::COUNT],
}

struct Row([AtomicU32; Param::COUNT]);

impl Row {
    fn new(value: impl Fn(Param) -> f32) -> Self {
        let mut params = Param::all();
        Self(std::array::from_fn(|_| AtomicU32::new(params.next().map_or(0.0, &value).to_bits())))
    }

    fn get(&self, param: Param) -> f32 {
        f32::from_bits(self.0[param.index()].load(SeqCst))
    }

    fn set(&self, param: Param, value: f32) {
        self.0[param.index()].store(value.to_bits(), SeqCst);
    }
}

impl Knobs {
    pub fn new(patch: &Patch) -> Self {
        let layer = |values: Values| Layer {
            values: Row::new(|param| param.info().constrain(values[param])),
            travels: Row::new(|_| f32::NAN),
            touched: [const { AtomicBool::new(false) }; Param::COUNT],
        };
        Self {
            layers: values_of(patch).take(MOST_LAYERS).map(layer).collect(),
            offsets: Row::new(|_| 0.0),
            changed: Default::default(),
            replaced: AtomicU32::new(0),
            released: AtomicU32::new(0),
            layer_count: AtomicU32::new(patch.layer_count() as u32),
        }
    }

    pub fn value(&self, Address { layer, param }: Address) -> f32 {
        self.layers[layer].values.get(param)
    }

    /// A layer's own values. Only the first has those that are rack-wide.
    pub fn values(&self, layer: usize) -> Values {
        gather(|param| self.value(Address { layer, param }))
    }

    /// Gives each layer of `patch` its values.
    pub fn copy_to(&self, patch: &mut Patch) {
        let mut layers = 0..;
        patch.for_each_layer(|layer| layer.values = self.values(layers.next().unwrap_or(0)));
    }

    pub fn set(&self, Address { layer, param }: Address, value: f32) {
        self.layers[layer].values.set(param, param.info().constrain(value));
        self.mark(layer);
    }

    /// Has the engine given a layer's values again.
    pub fn mark(&self, layer: usize) {
        self.changed[layer / 64].fetch_or(1 << (layer % 64), SeqCst);
    }

    /// Has the engine given every value again.
    pub fn mark_changed(&self) {
        (0..self.layer_count()).for_each(|layer| self.mark(layer));
    }

    pub fn layer_count(&self) -> usize {
        self.layer_count.load(SeqCst) as usize
    }

    pub fn touched(&self, Address { layer, param }: Address) -> &AtomicBool {
        &self.layers[layer].touched[param.index()]
    }

    /// The value as a host has it, from 0 to 1.
    pub fn travel(&self, address @ Address { layer, param }: Address) -> f32 {
        let (info, value, travel) =
            (param.info(), self.value(address), self.layers[layer].travels.get(param));
        let is_current = info.is_continuous() && !travel.is_nan() && info.value_at(travel) == value;
        if is_current { travel } else { info.travel(value) }
    }

    pub fn set_travel(&self, address: Address, travel: f32) {
        // An echo of our own value would only round it.
        if !travel.is_nan() && travel != self.travel(address) {
            self.set(address, address.param.info().value_at(travel));
            self.recall_travel(address, travel.clamp(0.0, 1.0));
        }
    }

    /// Takes the host's number, which counts only while it agrees with the value.
    pub fn recall_travel(&self, Address { layer, param }: Address, travel: f32) {
        self.layers[layer].travels.set(param, travel);
    }

    pub fn offset(&self, Address { layer, param }: Address) -> f32 {
        if layer == 0 { self.offsets.get(param) } else { 0.0 }
    }

    pub fn set_offset(&self, param: Param, offset: f32) {
        if offset.is_finite() {
            self.offsets.set(param, offset);
            self.mark(0);
        }
    }

    /// Sets every value, and keeps them all from the engine until [`release`](Self::release), so
    /// that it never plays half of one patch and half of another. Returns the patch's number.
    pub fn hold(&self, patch: &Patch) -> u32 {
        let number = self.replaced.fetch_add(1, SeqCst).wrapping_add(1);
        self.layer_count.store(patch.layer_count() as u32, SeqCst);
        // A host has parameters for layers that the patch may lack.
        let layers = self.layers.iter().zip(values_of(patch)).take(patch.layer_count().max(HOSTED_LAYERS));
        for (index, (layer, values)) in layers.enumerate() {
            let before = self.values(index);
            for param in Param::all() {
                layer.values.set(param, param.info().constrain(values[param]));
                layer.travels.set(param, f32::NAN);
            }
            // Only layers that differ are marked, as the audio thread has no time to check a whole band's.
            if self.values(index) != before {
                self.mark(index);
            }
        }
        number
    }

    pub fn release(&self) {
        self.released.store(self.replaced.load(SeqCst), SeqCst);
    }

    /// Which patch the values belong to, counting from the first; `None` while they are held.
    pub fn patch_number(&self) -> Option<u32> {
        Some(self.released.load(SeqCst)).filter(|&number| number == self.replaced.load(SeqCst))
    }

    /// A layer that may have changed since the last call, and what it should play, while the patch is `number`.
    pub fn take_changes(&self, number: u32) -> Option<(usize, Values)> {
        let (word, bits) =
            self.changed.iter().map(|bits| bits.load(SeqCst)).enumerate().find(|&(_, bits)| bits != 0)?;
        let is_current = || self.patch_number() == Some(number);
        is_current().then(|| self.changed[word].fetch_and(!(1 << bits.trailing_zeros()), SeqCst))?;
        let layer = 64 * word + bits.trailing_zeros() as usize;
        let values = gather(|param| self.heard(Address { layer, param }));
        is_current().then_some((layer, values))
    }

    /// The value to give the engine, which itself modulates only what it can for each note.
    pub fn heard(&self, address: Address) -> f32 {
        let (info, value, offset) = (address.param.info(), self.value(address), self.offset(address));
        if offset == 0.0 || address.param.can_be_modulated() { value } else { info.turned(value, offset) }
    }
}

/// Each layer's values, and the defaults for ever after.
fn values_of(patch: &Patch) -> impl Iterator<Item = Values> {
    patch.layers().map(|layer| layer.values).chain(std::iter::repeat(Values::default()))
}

fn gather(value: impl Fn(Param) -> f32) -> Values {
    let mut values = Values::default();
    Param::all().for_each(|param| values[param] = value(param));
    values
}
