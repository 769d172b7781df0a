//! The examples in the tutorial and the reference do what their pages say.

use ouro::{Engine, Patch};

use crate::support::*;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const REFERENCE: &str = include_str!("../../docs/programs.md");

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| Some(block.strip_prefix(language)?.trim_start()))
}

#[test]
fn each_tutorial_step_has_a_link_that_holds_it() {
    for text in blocks(TUTORIAL, "ouro") {
        let name = text.lines().next().unwrap().trim_start_matches("# ").trim_end_matches(".ouro");
        let link = TUTORIAL.lines().find_map(|line| line.strip_prefix(&format!("[{name}]: "))).expect(name);
        let mut show = std::process::Command::new(env!("CARGO_BIN_EXE_ouro"));
        let preset =
            String::from_utf8(show.args(["presets", "--show", link]).output().unwrap().stdout).unwrap();
        assert_eq!(
            preset.replace(&format!("name = \"{name}.ouro\"\n"), ""),
            Patch::from_program(text).to_toml()
        );
    }
}

#[test]
fn each_tutorial_step_has_its_pitch_and_decay() {
    let mut seen = 0;
    for text in blocks(TUTORIAL, "ouro") {
        let (name, patch) = (text.lines().next().unwrap(), Patch::from_program(text));
        seen += 1;
        if name == "# stuck.ouro" {
            let error = Engine::new(&patch, 48_000, 0).err().unwrap().to_string();
            let shown = blocks(TUTORIAL, "text").next().unwrap();
            assert!(shown.lines().all(|line| error.contains(line)), "{error}");
            continue;
        }
        for key in [45, 69, 81] {
            let pitch = hertz(key.into());
            let wanted = match name {
                "# buzz.ouro" => 480.0,
                "# pluck.ouro" => 48_000.0 / 100.5,
                "# flat.ouro" => 48_000.0 / (48_000.0 / pitch + 0.5),
                _ => pitch,
            };
            let heard = play_at(48_000, &patch, &[on(0.0, key, 100)], 0.6).fundamental(0.05, 0.6, wanted);
            assert!(cents(heard.hertz, wanted).abs() < 0.05, "{name} plays {} Hz on key {key}", heard.hertz);
            match (name, key) {
                ("# instrument.ouro", 45) => assert_near(heard.t60, 2.0, 0.04),
                ("# string.ouro", _) => assert_near(heard.t60, 3.0, 0.06),
                _ => {}
            }
        }
    }
    assert_eq!(seen, 9);
}

#[test]
fn each_example_in_the_reference_sounds() {
    let levels = blocks(REFERENCE, "ouro")
        .map(|text| peak(&play_at(48_000, &Patch::from_program(text), &[on(0.0, 60, 100)], 0.1).left));
    assert_eq!(levels.filter(|level| (0.03..0.3).contains(level)).count(), 8);
}
