//! Playing an engine through its public API, and measuring the result.

// Each test binary uses only some of these.
#![allow(dead_code)]

pub mod jack;
#[path = "../../src/measure.rs"]
mod measure;

pub use measure::*;
use ouro::{Engine, Patch};

/// A MIDI message and its time in seconds.
pub type Timed = (f64, [u8; 3]);

pub fn on(seconds: f64, key: u8, velocity: u8) -> Timed {
    (seconds, [0x90, key, velocity])
}

pub fn off(seconds: f64, key: u8) -> Timed {
    (seconds, [0x80, key, 0])
}

pub fn control(seconds: f64, number: u8, value: u8) -> Timed {
    (seconds, [0xb0, number, value])
}

/// `value` is −1 to 1.
pub fn bend(seconds: f64, value: f64) -> Timed {
    let steps = (8192.0 + value * if value > 0.0 { 8191.0 } else { 8192.0 }).round() as u16;
    (seconds, [0xe0, (steps & 127) as u8, (steps >> 7) as u8])
}

/// Sets a registered parameter's coarse and fine bytes.
pub fn registered(seconds: f64, number: u8, coarse: u8, fine: u8) -> [Timed; 4] {
    [(101, 0), (100, number), (6, coarse), (38, fine)].map(|(number, value)| control(seconds, number, value))
}

/// The same message on another channel, counted from 0.
pub fn on_channel(channel: u8, (seconds, [status, first, second]): Timed) -> Timed {
    (seconds, [status | channel, first, second])
}

/// The names of the factory's presets and racks, from their files.
pub fn factory_names() -> Vec<String> {
    let assets = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    let files = ["presets", "racks"].into_iter().flat_map(|folder| assets.join(folder).read_dir().unwrap());
    files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect()
}

/// The plain string with no limiter, changed by `ID=VALUE` words.
pub fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for setting in ["master.limiter=off"].into_iter().chain(settings.split_whitespace()) {
        let (id, value) = setting.split_once('=').expect("ID=VALUE");
        patch.set(id, value).unwrap();
    }
    patch
}

#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub rate: u32,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

impl Audio {
    /// The left channel between two times.
    pub fn between(&self, from: f64, to: f64) -> &[f32] {
        &self.left[self.sample(from)..self.sample(to)]
    }

    /// Its level there, in decibels.
    pub fn level(&self, from: f64, to: f64) -> f64 {
        decibels(rms(self.between(from, to)))
    }

    /// The same for both channels together.
    pub fn stereo_level(&self, from: f64, to: f64) -> f64 {
        decibels(rms(self.between(from, to)).hypot(rms(&self.right[self.sample(from)..self.sample(to)])))
    }

    pub fn sample(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.rate)).round() as usize
    }

    /// The partial near `near` Hz between two times, in a note of that frequency.
    pub fn fundamental(&self, from: f64, to: f64, near: f64) -> Partial {
        partial(self.between(from, to), self.rate, near, near)
    }
}

/// Plays `events` on `engine` for so many seconds, in blocks of at most `block` samples.
pub fn perform(
    engine: &mut Engine,
    rate: u32,
    events: &[Timed],
    input: &[f32],
    seconds: f64,
    block: usize,
) -> Audio {
    let length = (seconds * f64::from(rate)).round() as usize;
    let mut audio = Audio { rate, left: vec![0.0; length], right: vec![0.0; length] };
    let mut events: Vec<_> =
        events.iter().map(|&(seconds, message)| (audio.sample(seconds), message)).collect();
    events.sort_by_key(|&(sample, _)| sample);
    let (mut events, mut done) = (events.into_iter().peekable(), 0);
    while done < length {
        while let Some((_, message)) = events.next_if(|&(sample, _)| sample <= done) {
            engine.midi(&message);
        }
        let end =
            events.peek().map_or(length, |&(sample, _)| sample).min(length).min((done / block + 1) * block);
        let input = input.get(done..).unwrap_or_default();
        engine.process_with_input(input, &mut audio.left[done..end], &mut audio.right[done..end]);
        done = end;
    }
    audio
}

pub fn play_at(rate: u32, patch: &Patch, events: &[Timed], seconds: f64) -> Audio {
    perform(&mut Engine::new(patch, rate, 0).unwrap(), rate, events, &[], seconds, 256)
}

/// Plays [`patch`]`(settings)` at 48 kHz.
pub fn play(settings: &str, events: &[Timed], seconds: f64) -> Audio {
    play_at(48_000, &patch(settings), events, seconds)
}

#[track_caller]
pub fn assert_near(measured: f64, wanted: f64, tolerance: f64) {
    assert!((measured - wanted).abs() <= tolerance, "{measured} is not within {tolerance} of {wanted}");
}
