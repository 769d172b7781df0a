//! The sound in any container that `symphonia` knows, with silence in the place of what is damaged.

use std::io::{ErrorKind, Read, Seek};

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS, FORMAT_ID_AIFF, FORMAT_ID_CAF, FORMAT_ID_FLAC, FORMAT_ID_ISOMP4, FORMAT_ID_MKV,
    FORMAT_ID_OGG, FORMAT_ID_WAVE,
};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource, SeekBuffered};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, TimeBase};

use super::codec::Codec;
use super::edit_list;
use crate::Error;

/// A WAV or AIFF file that was written to a pipe claims 2 GiB or more, which is at least this many frames.
const OPEN_ENDED: u64 = 1 << 26;

/// Encoders disagree by fewer frames than this about where a stream ends.
const SLACK: u64 = 2048;

/// A longer leap in a stream's time is a splice, not sound that was lost.
const LONGEST_GAP: u64 = 1 << 18;

pub(super) struct Packets {
    reader: Box<dyn FormatReader>,
    piece: Piece,
    /// Frames of silence that stand for damaged ones.
    pub lost: u64,
    /// Whether the file has turned out to hold less than it should.
    pub is_cut_off: bool,
}

/// A track, or one link of a chained Ogg file.
struct Piece {
    track: u32,
    codec: Codec,
    /// The frames to come, if the header's length can be trusted.
    expected: Option<u64>,
    /// Frames to leave out before the first that is played.
    lead_in: u64,
    /// Frames that an MP3's encoder says it added at the end.
    padding: Option<u64>,
    /// The time of the next packet, and the frames in the last.
    next_time: Option<i64>,
    last_frames: usize,
}

impl Packets {
    pub fn new(mut source: MediaSourceStream<'static>) -> Result<Self, Error> {
        let mut start = [0; 8];
        let _ = source.read_exact(&mut start);
        source.seek_buffered(0);
        let mut edit = None;
        if let Some(length) = source.byte_len().filter(|_| source.is_seekable() && start.ends_with(b"ftyp")) {
            edit = edit_list::start(&mut source, length);
            source.rewind().map_err(Error::new)?;
        }
        // Where it can seek, the AIFF reader looks for more chunks after the samples, wherever they claim to end.
        if start.starts_with(b"FORM") && start[4] >= 0x7f {
            source = MediaSourceStream::new(Box::new(ReadOnlySource::new(source)), Default::default());
        }
        let probed = symphonia::default::get_probe().probe(
            &Hint::new(),
            source,
            Default::default(),
            Default::default(),
        );
        let reader = probed.map_err(|fault| match fault {
            Fault::Unsupported(why) if why.contains("probe") => Error::new(
                "not a WAV file, nor FLAC, AIFF, CAF, MP3, M4A, Ogg, Opus or WebM; convert it to one of them",
            ),
            fault => unreadable(&fault),
        })?;
        let piece = Piece::new(&*reader, edit).map_err(|fault| unreadable(&fault))?;
        Ok(Self { reader, piece, lost: 0, is_cut_off: false })
    }

    pub fn codec(&self) -> &Codec {
        &self.piece.codec
    }

    /// The frames to come, if that is known before decoding.
    pub fn expected(&self) -> Option<u64> {
        self.piece.expected
    }

