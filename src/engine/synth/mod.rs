//! The engine as its front ends drive it.

mod events;
mod process;
#[cfg(test)]
mod tests;
mod watch;

use std::ops::RangeInclusive;

use super::bank::Scratch;
use super::bus::Bus;
use super::link::{Port, link};
use super::programs::Programs;
use super::shared::Shared;
use super::tables::{Baker, Update};
use super::voices::Voices;
use super::{Event, Exciter, Loader, Monitor, Param, Patch, Values};
use crate::Error;
use crate::dsp::simd::Cpu;

/// The sample rates that an engine runs at.
pub(crate) const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=768_000;

/// The synthesizer: MIDI in, stereo samples out.
///
/// Once it is made, it never allocates, frees or locks. To place an event inside a block, process
/// the samples before it, send the event, and process the rest: how the samples are split into
/// calls makes no difference to them.
///
/// ```
/// use ouro::{Engine, Patch};
///
/// let mut engine = Engine::new(&Patch::default(), 48_000, 0)?;
/// let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
/// engine.midi(&[0x90, 57, 100]);
/// engine.process(&mut left, &mut right);
/// assert!(left.iter().any(|sample| sample.abs() > 0.01));
/// # Ok::<(), ouro::Error>(())
/// ```
pub struct Engine {
    shared: Shared,
    voices: Voices,
    programs: Programs,
    bus: Bus,
    /// The values that the effects and shared LFOs run on: those of the newest voice.
    bus_values: Values,
    port: Port,
    scratch: Box<Scratch>,
    /// Samples since the start.
    clock: u64,
    /// The clock when all fell silent, or when the LFOs last caught up with the silence.
    silent_since: Option<u64>,
    /// Whether the effects have yet to take up their settings after a silence.
    waking: bool,
    /// Ticks of the fade that ends the effects' tail after "all sound off"; zero if there is none.
    hush_ticks: u32,
    blow_ups: u64,
    watch: watch::Watch,
}

impl Engine {
    /// An engine that plays `patch`. The same `seed` gives the same noise.
    ///
    /// It fails if the rate is not from 1 to 768 kHz, or if a curve or the program has an error.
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
        if !SAMPLE_RATES.contains(&sample_rate) {
            let (lowest, highest) = SAMPLE_RATES.into_inner();
            return Err(Error::new(format!(
                "the sample rate must be from {lowest} to {highest} Hz, not {sample_rate}"
            )));
        }
        let (sample_rate, cpu) = (sample_rate as f32, Cpu::best());
        let mut baker = Baker::new(sample_rate, seed, cpu);
        let update = Box::new(baker.bake(patch));
        let shared = Shared::new(patch.values, update.tables.clone(), sample_rate, seed, cpu);
        let mut programs = Programs::default();
        programs.replace(update, false);
        let (port, loader, monitor) = link(baker);
        let engine = Self {
            shared,
            voices: Voices::new(sample_rate, seed),
            programs,
            bus: Bus::new(sample_rate, cpu),
            bus_values: patch.values,
            port,
            scratch: Scratch::new(),
            clock: 0,
            silent_since: Some(0),
            waking: false,
            hush_ticks: 0,
            blow_ups: 0,
            watch: watch::Watch::default(),
        };
        Ok((engine, loader, monitor))
    }

    /// Plays a MIDI 1.0 message at the next sample. Other bytes are ignored.
    pub fn midi(&mut self, message: &[u8]) {
        if let Some(event) = Event::from_midi(message) {
            self.handle(event);
        }
    }

    /// Whether the output is zero until the next note.
    pub fn is_silent(&self) -> bool {
        self.silent_since.is_some()
    }

    /// Voices that are sounding, those that are fading out included.
    pub fn voices(&self) -> usize {
        self.voices.count(|bank| bank.active)
    }

    /// The longest that the sound can last after the last release, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        let values = self.shared.matrix.highest(&self.shared.params.targets);
        let sustained = values.is_on(Param::PARTIALS_LEVEL)
            && (values.is_on(Param::PARTIALS_MODE)
                || values.choice::<Exciter>(Param::EXCITER_TYPE) == Exciter::Bow);
        // A damped voice is 100 dB down after 5/3 of its release; the rest covers a loud start.
        let damped = if sustained || self.programs.is_running() {
            f32::INFINITY
        } else {
            2.0 * values[Param::STRING_RELEASE]
        };
        let lateness = 2.0 * process::MEASURED_TICKS as f32 * self.shared.tick_seconds;
        values[Param::AMP_RELEASE].min(damped + lateness)
            + 2.0 * self.shared.tick_seconds
            + Bus::tail_seconds(&values)
    }

    /// How many voices a runaway program has had silenced.
    pub(crate) fn blow_ups(&self) -> u64 {
        self.blow_ups
    }

    /// Swaps in the tables and programs that have arrived, one cross-fade at a time.
    #[inline]
    fn take_updates(&mut self) {
        while !self.programs.is_fading()
            && let Some(update) = self.port.take_update()
        {
            self.apply(update);
        }
    }

    fn apply(&mut self, mut update: Box<Update>) {
        std::mem::swap(&mut self.shared.tables, &mut update.tables);
        self.shared.rebuild();
        self.voices.retune(&self.shared);
        if let Some(update) = self.programs.replace(update, self.voices() > 0) {
            self.port.retire(update);
        }
    }

    /// Each parameter as it was last set, before smoothing and modulation.
    pub(crate) fn values(&self) -> &Values {
        &self.shared.params.targets
    }

    /// Notes whose voices have ended since the last call. Each note is given once.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = super::Note> {
        self.voices.ended.drain(..)
    }

    /// Silences everything and starts afresh, with the same sound and seed.
    pub fn reset(&mut self) {
        self.voices.reset(self.shared.seed);
        self.shared.reset();
        self.bus.reset();
        (self.clock, self.hush_ticks) = (0, 0);
        self.fall_silent();
        self.take_updates();
        self.programs.reset();
    }
}
