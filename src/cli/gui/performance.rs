//! The audio thread of `ouro gui`: the instrument, a song played into it, and a tap for the recorder.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::cli::audio::Source;
use crate::engine::song::Action;
use crate::engine::{Event, Notes};
use crate::plugin::Player;
use crate::{Engine, Song};

/// How long the recorder may leave the tap unread.
const TAP_SECONDS: usize = 8;
const NOT_PLAYING: u64 = u64::MAX;

/// Volume and pan, which resetting the controllers leaves as they are.
const AT_REST: [(u8, u8); 2] = [(7, 100), (10, 64)];
const RESET_CONTROLLERS: u8 = 121;

pub(super) enum Command {
    /// The sender keeps the song too, so that it is never freed here.
    Play(Arc<Song>),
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
    sequencer: Sequencer,
    tap: HeapProd<[f32; 2]>,
}

struct Sequencer {
    commands: HeapCons<Command>,
    flags: Arc<Flags>,
    sample_rate: f64,
    /// The tempo while no song plays.
    tempo: f64,
    song: Option<Arc<Song>>,
    next_action: usize,
    position: u64,
    /// For each of [`AT_REST`], the channels on which the song has moved it.
    moved: [u16; 2],
}

impl Performance {
    pub fn new(player: Player, sample_rate: u32) -> (Self, Controls) {
        let (commands_in, commands) = HeapRb::new(64).split();
        let (tap, tap_out) = HeapRb::new(TAP_SECONDS * sample_rate as usize).split();
        let flags = Arc::new(Flags { position: NOT_PLAYING.into(), ..Flags::default() });
        let controls = Controls { commands: commands_in, tap: tap_out, flags: flags.clone(), sample_rate };
        let sequencer = Sequencer {
            commands,
            flags,
            sample_rate: sample_rate.into(),
            tempo: 120.0,
            song: None,
            next_action: 0,
            position: 0,
            moved: [0; 2],
        };
        (Self { player, sequencer, tap }, controls)
    }
}

impl Source for Performance {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self { player, sequencer, tap } = self;
        player.play(|engine| {
            sequencer.obey(engine);
            let mut done = 0;
            while done < left.len() {
                let end = done + sequencer.play_due(engine).min((left.len() - done) as u64) as usize;
                engine.process(&mut left[done..end], &mut right[done..end]);
                sequencer.position += (end - done) as u64;
                done = end;
            }
        });
        let flags = &sequencer.flags;
        flags
            .position
            .store(if sequencer.song.is_some() { sequencer.position } else { NOT_PLAYING }, Relaxed);
        if flags.is_recording.load(Relaxed) {
            let kept = tap.push_iter(left.iter().zip(&*right).map(|(&left, &right)| [left, right]));
            flags.lost.fetch_add((left.len() - kept) as u64, Relaxed);
        }
    }

    fn midi(&mut self, message: &[u8]) {
        self.player.play(|engine| engine.midi(message));
    }
}

impl Sequencer {
    fn obey(&mut self, engine: &mut Engine) {
        while let Some(command) = self.commands.try_pop() {
            match command {
                Command::Play(song) => self.start(song, engine),
                Command::Stop => self.stop(engine),
                Command::Tempo(tempo) => self.tempo = tempo,
            }
            if self.song.is_none() {
                engine.handle(Event::Tempo(self.tempo));
            }
        }
    }

    fn start(&mut self, song: Arc<Song>, engine: &mut Engine) {
        self.stop(engine);
        // A MIDI file is at this tempo until it says otherwise.
        engine.handle(Event::Tempo(120.0));
        engine.handle(Event::Position(0.0));
        (self.song, self.next_action, self.position) = (Some(song), 0, 0);
    }

    /// Leaves no key or pedal of the song's down, and no channel bent, panned or turned down.
    fn stop(&mut self, engine: &mut Engine) {
        if self.song.take().is_some() {
            engine.handle(Event::NoteOff(Notes::default()));
            let moved = std::mem::take(&mut self.moved);
            for channel in 0..16 {
                let resets =
                    AT_REST.into_iter().zip(moved).filter(|(_, channels)| channels >> channel & 1 == 1);
                for (number, value) in resets.map(|(reset, _)| reset).chain([(RESET_CONTROLLERS, 0)]) {
                    engine.handle(Event::Controller { channel, number, value });
                }
            }
            engine.handle(Event::Tempo(self.tempo));
        }
    }

    /// Plays what falls on this sample, and returns the samples until the next that needs attention.
    fn play_due(&mut self, engine: &mut Engine) -> u64 {
        let (rate, position) = (self.sample_rate, self.position);
        let wait = |seconds: f64| ((seconds * rate).round() as u64).saturating_sub(position);
        let Some(song) = self.song.clone() else { return u64::MAX };
        while let Some(timed) = song.actions.get(self.next_action) {
            if wait(timed.seconds) > 0 {
                return wait(timed.seconds);
            }
            if let Action::Midi([status @ 0xb0..=0xbf, number, _]) = timed.action
                && let Some(index) = AT_REST.iter().position(|&(known, _)| known == number)
            {
                self.moved[index] |= 1 << (status & 0x0f);
            }
            timed.action.play(engine);
            self.next_action += 1;
        }
        match wait(song.seconds) {
            0 if self.flags.loops.load(Relaxed) && position > 0 => self.start(song, engine),
            0 => self.stop(engine),
            samples => return samples,
        }
        self.play_due(engine)
    }
}
