//! Spreads the notes of a chord in time.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::metronome::{Metronome, synced_seconds};
use crate::engine::StrumMode;
use crate::engine::{Event, Note, Notes, Param, Values};

/// Past this many, events go through at once.
const MOST_WAITING: usize = 512;

/// After a pause this long, alternate strokes start downwards again.
const PAUSE_SECONDS: f64 = 2.0;

/// The velocity that the far end of a stroke loses at full slope.
const STEEPEST: f32 = 0.7;

/// An event that waits for its note's place in a stroke.
struct Waiting {
    event: Event,
    note: Note,
    /// When the note's key was struck.
    struck: u64,
    /// `None` while the chord is being gathered.
    due: Option<u64>,
    /// For a note whose key is already up, how long it was down.
    length: Option<u64>,
}

impl Waiting {
    fn is_note(&self) -> bool {
        matches!(self.event, Event::NoteOn(..))
    }

    fn is_gathered(&self) -> bool {
        self.is_note() && self.due.is_none()
    }
}

pub(super) struct Strummer {
    waiting: Vec<Waiting>,
    /// When the chord that is being gathered is played.
    gathers_until: Option<u64>,
    /// When the last stroke was, and whether it went up.
    last: Option<(u64, bool)>,
    random: Pcg32,
}

/// When the note `index` of `count` comes, as a share of the stroke's time, and its share of the velocity.
pub(crate) fn stroke(index: usize, count: usize, slope: f32, is_synced: bool) -> (f32, f32) {
    if count < 2 {
        return (0.0, 1.0);
    }
    let along = index as f32 / (count - 1) as f32;
    let level = 1.0 - STEEPEST * slope.abs() * if slope < 0.0 { along } else { 1.0 - along };
    (if is_synced { index as f32 / count as f32 } else { along }, level)
}

impl Strummer {
    pub fn new(seed: u64) -> Self {
        Self {
            waiting: Vec::with_capacity(MOST_WAITING),
            gathers_until: None,
            last: None,
            random: Pcg32::seed_from_u64(seed),
        }
    }

    pub fn reset(&mut self, seed: u64) {
        self.cancel(Notes::default());
        (self.last, self.random) = (None, Pcg32::seed_from_u64(seed));
        self.waiting.clear();
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn holds(&self, note: Note) -> bool {
        self.waiting.iter().any(|waiting| waiting.is_note() && waiting.note == note)
    }

    /// Returns the event if it need not wait. A chord is gathered for `wait` samples from its first note.
    pub fn take(&mut self, event: Event, values: &Values, now: u64, wait: impl Fn() -> u64) -> Option<Event> {
        let has_room = self.waiting.len() < MOST_WAITING;
        match event {
            Event::NoteOn(note, _) if values.is_on(Param::STRUM_MODE) && has_room => {
                self.gathers_until.get_or_insert_with(|| now + wait());
                self.waiting.push(Waiting { event, note, struck: now, due: None, length: None });
                return None;
            }
            Event::NoteOff(notes) => {
                let is_for_one = notes.is_named();
                let is_held = |waiting: &&mut Waiting| waiting.is_note() && waiting.length.is_none();
                for held in self.waiting.iter_mut().filter(is_held).filter(|held| notes.includes(&held.note))
                {
                    held.length = Some(now - held.struck);
                    if is_for_one {
                        return None;
                    }
                }
            }
            Event::Expression(notes, ..) | Event::Modulation(notes, ..) if notes.is_named() => {
                let target =
                    self.waiting.iter().rfind(|waiting| waiting.is_note() && notes.includes(&waiting.note));
                if let Some(&Waiting { note, struck, due, .. }) = target.filter(|_| has_room) {
                    self.waiting.push(Waiting { event, note, struck, due, length: None });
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

    /// Lays out the stroke of a chord that is complete. On the arpeggiator's `step`, the hand goes
    /// down and up with the steps, rests included, as a guitarist's does.
    pub fn advance(
        &mut self,
        values: &Values,
        value: impl Fn(Param) -> f32,
        metronome: &Metronome,
        now: u64,
        step: Option<i64>,
    ) {
        if self.gathers_until.take_if(|until| *until <= now).is_none() {
            return;
        }
        let count = self.waiting.iter().filter(|waiting| waiting.is_gathered()).count();
        let mode: StrumMode = values.choice(Param::STRUM_MODE);
        let follows_down =
            |(then, was_up): (u64, bool)| !was_up && now - then < metronome.samples_in(PAUSE_SECONDS);
        let is_up = match mode {
            StrumMode::Alternate => step.map_or(self.last.is_some_and(follows_down), |step| step % 2 != 0),
            _ => mode == StrumMode::Up,
        };
        if count > 1 {
            self.last = Some((now, is_up));
        }
        let synced = synced_seconds(values, Param::STRUM_SYNC, metronome.seconds_a_beat());
        let (seconds, slope) =
            (synced.unwrap_or_else(|| value(Param::STRUM_TIME)), value(Param::STRUM_SLOPE));
        for index in 0..count {
            let mut order = |key: u8| match mode {
                StrumMode::Random => self.random.next_u32(),
                _ => u32::from(if is_up { !key } else { key }),
            };
            let gathered = self.waiting.iter().enumerate().filter(|(_, waiting)| waiting.is_gathered());
            let Some((next, _)) = gathered.min_by_key(|(_, waiting)| order(waiting.note.key)) else { break };
            let (share, level) = stroke(index, count, slope, synced.is_some());
            self.place(next, now + metronome.samples_in(f64::from(share) * f64::from(seconds)), level);
        }
    }

    /// Gives a note, and the events that follow it, their time.
    fn place(&mut self, index: usize, due: u64, level: f32) {
        let Waiting { note, struck, .. } = self.waiting[index];
        // The end of an earlier note on the key must not cut this one short.
        let earlier =
            self.waiting.iter().filter(|old| (old.note.channel, old.note.key) == (note.channel, note.key));
        let due = earlier.filter_map(|old| Some(old.due? + old.length.unwrap_or(0))).fold(due, u64::max);
        if let Event::NoteOn(_, velocity) = &mut self.waiting[index].event {
            *velocity *= level;
        }
        self.waiting[index].due = Some(due);
        let followers = self.waiting[index..].iter_mut().filter(|waiting| !waiting.is_note());
        followers.filter(|it| (it.note, it.struck) == (note, struck)).for_each(|it| it.due = Some(due));
    }

    pub fn pop(&mut self, now: u64) -> Option<Event> {
        let index = self.waiting.iter().position(|waiting| waiting.due.is_some_and(|due| due <= now))?;
        let waiting = &mut self.waiting[index];
        let Some(length) = waiting.length.take() else { return Some(self.waiting.remove(index).event) };
        waiting.due = Some(now + length);
        let end = Event::NoteOff(waiting.note.into());
        Some(std::mem::replace(&mut waiting.event, end))
    }

    pub fn next_due(&self) -> Option<u64> {
        self.waiting.iter().filter_map(|waiting| waiting.due).chain(self.gathers_until).min()
    }
}
