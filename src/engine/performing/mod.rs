//! What plays the keys for the player: the arpeggiator, and after it the strummer or the guitarist.
//!
//! They turn events into later events, each due on a sample that does not depend on the block size.

mod arpeggiator;
mod chords;
mod controls;
pub(crate) mod fingering;
mod grid;
mod guitarist;
mod metronome;
mod pattern;
mod stroke;
mod strummer;

use self::arpeggiator::Arpeggiator;
use self::controls::Controls;
use self::grid::Grid;
pub(crate) use self::guitarist::Grip;
use self::guitarist::Guitarist;
pub(super) use self::metronome::Metronome;
use self::metronome::synced_seconds;
use self::strummer::Strummer;
pub(crate) use self::{chords::Harmony, pattern::preview, stroke::stroke};
use super::globals::Globals;
use super::{Event, Note, Param, Values};
use crate::dsp::effects::{Delay, DelaySettings, Send};

pub(super) struct Performer {
    metronome: Metronome,
    controls: Controls,
    arpeggiator: Arpeggiator,
    guitarist: Guitarist,
    strummer: Strummer,
    /// Whether the performer will play nothing until the next event.
    is_idle: bool,
}

impl Performer {
    pub fn new(sample_rate: f32, seed: u64) -> Self {
        Self {
            metronome: Metronome::new(sample_rate),
            controls: Controls::new(seed),
            arpeggiator: Arpeggiator::new(seed),
            guitarist: Guitarist::new(seed),
            strummer: Strummer::new(seed),
            is_idle: true,
        }
    }

    /// Goes back to sample 0, at the same tempo.
    pub fn rewind(&mut self) {
        self.metronome.rewind();
    }

    /// Forgets every key.
    pub fn silence(&mut self, seed: u64) {
        self.controls = Controls::new(seed);
        self.arpeggiator.reset(seed);
        self.guitarist.reset(seed);
        self.strummer.reset(seed);
        self.take_stock();
    }

    fn take_stock(&mut self) {
        self.is_idle = self.arpeggiator.is_idle() && self.guitarist.is_idle() && self.strummer.is_idle();
    }

    /// Takes an event at the sample `now`, and returns any event that the voices are to play at once.
    pub fn take(&mut self, event: Event, globals: &Globals, now: u64) -> Option<Event> {
        let Self { metronome, controls, arpeggiator, guitarist, strummer, .. } = self;
        controls.follow(&event);
        let jump = metronome.follow(event, now);
        let grid = Grid { values: globals.values(), metronome, now };
        if let Some(jump) = jump {
            arpeggiator.follow_jump(jump, grid);
        }
        let wait = || metronome.samples_in(controls.value(globals, Param::STRUM_WAIT).into());
        let event = (guitarist.take_stroke_key(event, grid))
            .and_then(|event| arpeggiator.take(event, globals, grid))
            .and_then(|event| guitarist.take(event, grid, wait))
            .and_then(|event| strummer.take(event, grid, wait));
        self.take_stock();
        event
    }

    /// Follows a change of a pedal or a parameter. Call this after `globals` has taken the change.
    pub fn follow_settings(&mut self, globals: &Globals, now: u64) {
        self.arpeggiator
            .follow_settings(globals, Grid { values: globals.values(), metronome: &self.metronome, now });
        self.take_stock();
    }

    /// The next event that is due by the sample `now`. Call it until there is none.
    #[inline]
    pub fn pop(&mut self, globals: &Globals, now: u64) -> Option<Event> {
        if self.is_idle {
            return None;
        }
        let event = self.next_event(globals, now);
        self.take_stock();
        event
    }

    fn next_event(&mut self, globals: &Globals, now: u64) -> Option<Event> {
        let Self { metronome, controls, arpeggiator, guitarist, strummer, .. } = self;
        let (grid, value) =
            (Grid { values: globals.values(), metronome, now }, |param| controls.value(globals, param));
        arpeggiator.advance(globals, value, grid);
        while let Some(event) = arpeggiator.pop(metronome, now) {
            // The notes of a step all come at once, so none needs to wait for the rest.
            let event = guitarist.take(event, grid, || 0).and_then(|event| strummer.take(event, grid, || 0));
            if event.is_some() {
                return event;
            }
        }
        let cue = arpeggiator.cue(now);
        guitarist.advance(globals, value, grid, cue);
        strummer.advance(value, grid, cue);
        guitarist.pop(now).or_else(|| strummer.pop(now))
    }

    /// What the guitarist's hands last did, and the step that the arpeggiator is on.
    pub fn progress(&self) -> (Grip, Option<i64>) {
        (self.guitarist.grip, self.arpeggiator.step())
    }

    /// Samples that can be made before [`pop`](Self::pop) has more; at least 1.
    #[inline]
    pub fn samples_to_wait(&self, now: u64) -> usize {
        if self.is_idle() {
            return usize::MAX;
        }
        let due =
            [self.arpeggiator.next_due(&self.metronome), self.guitarist.next_due(), self.strummer.next_due()];
        due.into_iter()
            .flatten()
            .min()
            .map_or(usize::MAX, |due| due.saturating_sub(now).max(1).try_into().unwrap_or(usize::MAX))
    }

    /// Whether the performer will play nothing until the next key.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Whether the performer has yet to play, or is still playing, one of the player's notes.
    pub fn holds(&self, note: Note) -> bool {
        self.arpeggiator.holds(note) || self.guitarist.holds(note) || self.strummer.holds(note)
    }

    /// The longest that the performer can go on after the last key is lifted, in seconds, unless it is latched.
    pub fn tail_seconds(&self, values: &Values) -> f32 {
        let beat = self.metronome.seconds_a_beat();
        let arpeggio =
            if values.is_on(Param::ARP_MODE) { 2.0 * pattern::step_beats(values) * beat } else { 0.0 };
        let length = synced_seconds(values, Param::STRUM_SYNC, beat).unwrap_or(values[Param::STRUM_TIME]);
        let strum = if values.is_strummed() { values[Param::STRUM_WAIT] + length } else { 0.0 };
        arpeggio as f32 + strum
    }
}

/// The delay as `values` set it, at `tempo` quarter notes a minute.
pub(crate) fn delay(values: &Values, tempo: f64) -> Send<Delay> {
    let left = synced_seconds(values, Param::DELAY_SYNC, 60.0 / tempo).unwrap_or(values[Param::DELAY_TIME]);
    // A time that is too long for the delay is halved, which keeps it on the beat.
    let within_reach = |mut seconds: f32| {
        while seconds > Delay::LONGEST_SECONDS {
            seconds /= 2.0;
        }
        seconds
    };
    let left = within_reach(left);
    let settings = DelaySettings {
        seconds: [left, within_reach(left * (1.0 + values[Param::DELAY_OFFSET]))],
        feedback: values[Param::DELAY_FEEDBACK],
        damping: values[Param::DELAY_DAMPING],
        bounce: values[Param::DELAY_BOUNCE],
    };
    Send { mix: values[Param::DELAY_MIX], settings }
}

#[cfg(test)]
mod tests;
