use egui::vec2;

use super::*;
use crate::files::catalog;

const QUARTER_TONES: &str = "! 24.scl\nQuarter tones\n1\n50.0\n";

impl Rig {
    pub(super) fn name(&self) -> String {
        self.shared.patch().name
    }

    pub(super) fn listed(&self) -> Vec<Patch> {
        let Editor { browser, library, .. } = self.ui.state();
        browser.matches(library).into_iter().map(|index| library.presets[index].patch.clone()).collect()
    }
}

#[test]
fn presets_are_found_by_category_and_by_search() {
    let mut rig = Rig::new();
    let nylon = Patch::preset("nylon-guitar").unwrap();
    rig.click("Preset: Init");
    assert_eq!(rig.listed().len(), catalog::factory().len());
    rig.click("Category: Guitar");
    assert!(rig.listed().contains(&nylon) && rig.listed().iter().all(|patch| patch.category == "guitar"));

    rig.fill("Search", "GUITAR nylon");
    assert!(rig.listed().contains(&nylon) && rig.listed().len() < 4);
    rig.click("Nylon Guitar");
    assert_eq!((rig.shared.patch(), rig.told()), (nylon, vec![]));
    rig.fill("Search", "no such sound");
    assert_eq!(rig.listed(), []);
}

#[test]
fn next_visits_every_preset_and_comes_round() {
    let mut rig = Rig::new();
    rig.clicks(&["Next preset", "Previous preset"]);
    assert_eq!(rig.name(), "init");
    let mut seen = Vec::new();
    for _ in catalog::factory() {
        rig.ui.get_by_label("Next preset").click_accesskit();
        rig.ui.run_steps(2);
        assert!(!rig.shows("unsaved"), "{}", rig.name());
        seen.push(rig.name());
    }
    assert_eq!(rig.name(), "init");
    seen.sort();
    seen.dedup();
    assert_eq!(seen.len(), catalog::factory().len());
}

#[test]
fn changes_are_marked_and_survive_a_change_of_preset_through_undo() {
    let mut rig = Rig::new();
    rig.drag("String buzz", vec2(0.0, -40.0));
    let edited = rig.shared.patch();
    assert!(rig.has("Preset: Init, unsaved"));
    rig.clicks(&["Next preset", "Undo"]);
    assert_eq!(rig.shared.patch(), edited);
    rig.click("Undo");
    assert!(rig.has("Preset: Init"));
}

#[test]
fn saving_writes_the_sound_and_asks_before_replacing_one() {
    let mut rig = Rig::new();
    let saved = |rig: &Rig, file: &str| {
        catalog::open(&rig.folder.path().join(file)).map(|preset| preset.patch).unwrap()
    };
    rig.click("Save");
    rig.fill("Name", "Wire Fence");
    rig.fill("Name of Macro 1", "Rust");
    rig.click("Save preset");
    let first = rig.shared.patch();
    assert_eq!(saved(&rig, "wire-fence.toml"), first);
    assert!(rig.has("Preset: Wire Fence") && first.macro_names[0] == "Rust");

    rig.drag("String buzz", vec2(0.0, -40.0));
    rig.clicks(&["Save", "Save preset", "Keep both"]);
    assert_eq!(
        (saved(&rig, "wire-fence.toml"), saved(&rig, "wire-fence-2.toml")),
        (first, rig.shared.patch())
    );

    rig.drag("String buzz", vec2(0.0, -40.0));
    rig.clicks(&["Save", "Save preset", "Replace"]);
    assert_eq!(saved(&rig, "wire-fence-2.toml"), rig.shared.patch());
    assert!(rig.has("Preset: Wire Fence 2"));
}

#[test]
fn a_save_that_fails_says_why_and_changes_nothing() {
    let mut rig = Rig::new();
    rig.click("Save");
    rig.fill("Name", "../..");
    rig.click("Save preset");
    assert!(rig.shows("needs a letter or a digit") && rig.has("Save preset"));
    assert_eq!((&*rig.name(), rig.folder.path().read_dir().unwrap().count()), ("init", 0));
}

#[test]
fn a_scala_file_retunes_the_keys_and_can_outlast_the_preset() {
    let mut rig = Rig::new();
    rig.page("General");
    rig.click("Load scale…");
    rig.choose_file("bad.scl", b"Broken\n2\n100.0\noctave\n");
    assert!(rig.warning().contains("bad.scl") && rig.warning().contains("line 4"), "{}", rig.warning());
    assert_eq!(rig.shared.patch().tuning, None);

    rig.clicks(&["Dismiss", "Load scale…"]);
    rig.choose_file("24.scl", QUARTER_TONES.as_bytes());
    rig.until(|rig| {
        rig.midi(&[0x90, 78, 100]);
        (rig.editor().session.live.status.hertz - 440.0).abs() < 0.01
    });
    rig.clicks(&["Keep when changing presets", "Next preset"]);
    assert_eq!(rig.shared.patch().tuning.unwrap().scl, QUARTER_TONES);
    rig.click("Equal temperament");
    assert_eq!(rig.shared.patch().tuning, None);
}

#[test]
fn a_preset_file_opens_whole_or_not_at_all() {
    let mut rig = Rig::new();
    rig.clicks(&["Preset: Init", "Import…"]);
    rig.choose_file("bad.toml", b"version = 1\n[string]\ndecay = 2\nbuzz = 7\n");
    assert!(rig.warning().contains("string.buzz"));
    assert_eq!(rig.shared.patch(), Patch::preset("init").unwrap());
    rig.clicks(&["Dismiss", "Import…"]);
    rig.choose_file("good.toml", b"version = 1\n[string]\ndecay = 2\n");
    assert_eq!((&*rig.name(), rig.shared.value(Param::STRING_DECAY)), ("good", 2.0));
}
