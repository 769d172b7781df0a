//! Plays the held keys as a guitarist would: a shape on six strings, strummed, with one note to a string.

use serde::{Deserialize, Serialize};

use super::chords::{Harmony, classes_of};
use super::fingering::{Frets, Neck, STRINGS, stopped};
use super::grid::Grid;
use super::stroke::{Cue, Hand, MUTED_SECONDS, end_of, mute, place};
use crate::engine::globals::Globals;
use crate::engine::{Event, Expression, Note, Notes, Param};

/// The ID of the guitarist's notes. No host began them, so none must be told of their end.
const OWN_ID: i32 = i32::MIN + 1;

/// The most keys that the guitarist takes. Any more go through as plain notes.
const MOST_KEYS: usize = 32;

/// An upstroke on a shape that has been strummed already misses the bass.
const UPSTROKE_STRINGS: usize = 4;

/// The most events that one stroke's start and one pluck can have waiting.
const MOST_QUEUED: usize = 2 * STRINGS + 8;

/// What the hands last did, for the editor to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grip {
    pub frets: Frets,
    /// The chord; `None` for a single note.
    pub harmony: Option<Harmony>,
    pub stroke: Stroke,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stroke {
    pub is_up: bool,
    pub is_muted: bool,
}

struct Key {
    note: Note,
    velocity: f32,
    is_down: bool,
    /// Whether the key has yet to be played.
    is_new: bool,
    /// The stroke, for a key that strums and so is no part of the chord.
    stroke: Option<Stroke>,
}

#[derive(Clone, Copy)]
struct Pluck {
    note: Note,
    velocity: f32,
    is_muted: bool,
}

#[derive(Clone, Copy, Default)]
struct GuitarString {
    /// The string's last note, which a pedal may still be holding, and whether that has yet to be lifted.
    note: Option<Note>,
    is_held: bool,
    /// The pluck to come.
    pluck: Option<Pluck>,
    /// The keys that keep the string ringing, a bit each.
    holders: u128,
    /// The samples at which its keys were struck, at which the string is plucked, and at which it is let go.
    struck: u64,
    start: u64,
    end: Option<u64>,
}

pub(super) struct Guitarist {
    keys: Vec<Key>,
    /// When the first of the new keys was struck, and when they are played.
    gathering: Option<(u64, u64)>,
    strings: [GuitarString; STRINGS],
    /// The last chord, with its neck and its shape.
    chord: Option<(Harmony, Neck, Frets)>,
    pub grip: Grip,
    /// The last pressure on any key, which leans on all strings.
    pressure: f32,
    hand: Hand,
    queue: Vec<Event>,
}

impl Guitarist {
    pub fn new(seed: u64) -> Self {
        let (gathering, strings, chord, grip, pressure) = Default::default();
        let (keys, queue) = (Vec::with_capacity(MOST_KEYS), Vec::with_capacity(MOST_QUEUED));
        Self { keys, gathering, strings, chord, grip, pressure, hand: Hand::new(seed), queue }
    }

    pub fn reset(&mut self, seed: u64) {
        self.cancel(Notes::default());
        self.queue.clear();
        (self.strings, self.chord, self.grip, self.pressure) = Default::default();
        self.hand = Hand::new(seed);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.next_due().is_none() && self.queue.is_empty()
    }

    pub fn holds(&self, note: Note) -> bool {
        self.keys.iter().any(|key| key.note == note)
    }

    /// Takes a note-on of one of the keys that strum, and returns any other event.
    pub fn take_stroke_key(&mut self, event: Event, grid: Grid) -> Option<Event> {
        let Event::NoteOn(note, velocity) = event else { return Some(event) };
        let Some(index @ 0..4) = note.key.checked_sub(grid.values[Param::FRETBOARD_STROKES] as u8) else {
            return Some(event);
        };
        let stroke = Some(Stroke { is_up: index >= 2, is_muted: index % 2 == 1 });
        (!self.press(Key { note, velocity, is_down: true, is_new: true, stroke }, grid, || 0))
            .then_some(event)
    }

    /// Takes a key if the guitarist is on and has room, and says whether it did. Keys are gathered for `wait` samples
    /// from the first.
    fn press(&mut self, key: Key, Grid { values, now, .. }: Grid, wait: impl Fn() -> u64) -> bool {
        let is_taken = values.is_on(Param::FRETBOARD_TUNING) && self.keys.len() < MOST_KEYS;
        if is_taken {
            if self.keys.is_empty() {
                self.pressure = 0.0;
            }
            self.gathering.get_or_insert_with(|| (now, now + wait()));
            self.keys.push(key);
        }
        is_taken
    }

