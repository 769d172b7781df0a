//! Telling the host when its notes have ended.

use crate::engine::Note;

/// Notes that are remembered until the host asks for them.
const CAPACITY: usize = 4096;

pub(super) struct Endings {
    /// The notes whose end the host has yet to hear of.
    open: Vec<Note>,
    ended: Vec<Note>,
    /// Whether any may have ended since the host last asked.
    pub are_due: bool,
}

impl Default for Endings {
    fn default() -> Self {
        Self { open: Vec::with_capacity(CAPACITY), ended: Vec::with_capacity(CAPACITY), are_due: false }
    }
}

impl Endings {
    pub fn open(&mut self, note: Note) {
        if self.open.len() < CAPACITY && !self.open.contains(&note) {
            self.open.push(note);
        }
        self.are_due = true;
    }

    /// Gives, oldest first, the open notes that no longer `live`, and forgets them.
    pub fn take(&mut self, lives: impl Fn(Note) -> bool) -> impl Iterator<Item = Note> {
        if std::mem::take(&mut self.are_due) {
            self.ended.extend(self.open.extract_if(.., |&mut note| !lives(note)));
        }
        self.ended.drain(..)
    }
}
