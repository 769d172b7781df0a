//! The commands that print tables.

use crate::sandbox::Sandbox;
use crate::support::{assert_near, hertz, off, on, on_channel};

fn records(text: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect()
}

#[test]
fn notes_are_listed_by_start_with_channels_from_one() {
    let sandbox = Sandbox::new();
    let last = |event| on_channel(15, event);
    sandbox.song(&[on(0.0, 60, 90), last(on(0.25, 64, 1)), last(off(0.5, 64)), on(1.001, 60, 0)], 2.0);
    let wanted = "start,end,channel,key,velocity\n0.000000,1.001000,1,60,90\n0.250000,0.500000,16,64,1\n";
    assert_eq!(sandbox.ouro("notes song.mid").out, wanted);
}

#[test]
fn a_tuning_has_a_row_for_every_key() {
    let sandbox = Sandbox::new();
    sandbox.write("every-other.kbm", "2\n0\n127\n60\n60\n261.6255653005986\n2\n0\nx\n");
    let out = sandbox.ouro("tuning --kbm every-other.kbm").out;
    assert!(out.starts_with("key,hz\n0,8.17"));
    let rows = records(&out);
    assert_eq!(rows.len(), 128);
    for (key, pair) in (0..).step_by(2).zip(rows.chunks(2)) {
        assert_near(pair[0][1].parse::<f64>().unwrap() / hertz(f64::from(key)), 1.0, 1e-13);
        assert_eq!(&pair[1][1], "");
    }
    sandbox.refuses("tuning", 2, "--scl");
}

#[test]
fn user_presets_are_listed_as_text_and_found_by_the_listed_name() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "presets/=My Harp.toml",
        "version = 1\ncategory = '@a'\ndescription = \"=1+1, \\\"b\\\"\\u001b[2J\"",
    );
    sandbox.write("presets/broken.toml", "version = 9");
    let printed = sandbox.ouro("presets --csv");
    printed.assert_says("broken.toml: line 1: this preset is version 9");
    assert!(printed.out.starts_with("name,category,source,description\n"));
    let rows = records(&printed.out);
    assert!(rows.iter().any(|row| &row[0] == "init" && &row[2] == "factory"));
    assert_eq!(rows[rows.len() - 1], vec!["'=My Harp", "'@a", "user", "'=1+1, \"b\" [2J"]);
    assert!(!sandbox.ouro("presets").out.contains('\x1b'));
    assert!(sandbox.ouro("presets --show '=my-harp").out.contains("category = \"@a\""));
}

#[test]
fn a_user_preset_is_not_hidden_by_a_factory_one() {
    let sandbox = Sandbox::new();
    sandbox.write("presets/init.toml", "version = 1\ndescription = 'mine'");
    assert!(sandbox.ouro("presets --show init").out.contains("mine"));
}

#[test]
fn every_listed_default_can_be_set_and_changes_nothing() {
    let out = Sandbox::new().ouro("params --csv").out;
    assert!(out.starts_with("id,name,type,min,max,default,unit,choices,description\n"));
    let (rows, mut patch) = (records(&out), ouro::Patch::default());
    rows.iter().for_each(|row| patch.set(&row[0], &row[5]).unwrap());
    assert_eq!(patch, ouro::Patch::default());
    assert!(["string.decay", "mod16.curve"].iter().all(|id| rows.iter().any(|row| &row[0] == *id)));
}

#[test]
fn the_parameter_reference_is_current() {
    let is_current = Sandbox::new()
        .ouro("params --markdown")
        .out
        .lines()
        .eq(include_str!("../../docs/parameters.md").lines());
    assert!(is_current, "run: cargo run -- params --markdown > docs/parameters.md");
}

#[test]
fn the_manual_names_every_option_of_the_sound_commands() {
    let manual = include_str!("../../docs/cli.md");
    for command in ["render", "play", "notes", "tuning", "presets", "params"] {
        let help = Sandbox::new().ouro(&format!("{command} -h")).out;
        let options = help.split(|letter: char| letter != '-' && !letter.is_alphanumeric());
        for option in options.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(Sandbox::new().ouro(&format!("completions {shell}")).out.contains("sample-rate"), "{shell}");
    }
}

#[cfg(not(feature = "play"))]
#[test]
fn play_says_how_to_get_it() {
    Sandbox::new().refuses("play --demo", 1, "--features play");
}
