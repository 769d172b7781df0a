//! The options that say what of a song is played, and how.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::band::Band;
use super::{SeededSound, range};
use crate::cli::console::warn;
use crate::engine::Param;
use crate::engine::song::Player;
use crate::files::midi::arrangement::{Arrangement, Part, Sound, struck_key};
use crate::files::midi::{self, Parts, Score};
use crate::{Error, Patch, Renderer};

const DEMO: &[u8] = include_bytes!("../../../assets/demo.mid");

const LONGEST_TAIL_SECONDS: f64 = 3600.0;

#[derive(Args)]
#[command(next_help_heading = "Song")]
pub(in crate::cli) struct Selection {
    /// Only these channels, as in 1,3-5 [default: all but General MIDI drums]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = |text: &str| range(text, 16))]
    channels: Vec<RangeInclusive<u16>>,
    /// Only these tracks, counted from 1 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = |text: &str| range(text, u16::MAX))]
    tracks: Vec<RangeInclusive<u16>>,
}

impl Selection {
    /// Reads a MIDI file, or the demo, and prints its warnings.
    pub fn score(&self, file: Option<&Path>, parts: Parts) -> Result<Score, Error> {
        let parts = Parts { tracks: self.tracks.clone(), channels: self.channels.clone(), ..parts };
        let score = file.map_or_else(|| midi::parse(DEMO, &parts), |path| midi::read(path, &parts))?;
        let name = file.unwrap_or(Path::new("the demo")).display();
        score.song.warnings().for_each(|warning| warn(format_args!("{name}: {warning}")));
        Ok(score)
    }
}

/// How a song is played, by `render` or `play`.
#[derive(Args)]
pub(in crate::cli) struct Performance {
    #[command(flatten)]
    selection: Selection,
    /// Time after the song's end [default: until silent, 30 at most]
    #[arg(long, value_name = "SECONDS", value_parser = tail, allow_negative_numbers = true)]
    tail: Option<f64>,
    #[command(flatten)]
    pub band: Band,
}

/// A song that has its sounds, but as yet no sample rate.
pub(in crate::cli) struct LoadedSong {
    pub seconds: f64,
    /// Empty unless the song was arranged.
    pub parts: Vec<Part>,
    pub sounds: Vec<Sound>,
    /// The files that it came from.
    pub inputs: Vec<PathBuf>,
}

impl Performance {
    #[cfg(feature = "play")]
    pub fn has_options(&self) -> bool {
        self.tail.is_some() || !self.selection.channels.is_empty() || !self.selection.tracks.is_empty()
    }

    /// Reads the song and its sounds. Its channels are parts if `in_parts` or the options say so.
    pub fn read(
        &self,
        file: Option<&Path>,
        seeded: &SeededSound,
        in_parts: bool,
    ) -> Result<LoadedSong, Error> {
        let (patch, mut inputs) = seeded.sound.patch()?;
        inputs.extend(file.map(Path::to_owned));
        let orchestration = self.band.orchestration(&patch, &mut inputs)?;
        let zone = Some(patch.values.choice(Param::VOICE_MPE));
        let score =
            self.selection.score(file, Parts { zone, drummers: self.band.drummers(), ..Parts::default() })?;
        let seconds = score.song.seconds();
        let Arrangement { parts, sounds } = if in_parts || self.band.is_given() {
            Arrangement::new(&score, &orchestration, |other: &mut Patch| seeded.sound.adjust(other, &patch))?
        } else {
            let sound = |actions| Sound { part: 0, patch: patch.clone(), actions };
            Arrangement {
                parts: Vec::new(),
                sounds: score.song.into_ports().into_iter().map(sound).collect(),
            }
        };
        self.band.report(&orchestration, &parts);
        let unmapped: usize = sounds.iter().map(unmapped_notes).sum();
        if unmapped > 0 {
            warn(format_args!(
                "the tuning leaves {unmapped} of {} notes unmapped and silent",
                score.notes.len()
            ));
        }
        Ok(LoadedSong { seconds, parts, sounds, inputs })
    }

    pub fn renderer(
        &self,
        loaded: LoadedSong,
        seeded: &SeededSound,
        sample_rate: u32,
    ) -> Result<Renderer, Error> {
        let player = |Sound { part, patch, actions }| {
            Ok(Player::new(seeded.engine(&patch, sample_rate)?, actions, part))
        };
        // One engine is not worth starting threads for.
        let players: Vec<_> = match loaded.sounds.len() {
            1 => loaded.sounds.into_iter().map(player).collect(),
            _ => loaded.sounds.into_par_iter().map(player).collect(),
        };
        let players = players.into_iter().collect::<Result<_, Error>>()?;
        let renderer = Renderer::of_players(players, loaded.seconds, sample_rate);
        Ok(match self.tail {
            Some(seconds) => renderer.with_tail(seconds),
            None => renderer,
        })
    }
}

impl LoadedSong {
    pub fn patches(&self) -> impl Iterator<Item = &Patch> + Clone {
        self.sounds.iter().map(|sound| &sound.patch)
    }
}

fn unmapped_notes(sound: &Sound) -> usize {
    let Some(tuning) = &sound.patch.tuning else { return 0 };
    let keys = sound.actions.iter().filter_map(|timed| struck_key(timed.action));
    keys.filter(|&key| tuning.hertz[usize::from(key)].is_none()).count()
}

fn tail(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=LONGEST_TAIL_SECONDS).contains(seconds));
    seconds.ok_or_else(|| format!("expected 0 to {LONGEST_TAIL_SECONDS} seconds"))
}
