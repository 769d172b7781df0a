//! Editing a program while it plays.

use crate::engine::{Engine, Param, Patch, Report, compile};
use crate::lang::signal::{Cost, Stage};
use crate::measure::{bends, level_at, peak};

const RATE: u32 = 48_000;

fn run(engine: &mut Engine, samples: usize) -> Vec<f32> {
    let mut left = vec![0.0; samples];
    engine.process(&mut left, &mut vec![0.0; samples]);
    left
}

fn assert_plays(engine: &mut Engine, hertz: f64) {
    let samples = run(engine, 4800);
    assert!((level_at(&samples, RATE, hertz) - 0.2).abs() < 2e-3 && peak(&samples) < 0.201);
}

#[test]
fn a_held_note_cross_fades_into_a_new_program() {
    let (mut engine, mut loader, _) = Engine::linked(&Patch::from_program("sine(freq)"), RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    let mut samples = run(&mut engine, 1001);
    // The new program starts at its peak, so a switch with no cross-fade would click.
    loader.load(&Patch::from_program("cos(2*h*age)"));
    samples.extend(run(&mut engine, 2000));
    assert!(peak(&bends(&samples)) < 1e-3);
    assert_plays(&mut engine, 440.0);
}

#[test]
fn a_faulty_text_leaves_the_last_good_program_playing() {
    let (mut engine, mut loader, _) = Engine::linked(&Patch::from_program("sine(freq)"), RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    for text in ["sine(2*fr", "y where y = y", "delay(1e12, noise)"] {
        loader.load(&Patch::from_program(text));
        assert_eq!(loader.problems().len(), 1);
        assert_plays(&mut engine, 220.0);
    }
    loader.load(&Patch::from_program("sine(3*freq)"));
    assert!(loader.problems().is_empty());
    run(&mut engine, 2000);
    assert_plays(&mut engine, 660.0);
}

#[test]
fn a_burst_of_edits_is_smooth_and_ends_on_the_last() {
    let (mut engine, mut loader, _) = Engine::linked(&Patch::from_program("sine(200)"), RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    let mut samples = Vec::new();
    for hertz in 201..=240 {
        loader.load(&Patch::from_program(&format!("sine({hertz})")));
        samples.extend(run(&mut engine, 100));
    }
    samples.extend(run(&mut engine, 20_000));
    assert!(peak(&bends(&samples)) < 1e-3);
    assert_plays(&mut engine, 240.0);
}

#[test]
fn a_program_comes_and_goes_under_a_held_note() {
    let (mut engine, mut loader, _) = Engine::linked(&Patch::from_program("sine(freq)"), RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    let mut samples = run(&mut engine, 1001);
    loader.load(&Patch::from_program(""));
    samples.extend(run(&mut engine, 12_000));
    assert_eq!(peak(&samples[4000..]), 0.0);
    loader.load(&Patch::from_program("cos(h*age)"));
    samples.extend(run(&mut engine, 2000));
    assert!(peak(&bends(&samples)) < 1e-3);
    assert_plays(&mut engine, 220.0);
}

#[test]
fn only_the_voice_that_blows_up_is_silenced_and_reported() {
    let patch = Patch::from_program("sine(freq) + y where y = step(key - 60) : 2*y");
    let (mut engine, _, mut monitor) = Engine::linked(&patch, RATE, 0).unwrap();
    monitor.watch(true);
    engine.midi(&[0x90, 57, 100]);
    engine.midi(&[0x90, 72, 100]);
    assert!(peak(&run(&mut engine, 48_000)) <= 1.0);
    let reports: Vec<_> = monitor.reports().collect();
    assert!(matches!(reports[..], [Report::BlewUp(note)] if note.key == 72), "{reports:?}");
    assert_eq!((engine.voices(), engine.blow_ups()), (1, 1));
    assert_plays(&mut engine, 220.0);
}

fn factory_programs() -> Vec<Patch> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/presets")).unwrap();
    let texts = folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap());
    let patches = texts.map(|text| Patch::from_toml(&text).unwrap());
    let programs: Vec<_> = patches.filter(|patch| patch.name.starts_with("program-")).collect();
    assert!(programs.len() >= 10);
    programs
}

#[test]
fn factory_programs_are_cheap_and_fit_at_the_highest_rate() {
    for patch in factory_programs() {
        for stage in Stage::ALL.into_iter().filter(|&stage| !patch.program_text(stage).is_empty()) {
            let program = compile(patch.program_text(stage), stage, 768_000.0);
            let cost = program.unwrap_or_else(|error| panic!("{}: {error}", patch.name)).cost();
            assert!(cost.operations <= Cost::limit(stage).operations / 4, "{}: {cost:?}", patch.name);
        }
    }
}

#[test]
fn no_key_bend_or_corner_of_the_macros_blows_up_a_factory_program() {
    for mut patch in factory_programs() {
        patch.values[Param::VOICE_BEND] = 24.0;
        for corner in 0..16 {
            for (bit, param) in Param::MACROS.into_iter().enumerate() {
                patch.values[param] = f32::from(corner >> bit & 1);
            }
            let mut engine = Engine::new(&patch, if corner % 3 == 0 { 44_100 } else { 8000 }, 0).unwrap();
            (0..15).for_each(|index| engine.midi(&[0x90, (corner % 8 + 9 * index).min(127), 127]));
            for bend in [64, 127, 0] {
                engine.midi(&[0xe0, 0, bend]);
                run(&mut engine, 2000);
            }
            assert_eq!(engine.blow_ups(), 0, "{} at corner {corner}", patch.name);
        }
    }
}
