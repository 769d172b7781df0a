//! The fade that ends one sound when another is loaded.

use crate::engine::{Event, Values};

/// How long the old sound takes to fade.
const FADE_SECONDS: f32 = 0.015;

/// The limiter's ceiling.
const CEILING: f32 = 0.99;

/// Events that can wait for the new sound.
const WAITING_EVENTS: usize = 512;

/// The old sound's fade. Live, it takes its time and the new sound waits. In a bounce, or if too much
/// is waiting, the rest is made in one go and added to the new sound.
pub(super) struct Fade {
    /// The values of the sound that waits, and the frames of the old one that have been heard meanwhile.
    pub next: Option<Values>,
    pub faded: usize,
    pub events: Vec<Event>,
    /// What was made in one go, and how much of that has been heard.
    frames: Box<[[f32; 2]]>,
    played: usize,
}

impl Fade {
    pub fn new(sample_rate: f32) -> Self {
        let (length, events) = ((FADE_SECONDS * sample_rate) as usize, Vec::with_capacity(WAITING_EVENTS));
        Self { next: None, faded: 0, events, frames: vec![[0.0; 2]; length].into(), played: length }
    }

    /// The frames of the old sound that have yet to be made.
    pub fn remaining(&self) -> usize {
        self.frames.len() - self.faded
    }

    /// Turns down the old sound's next frames.
    pub fn apply(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let share = 1.0 - self.faded as f32 / self.frames.len() as f32;
            let gain = share * share * (3.0 - 2.0 * share);
            (*left, *right, self.faded) = (*left * gain, *right * gain, self.faded + 1);
        }
    }

    /// Makes room to [`store`](Self::store) frames from now on. Any that are still to be heard stay.
    pub fn rewind(&mut self) {
        let kept = self.frames.len() - self.played;
        self.frames.copy_within(std::mem::take(&mut self.played).., 0);
        self.frames[kept..].fill([0.0; 2]);
    }

    pub fn store(&mut self, start: usize, left: &[f32], right: &[f32]) {
        for (frame, (left, right)) in self.frames[start..].iter_mut().zip(left.iter().zip(right)) {
            *frame = [frame[0] + left, frame[1] + right];
        }
    }

    /// Whether all that was stored has been heard.
    #[inline(always)]
    pub fn is_over(&self) -> bool {
        self.played == self.frames.len()
    }

    pub fn stop(&mut self) {
        self.played = self.frames.len();
    }

    /// Adds what was stored, and says to how many samples.
    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32], limits: bool) -> usize {
        let (frames, most) = (&self.frames[self.played..], if limits { CEILING } else { f32::INFINITY });
        for ((left, right), frame) in left.iter_mut().zip(right).zip(frames) {
            (*left, *right) = ((*left + frame[0]).clamp(-most, most), (*right + frame[1]).clamp(-most, most));
        }
        let count = frames.len().min(left.len());
        self.played += count;
        count
    }
}
