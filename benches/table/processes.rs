//! The peers that run as programs of their own, and `ouro render` beside them.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;
use wait4::Wait4;

use crate::songs;
use crate::support::hertz;
use crate::work::{BLOCK, RATE};

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/table");
const SOUND_FONT: &str = "/usr/share/sounds/sf2/FluidR3_GM.sf2";

#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time.
    pub seconds: f64,
    pub elapsed: f64,
    pub peak_bytes: f64,
}

pub fn run(command: &mut Command) -> Usage {
    let start = Instant::now();
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let ended = started.and_then(|child| child.wait4());
    let ended =
        ended.unwrap_or_else(|error| panic!("{command:?}: {error}; `cargo xtask bench` installs the peers"));
    assert!(ended.status.success(), "{command:?}: {}", ended.status);
    Usage {
        seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        elapsed: start.elapsed().as_secs_f64(),
        peak_bytes: ended.rusage.maxrss as f64,
    }
}

pub fn ouro() -> Command {
    Command::new(env!("CARGO_BIN_EXE_ouro"))
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect()
}

/// A folder for the peers' inputs and outputs.
pub struct Bench(TempDir);

impl Bench {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Builds a peer, once, with every optimisation that this machine allows.
    fn build(&self, name: &str, source: &Path, libraries: &[&str]) -> PathBuf {
        if !self.path(name).exists() {
            let options = ["-O3", "-march=native", "-ffast-math", "-o"];
            run(Command::new("c++").arg(source).args(libraries).args(options).arg(self.path(name)));
        }
        self.path(name)
    }

    /// A program that plays 64 voices of `faust/NAME.dsp` for the seconds that it is given.
    pub fn faust(&self, name: &str) -> PathBuf {
        let (folder, source) = (Path::new(SOURCES).join("faust"), self.path("faust.cpp"));
        let program = folder.join(name).with_extension("dsp");
        run(Command::new("faust")
            .arg("-a")
            .arg(folder.join("driver.cpp"))
            .arg(program)
            .arg("-o")
            .arg(&source));
        self.build(name, &source, &[])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Runs `command`, which writes raw floats to the path that it is given last.
    fn samples(&self, command: &mut Command) -> Vec<f32> {
        run(command.arg(self.path("out.raw")));
        floats(&std::fs::read(self.path("out.raw")).unwrap())
    }

    pub fn stk(&self, model: &str, keys: RangeInclusive<u8>, seconds: u32) -> Command {
        let mut command = Command::new(self.build("stk", &Path::new(SOURCES).join("stk.cpp"), &["-lstk"]));
        command.arg(model).args([keys.start().to_string(), keys.end().to_string(), seconds.to_string()]);
        command
    }

    pub fn stk_note(&self, model: &str, key: u8) -> Vec<f32> {
        floats(&self.stk(model, key..=key, 1).arg("samples").output().unwrap().stdout)
    }

    /// Csound's `pluck` with simple averaging, its cheapest method, in mono. Add `-n` for no output.
    pub fn csound(&self, keys: RangeInclusive<u8>, seconds: u32) -> Command {
        let header = format!("sr = {RATE}\nksmps = {BLOCK}\nnchnls = 1\n0dbfs = 1\n");
        let orchestra = self.write("pluck.orc", header + "instr 1\nout pluck(0.1, p4, p4, 0, 1)\nendin\n");
        let notes: String = keys.map(|key| format!("i1 0 {seconds} {}\n", hertz(key.into()))).collect();
        let mut command = Command::new("csound");
        command.args(["-d", "-m0"]).arg(orchestra).arg(self.write("pluck.sco", notes));
        command
    }

    pub fn csound_note(&self, key: u8) -> Vec<f32> {
        self.samples(self.csound(key..=key, 1).args(["-h", "-f", "-o"]))
    }

    /// FluidSynth with no chorus, loading only the samples that it plays.
    fn fluidsynth(&self, song: &[u8]) -> Command {
        let mut command = Command::new("fluidsynth");
        command.args([
            "-niq",
            "-C0",
            "-z4096",
            "-o",
            "synth.dynamic-sample-loading=1",
            "-r",
            &RATE.to_string(),
        ]);
        command.arg(SOUND_FONT).arg(self.write("song.mid", song));
        command
    }

    pub fn fluidsynth_render(&self, song: &[u8], cores: usize) -> Usage {
        run(self
            .fluidsynth(song)
            .args(["-o", &format!("synth.cpu-cores={cores}")])
            .args(["-R1", "-Os16", "-Twav", "-F"])
            .arg(self.path("out.wav")))
    }

    pub fn fluidsynth_note(&self, key: u8) -> Vec<f32> {
        let stereo = self
            .samples(self.fluidsynth(&songs::guitar(key..=key, 1)).args(["-R0", "-Ofloat", "-Traw", "-F"]));
        stereo.into_iter().step_by(2).take(RATE as usize).collect()
    }

    pub fn ouro_render(&self, song: &[u8], sound: &str) -> Usage {
        self.render_with(song, &[sound, "--block-size", &BLOCK.to_string()])
    }

    /// Renders with `--gm`, in the default blocks, which are long enough to share among the cores.
    pub fn ouro_arrangement(&self, song: &[u8]) -> Usage {
        self.render_with(song, &["--gm"])
    }

    fn render_with(&self, song: &[u8], options: &[&str]) -> Usage {
        let options = [options, &["--format", "s16", "-o"]].concat();
        // Freeing an older, longer file would be counted as this render's work.
        std::fs::remove_file(self.path("out.wav")).ok();
        run(ouro().arg("render").arg(self.write("song.mid", song)).args(options).arg(self.path("out.wav")))
    }
}