    /// Returns the event, or what it means for the strings, if the guitarist does not consume it.
    pub fn take(&mut self, event: Event, grid: Grid, wait: impl Fn() -> u64) -> Option<Event> {
        match event {
            Event::NoteOn(note, velocity) => {
                let key = Key { note, velocity, is_down: true, is_new: true, stroke: None };
                return (!self.press(key, grid, wait)).then_some(event);
            }
            Event::NoteOff(notes) if notes.is_named() => {
                if let Some(key) = self.keys.iter_mut().find(|key| key.is_down && notes.includes(&key.note)) {
                    key.is_down = false;
                    self.let_go(grid.now);
                    return None;
                }
            }
            Event::NoteOff(notes) | Event::Choke(notes) => {
                self.cancel(notes);
                self.let_go(grid.now);
            }
            Event::Controller { channel, number: 120 | 123.., .. } => {
                self.cancel(Notes::on_channel(channel));
                self.let_go(grid.now);
            }
            Event::Expression(notes, Expression::Pressure, value)
                if self.keys.iter().any(|key| notes.includes(&key.note)) =>
            {
                self.pressure = value;
                return Some(Event::Expression(
                    Notes { id: Some(OWN_ID), ..Notes::default() },
                    Expression::Pressure,
                    value,
                ));
            }
            _ => {}
        }
        Some(event)
    }

    fn cancel(&mut self, notes: Notes) {
        self.keys.retain(|key| !notes.includes(&key.note));
        self.gathering.take_if(|_| !self.keys.iter().any(|key| key.is_new));
        for string in &mut self.strings {
            string.pluck.take_if(|pluck| notes.includes(&pluck.note));
        }
    }

    fn keys_where(&self, is_wanted: impl Fn(&Key) -> bool) -> u128 {
        self.keys.iter().filter(|key| is_wanted(key)).fold(0, |keys, key| keys | 1 << key.note.key)
    }

    /// Plans the end of each string that no key holds any more.
    fn let_go(&mut self, now: u64) {
        self.keys.retain(|key| key.is_down || key.is_new);
        let down = self.keys_where(|key| key.is_down);
        for string in self.strings.iter_mut().filter(|string| string.is_held || string.pluck.is_some()) {
            if string.holders & down == 0 {
                string.end.get_or_insert(end_of(string.struck, string.start, now));
            }
        }
    }

    /// Plays the keys that have been gathered, once they are complete.
    pub fn advance(&mut self, globals: &Globals, value: impl Fn(Param) -> f32, grid: Grid, cue: Option<Cue>) {
        let Some((struck, _)) = self.gathering.take_if(|(_, until)| *until <= grid.now) else { return };
        let new = || self.keys.iter().filter(|key| key.is_new);
        let Some(first) = new().next() else { return };
        let note =
            Note { channel: globals.channels.leader(first.note.channel), id: Some(OWN_ID), ..first.note };
        let velocity = new().map(|key| key.velocity).sum::<f32>() / new().count() as f32;
        let asked = new().find_map(|key| key.stroke);
        let stroke = asked.unwrap_or_else(|| Stroke {
            is_up: self.hand.goes_up(cue, grid),
            is_muted: cue.is_some_and(|cue| cue.is_muted),
        });
        let (pluck, neck) = (Pluck { note, velocity, is_muted: stroke.is_muted }, Neck::of(grid.values));

        // Three new keys are a chord by themselves, though a finger may be late in leaving the last one.
        let new_keys = self.keys_where(|key| key.is_new && key.stroke.is_none());
        let is_whole = cue.is_some() || new_keys.count_ones() >= 3;
        let keys = if is_whole { new_keys } else { self.keys_where(|key| key.stroke.is_none()) };
        let holders = keys | self.keys_where(|key| key.is_new);
        self.grip.stroke = stroke;
        if asked.is_none() && new_keys.count_ones() == 1 && classes_of(keys).count_ones() < 3 {
            self.pick(pluck, neck, struck, grid.now);
        } else {
            // A stroke key plays the last chord on, unless the keys that are down make another.
            let is_chord = new_keys != 0 || classes_of(keys).count_ones() >= 3;
            let harmony = if is_chord { Some(Harmony::of(keys)) } else { self.chord.map(|chord| chord.0) };
            let has_moved = self.finger(harmony, neck, note.channel, value(Param::FRETBOARD_SQUEAK));
            let lowest = if stroke.is_up && !has_moved { STRINGS - UPSTROKE_STRINGS } else { 0 };
            self.strum(pluck, neck, lowest, value, grid);
            self.strings
                .iter_mut()
                .for_each(|string| (string.holders, string.struck) = (holders, struck.min(string.start)));
        }
        self.keys.iter_mut().for_each(|key| key.is_new = false);
        self.let_go(grid.now);
    }

    /// Plays one note at its own pitch.
    fn pick(&mut self, pluck: Pluck, neck: Neck, struck: u64, now: u64) {
        let key = pluck.note.key;
        let down = self.keys_where(|other| other.is_down && !other.is_new);
        let index = neck
            .string_for(key, |index| self.strings[index].is_held && self.strings[index].holders & down != 0);
        let string = &mut self.strings[index];
        *string =
            GuitarString { pluck: Some(pluck), holders: 1 << key, struck, start: now, end: None, ..*string };
        (self.grip.frets, self.grip.harmony) = Default::default();
        self.grip.frets[index] = key.checked_sub(neck.open[index]);
    }

