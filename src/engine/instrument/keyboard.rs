//! The player's keys across all layers and sounds: which are down, and whose end a host has yet to hear of.

use crate::engine::{Note, Notes};

/// Keys that can be down at once. One more lifts the oldest.
const MOST_HELD: usize = 1024;

/// Notes that are remembered until the host asks for them.
const MOST_OPEN: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Held {
    /// Counts up with each note-on.
    pub serial: u64,
    pub port: usize,
    pub note: Note,
    pub velocity: f32,
    /// Whether it was struck since the last program change.
    pub is_early: bool,
}

pub(super) struct Keyboard {
    /// Oldest first. A key that is struck again before it is lifted is here twice.
    pub held: Vec<Held>,
    serial: u64,
    open: Vec<Note>,
    ended: Vec<Note>,
    /// Whether a note may have ended that no layer has said anything of.
    has_endings: bool,
}

impl Default for Keyboard {
    fn default() -> Self {
        let (open, ended) = (Vec::with_capacity(MOST_OPEN), Vec::with_capacity(MOST_OPEN));
        Self { held: Vec::with_capacity(MOST_HELD), serial: 0, open, ended, has_endings: false }
    }
}

impl Keyboard {
    /// Returns the new key's serial, and that of any which had to make room.
    pub fn press(&mut self, port: usize, note: Note, velocity: f32) -> (u64, Option<u64>) {
        let lifted = (self.held.len() == MOST_HELD).then(|| self.held.remove(0).serial);
        self.serial += 1;
        self.held.push(Held { serial: self.serial, port, note, velocity, is_early: true });
        if self.open.len() < MOST_OPEN && !self.open.contains(&note) {
            self.open.push(note);
        }
        self.has_endings = true;
        (self.serial, lifted)
    }

    /// Gives `lift` the serial of each key that goes up. Of notes that are alike, a note-off `answers_one`, the oldest.
    pub fn lift(&mut self, port: usize, notes: Notes, answers_one: bool, mut lift: impl FnMut(u64)) {
        for index in (0..self.held.len()).rev() {
            let held = self.held[index];
            let has_elder =
                || self.held[..index].iter().any(|other| (other.port, other.note) == (port, held.note));
            if held.port == port && notes.includes(&held.note) && !(answers_one && has_elder()) {
                lift(self.held.remove(index).serial);
            }
        }
    }

    pub fn lift_all(&mut self) {
        self.held.clear();
        self.has_endings = true;
    }

    /// Has the open notes looked at again, as a sound that held some has gone.
    pub fn expect_endings(&mut self) {
        self.has_endings = true;
    }

    /// Gives, oldest first, the open notes that no longer `live`, and forgets them. They are looked at only if any `may_have_ended`.
    pub fn take_ended(
        &mut self,
        may_have_ended: bool,
        lives: impl Fn(Note) -> bool,
    ) -> std::vec::Drain<'_, Note> {
        if std::mem::take(&mut self.has_endings) || may_have_ended {
            self.ended.extend(self.open.extract_if(.., |&mut note| !lives(note)));
        }
        self.ended.drain(..)
    }
}
