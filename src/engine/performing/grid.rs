//! When the arpeggiator's steps fall: counted from its first key, or from the song's downbeat.

use super::metronome::Metronome;
use super::pattern::{lateness, step_beats};
use crate::engine::{ArpStart, Param, Values};

/// A step that is missed by this much is still played.
pub(super) const GRACE_SECONDS: f64 = 0.04;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub number: i64,
    /// The step's position in quarter notes, before and after swing.
    pub beat: f64,
    pub due: f64,
    /// The length of a step when it was planned, in quarter notes.
    pub beats: f64,
}

/// The settings and the song's time at the sample `now`.
#[derive(Clone, Copy)]
pub(super) struct Grid<'a> {
    pub values: &'a Values,
    pub metronome: &'a Metronome,
    pub now: u64,
}

impl Grid<'_> {
    pub fn beat(self) -> f64 {
        self.metronome.beat_at(self.now)
    }

    pub fn follows_song(self) -> bool {
        self.values.choice::<ArpStart>(Param::ARP_START) == ArpStart::Beat
    }

    fn step(self, number: i64, beat: f64, swing: f32) -> Step {
        let beats = step_beats(self.values);
        Step { number, beat, due: beat + beats * lateness(number, swing), beats }
    }

    fn song_step(self, number: i64, swing: f32) -> Step {
        self.step(number, self.metronome.downbeat + number as f64 * step_beats(self.values), swing)
    }

    /// How many steps `beat` lies after the downbeat.
    fn steps_to(self, beat: f64) -> f64 {
        (beat - self.metronome.downbeat) / step_beats(self.values)
    }

    /// The step that a pattern starts on.
    pub fn first(self) -> Step {
        if self.follows_song() { self.rejoin(None) } else { self.step(0, self.beat(), 0.0) }
    }

    /// The step that follows `step`.
    pub fn after(self, step: Step, swing: f32) -> Step {
        let next = match self.follows_song() {
            true => self.song_step((self.steps_to(step.beat) + 1e-6).floor() as i64 + 1, swing),
            false => self.step(step.number + 1, step.beat + step_beats(self.values), swing),
        };
        Step { due: next.due.max(self.metronome.beat_at(self.now + 1)), ..next }
    }

    /// The next step on the song's grid. Hosts round their loops to samples or blocks, so a step that is only just past
    /// still counts, unless the step played at the sample `last` was near enough to be that one.
    pub fn rejoin(self, last: Option<u64>) -> Step {
        let grace = (GRACE_SECONDS / self.metronome.seconds_a_beat()).min(0.25 * step_beats(self.values));
        let is_taken = last.is_some_and(|last| self.beat() - self.metronome.beat_at(last) <= grace);
        let (from, swing) =
            (self.beat() + if is_taken { grace } else { -grace }, self.values[Param::ARP_SWING]);
        let before = self.song_step(self.steps_to(from).floor() as i64, swing);
        if before.due >= from - 1e-9 { before } else { self.song_step(before.number + 1, swing) }
    }

    /// The step that takes the place of `planned`, now that steps are shorter.
    pub fn hasten(self, planned: Step, last: Option<u64>) -> Step {
        let (beats, began) = (step_beats(self.values), planned.beat - planned.beats);
        let passed = ((self.beat() - began) / beats - 1e-6).ceil().max(1.0);
        let sooner = match self.follows_song() {
            true => self.rejoin(last),
            false => self.step(planned.number, began + passed * beats, self.values[Param::ARP_SWING]),
        };
        if sooner.due <= planned.due { sooner } else { Step { beats, ..planned } }
    }
}
