//! `ouro render`: a song to a WAV file.

mod waves;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::waves::{Wave, check_output, is_same_place, stem_name, warn_of_old_stems};
use super::console::{clock, say, warn};
use super::interrupts;
use super::options::{self, Performance, SeededSound};
use crate::files::audio::SideChain;
use crate::files::midi::arrangement::SongPart;
use crate::files::wav::{Encoder, Format};
use crate::{Error, Renderer};

/// At least this many frames are gathered for each write, however small the blocks.
const FRAMES_A_WRITE: usize = 32_768;

#[derive(Args)]
pub(super) struct Render {
    /// The MIDI file [default: a short built-in piece, on the band unless a sound is chosen]
    #[arg(value_name = "IN.mid", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.wav", value_hint = ValueHint::FilePath, required_unless_present = "stems")]
    output: Option<PathBuf>,
    /// Write each channel's part to a WAV file of its own in this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    stems: Option<PathBuf>,
    /// Samples a second
    #[arg(long, default_value_t = 48_000, value_name = "HZ", value_parser = options::sample_rate())]
    sample_rate: u32,
    /// How samples are stored
    #[arg(long, default_value = "s24")]
    format: Format,
    /// The most samples that the engine makes at a time; the output is the same at any size
    #[arg(long, default_value_t = 2048, value_name = "N", value_parser = options::block_size())]
    block_size: u32,
    /// An audio file for the side chain: WAV, FLAC, AIFF, CAF, MP3, M4A, Ogg, Opus or WebM
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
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
    mix: Option<Wave>,
    /// One for each part, or none.
    stems: Vec<Wave>,
    block_size: usize,
    progress: ProgressBar,
}

impl Render {
    pub fn run(self, out: &mut dyn Write) -> Result<(), Error> {
        let (rate, seeded) = (self.sample_rate, &self.seeded);
        let mut loaded = self.performance.read(self.file.as_deref(), seeded, self.stems.is_some())?;
        let inputs: Vec<_> = loaded.inputs.drain(..).chain(self.input.clone()).collect();
        self.output.iter().try_for_each(|output| check_output(output, &inputs))?;
        options::check_side_chain(&loaded.plan, self.input.is_some());
        let (seconds, parts) = (loaded.song.seconds(), std::mem::take(&mut loaded.parts));
        let renderer = self.performance.renderer(loaded, seeded, rate)?.offline(self.block_size as usize);
        self.check_length(renderer.most_samples())?;
        let side_chain = self.input.as_deref().map(|path| SideChain::open(path, rate)).transpose()?;
        let stems = self.stem_paths(&parts, &inputs)?;

        if self.stems.is_some() || self.output.as_ref().is_some_and(|output| output.as_os_str() != "-") {
            interrupts::catch();
        }
        // Stems that shared their dither would add it up.
        let mut create = |(path, index): (&PathBuf, u64)| {
            Wave::create(path, Encoder::new(self.format, rate, seeded.seed.wrapping_add(index)), out)
        };
        let mut job = Job {
            renderer,
            side_chain,
            stems: stems.iter().zip(1..).map(&mut create).collect::<Result<_, _>>()?,
            mix: self.output.as_ref().map(|path| create((path, 0))).transpose()?,
            block_size: self.block_size as usize,
            progress: progress_bar((seconds * f64::from(rate)) as u64),
        };
        let frames = job.run(out)?;
        job.mix.iter_mut().chain(&mut job.stems).try_for_each(|wave| wave.finish(frames))?;
        job.progress.finish_and_clear();
        self.report(&job, frames);
        self.stems.iter().for_each(|folder| warn_of_old_stems(folder, &stems, self.output.as_deref()));
        Ok(())
    }

    /// Makes the folder of the stems, if there is to be one, and names their files.
    fn stem_paths(&self, parts: &[SongPart], inputs: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
        let Some(folder) = &self.stems else { return Ok(Vec::new()) };
        let failure = |error| Error::new(format!("cannot make the folder {}: {error}", folder.display()));
        std::fs::create_dir_all(folder).map_err(failure)?;
        let paths: Vec<_> = parts.iter().map(|part| folder.join(stem_name(part))).collect();
        for path in &paths {
            check_output(path, inputs)?;
            if self.output.as_ref().is_some_and(|output| is_same_place(output, path)) {
                return Err(Error::new(format!(
                    "will not write {}: it is both a stem and the mix",
                    path.display()
                )));
            }
        }
        Ok(paths)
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
        options::report_blow_ups(job.renderer.blow_ups());
        if let Some((path, damage)) =
            self.input.as_ref().zip(job.side_chain.as_ref().and_then(SideChain::damage))
        {
            warn(damage.within(path.display()));
        }
        if job.renderer.was_faded() {
            warn("the sound outlasted the longest default tail and was faded out; --tail gives it longer");
        }
        for Wave { path, encoder, .. } in job.mix.iter().chain(&job.stems) {
            if encoder.overs > 0 {
                let fate = if self.format == Format::F32 { "will clip when played" } else { "clipped" };
                let (overs, decibels) = (encoder.overs, 20.0 * encoder.peak.log10());
                let place =
                    if job.stems.is_empty() { String::new() } else { format!("{}: ", path.display()) };
                warn(format_args!(
                    "{place}{overs} samples {fate}, by up to {decibels:.1} dB; \
                     lower master.level or turn master.limiter on"
                ));
            }
            if io::stderr().is_terminal() {
                say(format_args!("wrote {} ({})", path.display(), self.duration(frames)));
            }
        }
    }
}

impl Job {
    /// Writes every frame, and returns their number.
    fn run(&mut self, out: &mut dyn Write) -> Result<u64, Error> {
        let silence = vec![0.0; FRAMES_A_WRITE.next_multiple_of(self.block_size)];
        let [mut input, mut left, mut right] = [(); 3].map(|()| silence.clone());
        let mut stems = vec![[silence.clone(), silence]; self.stems.len()];
        let mut frames = 0;
        while !self.renderer.is_finished() {
            if let Some(side_chain) = &mut self.side_chain {
                side_chain.read(&mut input).map_err(|error| error.within("cannot read the side chain"))?;
            }
            let input = if self.side_chain.is_some() { &input[..] } else { &[] };
            // On a thread of the pool, the engine works beside the others. From here it would wake them all for each span.
            let length =
                rayon::scope(|_| self.renderer.process_stems(input, &mut left, &mut right, &mut stems));
            self.mix.iter_mut().try_for_each(|mix| mix.write(&left[..length], &right[..length], out))?;
            for (wave, [left, right]) in self.stems.iter_mut().zip(&stems) {
                wave.write(&left[..length], &right[..length], out)?;
            }
            frames += length as u64;
            self.progress.set_position(frames);
            if interrupts::is_interrupted() {
                return Err(Error::new("interrupted; no file was written or changed"));
            }
        }
        Ok(frames)
    }
}

/// It is drawn only on a terminal, and stays full during the tail.
fn progress_bar(frames: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3}%, {eta} left");
    ProgressBar::new(frames)
        .with_style(style.expect("a valid template"))
        .with_finish(ProgressFinish::AndClear)
}
