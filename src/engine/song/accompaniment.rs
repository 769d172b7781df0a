//! Plays a song beside the sound that is being edited, and keeps that sound's tempo.

use super::playback::Playback;
use crate::dsp::effects::Limiter;
use crate::dsp::simd::Cpu;
use crate::engine::{Engine, Event};

/// The frames of a band and of the instrument that are added at a time.
const FRAMES: usize = 256;

pub(crate) enum Command {
    Play(Box<Playback>),
    Stop,
    Tempo(f64),
}

pub(crate) struct Accompaniment {
    pub loops: bool,
    /// The instrument's tempo, unless a song plays it.
    tempo: f64,
    playback: Option<Box<Playback>>,
    /// The limiter on the sum of a band and the instrument.
    limiter: Limiter,
}

impl Accompaniment {
    pub fn new(sample_rate: u32) -> Self {
        Self {
            loops: false,
            tempo: 120.0,
            playback: None,
            limiter: Limiter::new(sample_rate as f32, Cpu::best()),
        }
    }

    /// Carries out a command. Returns any song that it replaced, to be freed.
    pub fn obey(&mut self, command: Command, engine: &mut Engine) -> Option<Box<Playback>> {
        let mut replaced = None;
        match command {
            Command::Play(mut playback) => {
                replaced = self.playback.take();
                replaced.iter_mut().for_each(|last| last.stop(engine));
                playback.start(engine);
                self.playback = Some(playback);
            }
            Command::Stop => self.playback.iter_mut().for_each(|playback| playback.stop(engine)),
            Command::Tempo(tempo) => self.tempo = tempo,
        }
        self.keep_tempo(engine);
        replaced
    }

    /// Samples into the song, while it plays.
    pub fn position(&self) -> Option<u64> {
        self.playback.as_ref()?.position()
    }

    fn is_leading(&self) -> bool {
        self.playback.as_ref().is_some_and(|playback| playback.leads())
    }

    fn keep_tempo(&self, engine: &mut Engine) {
        if !self.is_leading() {
            engine.handle(Event::Tempo(self.tempo));
        }
    }

    /// Overwrites both channels with the next samples of `engine` and of any band.
    pub fn process(&mut self, engine: &mut Engine, left: &mut [f32], right: &mut [f32]) {
        let was_leading = self.is_leading();
        let Some(playback) = &mut self.playback else { return engine.process(left, right) };
        playback.process(engine, self.loops, left, right);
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
            self.limiter.process(!(was_silent && engine.is_silent()), left, right);
        }
    }
}
