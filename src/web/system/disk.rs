//! The files of `web/site/files.js`: the browser's storage, what has been dropped, and downloads.

use std::io::{self, Cursor, ErrorKind};
use std::path::{Path, PathBuf};

use super::bridge;

/// What is written here is kept by the browser.
pub(crate) fn data_folder() -> Option<PathBuf> {
    Some("Browser".into())
}

/// What is written here lasts as long as the tab, through reloading.
pub(crate) fn temporary_folder() -> PathBuf {
    "Tab".into()
}

/// What is written here is downloaded.
pub(crate) fn downloads() -> PathBuf {
    "Downloads".into()
}

fn name(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().into_owned()
}

fn fault(why: js_sys::Error) -> io::Error {
    io::Error::other(String::from(why.message()))
}

pub(crate) fn read(path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
    bridge::read_file(&name(path)).ok_or_else(|| io::Error::new(ErrorKind::NotFound, "no such file"))
}

pub(crate) fn read_to_string(path: impl AsRef<Path>) -> io::Result<String> {
    io::read_to_string(open(path.as_ref())?)
}

pub(crate) fn open(path: &Path) -> io::Result<Cursor<Vec<u8>>> {
    read(path).map(Cursor::new)
}

pub(crate) fn write(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    bridge::write_file(&name(path), bytes.as_ref()).map_err(fault)
}

pub(crate) fn rename(from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
    bridge::move_file(&name(from), &name(to)).map_err(fault)
}

pub(crate) fn remove_file(path: impl AsRef<Path>) -> io::Result<()> {
    bridge::remove_file(&name(path));
    Ok(())
}

/// A folder is only the start of its files' paths.
pub(crate) fn create_dir_all(_: impl AsRef<Path>) -> io::Result<()> {
    Ok(())
}

pub(crate) fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let all = bridge::list_files().into_iter().map(PathBuf::from);
    let files: Vec<_> = all.filter(|path| path.parent() == Some(folder)).collect();
    if files.is_empty() { Err(ErrorKind::NotFound.into()) } else { Ok(files) }
}

pub(crate) fn exists(path: &Path) -> bool {
    bridge::list_files().contains(&name(path))
}

pub(crate) use exists as is_file;

pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second
}
