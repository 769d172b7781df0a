//! Plays the held keys one after another, in time.
//!
//! The arpeggiator follows the keys while it is off too, so that it can be switched on under a chord.

use super::grid::{GRACE_SECONDS, Grid, Step};
use super::metronome::Metronome;
use super::pattern::{Octaves, Walk, lateness, octaves_of, step_beats};
use super::stroke::{Cue, MUTED_SECONDS, mute};
use crate::engine::channels::{PEDAL_DOWN, RESET_CONTROLLERS, SUSTAIN};
use crate::engine::globals::Globals;
use crate::engine::{ArpMode, Event, Expression, Mark, Note, Notes, Param};

/// The ID of the arpeggiator's notes. No host began them, so none must be told of their end.
const OWN_ID: i32 = i32::MIN;

const MOST_KEYS: usize = 128;
const MOST_NOTES: usize = 4 * MOST_KEYS;

/// A key that comes this soon after a pattern's first note belongs to the chord that it began with.
const ROLL_SECONDS: f64 = 0.12;

struct Key {
    note: Note,
    velocity: f32,
    turn: u64,
    is_down: bool,
    /// Whether the key sounds as a plain note, as it was struck while the arpeggiator was off.
    is_plain: bool,
    octaves: Octaves,
    /// The last value of each [`Expression`], and a bit for each that has had one.
    expressions: [f32; Expression::ALL.len()],
    expressed: u8,
}

/// A note of the pattern, which has a velocity until it has been struck.
struct Sounding {
    note: Note,
    velocity: Option<f32>,
    end: f64,
    /// The `turn` of the key that the note comes from, and a bit for each of that key's expressions that it has yet to
    /// be given.
    turn: u64,
    unexpressed: u8,
    is_to_mute: bool,
}

/// What a step does with each of its keys.
#[derive(Clone, Copy)]
struct Hit {
    octave: usize,
    mark: Mark,
    end: f64,
}

pub(super) struct Arpeggiator {
    keys: Vec<Key>,
    sounding: Vec<Sounding>,
    walk: Walk,
    /// The next step; `None` while the arpeggiator is off, or has no keys.
    next: Option<Step>,
    /// The last step that sounded, and the sample at which it last struck a note.
    cue: (Cue, Option<u64>),
    /// The sample of the last step, even if that was a rest.
    stepped_at: Option<u64>,
    /// The last chord, which keys can join until this sample.
    chord: Option<(Hit, u64)>,
    /// While the pattern has played only its first note, the sample until which its chord may be rolled.
    rolls_until: Option<u64>,
    turns: u64,
}

fn is_pedalled(globals: &Globals, note: Note) -> bool {
    globals.channels.pedal(note.channel, SUSTAIN) >= PEDAL_DOWN
}

impl Arpeggiator {
    pub fn new(seed: u64) -> Self {
        Self {
            keys: Vec::with_capacity(MOST_KEYS),
            sounding: Vec::with_capacity(MOST_NOTES),
            walk: Walk::new(seed),
            next: None,
            cue: Default::default(),
            stepped_at: None,
            chord: None,
            rolls_until: None,
            turns: 0,
        }
    }

    pub fn reset(&mut self, seed: u64) {
        self.forget(|_| true);
        self.sounding.clear();
        (self.walk, self.stepped_at, self.cue.1) = (Walk::new(seed), None, None);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.next.is_none() && self.sounding.is_empty()
    }

    pub fn holds(&self, note: Note) -> bool {
        self.next.is_some() && self.keys.iter().any(|key| key.note == note)
    }

    /// The number of the current step, while the arpeggiator runs.
    pub fn step(&self) -> Option<i64> {
        self.next.map(|next| next.number - 1)
    }

    /// The step that has struck notes at the sample `now`, if one has.
    pub fn cue(&self, now: u64) -> Option<Cue> {
        (self.cue.1 == Some(now)).then_some(self.cue.0)
    }

    /// Returns the event if the arpeggiator does not consume it.
    pub fn take(&mut self, event: Event, globals: &Globals, grid: Grid) -> Option<Event> {
        let is_on = grid.values.is_on(Param::ARP_MODE);
        match event {
            Event::NoteOn(note, velocity) => {
                self.press(note, velocity, globals, grid);
                return (!is_on).then_some(event);
            }
            Event::NoteOff(notes) if notes.is_named() => {
                if let Some(key) = self.keys.iter_mut().find(|key| key.is_down && notes.includes(&key.note)) {
                    key.is_down = false;
                    let is_plain = key.is_plain;
                    self.drop_lifted(globals);
                    return is_plain.then_some(event);
                }
            }
            Event::NoteOff(notes) | Event::Choke(notes) => self.stop(notes),
            Event::Controller { channel, number: 120 | 123.., .. } => self.stop(Notes::on_channel(channel)),
            Event::Controller { channel, number: RESET_CONTROLLERS, .. } => {
                self.express(Notes::on_channel(channel), Expression::Pressure, 0.0);
            }
            Event::Expression(notes, expression, value) => {
                self.express(notes, expression, value);
                // If a key's expression were passed on, it would reach the note that another key plays in a higher
                // octave.
                return (self.next.is_none() || !notes.is_named()).then_some(event);
            }
            _ => {}
        }
        Some(event)
    }

