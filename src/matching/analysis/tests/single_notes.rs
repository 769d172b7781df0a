//! What is measured of one clean note.

use std::f64::consts::TAU;

use super::sounds::{self, Pluck, hertz, struck, sustained};
use super::{assert_near, heard, keys, listen};
use crate::matching::analysis::{Kind, key_name, parse_key};

#[test]
fn a_string_gives_back_its_pitch_stiffness_pluck_point_levels_and_decays() {
    for (key, stiffness, position, t60) in [
        (28, 3e-4, 0.12, 12.0),
        (45, 0.0, 0.5, 5.0),
        (52, 1e-4, 0.23, 20.0),
        (64, 8e-4, 0.31, 1.5),
        (76, 2e-3, 0.09, 2.0),
    ] {
        let pluck = Pluck { stiffness, position, t60, ..Pluck::of(key) };
        let found = heard(pluck.sound(3.0));
        assert_eq!((keys(&found), found.analysis.kind), (vec![key], Kind::String));
        let take = &found.analysis.takes[0];
        assert_near(found.sharp, 0.0, 1.0);
        assert_near(take.stiffness, stiffness, 0.03 * stiffness + 1e-6);
        assert_near(take.position.unwrap(), position, 0.005);
        assert!(take.vibrato.is_none() && take.attack < 0.02 && take.noise_db < -10.0);
        for number in [1, 3, 5, 7] {
            let (hertz, amplitude, t60) = pluck.partial(number);
            let partial = take.partials.iter().find(|partial| partial.number == number).unwrap();
            assert_near(partial.hertz, hertz, 0.001 * hertz);
            assert_near(partial.level_db, 20.0 * amplitude.abs().log10(), 0.7);
            assert_near(partial.t60, t60, 0.04 * t60);
        }
    }
}

#[test]
fn a_string_is_heard_at_a_fundamental_that_it_lacks() {
    for (key, first) in [(21, 3), (33, 2), (48, 2), (57, 4)] {
        let found = heard(Pluck { first, position: 0.07, ..Pluck::of(key) }.sound(2.0));
        assert_eq!((keys(&found), found.analysis.kind), (vec![key], Kind::String));
    }
}

#[test]
fn bars_glasses_and_bells_give_back_their_note_and_their_ratios() {
    let free_bar = [(1.0, 0.1), (2.756, 0.3), (5.404, 0.1), (8.933, 0.05)];
    let marimba = [(1.0, 0.3), (4.0, 0.2), (10.0, 0.1)];
    let glass = [(1.0, 0.3), (2.32, 0.05), (4.25, 0.01)];
    let tube = [(0.62, 0.01), (1.22, 0.04), (2.0, 0.15), (2.98, 0.2), (4.12, 0.15), (5.43, 0.1)];
    let church_bell =
        [(0.5, 0.1), (1.0, 0.1), (1.2, 0.15), (1.5, 0.03), (2.0, 0.2), (3.0, 0.1), (4.15, 0.06)];
    for (key, ratios) in [(79, &free_bar[..]), (50, &marimba), (74, &glass), (62, &tube), (65, &church_bell)]
    {
        let found = heard(struck(key.into(), ratios));
        assert_eq!((keys(&found), found.analysis.kind), (vec![key], Kind::Partials));
        for &(ratio, amplitude) in ratios {
            let wanted = ratio * hertz(key.into());
            let is_it = |hertz: f32| (f64::from(hertz) / wanted - 1.0).abs() < 0.001;
            let mode = found.analysis.takes[0].partials.iter().find(|mode| is_it(mode.hertz)).unwrap();
            assert_near(mode.level_db, 20.0 * amplitude.log10(), 0.7);
            assert_near(mode.t60, 3.0 / ratio.sqrt(), 0.1);
        }
    }
}

#[test]
fn a_knock_on_a_table_is_an_instrument() {
    let table = sounds::modes([(196.0, 0.4, 0.12), (342.0, 0.2, 0.08), (710.0, 0.15, 0.05)], 0.6);
    let found = heard(sounds::mix([(0.3, table), (0.0, sounds::noise(0.001, 1.0))]));
    assert_eq!((keys(&found), found.analysis.kind), (vec![55], Kind::Partials));
}

