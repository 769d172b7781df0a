//! A MIDI file as the editor's deck plays it: on the sound that is being edited, or on a band of its own beside that.

use super::{Action, Sequencer, Song};
use crate::engine::channels::RESET_CONTROLLERS;
use crate::engine::{Engine, Event, Param};

/// The controllers of volume and pan, with their defaults. "Reset all controllers" leaves these two as they are.
const AT_REST: [(u8, u8); 2] = [(7, 100), (10, 64)];

pub(crate) struct Playback {
    song: Song,
    /// The engine that plays the song; `None` if that is the window's own.
    band: Option<Engine>,
    start: Sequencer,
    /// The place in the song; `None` once it has ended.
    sequencer: Option<Sequencer>,
    /// For each of [`AT_REST`], the channels on which the song moves it.
    moved: [u16; 2],
}

impl Playback {
    pub fn new(song: Song, band: Option<Engine>, sample_rate: u32) -> Box<Self> {
        let moved = AT_REST.map(|(controller, _)| {
            song.actions.iter().fold(0, |channels, timed| match timed.action {
                Action::Midi([status @ 0xb0..=0xbf, number, _]) if number == controller => {
                    channels | 1 << (status & 0x0f)
                }
                _ => channels,
            })
        });
        let start = Sequencer::new(sample_rate, band.is_some());
        Box::new(Self { song, band, start, sequencer: None, moved })
    }

    /// Samples into the song, while it plays.
    pub fn position(&self) -> Option<u64> {
        self.sequencer.map(|sequencer| sequencer.position)
    }

    /// Whether the song is setting the tempo of the window's own engine.
    pub fn leads(&self) -> bool {
        self.sequencer.is_some() && self.band.is_none()
    }

    pub fn has_band(&self) -> bool {
        self.band.is_some()
    }

    pub fn start(&mut self, own: &mut Engine) {
        let engine = self.band.as_mut().unwrap_or(own);
        // A MIDI file is at this tempo until it says otherwise.
        [Event::Tempo(120.0), Event::Position(0.0), Event::Downbeat(0.0)]
            .into_iter()
            .for_each(|event| engine.handle(event));
        self.sequencer = Some(self.start);
    }

    /// Stops the song, leaving none of its keys or pedals down, and none of the window's channels bent, panned or
    /// turned down.
    pub fn stop(&mut self, own: &mut Engine) {
        if self.sequencer.take().is_none() {
            return;
        }
        if let Some(band) = &mut self.band {
            return band.release_everything();
        }
        own.release_everything();
        for channel in 0..16 {
            let resets =
                AT_REST.into_iter().zip(self.moved).filter(|(_, channels)| channels >> channel & 1 == 1);
            for (number, value) in resets.map(|(reset, _)| reset).chain([(RESET_CONTROLLERS, 0)]) {
                own.handle(Event::Controller { channel, number, value });
            }
        }
    }

    /// Overwrites both channels with the next samples of the engine that the song plays, which rings on after it.
    pub fn process(&mut self, own: &mut Engine, loops: bool, left: &mut [f32], right: &mut [f32]) {
        if let Some(band) = &mut self.band {
            band.set(Param::MASTER_LEVEL.into(), own.values()[Param::MASTER_LEVEL]);
        }
        let (end, mut done) = (self.start.samples(self.song.seconds), 0);
        while let Some(sequencer) = self.sequencer.as_mut().filter(|_| done < left.len()) {
            let (engine, actions) = (self.band.as_mut().unwrap_or(own), &self.song.actions);
            let next = done + (end - sequencer.position).min((left.len() - done) as u64) as usize;
            sequencer.process(
                actions,
                engine,
                &[],
                [&mut left[done..next], &mut right[done..next]],
                &mut |_| false,
            );
            done = next;
            if sequencer.position == end {
                sequencer.play_due(actions, engine, 1);
                self.stop(own);
                if loops && end > 0 {
                    self.start(own);
                }
            }
        }
        self.band.as_mut().unwrap_or(own).process(&mut left[done..], &mut right[done..]);
    }
}