    fn express(&mut self, notes: Notes, expression: Expression, value: f32) {
        let bit = 1 << expression as u8;
        for key in self.keys.iter_mut().filter(|key| notes.includes(&key.note)) {
            (key.expressions[expression as usize], key.expressed) = (value, key.expressed | bit);
            let played = self.sounding.iter_mut().filter(|sounding| sounding.turn == key.turn);
            played.for_each(|sounding| sounding.unexpressed |= bit);
        }
    }

    fn press(&mut self, note: Note, velocity: f32, globals: &Globals, grid: Grid) {
        let is_plain = !grid.values.is_on(Param::ARP_MODE);
        let is_new_chord = self.keys.iter().all(|key| !key.is_down && !is_pedalled(globals, key.note));
        // A latched pattern keeps its pulse through a change of chord.
        let running = self.next;
        self.forget(|old| !old.is_down && (is_new_chord || old.note.key == note.key));
        if self.keys.len() == MOST_KEYS {
            let oldest = self.keys[0].turn;
            self.forget(|old| old.turn == oldest);
        }
        self.turns += 1;
        let (turn, (octaves, expressions, expressed)) = (self.turns, Default::default());
        self.keys.push(Key {
            note,
            velocity,
            turn,
            is_down: true,
            is_plain,
            octaves,
            expressions,
            expressed,
        });
        if is_plain {
            return;
        }
        self.next = running.or_else(|| Some(grid.first()));
        if let Some((hit, _)) = self.chord.filter(|&(_, until)| grid.now <= until) {
            self.tune(globals);
            self.cue.1 = Some(grid.now);
            self.strike(self.keys.len() - 1, hit);
        } else if self.rolls_until.is_some_and(|until| grid.now <= until) {
            // The pattern goes on as if its first note had been chosen from the whole chord.
            self.walk.restart();
            self.walk_on(globals);
        }
    }

