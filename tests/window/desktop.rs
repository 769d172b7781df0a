//! An X server with no screen, a pointer and keys to drive it, and its pixels.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::{Running, wait_for};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1200;

/// Left, top, width and height.
pub type Area = [usize; 4];

/// The heart of the logo, which is drawn in every frame.
const LOGO: Area = [25, 18, 4, 4];
/// In the footer. Frames arrive from the top down, so this is among the last things drawn.
const FOOT: Area = [100, 728, 1, 1];

pub struct Desktop {
    _server: Option<Running>,
    display: String,
    home: Home,
}

enum Home {
    Own(TempDir),
    Inherited(std::path::PathBuf),
}

impl Desktop {
    pub fn start() -> Self {
        let home = TempDir::new().unwrap();
        let mut server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-screen", "0"])
            .arg(format!("{WIDTH}x{HEIGHT}x24"))
            .arg("-fbdir")
            .arg(home.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("these tests need Xvfb");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next();
        let server = Running(server);
        let display = format!(":{}", number.expect("Xvfb did not start").unwrap());
        Self { _server: Some(server), display, home: Home::Own(home) }
    }

    /// The desktop whose [`command`](Self::command) started this process.
    pub fn inherited() -> Self {
        let [display, home] = ["DISPLAY", "HOME"].map(|name| std::env::var(name).unwrap());
        Self { _server: None, display, home: Home::Inherited(home.into()) }
    }

    pub fn home(&self) -> &Path {
        match &self.home {
            Home::Own(folder) => folder.path(),
            Home::Inherited(path) => path,
        }
    }

    /// A program that sees this desktop's display, home and sound servers, and no others.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.display).env("HOME", self.home()).current_dir(self.home());
        command
            .env("OURO_PRESETS", self.home().join("presets"))
            .env("ALSA_CONFIG_PATH", self.home().join("alsa.conf"));
        command.env_remove("XDG_DATA_HOME");
        command.env("JACK_DEFAULT_SERVER", "ouro-window-test").env("JACK_NO_START_SERVER", "1");
        command
            .env("JACK_NO_AUDIO_RESERVATION", "1")
            .env("LIBGL_ALWAYS_SOFTWARE", "1")
            .env("LP_NUM_THREADS", "1");
        command
    }

    /// Runs `xdotool`, and returns what it prints.
    pub fn input(&self, script: &str) -> String {
        let output =
            self.command("xdotool").args(script.split(' ')).output().expect("these tests need xdotool");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Rows of blue, green, red and a spare byte.
    pub fn pixels(&self, [left, top, width, height]: Area) -> Vec<u8> {
        let file = File::open(self.home().join("Xvfb_screen0")).unwrap();
        let header = file.metadata().unwrap().len() as usize - 4 * WIDTH * HEIGHT;
        let mut pixels = vec![0; 4 * width * height];
        for (row, line) in (top..).zip(pixels.chunks_mut(4 * width)) {
            file.read_exact_at(line, (header + 4 * (row * WIDTH + left)) as u64).unwrap();
        }
        pixels
    }

    pub fn shows_editor(&self) -> bool {
        self.pixels(LOGO).chunks(4).all(|pixel| pixel[2] > 180 && pixel[0] < 110)
    }

    #[track_caller]
    pub fn wait_for_editor(&self) {
        let is_whole = || self.pixels(FOOT)[0] > 0;
        wait_for("the editor's first frame", || (self.shows_editor() && is_whole()).then_some(()));
    }

    /// Gives input and waits for `area` to show it, so that no step runs ahead of a slow window.
    #[track_caller]
    pub fn act(&self, script: &str, area: Area) {
        let before = self.pixels(area);
        let mut last = before.clone();
        self.input(script);
        wait_for(&format!("`{script}` to show"), || {
            let is_still = std::mem::replace(&mut last, self.pixels(area)) == last;
            (is_still && last != before).then_some(())
        });
    }

    /// Drags the knob at `[x, y]` upwards. Its value must change.
    #[track_caller]
    pub fn turn(&self, [x, y]: [usize; 2], by: usize) {
        let (cap, value) = ([x - 4, y - 4, 8, 8], [x - 24, y + 22, 48, 12]);
        self.act(&format!("mousemove {x} {y}"), cap);
        self.act("mousedown 1", value);
        self.act(&format!("mousemove {x} {}", y - by), value);
        self.act("mouseup 1", cap);
    }
}
