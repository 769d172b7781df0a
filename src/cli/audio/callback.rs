//! The audio thread: a source's stereo samples, in whatever shape the device takes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::mpsc::Sender;
use std::time::Instant;

use cpal::{Data, FromSample, I24, SampleFormat, SizedSample, StreamConfig, U24};

use super::converter::Converter;
use super::priority::Priority;
use crate::cli::midi_in::Queue;
use crate::{Engine, Error};

/// A source makes at most this many frames at a time, however many the device asks for.
const MOST_FRAMES: usize = 1024;

const FADE_SECONDS: f32 = 0.02;

/// Full scale itself would wrap round in a 24-bit sample.
const CEILING: f32 = 1.0 - f32::EPSILON;

/// What a stream plays. Both methods run on the audio thread.
pub(in crate::cli) trait Source: Send {
    /// Overwrites both channels.
    fn process(&mut self, left: &mut [f32], right: &mut [f32]);

    /// A live message, which belongs before the next sample.
    fn midi(&mut self, message: &[u8]);
}

impl Source for Engine {
    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        Self::process(self, left, right);
    }

    fn midi(&mut self, message: &[u8]) {
        Self::midi(self, message);
    }
}

#[derive(Default)]
pub(super) struct StreamStatus {
    /// Set by every callback.
    pub has_run: AtomicBool,
    /// The frames in the last buffer.
    pub block_size: AtomicU32,
    pub priority: Priority,
    pub dropouts: AtomicU64,
    pub is_stopping: AtomicBool,
    /// Whether the device has played the whole fade.
    pub has_stopped: AtomicBool,
}

/// What a stream plays, and the messages for it.
pub(super) struct Feed {
    pub source: Box<dyn Source>,
    pub midi: Option<Queue>,
    /// The rate that the source was made for.
    pub sample_rate: u32,
}

pub(super) struct Callback {
    /// It goes back through `keeper` when the stream is closed, to be played on another.
    feed: Option<Feed>,
    keeper: Sender<Feed>,
    converter: Option<Converter>,
    status: Arc<StreamStatus>,
    channels: usize,
    sample_rate: f32,
    left: Vec<f32>,
    right: Vec<f32>,
    gain: f32,
    silent_callbacks: u8,
}

macro_rules! formats {
    ($($format:ident $sample:ty),*) => {
        /// Every format but DSD.
        pub(super) const FORMATS: &[SampleFormat] = &[$(SampleFormat::$format),*];

        impl Callback {
            pub fn fill_any(&mut self, data: &mut Data) {
                $(if let Some(samples) = data.as_slice_mut::<$sample>() {
                    return self.fill(samples);
                })*
            }
        }
    };
}

formats!(F32 f32, I16 i16, I32 i32, I24 I24, F64 f64, I8 i8, I64 i64, U8 u8, U16 u16, U24 U24, U32 u32, U64 u64);

impl Callback {
    pub fn new(
        feed: Feed,
        keeper: Sender<Feed>,
        config: &StreamConfig,
        status: Arc<StreamStatus>,
    ) -> Result<Self, Error> {
        let differs = feed.sample_rate != config.sample_rate;
        Ok(Self {
            converter: differs.then(|| Converter::new(feed.sample_rate, config.sample_rate)).transpose()?,
            feed: Some(feed),
            keeper,
            status,
            channels: config.channels.max(1).into(),
            sample_rate: config.sample_rate as f32,
            left: vec![0.0; MOST_FRAMES],
            right: vec![0.0; MOST_FRAMES],
            gain: 1.0,
            silent_callbacks: 0,
        })
    }

