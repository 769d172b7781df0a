//! Finds a file's header and tracks, whatever wraps them and whatever lengths they claim.

use super::repairs::Repairs;
use super::timeline::Division;
use crate::Error;

/// How far into a file its header may start, behind a RIFF or MacBinary wrapper.
const LONGEST_WRAPPER: usize = 4096;

const END_OF_TRACK: &[u8] = b"\xff\x2f\0";

pub(super) struct Header {
    /// Whether the tracks play one after another, as in type 2.
    pub is_sequence: bool,
    pub division: Division,
}

pub(super) fn split<'a>(file: &'a [u8], repairs: &mut Repairs) -> Result<(Header, Vec<&'a [u8]>), Error> {
    let file = unwrap(file)?;
    let Some((header, rest)) = file.split_first_chunk::<14>() else {
        return Err(Error::new("the MIDI file is cut off in its header"));
    };
    let word = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
    let (format, promised, division) = (word(8), usize::from(word(10)), Division::new(word(12))?);
    // A later standard may lengthen the header.
    let rest =
        body(file).filter(|&(body, after)| body.len() >= 6 && starts_chunk(after)).map_or(rest, |b| b.1);

    let tracks = tracks(rest, repairs)?;
    match tracks.len() {
        0 if promised > 0 => return Err(Error::new("the MIDI file has a header but no track")),
        found if found < promised => repairs.add(None, "tracks that the header promises are missing"),
        found if found > promised => repairs.add(None, "the header counts too few tracks; read them all"),
        2.. if format == 0 => repairs.add(None, "a type 0 file has several tracks; played them together"),
        _ => {}
    }
    if format > 2 {
        repairs.add(None, "the file's type is unknown; read it as type 1");
    }
    Ok((Header { is_sequence: format == 2, division }, tracks))
}

/// The file from its header on, without what a RIFF wrapper keeps after the song.
fn unwrap(file: &[u8]) -> Result<&[u8], Error> {
    let Some(start) = find(&file[..file.len().min(LONGEST_WRAPPER)], b"MThd") else {
        return Err(Error::new(match file {
            [] => "the file is empty",
            [b'P', b'K', 3, 4, ..] => "not a MIDI file but a zip archive; unpack it first",
            _ if file.starts_with(b"SMF2CLIP") => "a MIDI 2.0 clip; export it as a standard MIDI file",
            _ if file.get(8..12) == Some(b"WAVE") => "not a MIDI file but a WAV; audio goes in with --input",
            _ => "not a MIDI file: it has no MThd header",
        }));
    };
    let (wrapper, song) = file.split_at(start);
    let Some(&[b'd', b'a', b't', b'a', ref length @ ..]) = wrapper.last_chunk::<8>() else { return Ok(song) };
    let wrapped = song.split_at_checked(u32::from_le_bytes(*length) as usize);
    Ok(wrapped.filter(|(song, after)| song.len() >= 14 && is_riff_tail(after)).map_or(song, |(song, _)| song))
}

fn is_riff_tail(after: &[u8]) -> bool {
    let after = after.strip_prefix(&[0]).unwrap_or(after);
    after.is_empty() || has_tag(after) && !after.starts_with(b"MTrk")
}

fn tracks<'a>(mut rest: &'a [u8], repairs: &mut Repairs) -> Result<Vec<&'a [u8]>, Error> {
    let mut tracks = Vec::new();
    while !rest.is_empty() {
        let declared = body(rest);
        if let (b"MTrk", Some(open)) = (&rest[..rest.len().min(4)], rest.get(8..)) {
            if tracks.len() == usize::from(u16::MAX) {
                return Err(Error::new(format!("there are more tracks than the limit of {}", u16::MAX)));
            }
            let length = track_length(open, declared);
            if declared.is_none_or(|(body, _)| body.len() != length) {
                repairs.add(Some(tracks.len()), "a track is not as long as it says; read what is there");
            }
            tracks.push(&open[..length]);
            rest = &open[length..];
        } else if let Some((_, after)) = declared.filter(|&(_, after)| has_tag(rest) && starts_chunk(after)) {
            // The standard lets a file hold chunks of other kinds.
            rest = after;
        } else {
            repairs.add(None, "skipped bytes that belong to no track");
            rest = &rest[1..][find(&rest[1..], b"MTrk").unwrap_or(rest.len() - 1)..];
        }
    }
    Ok(tracks)
}

/// The declared length if it leads somewhere sensible; otherwise up to the next track.
fn track_length(open: &[u8], declared: Option<(&[u8], &[u8])>) -> usize {
    let to_next = &open[..find(open, b"MTrk").unwrap_or(open.len())];
    let is_sensible = |&(body, after): &(&[u8], &[u8])| match to_next.get(body.len()..) {
        Some(gap) => {
            let goes_on = !has_tag(after) && gap.ends_with(END_OF_TRACK);
            starts_chunk(after) || body.ends_with(END_OF_TRACK) && !goes_on
        }
        // The length takes in an `MTrk`, which is either the next track or a piece of text.
        None => !to_next.ends_with(END_OF_TRACK) && (starts_chunk(after) || body.ends_with(END_OF_TRACK)),
    };
    declared.filter(is_sensible).map_or(to_next.len(), |(body, _)| body.len())
}

/// A chunk's body and what follows it, if its length fits the file.
fn body(chunk: &[u8]) -> Option<(&[u8], &[u8])> {
    let ([_, _, _, _, length @ ..], rest) = chunk.split_first_chunk::<8>()?;
    rest.split_at_checked(u32::from_be_bytes(*length) as usize)
}

/// Whether a chunk or the file's end is here.
fn starts_chunk(bytes: &[u8]) -> bool {
    bytes.is_empty() || bytes.starts_with(b"MTrk") || has_tag(bytes) && body(bytes).is_some()
}

fn has_tag(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|tag| tag.iter().all(|byte| (b' '..=b'~').contains(byte)))
}

fn find<const N: usize>(bytes: &[u8], wanted: &[u8; N]) -> Option<usize> {
    bytes.array_windows().position(|window| window == wanted)
}
