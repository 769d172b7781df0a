//! Saving and loading, with good states and bad.

use serde_json::{Value, json};

use crate::clap::{Cue, Host};
use crate::sound::{EVERYTHING, PHRASE_LENGTH, RATE, SINE, phrase, rendered};
pub use crate::stored::{holding, patch_in};

fn with_program(text: &str) -> String {
    format!("version = 1\n[program]\ntext = '''{text}'''")
}

#[test]
fn a_saved_state_reopens_with_the_same_samples_and_saves_the_same_again() {
    let mut first = Host::playing(EVERYTHING);
    first.play(256, &[(9, Cue::Set("string.brightness", 0.123_456_7)), (9, Cue::Set("exciter.type", 1.0))]);
    let state = first.save();
    let mut second = Host::new();
    assert!(second.load(&state));
    assert_eq!(second.save(), state);
    assert_eq!(second.shown("exciter.type"), "noise");
    second.activate(RATE);
    first.reset();
    second.play(PHRASE_LENGTH, &phrase()).assert_same(&first.play(PHRASE_LENGTH, &phrase()));
}

#[test]
fn a_bounce_straight_after_loading_has_the_curves_tuning_and_program() {
    let expected = rendered(Some(EVERYTHING));
    // A suspended plugin may be given any number of states before its next block.
    for earlier_loads in [0, 40] {
        let mut host = Host::playing(SINE);
        for load in 0..earlier_loads {
            assert!(host.load(&holding(&with_program(&format!("noise/{}", load + 2)))));
        }
        assert!(host.load(&holding(EVERYTHING)));
        host.play(PHRASE_LENGTH, &phrase()).assert_same(&expected);
    }
}

#[test]
fn a_state_loaded_while_another_sounds_leaves_no_trace_of_it_after_a_reset() {
    let expected = rendered(Some(EVERYTHING));
    for earlier in ["nylon-guitar", "sitar", "cello", "church-bell", "program-ring", "fuzz-lead"] {
        let mut host = Host::playing(&ouro::Patch::preset(earlier).unwrap().to_toml());
        host.play(RATE / 4, &phrase());
        assert!(host.load(&holding(EVERYTHING)));
        host.reset();
        // Only rounding may differ.
        let sound = host.play(RATE / 4, &phrase());
        let is_close = sound.left.iter().zip(&expected.left).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(is_close, "{earlier} left a trace");
    }
}

#[test]
fn what_a_learnt_controller_turned_is_saved() {
    let mut host = Host::playing(EVERYTHING);
    host.play(256, &[(0, Cue::Midi([0xb0, 20, 127]))]);
    assert_eq!(patch_in(&host.save())["master"]["level"].as_integer(), Some(24));
}

#[test]
fn a_bad_state_is_refused_and_changes_nothing() {
    let mut host = Host::playing(EVERYTHING);
    let before = host.save();
    // Each changes something good before it comes to the fault.
    let start = "version = 1\nname = 'Bad'\nexciter.hardness = 0.1\n";
    let faults = [
        "string.decay = nan",
        "string.decay = 1e9",
        "master.level = inf",
        "filter.mode = 99",
        "filter.mode = 'comb'",
        "mod1.target = -1",
        "tuning.scl = 'no scale'",
        "controllers.300 = 'amp.level'",
        "[string",
    ];
    let mut states: Vec<_> = faults.iter().map(|fault| holding(&format!("{start}{fault}"))).collect();
    states.push(holding(&SINE.replace("version = 1", "version = 3")));
    states.push(br#"{"params": {"string.decay": {"f32": 0.5}}, "fields": {}}"#.to_vec());
    let whole = holding(SINE);
    states.extend((0..whole.len()).step_by(7).map(|length| whole[..length].to_vec()));
    for state in states {
        assert!(!host.load(&state), "took {}", String::from_utf8_lossy(&state));
        assert_eq!(host.save(), before);
    }
    for stream in [&[][..], &[9, 0, 0], &[0xff; 32], &[&900u64.to_le_bytes(), &whole[..40]].concat()] {
        assert!(!host.load_stream(stream));
    }
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(Some(EVERYTHING)));
    assert!(host.load(&whole));
}

#[test]
fn the_wrappers_copy_of_the_values_cannot_get_round_the_checks() {
    let mut host = Host::playing(EVERYTHING);
    let before = host.save();
    let mut state: Value = serde_json::from_slice(&before).unwrap();
    state["params"]["exciter.type"] = json!({ "i32": 9999 });
    state["params"]["master.level"] = json!({ "f32": 1e30 });
    assert!(host.load(state.to_string().as_bytes()));
    assert_eq!(host.save(), before);
}

#[test]
fn a_hostile_formula_is_kept_but_the_rest_plays_without_it() {
    let nested = format!("{}x{}", "(".repeat(1500), ")".repeat(1500));
    let plain = rendered(Some("version = 1"));
    for formula in
        ["y where y = y", "1/(x - x)", "9^9^9^9", "sin(", "delay(1e12, noise)", &format!("{nested}+")]
    {
        // None of the earlier patch's curves or program may stay.
        let mut host = Host::playing(EVERYTHING);
        let preset = format!("version = 1\ncurve.velocity = '{formula}'\nprogram.text = '{formula} +'");
        assert!(host.load(&holding(&preset)));
        assert_eq!(patch_in(&host.save())["curve"]["velocity"].as_str(), Some(formula));
        let sound = host.play(PHRASE_LENGTH, &phrase());
        assert!(sound == plain, "{formula:.20} changed the sound");
    }
}

#[test]
fn wild_curves_and_programs_stay_under_full_scale() {
    let curves = ["velocity", "decay", "amp", "ratio", "level", "ring", "shaper"];
    let wild: String = curves.iter().map(|curve| format!("curve.{curve} = '10^9*(x - 0.3)'\n")).collect();
    let presets = [
        format!("version = 1\npartials.level = 1\nshaper.shape = 'curve'\nmaster.level = 24\n{wild}"),
        with_program("y where y = 1 : 2*y") + "\n[master]\nlimiter = 'off'",
        with_program("10^6*noise") + "\n[master]\nlimiter = 'off'",
    ];
    for preset in presets {
        let peak = Host::playing(&preset).play(PHRASE_LENGTH, &phrase()).peak();
        assert!(peak <= 1.0, "a peak of {peak} from {preset}");
    }
}

#[test]
fn a_project_saved_with_a_half_typed_program_reopens_with_the_last_good_one() {
    let (good, broken) = (with_program("0.1*noise"), with_program("0.1*noise +"));
    let state = json!({ "params": {}, "fields": { "patch": broken, "last_good": good } });
    let mut first = Host::playing(SINE);
    assert!(first.load(state.to_string().as_bytes()));
    let mut second = Host::new();
    assert!(second.load(&first.save()));
    for rate in [96_000, RATE] {
        second.activate(rate);
    }
    assert_eq!(patch_in(&second.save())["program"]["text"].as_str(), Some("0.1*noise +"));
    second.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(Some(&good)));
}
