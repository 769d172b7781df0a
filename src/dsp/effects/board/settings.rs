//! Everything that describes a soundboard.

use super::shape::BoardShape;
use crate::dsp::simd::Lanes;

/// The number of single resonances in a board.
pub(super) const MODES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoardMode {
    pub hertz: f32,
    /// The gain at the mode's peak, relative to the level curve; 1 turns the mode off.
    pub gain: f32,
    pub t60: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoardSettings {
    pub shape: BoardShape,
    pub modes: [BoardMode; MODES],
    /// The board's relative size, which divides every frequency.
    pub size: f32,
    /// The share of the tone's amplitude that passes through the dense response.
    pub resonance: f32,
    /// The dense response's T60 in seconds, which the ring curve multiplies in each band.
    pub decay: f32,
    pub width: f32,
    /// The depth of the fine peaks and dips, 0 to 1.
    pub grain: f32,
}

impl BoardSettings {
    pub(super) const PLAIN: Self = Self {
        shape: BoardShape::FLAT,
        modes: [BoardMode { hertz: 100.0, gain: 1.0, t60: 0.2 }; MODES],
        size: 1.0,
        resonance: 0.0,
        decay: 0.3,
        width: 1.0,
        grain: 0.0,
    };

    /// The T60 of each band of the dense response.
    pub(super) fn band_decays(&self) -> Lanes {
        (self.shape.ring * self.decay).each(|t60| t60.clamp(0.01, 8.0))
    }

    /// Moves every setting the share `pace` of the way to `target`, or with `jump` all the way.
    pub(super) fn approach(&mut self, target: &Self, pace: f32, jump: bool) {
        for (value, &mut target) in self.numbers().zip(target.clone().numbers()) {
            let arrives = jump || (target - *value).abs() <= 1e-5 * target.abs().max(1.0);
            *value = if arrives { target } else { *value + (target - *value) * pace };
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f32> {
        let Self { shape, modes, size, resonance, decay, width, grain } = self;
        let modes = modes.iter_mut().flat_map(|BoardMode { hertz, gain, t60 }| [hertz, gain, t60]);
        shape.numbers().chain(modes).chain([size, resonance, decay, width, grain])
    }
}
