//! `ouro match`, from recordings that the engine did not make to the preset's own sound.

#[path = "../presets/loudness.rs"]
mod loudness;
#[path = "../../src/matching/analysis/tests/sounds.rs"]
mod sounds;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::process::Command;

use ouro::Patch;
use sounds::{Pluck, hertz, hum, mix, noise};
use support::{decibels, level_at, off, on, partial, play_at, rms};
use tempfile::TempDir;

const RATE: u32 = 48_000;

struct Folder(TempDir);

impl Folder {
    fn with(recordings: &[(&str, Vec<f32>)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        recordings.iter().for_each(|(name, samples)| sounds::write(&folder.path().join(name), samples));
        Self(folder)
    }

    /// Standard output and standard error.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ouro"));
        command.arg("match").args(arguments.split(' ')).current_dir(&self.0).env("OURO_PRESETS", "none");
        let done = command.output().unwrap();
        let printed = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(done.status.code(), Some(status), "{}", printed[1]);
        printed
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn preset(&self, name: &str) -> (Patch, toml::Table) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert!(text.len() < 8000);
        (Patch::from_toml(&text).unwrap(), text.parse().unwrap())
    }
}

fn note(patch: &Patch, key: u8) -> Vec<f32> {
    play_at(RATE, patch, &[on(0.0, key, 90)], 1.0).left
}

fn assert_is_like_a_factory_preset(patch: &Patch, file: &toml::Table) {
    let phrase = (0..).zip([45, 52, 57, 61, 64, 69]).flat_map(|(step, key)| {
        [
            on(0.25 * f64::from(step), key, 90),
            off(0.25 * f64::from(step) + 1.0, key),
            on(3.0, key, 90),
            off(5.0, key),
        ]
    });
    let audio = play_at(RATE, patch, &phrase.collect::<Vec<_>>(), 8.0);
    let lufs = loudness::integrated(&audio.left, &audio.right);
    assert!((lufs + 18.0).abs() < 1.5, "{lufs} LUFS");

    let names: std::collections::HashSet<_> =
        file["macros"].as_array().unwrap().iter().filter_map(|name| name.as_str()).collect();
    assert!(names.len() == 4 && !names.contains(""));
    let plain = note(patch, 57);
    for number in 1..=4 {
        let mut turned = patch.clone();
        turned.set(&format!("macro{number}.value"), "1").unwrap();
        let change: Vec<f32> =
            note(&turned, 57).iter().zip(&plain).map(|(turned, plain)| turned - plain).collect();
        assert!((-26.0..10.0).contains(&decibels(rms(&change) / rms(&plain))), "macro {number}");
    }
}

#[test]
fn a_flat_string_with_hum_becomes_a_preset_in_tune_with_its_stiffness_and_decay() {
    let pluck = Pluck { stiffness: 3e-4, t60: 2.5, ..Pluck::of(56.7) };
    let take = mix([(0.0, hum(50.0, 1.8)), (0.0, noise(3e-4, 1.8)), (0.6, pluck.sound(1.2))]);
    let folder = Folder::with(&[("C2.wav", take)]);
    let [table, messages] = folder.run("C2.wav -o lute.toml --plot lute.png", 0);
    let row: Vec<&str> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!((&row[..3], table.lines().count()), (&["57", "A3", "90"][..], 2));
    assert!(row[5].parse::<f32>().unwrap() <= row[3].parse().unwrap(), "{table}");
    assert!(messages.contains("string, 30 cents flat") && !messages.contains("poor"), "{messages}");

    let (patch, file) = folder.preset("lute.toml");
    assert_eq!(file["name"].as_str(), Some("lute"));
    assert_is_like_a_factory_preset(&patch, &file);
    assert!(
        ["beating", "ragged"].iter().all(|knob| file["string"].get(knob).is_none()),
        "{}",
        file["string"]
    );
    let (played, in_tune) = (note(&patch, 57), Pluck { key: 57.0, ..pluck });
    for number in [1, 4, 8] {
        let (wanted, _, t60) = in_tune.partial(number);
        let found = partial(&played, RATE, wanted, 220.0);
        assert!((1200.0 * (found.hertz / wanted).log2()).abs() < 4.0, "partial {number}: {}", found.hertz);
        assert!((found.t60 / t60).log2().abs() < 0.6, "partial {number}: {}", found.t60);
    }
    let plot = png::Decoder::new(std::io::Cursor::new(folder.read("lute.png"))).read_info().unwrap();
    assert!(plot.info().width > 2 * plot.info().height);
}

