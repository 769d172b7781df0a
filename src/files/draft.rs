//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::failure;
use crate::Error;

/// A file being written beside its destination. Dropped unfinished, it leaves no trace.
pub(crate) struct Draft {
    file: File,
    /// The destination as the user named it.
    shown: PathBuf,
    /// The file being written and the one it becomes; `None` for a device or a pipe.
    rename: Option<(TempPath, PathBuf)>,
}

impl Draft {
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

    /// The error for a failed write.
    pub fn failure(&self, error: &io::Error) -> Error {
        failure("write", &self.shown, error)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<(), Error> {
        let Self { file, shown, rename: Some((temporary, destination)) } = self else { return Ok(()) };
        // The old file must not go until the new one is on the disk.
        let synced = if destination.exists() { file.sync_all() } else { Ok(()) };
        drop(file);
        synced
            .and_then(|()| temporary.persist(destination).map_err(io::Error::from))
            .map_err(|error| failure("write", &shown, &error))
    }
}

/// Writes a whole file, or leaves what was there.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let draft = Draft::create(path)?;
    draft.file().write_all(bytes).map_err(|error| draft.failure(&error))?;
    draft.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_draft_leaves_only_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take.wav");
        write(&path, b"old").unwrap();
        Draft::create(&path).unwrap().file().write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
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