    pub fn fill<T: SizedSample + FromSample<f32>>(&mut self, samples: &mut [T]) {
        let (now, frames, mut done) = (Instant::now(), samples.len() / self.channels, 0);
        self.status.has_run.store(true, Relaxed);
        self.status.block_size.store(frames as u32, Relaxed);
        self.status.priority.begin(frames, self.sample_rate as u32);
        if self.gain == 0.0 {
            // Two buffers of silence push the fade out of the device.
            self.silent_callbacks = self.silent_callbacks.saturating_add(1);
            self.status.has_stopped.store(self.silent_callbacks > 2, Relaxed);
        }
        while done < frames {
            let length = (self.play_due_messages(now, done, frames) - done).min(MOST_FRAMES);
            let Some(Feed { source, .. }) = &mut self.feed else { return };
            let (left, right) = (&mut self.left[..length], &mut self.right[..length]);
            match &mut self.converter {
                Some(converter) => converter.process(|left, right| source.process(left, right), left, right),
                None => source.process(left, right),
            }
            if self.status.is_stopping.load(Relaxed) {
                self.fade(length);
            }
            interleave(
                &self.left[..length],
                &self.right[..length],
                self.channels,
                &mut samples[done * self.channels..],
            );
            done += length;
        }
        self.status.priority.end();
    }

    /// Plays the messages for frame `done`, and returns the frame of the next.
    ///
    /// The buffer stands for the stretch of time that ends `now`. So every message is late by one
    /// buffer, and a rhythm is not bent to the buffers' edges.
    fn play_due_messages(&mut self, now: Instant, done: usize, frames: usize) -> usize {
        let Some(Feed { source, midi: Some(queue), .. }) = &mut self.feed else { return frames };
        let mut next = frames;
        let mut is_due = |time| {
            let age = now.saturating_duration_since(time).as_secs_f32() * self.sample_rate;
            let due = frames.saturating_sub(age as usize);
            next = if due > done { due } else { frames };
            due <= done
        };
        while let Some(message) = queue.pop_if(&mut is_due) {
            source.midi(&message);
        }
        next
    }

    fn fade(&mut self, length: usize) {
        for (left, right) in self.left.iter_mut().zip(&mut self.right).take(length) {
            self.gain = (self.gain - 1.0 / (FADE_SECONDS * self.sample_rate)).max(0.0);
            *left *= self.gain;
            *right *= self.gain;
        }
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        self.feed.take().into_iter().for_each(|feed| drop(self.keeper.send(feed)));
    }
}

/// A mono device gets the mean, and any channel after the second gets silence.
fn interleave<T: SizedSample + FromSample<f32>>(left: &[f32], right: &[f32], channels: usize, out: &mut [T]) {
    let convert = |sample: f32| T::from_sample(sample.clamp(-CEILING, CEILING));
    for (frame, (&left, &right)) in out.chunks_exact_mut(channels).zip(left.iter().zip(right)) {
        if let [first, second, others @ ..] = frame {
            (*first, *second) = (convert(left), convert(right));
            others.fill(T::EQUILIBRIUM);
        } else {
            frame.fill(convert(0.5 * (left + right)));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_live_message_is_played_one_buffer_after_it_came() {
        let now = Instant::now();
        let ago = |microseconds| now - Duration::from_micros(microseconds);
        let on: &[u8] = &[0x90, 60, 100];
        let queue =
            Queue::holding(&[(ago(500_000), on), (ago(80_000), &[0xf8]), (ago(70_500), on), (now, on)]);
        let engine = Engine::new(&crate::Patch::default(), 8000, 0).unwrap();
        let config = StreamConfig { channels: 2, sample_rate: 1000, buffer_size: cpal::BufferSize::Default };
        let mut callback = Callback::new(
            Feed { source: Box::new(engine), midi: Some(queue), sample_rate: 1000 },
            std::sync::mpsc::channel().0,
            &config,
            Arc::default(),
        )
        .unwrap();
        assert_eq!(callback.play_due_messages(now, 0, 100), 30);
        assert_eq!(callback.play_due_messages(now, 30, 100), 100);
        assert_eq!(callback.play_due_messages(now + Duration::from_micros(90_500), 0, 100), 10);
    }

    #[test]
    fn frames_fit_any_channel_count_and_never_wrap() {
        let mut mono = [0_i16; 2];
        interleave(&[0.5, -3.0], &[0.0, -3.0], 1, &mut mono);
        assert_eq!(mono, [8192, -32767]);

        let mut surround = [0_u8; 4];
        interleave(&[0.5], &[-0.5], 4, &mut surround);
        assert_eq!(surround, [192, 64, 128, 128]);

        let mut loud = [I24::from(0_i16); 2];
        interleave(&[1.0], &[2.0], 2, &mut loud);
        assert_eq!(loud.map(I24::inner), [(1 << 23) - 1; 2]);
    }
}
