//! Envelopes, LFOs, curves and the matrix.

use crate::playing::SINE;
use crate::support::*;

/// The level of a steady high note around `time`, against the same note with no settings.
fn gain(audio: &Audio, time: f64) -> f64 {
    let plain = play(SINE, &[on(0.0, 105, 127)], 0.01);
    level_at(audio.between(time - 0.002, time + 0.002), 48_000, 3520.0)
        / level_at(&plain.left, 48_000, 3520.0)
}

/// What the matrix's first slot gives at `time`, read from the pitch that it moves.
fn routed(settings: &str, events: &[Timed], time: f64) -> f64 {
    let route = "mod1.target=voice.tune mod1.amount=0.25 amp.release=30";
    let audio = play(&format!("{SINE} {route} {settings}"), events, time + 0.01);
    cents(audio.fundamental(time - 0.005, time + 0.005, 3520.0).hertz, 3520.0) / 50.0
}

#[test]
fn the_amp_envelope_follows_its_stages_and_its_curve() {
    let stages = "amp.attack=0.2 amp.decay=0.2 amp.sustain=0.5 amp.release=0.4";
    for (curve, halfway) in [("x", 0.5), ("x^2", 0.25)] {
        let audio =
            play(&format!("{SINE} {stages} curve.amp={curve}"), &[on(0.0, 105, 127), off(0.6, 105)], 1.1);
        for (time, wanted) in
            [(0.1, halfway), (0.3, 1.0 - 0.5 * halfway), (0.5, 0.5), (0.8, 0.5 - 0.5 * halfway), (1.05, 0.0)]
        {
            assert_near(gain(&audio, time), wanted, 0.005);
        }
    }
}

#[test]
fn every_source_reaches_its_target() {
    let note = on(0.0, 105, 51);
    let sources = [
        ("velocity", note, 51.0 / 127.0),
        ("key", note, 105.0 / 127.0),
        ("wheel", control(0.01, 1, 100), 100.0 / 127.0),
        ("breath", control(0.01, 2, 30), 30.0 / 127.0),
        ("timbre", control(0.01, 74, 64), 64.0 / 127.0),
        ("pressure", (0.01, [0xd0, 90, 0]), 90.0 / 127.0),
        ("pressure", (0.01, [0xa0, 105, 20]), 20.0 / 127.0),
        ("bend voice.bend=0", bend(0.01, -0.5), -0.5),
        ("macro3 macro3.value=0.7", note, 0.7),
        ("envelope envelope.attack=0.2 curve.envelope=x", note, 0.5),
        ("velocity mod1.curve=1-x^2", note, 1.0 - (51.0_f64 / 127.0).powi(2)),
        ("bend voice.bend=0 mod1.curve=x^2", bend(0.01, -0.5), -0.25),
        ("velocity curve.velocity=sqrt(x)", note, (51.0_f64 / 127.0).sqrt()),
    ];
    for (source, event, wanted) in sources {
        let found = routed(&format!("mod1.source={source}"), &[note, event], 0.1);
        assert!((found - wanted).abs() < 0.01, "{source}: {found}, not {wanted}");
    }
}

#[test]
fn one_slot_can_scale_another_and_can_turn_a_macro() {
    let events = [on(0.0, 105, 127), control(0.01, 1, 127)];
    let scaled = "mod1.source=velocity mod2.source=wheel mod2.target=mod1.amount mod2.amount=-0.0625";
    assert_near(routed(scaled, &events, 0.1), 0.5, 0.01);
    assert_near(
        routed("mod1.source=macro1 mod2.source=wheel mod2.target=macro1.value mod2.amount=0.6", &events, 0.1),
        0.6,
        0.01,
    );
}

