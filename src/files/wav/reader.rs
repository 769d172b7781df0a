//! The frames of a WAV file of plain samples.

use std::io::{self, Read};

use super::{FLOAT, INTEGER, OPEN_ENDED};
use crate::Error;

const EXTENSIBLE: u16 = 0xfffe;

/// Chunks before the samples; real files have a handful.
const MAX_CHUNKS: usize = 1000;

const FRAMES_A_READ: usize = 1024;

/// A recorder that streams or crashes leaves a length of 0, or one as near as this to 2 or 4 GiB.
const NEAR: u32 = 1 << 16;

pub(in crate::files) struct Reader {
    pub sample_rate: u32,
    pub channels: usize,
    sample_bytes: usize,
    decode: fn(&[u8]) -> f32,
    /// Bytes of samples still to come; `None` if they simply run to the file's end.
    unread: Option<u64>,
    bytes: Vec<u8>,
}

impl Reader {
    /// Reads as far as the samples. `None` if this is another kind of file, or is compressed.
    pub fn new(source: &mut impl Read) -> Result<Option<Self>, Error> {
        let magic = take(source, 12)?;
        if !matches!((magic.get(..4), magic.get(8..)), (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE"))) {
            return Ok(None);
        }
        let (mut reader, mut long_length) = (None::<Self>, None);
        for _ in 0..MAX_CHUNKS {
            let Ok([a, b, c, d, length @ ..]) = <[u8; 8]>::try_from(take(source, 8)?) else { break };
            let length = u32::from_le_bytes(length);
            let mut unread = u64::from(length).next_multiple_of(2);
            match (&[a, b, c, d], &mut reader) {
                (b"data", Some(found)) => {
                    let is_open_ended =
                        length == 0 || [1 << 31, OPEN_ENDED].iter().any(|end| end.abs_diff(length) <= NEAR);
                    found.unread = if is_open_ended { long_length } else { Some(length.into()) };
                    return Ok(reader);
                }
                // RF64 keeps the samples' length here, after the file's.
                (b"ds64", _) => {
                    let sizes = take(source, unread.min(16))?;
                    unread -= sizes.len() as u64;
                    let length =
                        sizes.get(8..).and_then(<[u8]>::first_chunk).map(|&bytes| u64::from_le_bytes(bytes));
                    long_length = length.filter(|length| (1..1 << 62).contains(length));
                }
                (b"fmt ", _) => {
                    let format = take(source, unread.min(40))?;
                    if format.len() < 14 {
                        break;
                    }
                    unread -= format.len() as u64;
                    reader = Self::of_format(&format)?;
                    if reader.is_none() {
                        return Ok(None);
                    }
                }
                _ => {}
            }
            io::copy(&mut source.take(unread), &mut io::sink()).map_err(Error::new)?;
        }
        Err(Error::new("the WAV file is damaged: it has no format, or no samples after it"))
    }

    fn of_format(format: &[u8]) -> Result<Option<Self>, Error> {
        let word =
            |at: usize| format.get(at..at + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
        let tag = if word(0) == EXTENSIBLE { word(24) } else { word(0) };
        let (channels, sample_rate) = (usize::from(word(2)), u32::from(word(4)) | u32::from(word(6)) << 16);
        let sample_bytes = usize::from(word(12)).checked_div(channels).unwrap_or(0);
        let decode: fn(&[u8]) -> f32 = match (tag, sample_bytes) {
            (INTEGER, 1) => |bytes| f32::from(bytes[0]) / 128.0 - 1.0,
            // Fewer valid bits than the container's sit at its top, so the container alone sets the scale.
            (INTEGER, 2..=4) => |bytes| {
                let top_aligned = bytes.iter().fold(0, |word: u32, &byte| word >> 8 | u32::from(byte) << 24);
                top_aligned as i32 as f32 / (1_u32 << 31) as f32
            },
            (FLOAT, 4) => |bytes| bytes.try_into().map_or(0.0, f32::from_le_bytes),
            (FLOAT, 8) => |bytes| bytes.try_into().map_or(0.0, f64::from_le_bytes) as f32,
            (INTEGER | FLOAT, _) => {
                return Err(Error::new(format!(
                    "the WAV file is damaged: it claims {channels} channels of {sample_bytes}-byte samples"
                )));
            }
            _ => return Ok(None),
        };
        Ok(Some(Self { sample_rate, channels, sample_bytes, decode, unread: None, bytes: Vec::new() }))
    }

    fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    /// Replaces `samples` with the next frames, interleaved, or with none at the end.
    pub fn read(&mut self, source: &mut impl Read, samples: &mut Vec<f32>) -> Result<(), Error> {
        let wanted = ((FRAMES_A_READ * self.frame_bytes()) as u64).min(self.unread.unwrap_or(u64::MAX));
        self.bytes.clear();
        source.take(wanted).read_to_end(&mut self.bytes).map_err(Error::new)?;
        self.unread = self.unread.map(|unread| unread - self.bytes.len() as u64);
        let whole_frames = &self.bytes[..self.bytes.len() - self.bytes.len() % self.frame_bytes()];
        samples.clear();
        samples.extend(whole_frames.chunks_exact(self.sample_bytes).map(self.decode));
        Ok(())
    }

    /// Whether the header promises more than has been read.
    pub fn expects_more(&self) -> bool {
        self.unread.is_some_and(|unread| unread > 0)
    }
}

/// The next `count` bytes, or fewer at the end.
fn take(source: &mut impl Read, count: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes).map_err(Error::new)?;
    Ok(bytes)
}
