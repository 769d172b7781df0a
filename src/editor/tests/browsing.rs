use std::path::PathBuf;

use egui::vec2;

use super::*;
use crate::editor::view::Page;
use crate::files::catalog::{self, manage};

impl Rig {
    fn save_as(&mut self, name: &str) {
        self.press(Modifiers::COMMAND, Key::S);
        self.type_text(name);
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn mine(&self) -> Vec<String> {
        catalog::user_in(self.folder.path()).0.into_iter().map(|preset| preset.patch.name).collect()
    }

    fn drop(&mut self, files: &[(&str, &str)]) {
        let elsewhere = TempDir::new().unwrap();
        let write = |&(name, text): &(&str, &str)| {
            std::fs::write(elsewhere.path().join(name), text).unwrap();
            elsewhere.path().join(name)
        };
        self.editor().drop_files(files.iter().map(write).collect());
        self.settle();
    }
}

#[test]
fn three_sounds_are_found_heard_and_marked_by_keyboard_alone() {
    let mut rig = Rig::new();
    for (search, key) in [("harp", Key::Enter), ("warm pad", Key::ArrowDown), ("CELLO", Key::Enter)] {
        rig.press(Modifiers::COMMAND, Key::F);
        rig.type_text(search);
        rig.press(Modifiers::NONE, key);
        rig.press(Modifiers::COMMAND, Key::D);
    }
    assert_eq!(
        Vec::from_iter(manage::favourites(rig.folder.path())),
        ["factory-cello", "factory-harp", "factory-warm-pad"]
    );
    rig.wait(2.0);
    rig.clicks(&["Clear the search", "Category: Favourites"]);
    rig.listen(0.1);
    rig.ui.key_press(Key::ArrowDown);
    for keys in [1 << 60, 0] {
        rig.until(|rig| {
            rig.wait(0.02);
            rig.editor().session.live.status.keys == keys
        });
    }
    assert_eq!(rig.name(), "warm-pad");
    rig.press(Modifiers::NONE, Key::Escape);
    assert_eq!(rig.editor().view.page, Page::Sound);
}

#[test]
fn a_click_opens_the_browser_and_the_save_dialog_ready_for_typing() {
    let mut rig = Rig::new();
    rig.click("Preset: Init");
    rig.type_text("harp");
    assert_eq!(rig.listed()[0].name, "harp");
    rig.clicks(&["Save", "Cancel", "Save"]);
    rig.type_text("Wire");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(rig.mine(), ["Wire"]);
}

#[test]
fn a_preset_is_saved_renamed_deleted_and_restored() {
    let mut rig = Rig::new();
    rig.save_as("Струна 琴");
    rig.clicks(&["Favourite", "Preset: Струна 琴", "Rename…"]);
    rig.type_text("Wire");
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(rig.mine() == ["Wire"] && rig.has("Preset: Wire"));
    assert_eq!(Vec::from_iter(manage::favourites(rig.folder.path())), ["user-wire"]);

    rig.click("Delete");
    assert!(rig.mine().is_empty() && rig.has("Preset: Wire, unsaved"));
    rig.clicks(&["Category: Trash", "Restore Wire"]);
    assert!(rig.mine() == ["Wire"] && rig.has("Preset: Wire"));
}

#[test]
fn enter_twice_saves_over_a_preset_and_once_does_not() {
    let mut rig = Rig::new();
    rig.save_as("Wire");
    rig.drag("String buzz", vec2(0.0, -40.0));
    rig.save_as("Wire");
    assert!(rig.has("Preset: Wire, unsaved") && rig.shows("You already have"));
    rig.press(Modifiers::NONE, Key::Enter);
    assert!(rig.has("Preset: Wire") && rig.mine() == ["Wire"]);
}

#[test]
fn two_instances_see_each_others_presets_and_favourites() {
    let (mut first, mut second) = (Rig::new(), Rig::new());
    second.editor().library.folder = Ok(first.folder.path().to_owned());
    first.save_as("One");
    second.save_as("Two");
    [&mut first, &mut second].into_iter().for_each(|rig| rig.click("Favourite"));
    first.clicks(&["Preset: One", "Category: Favourites"]);
    assert_eq!(first.listed().iter().map(|patch| &patch.name).collect::<Vec<_>>(), ["One", "Two"]);
}

#[test]
fn dropped_files_go_where_they_belong() {
    let mut rig = Rig::new();
    rig.drop(&[
        ("a.toml", "version = 1"),
        ("bad.toml", "version ="),
        ("b.TOML", "version = 1\nstring.decay = 2"),
    ]);
    assert!(rig.mine() == ["a", "b"] && rig.name() == "b");
    assert!(rig.warning().contains("2 of 3") && rig.warning().contains("bad.toml"), "{}", rig.warning());
    rig.drop(&[
        ("map.kbm", "0\n0\n127\n60\n69\n432\n0\n"),
        ("24.scl", "Quarters\n1\n50.0\n"),
        ("noise.ouro", "noise/4"),
    ]);
    let Patch { tuning, program, .. } = rig.shared.patch();
    assert!(
        program == "noise/4"
            && tuning.is_some_and(|tuning| tuning.scl.contains("Quarters") && tuning.kbm.is_some())
    );
}

#[test]
fn the_systems_dialog_is_asked_first_and_the_chooser_stands_in() {
    static PLACE: Mutex<Option<PathBuf>> = Mutex::new(None);
    let mut rig = Rig::new();
    *PLACE.lock().unwrap() = Some(rig.folder.path().to_owned());
    rig.editor().importer.dialog =
        Some(|request| Some(vec![PLACE.lock().unwrap().take()?.join(request.new_name.as_ref()?)]));
    rig.clicks(&["Preset: Init", "Export…"]);
    assert_eq!(
        catalog::open(&rig.folder.path().join("init.toml")).map(|preset| preset.patch),
        Ok(rig.shared.patch())
    );
    rig.clicks(&["Export…", "My presets"]);
    assert!(rig.has("Replace"));
    rig.fill("File name", "copy");
    rig.click("Write");
    assert_eq!(
        catalog::open(&rig.folder.path().join("copy.toml")).map(|preset| preset.patch),
        Ok(rig.shared.patch())
    );

    rig.editor().library.opener = |folder| Err(crate::Error::new(folder.display()));
    rig.click("Show in folder");
    assert_eq!(rig.warning(), rig.folder.path().to_str().unwrap());
}

#[test]
fn the_players_settings_stay_while_browsing_until_they_are_unlocked() {
    let mut rig = Rig::new();
    rig.drag("Master level", vec2(0.0, 30.0));
    let level = rig.shared.value(Param::MASTER_LEVEL);
    rig.click("Next preset");
    assert!(level < -6.0 && rig.shared.value(Param::MASTER_LEVEL) == level && !rig.shows("unsaved"));
    rig.page("Keyboard");
    rig.clicks(&["Player unlock", "Previous preset"]);
    assert_eq!((rig.shared.value(Param::MASTER_LEVEL), rig.shared.value(Param::PLAYER_UNLOCK)), (0.0, 1.0));
}

#[test]
fn a_link_is_copied_and_opens_wherever_it_is_pasted() {
    let harp = Patch::preset("harp").unwrap();
    let mut rig = Rig::with(&harp);
    rig.click("Preset: Harp");
    let (place, mut copied) = (rig.place("Copy link").center(), None);
    let ui = &mut rig.ui;
    for pressed in [true, false] {
        ui.input_mut().events.push(egui::Event::PointerButton {
            pos: place,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        });
    }
    for _ in 0..4 {
        ui.step();
        for command in &ui.output().platform_output.commands {
            if let egui::OutputCommand::CopyText(text) = command {
                copied = Some(text.clone());
            }
        }
    }

    // The search field has the focus, and gets none of it.
    let mut rig = Rig::new();
    rig.click("Preset: Init");
    rig.ui.input_mut().events.push(egui::Event::Paste(copied.unwrap()));
    rig.settle();
    assert!(
        rig.shared.patch() == harp && rig.ui.state().browser.matches(&rig.ui.state().library).len() > 100
    );

    rig.editor().importer.clipboard = || crate::files::link::write(&Patch::preset("koto").unwrap(), "").ok();
    rig.click("Paste link");
    assert_eq!(rig.shared.patch().name, "koto");
    rig.editor().importer.clipboard = || Some("a shopping list".to_owned());
    rig.click("Paste link");
    assert_eq!((rig.warning(), &*rig.shared.patch().name), ("This is not a link to a sound", "koto"));
}
