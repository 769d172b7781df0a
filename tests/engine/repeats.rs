//! One key played again, and several keys at once.

use ouro::Patch;

use crate::playing::SINE;
use crate::support::*;

fn dry(name: &str) -> Patch {
    let mut patch = Patch::preset(name).unwrap();
    for id in ["reverb.mix", "chorus.mix", "sympathetic.level"] {
        patch.set(id, "0").unwrap();
    }
    patch
}

#[test]
fn a_key_is_down_until_the_last_of_its_overlapping_notes_ends() {
    for mode in ["poly", "mono", "legato"] {
        let events = [on(0.0, 69, 100), on(0.1, 69, 100), off(0.105, 69), off(0.3, 69)];
        let audio = play(&format!("{SINE} voice.mode={mode}"), &events, 0.4);
        assert_near(audio.level(0.2, 0.3), audio.level(0.0, 0.1), 0.1);
        assert_eq!(peak(audio.between(0.35, 0.4)), 0.0, "{mode}");
    }
}

#[test]
fn a_stroke_takes_nothing_from_a_ring_whatever_its_phase() {
    let sounds = [
        "string.decay=20 exciter.hardness=0",
        "string.level=0 partials.level=1 partials.count=1 partials.decay=20",
        "string.decay=20 voice.mode=mono",
    ];
    for settings in sounds {
        let loud = [control(0.0, 64, 127), on(0.0, 69, 120), off(0.05, 69)];
        let alone = play(settings, &loud, 0.4).level(0.3, 0.4);
        for (velocity, eighth) in [20, 60, 75, 100].into_iter().flat_map(|v| (0..8).map(move |e| (v, e))) {
            let again = on(0.2 + f64::from(eighth) / 8.0 / 440.0, 69, velocity);
            let gain = play(settings, &[&loud[..], &[again]].concat(), 0.4).level(0.3, 0.4) - alone;
            assert!(
                (-0.7..3.6).contains(&gain),
                "{gain} dB at velocity {velocity}, phase {eighth}: {settings}"
            );
        }
    }
}

#[test]
fn a_soft_note_after_a_damped_one_is_soft() {
    let alone = play("", &[on(0.2, 69, 40)], 0.3);
    let after = play("", &[on(0.0, 69, 127), off(0.05, 69), on(0.2, 69, 40)], 0.3);
    assert_near(after.level(0.24, 0.3), alone.level(0.24, 0.3), 0.1);
}

#[test]
fn a_soft_sustained_note_that_overlaps_a_loud_one_is_soft_once_that_has_ended() {
    for mode in ["poly", "legato"] {
        let settings = format!("{SINE} voice.mode={mode}");
        let after = play(&settings, &[on(0.0, 69, 127), on(0.1, 69, 30), off(0.105, 69)], 0.3);
        assert_near(after.level(0.2, 0.3), play(&settings, &[on(0.1, 69, 30)], 0.3).level(0.2, 0.3), 0.1);
    }
}

#[test]
fn a_program_that_applies_velocity_itself_keeps_its_ring_too() {
    let patch = Patch::from_program("velocity*decay(20)*sine(freq)");
    let loud = [control(0.0, 64, 127), on(0.0, 69, 120), off(0.05, 69)];
    let [alone, touched] =
        [&[][..], &[on(0.2, 69, 20)]].map(|more| play_at(48_000, &patch, &[&loud, more].concat(), 0.4));
    assert_near(touched.level(0.3, 0.4), alone.level(0.3, 0.4), 2.0);
}

#[test]
fn the_sostenuto_pedal_holds_a_key_however_often_it_is_played() {
    let events = [on(0.0, 69, 100), control(0.05, 66, 127), off(0.1, 69), on(0.2, 69, 100), off(0.25, 69)];
    let audio = play(SINE, &[&events[..], &[control(0.4, 66, 0)]].concat(), 0.5);
    assert_near(audio.level(0.3, 0.4), audio.level(0.0, 0.1), 0.1);
    assert_eq!(peak(audio.between(0.45, 0.5)), 0.0);
}

#[test]
fn equal_repeated_notes_are_equally_loud() {
    let noisy = [
        "exciter.type=noise",
        "exciter.type=noise voice.transpose=24",
        "exciter.type=noise exciter.hardness=0.2",
        "exciter.type=noise string.level=0 partials.level=1",
    ];
    let patches =
        ["glass-pad", "string-cloud", "gong", "violin"].map(dry).into_iter().chain(noisy.map(patch));
    for (index, patch) in patches.enumerate() {
        let starts: Vec<_> =
            (0..14).map(|note| 0.25 * f64::from(note) + 0.0007 * f64::from(note * note % 11)).collect();
        let events: Vec<_> = starts.iter().flat_map(|&at| [on(at, 64, 100), off(at + 0.2, 64)]).collect();
        let audio = play_at(48_000, &patch, &events, 3.5);
        let levels = starts[6..].iter().map(|at| audio.level(at + 0.03, at + 0.2));
        let spread = levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min);
        assert!(spread < 4.0, "sound {index}: {spread} dB");
    }
}

#[test]
fn a_pad_that_is_played_again_carries_on_without_a_dip() {
    let settings = format!("{SINE} amp.attack=0.3 amp.release=10");
    for quarter in 0..4 {
        let again = on(0.45 + f64::from(quarter) / 4.0 / 880.0, 81, 100);
        let audio = play(&settings, &[on(0.0, 81, 100), off(0.44, 81), again], 0.55);
        for step in 0..20 {
            let from = 0.445 + 0.005 * f64::from(step);
            assert_near(audio.level(from, from + 0.005), audio.level(0.4, 0.44), 1.5);
        }
    }
}

#[test]
fn a_note_of_no_length_is_heard() {
    for settings in
        ["amp.attack=0.0005", "exciter.type=bow amp.attack=0.002", "amp.attack=0.001 voice.mode=mono"]
    {
        let [none, long] =
            [0.0, 0.1].map(|length| play(settings, &[on(0.001, 69, 100), off(0.001 + length, 69)], 0.1));
        assert!(peak(&none.left) > 0.7 * peak(&long.left), "{settings}");
    }
}

#[test]
fn two_keys_at_one_pitch_add() {
    let alone = play("", &[on(0.0, 60, 100)], 0.2);
    let bent = [bend(0.0, -0.5), on(0.0, 61, 100)].map(|event| on_channel(1, event));
    let both = play("", &[&bent[..], &[on(0.0, 60, 100)]].concat(), 0.2);
    assert_near(both.level(0.0, 0.2), alone.level(0.0, 0.2) + 6.02, 0.05);
}
