//! Standard MIDI files, as they are found.
//!
//! The MIDI crates either refuse a damaged track or stop reading it without a word. This reader
//! carries on to the last byte and says what it repaired.

pub(crate) mod arrangement;
mod chunks;
pub(crate) mod cue;
mod events;
mod notes;
mod parts;
pub(crate) mod programs;
mod repairs;
#[cfg(test)]
mod tests;
mod timeline;
mod track;
mod zones;

use std::path::Path;

use self::events::Contents;
pub(crate) use self::notes::Note;
pub(crate) use self::parts::Parts;
use self::repairs::Repairs;
use self::zones::Zones;
use crate::{Error, Song};

/// The built-in piece.
pub(crate) const DEMO: &[u8] = include_bytes!("../../../assets/demo.mid");

const MAX_BYTES: usize = 32 << 20;
const MAX_HOURS: f64 = 24.0;

/// A song with the notes that it plays.
pub(crate) struct Score {
    pub song: Song,
    /// In order of their starts.
    pub notes: Vec<Note>,
    /// Whether channel 10 is drums until a message says otherwise.
    pub has_drums: bool,
    zones: Zones,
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
    let zones = Zones::new(&contents.events, parts.zone);
    let has_drums = zones.is_empty() && parts::is_general_midi(&contents.events);
    parts.select_tracks(&mut contents, header.is_sequence)?;
    let end = timeline::merge(&mut contents, header.is_sequence);
    timeline::place_metres(header.division, &mut contents.events);
    let notices = parts.select_channels(&mut contents.events, &zones, has_drums);
    let clock = timeline::Clock::new(header.division, &contents.events);
    let seconds = clock.seconds(end);
    if seconds > MAX_HOURS * 3600.0 {
        let hours = seconds / 3600.0;
        return Err(Error::new(format!("the song lasts {hours:.1} hours, and the limit is {MAX_HOURS}")));
    }
    let (notes, actions) = notes::pair(&contents.events, end, &clock, &mut repairs);
    let mut warnings: Vec<_> = repairs.warnings().chain(notices).collect();
    warnings.extend(notes.is_empty().then(|| "there are no notes to play".to_owned()));
    Ok(Score { song: Song { actions, seconds, warnings }, notes, has_drums, zones })
}
