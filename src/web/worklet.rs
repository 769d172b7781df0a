//! The AudioWorklet: the engine and a song.
//!
//! No other thread can reach its memory, so it builds each rack itself, a few steps after each block.

use std::collections::VecDeque;
use std::pin::Pin;
use std::task::Poll;

use wasm_bindgen::prelude::*;

use super::messages::{Bulletin, Change, Message, PackedSong};
use crate::engine::packing::Batch;
use crate::engine::pausing::{self, pause};
use crate::engine::song::accompaniment::{Accompaniment, Command};
use crate::engine::song::playback::Playback;
use crate::engine::{Bakery, Builder, Monitor, Plan};
use crate::system::Instant;
use crate::{Engine, Patch, Song};

/// The frames in a block.
const QUANTUM: usize = 128;

/// Building stops when the millisecond changes, or after so many steps where a browser hides that.
const MOST_STEPS: usize = 48;

enum Built {
    /// The builder comes back, having sent its sound.
    Sound(Builder),
    Song(Box<Playback>),
}

type Building = Pin<Box<dyn Future<Output = postcard::Result<Built>>>>;

#[wasm_bindgen]
pub struct Worklet {
    engine: Engine,
    monitor: Monitor,
    /// `None` while it is building.
    builder: Option<Builder>,
    building: Option<Building>,
    waiting: VecDeque<Change>,
    accompaniment: Accompaniment,
    sample_rate: u32,
    output: Box<[[f32; QUANTUM]; 2]>,
    /// Until the first block, building need not make way for any.
    has_started: bool,
    is_recording: bool,
    /// The songs that have come, and have yet to start.
    cued: usize,
    /// What has been recorded since the last report, and the song's position in that.
    tape: [Vec<f32>; 2],
    position: Option<u32>,
}

#[wasm_bindgen]
impl Worklet {
    /// It plays a plain string until it is sent a sound.
    #[wasm_bindgen(constructor)]
    pub fn new(sample_rate: u32) -> Self {
        let (_, blueprint) = Bakery::new(&Plan::live(&Patch::default()), sample_rate as f32);
        let (engine, builder, mut monitor) = pausing::finish(Engine::built(blueprint, sample_rate as f32, 0));
        monitor.watch(true);
        Self {
            engine,
            monitor,
            builder: Some(builder),
            building: None,
            waiting: VecDeque::new(),
            accompaniment: Accompaniment::new(sample_rate),
            sample_rate,
            output: Box::new([[0.0; QUANTUM]; 2]),
            has_started: false,
            is_recording: false,
            cued: 0,
            tape: Default::default(),
            position: None,
        }
    }

    pub fn midi(&mut self, message: &[u8]) {
        self.engine.midi(message);
    }

    /// Takes one of the page's messages.
    pub fn receive(&mut self, bytes: &[u8]) {
        match postcard::from_bytes(bytes).unwrap_throw() {
            Message::Orders(orders) => self.monitor.obey(orders),
            Message::Record(is_recording) => self.is_recording = is_recording,
            Message::InTurn(change) => {
                self.cued += usize::from(matches!(change, Change::Play(_)));
                self.waiting.push_back(change);
            }
        }
        while !self.has_started && self.take_step() {}
    }

    /// Makes a block, and returns where it lies in memory: the left channel, and then the right.
    pub fn process(&mut self) -> *const f32 {
        let [left, right] = &mut *self.output;
        self.accompaniment.process(&mut self.engine, left, right);
        if self.is_recording {
            self.tape.iter_mut().zip(&*self.output).for_each(|(tape, block)| tape.extend(block));
        }
        self.has_started = true;
        let start = Instant::now();
        for _ in 0..MOST_STEPS {
            if !self.take_step() || Instant::now() != start {
                break;
            }
        }
        self.output.as_flattened().as_ptr()
    }

    /// A bulletin for the page, if there is anything to tell.
    pub fn report(&mut self) -> Option<Vec<u8>> {
        self.builder.iter_mut().for_each(Builder::tidy);
        let frames = if self.cued > 0 { Some(0) } else { self.accompaniment.position() };
        let position = frames.map(|frames| (frames / u64::from(self.sample_rate)) as u32);
        let has_moved = std::mem::replace(&mut self.position, position) != position;
        let (news, request, tape) =
            (self.monitor.take_news(), self.engine.take_request(), std::mem::take(&mut self.tape));
        let mut turned = Vec::new();
        self.engine.take_turned(|address, value| turned.push((address, value)));
        if news.is_none() && request.is_none() && !has_moved && turned.is_empty() && tape[0].is_empty() {
            return None;
        }
        let bulletin = Bulletin { news, turned, number: self.engine.number(), request, position, tape };
        postcard::to_stdvec(&bulletin).ok()
    }
}

impl Worklet {
    /// Says whether there was anything to do.
    fn take_step(&mut self) -> bool {
        let Some(building) = &mut self.building else {
            return self.waiting.pop_front().map(|change| self.begin(change)).is_some();
        };
        if let Poll::Ready(built) = pausing::step(building.as_mut()) {
            self.building = None;
            match built.unwrap_throw() {
                Built::Sound(builder) => {
                    self.builder = Some(builder);
                    self.engine.receive();
                }
                Built::Song(playback) => {
                    self.cued -= 1;
                    self.command(Command::Play(playback));
                }
            }
        }
        true
    }

    fn begin(&mut self, change: Change) {
        match change {
            Change::Sound(bytes, number) => {
                let build = |builder| Box::pin(build_sound(builder, bytes.into_vec(), number)) as Building;
                self.building = self.builder.take().map(build);
            }
            Change::Values(values) => {
                values.into_iter().for_each(|(address, value)| self.engine.set(address, value))
            }
            Change::Play(song) => self.building = Some(Box::pin(build_song(song, self.sample_rate))),
            Change::Stop => self.command(Command::Stop),
            Change::Tempo(tempo) => self.command(Command::Tempo(tempo)),
            Change::Loop(loops) => self.accompaniment.loops = loops,
        }
    }

    fn command(&mut self, command: Command) {
        self.accompaniment.obey(command, &mut self.engine);
    }
}

async fn build_sound(mut builder: Builder, bytes: Vec<u8>, number: u32) -> postcard::Result<Built> {
    let Batch { blueprint, edits } = Batch::unpack(&bytes).await?;
    if let Some(blueprint) = blueprint {
        builder.stage_change(blueprint).await;
    }
    builder.send(edits, number).await;
    Ok(Built::Sound(builder))
}

async fn build_song(packed: PackedSong, sample_rate: u32) -> postcard::Result<Built> {
    let (mut song, mut band) = (Song { seconds: packed.seconds, ..Song::default() }, None);
    for run in packed.actions {
        song.actions.append(&mut postcard::from_bytes(&run)?);
        pause().await;
    }
    if let Some(bytes) = packed.band
        && let Some(blueprint) = Batch::unpack(&bytes).await?.blueprint
    {
        band = Some(Engine::built(blueprint, sample_rate as f32, 0).await.0);
    }
    Ok(Built::Song(Playback::new(song, band, sample_rate)))
}
