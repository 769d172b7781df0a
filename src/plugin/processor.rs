//! The audio thread's work in a host: plays a block's notes, automation and modulation on the engine.

use super::audio::{Audio, Extra};
use super::mts::{Client, Tuner};
use super::transport::{Follower, Transport};
use crate::Engine;
use crate::engine::{Address, Event, Note, Param, VoiceMode};
use crate::shared::{Knobs, Player, Shared, with_large_stack};

/// An event from the host, whatever the plugin format.
#[derive(Clone, Copy)]
pub(super) enum HostEvent<'a> {
    Event(Event),
    Midi(&'a [u8]),
    /// A parameter's new value, as its knob's travel from 0 to 1.
    Value(Address, f32),
    /// Modulation of every voice of the first layer, as a share of the travel.
    Offset(Param, f32),
    Transport(Transport),
}

impl HostEvent<'_> {
    /// Applies a parameter change to `knobs` alone, for when there is no engine.
    pub fn turn(self, knobs: &Knobs) {
        match self {
            Self::Value(address, travel) => knobs.set_travel(address, travel),
            Self::Offset(param, offset) => knobs.set_offset(param, offset),
            _ => {}
        }
    }
}

pub(super) struct Processor {
    pub player: Player,
    sample_rate: f64,
    transport: Follower,
    tuner: Tuner,
    /// The side chain, mixed to mono.
    input: Vec<f32>,
    /// Notes that the MTS-ESP master silenced. They wait here to be reported to the host as ended.
    filtered: Vec<Note>,
}

impl Processor {
    pub fn new(player: Player, sample_rate: f64, longest_block: usize) -> Self {
        let (input, filtered) = (vec![0.0; longest_block], Vec::with_capacity(1024));
        Self { player, sample_rate, transport: Follower::default(), tuner: Tuner::default(), input, filtered }
    }

    pub fn reset(&mut self) {
        self.transport = Follower::default();
        self.player.catch_up();
        self.player.engine.restart();
    }

    /// Removes the MTS-ESP master's pitches, so that the next engine does not inherit stale ones.
    pub fn retire(&mut self) {
        self.tuner.follow(None, &mut self.player.engine);
    }

    /// Plays a block. `host` plays the events, and calls [`Block::finish`] itself if it has replies to send.
    pub fn process(
        &mut self,
        shared: &Shared,
        master: Option<&Client>,
        mut audio: Audio,
        is_offline: bool,
        host: impl FnOnce(&mut Block),
    ) {
        let Self { player, sample_rate, transport, tuner, input, filtered } = self;
        let input = audio.mix_down(input);
        let mut extra = audio.extra;
        extra.silence();
        let [left, right] = audio.main();
        let has_new_patch = player.catch_up();
        tuner.follow(master, &mut player.engine);
        let sample_rate = *sample_rate;
        let mut block = Block {
            shared,
            master,
            player,
            transport,
            tuner,
            filtered,
            input,
            left,
            right,
            extra,
            done: 0,
            sample_rate,
            is_offline,
            has_new_patch,
        };
        host(&mut block);
        block.finish();
    }

    pub fn tail(&self) -> u32 {
        tail_samples(&self.player.engine, self.sample_rate)
    }

    pub fn polyphony(&self) -> u32 {
        let values = self.player.engine.values();
        let is_poly = values.choice::<VoiceMode>(Param::VOICE_MODE) == VoiceMode::Poly;
        if is_poly { values[Param::VOICE_COUNT] as u32 } else { 1 }
    }
}

/// The engine's tail in samples. It stays under `i32::MAX`, which hosts read as endless.
pub(super) fn tail_samples(engine: &Engine, sample_rate: f64) -> u32 {
    ((f64::from(engine.tail_seconds()) * sample_rate).ceil() as u32).min(i32::MAX as u32 - 1)
}

pub(super) struct Block<'a> {
    shared: &'a Shared,
    /// The MTS-ESP master that is followed.
    master: Option<&'a Client>,
    player: &'a mut Player,
    transport: &'a mut Follower,
    tuner: &'a mut Tuner,
    filtered: &'a mut Vec<Note>,
    input: &'a [f32],
    left: &'a mut [f32],
    right: &'a mut [f32],
    extra: Extra,
    /// Samples made so far.
    done: usize,
    sample_rate: f64,
    is_offline: bool,
    /// Whether the engine has switched to another patch in this block.
    pub has_new_patch: bool,
}

impl Block<'_> {
    /// Renders up to `time`, then plays the event. An event whose time has passed is played at once.
    pub fn play_event(&mut self, time: usize, host_event: HostEvent) {
        self.render(time);
        let event = match host_event {
            HostEvent::Event(event) => Some(event),
            HostEvent::Midi(bytes) => Event::from_midi(bytes),
            _ => None,
        };
        let engine = &mut self.player.engine;
        if let Some(Event::NoteOn(note, _)) = event
            && !self.tuner.admit(self.master, note, engine)
        {
            if note.id.is_some() && self.filtered.len() < self.filtered.capacity() {
                self.filtered.push(note);
            }
            return;
        }
        match host_event {
            HostEvent::Event(event) => engine.handle(event),
            HostEvent::Midi(bytes) => engine.midi(bytes),
            HostEvent::Transport(transport) => self.transport.follow(transport, engine),
            HostEvent::Value(address, _) => self.player.automate(address, |knobs| host_event.turn(knobs)),
            HostEvent::Offset(param, _) => self.player.automate(param.into(), |knobs| host_event.turn(knobs)),
        }
        match self.player.engine.take_request() {
            // An offline bounce can wait for the new preset, so the sound changes on the same sample
            // every time.
            Some(request) if self.is_offline => {
                self.player.keep_turns();
                with_large_stack(|| self.shared.baker.select(request));
                self.has_new_patch |= self.player.catch_up();
            }
            Some(request) => self.player.ask(request),
            None => {}
        }
    }

    fn render(&mut self, until: usize) {
        let (from, until) = (self.done, until.min(self.left.len()));
        if until > from {
            let input = &self.input[from.min(self.input.len())..until.min(self.input.len())];
            let (left, right) = (&mut self.left[from..until], &mut self.right[from..until]);
            self.player
                .engine
                .process_outputs(input, left, right, &mut |tapped| self.extra.take(from, tapped));
            self.transport.advance((until - from) as f64 / self.sample_rate);
            self.done = until;
        }
    }

    /// Renders the rest of the block, and returns the time of its last sample.
    pub fn finish(&mut self) -> usize {
        self.render(usize::MAX);
        self.player.finish_block();
        self.done.saturating_sub(1)
    }

    pub fn ended_notes(&mut self) -> impl Iterator<Item = Note> {
        self.player.engine.ended_notes().chain(self.filtered.drain(..))
    }

    /// The parameters that learnt controllers have changed since the last call.
    pub fn take_turned(&mut self) -> impl ExactSizeIterator<Item = Address> {
        self.player.turned.drain(..)
    }

    pub fn is_silent(&self) -> bool {
        self.player.engine.is_silent()
    }
}
