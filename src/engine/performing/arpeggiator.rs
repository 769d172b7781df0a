//! Plays the held keys one after another, in time.

use super::metronome::Metronome;
use super::pattern::{Walk, lateness, step_beats};
use crate::engine::channels::SUSTAIN;
use crate::engine::{ArpStart, Event, Note, Notes, Param, Rhythm, Values};

/// The ID of the arpeggiator's notes, which no host began and so none must hear the end of.
const OWN_ID: i32 = i32::MIN;

const MOST_KEYS: usize = 128;
const MOST_NOTES: usize = 4 * MOST_KEYS;

/// A key that is struck this late for a step still plays on it.
const GRACE_SECONDS: f64 = 0.04;

struct Key {
    note: Note,
    velocity: f32,
    turn: u64,
    is_down: bool,
}

/// A note of the pattern, which has a velocity until it has been struck.
struct Sounding {
    note: Note,
    velocity: Option<f32>,
    end: f64,
}

/// What a step does with each of its keys.
#[derive(Clone, Copy)]
struct Hit {
    shift: u8,
    level: f32,
    end: f64,
}

/// A step's number, and its beat before and after swing.
#[derive(Clone, Copy)]
struct Step {
    number: i64,
    beat: f64,
    due: f64,
}

pub(super) struct Arpeggiator {
    keys: Vec<Key>,
    sounding: Vec<Sounding>,
    walk: Walk,
    next: Option<Step>,
    last_step: i64,
    /// The last chord, which keys can join until this sample.
    chord: Option<(Hit, u64)>,
    turns: u64,
    is_pedalled: bool,
}

impl Arpeggiator {
    pub fn new(seed: u64) -> Self {
        Self {
            keys: Vec::with_capacity(MOST_KEYS),
            sounding: Vec::with_capacity(MOST_NOTES),
            walk: Walk::new(seed),
            next: None,
            last_step: 0,
            chord: None,
            turns: 0,
            is_pedalled: false,
        }
    }

    pub fn reset(&mut self, seed: u64) {
        self.forget(|_| true);
        self.sounding.clear();
        (self.walk, self.is_pedalled) = (Walk::new(seed), false);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.keys.is_empty() && self.sounding.is_empty()
    }

    pub fn holds(&self, note: Note) -> bool {
        self.keys.iter().any(|key| key.note == note)
    }

    pub fn last_step(&self) -> i64 {
        self.last_step
    }

    /// Returns the event if the arpeggiator does not consume it.
    pub fn take(&mut self, event: Event, values: &Values, metronome: &Metronome, now: u64) -> Option<Event> {
        let is_on = values.is_on(Param::ARP_MODE);
        match event {
            Event::NoteOn(note, velocity) if is_on => {
                self.press(Key { note, velocity, turn: self.turns, is_down: true }, values, metronome, now);
                return None;
            }
            Event::NoteOff(notes) if notes.is_named() => {
                if let Some(key) = self.keys.iter_mut().find(|key| key.is_down && notes.includes(&key.note)) {
                    key.is_down = false;
                    self.drop_lifted(values);
                    return None;
                }
            }
            Event::NoteOff(notes) | Event::Choke(notes) => self.stop(notes),
            Event::Controller { channel, number: 120 | 123.., .. } => {
                self.stop(Notes::on_channel(channel));
            }
            Event::Controller { number: 121, .. } => self.is_pedalled = false,
            Event::Controller { channel, number: SUSTAIN, value } => {
                self.is_pedalled = value >= 64;
                self.drop_lifted(values);
                // The pedal holds the chord, and would blur the pattern if it held its notes too.
                return Some(Event::Controller {
                    channel,
                    number: SUSTAIN,
                    value: if is_on { 0 } else { value },
                });
            }
            _ => {}
        }
        Some(event)
    }

    fn press(&mut self, key: Key, values: &Values, metronome: &Metronome, now: u64) {
        let is_new_chord = !self.is_pedalled && self.keys.iter().all(|key| !key.is_down);
        // A latched pattern keeps its pulse through a change of chord.
        let running = self.next;
        self.forget(|old| !old.is_down && (is_new_chord || old.note.key == key.note.key));
        if self.keys.len() == MOST_KEYS {
            let oldest = self.keys[0].turn;
            self.forget(|old| old.turn == oldest);
        }
        self.turns += 1;
        self.keys.push(key);
        self.next = running.or_else(|| Some(first_step(values, metronome, now)));
        if let Some((hit, _)) = self.chord.filter(|&(_, until)| now <= until) {
            self.strike(self.keys.len() - 1, hit);
        }
    }

    fn drop_lifted(&mut self, values: &Values) {
        if !self.is_pedalled && !values.is_on(Param::ARP_LATCH) {
            self.forget(|key| !key.is_down);
        }
    }

    /// Ends keys and their notes, whatever holds them.
    fn stop(&mut self, notes: Notes) {
        self.forget(|key| notes.includes(&key.note));
        if !notes.is_named() {
            self.sounding.retain(|sounding| !notes.includes(&sounding.note));
        }
    }

