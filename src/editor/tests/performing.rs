//! The set list, the fretboard and the arpeggiator's steps.

use super::*;
use crate::measure::level_at;

fn three_sounds() -> Rig {
    let mut rig = Rig::at_first_sight(&Patch::default());
    for sound in ["init sine", "rhodes", "marimba"] {
        rig.find(sound);
        rig.click("Add to set list");
    }
    rig
}

fn names(rig: &Rig) -> Vec<String> {
    rig.shared.set_list().sounds.iter().map(|sound| sound.patch.name.clone()).collect()
}

#[test]
fn a_set_list_is_stepped_through_by_a_learnt_pedal_under_a_held_chord() {
    let mut rig = three_sounds();
    rig.page("Set list");
    rig.clicks(&["Set list 1: Init Sine", "Learn the next switch"]);
    rig.until(|rig| rig.shared.is_baked());
    [127, 0].into_iter().for_each(|value| rig.midi(&[0xb0, 67, value]));
    assert_eq!((rig.shared.value(Param::PLAYER_NEXT), rig.shared.set_list().place), (67.0, Some(0)));

    [57, 69].into_iter().for_each(|key| rig.midi(&[0x90, key, 100]));
    let held = level_at(&rig.listen(0.2), RATE, 440.0);
    for name in &names(&rig)[1..] {
        [127, 0].into_iter().for_each(|value| rig.midi(&[0xb0, 67, value]));
        rig.until(|rig| rig.shared.patch().name == *name && rig.shared.is_baked());
        assert_near((level_at(&rig.listen(0.2), RATE, 440.0) / held) as f32, 1.0, 0.01);
    }
    assert!(rig.has("Preset: Marimba") && rig.held() == [57, 69]);
    rig.page("Play");
    rig.click("Back in the set list");
    assert_eq!(rig.shared.patch().name, names(&rig)[1]);
}

#[test]
fn a_set_list_is_rearranged_exported_and_opened_and_undo_loses_nothing() {
    let mut rig = three_sounds();
    rig.page("Set list");
    let before = names(&rig);
    rig.clicks(&["Move 3 up", "Remove 1 from the set list"]);
    assert_eq!(
        (names(&rig), rig.shared.set_list().place),
        (vec![before[2].clone(), before[1].clone()], Some(0))
    );
    rig.drag("Macro 4", egui::vec2(0.0, -50.0));
    rig.clicks(&["Replace", "Export…", "My presets"]);
    rig.click("Write");
    let exported = rig.shared.set_list();
    assert!(exported.sounds[0].patch.values[Param::MACRO4] > 0.2);
    (0..4).for_each(|_| rig.click("Undo"));
    assert_eq!(names(&rig), before);
    let file = rig.folder.path().join("untitled.setlist");
    rig.editor().drop_files(vec![file]);
    rig.settle();
    assert_eq!(rig.shared.set_list().sounds, exported.sounds);
}

#[test]
fn g_c_and_d_are_fingered_and_strummed_from_the_computers_keys() {
    let mut rig = Rig::at_first_sight(&crate::files::catalog::opening());
    rig.page("Guitar");
    rig.click("Fretboard on");
    for (keys, fingering, bass) in [
        ([Key::G, Key::J, Key::L], "G: 3 2 0 0 0 3", 98.0),
        ([Key::A, Key::D, Key::G], "C: x 3 2 0 1 0", 130.8),
        ([Key::S, Key::T, Key::H], "D: x x 0 2 3 2", 146.8),
    ] {
        keys.into_iter().for_each(|key| rig.key(key, true));
        assert!(
            level_at(&rig.listen(0.4), RATE, bass) > 0.005 && rig.has(&format!("Fingering of {fingering}"))
        );
        keys.into_iter().for_each(|key| rig.key(key, false));
    }
    rig.listen(3.0);
    rig.button(rig.place("Stroke: Up").center(), PointerButton::Primary, true);
    rig.ui.step();
    assert!(level_at(&rig.listen(0.3), RATE, 370.0) > 0.005 && rig.draws("up"));
}

#[test]
fn a_clicked_step_becomes_a_rest_that_is_heard_and_can_be_undone() {
    let mut patch = Patch::preset("init-sine").unwrap();
    for (id, value) in [("arp.mode", "up"), ("arp.gate", "0.2"), ("amp.release", "0.005")] {
        patch.set(id, value).unwrap();
    }
    let mut rig = Rig::at_first_sight(&patch);
    rig.page("Arpeggiator");
    rig.clicks(&["Step 2: accent", "Step 2: soft", "Step 2: muted", "Fewer steps"]);
    assert_eq!(rig.shared.patch().steps.to_string(), "X.XXXXXXXXXXXXX");
    rig.until(|rig| rig.shared.is_baked());
    rig.player.play(|engine| engine.midi(&[0x90, 69, 100]));
    let steps: Vec<_> = rig.listen(0.5).chunks(6000).map(|step| peak(step) > 0.01).collect();
    assert_eq!(steps, [true, false, true, true]);
    rig.clicks(&["Rhythms", "Undo"]);
    assert!(rig.has("Step 2: rest"));
}