#[test]
fn lfos_have_their_waves_and_run_freely_or_from_each_note() {
    let note = [on(0.125, 105, 127)];
    for (wave, wanted) in [("sine", 0.951), ("triangle", 0.8), ("saw", 0.4), ("square", 1.0)] {
        assert_near(
            routed(&format!("mod1.source=lfo1 lfo1.rate=1 lfo1.wave={wave}"), &note, 0.3),
            wanted,
            0.01,
        );
    }
    assert_near(
        routed("mod1.source=lfo2 lfo2.rate=1 lfo2.wave=triangle lfo2.retrigger=on", &note, 0.3),
        0.7,
        0.01,
    );
    // At 120 quarter notes a minute, a half note lasts a second.
    assert_near(routed("mod1.source=lfo2 lfo2.sync=1/2 lfo2.wave=triangle", &note, 0.3), 0.8, 0.01);

    let [early, late, next] =
        [0.2, 0.4, 0.7].map(|time| routed("mod1.source=lfo1 lfo1.rate=2 lfo1.wave=random", &note, time));
    assert!((early - late).abs() < 1e-3 && (late - next).abs() > 0.01);
    assert_near(
        routed("mod1.source=lfo1 lfo1.rate=2 lfo1.wave=drift", &note, 0.25),
        0.5 * (early + next),
        0.02,
    );
}

#[test]
fn the_random_source_differs_from_note_to_note() {
    let events = [on(0.0, 105, 127), on(0.1, 105, 127)];
    let [first, second] = [0.08, 0.18].map(|time| routed("mod1.source=random", &events, time));
    assert!((first - second).abs() > 0.01 && [first, second].iter().all(|value| (0.0..1.0).contains(value)));
}

#[test]
fn the_decay_curve_scales_decay_across_the_keyboard() {
    for key in [45, 93] {
        let audio = play("string.decay=2 curve.decay=2^(1-3*x)", &[on(0.0, key, 100)], 0.4);
        let wanted = 2.0 * (1.0 - 3.0 * f64::from(key) / 127.0).exp2();
        assert_near(audio.fundamental(0.03, 0.4, hertz(key.into())).t60 / wanted, 1.0, 0.005);
    }
}

#[test]
fn the_matrix_reaches_the_shared_effects() {
    let audio = play(
        &format!("{SINE} mod1.source=wheel mod1.target=master.level mod1.amount=-0.25"),
        &[on(0.0, 105, 127), control(0.05, 1, 127)],
        0.5,
    );
    assert_near(decibels(gain(&audio, 0.45)), -21.0, 0.05);
}

#[test]
fn the_filter_tracks_the_key_and_follows_the_envelope() {
    // Each puts the notch on the note, which is 45 semitones above middle C.
    for settings in
        ["filter.cutoff=261.6256 filter.tracking=1", "filter.cutoff=880 filter.envelope=2 envelope.sustain=1"]
    {
        let audio = play(&format!("{SINE} filter.mode=notch {settings}"), &[on(0.0, 105, 127)], 0.1);
        assert!(gain(&audio, 0.09) < 0.01, "{settings}");
    }
}

#[test]
fn key_spread_pans_low_notes_left() {
    let audio = play("amp.spread=1", &[on(0.0, 28, 100)], 0.1);
    assert!(peak(&audio.left) > 0.05 && peak(&audio.right) == 0.0);
}

#[test]
fn a_program_sounds_beside_excites_or_processes_the_string() {
    let with = |settings: &str, text: &str| {
        let mut patch = patch(settings);
        patch.set_program(text);
        play_at(48_000, &patch, &[on(0.0, 58, 127)], 0.3)
    };
    let plain = play("", &[on(0.0, 58, 127)], 0.3);
    let differs = |audio: &Audio, wanted: &dyn Fn(f32) -> f32| {
        audio.left.iter().zip(&plain.left).any(|(&x, &y)| (x - wanted(y)).abs() > 1e-5)
    };
    assert!(!differs(&with("program.role=processor", "-0.5*input"), &|x| -0.5 * x));
    assert!(!differs(&with("program.role=source", "0"), &|x| x));
    let excited = with("program.role=exciter", "take(40, noise) ++ 0");
    assert_near(excited.fundamental(0.02, 0.3, hertz(58.0)).t60, 4.0, 0.04);
    assert_eq!(peak(&with("program.role=exciter", "0").left), 0.0);
}
