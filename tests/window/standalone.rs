//! `ouro gui`, heard through its audio device.

use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::desktop::{Area, Desktop};
use crate::support::{assert_near, cents, hertz, jack, level_at, partial, peak, rms};
use crate::{Running, wait_for};

const OURO: &str = env!("CARGO_BIN_EXE_ouro");
const RATE: u32 = 44_100;
const QUARTER_SECOND: usize = RATE as usize / 4;

const ONE_SINE: &str = "version = 1\nname = 'Onesine'\nstring.level = 0\namp.release = 0.05\n\
    [partials]\nlevel = 1\ncount = 1\nmodel = 'curves'\nmode = 'sustained'";

// Places in the window at its usual size.
const PRESET_NAME: Area = [80, 44, 190, 18];
const PAGE: Area = [8, 76, 1140, 24];
const PARTIALS_TRANSPOSE: [usize; 2] = [758, 595];
const MIDDLE_C: &str = "611 712";

/// An ALSA device that takes samples at the pace at which this reads them, so none is ever dropped.
struct Speaker(Arc<Mutex<Vec<f32>>>);

impl Speaker {
    fn plug_into(desktop: &Desktop) -> Self {
        let (pipe, heard) = (desktop.home().join("pipe"), Arc::<Mutex<Vec<f32>>>::default());
        assert!(desktop.command("mkfifo").arg(&pipe).status().unwrap().success());
        let device = "pcm.default { type file; slave.pcm { type null }; file \"pipe\"; format \"raw\" }";
        fs::write(desktop.home().join("alsa.conf"), device).unwrap();
        // Open for writing too, the pipe does not end when the device is tried and closed.
        let (mut pipe, samples) =
            (File::options().read(true).write(true).open(pipe).unwrap(), Arc::downgrade(&heard));
        std::thread::spawn(move || {
            let mut block = [0; 8 * RATE as usize / 100];
            while let (Ok(()), Some(samples)) = (pipe.read_exact(&mut block), samples.upgrade()) {
                let left = block.chunks(8).map(|frame| f32::from_ne_bytes(frame[..4].try_into().unwrap()));
                samples.lock().unwrap().extend(left);
                std::thread::sleep(Duration::from_millis(10));
            }
        });
        Self(heard)
    }

    fn latest(&self, length: usize) -> Option<Vec<f32>> {
        let samples = self.0.lock().unwrap();
        Some(samples[samples.len().checked_sub(length)?..].to_vec())
    }

    /// Holds a key of the drawn keyboard until the sound is steady, and lets it die away.
    fn hear_middle_c(&self, desktop: &Desktop) -> Vec<f32> {
        desktop.input(&format!("mousemove {MIDDLE_C} mousedown 1"));
        let held =
            wait_for("the note", || self.latest(2 * QUARTER_SECOND).filter(|held| peak(&held[..500]) > 1e-4));
        desktop.input("mouseup 1");
        wait_for("silence", || self.latest(QUARTER_SECOND).filter(|tail| peak(tail) < 1e-5));
        held[QUARTER_SECOND..].to_vec()
    }
}

