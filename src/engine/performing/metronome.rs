//! Converts between samples and the song's quarter notes.

use crate::engine::{Event, Param, Values};

/// Absorbs rounding, so that a beat which falls on a sample is not put on the next.
const SLACK: f64 = 1e-4;

/// The song's clock. It counts from the last change of tempo or position, so that no error builds up.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Metronome {
    sample_rate: f64,
    samples_a_beat: f64,
    sample: u64,
    beat: f64,
    /// A quarter note that the bars are counted from.
    pub downbeat: f64,
}

impl Metronome {
    pub fn new(sample_rate: f32) -> Self {
        let sample_rate = f64::from(sample_rate);
        Self { sample_rate, samples_a_beat: sample_rate / 2.0, sample: 0, beat: 0.0, downbeat: 0.0 }
    }

    /// Goes back to sample 0, at the same tempo.
    pub fn rewind(&mut self) {
        (self.sample, self.beat, self.downbeat) = (0, 0.0, 0.0);
    }

    /// Follows an event of the song's time. If that moves the beats or the bars, returns how far the beats have jumped.
    pub fn follow(&mut self, event: Event, now: u64) -> Option<f64> {
        match event {
            Event::Tempo(tempo) => self.set_tempo(now, tempo),
            Event::Position(beat) => {
                let jump = beat - self.beat_at(now);
                self.locate(now, beat);
                return Some(jump);
            }
            Event::Downbeat(beat) if beat != self.downbeat => {
                self.downbeat = beat;
                return Some(0.0);
            }
            _ => {}
        }
        None
    }

    fn set_tempo(&mut self, now: u64, tempo: f64) {
        self.locate(now, self.beat_at(now));
        self.samples_a_beat = 60.0 * self.sample_rate / tempo.clamp(1.0, 10_000.0);
    }

    fn locate(&mut self, now: u64, beat: f64) {
        // Beyond a billion beats, a step would be lost in rounding.
        (self.sample, self.beat) = (now, beat.clamp(-1e9, 1e9));
    }

    pub fn beat_at(&self, sample: u64) -> f64 {
        self.beat + (sample as f64 - self.sample as f64) / self.samples_a_beat
    }

    /// The first sample at or after `beat`. However a host rounds, a key that it lifts on a beat is then up in time,
    /// and plays no extra step.
    pub fn sample_at(&self, beat: f64) -> u64 {
        (self.sample as f64 + (beat - self.beat) * self.samples_a_beat - SLACK).ceil() as u64
    }

    pub fn seconds_a_beat(&self) -> f64 {
        self.samples_a_beat / self.sample_rate
    }

    pub fn samples_in(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }
}

/// The length that a sync parameter names, unless it is off.
pub(super) fn synced_seconds(values: &Values, sync: Param, seconds_a_beat: f64) -> Option<f32> {
    Some((values.sync_beats(sync)? * seconds_a_beat) as f32)
}
