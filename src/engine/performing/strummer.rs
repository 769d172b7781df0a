//! Spreads the notes of a chord in time.

use super::grid::Grid;
use super::stroke::{Cue, Hand, end_of, place};
use crate::engine::{Event, Note, Notes, Param};

/// The most events that can wait. Any more go through at once.
const MOST_WAITING: usize = 512;

/// An event that waits for its note's place in a stroke. Once a late note has started, its end waits in its place.
struct Waiting {
    event: Event,
    note: Note,
    /// When the note's key was struck, and lifted.
    struck: u64,
    lifted: Option<u64>,
    /// The sample at which the event is due; `None` while the chord is being gathered.
    due: Option<u64>,
}

impl Waiting {
    fn is_note(&self) -> bool {
        matches!(self.event, Event::NoteOn(..))
    }

    fn is_end(&self) -> bool {
        matches!(self.event, Event::NoteOff(_))
    }

    fn is_gathered(&self) -> bool {
        self.is_note() && self.due.is_none()
    }

    /// When a note that has been given its time would end, if its key is still down for that long.
    fn end(&self) -> Option<u64> {
        Some(end_of(self.struck, self.due?, self.lifted.or(self.due)?))
    }
}

pub(super) struct Strummer {
    waiting: Vec<Waiting>,
    /// When the chord that is being gathered is played.
    gathers_until: Option<u64>,
    hand: Hand,
}

impl Strummer {
    pub fn new(seed: u64) -> Self {
        Self { waiting: Vec::with_capacity(MOST_WAITING), gathers_until: None, hand: Hand::new(seed) }
    }

    pub fn reset(&mut self, seed: u64) {
        self.cancel(Notes::default());
        self.hand = Hand::new(seed);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn holds(&self, note: Note) -> bool {
        self.waiting.iter().any(|waiting| waiting.is_note() && waiting.note == note)
    }

    /// Returns the event if it need not wait. A chord is gathered for `wait` samples from its first note.
    pub fn take(
        &mut self,
        event: Event,
        Grid { values, now, .. }: Grid,
        wait: impl Fn() -> u64,
    ) -> Option<Event> {
        let has_room = self.waiting.len() < MOST_WAITING;
        match event {
            Event::NoteOn(note, _) if values.is_on(Param::STRUM_MODE) && has_room => {
                self.gathers_until.get_or_insert_with(|| now + wait());
                self.waiting.push(Waiting { event, note, struck: now, lifted: None, due: None });
                return None;
            }
            Event::NoteOff(notes) => {
                let is_held = |it: &&mut Waiting| (it.is_note() || it.is_end()) && it.lifted.is_none();
                for held in self.waiting.iter_mut().filter(is_held).filter(|held| notes.includes(&held.note))
                {
                    if notes.is_named() || held.is_note() {
                        held.lifted = Some(now);
                    }
                    if notes.is_named() {
                        return None;
                    }
                }
            }
            Event::Expression(notes, ..) | Event::Modulation(notes, ..) if notes.is_named() => {
                let target =
                    self.waiting.iter().rfind(|waiting| waiting.is_note() && notes.includes(&waiting.note));
                if let Some(&Waiting { note, struck, due, .. }) = target.filter(|_| has_room) {
                    self.waiting.push(Waiting { event, note, struck, lifted: None, due });
                    return None;
                }
            }
            Event::Choke(notes) => self.cancel(notes),
            Event::Controller { channel, number: 120 | 123.., .. } => {
                self.cancel(Notes::on_channel(channel));
            }
            _ => {}
        }
        Some(event)
    }

    fn cancel(&mut self, notes: Notes) {
        self.waiting.retain(|waiting| !notes.includes(&waiting.note));
        self.gathers_until.take_if(|_| !self.waiting.iter().any(Waiting::is_gathered));
    }

    /// Lays out the stroke of a chord that is complete.
    pub fn advance(&mut self, value: impl Fn(Param) -> f32, grid: Grid, cue: Option<Cue>) {
        if self.gathers_until.take_if(|until| *until <= grid.now).is_none() {
            return;
        }
        let count = self.waiting.iter().filter(|waiting| waiting.is_gathered()).count();
        let is_up = self.hand.goes_up(cue, grid);
        if count > 1 {
            self.hand.note_stroke(grid.now, is_up);
        }
        for index in 0..count {
            let gathered = self.waiting.iter().enumerate().filter(|(_, waiting)| waiting.is_gathered());
            let next = gathered.min_by_key(|(_, waiting)| self.hand.order(waiting.note.key, is_up, grid));
            let Some((next, _)) = next else { break };
            let (due, level) = place(index, count, &value, grid);
            self.schedule(next, due, level);
        }
    }

    /// Gives a note, and the events that follow it, their time.
    fn schedule(&mut self, index: usize, due: u64, level: f32) {
        let Waiting { note, struck, .. } = self.waiting[index];
        // An earlier note on the key starts first, and `pop` ends it in time.
        let earlier = self.waiting.iter().filter(|old| old.is_note() && old.note.shares_key(note));
        let due = earlier.filter_map(|old| old.lifted.map_or(old.due, |_| old.end())).fold(due, u64::max);
        if let Event::NoteOn(_, velocity) = &mut self.waiting[index].event {
            *velocity *= level;
        }
        self.waiting[index].due = Some(due);
        let followers = self.waiting[index..].iter_mut().filter(|waiting| !waiting.is_note());
        followers.filter(|it| (it.note, it.struck) == (note, struck)).for_each(|it| it.due = Some(due));
    }

    pub fn pop(&mut self, now: u64) -> Option<Event> {
        let is_due = |waiting: &Waiting| waiting.due.is_some_and(|due| due <= now);
        // A late note whose key outlasts its shortest length needs no planned end, as the key's own note-off will end
        // it.
        self.waiting.retain(|waiting| !(waiting.is_end() && waiting.lifted.is_none() && is_due(waiting)));
        let index = self.waiting.iter().position(is_due)?;
        let Waiting { note, event, .. } = self.waiting[index];
        if !self.waiting[index].is_note() {
            return Some(self.waiting.remove(index).event);
        }
        // The end of an earlier note on the key must not cut this one short.
        let is_earlier = |old: &Waiting| old.is_end() && old.lifted.is_some() && old.note.shares_key(note);
        if let Some(earlier) = self.waiting.iter().position(is_earlier) {
            return Some(self.waiting.remove(earlier).event);
        }
        let waiting = &mut self.waiting[index];
        (waiting.event, waiting.due) = (Event::NoteOff(note.into()), waiting.end());
        Some(event)
    }

    pub fn next_due(&self) -> Option<u64> {
        self.waiting.iter().filter_map(|waiting| waiting.due).chain(self.gathers_until).min()
    }
}
