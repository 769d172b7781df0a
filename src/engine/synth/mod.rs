//! The engine as its front ends drive it.

mod events;
mod fade;
mod presets;
mod process;
mod silence;
#[cfg(test)]
mod tests;
mod watch;

use std::ops::RangeInclusive;
use std::time::Duration;

use super::bank::{Bank, Scratch};
use super::bus::Bus;
use super::event::System;
use super::globals::Globals;
use super::link::{Port, link};
use super::performing::{OWN_ID, Performer};
use super::programs::Programs;
use super::tables::{Baker, Update};
use super::voices::{PEDAL_SECONDS, SHORTEST_SECONDS, Voices};
use super::{CurveSlot, Event, Exciter, Loader, Monitor, Param, Patch, Values};
use crate::Error;
use crate::dsp::simd::Cpu;

/// The sample rates that an engine runs at.
pub(crate) const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=768_000;

/// Voices' levels are read once in this many ticks.
const MEASURED_TICKS: u64 = 32;

/// What has been played since the editor was last sent a status.
#[derive(Default)]
struct Watch {
    samples: usize,
    spent: Duration,
    /// Whether the last status showed any sound.
    showed_sound: bool,
}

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
    globals: Globals,
    performer: Performer,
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
    tail_fade_ticks: u32,
    /// The channels that have played into the effects since they were last silent, a bit each.
    heard_channels: u16,
    fade: fade::Fade,
    /// A program change that the front end has yet to take, and the clock when the last one came.
    program_change: Option<u16>,
    asked_at: Option<u64>,
    blow_ups: u64,
    watch: Watch,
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
        let globals = Globals::new(patch.values, update.tables.clone(), sample_rate, seed, cpu);
        let mut programs = Programs::new(sample_rate);
        programs.replace(update, false);
        let (port, loader, monitor) = link(baker);
        let engine = Self {
            globals,
            performer: Performer::new(sample_rate, seed),
            voices: Voices::new(sample_rate, seed),
            programs,
            bus: Bus::new(sample_rate, cpu),
            bus_values: patch.values,
            port,
            scratch: Scratch::new(),
            clock: 0,
            silent_since: Some(0),
            waking: false,
            tail_fade_ticks: 0,
            heard_channels: 0,
            fade: fade::Fade::new(sample_rate),
            program_change: None,
            asked_at: None,
            blow_ups: 0,
            watch: Watch::default(),
        };
        Ok((engine, loader, monitor))
    }

    /// Plays a MIDI 1.0 channel message, or a whole system exclusive one, at the next sample. Other
    /// bytes are ignored.
    pub fn midi(&mut self, message: &[u8]) {
        if let [0xf0, data @ ..] = message {
            System::decode(data, |message| self.handle(Event::System(message)));
        } else if let Some(event) = Event::from_midi(message) {
            self.handle(event);
        }
    }

    /// Whether the output is zero until the next note, or the next move of a pedal that has a sound.
    pub fn is_silent(&self) -> bool {
        self.is_asleep() && !self.is_changing() && self.fade.is_over() && self.performer.is_idle()
    }

    /// Whether no voice or effect is running, though the arpeggiator may have a note to come.
    fn is_asleep(&self) -> bool {
        self.silent_since.is_some()
    }

    /// Voices that are sounding, those that are fading out included.
    pub fn voices(&self) -> usize {
        self.voices.count(Bank::active)
    }

    /// The longest that the sound can last after the last release, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        let mut values = *self.values();
        Param::all().for_each(|param| values[param] = self.globals.params.goal(param));
        let values = self.globals.matrix.highest(&self.globals.tables.highest(values));
        let sustained = values.is_on(Param::PARTIALS_LEVEL)
            && (values.is_on(Param::PARTIALS_MODE)
                || values.choice::<Exciter>(Param::EXCITER_TYPE) == Exciter::Bow);
        // A damped voice is 100 dB down after 5/3 of its release; the rest covers a loud start.
        let damped = if sustained || self.programs.is_running() {
            f32::INFINITY
        } else {
            2.0 * values[Param::STRING_RELEASE]
        };
        let lateness = 2.0 * MEASURED_TICKS as f32 * self.globals.tick_seconds;
        let pedal = if values.is_on(Param::KNOCK_PEDAL) { PEDAL_SECONDS } else { 0.0 };
        values[Param::AMP_RELEASE].min(damped + lateness).max(self.undamped_seconds(&values)).max(pedal)
            + SHORTEST_SECONDS
            + 3.0 * self.globals.tick_seconds
            + self.programs.tail_seconds()
            + self.performer.tail_seconds(&values)
            + self.bus.tail_seconds(&values, &self.globals.tables.board)
    }

    /// The longest that a key with no damper rings for. `values` are the highest that any voice can have.
    fn undamped_seconds(&self, values: &Values) -> f32 {
        let keys = values[Param::STRING_TOP_DAMPER] as u8 + 1..128;
        let curve = self.globals.tables.curve(CurveSlot::DECAY);
        let scale = keys.map(|key| curve.at(f32::from(key) / 127.0)).fold(0.0, f32::max);
        let string = values[Param::STRING_DECAY] * values[Param::STRING_AFTERSOUND].max(1.0);
        let partials = if values.is_on(Param::PARTIALS_LEVEL) { values[Param::PARTIALS_DECAY] } else { 0.0 };
        2.0 * (scale * string.max(partials)).min(600.0)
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
        std::mem::swap(&mut self.globals.tables, &mut update.tables);
        self.globals.rebuild();
        self.voices.retune(&self.globals, |_| true);
        if let Some(update) = self.programs.replace(update, self.voices() > 0) {
            self.port.retire(update);
        }
    }

    /// Each parameter as it was last set, before smoothing and modulation.
    pub(crate) fn values(&self) -> &Values {
        self.fade.next.as_ref().unwrap_or(&self.globals.params.targets)
    }

    /// Notes whose voices have ended since the last call. Each note is given once.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = super::Note> {
        let ended = self.voices.ended(!self.globals.is_poly());
        ended.filter(|note| note.id != Some(OWN_ID)).chain(self.performer.ended_notes())
    }

    /// The master of the MPE zone that `channel` is a member of.
    pub(crate) fn zone_master(&self, channel: u8) -> Option<u8> {
        self.globals.channels.master(channel)
    }

    /// Whether the limiter is in the signal path.
    pub(crate) fn limits(&self) -> bool {
        self.values().is_on(Param::MASTER_LIMITER) || self.programs.is_running() || self.programs.has_mix()
    }

    /// Whether `channel` is the master or a member of an MPE zone.
    pub(crate) fn is_mpe_channel(&self, channel: u8) -> bool {
        let master = |member| self.zone_master(member);
        (0..16).any(|member| master(member).is_some_and(|master| channel == master || channel == member))
    }

    /// Takes from an engine that it replaces what a restart keeps. Not for the audio thread.
    pub(crate) fn adopt_setup(&mut self, old: &Self) {
        self.globals.channels.adopt_setup(&old.globals.channels);
    }

    /// [`Engine::reset`], with other noise.
    pub(crate) fn reseed(&mut self, seed: u64) {
        self.globals.seed = seed;
        self.reset();
    }

    /// Silences everything and starts afresh, with the same sound and seed. What a controller sends
    /// only once stays: MPE zones, registered parameters, tunings and the master volume.
    pub fn reset(&mut self) {
        self.restart();
        self.globals.channels.reset_mix();
    }

    /// [`Engine::reset`], but each channel also keeps its bank, volume and pan, which no host sends again.
    pub(crate) fn restart(&mut self) {
        self.fade.faded += self.fade.remaining();
        self.finish_change();
        self.voices.reset(self.globals.seed);
        self.performer.reset(self.globals.seed);
        self.globals.reset();
        self.bus.reset();
        self.fade.stop();
        (self.clock, self.tail_fade_ticks, self.asked_at) = (0, 0, None);
        self.fall_silent();
        self.take_updates();
        self.programs.reset();
    }
}
