//! The engine as its front ends drive it: the rack that is played, and the old ones that ring out.

mod changes;
mod events;
mod keyboard;
mod process;
mod reports;
mod requests;
#[cfg(test)]
mod tests;
mod watch;

use std::ops::RangeInclusive;

use self::keyboard::Keyboard;
use self::watch::Watch;
use super::Request;
use super::event::System;
use super::link::{Link, link};
use super::pausing::finish;
use super::rack::{Blueprint, Plan, Rack};
use super::{Address, Bakery, Builder, Event, Loader, Monitor, Note, Patch, Values};
use crate::Error;
use crate::dsp::effects::Limiter;
use crate::dsp::simd::Cpu;

/// The sample rates that an engine runs at.
pub(crate) const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=768_000;

/// How many old sounds may ring at once. With one more, the oldest is faded out.
const OLD_SOUNDS: usize = 4;

/// The synthesizer: MIDI in, stereo samples out.
///
/// Once it is made, an engine never allocates, frees or locks. To place an event inside a block, process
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
    rack: Box<Rack>,
    /// Earlier sounds, oldest first. They get every event but new notes.
    #[expect(
        clippy::vec_box,
        reason = "a rack comes and goes in its box, so the audio thread frees nothing"
    )]
    old: Vec<Box<Rack>>,
    /// The front end's number for the patch that is playing.
    number: u32,
    /// Whether another rack has come, and whether one has gone to be freed, since the front end last asked.
    has_new_rack: bool,
    has_retired: bool,
    keyboard: Keyboard,
    /// The limiter on the sum of all layers, for when each layer's own is not enough.
    limiter: Limiter,
    link: Link,
    sample_rate: f32,
    /// Samples since the start.
    clock: u64,
    /// Whether the layers have made samples that are yet to be mixed, as they do offline.
    is_ahead: bool,
    /// The change of sound that the front end has yet to be asked for, and the clock when the last request came.
    request: Request,
    asked_at: Option<u64>,
    /// Each controller's last value on any channel, by which a foot switch's press is known.
    controllers: [u8; 128],
    /// The voices that blew up in racks which have since been retired.
    past_blow_ups: u64,
    watch: Watch,
}

impl Engine {
    /// An engine that plays `patch`. The same `seed` gives the same noise.
    ///
    /// This fails if the rate is not from 1 to 768 kHz, or if a curve or the program has an error.
    pub fn new(patch: &Patch, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        Self::checked(&Plan::of(patch, &[0]), sample_rate, seed)
    }

    /// An engine for any plan that has a layer. This fails if a curve or a program has an error.
    pub(crate) fn checked(plan: &Plan, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        let (engine, loader, _) = Self::planned(plan, sample_rate, seed)?;
        loader.problems().first().map_or(Ok(engine), |problem| Err(Error::new(problem)))
    }

    /// An engine whose patch can be edited and changed, with the ends of its queues.
    pub(crate) fn linked(
        patch: &Patch,
        sample_rate: u32,
        seed: u64,
    ) -> Result<(Self, Loader, Monitor), Error> {
        Self::planned(&Plan::live(patch), sample_rate, seed)
    }

