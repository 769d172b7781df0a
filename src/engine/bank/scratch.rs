//! Buffers that the banks use in turn.

use crate::dsp::simd::{Lanes, TICK};

pub(in crate::engine) struct Scratch {
    pub buffers: [[Lanes; TICK]; 5],
    /// The knocks that the banks have added to the sum.
    pub knock: [f32; TICK],
    pub has_knock: bool,
}

impl Scratch {
    pub fn new() -> Box<Self> {
        Box::new(Self { buffers: [[Lanes::ZERO; TICK]; 5], knock: [0.0; TICK], has_knock: false })
    }
}