#[test]
fn a_preset_a_formula_and_a_knob_are_heard_and_outlast_a_crash() {
    let _turn = jack::take_turn();
    let desktop = Desktop::start();
    let speaker = Speaker::plug_into(&desktop);
    fs::create_dir(desktop.home().join("presets")).unwrap();
    fs::write(desktop.home().join("presets/reference.toml"), ONE_SINE).unwrap();
    let session = desktop.home().join("data/ouro/standalone.toml");
    fs::create_dir_all(session.parent().unwrap()).unwrap();
    fs::write(&session, "version = 1\nview = '''page = 'curves'\nshows_all = true\nshows_formula = true'''")
        .unwrap();
    let start = || {
        let mut command = desktop.command(OURO);
        command.env("XDG_DATA_HOME", desktop.home().join("data"));
        let ouro =
            Running(command.args(["gui", "--device", "default", "--sample-rate", "44100"]).spawn().unwrap());
        desktop.wait_for_editor();
        ouro
    };
    let mut ouro = start();

    desktop.act("mousemove 175 53 click 1", PAGE);
    desktop.act("type onesine", [190, 112, 100, 16]);
    let has_row = || {
        desktop.pixels([214, 148, 50, 14]).chunks(4).any(|pixel| pixel[..3].iter().any(|&byte| byte > 150))
    };
    wait_for("the list of presets", || has_row().then_some(()));
    desktop.act("key Return", PRESET_NAME);
    desktop.act("key Escape", PAGE);

    desktop.act("mousemove 120 276 click 1", [270, 76, 160, 26]);
    desktop.act("mousemove 600 150 click 1", [590, 130, 20, 5]);
    // The first partial's ratio goes from 1 to 3/2.
    desktop.act("type +1/2", [330, 140, 60, 22]);
    desktop.act("mousemove 432 20 click 1", PAGE);
    // Further than the knob goes: two octaves up.
    desktop.turn(PARTIALS_TRANSPOSE, 150);
    let fifth = 1.5 * hertz(84.0);
    let has_moved = |held: &Vec<f32>| level_at(held, RATE, fifth) > rms(held);
    let hear = || {
        let heard =
            wait_for("the edits to be heard", || Some(speaker.hear_middle_c(&desktop)).filter(has_moved));
        assert_near(cents(partial(&heard, RATE, fifth, hertz(60.0)).hertz, fifth), 0.0, 0.5);
        assert_near(peak(&heard) / rms(&heard), 2f64.sqrt(), 0.02);
    };
    hear();

    wait_for("the session to be kept", || {
        fs::read_to_string(&session).ok().filter(|text| text.contains("transpose = 24"))
    });
    ouro.0.kill().unwrap();
    wait_for("the window to go", || (!desktop.shows_editor()).then_some(()));
    let mut ouro = start();
    hear();

    ouro.signal("INT");
    assert!(wait_for("the end", || ouro.0.try_wait().unwrap()).success());
}

#[test]
fn it_follows_jacks_rate_and_connects_a_midi_input_that_appears() {
    let _turn = jack::take_turn();
    let desktop = Desktop::start();
    fs::write(desktop.home().join("alsa.conf"), "").unwrap();
    let command = |line: &str| {
        let mut words = line.split(' ');
        let mut command =
            desktop.command(words.next().map(|name| if name == "ouro" { OURO } else { name }).unwrap());
        command
            .env("JACK_DEFAULT_SERVER", "ouro-window")
            .args(words)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        command
    };
    let start = |line: &str| Running(command(line).spawn().expect("this test needs JACK and its tools"));
    // A synchronous server waits for late clients, so a busy machine loses no samples.
    let _server = start("jackd -n ouro-window -r -S -t 10000 -d dummy -r 44100 -p 2048");
    assert!(command("jack_wait -w -t 100").status().unwrap().success());
    let _ouro = start("ouro gui --preset init-sine");
    desktop.wait_for_editor();
    let _keys = start("jack_midiseq keys 132300 0 69 88200");

    let note = wait_for("a note from the MIDI input", || {
        command("jack_rec -f heard.wav -d 1 -b 16 -B 262144 ouro_out:out_0")
            .status()
            .unwrap()
            .success()
            .then_some(())?;
        let wav = hound::WavReader::open(desktop.home().join("heard.wav")).ok()?;
        let samples: Vec<_> =
            wav.into_samples::<i16>().flatten().map(|sample| f32::from(sample) / 32_768.0).collect();
        let is_steady = |part: &&[f32]| {
            rms(part) > 1e-3 && part.chunks(441).all(|piece| (peak(piece) / peak(part)) > 0.98)
        };
        samples.chunks_exact(QUARTER_SECOND).find(is_steady).map(<[f32]>::to_vec)
    });
    assert_near(cents(partial(&note, RATE, 440.0, 440.0).hertz, 440.0), 0.0, 0.5);
}

#[test]
fn a_missing_display_or_device_is_named_at_once() {
    let _turn = jack::take_turn();
    let desktop = Desktop::start();
    let refusal = |change: fn(&mut std::process::Command) -> &mut std::process::Command| {
        let output = change(desktop.command(OURO).arg("gui")).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stderr).unwrap()
    };
    fs::write(desktop.home().join("alsa.conf"), "").unwrap();
    assert!(refusal(|command| command.env_remove("DISPLAY")).starts_with("error: there is no display"));
    assert!(refusal(|command| command).starts_with("error: there is no audio output"));
    let _speaker = Speaker::plug_into(&desktop);
    assert!(refusal(|command| command.env("DISPLAY", "nonsense")).contains("error: cannot open the window"));
    assert!(!desktop.shows_editor());
}
