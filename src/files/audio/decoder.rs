//! A file's frames, whatever its format.

use std::io::{ErrorKind, Read};

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_AIFF;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource, SeekBuffered};

use crate::Error;
use crate::engine::SAMPLE_RATES;
use crate::files::wav;

const MAX_CHANNELS: usize = 256;

/// 120 dB over full scale. Floats beyond it are damage, and their squares could overflow.
const LOUDEST: f32 = 1e6;

/// An AIFF file that was written to a pipe claims about 2 GiB, which is at least this many frames.
const OPEN_ENDED_AIFF: u64 = 1 << 26;

pub(super) struct Decoder {
    format: Format,
    pub sample_rate: u32,
    /// Of the frames last read.
    pub channels: usize,
    pub frames_read: u64,
    pub has_ended: bool,
    /// Whether the file has turned out to hold less than it should.
    pub is_cut_off: bool,
}

enum Format {
    Wav(wav::Reader, MediaSourceStream<'static>),
    Packets(Packets),
}

struct Packets {
    reader: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    /// The length that the header gives, if it can be trusted.
    frames: Option<u64>,
}

impl Decoder {
    pub fn new(source: Box<dyn MediaSource>) -> Result<Self, Error> {
        let mut source = MediaSourceStream::new(source, Default::default());
        let (sample_rate, channels, format) = match wav::Reader::new(&mut source)? {
            Some(reader) => (reader.sample_rate, reader.channels, Format::Wav(reader, source)),
            None => {
                source.seek_buffered(0);
                let packets = Packets::new(unseekable_if_piped(source))?;
                let codec = packets.codec.codec_params();
                let channels = codec.channels.as_ref().map_or(1, |channels| channels.count());
                (codec.sample_rate.unwrap_or(0), channels, Format::Packets(packets))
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
        Ok(Self { format, sample_rate, channels, frames_read: 0, has_ended: false, is_cut_off: false })
    }

    /// The length of a compressed file, if it is known before decoding.
    pub fn promised_frames(&self) -> Option<u64> {
        match &self.format {
            Format::Wav(..) => None,
            Format::Packets(packets) => packets.frames,
        }
    }

    /// Replaces `samples` with the next frames, interleaved and finite, or with none at the end.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<(), Error> {
        samples.clear();
        if self.has_ended {
            return Ok(());
        }
        let expects_more = match &mut self.format {
            Format::Wav(reader, source) => reader.read(source, samples).map(|()| reader.expects_more())?,
            Format::Packets(packets) => match packets.read(samples, &mut self.channels) {
                // Encoders disagree by a few frames about where a stream ends.
                Ok(()) => packets.frames.is_some_and(|frames| self.frames_read + 2048 < frames),
                Err(Fault::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(Error::new(error));
                }
                Err(Fault::IoError(_)) if packets.reader.format_info().format == FORMAT_ID_AIFF => {
                    packets.frames.is_some()
                }
                // A chained Ogg stream goes on with another piece.
                Err(Fault::ResetRequired) => false,
                Err(_) => true,
            },
        };
        self.frames_read += (samples.len() / self.channels) as u64;
        self.has_ended = samples.is_empty();
        self.is_cut_off = self.has_ended && expects_more;
        // One NaN would spread through the resampler.
        samples
            .iter_mut()
            .filter(|sample| !(-LOUDEST..=LOUDEST).contains(*sample))
            .for_each(|bad| *bad = 0.0);
        Ok(())
    }
}

impl Packets {
    fn new(source: MediaSourceStream<'static>) -> Result<Self, Error> {
        let probed = symphonia::default::get_probe().probe(
            &Hint::new(),
            source,
            Default::default(),
            Default::default(),
        );
        let reader = probed.map_err(|fault| match fault {
            Fault::Unsupported(why) if why.contains("probe") => {
                Error::new("not a WAV file, nor FLAC, AIFF, MP3 or Ogg; convert it to one of them")
            }
            fault => unreadable(&fault),
        })?;
        let no_sound = || unreadable(&Fault::Unsupported("no audio track"));
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_sound)?;
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_sound)?;
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default())
            .map_err(|fault| unreadable(&fault))?;
        // Without an encoder's tag, an MP3's length is a guess from its first frames.
        let is_guess = parameters.codec == CODEC_ID_MP3 && track.delay.is_none();
        let is_aiff = reader.format_info().format == FORMAT_ID_AIFF;
        let frames = track.num_frames.filter(|&frames| !(is_guess || is_aiff && frames >= OPEN_ENDED_AIFF));
        Ok(Self { track: track.id, reader, codec, frames })
    }

    fn read(&mut self, samples: &mut Vec<f32>, channels: &mut usize) -> Result<(), Fault> {
        while samples.is_empty() {
            let Some(packet) = self.reader.next_packet()? else { break };
            if packet.track_id == self.track {
                let decoded = self.codec.decode(&packet)?;
                decoded.copy_to_vec_interleaved(samples);
                *channels = decoded.num_planes().max(1);
            }
        }
        Ok(())
    }
}

/// Where it can seek, the AIFF reader looks for more chunks after the samples, wherever they claim to end.
fn unseekable_if_piped(mut source: MediaSourceStream<'static>) -> MediaSourceStream<'static> {
    let mut start = [0; 5];
    let is_piped = source.read_exact(&mut start).is_ok() && start.starts_with(b"FORM") && start[4] >= 0x7f;
    source.seek_buffered(0);
    if is_piped {
        MediaSourceStream::new(Box::new(ReadOnlySource::new(source)), Default::default())
    } else {
        source
    }
}

fn unreadable(fault: &Fault) -> Error {
    Error::new(match fault {
        Fault::Unsupported(_) => {
            "its sound is coded in a way that Ouro does not read, or it is damaged; save it as WAV or FLAC"
                .into()
        }
        Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            "the file is damaged or cut off".into()
        }
        Fault::IoError(error) => error.to_string(),
        fault => format!("the file is damaged ({fault})"),
    })
}
