//! Where an MP4 file's sound starts. AAC begins with 20 to 50 ms that are not to be played, and
//! `symphonia` does not pass on the edit list that says how much.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// Real files have a handful of boxes in each.
const MOST_BOXES: usize = 256;

/// The first edit's start in the first sound track, in that track's units of time.
pub(super) fn start(file: &mut (impl Read + Seek), length: u64) -> Option<u64> {
    let movie = find(file, 0..length, &[b"moov"])?;
    let is_sound = |file: &mut _, track: &Range<u64>| {
        find(file, track.clone(), &[b"mdia", b"hdlr"]).and_then(|handler| read(file, handler.start + 8))
            == Some(*b"soun")
    };
    let track = boxes(file, movie, b"trak").into_iter().find(|track| is_sound(file, track))?;
    let list = find(file, track, &[b"edts", b"elst"])?;
    // After the version, the flags and the count comes the edit's length, and then its start.
    match read(file, list.start)? {
        [0] => i32::from_be_bytes(read(file, list.start + 12)?).try_into().ok(),
        _ => i64::from_be_bytes(read(file, list.start + 16)?).try_into().ok(),
    }
}

fn find(file: &mut (impl Read + Seek), within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, name| boxes(file, within, name).into_iter().next())
}

/// The contents of each box of this name.
fn boxes(file: &mut (impl Read + Seek), mut within: Range<u64>, wanted: &[u8; 4]) -> Vec<Range<u64>> {
    let next = || {
        let at = within.clone().next()?;
        let (header, size) = match u32::from_be_bytes(read(file, at)?) {
            0 => (8, within.end - at),
            1 => (16, u64::from_be_bytes(read(file, at + 8)?)),
            size => (8, size.into()),
        };
        within.start = at.checked_add(size).filter(|&end| size >= header && end <= within.end)?;
        Some((read(file, at + 4)?, at + header..within.start))
    };
    std::iter::from_fn(next)
        .take(MOST_BOXES)
        .filter(|(name, _)| name == wanted)
        .map(|(_, contents)| contents)
        .collect()
}

fn read<const N: usize>(file: &mut (impl Read + Seek), at: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut bytes)).ok().map(|()| bytes)
}
