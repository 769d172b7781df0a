//! A file's events, as its tracks hold them.

use crate::engine::song::Action;

pub(super) const MAX_EVENTS: usize = 4_000_000;

pub(super) const MAX_PORTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub tick: u64,
    /// Counted from 0.
    pub track: u16,
    pub port: u8,
    pub action: Action,
}

impl Event {
    /// The message's type, its channel counted from 0, and its data.
    pub(super) fn message(&self) -> Option<(u8, u8, [u8; 2])> {
        let Action::Midi([status, data @ ..]) = self.action else { return None };
        Some((status >> 4, status & 0x0f, data))
    }

    pub(super) fn is_note_on(&self) -> bool {
        matches!(self.message(), Some((0x9, _, [_, 1..=127])))
    }

    /// The channel and key of a note-on or a note-off.
    pub(super) fn key(&self) -> Option<(u8, u8)> {
        let (0x8 | 0x9, channel, [key, _]) = self.message()? else { return None };
        Some((channel, key))
    }
}

/// What a file's tracks hold.
#[derive(Default)]
pub(super) struct Contents {
    /// Track by track.
    pub events: Vec<Event>,
    /// The tick at which each track ends.
    pub ends: Vec<u64>,
    /// The ports that the tracks have named.
    pub ports: Vec<u8>,
}
