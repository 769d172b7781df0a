//! Writing files whole, which is the only way that a browser stores them.

use std::io::ErrorKind;
use std::path::Path;

use super::disk;
use crate::error::{Error, failure};

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    disk::write(path, bytes).map_err(|why| failure("write", path, &why))
}

pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    check_free(path).and_then(|()| write(path, bytes))
}

/// This needs no room for a copy, so a preset can be deleted from full storage.
pub(crate) fn move_new(from: &Path, to: &Path) -> Result<(), Error> {
    check_free(to).and_then(|()| disk::rename(from, to).map_err(|why| failure("move", from, &why)))
}

fn check_free(path: &Path) -> Result<(), Error> {
    if disk::exists(path) { Err(failure("write", path, &ErrorKind::AlreadyExists.into())) } else { Ok(()) }
}
