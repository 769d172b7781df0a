//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use crate::error::{Error, failure};

/// A file being written beside its destination. Dropped unfinished, it leaves no trace.
pub(crate) struct AtomicFile {
    file: File,
    /// The destination as the user named it.
    shown: PathBuf,
    /// The file being written and the one it becomes; `None` for a device or a pipe.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::open(path).map_err(|error| failure("write", path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let shown = path.to_owned();
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            // Renaming would get round a file's write protection, so ask for the right first.
            let file = File::options().write(true).open(path)?;
            if !existing.is_file() {
                return Ok(Self { file, shown, rename: None });
            }
        }
        // Replace what a link points to, not the link.
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = destination.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".ouro-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(existing) = existing {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(existing.permissions());
        }
        Ok(Self { file, shown, rename: Some((temporary, destination)) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The destination as the user named it.
    pub fn path(&self) -> &Path {
        &self.shown
    }

    /// The error for a failed write.
    pub fn failure(&self, error: &io::Error) -> Error {
        failure("write", &self.shown, error)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<(), Error> {
        let Self { file, shown, rename: Some((mut temporary, destination)) } = self else { return Ok(()) };
        // The old file must not go until the new one is on the disk.
        let synced = if destination.exists() { file.sync_all() } else { Ok(()) };
        drop(file);
        synced.map_err(|error| failure("write", &shown, &error))?;
        let Err(error) = replace(&temporary, &destination) else {
            temporary.disable_cleanup(true);
            return Ok(());
        };
        let failed = failure("replace", &shown, &error);
        Err(match keep_beside(temporary, &destination) {
            Some(kept) => Error::new(format!(
                "{failed}\nanother program may have it open; the new file is {}",
                kept.display()
            )),
            None => failed,
        })
    }
}

/// On Windows this fails while the old file is open, which a virus scanner has it for a moment.
fn replace(new: &Path, old: &Path) -> io::Result<()> {
    let retries = if cfg!(windows) { 10 } else { 0 };
    (0..retries).fold(fs::rename(new, old), |outcome, _| {
        outcome.or_else(|_| {
            std::thread::sleep(Duration::from_millis(50));
            fs::rename(new, old)
        })
    })
}

/// Gives a finished file a name such as `take (2).wav`, so that the work is not lost.
fn keep_beside(mut file: TempPath, wanted: &Path) -> Option<PathBuf> {
    for number in 2..100 {
        let mut name = wanted.file_stem()?.to_owned();
        name.push(format!(" ({number})"));
        name.extend(wanted.extension().into_iter().flat_map(|extension| [".".as_ref(), extension]));
        match file.persist_noclobber(wanted.with_file_name(&name)) {
            Ok(()) => return Some(name.into()),
            Err(refusal) => file = refusal.path,
        }
    }
    None
}

/// Writes a whole file, or leaves what was there.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let output = AtomicFile::create(path)?;
    output.file().write_all(bytes).map_err(|error| output.failure(&error))?;
    output.finish()
}

/// Writes a whole file, unless there is one: even one that another process made a moment ago.
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let output = AtomicFile::create(path)?;
    let AtomicFile { mut file, rename: Some((temporary, destination)), .. } = output else {
        return Err(output.failure(&io::ErrorKind::AlreadyExists.into()));
    };
    // The caller may go on to remove the only other copy.
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    drop(file);
    let placed = written.and_then(|()| temporary.persist_noclobber(destination).map_err(io::Error::from));
    placed.map_err(|error| failure("write", path, &error))
}

/// Moves a file as it is, unless there is one at `to`.
pub(crate) fn move_new(from: &Path, to: &Path) -> Result<(), Error> {
    write_new(to, &fs::read(from).map_err(|why| failure("read", from, &why))?)?;
    fs::remove_file(from).map_err(|why| {
        let _ = fs::remove_file(to);
        failure("move", from, &why)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_write_leaves_only_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.wav");
        write(&path, b"old").unwrap();
        AtomicFile::create(&path).unwrap().file().write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn what_cannot_take_its_place_is_kept_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.wav");
        write(&folder.path().join("take (2).wav"), b"older").unwrap();
        let output = AtomicFile::create(&path).unwrap();
        output.file().write_all(b"new").unwrap();
        fs::create_dir_all(path.join("in the way")).unwrap();
        assert!(output.finish().unwrap_err().to_string().ends_with("the new file is take (3).wav"));
        let read = |name| fs::read(folder.path().join(name)).unwrap();
        assert_eq!(["take (2).wav", "take (3).wav"].map(read), [&b"older"[..], b"new"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_replaced_file_keeps_its_link_and_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("take.wav"), folder.path().join("latest.wav"));
        fs::write(&path, b"old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&path, &link).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
