//! The keyboard: the notes that are held, and the keys that the sostenuto pedal has caught.

use crate::engine::{Note, Notes};

/// Notes that can be held at once. One more lifts the oldest.
const CAPACITY: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub note: Note,
    pub velocity: f32,
}

pub(super) struct Keys {
    /// Oldest first. A key that is struck again before it is lifted is here twice.
    pub held: Vec<Held>,
    /// For each channel, a bit for each key.
    pub caught: [u128; 16],
}

impl Default for Keys {
    fn default() -> Self {
        Self { held: Vec::with_capacity(CAPACITY), caught: [0; 16] }
    }
}

impl Keys {
    pub fn press(&mut self, held: Held) {
        if self.held.len() == CAPACITY {
            self.held.remove(0);
        }
        self.held.push(held);
    }

    /// A note-off that names a key or an ID answers one note-on, the oldest of those that are alike.
    pub fn lift(&mut self, notes: Notes) {
        for index in (0..self.held.len()).rev() {
            let note = self.held[index].note;
            let has_elder = || self.held[..index].iter().any(|other| other.note == note);
            if notes.includes(&note) && !(notes.is_named() && has_elder()) {
                self.held.remove(index);
            }
        }
    }

    pub fn is_down(&self, note: Note) -> bool {
        self.held.iter().any(|held| held.note == note)
    }

    pub fn is_caught(&self, note: Note) -> bool {
        self.caught[note.channel as usize] >> note.key & 1 != 0
    }
}