/// The RMS dB by which the partials of A3 stray from a straight decay, and the mean dB between neighbours.
fn beating_and_raggedness(sound: &[f32]) -> [f64; 2] {
    let level = |k: u8, frame: usize| {
        decibels(level_at(&sound[4800 + 1920 * frame..][..1920], RATE, 220.0 * f64::from(k)))
    };
    let stray = |k| {
        let bends = (0..14).map(|frame| level(k, frame + 4) - 0.5 * (level(k, frame) + level(k, frame + 8)));
        (bends.map(|bend| bend * bend).sum::<f64>() / 14.0).sqrt()
    };
    let mean = |k| (0..22).map(|frame| level(k, frame)).sum::<f64>() / 22.0;
    let bend = |k| (mean(k) - 0.5 * (mean(k - 1) + mean(k + 1))).abs();
    [(2..=15).map(stray).sum::<f64>() / 14.0, (2..=15).map(bend).sum::<f64>() / 14.0]
}

#[test]
fn a_string_that_beats_and_is_ragged_becomes_a_preset_that_is_too() {
    let pairs = (1..=24).map(f64::from).flat_map(|k| {
        let (amplitude, t60) = (0.1 / k * 2_f64.powf((1.7 * k * k).sin()), 6.0 / (0.9 + 0.1 * k));
        [(220.0 * k, amplitude, t60), (220.4 * k, 0.5 * amplitude * (2.3 * k * k).cos(), t60)]
    });
    let take = sounds::modes(pairs, 2.0);
    let folder = Folder::with(&[("lute.wav", take.clone())]);
    folder.run("lute.wav -o lute.toml", 0);
    let played = note(&folder.preset("lute.toml").0, 57);
    for (found, wanted) in beating_and_raggedness(&played).into_iter().zip(beating_and_raggedness(&take)) {
        assert!((0.6..1.7).contains(&(found / wanted)), "{found} dB, not {wanted}");
    }
}

#[test]
fn a_bar_keeps_its_ratios_on_other_keys_and_the_seed_fixes_the_preset() {
    let folder = Folder::with(&[(
        "bar.wav",
        sounds::struck(64.0, &[(1.0, 0.3), (2.756, 0.2), (5.404, 0.1)])[..40_000].to_vec(),
    )]);
    folder.run("bar.wav -o bar.toml --seed 3", 0);
    let first = folder.read("bar.toml");
    folder.run("bar.wav -o bar.toml --seed 3", 0);
    assert_eq!(folder.read("bar.toml"), first);

    let (patch, file) = folder.preset("bar.toml");
    assert_is_like_a_factory_preset(&patch, &file);
    for (key, ratio) in [(52, 1.0), (52, 2.756), (76, 2.756), (76, 5.404)] {
        let wanted = ratio * hertz(key.into());
        let found = partial(&note(&patch, key), RATE, wanted, hertz(key.into()));
        assert!((found.hertz / wanted - 1.0).abs() < 0.005, "{ratio} on key {key}: {}", found.hertz);
    }
}

#[test]
fn a_refusal_names_its_cause_and_changes_no_file() {
    let chord = mix([60, 64, 67].map(|key| (0.0, Pluck::of(key).sound(1.0))));
    let folder = Folder::with(&[
        ("quiet.wav", vec![0.0; 48_000]),
        ("chord.wav", chord),
        ("note.toml", Pluck::of(57).sound(1.0)),
    ]);
    let write = |name: &str, bytes: &[u8]| fs::write(folder.0.path().join(name), bytes).unwrap();
    write("cut.wav", &folder.read("note.toml")[..90_000]);
    write("old.toml", b"precious");
    for (arguments, status, message) in [
        ("quiet.wav -o old.toml", 1, "quiet.wav: it is silent"),
        ("note.toml chord.wav -o old.toml --plot new.png", 1, "chord.wav: it sounds like a chord"),
        ("cut.wav -o old.toml", 1, "cut.wav: the file is damaged or cut off"),
        ("old.toml -o new.toml", 1, "old.toml: not a WAV file"),
        ("absent.wav -o old.toml", 1, "cannot read absent.wav"),
        ("note.toml -o note.toml", 1, "it is an input"),
        ("note.toml -o quiet.wav", 1, "end its name in .toml"),
        ("note.toml -o old.toml --plot chord.wav", 1, "end its name in .png or .svg"),
        ("note.toml -o absent/new.toml", 1, "cannot write absent/new.toml"),
        ("note.toml -o old.toml --from nylon-guitr", 1, "nylon-guitar"),
        ("note.toml -o old.toml --key A3,E4", 1, "2 keys"),
        ("note.toml -o old.toml --key H2", 2, "such as A3"),
    ] {
        let [_, messages] = folder.run(arguments, status);
        assert!(messages.contains(message), "{arguments}: {messages}");
    }
    assert_eq!(
        (folder.read("old.toml"), fs::read_dir(&folder.0).unwrap().count()),
        (b"precious".to_vec(), 5)
    );
}

