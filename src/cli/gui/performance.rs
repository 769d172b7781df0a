//! The audio thread of `ouro gui`: the instrument, a song, and a tap for the recorder.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::playback::Playback;
use crate::Engine;
use crate::cli::audio::Source;
use crate::dsp::effects::Limiter;
use crate::dsp::simd::Cpu;
use crate::engine::Event;
use crate::shared::Player;

/// How long the recorder may leave the tap unread.
const TAP_SECONDS: usize = 8;
const NOT_PLAYING: u64 = u64::MAX;

/// The frames of a band and of the instrument that are added at a time.
const FRAMES: usize = 256;

pub(super) enum Command {
    Play(Box<Playback>),
    Stop,
    Tempo(f64),
}

#[derive(Default)]
pub(super) struct Flags {
    pub loops: AtomicBool,
    pub is_recording: AtomicBool,
    /// Frames that found the tap full.
    pub lost: AtomicU64,
    position: AtomicU64,
}

/// The other threads' end.
pub(super) struct Controls {
    pub commands: HeapProd<Command>,
    /// Songs that have been replaced, to be freed.
    pub finished: HeapCons<Box<Playback>>,
    pub tap: HeapCons<[f32; 2]>,
    pub flags: Arc<Flags>,
    pub sample_rate: u32,
}

impl Controls {
    /// Whole seconds into the song, while it plays.
    pub fn position(&self) -> Option<u32> {
        let position = self.flags.position.load(Relaxed);
        (position != NOT_PLAYING).then(|| (position / u64::from(self.sample_rate)) as u32)
    }
}

pub(super) struct Performance {
    player: Player,
    songs: Songs,
    tap: HeapProd<[f32; 2]>,
}

struct Songs {
    commands: HeapCons<Command>,
    finished: HeapProd<Box<Playback>>,
    flags: Arc<Flags>,
    /// The instrument's tempo, unless a song plays it.
    tempo: f64,
    playback: Option<Box<Playback>>,
    /// On the sum of a band and the instrument.
    limiter: Limiter,
}

impl Performance {
    pub fn new(player: Player, sample_rate: u32) -> (Self, Controls) {
        let ((commands_in, commands), (finished, to_free)) =
            (HeapRb::new(64).split(), HeapRb::new(64).split());
        let (tap, tap_out) = HeapRb::new(TAP_SECONDS * sample_rate as usize).split();
        let flags = Arc::new(Flags { position: NOT_PLAYING.into(), ..Flags::default() });
        let controls = Controls {
            commands: commands_in,
            finished: to_free,
            tap: tap_out,
            flags: flags.clone(),
            sample_rate,
        };
        let limiter = Limiter::new(sample_rate as f32, Cpu::best());
        let songs = Songs { commands, finished, flags, tempo: 120.0, playback: None, limiter };
        (Self { player, songs, tap }, controls)
    }
}

impl Source for Performance {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self { player, songs, tap } = self;
        player.play(|engine| {
            songs.obey(engine);
            songs.process(engine, left, right);
        });
        let (flags, position) =
            (&songs.flags, songs.playback.as_ref().and_then(|playback| playback.position()));
        flags.position.store(position.unwrap_or(NOT_PLAYING), Relaxed);
        if flags.is_recording.load(Relaxed) {
            let kept = tap.push_iter(left.iter().zip(&*right).map(|(&left, &right)| [left, right]));
            flags.lost.fetch_add((left.len() - kept) as u64, Relaxed);
        }
    }

    fn midi(&mut self, message: &[u8]) {
        self.player.play(|engine| engine.midi(message));
    }
}

impl Songs {
    fn obey(&mut self, engine: &mut Engine) {
        while !self.finished.is_full()
            && let Some(command) = self.commands.try_pop()
        {
            match command {
                Command::Play(mut playback) => {
                    if let Some(mut last) = self.playback.take() {
                        last.stop(engine);
                        // There is room, so it is not freed here.
                        let _ = self.finished.try_push(last);
                    }
                    playback.start(engine);
                    self.playback = Some(playback);
                }
                Command::Stop => self.playback.iter_mut().for_each(|playback| playback.stop(engine)),
                Command::Tempo(tempo) => self.tempo = tempo,
            }
            self.keep_tempo(engine);
        }
    }

    fn is_leading(&self) -> bool {
        self.playback.as_ref().is_some_and(|playback| playback.leads())
    }

    fn keep_tempo(&self, engine: &mut Engine) {
        if !self.is_leading() {
            engine.handle(Event::Tempo(self.tempo));
        }
    }

    fn process(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) {
        let was_leading = self.is_leading();
        let Some(playback) = &mut self.playback else { return engine.process(left, right) };
        playback.process(engine, self.flags.loops.load(Relaxed), left, right);
        if playback.has_band() {
            self.add_instrument(engine, left, right);
        } else if was_leading {
            self.keep_tempo(engine);
        }
    }

    /// Adds what the user plays beside the band.
    fn add_instrument(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.chunks_mut(FRAMES).zip(right.chunks_mut(FRAMES)) {
            let (was_silent, [own_left, own_right]) = (engine.is_silent(), &mut [[0.0; FRAMES]; 2]);
            engine.process(&mut own_left[..left.len()], own_right);
            for (sums, own) in [(&mut *left, own_left), (&mut *right, own_right)] {
                sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += *own);
            }
            self.limiter.process(!(was_silent && engine.is_silent()), f32::INFINITY, left, right);
        }
    }
}
