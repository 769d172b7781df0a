//! What moves a voice while it sounds.

use std::ops::{Index, IndexMut};

/// Something that a channel, or a host for one note, controls while a voice sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Control {
    /// The change of pitch, in semitones.
    Pitch,
    /// The pitch wheel's place, −1 to 1.
    Bend,
    Gain,
    Pan,
    Pressure,
    Timbre,
    Wheel,
    Breath,
    Vibrato,
    /// Expression, 0 to 1, for its effect on the tone. `Gain` has its effect on the level.
    Swell,
    /// The gain of breath, which is full until CC 2 is first received. `Blown` is 1 from then on.
    Wind,
    Blown,
}

impl Control {
    pub const ALL: [Self; 12] = {
        use Control::*;
        [Pitch, Bend, Gain, Pan, Pressure, Timbre, Wheel, Breath, Vibrato, Swell, Wind, Blown]
    };

    pub const fn bit(self) -> u16 {
        1 << self as u16
    }

    /// Whether two settings of this control multiply, where others add.
    const fn is_factor(self) -> bool {
        matches!(self, Self::Gain | Self::Swell | Self::Wind)
    }

    /// The effect of two settings together, such as a channel's and a note's.
    #[inline(always)]
    pub fn combine(self, a: f32, b: f32) -> f32 {
        match self {
            Self::Pitch => a + b,
            _ if self.is_factor() => a * b,
            _ => (a + b).clamp(-1.0, 1.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Controls([f32; Control::ALL.len()]);

impl Default for Controls {
    fn default() -> Self {
        Self(Control::ALL.map(|control| f32::from(control.is_factor())))
    }
}

impl Index<Control> for Controls {
    type Output = f32;

    fn index(&self, control: Control) -> &f32 {
        &self.0[control as usize]
    }
}

impl IndexMut<Control> for Controls {
    fn index_mut(&mut self, control: Control) -> &mut f32 {
        &mut self.0[control as usize]
    }
}
