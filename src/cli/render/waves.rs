//! The files of a render: the mix, and a stem for each part.

use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::cli::{console, outputs};
use crate::files::midi::arrangement::SongPart;
use crate::files::wav::Encoder;
use crate::system::atomic::AtomicFile;

/// A WAV file, which takes its name only when it is whole, or standard output.
pub(super) struct Wave {
    pub path: PathBuf,
    pub encoder: Encoder,
    output: Option<AtomicFile>,
}

impl Wave {
    /// Starts it with an open-ended header.
    pub fn create(path: &Path, encoder: Encoder, out: &mut dyn Write) -> Result<Self, Error> {
        let output = (path != Path::new("-")).then(|| AtomicFile::create(path)).transpose()?;
        put(output.as_ref(), &encoder.header(None), out)?;
        Ok(Self { path: path.to_owned(), encoder, output })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32], out: &mut dyn Write) -> Result<(), Error> {
        put(self.output.as_ref(), self.encoder.encode(left, right), out)
    }

    pub fn finish(&mut self, frames: u64) -> Result<(), Error> {
        let Some(output) = self.output.take() else { return Ok(()) };
        // A pipe keeps the open-ended header.
        if output.file().rewind().is_ok() {
            put(Some(&output), &self.encoder.header(Some(frames)), &mut io::sink())?;
        }
        outputs::finish(output)
    }
}

fn put(output: Option<&AtomicFile>, bytes: &[u8], out: &mut dyn Write) -> Result<(), Error> {
    match output {
        Some(output) => output.file().write_all(bytes).map_err(|error| output.failure(&error)),
        None => out.write_all(bytes).map_err(console::write_failure),
    }
}

/// A stem's file, such as `02-cello.wav`. A preset's name is the user's text, and never a path.
pub(super) fn stem_name(part: &SongPart) -> String {
    let port = if part.port == 0 { String::new() } else { format!("port{}-", u16::from(part.port) + 1) };
    let name = part.presets.first().map_or("", |preset| &preset.0).to_lowercase();
    let words = name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.flat_map(|word| ["-", word]).flat_map(str::chars).take(40).collect();
    format!("{port}{:02}{name}.wav", part.channel + 1)
}

/// Names the files in `folder` that look like stems and were not `written`, since a DAW would import them with the rest.
pub(super) fn warn_of_old_stems(folder: &Path, written: &[PathBuf], mix: Option<&Path>) {
    let is_stem = |name: &str| {
        let name =
            name.strip_prefix("port").and_then(|name| name.split_once('-')).map_or(name, |(_, name)| name);
        matches!(name.as_bytes(), [b'0' | b'1', b'0'..=b'9', b'-' | b'.', ..]) && name.ends_with(".wav")
    };
    let is_new =
        |path: &Path| written.iter().map(PathBuf::as_path).chain(mix).any(|new| is_same_place(new, path));
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().flatten().filter(|entry| !is_new(&entry.path()));
    let mut old: Vec<_> = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(|name| is_stem(name))
        .collect();
    old.sort();
    if !old.is_empty() {
        console::warn(format_args!(
            "{} also holds stems of an earlier render: {}",
            folder.display(),
            old.join(", ")
        ));
    }
}

/// Whether two paths, which need not exist, name one file in a folder that does.
pub(super) fn is_same_place(first: &Path, second: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    };
    place(first).is_some_and(|first| Some(first) == place(second))
}

pub(super) fn check_output(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if output != Path::new("-") {
        return outputs::WAV.check(output, inputs);
    }
    if io::stdout().is_terminal() {
        return Err(Error::new("will not write -: standard output is a terminal"));
    }
    Ok(())
}