    fn drop_lifted(&mut self, globals: &Globals) {
        if !(globals.values().is_on(Param::ARP_LATCH) && self.next.is_some()) {
            self.forget(|key| !key.is_down && !is_pedalled(globals, key.note));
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
        if self.keys.is_empty() {
            self.end_pattern();
        }
    }

    fn end_pattern(&mut self) {
        if let Some(next) = self.next.take() {
            self.end_notes_by(next.due);
            self.walk.restart();
            (self.chord, self.rolls_until) = (None, None);
        }
    }

    fn end_notes_by(&mut self, beat: f64) {
        self.sounding.iter_mut().for_each(|sounding| sounding.end = sounding.end.min(beat));
    }

    /// Follows a change of a pedal or a parameter.
    pub fn follow_settings(&mut self, globals: &Globals, grid: Grid) {
        let is_on = grid.values.is_on(Param::ARP_MODE);
        if !is_on {
            self.end_pattern();
        }
        self.drop_lifted(globals);
        match self.next {
            None if is_on && !self.keys.is_empty() => self.take_over(grid.first()),
            Some(planned) if step_beats(grid.values) < planned.beats => {
                let next = *self.next.insert(grid.hasten(planned, self.stepped_at));
                self.end_notes_by(next.due + f64::from(grid.values[Param::ARP_GATE] - 1.0) * next.beats);
            }
            _ => {}
        }
    }

    /// Starts the pattern on keys that are held already. Their plain notes last until the `first` step.
    fn take_over(&mut self, first: Step) {
        self.next = Some(first);
        for key in self.keys.iter_mut().filter(|key| key.is_down && key.is_plain) {
            if self.sounding.len() < MOST_NOTES {
                key.is_plain = false;
                let (note, turn, end) = (key.note, key.turn, first.due);
                self.sounding.push(Sounding {
                    note,
                    velocity: None,
                    end,
                    turn,
                    unexpressed: 0,
                    is_to_mute: false,
                });
            }
        }
    }

    /// Follows the song, which has jumped by so many beats or has a new downbeat.
    pub fn follow_jump(&mut self, jump: f64, grid: Grid) {
        self.sounding.iter_mut().for_each(|sounding| sounding.end += jump);
        self.chord = None;
        self.next = self.next.map(|next| match grid.follows_song() {
            true => grid.rejoin(self.stepped_at),
            false => Step { beat: next.beat + jump, due: next.due + jump, ..next },
        });
    }

    /// Takes the step that is due, if one is. `value` gives a parameter as it is modulated.
    pub fn advance(&mut self, globals: &Globals, value: impl Fn(Param) -> f32, grid: Grid) {
        let Grid { values, metronome, now } = grid;
        let Some(step) = self.next.filter(|step| metronome.sample_at(step.due) <= now) else { return };
        let swing = value(Param::ARP_SWING);
        (self.next, self.stepped_at) = (Some(grid.after(step, swing)), Some(now));

        let Some((mark, length)) = globals.tables.steps.or_rhythm(values).hit(step.number) else { return };
        let can_roll = !self.walk.has_begun() && values.choice::<ArpMode>(Param::ARP_MODE) != ArpMode::Random;
        self.rolls_until = can_roll.then(|| now + metronome.samples_in(ROLL_SECONDS));
        let Some((octave, only)) = self.walk_on(globals) else { return };
        let span = length as f64 + lateness(step.number + length, swing) - lateness(step.number, swing);
        let mut beats = f64::from(value(Param::ARP_GATE)) * span * step_beats(values);
        if mark == Mark::Muted {
            beats = beats.min(MUTED_SECONDS / metronome.seconds_a_beat());
        }
        let hit = Hit { octave, mark, end: step.due + beats };
        self.cue = (Cue { step: step.number, is_muted: mark == Mark::Muted }, Some(now));
        self.chord = only.is_none().then(|| (hit, now + metronome.samples_in(GRACE_SECONDS)));
        only.map_or(0..self.keys.len(), |index| index..index + 1).for_each(|index| self.strike(index, hit));
    }

    /// Finds each key's octaves in the tuning as it now is.
    fn tune(&mut self, globals: &Globals) {
        for Key { note, octaves, .. } in &mut self.keys {
            *octaves = octaves_of(note.key, |key| globals.pitch(Note { key, ..*note }));
        }
    }

    fn walk_on(&mut self, globals: &Globals) -> Option<(usize, Option<usize>)> {
        self.tune(globals);
        self.walk.next(globals.values(), self.keys.iter().map(|key| (key.octaves, key.turn)))
    }

    fn strike(&mut self, index: usize, Hit { octave, mark, end }: Hit) {
        let Key { note, velocity, turn, octaves, expressed, .. } = self.keys[index];
        let Some(key) = octaves[octave].filter(|_| self.sounding.len() < MOST_NOTES) else { return };
        let note = Note { key, id: Some(OWN_ID), ..note };
        match self.sounding.iter_mut().rfind(|sounding| sounding.note == note) {
            Some(same) if same.velocity.is_some() => return,
            Some(same) => same.end = f64::NEG_INFINITY,
            None => {}
        }
        let (velocity, is_to_mute) = (Some(mark.level() * velocity), mark == Mark::Muted);
        self.sounding.push(Sounding { note, velocity, end, turn, unexpressed: expressed, is_to_mute });
    }

    /// The next event that is due by `now`. Notes end before others start, and each start is followed by its mute and
    /// expressions.
    pub fn pop(&mut self, metronome: &Metronome, now: u64) -> Option<Event> {
        let is_over =
            |sounding: &Sounding| sounding.velocity.is_none() && metronome.sample_at(sounding.end) <= now;
        if let Some(index) = self.sounding.iter().position(is_over) {
            return Some(Event::NoteOff(self.sounding.remove(index).note.into()));
        }
        self.sounding.iter_mut().find_map(|sounding| sounding.next_event(&self.keys))
    }

    pub fn next_due(&self, metronome: &Metronome) -> Option<u64> {
        let ends = self.sounding.iter().map(|sounding| sounding.end);
        ends.chain(self.next.map(|step| step.due)).map(|beat| metronome.sample_at(beat)).min()
    }
}

impl Sounding {
    fn next_event(&mut self, keys: &[Key]) -> Option<Event> {
        if let Some(velocity) = self.velocity.take() {
            return Some(Event::NoteOn(self.note, velocity));
        }
        if std::mem::take(&mut self.is_to_mute) {
            return Some(mute(self.note));
        }
        let expression = *Expression::ALL.get(self.unexpressed.trailing_zeros() as usize)?;
        self.unexpressed &= self.unexpressed - 1;
        let key = keys.iter().find(|key| key.turn == self.turn)?;
        Some(Event::Expression(self.note.into(), expression, key.expressions[expression as usize]))
    }
}
