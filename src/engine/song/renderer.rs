//! Plays a song through an engine, a block at a time.

use super::{Action, Song};
use crate::Error;
use crate::engine::{Engine, Event, Notes, Patch};

/// The longest wait for silence after a song's end.
const LONGEST_TAIL_SECONDS: f64 = 30.0;

/// What still sounds then is faded out over this time, so that it ends with no click.
const FADE_SECONDS: f64 = 0.5;

/// The engine falls silent only on multiples of this, so those are the places to look.
const SILENCE_GRID: u64 = 64;

/// The sustain and sostenuto pedals.
const HOLDING_PEDALS: [u8; 2] = [64, 66];

/// Turns a song into samples. Sample 0 is the song's time 0, and neither the samples nor their
/// number depend on the size of the blocks. The song's end releases every note and pedal.
///
/// ```
/// use ouro::{Patch, Renderer, Song};
///
/// // Middle C for half a second.
/// let song = Song::from_midi(b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0b\0\x90<d\x60<\0\0\xff/\0")?;
/// let mut renderer = Renderer::new(song, &Patch::preset("init")?, 48_000, 0)?.with_tail(1.0);
/// let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
/// let mut length = 0;
/// while !renderer.is_finished() {
///     length += renderer.process(&mut left, &mut right);
/// }
/// assert_eq!(length, 72_000);
/// # Ok::<(), ouro::Error>(())
/// ```
pub struct Renderer {
    engine: Engine,
    song: Song,
    sample_rate: f64,
    next_cue: usize,
    /// Samples so far. The next two count from the same start.
    position: u64,
    song_end: u64,
    end: u64,
    stops_at_silence: bool,
    /// For each holding pedal, the channels on which it is down.
    pedals: [[bool; 16]; 2],
}

impl Renderer {
    /// A render that lasts until the sound has died away, or for 30 seconds after the song's end.
    pub fn new(song: Song, patch: &Patch, sample_rate: u32, seed: u64) -> Result<Self, Error> {
        Ok(Self::with_engine(song, Engine::new(patch, sample_rate, seed)?, sample_rate))
    }

    pub(crate) fn with_engine(song: Song, engine: Engine, sample_rate: u32) -> Self {
        let sample_rate = f64::from(sample_rate);
        let song_end = (song.seconds * sample_rate).round() as u64;
        Self {
            engine,
            song,
            sample_rate,
            next_cue: 0,
            position: 0,
            song_end,
            end: song_end + (LONGEST_TAIL_SECONDS * sample_rate) as u64,
            stops_at_silence: true,
            pedals: Default::default(),
        }
    }

    /// Makes the render last exactly this long after the song's end.
    #[must_use]
    pub fn with_tail(self, seconds: f64) -> Self {
        Self { end: self.song_end.saturating_add(self.samples(seconds)), stops_at_silence: false, ..self }
    }

    /// Overwrites both channels with the next samples, and returns how many of them belong to the
    /// render. The rest are zero.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) -> usize {
        self.process_with_input(&[], left, right)
    }

    /// The same with a mono side chain, which counts as silent past its end.
    pub fn process_with_input(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) -> usize {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length && !self.is_finished() {
            let span = self.play_due_events().min(self.end) - self.position;
            let next = done + span.min((length - done) as u64) as usize;
            let input = &input[done.min(input.len())..next.min(input.len())];
            let (left, right) = (&mut left[done..next], &mut right[done..next]);
            self.engine.process_with_input(input, left, right);
            if self.stops_at_silence {
                self.fade(left, right);
            }
            self.position += (next - done) as u64;
            done = next;
            let may_stop = self.position > self.song_end && self.position.is_multiple_of(SILENCE_GRID);
            if self.stops_at_silence && may_stop && self.engine.is_silent() {
                self.end = self.position;
            }
        }
        left[done..].fill(0.0);
        right[done..].fill(0.0);
        done
    }

    /// Whether every sample has been given.
    pub fn is_finished(&self) -> bool {
        self.position >= self.end
    }

    /// The most samples that the whole render can have.
    pub(crate) fn most_samples(&self) -> u64 {
        self.end
    }

    /// Whether the render gave up waiting for silence.
    pub(crate) fn was_faded(&self) -> bool {
        self.stops_at_silence && self.is_finished() && !self.engine.is_silent()
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.engine
    }

    fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    /// Plays what falls on this sample, and returns the next sample that needs attention.
    fn play_due_events(&mut self) -> u64 {
        while let Some(&cue) = self.song.cues.get(self.next_cue) {
            let due = self.samples(cue.seconds);
            if due > self.position {
                return due;
            }
            self.play(cue.action);
            self.next_cue += 1;
        }
        if self.position < self.song_end {
            return self.song_end;
        }
        if self.position == self.song_end {
            self.release_everything();
        }
        if self.stops_at_silence { (self.position + 1).next_multiple_of(SILENCE_GRID) } else { self.end }
    }

    fn play(&mut self, action: Action) {
        match action {
            Action::Tempo(microseconds) => self.engine.handle(Event::Tempo(60e6 / f64::from(microseconds))),
            Action::Midi(message @ [status, number, value]) => {
                let pedal = HOLDING_PEDALS.iter().position(|&pedal| status >> 4 == 0xb && number == pedal);
                if let Some(pedal) = pedal {
                    self.pedals[pedal][usize::from(status & 0x0f)] = value > 0;
                }
                self.engine.midi(&message);
            }
        }
    }

    fn release_everything(&mut self) {
        self.engine.handle(Event::NoteOff(Notes::default()));
        for (number, channels) in HOLDING_PEDALS.into_iter().zip(self.pedals) {
            for channel in (0..16).filter(|&channel| channels[usize::from(channel)]) {
                self.engine.handle(Event::Controller { channel, number, value: 0 });
            }
        }
    }

    fn fade(&self, left: &mut [f32], right: &mut [f32]) {
        let (length, remaining) = (self.samples(FADE_SECONDS), self.end - self.position);
        if remaining > length + left.len() as u64 {
            return;
        }
        for ((left, right), remaining) in left.iter_mut().zip(right).zip((0..remaining).rev()) {
            let gain = (remaining as f32 / length as f32).min(1.0).powi(2);
            *left *= gain;
            *right *= gain;
        }
    }
}
