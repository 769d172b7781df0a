//! The tasks that read a MIDI file: to be played in the AudioWorklet, or to be downloaded as a WAV file.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::messages::PackedSong;
use super::oven::understudy;
use crate::engine::packing::Batch;
use crate::engine::{Bakery, Plan};
use crate::files::midi::cue::Cue;
use crate::files::portable::Portable;
use crate::files::wav::{Encoder, Format};
use crate::system::{Progress, Task, atomic, disk};
use crate::{Engine, Error, Renderer, Song};

/// Actions that the worklet reads in one step.
const RUN: usize = 2048;

/// Of a WAV file, which is made whole in memory.
pub(super) const MOST_MINUTES: u64 = 20;

/// The frames that are rendered at a time.
const FRAMES: usize = 16_384;

#[derive(Serialize, Deserialize)]
pub(super) struct Choice {
    pub path: PathBuf,
    /// The editor's sound, if that is to play the file and not the band.
    pub own: Option<Portable>,
    pub sample_rate: u32,
}

impl Choice {
    fn cue(&self) -> Result<Cue, Error> {
        let own = self.own.as_ref().map(|own| own.0.clone());
        Cue::read(&self.path, own.unwrap_or_default(), Some(self.own.is_none()))
    }
}

/// Gives the song, and the first warning about it.
#[derive(Serialize, Deserialize)]
pub(super) struct Cueing(pub Choice);

impl Task for Cueing {
    type Output = Result<(PackedSong, Option<String>), String>;

    fn run(self, _: Progress) -> Self::Output {
        let Cue { song, band } = self.0.cue().map_err(|why| why.to_string())?;
        pack(song, band, self.0.sample_rate).map_err(|why| why.to_string())
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(format!("{} is not played: {why}", self.0.path.display()))
    }

    fn files(&self) -> &[PathBuf] {
        std::slice::from_ref(&self.0.path)
    }
}

fn pack(song: Song, band: Option<Plan>, sample_rate: u32) -> postcard::Result<(PackedSong, Option<String>)> {
    let runs = song.actions.chunks(RUN).map(|run| postcard::to_stdvec(run).map(Into::into));
    let (actions, seconds, warning) =
        (runs.collect::<Result<_, _>>()?, song.seconds, song.warnings.first().cloned());
    let batch =
        |plan| Batch { blueprint: Some(Bakery::new(&plan, sample_rate as f32).1), ..Batch::default() };
    let band = band.map(|plan| batch(plan).pack()).transpose()?;
    if let Some(engine) = band.as_ref().and_then(|band| understudy(band, sample_rate as f32)) {
        Renderer::with_engine(song, engine, sample_rate)
            .process(&mut vec![0.0; FRAMES], &mut vec![0.0; FRAMES]);
    }
    Ok((PackedSong { actions, seconds, band: band.map(Into::into) }, warning))
}

/// Downloads what `ouro render` makes, and gives the file's path.
#[derive(Serialize, Deserialize)]
pub(super) struct Rendering(pub Choice);

impl Task for Rendering {
    type Output = Result<PathBuf, String>;

    fn run(self, progress: Progress) -> Self::Output {
        render(&self.0, progress).map_err(|why| why.to_string())
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(format!("{} was not rendered: {why}", self.0.path.display()))
    }

    fn files(&self) -> &[PathBuf] {
        std::slice::from_ref(&self.0.path)
    }
}

fn render(choice: &Choice, progress: Progress) -> Result<PathBuf, Error> {
    let (Cue { song, band }, rate) = (choice.cue()?, choice.sample_rate);
    if song.seconds > 60.0 * MOST_MINUTES as f64 {
        let why =
            format!("a browser renders {MOST_MINUTES} minutes at most; `ouro render` has no such limit");
        return Err(Error::new(why).within(choice.path.display()));
    }
    let expected = song.seconds * f64::from(rate);
    let mut renderer = match (band, &choice.own) {
        (None, Some(own)) => Renderer::new(song, &own.0, rate, 0)?,
        (band, _) => Renderer::with_engine(song, Engine::checked(&band.unwrap_or_default(), rate, 0)?, rate),
    };
    let (mut wave, [mut left, mut right]) = (Wave::new(rate), [0; 2].map(|_| vec![0.0; FRAMES]));
    while !renderer.is_finished() {
        let length = renderer.process(&mut left, &mut right);
        wave.append(&left[..length], &right[..length]);
        progress((wave.frames as f64 / expected).min(1.0) as f32);
    }
    wave.download(&choice.path.file_stem().unwrap_or_default().to_string_lossy())
}

/// A WAV file in memory.
pub(super) struct Wave {
    encoder: Encoder,
    bytes: Vec<u8>,
    pub frames: u64,
}

impl Wave {
    pub fn new(sample_rate: u32) -> Self {
        let encoder = Encoder::new(Format::S24, sample_rate, 0);
        Self { bytes: encoder.header(None), encoder, frames: 0 }
    }

    pub fn append(&mut self, left: &[f32], right: &[f32]) {
        self.bytes.extend(self.encoder.encode(left, right));
        self.frames += left.len() as u64;
    }

    pub fn download(mut self, name: &str) -> Result<PathBuf, Error> {
        let (header, path) =
            (self.encoder.header(Some(self.frames)), disk::downloads().join(format!("{name}.wav")));
        self.bytes[..header.len()].copy_from_slice(&header);
        atomic::write(&path, &self.bytes).map(|()| path)
    }
}
