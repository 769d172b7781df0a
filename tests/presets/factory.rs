//! What holds for every factory preset.

use std::collections::HashSet;

use ouro::{Engine, Patch};

use crate::loudness;
use crate::support::{
    Audio, Timed, brightness, control, decibels, factory_names, off, on, peak, perform, play_at, rms,
};

const RATE: u32 = 48_000;
/// For the tests that only compare one sound with another.
const QUICK_RATE: u32 = 24_000;

/// The limiter leaves peaks up to this level alone.
pub const LIMITER_THRESHOLD: f64 = 0.9;

pub const PIANOS: [&str; 3] = ["grand-piano", "upright-piano", "hammered-piano"];

pub struct Preset {
    name: String,
    pub patch: Patch,
    pub file: toml::Table,
}

fn factory() -> Vec<Preset> {
    let preset = |name: String| {
        let patch = Patch::preset(&name).unwrap();
        Preset { name, file: patch.to_toml().parse().unwrap(), patch }
    };
    factory_names().into_iter().map(preset).collect()
}

impl Preset {
    /// The settings of its first layer.
    fn first_layer(&self) -> &toml::Table {
        self.file.get("layers").and_then(|layers| layers[0].as_table()).unwrap_or(&self.file)
    }

    fn is_kit(&self) -> bool {
        self.name.ends_with("-kit")
    }

    fn is_rack(&self) -> bool {
        self.file.contains_key("layers")
    }
}

