//! Reading files, and looking after folders.

pub(crate) use std::env::temp_dir as temporary_folder;
use std::fs::{self, File};
pub(crate) use std::fs::{create_dir_all, read, read_to_string, remove_file, rename, write};
use std::io;
use std::path::{Path, PathBuf};

/// Where a user's programs keep their data.
pub(crate) use dirs::data_dir as data_folder;

pub(crate) fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

/// Whether anything has this name, even a link that leads nowhere.
pub(crate) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub(crate) fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    same_file::is_same_file(first, second).unwrap_or(false)
}
