use egui::vec2;

use super::*;
use crate::Engine;
use crate::editor::model::{Mutation, SECTIONS};
use crate::measure::{cents, decibels, hertz, partial, rms};

#[test]
fn mutating_leaves_locked_sections_alone_and_is_one_step_of_undo() {
    let guitar = Patch::preset("electric-guitar").unwrap();
    let mut rig = Rig::with(&guitar);
    rig.page("Explore");
    rig.editor().explorer.mutation.seed = 1;
    rig.clicks(&["Lock String", "Lock Effects", "Mutate"]);
    let moved: Vec<_> = Param::all()
        .filter(|&param| rig.shared.value(param) != guitar.values[param])
        .map(Param::group)
        .collect();
    assert!(
        moved.contains(&"exciter")
            && !["string", "reverb", "delay", "voice", "master"].iter().any(|group| moved.contains(group))
    );
    rig.click("Undo");
    assert_eq!(rig.shared.patch(), guitar);
    rig.editor().explorer.mutation.locks.fill(true);
    rig.click("Mutate");
    assert!(rig.shows("is locked") && rig.shared.patch() == guitar);
}

/// Measured on another key, at another rate and by other means than the mutation uses.
#[test]
fn the_wildest_mutations_are_in_tune_and_near_the_same_loudness() {
    let hear = |patch: &Patch| {
        let (mut engine, mut left, mut right) =
            (Engine::new(patch, RATE, 5).unwrap(), vec![0.0; 48_000], vec![0.0; 48_000]);
        engine.midi(&[0x90, 60, 100]);
        engine.process(&mut left, &mut right);
        let level = left
            .chunks(16_000)
            .zip(right.chunks(16_000))
            .map(|(left, right)| rms(left).hypot(rms(right)))
            .fold(0.0, f64::max);
        let note = hertz(60.0 + f64::from(patch.values[Param::VOICE_TRANSPOSE]));
        (level, partial(&left[2400..], RATE, note, note).hertz)
    };
    for (name, seed) in ["init", "warm-pad", "finger-bass", "tine-piano"].into_iter().cycle().zip(0..12) {
        let patch = Patch::preset(name).unwrap();
        let values =
            Mutation { amount: 1.0, locks: [false; SECTIONS.len()], seed }.apply(&patch, &[]).unwrap();
        assert!(Param::all().filter(|&param| values[param] != patch.values[param]).count() > 10);
        let ((level, pitch), (new_level, new_pitch)) = (hear(&patch), hear(&Patch { values, ..patch }));
        let (louder, sharper) = (decibels(new_level / level), cents(new_pitch, pitch));
        assert!(
            louder.abs() < 6.0 && sharper.abs() < 15.0,
            "{name} {seed}: {louder:.1} dB, {sharper:.1} cents"
        );
    }
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_undo() {
    let mut rig = Rig::new();
    rig.drag("String buzz", vec2(0.0, -40.0));
    let a = rig.shared.patch();
    rig.clicks(&["Sound B", "Next preset"]);
    let b = rig.shared.patch();
    rig.press(Modifiers::COMMAND, Key::B);
    assert!(rig.shared.patch() == a && a != b);
    rig.click("Undo");
    assert!(rig.has("Preset: Init"));
    rig.page("Explore");
    rig.clicks(&["Copy A to B", "Sound B"]);
    assert!(rig.has("Preset: Init"));
    rig.click("Undo");
    assert_eq!(rig.shared.patch(), b);
}

#[test]
fn the_pad_turns_two_macros_in_one_gesture() {
    let mut rig =
        Rig::with(&Patch { macro_names: ["", "", "", "Air"].map(str::to_owned), ..Patch::default() });
    rig.page("Explore");
    rig.clicks(&["Macro up", "Air"]);
    rig.drag("XY pad", vec2(0.0, -400.0));
    assert_eq!(Param::MACROS.map(|param| (100.0 * rig.shared.value(param)).round()), [50.0, 0.0, 0.0, 100.0]);
    assert_eq!(rig.told().iter().filter(|told| matches!(told, Told::Begin(_))).count(), 2);
}
