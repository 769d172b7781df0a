//! A parameter's name, range and scale.

use crate::dsp::portable::Portable;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Info {
    /// The ID, `group.name`, which is the same in every release.
    pub id: &'static str,
    /// A short name, to be read under its group's title.
    pub name: &'static str,
    /// One line of help, for tooltips and the reference page.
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

impl Info {
    /// Whether the parameter is smoothed and can be modulated.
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
            Scale::Logarithmic => (value / self.min).portable_ln() / (self.max / self.min).portable_ln(),
            Scale::Cubic => share.portable_cbrt(),
            _ => share,
        }
    }

    /// The value at a knob's `travel`.
    pub fn value_at(&self, travel: f32) -> f32 {
        let travel = travel.clamp(0.0, 1.0);
        self.constrain(match self.scale {
            Scale::Logarithmic => self.min * (self.max / self.min).portable_powf(travel),
            Scale::Cubic => self.min + (self.max - self.min) * travel.powi(3),
            _ => self.min + (self.max - self.min) * travel,
        })
    }

    /// `value` with its knob turned further by `travel`.
    #[inline]
    pub fn turned(&self, value: f32, travel: f32) -> f32 {
        self.value_at(self.travel(value) + travel)
    }
}