#[test]
fn a_blown_note_becomes_a_wind_with_its_reed_and_a_sung_one_with_its_vowel() {
    let stopped = |_, hertz: f64| {
        (-hertz / 900.0).exp() * if (hertz / 220.0).round() % 2.0 == 0.0 { 0.06 } else { 1.0 }
    };
    // The formants of an open vowel, which are not quite those of the part's own.
    let formant = |hertz: f64, centre: f64| {
        (1.0 - (hertz / centre).powi(2)).hypot(110.0 * hertz / centre.powi(2)).recip()
    };
    let sung = |_, hertz: f64| {
        0.3 * [680.0, 1090.0, 2600.0, 3500.0].map(|centre| formant(hertz, centre)).iter().product::<f64>()
    };
    let folder = Folder::with(&[
        ("reed.wav", sounds::sustained(2.0, |_| 57.0, stopped)),
        ("voice.wav", sounds::sustained(2.0, |_| 50.0, sung)),
    ]);
    let wind = |name: &str| {
        let [_, remarks] = folder.run(&format!("{name}.wav -o {name}.toml"), 0);
        assert!(remarks.contains("a blown or sung note"), "{remarks}");
        let (patch, file) = folder.preset(&format!("{name}.toml"));
        assert_is_like_a_factory_preset(&patch, &file);
        (patch, file)
    };
    let (reed, file) = wind("reed");
    assert_eq!(file["macros"][2].as_str(), Some("Growl"));
    let [first, second, third] =
        [1.0, 2.0, 3.0].map(|k| decibels(level_at(&note(&reed, 62), RATE, k * hertz(62.0))));
    assert!(0.5 * (first + third) - second > 15.0, "{first}, {second} and {third} dB on another key");

    let (voice, file) = wind("voice");
    assert_eq!(file["macros"][2].as_str(), Some("Vowel"));
    let level = |k: f64| level_at(&note(&voice, 45), RATE, k * 110.0);
    assert!(level(6.0).max(level(7.0)) > 1.5 * level(3.0) && level(10.0) > 3.0 * level(15.0));
}

/// A skin at 120 Hz that starts three semitones sharp and has a T60 of 0.8 s, under a hiss with one of 0.3 s.
fn drum() -> Vec<f32> {
    let (hiss, mut turns) = (noise(0.1, 1.2), 0.0);
    let sample = |(pair, index): (&[f32], u32)| {
        let time = f64::from(index) / f64::from(RATE);
        turns += 120.0 * (0.25 * (-time / 0.09).exp()).exp2() / f64::from(RATE);
        let skin = 0.5 * (std::f64::consts::TAU * turns).sin() * 1e-3_f64.powf(time / 0.8);
        (skin + f64::from(pair[1] - pair[0]) * 1e-3_f64.powf(time / 0.3)) as f32
    };
    hiss.windows(2).zip(0..).map(sample).collect()
}

#[test]
fn a_hit_becomes_a_drum_with_its_falling_pitch_and_its_noise() {
    let folder = Folder::with(&[("hit.wav", drum()), ("hiss.wav", noise(0.1, 1.0))]);
    assert!(folder.run("hit.wav --drum -o drum.toml", 0)[1].contains("a drum"));
    let (played, recorded) = (note(&folder.preset("drum.toml").0, 60), drum());
    let skin = partial(&played[19_200..], RATE, 120.0, 120.0);
    assert!((skin.hertz - 120.0).abs() < 1.5 && (skin.t60 / 0.8 - 1.0).abs() < 0.15, "{} Hz", skin.hertz);
    assert!(level_at(&played[..2400], RATE, 137.0) > level_at(&played[..2400], RATE, 117.0));
    // The hiss, against the whole, early and late.
    let hiss = |sound: &[f32], from: usize| {
        let levels =
            (40..120).map(|step| level_at(&sound[from..from + 2400], RATE, 100.0 * f64::from(step)) as f32);
        decibels(rms(&levels.collect::<Vec<_>>()) / rms(&sound[..9600]))
    };
    for from in [480, 4800] {
        assert!((hiss(&played, from) - hiss(&recorded, from)).abs() < 2.0, "from sample {from}");
    }
    assert!(folder.run("hit.wav --from snare-drum -o drum.toml", 0)[1].contains("a drum"));
    assert!(folder.run("hiss.wav --drum -o no.toml", 1)[1].contains("it has no hit"));
    assert!(folder.run("hit.wav --drum --key 36,38 -o no.toml", 1)[1].contains("on one key"));
}
