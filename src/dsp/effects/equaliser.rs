//! The equaliser: a bass shelf, a peak and a treble shelf.

use super::sections::{self, Cascade, Section};
use super::stage::{Block, Effect, linear_gains};
use crate::dsp::simd::Cpu;

pub(crate) struct Equaliser(Cascade<3>);

impl Effect for Equaliser {
    type Settings = [Section; 3];

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        Self(Cascade::new(sample_rate, cpu))
    }

    fn gains(mix: f32) -> [f32; 2] {
        linear_gains(mix)
    }

    fn tick(&mut self, sections: &[Section; 3], jump: bool) {
        self.0.tick(sections, jump);
    }

    fn process(&mut self, block: &mut Block) {
        self.0.process(block);
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    fn gap_seconds(_: &[Section; 3]) -> f32 {
        sections::GAP_SECONDS
    }

    fn ring_seconds(sections: &[Section; 3]) -> f32 {
        sections::ring_seconds(sections)
    }
}
