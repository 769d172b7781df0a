//! A patch as a rack: its layers, and what they share.
//!
//! The patch itself is the first layer, and holds the name and the rack-wide values. In the other layers those fields
//! stay at their defaults, so that equal racks compare equal.

use super::layering::{PLACEMENT, RACK_WIDE};
use super::playing::PLAYERS_OWN;
use super::{Address, CurveSlot, Param, Patch, ProgramSet, Tuning};
use crate::Error;

/// The layers that a rack may have.
pub(crate) const MOST_LAYERS: usize = 256;

impl Patch {
    /// Sets a parameter, in plain units or by label, or a curve, by formula or name.
    ///
    /// `knob.NAME` sets a knob that a program declares, in its own units. In a rack, an ID sets every
    /// layer, unless it starts with one's number, as `layer2.level` and `layer2.string.decay` do.
    ///
    /// A formula is checked when an engine is made from the patch.
    ///
    /// ```
    /// let mut patch = ouro::Patch::default();
    /// patch.set("string.decay", "2.5")?;
    /// patch.set("curve.velocity", "x^2")?;
    /// assert!(patch.set("string.decay", "1000").is_err());
    ///
    /// ouro::Patch::preset("piano-and-pad")?.set("layer2.level", "-12")?;
    /// # Ok::<(), ouro::Error>(())
    /// ```
    pub fn set(&mut self, id: &str, value: &str) -> Result<(), Error> {
        if let Some((number, id)) = Address::split(id) {
            let count = self.layer_count();
            if !(1..=count).contains(&number) {
                return Err(Error::new(format!("there is no layer {number}; the sound has {count}")));
            }
            let index = if Self::is_rack_wide(&id) { 0 } else { number - 1 };
            return self.layer_mut(index).map_or(Ok(()), |layer| layer.set_own(&id, value));
        }
        let first = self.set_own(id, value);
        if Self::is_rack_wide(id) {
            return first;
        }
        // A knob need be declared by only one layer's program.
        self.others.iter_mut().fold(first, |outcome, layer| layer.set_own(id, value).or(outcome))
    }

    /// Whether a rack has the parameter or the curve of this `id` once, for all its layers.
    pub(crate) fn is_rack_wide(id: &str) -> bool {
        id == CurveSlot::KEYBOARD.id() || Param::by_id(id).is_some_and(|param| RACK_WIDE.contains(param))
    }

    /// Copies from `other` all that a rack has only once: name, description, rack-wide values and keyboard curve.
    fn take_rack_wide(&mut self, other: &Self) {
        (self.name, self.category) = (other.name.clone(), other.category.clone());
        (self.description, self.tags) = (other.description.clone(), other.tags.clone());
        RACK_WIDE.iter().for_each(|param| self.values[param] = other.values[param]);
        self.take_keyboard_curve(other);
    }

    fn take_keyboard_curve(&mut self, other: &Self) {
        let index = CurveSlot::KEYBOARD.index();
        // Writing to the formulas would copy those that the layers share.
        if self.curves[index] != other.curves[index] {
            self.curves[index].clone_from(&other.curves[index]);
        }
    }

    pub(crate) fn layer_count(&self) -> usize {
        1 + self.others.len()
    }

