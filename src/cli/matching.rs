//! `ouro match`: recordings in, a preset out.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::{say, warn};
use super::{interrupts, table};
use crate::Error;
use crate::files::atomic::AtomicFile;
use crate::files::catalog;
use crate::matching::{self, Outcome, Request, key_name};

/// Of the progress bar.
const STEPS: u64 = 1000;

#[derive(Args)]
pub(super) struct Match {
    /// Single notes, one to a file or one after another: WAV, FLAC, AIFF, MP3 or Ogg
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The preset to write
    #[arg(short, long, value_name = "OUT.toml", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// The notes' key, as in 57 or A3, or each file's or note's in turn, as in E2,A2 [default: by ear]
    #[arg(long, value_name = "KEY", value_delimiter = ',', value_parser = key)]
    key: Vec<u8>,
    /// Start from this preset, with its exciter and parts [default: chosen by ear]
    #[arg(long, value_name = "NAME|FILE")]
    from: Option<PathBuf>,
    /// The same recordings and seed give the same preset
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Draw each note's recording and model side by side, as PNG or SVG
    #[arg(long, value_name = "OUT.png", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

fn key(text: &str) -> Result<u8, &'static str> {
    matching::parse_key(text.trim())
        .ok_or("a key is a number from 0 to 127, or a name such as A3, F#2 or Bb1")
}

impl Match {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let from = self.from.as_deref().map(catalog::find).transpose()?.map(|preset| preset.patch);
        interrupts::catch();
        // A name that cannot be written is refused now, and not after the wait.
        let preset = self.create(&self.output, "a preset", &["toml"])?;
        let plot =
            self.plot.as_deref().map(|path| self.create(path, "the plot", &["png", "svg"])).transpose()?;
        let name = self.output.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let request = Request { files: self.files.clone(), keys: self.key, from, seed: self.seed, name };

        let style = ProgressStyle::with_template("matching {wide_bar} {percent:>3}%, {eta} left");
        let bar = ProgressBar::new(STEPS)
            .with_style(style.expect("a valid template"))
            .with_finish(ProgressFinish::AndClear);
        let outcome = request.run(&|share| {
            bar.set_position((share * STEPS as f32) as u64);
            !interrupts::is_interrupted()
        });
        bar.finish_and_clear();
        if interrupts::is_interrupted() {
            return Err(Error::new("interrupted; no file was written or changed"));
        }
        let outcome = outcome?;

        let picture = self
            .plot
            .as_deref()
            .map(|path| matching::plot(&outcome.notes, &outcome.patch, ends_in(path, "svg")));
        let picture = picture.transpose()?;
        write(preset, outcome.patch.to_toml().as_bytes())?;
        plot.zip(picture).map_or(Ok(()), |(plot, picture)| write(plot, &picture))?;
        report(&outcome, &self.output, out)
    }

    fn create(&self, path: &Path, what: &str, extensions: &[&str]) -> Result<AtomicFile, Error> {
        let refuse = |why: &str| Err(Error::new(format!("will not write {}: {why}", path.display())));
        // Comparing opens both, which would wait for ever on a named pipe.
        let is_path =
            |input: &PathBuf| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
        if path.is_file() && self.files.iter().any(is_path) {
            refuse("it is one of the recordings")
        } else if extensions.iter().any(|extension| ends_in(path, extension))
            || path.exists() && !path.is_file()
        {
            AtomicFile::create(path)
        } else {
            refuse(&format!("the name of {what} must end in .{}", extensions.join(" or .")))
        }
    }
}

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn write(output: AtomicFile, bytes: &[u8]) -> Result<(), Error> {
    output.file().write_all(bytes).map_err(|error| output.failure(&error))?;
    output.finish()
}

fn report(outcome: &Outcome, output: &Path, out: &mut dyn Write) -> Result<(), Error> {
    let rows = outcome.notes.iter().map(|note| {
        [
            note.take.key.to_string(),
            key_name(note.take.key),
            note.take.velocity.to_string(),
            format!("{:.1} dB", note.before),
            format!("{:.1} dB", note.after),
            format!("{:.2} s", note.origin.seconds),
            note.origin.name.clone(),
        ]
    });
    table::columns(out, ["key", "note", "velocity", "before", "after", "at", "file"], rows)?;
    // The table comes first, and a reader that has gone does not hide the warnings.
    let _ = out.flush();
    outcome.warnings.iter().for_each(warn);
    say(format_args!("wrote {}: {}", output.display(), outcome.summary()));
    Ok(())
}
