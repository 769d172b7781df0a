//! What the engine tells a watching editor.

use serde::{Deserialize, Serialize};

use super::performing::Grip;
use super::{Note, PerCurve, Values};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Report {
    /// A MIDI controller moved, for MIDI learn.
    Controller(u8),
    /// The program blew up on this note, which was silenced.
    BlewUp(Note),
}

/// A picture of the engine, taken about 60 times a second while it is watched and sounding.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Status {
    pub voices: usize,
    /// Bit `k` is set while key `k` is down.
    pub keys: u128,
    pub levels: KeyLevels,
    /// What the chosen layer's guitarist last did.
    pub grip: Grip,
    /// The step that the chosen layer's arpeggiator last played, while it runs.
    pub step: Option<i64>,
    /// A bit for each layer that has a voice.
    pub layers: [u64; super::MOST_LAYERS.div_ceil(64)],
    /// The frequency of the chosen layer's newest voice, 0 if none sounds, and its peak level.
    pub hertz: f32,
    pub level: f32,
    /// The newest voice's filter cutoff in hertz, after key tracking and the envelope; 0 with no filter.
    pub cutoff: f32,
    /// Every parameter, as modulated for the newest voice.
    pub values: Values,
    /// The `x` at which the newest voice reads each curve, for curves read at one place.
    pub curve_points: PerCurve<Option<f32>>,
    /// The CPU load: time spent computing, over the time played.
    pub load: f32,
}

/// The peak level of what sounds for each key, in any layer.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct KeyLevels(#[serde(with = "serde_big_array::BigArray")] pub [f32; 128]);

impl Default for KeyLevels {
    fn default() -> Self {
        Self([0.0; 128])
    }
}

impl Status {
    pub fn is_sounding(&self, layer: usize) -> bool {
        self.layers[layer / 64] >> (layer % 64) & 1 != 0
    }
}
