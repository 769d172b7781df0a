//! Keys, pedals, channels, stealing, mono and MPE.

use ouro::Engine;

use crate::support::*;

/// Every note is one steady sinusoid of the same level, so that level and clicks are easy to see.
pub const SINE: &str =
    "string.level=0 partials.level=1 partials.count=1 partials.mode=sustained amp.release=0.02";

fn sounds(audio: &Audio, from: f64, key: f64) -> bool {
    level_at(audio.between(from, from + 0.1), audio.rate, hertz(key)) > 1e-3
}

fn pitch(audio: &Audio, from: f64, key: f64) -> f64 {
    cents(audio.fundamental(from, from + 0.1, hertz(key)).hertz, hertz(key))
}

#[test]
fn notes_start_and_end_on_their_sample() {
    for settings in ["", "exciter.type=noise", "exciter.type=bow", SINE] {
        let reference = play(settings, &[on(0.0, 60, 100)], 0.02);
        for start in [1, 63, 64, 101] {
            let seconds = |sample: usize| sample as f64 / 48e3;
            let held = play(settings, &[on(seconds(start), 60, 100)], 0.02);
            assert_eq!(peak(&held.left[..start]), 0.0);
            assert!(
                held.left[start..].iter().zip(&reference.left).all(|(a, b)| (a - b).abs() < 1e-6),
                "{settings}"
            );
            let released =
                play(settings, &[on(seconds(start), 60, 100), off(seconds(start + 300), 60)], 0.02);
            assert_eq!(
                held.left.iter().zip(&released.left).position(|(a, b)| a != b),
                Some(start + 300),
                "{settings}"
            );
        }
    }
}

#[test]
fn the_sustain_pedal_holds_and_half_of_it_damps_gently() {
    let t60 = |depth| {
        play("", &[control(0.0, 64, depth), on(0.0, 81, 100), off(0.05, 81)], 0.2)
            .fundamental(0.07, 0.2, 880.0)
            .t60
    };
    assert_near(t60(127), 4.0, 0.04);
    assert!(t60(0) < 0.25 && t60(0) < t60(45) && t60(45) < t60(64) && t60(64) < 3.0);
}

#[test]
fn re_pedalling_spares_held_keys_and_catches_what_still_rings() {
    let events = [
        control(0.0, 64, 127),
        on(0.0, 60, 100),
        on(0.0, 67, 100),
        off(0.1, 60),
        control(0.2, 64, 0),
        control(0.6, 64, 127),
        off(0.7, 67),
    ];
    let audio = play("", &events, 1.0);
    assert!(!sounds(&audio, 0.8, 60.0));
    assert_near(audio.fundamental(0.7, 1.0, hertz(67.0)).t60, 4.0, 0.04);

    let caught = play("", &[on(0.0, 69, 100), off(0.1, 69), control(0.13, 64, 127)], 0.6);
    assert_near(caught.fundamental(0.2, 0.6, 440.0).t60, 4.0, 0.04);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let events = [
        on(0.0, 60, 100),
        control(0.05, 66, 127),
        on(0.1, 67, 100),
        control(0.12, 66, 120),
        off(0.15, 60),
        off(0.15, 67),
        control(0.4, 66, 0),
    ];
    let audio = play(SINE, &events, 0.6);
    assert!(sounds(&audio, 0.25, 60.0) && !sounds(&audio, 0.25, 67.0) && !sounds(&audio, 0.5, 60.0));
}

#[test]
fn the_soft_pedal_is_quieter_and_darker() {
    let [open, soft] = [0, 127].map(|depth| play("", &[control(0.0, 67, depth), on(0.0, 57, 100)], 0.1).left);
    assert!(rms(&soft) < 0.8 * rms(&open) && brightness(&soft) < 0.8 * brightness(&open));
}

