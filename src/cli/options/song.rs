//! The options that say what of a song is played, and how.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;

use super::band::Band;
use super::{SeededSound, range};
use crate::cli::console::warn;
use crate::engine::{Param, Plan};
use crate::files::midi::arrangement::SongPart;
use crate::files::midi::{self, DEMO, Parts, Score};
use crate::{Error, Renderer, Song};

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
        let channels = match file {
            _ if !self.channels.is_empty() => self.channels.clone(),
            None if parts.channels.is_empty() => vec![1..=16],
            _ => parts.channels.clone(),
        };
        let parts = Parts { tracks: self.tracks.clone(), channels, ..parts };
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
    pub song: Song,
    pub parts: Vec<SongPart>,
    pub plan: Plan,
    /// The files that it came from.
    pub inputs: Vec<PathBuf>,
}

impl Performance {
    #[cfg(feature = "play")]
    pub fn has_options(&self) -> bool {
        self.tail.is_some() || !self.selection.channels.is_empty() || !self.selection.tracks.is_empty()
    }

    /// Reads the song and its sounds. Its channels are parts if there are `stems`, or if the options say so.
    pub fn read(&self, file: Option<&Path>, seeded: &SeededSound, stems: bool) -> Result<LoadedSong, Error> {
        // The band plays the built-in piece, unless the user has a sound to try: that plays its guitar part alone.
        let has_sound = seeded.sound.is_given() || self.band.is_given();
        let band = if file.is_none() && !has_sound { &Band::GENERAL_MIDI } else { &self.band };
        let channels = if file.is_none() && !band.is_general_midi() { vec![1..=1] } else { Vec::new() };
        let (orchestration, mut inputs) = band.orchestration(&seeded.sound)?;
        inputs.extend(file.map(Path::to_owned));
        let zone = Some(orchestration.default.values.choice(Param::VOICE_MPE));
        let score = self
            .selection
            .score(file, Parts { zone, channels, drummers: orchestration.drummers(), ..Parts::default() })?;
        let parts = orchestration.parts(&score);
        let plan = if stems || band.is_given() {
            orchestration.plan(&score, &parts, stems)?
        } else {
            Plan { has_drums: score.has_drums, ..Plan::of(&orchestration.default, &score.song.ports()) }
        };
        self.band.report(&orchestration, &parts);
        let unmapped: usize = parts.iter().map(|part| part.unmapped).sum();
        if unmapped > 0 {
            warn(format_args!(
                "the tuning leaves {unmapped} of {} notes unmapped and silent",
                score.notes.len()
            ));
        }
        Ok(LoadedSong { song: score.song, parts, plan, inputs })
    }

    pub fn renderer(
        &self,
        loaded: LoadedSong,
        seeded: &SeededSound,
        sample_rate: u32,
    ) -> Result<Renderer, Error> {
        let (engine, _) = seeded.engine(&loaded.plan, sample_rate)?;
        let renderer = Renderer::with_engine(loaded.song, engine, sample_rate);
        Ok(match self.tail {
            Some(seconds) => renderer.with_tail(seconds),
            None => renderer,
        })
    }
}

fn tail(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=LONGEST_TAIL_SECONDS).contains(seconds));
    seconds.ok_or_else(|| format!("expected 0 to {LONGEST_TAIL_SECONDS} seconds"))
}
