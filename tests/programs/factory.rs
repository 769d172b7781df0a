//! The factory programs play the notes that they are given.

use ouro::Patch;

use crate::support::*;

#[test]
fn pitched_programs_are_in_tune() {
    for (name, steady, tolerance) in [
        ("sine", "macro1.value", 0.05),
        ("euler", "macro4.value", 0.05),
        ("vibrato", "macro1.value", 0.05),
        ("karplus", "macro4.value", 0.3),
        ("tuned-string", "macro4.value", 0.05),
        ("formant", "macro4.value", 0.1),
        ("tube", "macro4.value", 1.5),
        ("fm", "macro2.value", 0.05),
        ("clarinet", "macro3.value", 2.0),
        ("flute", "macro4.value", 2.0),
        ("brass", "macro4.value", 2.0),
        ("modes", "macro4.value", 0.05),
    ] {
        let mut patch = Patch::preset(&format!("program-{name}")).unwrap();
        patch.set(steady, "0").unwrap();
        for (rate, key) in [(44_100, 33), (48_000, 69), (44_100, 100)] {
            let wanted = hertz(key.into());
            let heard = play_at(rate, &patch, &[on(0.0, key, 100)], 0.7).fundamental(0.05, 0.7, wanted);
            assert!(
                cents(heard.hertz, wanted).abs() < tolerance,
                "{name} plays {} Hz on key {key}",
                heard.hertz
            );
        }
    }
}

#[test]
fn the_tuned_string_rings_equally_long_on_every_key() {
    let mut patch = Patch::preset("program-tuned-string").unwrap();
    patch.set("macro3.value", "0.5").unwrap();
    for key in [33, 69, 108] {
        let heard =
            play_at(48_000, &patch, &[on(0.0, key, 100)], 0.8).fundamental(0.1, 0.8, hertz(key.into()));
        assert_near(heard.t60 / (0.4 * 50.0_f64.sqrt()), 1.0, 0.02);
    }
}
