//! A WAV file's frames, mixed down to one channel.

use std::io::{self, Read};

use super::{FLOAT, INTEGER, OPEN_ENDED};
use crate::Error;
use crate::engine::SAMPLE_RATES;

const EXTENSIBLE: u16 = 0xfffe;
const MAX_CHANNELS: usize = 256;

/// Chunks before the samples; real files have a handful.
const MAX_CHUNKS: usize = 1000;

pub(super) struct Reader {
    source: io::Take<Box<dyn Read>>,
    layout: Layout,
    /// Whether the samples simply run to the file's end.
    is_open_ended: bool,
    bytes: Vec<u8>,
    /// Whether the file has turned out shorter than its header says.
    pub is_cut_off: bool,
}

#[derive(Clone, Copy)]
struct Layout {
    sample_rate: u32,
    channels: usize,
    sample_bytes: usize,
    decode: fn(&[u8]) -> f32,
}

impl Reader {
    pub fn new(mut source: Box<dyn Read>) -> Result<Self, Error> {
        let magic = take(&mut source, 12)?;
        if !matches!((magic.get(..4), magic.get(8..)), (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE"))) {
            return Err(Error::new("not a WAV file; convert it to one"));
        }
        let mut layout = None;
        for _ in 0..MAX_CHUNKS {
            let Ok([a, b, c, d, length @ ..]) = <[u8; 8]>::try_from(take(&mut source, 8)?) else { break };
            let length = u32::from_le_bytes(length);
            let mut unread = u64::from(length).next_multiple_of(2);
            match (&[a, b, c, d], layout) {
                (b"data", Some(layout)) => {
                    // A recorder that streams or crashes leaves one of these as the length.
                    let is_open_ended = matches!(length, 0 | 0x7fff_f000 | 0x7fff_ffff | OPEN_ENDED);
                    let source = source.take(if is_open_ended { u64::MAX } else { length.into() });
                    return Ok(Self { source, layout, is_open_ended, bytes: Vec::new(), is_cut_off: false });
                }
                (b"fmt ", _) => {
                    let format = take(&mut source, unread.min(40))?;
                    unread -= format.len() as u64;
                    layout = Some(Layout::new(&format)?);
                }
                _ => {}
            }
            io::copy(&mut source.by_ref().take(unread), &mut io::sink()).map_err(Error::new)?;
        }
        Err(Error::new("the WAV file is damaged: it has no format, or no samples after it"))
    }

    pub fn sample_rate(&self) -> u32 {
        self.layout.sample_rate
    }

    /// Fills `samples`, with zeros after the file's end.
    pub fn read(&mut self, samples: &mut [f32]) -> Result<(), Error> {
        let Layout { channels, sample_bytes, decode, .. } = self.layout;
        let wanted = samples.len() * channels * sample_bytes;
        self.bytes.clear();
        self.source.by_ref().take(wanted as u64).read_to_end(&mut self.bytes).map_err(Error::new)?;
        self.is_cut_off |= self.bytes.len() < wanted && self.source.limit() > 0 && !self.is_open_ended;
        samples.fill(0.0);
        for (sample, frame) in samples.iter_mut().zip(self.bytes.chunks_exact(channels * sample_bytes)) {
            let mean = frame.chunks_exact(sample_bytes).map(decode).sum::<f32>() / channels as f32;
            // One NaN would spread through the resampler.
            *sample = if mean.is_finite() { mean } else { 0.0 };
        }
        Ok(())
    }
}

/// The next `count` bytes, or fewer at the end.
fn take(source: &mut impl Read, count: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes).map_err(Error::new)?;
    Ok(bytes)
}

impl Layout {
    fn new(format: &[u8]) -> Result<Self, Error> {
        let word =
            |at: usize| format.get(at..at + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
        let tag = if word(0) == EXTENSIBLE { word(24) } else { word(0) };
        let (channels, sample_rate) = (usize::from(word(2)), u32::from(word(4)) | u32::from(word(6)) << 16);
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
        let sample_bytes = usize::from(word(12)) / channels;
        let decode: fn(&[u8]) -> f32 = match (tag, sample_bytes) {
            (INTEGER, 1) => |bytes| f32::from(bytes[0]) / 128.0 - 1.0,
            // Fewer valid bits than the container's sit at its top, so the container alone sets the scale.
            (INTEGER, 2..=4) => |bytes| {
                let top_aligned = bytes.iter().fold(0, |word: u32, &byte| word >> 8 | u32::from(byte) << 24);
                top_aligned as i32 as f32 / (1_u32 << 31) as f32
            },
            (FLOAT, 4) => |bytes| bytes.try_into().map_or(0.0, f32::from_le_bytes),
            (FLOAT, 8) => |bytes| bytes.try_into().map_or(0.0, f64::from_le_bytes) as f32,
            _ => {
                return Err(Error::new(
                    "its samples are compressed or of an unknown kind; save it as PCM or float",
                ));
            }
        };
        Ok(Self { sample_rate, channels, sample_bytes, decode })
    }
}
