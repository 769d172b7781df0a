//! What plays the keys for the player: the arpeggiator, and after it the strummer.
//!
//! Both turn events into later events, each due on a sample that the blocks have no part in.

mod arpeggiator;
mod controls;
mod metronome;
mod pattern;
mod strummer;

use self::arpeggiator::Arpeggiator;
use self::controls::Controls;
pub(super) use self::metronome::Metronome;
use self::metronome::synced_seconds;
use self::strummer::Strummer;
#[cfg(feature = "editor")]
pub(crate) use self::{pattern::preview, strummer::stroke};
use super::globals::Globals;
use super::{Event, Note, Param, Values};
use crate::dsp::effects::{Delay, DelaySettings, Send};

pub(super) struct Performer {
    metronome: Metronome,
    controls: Controls,
    arpeggiator: Arpeggiator,
    strummer: Strummer,
}

impl Performer {
    pub fn new(sample_rate: f32, seed: u64) -> Self {
        Self {
            metronome: Metronome::new(sample_rate),
            controls: Controls::new(seed),
            arpeggiator: Arpeggiator::new(seed),
            strummer: Strummer::new(seed),
        }
    }

    /// Goes back to sample 0, at the same tempo.
    pub fn rewind(&mut self) {
        self.metronome.locate(0, 0.0);
    }

    /// Forgets every key.
    pub fn silence(&mut self, seed: u64) {
        self.controls = Controls::new(seed);
        self.arpeggiator.reset(seed);
        self.strummer.reset(seed);
    }

    /// Takes an event at the sample `now`, and gives back what of it the voices play at once.
    pub fn take(&mut self, event: Event, globals: &Globals, now: u64) -> Option<Event> {
        self.controls.follow(&event);
        match event {
            Event::Tempo(tempo) => self.metronome.set_tempo(now, tempo),
            Event::Position(beat) => {
                let jump = beat - self.metronome.beat_at(now);
                self.metronome.locate(now, beat);
                self.arpeggiator.follow_jump(jump, globals.values(), &self.metronome, now);
            }
            _ => {}
        }
        let event = self.arpeggiator.take(event, globals.values(), &self.metronome, now)?;
        let wait = || self.metronome.samples_in(self.controls.value(globals, Param::STRUM_WAIT).into());
        self.strummer.take(event, globals.values(), now, wait)
    }

    /// The next event that is due by the sample `now`. Call it until there is none.
    #[inline]
    pub fn pop(&mut self, globals: &Globals, now: u64) -> Option<Event> {
        if self.is_idle() { None } else { self.next_event(globals, now) }
    }

    fn next_event(&mut self, globals: &Globals, now: u64) -> Option<Event> {
        let Self { metronome, controls, arpeggiator, strummer } = self;
        let value = |param| controls.value(globals, param);
        let mut step = None;
        arpeggiator.advance(globals.values(), value, metronome, now);
        while let Some(event) = arpeggiator.pop(metronome, now) {
            step = Some(arpeggiator.last_step());
            // The notes of a step all come at once, so none needs to wait for the rest.
            if let Some(event) = strummer.take(event, globals.values(), now, || 0) {
                return Some(event);
            }
        }
        strummer.advance(globals.values(), value, metronome, now, step);
        strummer.pop(now)
    }

    /// Samples that can be made before [`pop`](Self::pop) has more; at least 1.
    #[inline]
    pub fn samples_to_wait(&self, now: u64) -> usize {
        if self.is_idle() {
            return usize::MAX;
        }
        let due =
            self.arpeggiator.next_due(&self.metronome).into_iter().chain(self.strummer.next_due()).min();
        due.map_or(usize::MAX, |due| due.saturating_sub(now).max(1).try_into().unwrap_or(usize::MAX))
    }

    /// Whether it will play nothing until the next key.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.arpeggiator.is_idle() && self.strummer.is_idle()
    }

    /// Whether it has yet to play, or is still playing, one of the player's notes.
    pub fn holds(&self, note: Note) -> bool {
        self.arpeggiator.holds(note) || self.strummer.holds(note)
    }

    /// The longest that it can go on after the last key is lifted, unless it is latched.
    pub fn tail_seconds(&self, values: &Values) -> f32 {
        let beat = self.metronome.seconds_a_beat();
        let arpeggio =
            if values.is_on(Param::ARP_MODE) { 2.0 * pattern::step_beats(values) * beat } else { 0.0 };
        let length = synced_seconds(values, Param::STRUM_SYNC, beat).unwrap_or(values[Param::STRUM_TIME]);
        let strum = if values.is_on(Param::STRUM_MODE) { values[Param::STRUM_WAIT] + length } else { 0.0 };
        arpeggio as f32 + strum
    }
}

/// The delay as `values` set it, at `tempo` quarter notes a minute.
pub(crate) fn delay(values: &Values, tempo: f64) -> Send<Delay> {
    let mut left =
        synced_seconds(values, Param::DELAY_SYNC, 60.0 / tempo).unwrap_or(values[Param::DELAY_TIME]);
    // Half the time is still in time.
    while left * (1.0 + Param::DELAY_OFFSET.info().max) > Delay::LONGEST_SECONDS {
        left /= 2.0;
    }
    let settings = DelaySettings {
        seconds: [left, left * (1.0 + values[Param::DELAY_OFFSET])],
        feedback: values[Param::DELAY_FEEDBACK],
        damping: values[Param::DELAY_DAMPING],
        bounce: values[Param::DELAY_BOUNCE],
    };
    Send { mix: values[Param::DELAY_MIX], settings }
}

#[cfg(test)]
mod tests;
