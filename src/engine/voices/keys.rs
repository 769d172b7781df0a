//! The keyboard: the notes that are held, and the keys that the sostenuto pedal has caught.

use crate::engine::{Note, Notes};

/// Notes that can be held at once. One more lifts the oldest.
const CAPACITY: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub note: Note,
    pub velocity: f32,
    /// The ticks until the key sounds again, if a slur has taken its voice.
    pub wait: u32,
    /// Whether the key has stayed down through that wait, and so is being held on purpose.
    is_kept: bool,
}

impl Held {
    pub fn new(note: Note, velocity: f32) -> Self {
        Self { note, velocity, wait: 0, is_kept: false }
    }
}

pub(super) struct Keys {
    /// The keys that are down, oldest first. A key that is struck again before it is lifted is here twice.
    pub held: Vec<Held>,
    /// For each channel, a bit for each key that the sostenuto pedal has caught.
    pub caught: [u128; 16],
    /// Whether any key may be waiting to sound again.
    pub has_silenced: bool,
}

impl Default for Keys {
    fn default() -> Self {
        Self { held: Vec::with_capacity(CAPACITY), caught: [0; 16], has_silenced: false }
    }
}

impl Keys {
    pub fn press(&mut self, held: Held) {
        if self.held.len() == CAPACITY {
            self.held.remove(0);
        }
        self.held.push(held);
    }

    /// Lifts the keys of `notes`. A note-off that names a key or an ID ends only the oldest of equal notes.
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

    /// Has the newest key of `note` wait `ticks` before it sounds again. With 0 ticks it stops waiting.
    pub fn silence(&mut self, note: Note, ticks: u32) {
        if let Some(held) = self.held.iter_mut().rfind(|held| held.note == note) {
            (held.wait, self.has_silenced) = (ticks + u32::from(ticks > 0), true);
        }
    }

    /// Moves the waiting keys on by a tick. One whose wait is 1 is overdue.
    pub fn count_down(&mut self) {
        self.has_silenced = false;
        for held in self.held.iter_mut().filter(|held| held.wait > 1) {
            (held.wait, self.has_silenced) = (held.wait - 1, true);
        }
    }

    pub fn take_overdue(&mut self) -> Option<Held> {
        let held = self.held.iter_mut().find(|held| held.wait == 1)?;
        (held.wait, held.is_kept) = (0, true);
        Some(*held)
    }

    pub fn is_waiting(&self, note: Note) -> bool {
        self.has_silenced && self.held.iter().any(|held| held.note == note && held.wait > 0)
    }

    pub fn is_kept(&self, note: Note) -> bool {
        self.held.iter().any(|held| held.note == note && held.is_kept)
    }

    pub fn is_caught(&self, note: Note) -> bool {
        self.caught[note.channel as usize] >> note.key & 1 != 0
    }
}