    fn forget(&mut self, is_over: impl Fn(&Key) -> bool) {
        self.keys.retain(|key| !is_over(key));
        if let Some(next) = self.next.take_if(|_| self.keys.is_empty()) {
            self.sounding.iter_mut().for_each(|sounding| sounding.end = sounding.end.min(next.due));
            self.walk.restart();
            self.chord = None;
        }
    }

    /// The song has jumped by so many beats.
    pub fn follow_jump(&mut self, jump: f64, values: &Values, metronome: &Metronome, now: u64) {
        self.sounding.iter_mut().for_each(|sounding| sounding.end += jump);
        self.chord = None;
        self.next = self.next.map(|next| match values.choice(Param::ARP_START) {
            ArpStart::Key => Step { beat: next.beat + jump, due: next.due + jump, ..next },
            ArpStart::Beat => step_from(metronome.beat_at(now), values),
        });
    }

    /// Takes the step that is due, if one is. `value` gives a parameter as it is modulated.
    pub fn advance(
        &mut self,
        values: &Values,
        value: impl Fn(Param) -> f32,
        metronome: &Metronome,
        now: u64,
    ) {
        self.drop_lifted(values);
        if !values.is_on(Param::ARP_MODE) {
            self.forget(|_| true);
        }
        let Some(step) = self.next.filter(|step| metronome.sample_at(step.due) <= now) else { return };
        let (beats, swing) = (step_beats(values), value(Param::ARP_SWING));
        let (number, beat) = match values.choice(Param::ARP_START) {
            ArpStart::Key => (step.number + 1, step.beat + beats),
            ArpStart::Beat => {
                let number = (step.beat / beats + 1e-6).floor() + 1.0;
                (number as i64, number * beats)
            }
        };
        let due = (beat + beats * lateness(number, swing)).max(metronome.beat_at(now + 1));
        (self.next, self.last_step) = (Some(Step { number, beat, due }), step.number);

        let Some((level, length)) = values.choice::<Rhythm>(Param::ARP_RHYTHM).hit(step.number) else {
            return;
        };
        let keys = self.keys.iter().map(|key| (key.note.key, key.turn));
        let Some((shift, only)) = self.walk.next(values, keys) else { return };
        let span = length as f64 + lateness(step.number + length, swing) - lateness(step.number, swing);
        let hit = Hit { shift, level, end: step.due + f64::from(value(Param::ARP_GATE)) * span * beats };
        self.chord = only.is_none().then(|| (hit, now + metronome.samples_in(GRACE_SECONDS)));
        only.map_or(0..self.keys.len(), |index| index..index + 1).for_each(|index| self.strike(index, hit));
    }

    fn strike(&mut self, index: usize, Hit { shift, level, end }: Hit) {
        let Key { note, velocity, .. } = self.keys[index];
        let note = Note { key: note.key + shift, id: Some(OWN_ID), ..note };
        if note.key > 127 || self.sounding.len() == MOST_NOTES {
            return;
        }
        match self.sounding.iter_mut().rfind(|sounding| sounding.note == note) {
            Some(same) if same.velocity.is_some() => return,
            Some(same) => same.end = f64::NEG_INFINITY,
            None => {}
        }
        self.sounding.push(Sounding { note, velocity: Some(level * velocity), end });
    }

    /// Notes end before others start.
    pub fn pop(&mut self, metronome: &Metronome, now: u64) -> Option<Event> {
        let is_over =
            |sounding: &Sounding| sounding.velocity.is_none() && metronome.sample_at(sounding.end) <= now;
        if let Some(index) = self.sounding.iter().position(is_over) {
            return Some(Event::NoteOff(self.sounding.remove(index).note.into()));
        }
        self.sounding
            .iter_mut()
            .find_map(|sounding| Some(Event::NoteOn(sounding.note, sounding.velocity.take()?)))
    }

    pub fn next_due(&self, metronome: &Metronome) -> Option<u64> {
        let ends = self.sounding.iter().map(|sounding| sounding.end);
        ends.chain(self.next.map(|step| step.due)).map(|beat| metronome.sample_at(beat)).min()
    }
}

fn first_step(values: &Values, metronome: &Metronome, now: u64) -> Step {
    let beat = metronome.beat_at(now);
    let grace = (GRACE_SECONDS / metronome.seconds_a_beat()).min(0.25 * step_beats(values));
    match values.choice(Param::ARP_START) {
        ArpStart::Key => Step { number: 0, beat, due: beat },
        ArpStart::Beat => step_from(beat - grace, values),
    }
}

/// The first of the song's steps that is due at or after `from`.
fn step_from(from: f64, values: &Values) -> Step {
    let beats = step_beats(values);
    let step = |number: i64| {
        let beat = number as f64 * beats;
        Step { number, beat, due: beat + beats * lateness(number, values[Param::ARP_SWING]) }
    };
    let before = step((from / beats).floor() as i64);
    if before.due >= from - 1e-9 { before } else { step(before.number + 1) }
}