    /// Gives empty `samples` the next frames, interleaved, or none at the end.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<(), Error> {
        while samples.is_empty() {
            match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.piece.track => self.decode(packet, samples)?,
                Ok(Some(_)) => {}
                Err(Fault::ResetRequired) => self.follow_chain()?,
                Err(Fault::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(Error::new(error));
                }
                end => {
                    self.is_cut_off = self.ends_early(end.is_err());
                    break;
                }
            }
        }
        Ok(())
    }

    /// `is_abrupt` says that the reader met the file's end where it wanted more.
    fn ends_early(&self, is_abrupt: bool) -> bool {
        let is_short = self.expected().is_some_and(|left| left > SLACK);
        match self.reader.format_info().format {
            // What is written as a stream, as a browser writes WebM, always ends abruptly.
            FORMAT_ID_AIFF | FORMAT_ID_WAVE if self.expected().is_none() => false,
            FORMAT_ID_MKV => is_abrupt && is_short,
            // Some encoders count a last, short packet as whole.
            FORMAT_ID_CAF => is_abrupt || self.expected().is_some_and(|left| left > 2 * SLACK),
            _ => is_abrupt || is_short,
        }
    }

    fn follow_chain(&mut self) -> Result<(), Error> {
        let next = Piece::new(&*self.reader, None).map_err(|fault| unreadable(&fault))?;
        let [before, after] = [&self.piece, &next].map(|piece| piece.codec.sample_rate);
        if before != after {
            return Err(Error::new(format!(
                "its rate changes from {before} to {after} Hz; save it as WAV or FLAC"
            )));
        }
        self.piece = next;
        Ok(())
    }

    fn decode(&mut self, mut packet: Packet, samples: &mut Vec<f32>) -> Result<(), Error> {
        let piece = &mut self.piece;
        // An MP3 that goes on past its stated length had that length guessed, or has another joined to it.
        if piece.padding.is_some_and(|padding| packet.trim_end.get() > padding) {
            packet.trim_end = Duration::ZERO;
        }
        match piece.codec.decode(&packet, samples) {
            Ok(()) => piece.last_frames = samples.len() / piece.codec.channels,
            Err(fault @ Fault::Unsupported(_)) if piece.next_time.is_none() => {
                return Err(unreadable(&fault));
            }
            Err(_) => {
                *samples = vec![0.0; piece.last_frames * piece.codec.channels];
                self.lost += piece.last_frames.max(1) as u64;
            }
        }
        // These readers drop what fails its checksum, and count time in frames.
        let has_checksums = [FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&self.reader.format_info().format);
        let end = packet
            .pts
            .get()
            .saturating_add_unsigned(packet.dur.get().saturating_add(packet.trim_start.get()));
        let gap = piece
            .next_time
            .replace(end)
            .and_then(|due| u64::try_from(packet.pts.get().checked_sub(due)?).ok());
        if let Some(gap) = gap.filter(|gap| has_checksums && (SLACK / 4..LONGEST_GAP).contains(gap)) {
            samples.splice(..0, vec![0.0; gap as usize * piece.codec.channels]);
            self.lost += gap;
        }
        let frames = (samples.len() / piece.codec.channels) as u64;
        let skipped = piece.lead_in.min(frames);
        samples.drain(..skipped as usize * piece.codec.channels);
        piece.lead_in -= skipped;
        piece.expected = piece.expected.map(|left| left.saturating_sub(frames));
        Ok(())
    }
}

impl Piece {
    /// `edit` is where an MP4's edit list starts the track.
    fn new(reader: &dyn FormatReader, edit: Option<u64>) -> Result<Self, Fault> {
        let no_sound = || Fault::Unsupported("no audio track");
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_sound)?;
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(no_sound)?;
        let (codec, format) = (Codec::new(parameters)?, reader.format_info().format);
        let frames_in = |(ticks, unit): (u64, TimeBase)| {
            let seconds = ticks as f64 * f64::from(unit.numer.get()) / f64::from(unit.denom.get());
            (seconds * f64::from(codec.sample_rate)).round() as u64
        };
        let media = reader.media_info();
        let length = match format {
            FORMAT_ID_MKV => media.duration.map(Duration::get).zip(media.time_base).map(frames_in),
            // A codec may run at half the rate that the track counts in.
            FORMAT_ID_ISOMP4 => track.num_frames.zip(track.time_base).map(frames_in),
            _ => track.num_frames,
        };
        let edit = edit.zip(track.time_base).map(frames_in);
        // The other containers have their codecs leave out a lead-in.
        let priming = track.delay.filter(|_| format == FORMAT_ID_CAF).map(u64::from);
        let is_mp3 = parameters.codec == CODEC_ID_MP3;
        // Without an encoder's tag, an MP3's length is a guess from its first frames, as a bare AAC stream's is.
        let is_guess = |frames| {
            format == FORMAT_ID_ADTS
                || is_mp3 && track.delay.is_none()
                || [FORMAT_ID_AIFF, FORMAT_ID_WAVE].contains(&format) && frames >= OPEN_ENDED
        };
        Ok(Self {
            track: track.id,
            expected: length.filter(|&frames| frames > 0 && !is_guess(frames)),
            lead_in: edit.or(codec.lead_in).or(priming).unwrap_or(0),
            padding: is_mp3.then(|| track.padding.unwrap_or(0).into()),
            codec,
            next_time: None,
            last_frames: 0,
        })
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
