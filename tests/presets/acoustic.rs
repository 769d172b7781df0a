//! What real instruments do, and the presets that are voiced after them must too.

use ouro::Patch;

use crate::support::{Audio, brightness, cents, decibels, hertz, level_at, on, partial, play_at, rms};

/// With no reverb, as each must be its instrument without it.
fn note(name: &str, key: u8, velocity: u8, seconds: f64) -> Audio {
    let mut patch = Patch::preset(name).unwrap();
    patch.set("reverb.mix", "0").unwrap();
    play_at(48_000, &patch, &[on(0.0, key, velocity)], seconds)
}

#[test]
fn a_soft_note_is_darker_than_a_loud_one() {
    let names = "grand-piano upright-piano harp steel-guitar nylon-guitar flatwound-guitar finger-bass \
        upright-bass pizzicato violin cello marimba xylophone vibraphone kalimba tubular-bells";
    for name in names.split_whitespace() {
        let [soft, loud] = [30, 120].map(|velocity| brightness(&note(name, 57, velocity, 0.4).left));
        assert!(loud > 1.1 * soft, "{name}: {loud} against {soft}");
    }
}

#[test]
fn a_piano_knocks_under_its_treble_and_is_too_small_for_its_lowest_fundamental() {
    for name in ["grand-piano", "upright-piano"] {
        let treble = note(name, 96, 90, 0.2).left;
        let within = |hertz: std::ops::Range<u16>| {
            hertz.step_by(5).map(|hertz| level_at(&treble, 48_000, hertz.into()).powi(2)).sum::<f64>().sqrt()
        };
        let knock = decibels(within(100..1500) / within(2000..2200));
        assert!((-32.0..0.0).contains(&knock), "{name}: its knock is at {knock} dB");
        let bass = note(name, 21, 90, 1.0).left;
        let fundamental = decibels(level_at(&bass, 48_000, 27.5) / rms(&bass));
        assert!(fundamental < -15.0, "{name}: its lowest fundamental is at {fundamental} dB");
    }
}

#[test]
fn bars_have_their_first_overtone_where_their_makers_put_it() {
    for (name, key, ratio, tolerance) in [
        ("vibraphone", 53, 4.0, 15.0),
        ("vibraphone", 68, 4.0, 15.0),
        ("marimba", 48, 4.0, 15.0),
        ("marimba", 96, 3.0, 100.0),
    ] {
        let (audio, wanted) = (note(name, key, 110, 0.35), ratio * hertz(key.into()));
        let found = partial(audio.between(0.02, 0.35), 48_000, wanted, hertz(key.into())).hertz;
        assert!(cents(found, wanted).abs() < tolerance, "{name}, key {key}: {found} Hz");
    }
}

#[test]
fn the_violin_has_a_vibrato() {
    let audio = note("violin", 69, 90, 1.4);
    let starts = (0..14).map(|step| 1.0 + 0.02 * f64::from(step));
    let pitches: Vec<_> =
        starts.map(|from| cents(audio.fundamental(from, from + 0.05, 440.0).hertz, 440.0)).collect();
    assert!(
        pitches.iter().any(|&pitch| pitch > 6.0) && pitches.iter().any(|&pitch| pitch < -6.0),
        "{pitches:?}"
    );
}
