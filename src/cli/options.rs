//! The options that several commands share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::RangedI64ValueParser;
use clap::{Args, ValueHint};

use super::console::warn;
use crate::engine::{Exciter, Mpe, Param, SAMPLE_RATES};
use crate::files::midi::{self, Parts, Score};
use crate::files::{presets, scala, text};
use crate::{Engine, Error, Patch, Renderer, Song};

const DEMO: &[u8] = include_bytes!("../../assets/demo.mid");

const LONGEST_TAIL_SECONDS: f64 = 3600.0;

#[derive(Args)]
#[command(next_help_heading = "Sound")]
pub(super) struct Sound {
    /// A preset's name or file [default: steel-guitar]
    #[arg(short, long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set a parameter, in plain units, or a curve; may be repeated
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// A signal program; with no preset it plays alone and dry
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    program: Option<PathBuf>,
    /// A Scala scale
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scl: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    kbm: Option<PathBuf>,
}

/// A sound for the commands that can repeat themselves exactly.
#[derive(Args)]
pub(super) struct SeededSound {
    #[command(flatten)]
    pub sound: Sound,
    /// The same seed gives the same noise
    #[arg(long, default_value_t = 0, value_name = "N", help_heading = "Sound")]
    pub seed: u64,
}

impl Sound {
    /// The patch that the options describe, and the files that it came from.
    pub fn patch(&self) -> Result<(Patch, Vec<PathBuf>), Error> {
        let preset = self.preset.as_deref().map(presets::find).transpose()?;
        let preset_file = preset.as_ref().and_then(|preset| preset.path.clone());
        let program = self.program.as_deref().map(read_program).transpose()?;
        let mut patch = match (preset, program) {
            (Some(preset), Some(program)) => Patch { program, ..preset.patch },
            (Some(preset), None) => preset.patch,
            (None, Some(program)) => Patch::from_program(&program),
            (None, None) => presets::opening(),
        };
        if self.scl.is_some() || self.kbm.is_some() {
            patch.tuning =
                Some(scala::read(self.scl.as_deref(), self.kbm.as_deref(), patch.tuning.as_ref())?);
        }
        for (id, value) in &self.settings {
            patch.set(id, value)?;
        }
        let files = [preset_file, self.program.clone(), self.scl.clone(), self.kbm.clone()];
        Ok((patch, files.into_iter().flatten().collect()))
    }
}

impl SeededSound {
    /// An engine for the patch. A fault in a program that came from a file names the file.
    pub fn engine(&self, patch: &Patch, sample_rate: u32) -> Result<Engine, Error> {
        Engine::new(patch, sample_rate, self.seed).map_err(|error| {
            match (&self.sound.program, error.to_string().strip_prefix("program: ")) {
                (Some(path), Some(fault)) => Error::new(fault).within(path.display()),
                _ => error,
            }
        })
    }
}

fn read_program(path: &Path) -> Result<String, Error> {
    let program = text::read(path)?;
    if program.trim().is_empty() {
        return Err(Error::new("the program is empty").within(path.display()));
    }
    Ok(program)
}

#[derive(Args)]
#[command(next_help_heading = "Song")]
pub(super) struct Selection {
    /// Only these channels, as in 1,3-5 [default: all but General MIDI drums]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = |text: &str| range(text, 16))]
    channels: Vec<RangeInclusive<u16>>,
    /// Only these tracks, counted from 1 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = |text: &str| range(text, u16::MAX))]
    tracks: Vec<RangeInclusive<u16>>,
}

impl Selection {
    /// Reads a MIDI file, or the demo, and prints its warnings.
    pub fn score(&self, file: Option<&Path>, is_mpe: bool) -> Result<Score, Error> {
        let parts = Parts { tracks: self.tracks.clone(), channels: self.channels.clone(), is_mpe };
        let score = file.map_or_else(|| midi::parse(DEMO, &parts), |path| midi::read(path, &parts))?;
        let name = file.unwrap_or(Path::new("the demo")).display();
        score.song.warnings().for_each(|warning| warn(format_args!("{name}: {warning}")));
        Ok(score)
    }
}

/// How a song is played, by `render` or `play`.
#[derive(Args)]
pub(super) struct Performance {
    #[command(flatten)]
    selection: Selection,
    /// Time after the song's end [default: until silent, 30 at most]
    #[arg(long, value_name = "SECONDS", value_parser = tail, allow_negative_numbers = true)]
    tail: Option<f64>,
}

impl Performance {
    #[cfg(feature = "play")]
    pub fn has_options(&self) -> bool {
        self.tail.is_some() || !self.selection.channels.is_empty() || !self.selection.tracks.is_empty()
    }

    pub fn song(&self, file: Option<&Path>, patch: &Patch) -> Result<Song, Error> {
        let is_mpe = matches!(patch.values.choice(Param::VOICE_MPE), Mpe::Lower | Mpe::Upper);
        let Score { song, notes } = self.selection.score(file, is_mpe)?;
        if let Some(tuning) = &patch.tuning {
            let unmapped = notes.iter().filter(|note| tuning.hertz[usize::from(note.key)].is_none()).count();
            if unmapped > 0 {
                warn(format_args!(
                    "the tuning leaves {unmapped} of {} notes unmapped and silent",
                    notes.len()
                ));
            }
        }
        Ok(song)
    }

    pub fn renderer(&self, song: Song, engine: Engine, sample_rate: u32) -> Renderer {
        let renderer = Renderer::with_engine(song, engine, sample_rate);
        match self.tail {
            Some(seconds) => renderer.with_tail(seconds),
            None => renderer,
        }
    }
}

/// Warns if the patch and the side chain do not meet.
pub(super) fn check_side_chain(patch: &Patch, has_input: bool) {
    let is_excited = patch.values.choice::<Exciter>(Param::EXCITER_TYPE) == Exciter::Input;
    if is_excited && !has_input {
        warn("this sound is excited by the side chain, and there is none; give one with `render --input`");
    } else if has_input && !is_excited && !patch.program.contains("input") {
        warn("this sound does not use the side chain; add `--set exciter.type=input`");
    }
}

/// Warns of voices that a runaway program had silenced.
pub(super) fn report_blow_ups(count: u64) {
    if count > 0 {
        warn(format_args!("the program blew up, and was silenced, on {count} of the notes"));
    }
}

pub(super) fn sample_rate() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(i64::from(*SAMPLE_RATES.start())..=i64::from(*SAMPLE_RATES.end()))
}

pub(super) fn block_size() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1 << 20)
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (id, value) = text.split_once('=').ok_or("write it as in string.decay=2.5")?;
    Ok((id.trim().to_owned(), value.to_owned()))
}

fn range(text: &str, most: u16) -> Result<RangeInclusive<u16>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match [first, last].map(|number| number.trim().parse()) {
        [Ok(first @ 1..), Ok(last)] if first <= last && last <= most => Ok(first..=last),
        _ => Err(format!("expected a number from 1 to {most}, or a range such as 3-5")),
    }
}

fn tail(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=LONGEST_TAIL_SECONDS).contains(seconds));
    seconds.ok_or_else(|| format!("expected 0 to {LONGEST_TAIL_SECONDS} seconds"))
}
