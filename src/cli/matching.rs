//! `ouro match`: recordings in, a preset out.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::{say, warn};
use super::{interrupts, options, outputs, table};
use crate::Error;
use crate::files::portable::Portable;
use crate::matching::{self, Outcome, Request, key_name};

/// Of the progress bar.
const STEPS: u64 = 1000;

#[derive(Args)]
pub(super) struct Match {
    /// Single notes, one to a file or one after another: WAV, FLAC, AIFF, CAF, MP3, M4A, Ogg, Opus or WebM
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The preset to write
    #[arg(short, long, value_name = "OUT.toml", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// The notes' key, as in 57 or A3, or each file's or note's in turn, as in E2,A2 [default: by ear]
    #[arg(long, value_name = "KEY", value_delimiter = ',', value_parser = key)]
    key: Vec<u8>,
    /// Start from this preset, with its exciter and parts [default: chosen by ear]
    #[arg(long, value_name = "NAME|FILE|LINK")]
    from: Option<PathBuf>,
    /// Take the sounds for hits of one drum, with or without a pitch, and put it on C4 or on --key
    #[arg(long)]
    drum: bool,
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
        let from =
            self.from.as_deref().map(options::find_preset).transpose()?.map(|preset| Portable(preset.patch));
        interrupts::catch();
        // A name that cannot be written is refused now, and not after the wait.
        let preset = outputs::PRESET.create(&self.output, &self.files)?;
        let plot = self.plot.as_deref().map(|path| outputs::PICTURE.create(path, &self.files)).transpose()?;
        let name = self.output.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let request = Request {
            files: self.files.clone(),
            keys: self.key,
            from,
            is_drum: self.drum,
            seed: self.seed,
            name,
        };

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

        let mut files = vec![(preset, outcome.patch.to_toml().into_bytes())];
        if let Some(plot) = plot {
            let picture =
                matching::plot(&outcome.notes, &outcome.patch, outputs::ends_in(plot.path(), &["svg"]))?;
            files.push((plot, picture));
        }
        outputs::write(files)?;
        report(&outcome, &self.output, out)
    }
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
