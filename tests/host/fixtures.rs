//! What each version stored must open whole and sound the same, in every release. Never edit
//! `tests/fixtures`: a new version gets a folder of its own.

use ouro::Patch;
use serde_json::Value;

use crate::clap::{Cue, Host, number};
use crate::parameters::declared;
use crate::sound::{EVERYTHING, RATE, Sound, assert_decibels};
use crate::state::patch_in;

const STATE: &[u8] = include_bytes!("../fixtures/v1/state.json");
const LEVELS: &str = include_str!("../fixtures/v1/levels.csv");
const RACK: &str = include_str!("../fixtures/v2/rack.toml");
const RACK_STATE: &[u8] = include_bytes!("../fixtures/v2/state.json");

/// Fails unless all of `stored` is in `reopened`.
fn assert_within(stored: &toml::Table, reopened: &toml::Table) {
    for (key, value) in stored.iter().filter(|(key, _)| *key != "version") {
        match (value, reopened.get(key)) {
            (toml::Value::Table(stored), Some(toml::Value::Table(reopened))) => {
                assert_within(stored, reopened)
            }
            (toml::Value::Array(stored), Some(toml::Value::Array(reopened))) if key == "layers" => {
                assert_eq!(stored.len(), reopened.len());
                for (stored, reopened) in stored.iter().zip(reopened) {
                    assert_within(stored.as_table().unwrap(), reopened.as_table().unwrap());
                }
            }
            (value, reopened) => assert_eq!(Some(value), reopened, "{key}"),
        }
    }
}

fn reopened() -> Host {
    let mut host = Host::new();
    assert!(host.load(STATE));
    host.activate(RATE);
    host
}

#[test]
fn the_preset_opens_whole() {
    let saved_again = Patch::from_toml(EVERYTHING).unwrap().to_toml();
    assert_within(&EVERYTHING.parse().unwrap(), &saved_again.parse().unwrap());
}

#[test]
fn the_state_opens_whole() {
    let saved_again = reopened().save();
    assert_within(&EVERYTHING.parse().unwrap(), &patch_in(&saved_again));
    let editor = |state| serde_json::from_slice::<Value>(state).unwrap()["fields"]["editor"].clone();
    assert_eq!(editor(&saved_again), editor(STATE));
}

#[test]
fn every_parameter_of_version_1_keeps_its_number_and_its_scale() {
    let mut host = reopened();
    let numbers: Vec<_> = declared(&mut host).iter().map(|param| param.number).collect();
    let [then, now] = [STATE, &host.save()].map(|state| serde_json::from_slice::<Value>(state).unwrap());
    let stored = then["params"].as_object().unwrap();
    assert!(stored.len() > 100);
    for (id, value) in stored {
        assert!(numbers.contains(&number(id)), "{id} is gone");
        match value["f32"].as_f64().zip(now["params"][id]["f32"].as_f64()) {
            Some((then, now)) => assert!((then - now).abs() < 1e-5, "{id} moved from {then} to {now}"),
            None => assert_eq!(*value, now["params"][id], "{id}"),
        }
    }
}

/// The level of each kind of partial, early and late, in dB.
fn levels(sound: &Sound, fundamental: f64) -> Vec<f64> {
    // The string's first two, the program's, and the curves model's first two.
    let ratios = [1.0, 2.0, 1.5, 2.7, 3.7];
    let level = |span, ratio: &f64| 20.0 * sound.amplitude(span, ratio * fundamental, RATE).log10();
    let early = ratios.iter().map(|ratio| level(RATE / 20..RATE * 3 / 10, ratio));
    // By then the last two are lost in the reverb.
    let late = ratios[..3].iter().map(|ratio| level(RATE / 2..RATE * 3 / 4, ratio));
    early.chain(late).collect()
}

#[test]
fn both_sound_as_they_did() {
    // Keys, their pitches by the tuning and the matrix, velocities and the learnt controller.
    let notes = [(55, 125.0, 40, 90), (60, 250.0, 100, 90), (68, 750.0, 127, 70)];
    let mut measured = String::new();
    for (key, tuned, velocity, controller) in notes {
        let fundamental = tuned * (25.0f64 / 1200.0).exp2();
        let cues = [[0xb0, 20, controller], [0x90, key, velocity]].map(|bytes| (0, Cue::Midi(bytes)));
        let sound = reopened().play(RATE * 3 / 4, &cues);
        sound.assert_same(&Host::playing(EVERYTHING).play(RATE * 3 / 4, &cues));
        sound.assert_partial(fundamental, RATE);
        sound.assert_partial(1.5 * fundamental, RATE);
        let row: Vec<_> = levels(&sound, fundamental).iter().map(|level| format!("{level:.1}")).collect();
        measured += &(row.join(",") + "\n");
    }
    let numbers = |table: &str| -> Vec<f64> {
        table.trim().split([',', '\n']).map(|cell| cell.trim().parse().unwrap()).collect()
    };
    let (now, then) = (numbers(&measured), numbers(LEVELS));
    let is_close =
        now.len() == then.len() && now.iter().zip(&then).all(|(now, then)| (now - then).abs() <= 1.5);
    assert!(is_close, "the levels were\n{LEVELS}and are now\n{measured}");
}

/// Ardour, for one, stores automation by a parameter's place in the list.
#[test]
fn every_released_parameter_keeps_its_place() {
    let in_clap: Vec<_> = declared(&mut Host::new()).iter().map(|param| param.number).collect();
    let in_vst3: Vec<_> =
        crate::vst3_host::Host::playing(STATE).parameters().iter().map(|param| param.0).collect();
    for order in [include_str!("../fixtures/v1/order.txt"), include_str!("../fixtures/v2/order.txt")] {
        let then: Vec<_> = order.split_whitespace().map(number).collect();
        assert!(then.len() > 100 && in_clap.starts_with(&then) && in_vst3.starts_with(&then));
    }
}

#[test]
fn the_rack_and_its_state_open_whole_and_play_their_layers() {
    let mut host = Host::new();
    assert!(host.load(RACK_STATE));
    host.activate(RATE);
    assert_within(&RACK.parse().unwrap(), &patch_in(&host.save()));
    assert!(patch_in(&host.save()) == Patch::from_toml(RACK).unwrap().to_toml().parse().unwrap());

    let notes = [[0x90, 57, 100], [0x90, 69, 100], [0xc1, 6, 0], [0x91, 93, 100], [0x99, 36, 100]];
    let sound = host.play(RATE / 2, &notes.map(|bytes| (0, Cue::Midi(bytes))));
    // The bass is at −6 dB, and the chosen program at −3 dB with half of its power to the right.
    for (hertz, decibels) in [(110.0, -6.0), (1760.0, -6.01), (3520.0, -12.0)] {
        assert_decibels(sound.late(hertz) / sound.late(440.0), decibels);
    }
    assert!(sound.late(220.0) + sound.late(880.0) < 1e-3 * sound.late(440.0));
}