/// Fails with every preset's faults at once, so that one run shows all that needs tuning.
pub fn check_each(mut check: impl FnMut(&Preset, &mut dyn FnMut(bool, String))) {
    let mut faults = Vec::new();
    for preset in factory() {
        check(&preset, &mut |holds, fault| {
            faults.extend((!holds).then(|| format!("{}: {fault}", preset.name)))
        });
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

pub fn stereo_peak(audio: &Audio) -> f64 {
    peak(&audio.left).max(peak(&audio.right))
}

/// The phrase that loudness is matched on: an arpeggio of A major, then its chord.
fn phrase() -> Vec<Timed> {
    let notes = (0..).zip([45, 52, 57, 61, 64, 69]).flat_map(|(step, key)| {
        let start = 0.25 * f64::from(step);
        [on(start, key, 90), off(start + 1.0, key), on(3.0, key, 90), off(5.0, key)]
    });
    notes.collect()
}

#[test]
fn the_library_covers_every_family() {
    let presets = factory();
    let categories: HashSet<_> =
        presets.iter().filter_map(|preset| preset.file["category"].as_str()).collect();
    let families = "basic bass bell bowed brass drum equation guitar keys lead mallet maths organ pad plucked rack voice wind";
    assert_eq!(categories, families.split(' ').collect());
    assert!(presets.len() >= 48);
}

#[test]
fn each_has_its_name_a_description_and_four_macro_names() {
    check_each(|preset @ Preset { name, file, .. }, require| {
        require(file["name"].as_str() == Some(name), "its name is not its file's".into());
        require(
            file["description"].as_str().is_some_and(|text| text.ends_with('.')),
            "no description".into(),
        );
        let macros =
            preset.first_layer()["macros"].as_array().unwrap().iter().filter_map(|name| name.as_str());
        let macros: HashSet<_> = macros.filter(|name| !name.is_empty()).collect();
        require(macros.len() == 4, format!("its macros are {macros:?}"));
    });
}

#[test]
fn each_is_as_loud_as_the_others_with_no_limiting_or_dc_and_then_falls_silent() {
    let mut heard = HashSet::new();
    check_each(|preset, require| {
        let mut engine = Engine::new(&preset.patch, RATE, 0).unwrap();
        let mut audio = perform(&mut engine, RATE, &phrase(), &[], 5.1, 1024);
        while !engine.is_silent() && audio.left.len() < 35 * RATE as usize {
            let tail = perform(&mut engine, RATE, &[], &[], 0.1, 1024);
            audio.left.extend(tail.left);
            audio.right.extend(tail.right);
        }
        require(engine.is_silent(), "it rings for over 30 s".into());
        let lufs = loudness::integrated(&audio.left, &audio.right);
        // A preset is softer only to leave room for its peaks, or for a pianist's loudest chords.
        let needs_room = stereo_peak(&audio) > 0.8 || PIANOS.contains(&preset.name.as_str());
        // A band leaves room for all its parts, and a kit for its hardest hits.
        let band = if preset.name == "general-midi" { 12.0 } else { 0.0 };
        let needs_room = needs_room || band > 0.0 || preset.is_kit();
        require(
            (if needs_room { -21.0 } else { -19.5 }..=-16.5).contains(&(lufs + band)),
            format!("{lufs:.1} LUFS"),
        );
        require(stereo_peak(&audio) < LIMITER_THRESHOLD, format!("it peaks at {:.2}", stereo_peak(&audio)));
        for channel in [&audio.left, &audio.right] {
            let mean = channel.iter().map(|&sample| f64::from(sample)).sum::<f64>() / channel.len() as f64;
            require(mean.abs() < 5e-4, format!("its mean is {mean:.5}"));
        }
        require(heard.insert(lufs.to_bits()), "another preset sounds the same".into());
    });
}

#[test]
fn each_macro_changes_the_sound_and_keeps_it_playable() {
    // Overlapping notes and their release, for the macros that act on slides and dampers.
    let notes = [on(0.0, 52, 100), on(0.4, 64, 100), off(0.5, 52), off(0.9, 64)];
    check_each(|preset, require| {
        let plain = play_at(QUICK_RATE, &preset.patch, &notes, 1.2);
        // A rack's layers have the macros of the presets that they come from.
        for number in (1..=4).filter(|_| !preset.is_rack()) {
            let mut patch = preset.patch.clone();
            let id = format!("macro{number}");
            let rest = preset.file.get(&id).and_then(|table| table["value"].as_float()).unwrap_or(0.0);
            // One that rests in its middle turns both ways.
            for end in if rest == 0.5 {
                &["0", "1"][..]
            } else if rest < 0.5 {
                &["1"]
            } else {
                &["0"]
            } {
                patch.set(&format!("{id}.value"), end).unwrap();
                let turned = play_at(QUICK_RATE, &patch, &notes, 1.2);
                let difference: Vec<_> = plain.left.iter().zip(&turned.left).map(|(a, b)| a - b).collect();
                let change = decibels(rms(&difference) / rms(&plain.left));
                require(change > -26.0, format!("{id} at {end} changes only {change:.0} dB of it"));
                let gain = decibels(rms(&turned.left) / rms(&plain.left));
                require(
                    (-15.0..8.0).contains(&gain),
                    format!("{id} at {end} moves its level by {gain:.0} dB"),
                );
            }
        }
    });
}

#[test]
fn a_harder_note_is_louder_or_brighter() {
    check_each(|preset, require| {
        let [soft, hard] =
            [30, 120].map(|velocity| play_at(QUICK_RATE, &preset.patch, &[on(0.0, 57, velocity)], 0.4).left);
        let (louder, brighter) = (decibels(rms(&hard) / rms(&soft)), brightness(&hard) / brightness(&soft));
        require(
            louder > 2.0 || louder > -1.0 && brighter > 1.25,
            format!("{louder:.1} dB, {brighter:.2}× as bright"),
        );
    });
}

#[test]
fn each_plays_from_the_lowest_piano_key_to_the_highest() {
    const STEP: f64 = 0.3;
    let keys = || (0..).map(f64::from).zip((21..108).step_by(7).chain([108]));
    let notes =
        keys().flat_map(|(index, key)| [on(index * STEP, key, 127), control(index * STEP + 0.26, 120, 0)]);
    let notes: Vec<_> = notes.collect();
    check_each(|preset, require| {
        let audio = play_at(RATE, &preset.patch, &notes, keys().count() as f64 * STEP);
        require(
            stereo_peak(&audio) < LIMITER_THRESHOLD,
            format!("a note peaks at {:.2}", stereo_peak(&audio)),
        );
        let level = |index: f64| {
            let span = audio.sample(index * STEP)..audio.sample(index * STEP + 0.25);
            rms(&audio.left[span.clone()]).hypot(rms(&audio.right[span]))
        };
        let loudest = keys().map(|(index, _)| level(index)).fold(0.0, f64::max);
        for (index, key) in keys().filter(|_| !preset.is_kit()) {
            let under = decibels(loudest / level(index));
            require(under < 24.0, format!("key {key} is {under:.0} dB under the loudest"));
        }
    });
}
