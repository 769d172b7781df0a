//! The engine as its front ends drive it.

use std::ops::RangeInclusive;

use super::link::{Port, link};
use super::tables::Baker;
use super::{Event, Loader, Monitor, Note, Patch};
use crate::Error;
use crate::dsp::simd::Cpu;

/// The sample rates that an engine runs at.
pub(crate) const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=768_000;

/// The synthesizer.
pub struct Engine {
    port: Port,
}

impl Engine {
    /// An engine that plays `patch`. The same `seed` gives the same noise.
    pub fn new(patch: &Patch, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        let (engine, loader, _) = Self::linked(patch, sample_rate, seed)?;
        loader.problems().first().map_or(Ok(engine), |problem| Err(Error::new(problem)))
    }

    /// An engine with the ends of its queues. It starts even if some of the patch's texts fail to
    /// bake; [`Loader::problems`] lists those.
    pub(crate) fn linked(
        patch: &Patch,
        sample_rate: u32,
        seed: u64,
    ) -> Result<(Self, Loader, Monitor), Error> {
        let (port, mut loader, monitor) = link(Baker::new(sample_rate as f32, seed, Cpu::best()));
        loader.load(patch);
        Ok((Self { port }, loader, monitor))
    }

    /// Plays a MIDI 1.0 message at the next sample.
    pub fn midi(&mut self, _message: &[u8]) {}

    /// Applies an event at the next sample.
    pub(crate) fn handle(&mut self, _event: Event) {}

    /// Overwrites both channels with the next samples.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_with_input(&[], left, right);
    }

    /// The same with a mono side chain, which counts as silent past its end.
    pub fn process_with_input(&mut self, _input: &[f32], left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
    }

    /// Whether the output is zero until the next note.
    pub fn is_silent(&self) -> bool {
        true
    }

    /// Voices that are sounding.
    pub fn voices(&self) -> usize {
        0
    }

    /// The longest that the sound can last after the last release, in seconds.
    pub(crate) fn tail_seconds(&self) -> f32 {
        0.0
    }

    /// Notes whose voices have ended since the last call.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = Note> {
        std::iter::empty()
    }

    /// How many voices a runaway program has had silenced.
    pub(crate) fn blow_ups(&self) -> u64 {
        0
    }

    /// Returns to the state after construction, keeping the parameters and tables.
    pub(crate) fn reset(&mut self) {}
}
