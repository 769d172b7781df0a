//! MIDI, Scala, preset and audio files.

pub(crate) mod audio;
pub(crate) mod catalog;
pub(crate) mod link;
pub(crate) mod midi;
pub(crate) mod portable;
mod preset;
pub(crate) mod scala;
pub(crate) mod set_list;
pub(crate) mod text;
pub(crate) mod wav;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, failure};
use crate::system::disk;

/// A whole file, unless it has more than `limit` bytes. An endless one, such as a device, is refused too.
fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    disk::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| failure("read", path, &error))?;
    check_size(bytes.len(), limit).map_err(|error| error.within(path.display()))?;
    Ok(bytes)
}

fn check_size(bytes: usize, limit: usize) -> Result<(), Error> {
    if bytes <= limit {
        return Ok(());
    }
    let (count, unit) = if limit >= 1 << 20 { (limit >> 20, "MiB") } else { (limit >> 10, "KiB") };
    Err(Error::new(format!("larger than the limit of {count} {unit}")))
}
