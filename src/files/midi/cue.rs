//! A MIDI file for the editor's deck: on the General MIDI band, or on the sound that is being edited.

use std::path::Path;

use super::arrangement::{GENERAL_MIDI, Orchestration};
use super::{Parts, read};
use crate::engine::Plan;
use crate::{Error, Patch, Song};

pub(crate) struct Cue {
    pub song: Song,
    /// The rack of the band, unless the song plays the player's own sound.
    pub band: Option<Plan>,
}

impl Cue {
    /// Unless `has_band` says, the band plays a General MIDI file of several parts, and `own` any other.
    pub fn read(path: &Path, own: Patch, has_band: Option<bool>) -> Result<Self, Error> {
        let score_for = |default| {
            let players = Orchestration { default, assignments: Vec::new() };
            read(path, &Parts { drummers: players.drummers(), ..Parts::default() })
                .map(|score| (players, score))
        };
        if has_band != Some(false) {
            let (band, score) = score_for(Patch::preset(GENERAL_MIDI)?)?;
            let parts = band.parts(&score);
            if has_band.unwrap_or(score.has_drums && parts.len() > 1) {
                return Ok(Self { band: Some(band.plan(&score, &parts, false)?), song: score.song });
            }
        }
        Ok(Self { song: score_for(own)?.1.song, band: None })
    }
}
