//! Audio files coming in: WAV, FLAC, AIFF, MP3 and Ogg, known by their contents.

mod decoder;
mod stream;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;

use symphonia::core::io::MediaSource;

use self::decoder::Decoder;
use self::stream::Stream;
pub(crate) use self::stream::resample;
use super::failure;
use crate::Error;

/// What a file dialog should list.
pub(crate) const EXTENSIONS: &[&str] = &["wav", "flac", "aif", "aiff", "aifc", "mp3", "ogg", "oga"];

/// A file as the mean of its channels, at the engine's rate, in constant memory.
pub(crate) struct SideChain(Stream<1>);

impl SideChain {
    /// An error names the file.
    pub fn open(path: &Path, sample_rate: u32) -> Result<Self, Error> {
        Self::new(open(path)?, sample_rate).map_err(|error| error.within(path.display()))
    }

    pub fn new(source: Box<dyn MediaSource>, sample_rate: u32) -> Result<Self, Error> {
        Stream::new(Decoder::new(source)?, sample_rate, |frame| [mean(frame)]).map(Self)
    }

    /// Fills `samples`, with silence after the file's end.
    pub fn read(&mut self, samples: &mut [f32]) -> Result<(), Error> {
        self.0.read(samples.as_chunks_mut().0)
    }

    /// Whether the file has turned out to hold less than it should.
    pub fn is_cut_off(&self) -> bool {
        self.0.decoder.is_cut_off
    }
}

/// A whole file as one microphone heard it. An error names the file, and is also what comes of
/// `goes_on` turning false.
pub(crate) fn recording(
    path: &Path,
    rate: u32,
    most_minutes: u32,
    goes_on: &dyn Fn() -> bool,
) -> Result<Vec<f32>, Error> {
    whole(open(path)?, rate, most_minutes, goes_on).map_err(|error| error.within(path.display()))
}

fn whole(
    source: Box<dyn MediaSource>,
    rate: u32,
    most_minutes: u32,
    goes_on: &dyn Fn() -> bool,
) -> Result<Vec<f32>, Error> {
    let decoder = Decoder::new(source)?;
    let most = u64::from(most_minutes) * 60;
    let too_long = || Error::new(format!("longer than the limit of {most_minutes} minutes; cut it down"));
    if decoder.promised_frames().is_some_and(|frames| frames > most * u64::from(decoder.sample_rate)) {
        return Err(too_long());
    }
    let mut stream = Stream::new(decoder, rate, |frame| [frame[0], mean(frame)])?;
    let (mut frames, mut block) = (Vec::new(), vec![[0.0; 2]; 8192]);
    while stream.length().is_none_or(|length| frames.len() < length) {
        stream.read(&mut block)?;
        frames.extend_from_slice(&block);
        if stream.length().unwrap_or(frames.len()) as u64 > most * u64::from(rate) {
            return Err(too_long());
        }
        if !goes_on() {
            return Err(Error::new("reading was stopped"));
        }
    }
    if stream.decoder.is_cut_off {
        return Err(Error::new("the file is damaged or cut off: part of its sound is missing"));
    }
    frames.truncate(stream.length().unwrap_or(0));
    // In a mean, spaced microphones cancel partials. It serves only if the first channel is unused.
    let energy = |lane: usize| frames.iter().map(|frame| f64::from(frame[lane]).powi(2)).sum::<f64>();
    let lane = usize::from(energy(1) > 4.0 * energy(0));
    Ok(frames.iter().map(|frame| frame[lane]).collect())
}

fn open(path: &Path) -> Result<Box<dyn MediaSource>, Error> {
    let file = File::open(path).map_err(|error| failure("read", path, &error))?;
    if path.is_dir() {
        return Err(Error::new(format!("cannot read {}: it is a folder", path.display())));
    }
    Ok(Box::new(file))
}

fn mean(frame: &[f32]) -> f32 {
    frame.iter().sum::<f32>() / frame.len() as f32
}