#[test]
fn a_sustained_note_keeps_its_vibrato() {
    for (key, cents, rate) in [(43, 0.0, 5.0), (50, 15.0, 5.0), (69, 25.0, 6.2), (81, 50.0, 5.5)] {
        let found = heard(sustained(
            2.5,
            |time| f64::from(key) + cents / 100.0 * (TAU * rate * time).sin(),
            |_, _| 1.0,
        ));
        assert!(keys(&found) == [key] && matches!(found.analysis.kind, Kind::Bow | Kind::Wind));
        let take = &found.analysis.takes[0];
        assert_near(found.sharp, 0.0, 2.5);
        assert_near(take.attack, 0.04, 0.015);
        assert_near(take.vibrato.map_or(0.0, |vibrato| vibrato.cents), cents, 0.12 * cents);
        assert_near(take.vibrato.map_or(rate as f32, |vibrato| vibrato.hertz), rate, 0.15);
    }
}

#[test]
fn a_bright_note_through_a_body_is_bowed_if_it_starts_slowly_or_has_a_vibrato() {
    let (steady, vibrato) = (|_| 64.0, |time: f64| 64.0 + 0.2 * (TAU * 6.0 * time).sin());
    let (slow, kind) = (|time: f64| (time / 0.3).min(1.0), |samples| heard(samples).analysis.kind);
    let body = |hertz: f64| if hertz < 500.0 { 1.0 } else { 1.0 + 0.85 * (TAU * hertz / 60.0 + 1.0).sin() };
    assert_eq!(kind(sustained(2.5, steady, |time, hertz| slow(time) * body(hertz))), Kind::Bow);
    assert_eq!(kind(sustained(2.5, vibrato, |_, hertz| body(hertz))), Kind::Bow);
    assert_eq!(kind(sustained(2.5, steady, |_, hertz| body(hertz))), Kind::Wind, "tongued");
    assert_eq!(kind(sustained(2.5, steady, |time, _| slow(time))), Kind::Wind, "smooth");
    let dull = |time: f64, hertz: f64| slow(time) * body(hertz) * (-hertz / 700.0).exp();
    assert_eq!(kind(sustained(2.5, steady, dull)), Kind::Wind, "dull");
}

#[test]
fn a_blown_note_that_swells_and_eases_off_is_no_pluck() {
    let course = |time: f64| {
        (time / 0.1).min(1.0) * (0.5 + 0.5 * (-2.0 * time).exp()) * (1.0 + 0.12 * (TAU * 2.0 * time).sin())
    };
    assert_eq!(
        heard(sustained(2.5, |_| 48.0, |time, hertz| course(time) * (-hertz / 900.0).exp())).analysis.kind,
        Kind::Wind
    );
}

#[test]
fn a_named_key_overrides_the_ear() {
    let far_flat = || Pluck::of(56.3).sound(1.5);
    assert_eq!(keys(&heard(far_flat())), [56]);
    let (found, _) = listen(&[57], [far_flat()]).unwrap();
    assert_eq!(keys(&found), [57]);
    assert_near(found.sharp, -70.0, 1.0);
    assert_near(found.analysis.takes[0].hertz, 220.0, 0.1);

    let bar = || struck(60.0, &[(1.0, 0.3), (2.756, 0.2)]);
    let (found, _) = listen(&[48], [bar()]).unwrap();
    assert_near(found.analysis.takes[0].hertz, hertz(48.0), 0.1);
    assert_eq!(keys(&listen(&[72, 60], [bar(), bar()]).unwrap().0), [60, 72]);
    let twice = || sounds::mix([(0.0, bar()), (2.2, bar())]);
    assert_eq!(keys(&listen(&[72, 60], [twice(), bar()]).unwrap().0), [60, 72, 72]);
    assert_eq!(keys(&listen(&[72, 48, 60], [twice(), bar()]).unwrap().0), [48, 60, 72]);
    assert!(listen(&[60, 62], [bar()]).is_err_and(|error| error.contains("are 1 in take")));
}

#[test]
fn keys_are_read_by_number_and_by_name() {
    assert!((0..128).all(|key| parse_key(&key_name(key)) == Some(key)));
    assert_eq!(["57", "a3", "Bb1", "bb1", "F♯2", "B3"].map(parse_key), [57, 57, 34, 34, 42, 59].map(Some));
    assert_eq!(["", "128", "H2", "A", "G#9", "Cb-1", "é4"].map(parse_key), [None; 7]);
}
