//! The peers that run as programs of their own, and `ouro render` beside them.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wait4::Wait4;

use crate::support::hertz;
use crate::work::{BLOCK, RATE};

const SOUND_FONT: &str = "/usr/share/sounds/sf2/FluidR3_GM.sf2";

#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time.
    pub seconds: f64,
    pub peak_bytes: f64,
}

pub fn run(command: &mut Command) -> Usage {
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let ended = started.and_then(|child| child.wait4());
    let ended =
        ended.unwrap_or_else(|error| panic!("{command:?}: {error}; `cargo xtask bench` installs the peers"));
    assert!(ended.status.success(), "{command:?}: {}", ended.status);
    Usage {
        seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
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
    /// Also builds the STK driver, with every optimisation that this machine allows.
    pub fn new() -> Self {
        let bench = Self(TempDir::new().unwrap());
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/table/stk.cpp");
        let options = ["-O3", "-march=native", "-ffast-math", "-lstk", "-o"];
        run(Command::new("c++").arg(source).args(options).arg(bench.path("stk")));
        bench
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
        let mut command = Command::new(self.path("stk"));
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

    /// A file for General MIDI's nylon guitar. All `keys` sound throughout, each struck every 2 s.
    fn song(&self, keys: RangeInclusive<u8>, seconds: u32) -> PathBuf {
        // A tick is 1/16 s, so each of 32 keys has a tick of its own in which to be struck again.
        let mut track = vec![0, 0xc0, 24];
        track.extend(keys.clone().flat_map(|key| [0, 0x90, key, 90]));
        for tick in 1..16 * seconds {
            let key = keys.start() + (tick % 32) as u8;
            track.extend([1, 0xb0, 7, 100]);
            if keys.contains(&key) {
                track.extend([0, 0x80, key, 0, 0, 0x90, key, 90]);
            }
        }
        track.extend([1, 0xb0, 7, 100]);
        track.extend(keys.flat_map(|key| [0, 0x80, key, 0]).chain([0, 0xff, 0x2f, 0]));
        let length = (track.len() as u32).to_be_bytes();
        self.write("song.mid", [b"MThd\0\0\0\x06\0\0\0\x01\0\x08MTrk".as_slice(), &length, &track].concat())
    }

    /// FluidSynth with no chorus, loading only the samples that it plays.
    fn fluidsynth(&self, keys: RangeInclusive<u8>, seconds: u32) -> Command {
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
        command.arg(SOUND_FONT).arg(self.song(keys, seconds));
        command
    }

    pub fn fluidsynth_render(&self, keys: RangeInclusive<u8>, seconds: u32) -> Usage {
        run(self.fluidsynth(keys, seconds).args(["-R1", "-Os16", "-Twav", "-F"]).arg(self.path("out.wav")))
    }

    pub fn fluidsynth_note(&self, key: u8) -> Vec<f32> {
        let stereo = self.samples(self.fluidsynth(key..=key, 1).args(["-R0", "-Ofloat", "-Traw", "-F"]));
        stereo.into_iter().step_by(2).take(RATE as usize).collect()
    }

    pub fn ouro_render(&self, keys: RangeInclusive<u8>, seconds: u32) -> Usage {
        let options =
            ["--preset", "nylon-guitar", "--format", "s16", "--block-size", &BLOCK.to_string(), "-o"];
        // Freeing an older, longer file would be counted as this render's work.
        std::fs::remove_file(self.path("out.wav")).ok();
        run(ouro().arg("render").arg(self.song(keys, seconds)).args(options).arg(self.path("out.wav")))
    }
}
