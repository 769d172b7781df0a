//! A set list and a morph, in a project whose window is closed.

use serde_json::{Value, json};

use crate::clap::{Cue, Host};
use crate::sound::{RATE, SINE};
use crate::stored::patch_in;

/// Three sines, a fifth and an octave apart, of which the first is playing.
fn project() -> Vec<u8> {
    let sound = |semitones: u8| format!("{SINE}\n[layer]\ntranspose = {semitones}\n");
    let list =
        format!("version = 1\nplace = 1\nsounds = {}", toml::Value::from([0, 7, 12].map(sound).to_vec()));
    let patch = format!(
        "{SINE}\n[player]\nset_list = 'on'\nnext = 67\nvelocity = 'x^2'\n[controllers]\n21 = 'amp.pan'"
    );
    json!({ "params": {}, "fields": { "patch": patch, "set_list": list } }).to_string().into_bytes()
}

/// Plays until the sound that was asked for has come.
fn wait_for_transposition(host: &mut Host, semitones: &str) {
    let start = std::time::Instant::now();
    while host.shown("layer.transpose").trim() != semitones {
        assert!(start.elapsed().as_secs() < 60, "the sound never changes");
        host.play(256, &[]);
    }
}

#[test]
fn a_foot_switch_and_a_program_change_step_under_a_held_note_and_the_project_keeps_the_place() {
    let mut host = Host::new();
    assert!(host.load(&project()));
    host.activate(RATE);
    let held = host.play(RATE, &[(0, Cue::On(69, 1))]).late(440.0);
    host.play(64, &[(0, Cue::Midi([0xb0, 67, 127])), (9, Cue::Midi([0xb0, 67, 0]))]);
    wait_for_transposition(&mut host, "7");
    assert!((host.play(RATE, &[]).late(440.0) / held - 1.0).abs() < 0.01, "the held note goes on");
    host.play(64, &[(0, Cue::Midi([0xc0, 2, 0]))]);
    wait_for_transposition(&mut host, "12");

    let state = host.save();
    let patch = patch_in(&state);
    assert_eq!(patch["player"]["velocity"].as_str(), Some("x^2"));
    assert_eq!(patch["controllers"]["21"].as_str(), Some("amp.pan"));
    let saved: Value = serde_json::from_slice(&state).unwrap();
    assert!(saved["fields"]["set_list"].as_str().unwrap().contains("place = 3"));
    let mut reopened = Host::new();
    assert!(reopened.load(&state) && reopened.save() == state);
    reopened.activate(RATE);
    assert!((reopened.play(RATE, &[(0, Cue::On(69, 1))]).late(880.0) / held - 1.0).abs() < 0.01);
}

#[test]
fn automation_morphs_a_held_note_with_no_allocation() {
    // A curve takes the sine up an octave, and a knob takes it down by 6 dB.
    let sine = SINE.replace("count = 1", "count = 1\nmodel = 'curves'");
    let mut host = Host::playing(&format!("{sine}\n[morph]\namp.level = -4.5\ncurve.ratio = '2+63*x'"));
    let near = host.play(RATE, &[(0, Cue::On(69, 1))]).late(440.0);
    let sweep: Vec<_> =
        (1..=100).map(|step| (100 * step, Cue::Set("morph.amount", step as f64 / 100.0))).collect();
    assert!((host.play(RATE, &sweep).late(880.0) / near - 0.5).abs() < 0.01);
    assert!((host.play(RATE, &[(0, Cue::Set("morph.amount", 0.0))]).late(440.0) / near - 1.0).abs() < 0.01);
}