    /// Each layer's own fields. The first is the whole patch.
    pub(crate) fn layers(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.others)
    }

    pub(crate) fn layer_mut(&mut self, index: usize) -> Option<&mut Self> {
        match index.checked_sub(1) {
            None => Some(self),
            Some(other) => self.others.get_mut(other),
        }
    }

    /// Calls `change` on each layer's own fields.
    pub(crate) fn for_each_layer(&mut self, mut change: impl FnMut(&mut Self)) {
        change(self);
        self.others.iter_mut().for_each(change);
    }

    /// A layer as a sound by itself, with the rack's name and its rack-wide values.
    pub(crate) fn layer(&self, index: usize) -> Self {
        let own = self.layers().nth(index).unwrap_or(self);
        let mut layer = Self {
            name: String::new(),
            category: String::new(),
            description: String::new(),
            tags: Vec::new(),
            macro_names: own.macro_names.clone(),
            values: own.values,
            steps: own.steps,
            morph: own.morph.clone(),
            curves: own.curves.clone(),
            program: own.program.clone(),
            mix_program: own.mix_program.clone(),
            typing: own.typing,
            tuning: own.tuning.clone(),
            controllers: own.controllers.clone(),
            layer_name: own.layer_name.clone(),
            programs: own.programs,
            others: Vec::new(),
        };
        layer.take_rack_wide(self);
        layer
    }

    /// Every layer as a sound by itself.
    pub(crate) fn split(&self) -> Vec<Self> {
        (0..self.layer_count()).map(|index| self.layer(index)).collect()
    }

    /// [`Patch::split`], for layers that are to join others: one with no name takes the preset's.
    pub(crate) fn named_layers(&self) -> Vec<Self> {
        let mut layers = self.split();
        let unnamed = layers.iter_mut().filter(|layer| layer.layer_name.is_empty());
        unnamed.for_each(|layer| layer.layer_name.clone_from(&self.name));
        layers
    }

    /// The reverse of [`Patch::layer`]: the name and the rack-wide values go to the rack.
    pub(crate) fn set_layer(&mut self, index: usize, mut layer: Self) {
        let Some(other) = index.checked_sub(1) else {
            return *self = Self { others: std::mem::take(&mut self.others), ..layer };
        };
        self.take_rack_wide(&layer);
        layer.take_rack_wide(&Self::default());
        self.others.get_mut(other).into_iter().for_each(|known| known.clone_from(&layer));
    }

    /// A rack of `layers`, with this one's name and rack-wide values.
    pub(crate) fn with_layers(&self, layers: Vec<Self>) -> Result<Self, Error> {
        check_layer_count(layers.len())?;
        let mut rack = Self { others: vec![Self::default(); layers.len() - 1], ..Self::default() };
        for (index, layer) in layers.into_iter().enumerate() {
            rack.set_layer(index, layer);
        }
        rack.take_rack_wide(self);
        Ok(rack)
    }

    /// The sound of this patch's first layer, in the place in a rack that `old` has.
    pub(crate) fn in_place_of(&self, old: &Self) -> Self {
        let layer_name = if self.layer_name.is_empty() { &self.name } else { &self.layer_name }.clone();
        let mut layer = Self { layer_name, programs: old.programs, ..self.layer(0) };
        layer.take_rack_wide(old);
        PLACEMENT.iter().for_each(|param| layer.values[param] = old.values[param]);
        layer
    }

    /// The first layer's sound alone, on every key and at its own level.
    pub(crate) fn unplaced(&self) -> Self {
        let mut sound = Self { layer_name: String::new(), programs: ProgramSet::ALL, ..self.layer(0) };
        PLACEMENT.iter().for_each(|param| sound.values[param] = param.info().default);
        sound
    }

    /// Whether the first layer is a drum: it plays its one pitch from one key.
    pub(crate) fn is_pad(&self) -> bool {
        self.values.is_on(Param::LAYER_FIXED)
            && self.values[Param::LAYER_LOW_KEY] == self.values[Param::LAYER_HIGH_KEY]
    }

    /// Gives every layer a tuning. One with a fixed key keeps its pitch.
    pub(crate) fn retune(&mut self, tuning: Option<&Tuning>) {
        self.for_each_layer(|layer| {
            if !layer.values.is_on(Param::LAYER_FIXED) {
                layer.tuning = tuning.cloned();
            }
        });
    }

    /// This preset as it loads over `current`: the player's settings, keyboard curve and learnt controllers carry over.
    pub(crate) fn browsed_from(&self, current: &Self) -> Self {
        let mut patch = self.clone();
        let is_kept =
            |param: &Param| !current.values.is_on(Param::PLAYER_UNLOCK) || param.group() == "player";
        PLAYERS_OWN.iter().filter(is_kept).for_each(|param| patch.values[param] = current.values[param]);
        patch.take_keyboard_curve(current);
        patch.controllers.extend(&current.controllers);
        patch
    }
}

/// Refuses a rack with no layers, or with too many.
pub(crate) fn check_layer_count(count: usize) -> Result<(), Error> {
    match count {
        0 => Err(Error::new("a rack needs at least one layer")),
        1..=MOST_LAYERS => Ok(()),
        _ => Err(Error::new(format!("the rack has {count} layers, and the limit is {MOST_LAYERS}"))),
    }
}
