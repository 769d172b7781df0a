//! Standard MIDI files, as they are found.
//!
//! The MIDI crates either refuse a damaged track or stop reading it without a word. This reader
//! carries on to the last byte and says what it repaired.

mod chunks;
mod notes;
mod parts;
mod repairs;
#[cfg(test)]
mod tests;
mod timeline;
mod track;

use std::path::Path;

pub(crate) use self::notes::Note;
pub(crate) use self::parts::Parts;
use self::repairs::Repairs;
use crate::engine::song::Action;
use crate::{Error, Song};

const MAX_BYTES: usize = 32 << 20;
const MAX_EVENTS: usize = 4_000_000;
const MAX_HOURS: f64 = 24.0;

/// A song with the notes that it plays.
pub(crate) struct Score {
    pub song: Song,
    /// In order of their starts.
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy, Debug)]
struct Event {
    tick: u64,
    /// Counted from 0.
    track: u16,
    action: Action,
}

impl Event {
    /// The message's type, its channel counted from 0, and its data.
    fn message(&self) -> Option<(u8, u8, [u8; 2])> {
        let Action::Midi([status, data @ ..]) = self.action else { return None };
        Some((status >> 4, status & 0x0f, data))
    }

    fn is_note_on(&self) -> bool {
        matches!(self.message(), Some((0x9, _, [_, 1..=127])))
    }

    /// The channel and key of a note-on or a note-off.
    fn key(&self) -> Option<(u8, u8)> {
        let (0x8 | 0x9, channel, [key, _]) = self.message()? else { return None };
        Some((channel, key))
    }
}

/// What a file's tracks hold.
#[derive(Default)]
struct Contents {
    /// Track by track.
    events: Vec<Event>,
    /// The tick at which each track ends.
    ends: Vec<u64>,
    /// Whether the file resets a General MIDI, GS or XG device.
    has_reset: bool,
}

impl Song {
    /// Reads a standard MIDI file, repairing what it can. General MIDI drums are left out.
    /// [`Song::warnings`] tells of both.
    pub fn from_midi(bytes: &[u8]) -> Result<Self, Error> {
        Ok(parse(bytes, &Parts::default())?.song)
    }
}

/// Reads a file. An error names it.
pub(crate) fn read(path: &Path, parts: &Parts) -> Result<Score, Error> {
    parse(&super::read_bytes(path, MAX_BYTES)?, parts).map_err(|error| error.within(path.display()))
}

pub(crate) fn parse(bytes: &[u8], parts: &Parts) -> Result<Score, Error> {
    super::check_size(bytes.len(), MAX_BYTES)?;
    let mut repairs = Repairs::default();
    let (header, tracks) = chunks::split(bytes, &mut repairs)?;
    let mut contents = Contents::default();
    for track in tracks {
        track::read(track, &mut contents, &mut repairs)?;
    }
    let notices = parts.select(&mut contents, header.is_sequence)?;
    let end = timeline::merge(&mut contents, header.is_sequence);
    let clock = timeline::Clock::new(header.division, &contents.events);
    let seconds = clock.seconds(end);
    if seconds > MAX_HOURS * 3600.0 {
        let hours = seconds / 3600.0;
        return Err(Error::new(format!("the song lasts {hours:.1} hours, and the limit is {MAX_HOURS}")));
    }
    let (notes, cues) = notes::pair(&contents.events, end, &clock, &mut repairs);
    let mut warnings: Vec<_> = repairs.warnings().chain(notices).collect();
    warnings.extend(notes.is_empty().then(|| "there are no notes to play".to_owned()));
    Ok(Score { song: Song { cues, seconds, warnings }, notes })
}