    /// Puts the fingers on a chord, or with none leaves the strings open. Says whether they have moved.
    fn finger(&mut self, harmony: Option<Harmony>, neck: Neck, channel: u8, level: f32) -> bool {
        let frets = match (harmony, self.chord) {
            (None, _) => [Some(0); STRINGS],
            (Some(harmony), Some((last, last_neck, frets))) if (last, last_neck) == (harmony, neck) => frets,
            (Some(harmony), _) => neck.shape(harmony),
        };
        let middle = |frets: &Frets| Some(f32::from(stopped(frets).min()? + stopped(frets).max()?) / 2.0);
        let last = self.chord.map(|chord| chord.2).filter(|last| *last != frets);
        if let Some((from, to)) =
            last.and_then(|last| middle(&last)).zip(middle(&frets)).filter(|_| level > 0.0)
        {
            // Fingers that change their shape in one place still slide a little.
            self.queue.push(Event::HandShift { channel, frets: 0.7 + (to - from).abs(), level });
        }
        self.chord = harmony.map(|harmony| (harmony, neck, frets));
        self.grip.harmony = harmony;
        std::mem::replace(&mut self.grip.frets, frets) != frets
    }

    /// Lays out a stroke across the strings from the `lowest` up. Those that are not in the shape are stopped.
    fn strum(&mut self, pluck: Pluck, neck: Neck, lowest: usize, value: impl Fn(Param) -> f32, grid: Grid) {
        let Grip { frets, stroke: Stroke { is_up, is_muted }, .. } = self.grip;
        self.hand.note_stroke(grid.now, is_up);
        let mut waiting: [Option<u8>; STRINGS] =
            std::array::from_fn(|index| Some(neck.open[index] + frets[index].filter(|_| index >= lowest)?));
        for (index, string) in self.strings.iter_mut().enumerate() {
            if frets[index].is_none() || is_muted {
                string.stop(&mut self.queue);
            }
            string.end = None;
        }
        let count = waiting.iter().flatten().count();
        for turn in 0..count {
            let keys = waiting.iter().enumerate().filter_map(|(index, key)| Some((index, (*key)?)));
            let Some((index, key)) = keys.min_by_key(|&(_, key)| self.hand.order(key, is_up, grid)) else {
                break;
            };
            let (string, (start, level)) = (&mut self.strings[index], place(turn, count, &value, grid));
            string.pluck =
                Some(Pluck { note: Note { key, ..pluck.note }, velocity: level * pluck.velocity, is_muted });
            (string.start, waiting[index]) = (start, None);
            string.end = is_muted.then(|| start + grid.metronome.samples_in(MUTED_SECONDS));
        }
    }

    pub fn pop(&mut self, now: u64) -> Option<Event> {
        while self.queue.is_empty() {
            let index = self.strings.iter().position(|string| string.due().is_some_and(|due| due <= now))?;
            match self.strings[index].pluck.take() {
                Some(pluck) => self.sound(index, pluck),
                None => {
                    self.strings[index].end = None;
                    self.strings[index].lift(&mut self.queue);
                }
            }
        }
        Some(self.queue.remove(0))
    }

    fn sound(&mut self, index: usize, Pluck { note, velocity, is_muted }: Pluck) {
        // The voices treat a key as one string, so a note that is ringing already is struck again where it rings.
        for string in self.strings.iter_mut().filter(|string| string.note == Some(note)) {
            string.lift(&mut self.queue);
            string.note = None;
        }
        let string = &mut self.strings[index];
        string.stop(&mut self.queue);
        (string.note, string.is_held) = (Some(note), true);
        self.queue.push(Event::NoteOn(note, velocity));
        self.queue.extend(is_muted.then(|| mute(note)));
        let pressure = Event::Expression(note.into(), Expression::Pressure, self.pressure);
        self.queue.extend((self.pressure > 0.0).then_some(pressure));
    }

    #[inline]
    pub fn next_due(&self) -> Option<u64> {
        self.strings.iter().filter_map(GuitarString::due).chain(self.gathering.map(|(_, until)| until)).min()
    }
}

impl GuitarString {
    #[inline]
    fn due(&self) -> Option<u64> {
        self.pluck.map(|_| self.start).or(self.end)
    }

    /// Releases the string's note, which the pedal may go on holding.
    fn lift(&mut self, queue: &mut Vec<Event>) {
        let was_held = std::mem::take(&mut self.is_held);
        queue.extend(self.note.filter(|_| was_held).map(|note| Event::NoteOff(note.into())));
    }

    /// Silences the string whatever the pedal does.
    fn stop(&mut self, queue: &mut Vec<Event>) {
        queue.extend(self.note.take().map(|note| Event::Choke(note.into())));
        (self.is_held, self.pluck) = (false, None);
    }
}
