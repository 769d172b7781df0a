//! The one rule for every file that a command is told to write, and the list of those it has written.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::Error;
use crate::files::audio;
use crate::system::atomic::AtomicFile;

/// Those of the files that Ouro reads or writes, besides audio.
const EXTENSIONS: [&str; 12] =
    ["mid", "midi", "kar", "rmi", "smf", "toml", "scl", "kbm", "ouro", "vstpreset", "png", "svg"];

/// The most files that a message names.
const MOST_NAMED: usize = 20;

static WRITTEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// What a command writes.
pub(super) struct Kind {
    name: &'static str,
    extensions: &'static [&'static str],
    /// How Ouro starts such a file.
    starts: &'static [&'static [u8]],
}

pub(super) const WAV: Kind = Kind { name: "a WAV file", extensions: &["wav"], starts: &[b"RIFF"] };
pub(super) const PRESET: Kind = Kind { name: "a preset", extensions: &["toml"], starts: &[b"version = "] };
pub(super) const SVG: Kind = Kind { name: "an SVG picture", extensions: &["svg"], starts: &[b"<svg"] };
pub(super) const PICTURE: Kind =
    Kind { name: "a picture", extensions: &["png", "svg"], starts: &[b"\x89PNG", b"<svg"] };

impl Kind {
    /// Refuses one of the `inputs`, a name that would pass the output off as another kind of file, and
    /// a file that neither its name nor its contents show to be of this kind.
    pub fn check(&self, output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
        let refuse = |why: &str| Err(Error::new(format!("will not write {}: {why}", output.display())));
        let advice = format!("end its name in .{}", self.extensions.join(" or ."));
        // Comparing opens both, which would wait for ever on a named pipe.
        let is_output =
            |input: &PathBuf| input.is_file() && same_file::is_same_file(input, output).unwrap_or(false);
        if output.is_file() && inputs.iter().any(is_output) {
            refuse("it is an input of this command")
        } else if ends_in(output, self.extensions) {
            Ok(())
        } else if ends_in(output, &EXTENSIONS) || ends_in(output, audio::EXTENSIONS) {
            refuse(&format!("the output is {}; {advice}", self.name))
        } else if output.is_file() && !self.may_be_in(output) {
            refuse(&format!("it exists, and is not {}; remove it, or {advice}", self.name))
        } else {
            Ok(())
        }
    }

    /// An empty file, as a script makes for an output, holds nothing to lose.
    fn may_be_in(&self, path: &Path) -> bool {
        let mut start = Vec::new();
        let is_read = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok();
        is_read && (start.is_empty() || self.starts.iter().any(|known| start.starts_with(known)))
    }

    /// Starts a file that has passed the [`check`](Self::check).
    pub fn create(&self, output: &Path, inputs: &[PathBuf]) -> Result<AtomicFile, Error> {
        self.check(output, inputs).and_then(|()| AtomicFile::create(output))
    }
}

pub(super) fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// Writes all the files before any takes its place, so that a full disk replaces none.
pub(super) fn write(files: Vec<(AtomicFile, Vec<u8>)>) -> Result<(), Error> {
    for (output, bytes) in &files {
        output.file().write_all(bytes).map_err(|error| output.failure(&error))?;
    }
    files.into_iter().try_for_each(|(output, _)| finish(output))
}

/// Puts a file in its place.
pub(super) fn finish(output: AtomicFile) -> Result<(), Error> {
    let path = output.path().to_owned();
    output.finish().map(|()| note_written(path))
}

pub(super) fn note_written(path: PathBuf) {
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).push(path);
}

/// For a command that has failed: which files it had already written, if any.
pub(super) fn account() -> Option<String> {
    let written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
    let names: Vec<_> = written.iter().take(MOST_NAMED).map(|path| path.display().to_string()).collect();
    let rest = match written.len() - names.len() {
        0 => String::new(),
        more => format!(" and {more} more, up to {}", written.last()?.display()),
    };
    (!names.is_empty()).then(|| format!("already written or replaced: {}{rest}", names.join(", ")))
}
