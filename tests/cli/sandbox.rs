//! A scratch folder to run commands in, apart from the user's presets, devices and sound servers.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use crate::support::Timed;

pub const OURO: &str = env!("CARGO_BIN_EXE_ouro");

pub struct Sandbox {
    folder: TempDir,
    /// Until a test starts one, a server that is not running.
    pub jack_server: &'static str,
}

/// What a command printed.
pub struct Printed {
    pub out: String,
    pub messages: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self { folder: tempfile::tempdir().unwrap(), jack_server: "ouro-absent" };
        sandbox.write("alsa.conf", "");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.folder).unwrap().map(Result::unwrap);
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Writes `song.mid`.
    pub fn song(&self, events: &[Timed], seconds: f64) {
        self.write("song.mid", midi_file(&[track(events, seconds)]));
    }

    /// A program with its arguments, split at spaces.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .env("OURO_PRESETS", self.path("presets"))
            .env("ALSA_CONFIG_PATH", self.path("alsa.conf"))
            .env("JACK_DEFAULT_SERVER", self.jack_server)
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    #[track_caller]
    pub fn ouro(&self, arguments: &str) -> Printed {
        expect(0, self.command(OURO, arguments).output().unwrap())
    }

    /// Expects this exit status, and `message` on standard error.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, message: &str) {
        expect(status, self.command(OURO, arguments).output().unwrap()).assert_says(message);
    }

    /// Renders `song.mid`, and returns the left channel.
    #[track_caller]
    pub fn render(&self, options: &str) -> (Vec<f32>, Printed) {
        let printed = self.ouro(&format!("render song.mid -o out.wav --format f32 {options}"));
        let mut reader = hound::WavReader::open(self.path("out.wav")).unwrap();
        assert_eq!(reader.spec().channels, 2);
        (reader.samples().map(Result::unwrap).step_by(2).collect(), printed)
    }
}

impl Printed {
    #[track_caller]
    pub fn assert_says(&self, message: &str) {
        assert!(self.messages.contains(message), "no `{message}` in: {}", self.messages);
    }
}

#[track_caller]
pub fn expect(status: i32, output: Output) -> Printed {
    let [out, messages] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(status), "{messages}");
    Printed { out, messages }
}

/// A type 1 file with a tick a millisecond at the opening tempo.
pub fn midi_file(tracks: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [b"MThd\0\0\0\x06\0\x01\0", &[tracks.len() as u8][..], &500_u16.to_be_bytes()].concat();
    for track in tracks {
        file.extend([b"MTrk", &(track.len() as u32).to_be_bytes()[..], track].concat());
    }
    file
}

/// Events in order of time, and an end of track.
pub fn track(events: &[Timed], seconds: f64) -> Vec<u8> {
    let (mut bytes, mut now) = (Vec::new(), 0);
    for &(seconds, message) in events.iter().chain([&(seconds, [0xff, 0x2f, 0])]) {
        let delta = (seconds * 1000.0).round() as u32 - now;
        bytes.extend([21, 14, 7].map(|shift| (delta >> shift) as u8 | 0x80));
        bytes.push(delta as u8 & 0x7f);
        bytes.extend(message);
        now += delta;
    }
    bytes
}

/// Long enough for the busiest machine; a passing test never waits it out.
#[cfg(unix)]
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 120, "gave up waiting for {what}");
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

/// A command in the background, which ends with the test.
#[cfg(unix)]
pub struct Background {
    child: std::process::Child,
    log: tempfile::NamedTempFile,
}

#[cfg(unix)]
impl Background {
    pub fn start(mut command: Command) -> Self {
        let log = tempfile::NamedTempFile::new().unwrap();
        let child = command.stdout(Stdio::null()).stderr(log.reopen().unwrap()).spawn();
        Self { child: child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}")), log }
    }

    #[cfg(all(target_os = "linux", feature = "play"))]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn messages(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn signal(&mut self, name: &str) {
        if let Ok(None) = self.child.try_wait() {
            let _ = Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.child.id())).status();
        }
    }

    #[track_caller]
    pub fn expect(&mut self, status: i32) -> Printed {
        wait_until("a command to end", || self.child.try_wait().unwrap().is_some());
        expect(
            status,
            Output { status: self.child.wait().unwrap(), stdout: Vec::new(), stderr: self.messages().into() },
        )
    }
}

#[cfg(unix)]
impl Drop for Background {
    /// Asks first, as a JACK server that is killed leaves its shared memory behind.
    fn drop(&mut self) {
        self.signal("TERM");
        for _ in 0..400 {
            if !matches!(self.child.try_wait(), Ok(None)) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(25));
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
