//! The player's keys across all layers and sounds: which are down, and whose end a host has yet to hear of.

use crate::engine::{Note, Notes};

/// How many keys can be down at once. One more lifts the oldest.
const MOST_HELD: usize = 1024;

/// How many notes are remembered until the host has been told of their end.
const MOST_OPEN: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Held {
    /// A number that rises with each note-on.
    pub serial: u64,
    pub port: usize,
    pub note: Note,
    pub velocity: f32,
    /// Whether the key was struck since the last program change, and so is meant for the sound on its way.
    pub is_early: bool,
}

pub(super) struct Keyboard {
    /// The keys that are down, oldest first. A key that is struck again before it is lifted is here twice.
    pub held: Vec<Held>,
    serial: u64,
    open: Vec<Note>,
    ended: Vec<Note>,
    /// Whether a note may have ended without any layer reporting it.
    has_endings: bool,
}

impl Default for Keyboard {
    fn default() -> Self {
        let (open, ended) = (Vec::with_capacity(MOST_OPEN), Vec::with_capacity(MOST_OPEN));
        Self { held: Vec::with_capacity(MOST_HELD), serial: 0, open, ended, has_endings: false }
    }
}

impl Keyboard {
    /// Records a key going down. Returns its serial, and that of any key which was lifted to make room.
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

    /// Lifts the keys of `notes`, and gives `lift` each one's serial. With `answers_one`, only the oldest of equal
    /// notes goes up.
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

    /// Makes the next `take_ended` check every open note, as a rack that held some has gone.
    pub fn expect_endings(&mut self) {
        self.has_endings = true;
    }

    /// Removes and returns, oldest first, the open notes for which `lives` is false. The check is skipped unless a note
    /// `may_have_ended`.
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
