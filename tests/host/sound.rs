//! What the tests play, and how they measure what comes out.

use std::f64::consts::TAU;
use std::ops::Range;
use std::process::Command;

use crate::clap::Cue;
use crate::support::{decibels, transform};

pub const RATE: usize = 48_000;

/// One steady partial, dry.
pub const SINE: &str = include_str!("../../assets/presets/init-sine.toml");
/// Curves, a tuning, a program, the matrix and a learnt controller.
pub const EVERYTHING: &str = include_str!("../fixtures/v1/preset.toml");

/// Milliseconds and messages: notes, pedal, bend, pressure and controllers, on two channels.
const PHRASE: &[(usize, [u8; 3])] = &[
    (0, [0x90, 52, 100]),
    (37, [0x91, 59, 64]),
    (90, [0xb0, 64, 127]),
    (131, [0x90, 64, 127]),
    (170, [0xe1, 0x35, 0x5a]),
    (205, [0xb0, 1, 90]),
    (230, [0xb0, 20, 30]),
    (251, [0xa0, 64, 80]),
    (263, [0xb1, 10, 17]),
    (290, [0x80, 52, 0]),
    (333, [0x90, 64, 0]),
    (401, [0xb0, 64, 0]),
    (443, [0x81, 59, 0]),
];
pub const PHRASE_LENGTH: usize = RATE * 3 / 4;

pub fn phrase() -> Vec<(usize, Cue)> {
    PHRASE.iter().map(|&(time, bytes)| (time * RATE / 1000, Cue::Midi(bytes))).collect()
}

/// The phrase from `ouro render`, with this preset text or the opening preset.
pub fn rendered(preset: Option<&str>) -> Sound {
    let (mut track, mut last) = (vec![], 0);
    for &(time, bytes) in PHRASE {
        track.extend([(time - last) as u8].iter().chain(&bytes));
        last = time;
    }
    track.extend([0, 0xff, 0x2f, 0]);
    // 500 ticks to a quarter note of half a second.
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk";
    let folder = tempfile::tempdir().unwrap();
    let song = [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat();
    std::fs::write(folder.path().join("in.mid"), song).unwrap();

    let mut ouro = Command::new(env!("CARGO_BIN_EXE_ouro"));
    ouro.current_dir(&folder).args("render in.mid -o out.wav --format f32 --seed 0 --tail 1".split(' '));
    if let Some(preset) = preset {
        std::fs::write(folder.path().join("sound.toml"), preset).unwrap();
        ouro.args(["--preset", "sound.toml"]);
    }
    let output = ouro.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let wav = hound::WavReader::open(folder.path().join("out.wav")).unwrap();
    let samples: Vec<f32> = wav.into_samples().map(Result::unwrap).take(2 * PHRASE_LENGTH).collect();
    let channel = |first| samples.iter().skip(first).step_by(2).copied().collect();
    Sound { left: channel(0), right: channel(1) }
}

#[derive(Clone, Default, PartialEq)]
pub struct Sound {
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

impl Sound {
    pub fn append(&mut self, more: Self) {
        self.left.extend(more.left);
        self.right.extend(more.right);
    }

    /// Infinite if any sample is not a number.
    pub fn peak(&self) -> f32 {
        let size = |sample: &f32| if sample.is_nan() { f32::INFINITY } else { sample.abs() };
        self.left.iter().chain(&self.right).map(size).fold(0.0, f32::max)
    }

    pub fn first_difference(&self, other: &Self) -> Option<usize> {
        assert_eq!(self.left.len(), other.left.len());
        (0..self.left.len()).find(|&n| self.left[n] != other.left[n] || self.right[n] != other.right[n])
    }

    #[track_caller]
    pub fn assert_same(&self, other: &Self) {
        assert!(self.peak() > 0.01, "the sound is silent");
        assert_eq!(self.first_difference(other), None, "the samples differ");
    }

    /// The left channel's amplitude at a frequency, through a Hann window.
    pub fn amplitude(&self, span: Range<usize>, hertz: f64, rate: usize) -> f64 {
        let length = span.len() as f64;
        let hann = |(n, &x): (usize, &f32)| f64::from(x) * (1.0 - (TAU * n as f64 / length).cos());
        let (real, imaginary) =
            transform(self.left[span].iter().enumerate().map(hann), 0, TAU * hertz / rate as f64);
        2.0 * real.hypot(imaginary) / length
    }

    /// The same over the sound's second half, when any change has settled.
    pub fn late(&self, hertz: f64) -> f64 {
        self.amplitude(self.left.len() / 2..self.left.len(), hertz, RATE)
    }

    /// Fails unless the second half has a partial within 3 cents of `hertz`.
    #[track_caller]
    pub fn assert_partial(&self, hertz: f64, rate: usize) {
        let at = |cents: i32| {
            let span = self.left.len() / 2..self.left.len();
            self.amplitude(span, hertz * (f64::from(cents) / 1200.0).exp2(), rate)
        };
        assert!(at(0) > 0.002, "nothing sounds at {hertz} Hz");
        assert!(at(0) > at(-6) && at(0) > at(6), "the partial is not at {hertz} Hz");
    }
}

#[track_caller]
pub fn assert_decibels(ratio: f64, expected: f64) {
    let decibels = decibels(ratio);
    assert!((decibels - expected).abs() < 0.3, "{decibels:.2} dB, not {expected}");
}