#[test]
fn each_channel_has_its_own_bend_range_and_tuning() {
    let mut events = vec![
        bend(0.0, 1.0),
        on(0.0, 60, 100),
        on_channel(1, bend(0.0, -1.0)),
        on_channel(1, on(0.0, 96, 100)),
    ];
    // A range of 7.5 semitones, a quarter-tone up and three semitones down; then data for an NRPN.
    let set_up = [registered(0.0, 0, 7, 50), registered(0.0, 1, 96, 0), registered(0.0, 2, 61, 0)].concat();
    events.extend(
        set_up
            .into_iter()
            .chain([control(0.0, 99, 0), control(0.0, 6, 24)])
            .map(|event| on_channel(1, event)),
    );
    let audio = play(SINE, &events, 0.2);
    assert_near(pitch(&audio, 0.05, 62.0), 0.0, 0.05);
    assert_near(pitch(&audio, 0.05, 96.0 - 7.5 + 0.5 - 3.0), 0.0, 0.05);
}

#[test]
fn volume_expression_and_pan_follow_the_midi_laws() {
    let levels = |number, value| {
        let audio = play(SINE, &[on(0.0, 69, 100), control(0.05, number, value)], 0.2);
        [&audio.left, &audio.right].map(|channel| level_at(&channel[4800..], 48_000, 440.0))
    };
    let [plain, _] = levels(7, 100);
    assert_near(decibels(levels(7, 50)[0] / plain), -12.04, 0.01);
    assert_near(decibels(levels(11, 64)[1] / plain), 40.0 * (64.0 / 127.0_f64).log10(), 0.01);
    let [left, right] = levels(10, 127);
    assert!(left == 0.0 && (decibels(right / plain) - 3.01).abs() < 0.01);
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_stops_everything() {
    let events = [
        on(0.0, 60, 100),
        control(0.0, 64, 127),
        on_channel(1, on(0.0, 72, 100)),
        on_channel(2, on(0.0, 79, 100)),
    ];
    let lifted = play(
        SINE,
        &[&events[..], &[control(0.1, 123, 0), on_channel(1, control(0.1, 123, 0))]].concat(),
        0.3,
    );
    assert_eq!([60.0, 72.0, 79.0].map(|key| sounds(&lifted, 0.2, key)), [true, false, true]);

    let stops = [0, 1, 2].map(|channel| on_channel(channel, control(0.1, 120, 0)));
    let stopped =
        play(&format!("{SINE} reverb.mix=0.5 reverb.decay=20"), &[&events[..], &stops].concat(), 0.3);
    assert_eq!(peak(stopped.between(0.125, 0.3)), 0.0);
    assert!(peak(&bends(stopped.between(0.09, 0.13))) < 1.5 * peak(&bends(stopped.between(0.02, 0.09))));
}

#[test]
fn striking_a_ringing_key_replaces_its_note() {
    let mut engine = Engine::new(&patch("string.decay=60"), 48_000, 0).unwrap();
    let strikes: Vec<_> = (0..20).map(|strike| on(0.0517 * f64::from(strike), 57, 100)).collect();
    let audio =
        perform(&mut engine, 48_000, &[&strikes[..], &[control(0.0, 64, 127)]].concat(), &[], 1.2, 256);
    assert_eq!(engine.voices(), 1);
    assert_near(decibels(rms(audio.between(1.1, 1.2)) / rms(audio.between(0.0, 0.05))), 0.0, 1.0);
}

#[test]
fn sixty_four_voices_sound_and_the_oldest_is_stolen() {
    let mut engine = Engine::new(&patch(SINE), 48_000, 0).unwrap();
    let events: Vec<_> = (60..=124).map(|key| on(0.0, key, 100)).collect();
    let audio = perform(&mut engine, 48_000, &events, &[], 0.6, 256);
    assert_eq!(engine.voices(), 64);
    let sounding =
        (60..=124).filter(|&key| level_at(audio.between(0.1, 0.6), 48_000, hertz(key.into())) > 0.01);
    assert!(sounding.eq(61..=124));
}

#[test]
fn a_released_voice_is_stolen_before_a_held_one() {
    let events =
        [control(0.0, 64, 127), on(0.0, 60, 100), on(0.01, 67, 100), off(0.02, 67), on(0.1, 76, 100)];
    let audio = play(&format!("{SINE} voice.count=2"), &events, 0.3);
    assert_eq!([60.0, 67.0, 76.0].map(|key| sounds(&audio, 0.2, key)), [true, false, true]);
}

#[test]
fn stealing_does_not_click_even_when_every_voice_goes_at_once() {
    // The new notes are as quiet as can be, so the old ones' ending is all there is to see.
    let chord = |seconds, velocity, channels: std::ops::Range<u8>| {
        channels
            .flat_map(move |channel| (30..46).map(move |key| on_channel(channel, on(seconds, key, velocity))))
    };
    let events: Vec<_> = chord(0.0, 127, 0..4).chain(chord(0.1013, 1, 4..8)).collect();
    let audio = play(&format!("{SINE} amp.velocity=1"), &events, 0.2);
    let step = |samples: &[f32]| samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!(step(audio.between(0.1, 0.12)) < 1.5 * step(audio.between(0.0, 0.1)));
    assert!(peak(audio.between(0.13, 0.2)) < 0.02 * peak(audio.between(0.0, 0.1)));
}

#[test]
fn mono_strikes_each_note_and_legato_ties_them() {
    let events = [on(0.0, 57, 100), on(0.3, 64, 80), off(0.6, 64), off(0.9, 57)];
    for (mode, struck_again) in [("mono", true), ("legato", false)] {
        let audio = play(&format!("voice.mode={mode} string.decay=2 exciter.hardness=0"), &events, 1.0);
        assert!(pitch(&audio, 0.4, 64.0).abs() < 0.1 && !sounds(&audio, 0.4, 57.0), "{mode}");
        assert!(pitch(&audio, 0.7, 57.0).abs() < 0.1, "{mode}");
        assert_eq!(rms(audio.between(0.33, 0.4)) > rms(audio.between(0.23, 0.3)), struck_again, "{mode}");
    }
}

#[test]
fn glide_covers_the_interval_in_its_time() {
    for mode in ["mono", "legato"] {
        let audio = play(
            &format!("{SINE} voice.mode={mode} voice.glide=1"),
            &[on(0.0, 93, 100), on(0.1, 97, 100)],
            1.3,
        );
        assert_near(cents(audio.fundamental(0.59, 0.61, hertz(95.0)).hertz, hertz(95.0)), 0.0, 2.0);
        assert_near(pitch(&audio, 1.15, 97.0), 0.0, 0.01);
    }
}

#[test]
fn mpe_bends_each_note_and_the_next_takes_its_channels_last_bend() {
    let mut events = registered(0.0, 6, 4, 0).to_vec();
    events.extend(
        [bend(0.0, 0.25), on(0.0, 60, 100), off(0.2, 60), on(0.3, 72, 100)].map(|event| on_channel(1, event)),
    );
    events.extend([on_channel(1, bend(0.5, -0.125)), bend(0.7, 1.0)]);
    let audio = play(&format!("{SINE} amp.release=30"), &events, 0.9);
    // Members bend by 48 semitones. The released note keeps its bend, and the master moves both.
    for (from, keys) in [(0.35, [72.0, 84.0]), (0.55, [72.0, 66.0]), (0.75, [74.0, 68.0])] {
        for key in keys {
            assert_near(
                cents(partial(audio.between(from, from + 0.15), 48_000, hertz(key), 140.0).hertz, hertz(key)),
                0.0,
                0.2,
            );
        }
    }
}

#[test]
fn mpe_pressure_and_timbre_reach_only_their_note_and_the_master_pedal_reaches_all() {
    for (source, message) in [("pressure", [0xd0, 127, 0]), ("timbre", [0xb0, 74, 127])] {
        let routed =
            format!("{SINE} voice.mpe=upper mod1.source={source} mod1.target=amp.level mod1.amount=-1");
        let events = [
            on_channel(14, on(0.0, 60, 100)),
            on_channel(13, on(0.0, 72, 100)),
            on_channel(13, (0.05, message)),
        ];
        let pedalled = [on_channel(15, control(0.0, 64, 127)), on_channel(14, off(0.06, 60))];
        let audio = play(&routed, &[&events[..], &pedalled].concat(), 0.25);
        assert!(sounds(&audio, 0.15, 60.0) && !sounds(&audio, 0.15, 72.0), "{source}");
    }
}
