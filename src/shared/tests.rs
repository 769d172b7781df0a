use std::time::{Duration, Instant};

use super::{Player, Shared};
use crate::engine::{Address, CurveSlot, Param};
use crate::{Engine, Patch};

fn wait_until_baked(shared: &Shared) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !shared.baker.is_baked() {
        assert!(Instant::now() < deadline, "the texts never baked");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn note(engine: &mut Engine) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 2000], vec![0.0; 2000]);
    engine.midi(&[0x90, 60, 100]);
    engine.process(&mut left, &mut right);
    left
}

#[track_caller]
fn assert_plays(player: &mut Player, patch: &Patch, rate: u32) {
    let expected = note(&mut Engine::new(patch, rate, 0).unwrap());
    assert!(expected.iter().any(|&sample| sample != 0.0));
    player.play(Engine::reset);
    assert!(player.play(note) == expected, "another patch is playing");
}

#[test]
fn the_newest_of_many_edits_sounds() {
    let shared = Shared::new(&Patch::from_program("noise"));
    let mut player = shared.start(48_000).unwrap();
    for divisor in 2..=200 {
        shared.edit(|patch| patch.set_program(&format!("noise/{divisor}")));
    }
    assert_eq!(shared.revision(), 199);
    wait_until_baked(&shared);
    assert_plays(&mut player, &Patch::from_program("noise/200"), 48_000);
}

#[test]
fn a_failed_edit_keeps_its_text_and_the_last_good_sound_through_a_restart_and_a_reopening() {
    let good = Patch::from_program("noise/4");
    let shared = Shared::new(&good);
    let mut player = shared.start(48_000).unwrap();
    shared.edit(|patch| patch.set_program("noise/"));
    wait_until_baked(&shared);
    assert_plays(&mut player, &good, 48_000);

    let reopened = Shared::new(&Patch::default());
    reopened.restore(&shared.patch(), &shared.stand_ins().unwrap());
    for shared in [shared, reopened] {
        assert_plays(&mut shared.start(96_000).unwrap(), &good, 96_000);
        assert_eq!(shared.patch().program, "noise/");
        assert_eq!(shared.stand_ins().unwrap().program, "noise/4");
    }
}

#[test]
fn the_last_good_text_is_kept_with_no_engine_running() {
    let shared = Shared::new(&Patch::default());
    let stand_in_after = |formula: &str| {
        shared.edit(|patch| patch.curves[CurveSlot::DECAY.index()] = formula.into());
        wait_until_baked(&shared);
        shared.stand_ins().map(|patch| patch.curves[CurveSlot::DECAY.index()].clone())
    };
    assert_eq!(stand_in_after("1 + x"), None);
    assert_eq!(stand_in_after("1 + x +").as_deref(), Some("1 + x"));
}

#[test]
fn a_new_patchs_values_wait_for_its_texts() {
    let (old, mut new) = (Patch::default(), Patch::from_program("noise/4"));
    let shared = Shared::new(&old);
    let mut player = shared.start(48_000).unwrap();
    let pause = shared.baker.pause();
    shared.baker.replace(&new, &Patch::default());
    assert_eq!(shared.patch(), new);
    assert_plays(&mut player, &old, 48_000);

    shared.set_value(Param::AMP_LEVEL, -6.0);
    new.values[Param::AMP_LEVEL] = -6.0;
    drop(pause);
    shared.baker.bake_soon();
    wait_until_baked(&shared);
    assert_plays(&mut player, &new, 48_000);
}

#[test]
fn a_sound_that_would_bake_for_an_hour_makes_way_for_the_next() {
    let slow_layer = |number: usize| {
        let mut layer = Patch::default();
        CurveSlot::all()
            .for_each(|slot| layer.curves[slot.index()] = format!("pade(exp({number}x), 200, 200)"));
        layer
    };
    let (slow, next) = (
        Patch::default().with_layers((1..=256).map(slow_layer).collect()).unwrap(),
        Patch::from_program("noise/4"),
    );
    let shared = Shared::new(&Patch::default());
    let mut player = shared.start(48_000).unwrap();
    shared.load(&slow);
    std::thread::sleep(Duration::from_millis(300));
    shared.load(&next);
    wait_until_baked(&shared);
    assert_plays(&mut player, &next, 48_000);
}

#[test]
fn a_band_gets_the_values_that_changed_while_it_was_built_and_those_of_a_reload() {
    let mut band = Patch::default().with_layers(vec![Patch::default(); 40]).unwrap();
    let shared = Shared::new(&Patch::default());
    let mut player = shared.start(48_000).unwrap();
    shared.load(&band);
    wait_until_baked(&shared);
    shared.knobs.set(Address::new(39, Param::LAYER_PAN), -1.0);
    band.set("layer40.pan", "-1").unwrap();
    // A new rack's layers are checked over several blocks.
    (0..4).for_each(|_| player.play(|_| {}));
    assert_plays(&mut player, &band, 48_000);

    band.set("layer33.level", "-20").unwrap();
    shared.load(&band);
    wait_until_baked(&shared);
    assert_plays(&mut player, &band, 48_000);
}
