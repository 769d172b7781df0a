//! A file's frames, whatever its format.

use symphonia::core::io::{MediaSource, MediaSourceStream, SeekBuffered};

use super::packets::Packets;
use super::tags::without_tags;
use crate::Error;
use crate::engine::SAMPLE_RATES;
use crate::files::wav;

const MAX_CHANNELS: usize = 256;

/// 120 dB over full scale. Floats beyond it are damage, and their squares could overflow.
const LOUDEST: f32 = 1e6;

pub(super) struct Decoder {
    format: Format,
    pub sample_rate: u32,
    /// Of the frames last read.
    pub channels: usize,
    pub frames_read: u64,
    pub has_ended: bool,
}

enum Format {
    Wav(wav::Reader, MediaSourceStream<'static>),
    Packets(Packets),
}

impl Decoder {
    pub fn new(source: Box<dyn MediaSource>) -> Result<Self, Error> {
        let mut source =
            MediaSourceStream::new(without_tags(source).map_err(Error::new)?, Default::default());
        let (sample_rate, channels, format) = match wav::Reader::new(&mut source)? {
            Some(reader) => (reader.sample_rate, reader.channels, Format::Wav(reader, source)),
            None => {
                source.seek_buffered(0);
                let packets = Packets::new(source)?;
                (packets.codec().sample_rate, packets.codec().channels, Format::Packets(packets))
            }
        };
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(Error::new(format!(
                "it has {channels} channels, and Ouro reads 1 to {MAX_CHANNELS}"
            )));
        }
        if !SAMPLE_RATES.contains(&sample_rate) {
            let (least, most) = SAMPLE_RATES.into_inner();
            return Err(Error::new(format!(
                "its rate is {sample_rate} Hz, and Ouro reads {least} to {most}"
            )));
        }
        Ok(Self { format, sample_rate, channels, frames_read: 0, has_ended: false })
    }

    /// The length of a compressed file, if it is known before decoding.
    pub fn promised_frames(&self) -> Option<u64> {
        match &self.format {
            Format::Wav(..) => None,
            Format::Packets(packets) => packets.expected(),
        }
    }

    /// Whether the file has turned out to hold less than it should.
    pub fn is_cut_off(&self) -> bool {
        match &self.format {
            Format::Wav(reader, _) => self.has_ended && reader.expects_more(),
            Format::Packets(packets) => packets.is_cut_off,
        }
    }

    /// The frames so far that were damaged, and are silent.
    pub fn frames_lost(&self) -> u64 {
        match &self.format {
            Format::Wav(..) => 0,
            Format::Packets(packets) => packets.lost,
        }
    }

    /// Replaces `samples` with the next frames, interleaved and finite, or with none at the end.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<(), Error> {
        samples.clear();
        if self.has_ended {
            return Ok(());
        }
        match &mut self.format {
            Format::Wav(reader, source) => reader.read(source, samples)?,
            Format::Packets(packets) => {
                packets.read(samples)?;
                self.channels = packets.codec().channels;
            }
        }
        self.frames_read += (samples.len() / self.channels) as u64;
        self.has_ended = samples.is_empty();
        // One NaN would spread through the resampler.
        samples
            .iter_mut()
            .filter(|sample| !(-LOUDEST..=LOUDEST).contains(*sample))
            .for_each(|bad| *bad = 0.0);
        Ok(())
    }
}
