//! Parameters: what one is, and how its value is ranged, scaled, shown and read.
//!
//! Each is declared once, in `table.rs`. Host, command line, presets, editor and the reference
//! page follow from that declaration.

mod set;
mod table;
mod text;

use std::ops::{Index, IndexMut};

pub(crate) use set::ParamSet;
pub(crate) use table::*;

/// Slots in the modulation matrix.
pub(crate) const SLOTS: usize = 16;

/// A parameter, as an index into the declarations. Only its [`Info::id`] is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Param(u16);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Info {
    /// `group.name`; the same in every release.
    pub id: &'static str,
    /// Short, to be read under its group's title.
    pub name: &'static str,
    /// One line, for tooltips and the reference page.
    pub help: &'static str,
    pub unit: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    pub scale: Scale,
}

/// How a knob's travel, 0 to 1, maps to the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    /// Equal travel gives equal ratios.
    Logarithmic,
    /// The cube of the travel: fine near a minimum of zero.
    Cubic,
    Whole,
    /// The value is an index into these labels, which are as stable as IDs.
    Choice(&'static [&'static str]),
}

/// The enum behind a choice parameter.
pub(crate) trait Choice: Copy {
    const LABELS: &'static [&'static str];

    fn from_index(index: usize) -> Self;
}

impl Param {
    pub const COUNT: usize = INFOS.len();

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..Self::COUNT as u16).map(Self)
    }

    pub fn by_id(id: &str) -> Option<Self> {
        Self::all().find(|param| param.id() == id)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn info(self) -> &'static Info {
        &INFOS[self.index()]
    }

    pub fn id(self) -> &'static str {
        self.info().id
    }

    /// The part of the ID before the dot.
    pub fn group(self) -> &'static str {
        self.id().split_once('.').map_or("", |(group, _)| group)
    }
}

impl Info {
    /// Whether it is smoothed and can be modulated.
    pub const fn is_continuous(&self) -> bool {
        matches!(self.scale, Scale::Linear | Scale::Logarithmic | Scale::Cubic)
    }

    /// The nearest legal value; the default for NaN.
    pub fn constrain(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        if self.is_continuous() { value } else { value.round() }
    }

    /// The knob's travel at `value`.
    pub fn travel(&self, value: f32) -> f32 {
        let value = self.constrain(value);
        let share = (value - self.min) / (self.max - self.min);
        match self.scale {
            Scale::Logarithmic => (value / self.min).ln() / (self.max / self.min).ln(),
            Scale::Cubic => share.cbrt(),
            _ => share,
        }
    }

    /// The value at a knob's `travel`.
    pub fn value_at(&self, travel: f32) -> f32 {
        let travel = travel.clamp(0.0, 1.0);
        self.constrain(match self.scale {
            Scale::Logarithmic => self.min * (self.max / self.min).powf(travel),
            Scale::Cubic => self.min + (self.max - self.min) * travel.powi(3),
            _ => self.min + (self.max - self.min) * travel,
        })
    }
}

/// A value for every parameter, in plain units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Values([f32; Param::COUNT]);

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| INFOS[index].default))
    }
}

impl Values {
    pub fn choice<C: Choice>(&self, param: Param) -> C {
        C::from_index(self[param] as usize)
    }

    pub fn is_on(&self, param: Param) -> bool {
        self[param] > 0.0
    }

    /// The source, target and amount of a matrix slot, if it has both ends.
    pub fn route(&self, slot: usize) -> Option<(Source, Param, f32)> {
        let source = self.choice(Param::slot_source(slot));
        let target = Param::from_target_index(self[Param::slot_target(slot)] as usize)?;
        (source != Source::None).then_some((source, target, self[Param::slot_amount(slot)]))
    }
}

impl Index<Param> for Values {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param.index()]
    }
}

impl IndexMut<Param> for Values {
    fn index_mut(&mut self, param: Param) -> &mut f32 {
        &mut self.0[param.index()]
    }
}
