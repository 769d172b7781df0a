//! The audio thread of `ouro gui`: the instrument, a song, and a tap for the recorder.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::cli::audio::Source;
use crate::engine::song::accompaniment::{Accompaniment, Command};
use crate::engine::song::playback::Playback;
use crate::shared::Player;

/// How long the recorder may leave the tap unread.
const TAP_SECONDS: usize = 8;
const NOT_PLAYING: u64 = u64::MAX;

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
    accompaniment: Accompaniment,
    commands: HeapCons<Command>,
    finished: HeapProd<Box<Playback>>,
    flags: Arc<Flags>,
    tap: HeapProd<[f32; 2]>,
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
        (
            Self { player, accompaniment: Accompaniment::new(sample_rate), commands, finished, flags, tap },
            controls,
        )
    }
}

impl Source for Performance {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Self { player, accompaniment, commands, finished, flags, tap } = self;
        player.play(|engine| {
            while !finished.is_full()
                && let Some(command) = commands.try_pop()
            {
                // There is room, so a song that is replaced is not freed here.
                finished.push_iter(accompaniment.obey(command, engine).into_iter());
            }
            accompaniment.loops = flags.loops.load(Relaxed);
            accompaniment.process(engine, left, right);
        });
        flags.position.store(accompaniment.position().unwrap_or(NOT_PLAYING), Relaxed);
        if flags.is_recording.load(Relaxed) {
            let kept = tap.push_iter(left.iter().zip(&*right).map(|(&left, &right)| [left, right]));
            flags.lost.fetch_add((left.len() - kept) as u64, Relaxed);
        }
    }

    fn midi(&mut self, message: &[u8]) {
        self.player.play(|engine| engine.midi(message));
    }
}