    /// An engine for `plan`, with the ends of its queues. It starts even if some curves or programs fail to bake;
    /// [`Loader::problems`] lists those.
    pub(crate) fn planned(
        plan: &Plan,
        sample_rate: u32,
        seed: u64,
    ) -> Result<(Self, Loader, Monitor), Error> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            let (lowest, highest) = SAMPLE_RATES.into_inner();
            return Err(Error::new(format!(
                "the sample rate must be from {lowest} to {highest} Hz, not {sample_rate}"
            )));
        }
        let (bakery, blueprint) = Bakery::new(plan, sample_rate as f32);
        let (engine, builder, monitor) = finish(Self::built(blueprint, sample_rate as f32, seed));
        Ok((engine, Loader::new(bakery, builder), monitor))
    }

    /// An engine for a rack that was baked at this rate, with the ends of its queues.
    pub(crate) async fn built(blueprint: Blueprint, sample_rate: f32, seed: u64) -> (Self, Builder, Monitor) {
        let (rack, (link, courier, monitor)) = (Rack::new(blueprint, sample_rate, seed).await, link());
        let builder = Builder::new(courier, &rack, sample_rate, seed);
        let engine = Self {
            rack,
            // There is room for as many racks again, which are fading out.
            old: Vec::with_capacity(2 * OLD_SOUNDS),
            number: 0,
            has_new_rack: false,
            has_retired: false,
            keyboard: Keyboard::default(),
            limiter: Limiter::new(sample_rate, Cpu::best()),
            link,
            sample_rate,
            clock: 0,
            is_ahead: false,
            request: Request::default(),
            controllers: [0; 128],
            asked_at: None,
            past_blow_ups: 0,
            watch: Watch::default(),
        };
        (engine, builder, monitor)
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

    fn racks(&self) -> impl Iterator<Item = &Rack> {
        self.old.iter().chain([&self.rack]).map(|rack| &**rack)
    }

    fn racks_mut(&mut self) -> impl Iterator<Item = &mut Rack> {
        self.old.iter_mut().chain([&mut self.rack]).map(|rack| &mut **rack)
    }

    /// Whether the output is zero until the next note, or the next move of a pedal that has a sound.
    pub fn is_silent(&self) -> bool {
        self.racks().all(Rack::is_silent)
    }

    /// Voices that are sounding, in all layers, those that are fading out included.
    pub fn voices(&self) -> usize {
        self.racks().map(Rack::voices).sum()
    }

    /// The longest that the sound can last after the last release, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        self.racks().map(Rack::tail_seconds).fold(0.0, f32::max)
    }

    /// How many voices have been silenced because their program blew up.
    pub(crate) fn blow_ups(&self) -> u64 {
        self.past_blow_ups + self.racks().map(Rack::blow_ups).sum::<u64>()
    }

    /// The first layer's parameters before smoothing and modulation.
    pub(crate) fn values(&self) -> &Values {
        self.rack.first_values()
    }

    /// Sets a parameter, in plain units.
    pub(crate) fn set(&mut self, address: Address, value: f32) {
        self.rack.set(self.clock, address, value);
    }

    /// Gives `take` each value that a learnt controller has turned since the last call.
    pub(crate) fn take_turned(&mut self, take: impl FnMut(Address, f32)) {
        self.rack.take_turned(take);
    }

    /// Notes that have ended in every layer since the last call. Each note is given once.
    pub(crate) fn ended_notes(&mut self) -> impl Iterator<Item = Note> {
        let has_endings = self.racks_mut().fold(false, |any, rack| any | rack.take_has_endings());
        let Self { rack, old, keyboard, .. } = self;
        keyboard.take_ended(has_endings, |note| old.iter().chain([&*rack]).any(|rack| rack.holds(note)))
    }

    /// Whether `channel` is the master or a member of an MPE zone.
    pub(crate) fn is_mpe_channel(&self, channel: u8) -> bool {
        let master = |member| self.rack.ports[0].channels.master(member);
        (0..16).any(|member| master(member).is_some_and(|master| channel == master || channel == member))
    }

    /// Copies the MIDI channels' setup from the `old` engine that this one replaces, and restarts.
    pub(crate) fn adopt_setup(&mut self, old: &Self) {
        self.rack.adopt_ports(&old.rack);
        self.restart();
    }

    /// [`Engine::reset`], with a new `seed` for the noise.
    pub(crate) fn reseed(&mut self, seed: u64) {
        self.start_afresh(Some(seed), false);
    }

    /// Silences everything and starts afresh, with the same sound and seed. What a controller sends
    /// only once stays: MPE zones, registered parameters, tunings and the master volume.
    pub fn reset(&mut self) {
        self.start_afresh(None, false);
    }

    /// [`Engine::reset`], but each channel also keeps its program, bank, volume, pan and sends, which no host sends again.
    pub(crate) fn restart(&mut self) {
        self.start_afresh(None, true);
    }

    fn start_afresh(&mut self, seed: Option<u64>, keeps_mix: bool) {
        self.receive();
        self.racks_mut().for_each(|rack| rack.restart(seed, keeps_mix));
        self.retire_silent();
        self.keyboard.lift_all();
        self.limiter.reset();
        (self.clock, self.asked_at, self.controllers) = (0, None, [0; 128]);
    }
}
