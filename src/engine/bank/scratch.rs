//! Buffers that all the banks on one thread use in turn.

use crate::dsp::simd::{Lanes, TICK};

pub(in crate::engine) struct Scratch {
    pub buffers: [[Lanes; TICK]; 7],
}

impl Scratch {
    pub fn new() -> Box<Self> {
        Box::new(Self { buffers: [[Lanes::ZERO; TICK]; 7] })
    }
}
