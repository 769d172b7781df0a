//! Audio files coming in, known by their contents.

mod codec;
mod decoder;
mod edit_list;
mod packets;
mod stream;
mod tags;
#[cfg(test)]
mod tests;

use std::path::Path;

use symphonia::core::io::MediaSource;

use self::decoder::Decoder;
use self::stream::Stream;
pub(crate) use self::stream::resample;
use crate::error::{Error, failure};
use crate::system::disk;

/// What a file dialog should list.
pub(crate) const EXTENSIONS: &[&str] = &[
    "wav", "flac", "aif", "aiff", "aifc", "caf", "mp3", "m4a", "aac", "mp4", "mov", "ogg", "oga", "opus",
    "webm", "mka",
];

/// A recording that has lost more than this share of its sound is refused.
const MOST_LOST: f64 = 0.25;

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

    /// A warning, if some of the file has turned out to be missing.
    pub fn damage(&self) -> Option<Error> {
        let cut_off = || Error::new("the file is cut off or damaged; the rest was taken as silence");
        self.0.decoder.is_cut_off().then(cut_off).or_else(|| holes(&self.0.decoder))
    }
}

fn holes(decoder: &Decoder) -> Option<Error> {
    let milliseconds = (decoder.frames_lost() * 1000).div_ceil(decoder.sample_rate.into());
    (milliseconds > 0)
        .then(|| Error::new(format!("the file is damaged; {milliseconds} ms of it were taken as silence")))
}

/// A whole file as one microphone heard it, and a warning if it has holes. An error names the file, and is also what comes of
/// `goes_on` turning false.
pub(crate) fn recording(
    path: &Path,
    rate: u32,
    most_minutes: u32,
    goes_on: &dyn Fn() -> bool,
) -> Result<(Vec<f32>, Option<Error>), Error> {
    let named = |error: Error| error.within(path.display());
    let (samples, warning) = whole(open(path)?, rate, most_minutes, goes_on).map_err(named)?;
    Ok((samples, warning.map(named)))
}

fn whole(
    source: Box<dyn MediaSource>,
    rate: u32,
    most_minutes: u32,
    goes_on: &dyn Fn() -> bool,
) -> Result<(Vec<f32>, Option<Error>), Error> {
    let decoder = Decoder::new(source)?;
    let most = u64::from(most_minutes) * 60;
    let too_long = || Error::new(format!("longer than the limit of {most_minutes} minutes; cut it down"));
    if decoder.promised_frames().is_some_and(|frames| frames > most * u64::from(decoder.sample_rate)) {
        return Err(too_long());
    }
    let mut stream =
        Stream::new(decoder, rate, |frame| [frame[0], mean(&frame[usize::from(frame.len() > 1)..])])?;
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
    let decoder = &stream.decoder;
    if decoder.is_cut_off() || decoder.frames_lost() as f64 > MOST_LOST * decoder.frames_read as f64 {
        return Err(Error::new("the file is damaged or cut off: part of its sound is missing"));
    }
    frames.truncate(stream.length().unwrap_or(0));
    // In a mean, spaced microphones cancel partials. So the first channel serves, unless the notes are elsewhere.
    let [first, others] = [0, 1].map(|lane| liveliness(&frames, lane, rate));
    let lane = usize::from(others > 10.0 * first);
    Ok((frames.iter().map(|frame| frame[lane]).collect(), holes(decoder)))
}

/// How far a lane's power rises and falls. Hum, hiss and DC are steady, so they count for little.
fn liveliness(frames: &[[f32; 2]], lane: usize, rate: u32) -> f64 {
    // A tenth of a second holds whole cycles of either mains.
    let powers = frames.chunks_exact((rate as usize / 10).min(frames.len()).max(1)).map(|block| {
        let moment = |power| {
            block.iter().map(|frame| f64::from(frame[lane]).powi(power)).sum::<f64>() / block.len() as f64
        };
        moment(2) - moment(1).powi(2)
    });
    let (least, most) =
        powers.fold((f64::MAX, 0.0), |(least, most), power| (power.min(least), power.max(most)));
    // A tone that never changes still beats silence.
    most - 0.99 * least.min(most)
}

fn open(path: &Path) -> Result<Box<dyn MediaSource>, Error> {
    let file = disk::open(path).map_err(|error| failure("read", path, &error))?;
    if path.is_dir() {
        return Err(Error::new(format!("cannot read {}: it is a folder", path.display())));
    }
    Ok(Box::new(file))
}

fn mean(frame: &[f32]) -> f32 {
    frame.iter().sum::<f32>() / frame.len() as f32
}
