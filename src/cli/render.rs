//! `ouro render`: a song to a WAV file.

use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console::{self, clock, say, warn};
use super::interrupts;
use super::options::{self, Performance, SeededSound};
use crate::files::draft::Draft;
use crate::files::wav::{Encoder, Format, SideChain};
use crate::{Error, Renderer};

/// At least this many frames are gathered for each write, however small the blocks.
const FRAMES_A_WRITE: usize = 8192;

/// Names that would pass a WAV off as something else, or that show `-o` to be a slip for an input.
const OTHER_EXTENSIONS: [&str; 16] = [
    "mid", "midi", "kar", "rmi", "smf", "toml", "scl", "kbm", "ouro", "mp3", "flac", "ogg", "opus", "m4a",
    "aif", "aiff",
];

#[derive(Args)]
pub(super) struct Render {
    /// The MIDI file [default: a short built-in piece]
    #[arg(value_name = "IN.mid", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.wav", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Samples a second
    #[arg(long, default_value_t = 48_000, value_name = "HZ", value_parser = options::sample_rate())]
    sample_rate: u32,
    /// How samples are stored
    #[arg(long, default_value = "s24")]
    format: Format,
    /// Samples that the engine makes at a time; the output is the same at any size
    #[arg(long, default_value_t = 1024, value_name = "N", value_parser = options::block_size())]
    block_size: u32,
    /// A WAV file for the side chain
    #[arg(long, value_name = "F.wav", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    #[command(flatten)]
    seeded: SeededSound,
    #[command(flatten)]
    performance: Performance,
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::S16, Self::S24, Self::F32]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::S16 => PossibleValue::new("s16").help("16-bit integers, dithered"),
            Self::S24 => PossibleValue::new("s24").help("24-bit integers"),
            Self::F32 => PossibleValue::new("f32").help("32-bit floats, never clipped"),
        })
    }
}

/// Everything between the song and the bytes.
struct Job {
    renderer: Renderer,
    side_chain: Option<SideChain>,
    encoder: Encoder,
    block_size: usize,
    progress: ProgressBar,
}

impl Render {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let (patch, mut inputs) = self.seeded.sound.patch()?;
        inputs.extend(self.file.iter().chain(&self.input).cloned());
        check_output(&self.output, &inputs)?;
        let song = self.performance.song(self.file.as_deref(), &patch)?;
        let (song_seconds, rate) = (song.seconds(), self.sample_rate);
        let renderer = self.performance.renderer(song, self.seeded.engine(&patch, rate)?, rate);
        self.check_length(renderer.most_samples())?;
        let side_chain = self.input.as_deref().map(|path| SideChain::open(path, rate)).transpose()?;
        options::check_side_chain(&patch, side_chain.is_some());

        let mut job = Job {
            renderer,
            side_chain,
            encoder: Encoder::new(self.format, rate, self.seeded.seed),
            block_size: self.block_size as usize,
            progress: progress_bar((song_seconds * f64::from(rate)) as u64),
        };
        let frames = if self.output == Path::new("-") {
            job.stream(&mut |bytes| out.write_all(bytes).map_err(console::write_failure))?
        } else {
            job.save(&self.output)?
        };
        job.progress.finish_and_clear();
        self.report(&job, frames);
        Ok(())
    }

    fn check_length(&self, frames: u64) -> Result<(), Error> {
        if frames <= self.format.most_frames() {
            return Ok(());
        }
        let [wanted, most] = [frames, self.format.most_frames()].map(|frames| self.duration(frames));
        Err(Error::new(format!(
            "the render could last {wanted}, and a WAV file of this rate and format holds {most}; \
             lower --sample-rate, use --format s16 or split the song"
        )))
    }

    fn duration(&self, frames: u64) -> String {
        clock(frames as f64 / f64::from(self.sample_rate))
    }

    fn report(&self, job: &Job, frames: u64) {
        options::report_blow_ups(job.renderer.engine().blow_ups());
        if let Some(path) = self.input.as_ref().filter(|_| job.side_chain.iter().any(SideChain::is_cut_off)) {
            warn(format_args!("{}: the file is cut off; the rest was taken as silence", path.display()));
        }
        if job.renderer.was_faded() {
            warn("the sound outlasted the longest default tail and was faded out; --tail gives it longer");
        }
        if job.encoder.overs > 0 {
            let fate = if self.format == Format::F32 { "will clip when played" } else { "clipped" };
            let (overs, decibels) = (job.encoder.overs, 20.0 * job.encoder.peak.log10());
            warn(format_args!(
                "{overs} samples {fate}, by up to {decibels:.1} dB; lower master.level or turn master.limiter on"
            ));
        }
        if io::stderr().is_terminal() {
            say(format_args!("wrote {} ({})", self.output.display(), self.duration(frames)));
        }
    }
}

impl Job {
    /// Renders into a file that takes its name only when it is whole.
    fn save(&mut self, path: &Path) -> Result<u64, Error> {
        interrupts::catch();
        let draft = Draft::create(path)?;
        let mut file = draft.file();
        let frames =
            self.stream(&mut |bytes| file.write_all(bytes).map_err(|error| draft.failure(&error)))?;
        // A pipe keeps the open-ended header.
        if file.rewind().is_ok() {
            file.write_all(&self.encoder.header(Some(frames))).map_err(|error| draft.failure(&error))?;
        }
        draft.finish().map(|()| frames)
    }

    /// Writes an open-ended header and every frame, and returns their number.
    fn stream(&mut self, write: &mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<u64, Error> {
        write(&self.encoder.header(None))?;
        let size = self.block_size;
        let [mut input, mut left, mut right] =
            [(); 3].map(|()| vec![0.0; FRAMES_A_WRITE.next_multiple_of(size)]);
        let mut frames = 0;
        while !self.renderer.is_finished() {
            if let Some(side_chain) = &mut self.side_chain {
                side_chain.read(&mut input).map_err(|error| error.within("cannot read the side chain"))?;
            }
            let mut length = 0;
            for ((input, left), right) in
                input.chunks(size).zip(left.chunks_mut(size)).zip(right.chunks_mut(size))
            {
                let input = if self.side_chain.is_some() { input } else { &[] };
                length += self.renderer.process_with_input(input, left, right);
            }
            write(self.encoder.encode(&left[..length], &right[..length]))?;
            frames += length as u64;
            self.progress.set_position(frames);
            if interrupts::is_interrupted() {
                return Err(Error::new("interrupted; no file was written or changed"));
            }
        }
        Ok(frames)
    }
}

fn check_output(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    let refuse = |why: &str| Err(Error::new(format!("will not write {}: {why}", output.display())));
    // Comparing opens both, which would wait for ever on a named pipe.
    let is_output =
        |input: &PathBuf| input.is_file() && same_file::is_same_file(input, output).unwrap_or(false);
    if output == Path::new("-") {
        if io::stdout().is_terminal() { refuse("standard output is a terminal") } else { Ok(()) }
    } else if output.is_file() && inputs.iter().any(is_output) {
        refuse("it is an input of this render")
    } else if output
        .extension()
        .is_some_and(|ours| OTHER_EXTENSIONS.iter().any(|o| ours.eq_ignore_ascii_case(o)))
    {
        refuse("the output is a WAV file; end its name in .wav")
    } else {
        Ok(())
    }
}

/// It is drawn only on a terminal, and stays full during the tail.
fn progress_bar(frames: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3}%, {eta} left");
    ProgressBar::new(frames)
        .with_style(style.expect("a valid template"))
        .with_finish(ProgressFinish::AndClear)
}
