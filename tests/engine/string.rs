//! The string: pitch, decay, stiffness, and what each of its parameters does.

use std::f64::consts::PI;

use ouro::Engine;

use crate::support::*;

const RATES: [u32; 4] = [44_100, 48_000, 96_000, 192_000];

/// Plays each key alone for `seconds(key)`, and gives the largest of `error` with its key.
fn worst(
    settings: &str,
    rate: u32,
    keys: impl IntoIterator<Item = u8>,
    seconds: impl Fn(f64) -> f64,
    error: impl Fn(&[f32], f64) -> f64,
) -> (f64, u8) {
    let mut engine = Engine::new(&patch(settings), rate, 0).unwrap();
    let errors = keys.into_iter().map(|key| {
        let note = hertz(key.into());
        let (from, to) = (0.01 + 2.0 / note, 0.01 + 2.0 / note + seconds(note));
        let audio = perform(&mut engine, rate, &[on(0.0, key, 90), control(to, 120, 0)], &[], to + 0.03, 512);
        (error(audio.between(from, to), note).abs(), key)
    });
    let worst = errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("{settings} at {rate} Hz: {:.5} at key {}", worst.0, worst.1);
    worst
}

#[test]
fn the_fundamental_is_within_a_tenth_of_a_cent() {
    let sounds = [
        "string.decay=3",
        "string.decay=3 string.stiffness=0.0004",
        "string.decay=0.8 string.stiffness=0.01 string.brightness=0",
        "string.decay=60 string.brightness=1 exciter.type=mallet",
    ];
    for (rate, settings) in RATES.into_iter().flat_map(|rate| sounds.map(|settings| (rate, settings))) {
        let error = |samples: &[f32], note| cents(partial(samples, rate, note, note).hertz, note);
        let (error, key) = worst(settings, rate, 21..=108, |note| 0.05 + 20.0 / note, error);
        assert!(error < 0.1, "{settings} at {rate} Hz: {error} cent at key {key}");
    }
}

#[test]
fn the_decay_is_within_two_percent() {
    for (rate, t60) in RATES.into_iter().flat_map(|rate| [0.05, 0.8, 3.0, 60.0].map(|t60| (rate, t60))) {
        // A note must last several periods to have a decay that can be measured.
        let keys = (21..=108).step_by(3).filter(|&key| hertz(key.into()) * t60 > 15.0);
        for more in ["", "string.stiffness=0.002 string.brightness=0.1"] {
            let error = |samples: &[f32], note| partial(samples, rate, note, note).t60 / t60 - 1.0;
            let settings = format!("string.decay={t60} {more}");
            let (error, key) = worst(&settings, rate, keys.clone(), |note| 0.1 + 20.0 / note, error);
            assert!(error < 0.02, "{settings} at {rate} Hz: {error} at key {key}");
        }
    }
}

#[test]
fn partials_follow_the_stiff_string_law_within_a_cent() {
    const B: f64 = 0.0004;
    for rate in RATES {
        let error = |samples: &[f32], note| {
            let errors = (2..=8).map(f64::from).map(|k| {
                let wanted = k * note * ((1.0 + B * k * k) / (1.0 + B)).sqrt();
                cents(partial(samples, rate, wanted, note).hertz, wanted).abs()
            });
            errors.fold(0.0, f64::max)
        };
        for brightness in [0.3, 0.6, 1.0] {
            let settings = format!(
                "string.decay=6 string.stiffness={B} string.position=0.07 string.brightness={brightness}"
            );
            let (error, key) = worst(&settings, rate, 33..=69, |note| 20.0 / note, error);
            assert!(error < 1.0, "{settings} at {rate} Hz: {error} cent at key {key}");
        }
    }
}

#[test]
fn every_key_is_safe_at_every_rate() {
    let sounds = [
        "string.decay=60 string.brightness=1 exciter.hardness=1 exciter.type=noise",
        "string.decay=60 string.brightness=0 string.stiffness=0.01 string.buzz=1 string.pickup=0.5 string.position=0.02",
        "exciter.type=bow exciter.force=1 string.polarisation=1",
    ];
    for (rate, settings) in
        [8_000, 22_050, 384_000].into_iter().flat_map(|rate| sounds.map(|settings| (rate, settings)))
    {
        let level = |samples: &[f32], _| peak(samples);
        let (level, key) =
            worst(settings, rate, (0..128).step_by(1 + rate as usize / 100_000), |_| 0.1, level);
        assert!(level < 1.0, "{settings} at {rate} Hz: {level} at key {key}");
    }
}

#[test]
fn the_longest_decay_leaves_no_dc() {
    for exciter in ["pick", "noise", "mallet", "bow"] {
        let events = [on(0.0, 45, 127), bend(0.3, 1.0), bend(0.6, 0.0)];
        let audio = play(&format!("string.decay=60 voice.bend=12 exciter.type={exciter}"), &events, 3.0);
        let late = audio.between(2.0, 3.0);
        assert!(level_at(late, 48_000, 0.0) < 1e-3 * rms(late), "{exciter}");
    }
}

#[test]
fn a_two_octave_bend_neither_clicks_nor_loses_level() {
    for (key, direction, stiffness) in
        [(45, 1.0, 0.0), (69, -1.0, 0.0), (57, 1.0, 0.0004), (57, -1.0, 0.0004), (84, 1.0, 0.0)]
    {
        let mut events = vec![on(0.0, key, 100)];
        events.extend(
            (1..=100).map(|step| bend(0.5 + 0.005 * f64::from(step), direction * f64::from(step) / 100.0)),
        );
        let settings =
            format!("string.decay=60 exciter.hardness=0 voice.bend=24 string.stiffness={stiffness}");
        let audio = play(&settings, &events, 1.6);
        let (from, to) = (hertz(key.into()), hertz(f64::from(key) + 24.0 * direction));
        let (before, after) = (audio.fundamental(0.1, 0.5, from), audio.fundamental(1.1, 1.6, to));
        assert_near(cents(after.hertz, to), 0.0, 0.1);
        assert_near(decibels(after.level / before.level), -1.0, 0.5);
        // A click would stand far above the sharpest corner that the higher note has anyway.
        let corner = |from, to| peak(&bends(audio.between(from, to)));
        let steady = corner(0.4, 0.5).max(corner(1.05, 1.15));
        assert!(corner(0.5, 1.05) < 1.5 * steady, "key {key}: {} against {steady}", corner(0.5, 1.05));
    }
}

#[test]
fn a_leap_of_two_octaves_slides_and_keeps_its_level() {
    for (key, direction) in [(33, 1.0), (57, -1.0), (69, 1.0)] {
        let events = [on(0.0, key, 100), bend(0.4, direction)];
        let audio = play("string.decay=60 exciter.hardness=0 voice.bend=24", &events, 1.1);
        let (from, to) = (hertz(key.into()), hertz(f64::from(key) + 24.0 * direction));
        let (before, after) = (audio.fundamental(0.05, 0.4, from), audio.fundamental(0.7, 1.1, to));
        assert_near(cents(after.hertz, to), 0.0, 0.1);
        assert_near(decibels(after.level / before.level), -0.65, 2.0);
    }
}

fn harmonic(audio: &Audio, from: f64, k: f64) -> f64 {
    level_at(audio.between(from, from + 0.1), audio.rate, 220.0 * k)
}

#[test]
fn pluck_and_pickup_points_shape_the_partials_as_a_string_does() {
    let bright = "string.brightness=1 exciter.hardness=1 string.decay=30";
    let plucked = play(&format!("{bright} string.position=0.2"), &[on(0.0, 57, 127)], 0.2);
    let picked_up =
        play(&format!("{bright} string.position=0.2 string.pickup=0.25"), &[on(0.0, 57, 127)], 0.2);
    let relative = |audio, k| harmonic(audio, 0.02, k) / harmonic(audio, 0.02, 1.0);
    for k in [2.0, 3.0, 4.0, 5.0, 6.0] {
        let shape = |position: f64| (k * PI * position).sin().abs() / (PI * position).sin();
        assert_near(relative(&plucked, k), shape(0.2) / k, 0.02);
        assert_near(relative(&picked_up, k), shape(0.2) * shape(0.25) / k, 0.02);
    }
}

#[test]
fn harder_notes_are_louder_and_brighter() {
    for exciter in ["pick", "noise", "mallet"] {
        let [soft, hard] = [30, 120]
            .map(|velocity| play(&format!("exciter.type={exciter}"), &[on(0.0, 45, velocity)], 0.1).left);
        assert!(rms(&hard) > 3.0 * rms(&soft), "{exciter}");
        assert!(brightness(&hard) > 1.5 * brightness(&soft), "{exciter}");
    }
}

#[test]
fn brightness_keeps_high_partials_and_leaves_the_fundamental() {
    let decays = [0.3, 0.8].map(|brightness| {
        let audio = play(&format!("string.brightness={brightness}"), &[on(0.0, 57, 100)], 0.5);
        [1.0, 8.0].map(|k| partial(audio.between(0.02, 0.5), 48_000, 220.0 * k, 220.0).t60)
    });
    assert_near(decays[0][0], decays[1][0], 0.02);
    assert!(decays[1][1] > 5.0 * decays[0][1], "{decays:?}");
}

#[test]
fn the_damper_and_the_palm_shorten_the_note() {
    let released =
        play("string.release=0.4 amp.release=30 curve.amp=x^8", &[on(0.0, 69, 100), off(0.1, 69)], 0.5);
    assert_near(released.fundamental(0.13, 0.5, 440.0).t60, 0.4, 0.008);
    let [open, muted] = ["", "string.mute=1"].map(|settings| play(settings, &[on(0.0, 57, 100)], 0.3));
    assert!(muted.fundamental(0.02, 0.3, 220.0).t60 < 0.3);
    assert!(brightness(muted.between(0.1, 0.2)) < 0.5 * brightness(open.between(0.1, 0.2)));
}

#[test]
fn two_planes_beat_and_decay_in_two_stages() {
    let beat = 220.0 * ((20.0 / 1200.0_f64).exp2() - 1.0);
    let audio = play("string.polarisation=1 string.detune=20 string.decay=60", &[on(0.0, 57, 100)], 1.0);
    let at = |beats: f64| level_at(audio.between(beats / beat - 0.02, beats / beat + 0.02), 48_000, 220.0);
    assert!(at(0.5) < 0.05 * at(1.0) && at(1.5) < 0.05 * at(2.0));

    let settings = "string.polarisation=0.1 string.detune=0 string.decay=0.5 string.aftersound=8";
    let audio = play(settings, &[on(0.0, 69, 100)], 1.5);
    assert!(audio.fundamental(0.01, 0.06, 440.0).t60 < 0.6);
    assert_near(audio.fundamental(0.8, 1.5, 440.0).t60, 4.0, 0.08);
}

#[test]
fn width_parts_the_channels_and_leaves_their_sum() {
    let [narrow, wide] =
        ["", "string.width=1 string.detune=8"].map(|settings| play(settings, &[on(0.0, 57, 100)], 0.5));
    assert_eq!(narrow.left, narrow.right);
    let combined = |sign: f32| {
        wide.left.iter().zip(&wide.right).map(|(left, right)| 0.5 * (left + sign * right)).collect::<Vec<_>>()
    };
    assert!(rms(&combined(-1.0)) > 0.3 * rms(&narrow.left));
    assert!(combined(1.0).iter().zip(&narrow.left).all(|(sum, alone)| (sum - alone).abs() < 1e-5));
}

#[test]
fn a_hard_pluck_starts_sharp_and_settles() {
    let sharpness = |velocity, from, to| {
        cents(
            play("string.glide=40", &[on(0.0, 81, velocity)], 1.5).fundamental(from, to, 880.0).hertz,
            880.0,
        )
    };
    assert_near(sharpness(127, 0.005, 0.035), 40.0 * (-0.2_f64).exp(), 2.0);
    assert!(sharpness(30, 0.005, 0.035) < 3.0);
    assert_near(sharpness(127, 1.0, 1.5), 0.0, 0.05);
}

#[test]
fn buzz_feeds_the_high_partials_and_keeps_the_pitch() {
    for key in [40, 57, 72] {
        let [clean, buzzing] = ["exciter.hardness=0.3", "exciter.hardness=0.3 string.buzz=1"]
            .map(|settings| play(settings, &[on(0.0, key, 110)], 1.0));
        let gain = brightness(buzzing.between(0.3, 0.6)) / brightness(clean.between(0.3, 0.6));
        let off = cents(buzzing.fundamental(0.1, 1.0, hertz(key.into())).hertz, hertz(key.into()));
        println!("key {key}: {gain} times as bright, {off} cent");
        assert!(gain > 3.0 && off.abs() < 3.0, "key {key}: {gain} times as bright, {off} cent");
        assert!(rms(&buzzing.left) <= rms(&clean.left) * 1.01);
    }
}

#[test]
fn a_bow_sustains_a_sawtooth_in_tune_and_lets_go() {
    for (rate, force, position) in
        [(48_000, 0.5, 0.17), (44_100, 0.0, 0.1), (96_000, 1.0, 0.07), (48_000, 1.0, 0.3)]
    {
        let settings = format!("exciter.type=bow exciter.force={force} string.position={position}");
        let steady = |samples: &[f32], note| {
            let late = &samples[samples.len() / 2..];
            let [first, second] = [1.0, 2.0].map(|k| partial(late, rate, k * note, note));
            assert!(first.level > 0.03 && (60.0 / first.t60).abs() < 3.0, "{settings}: {first:?}");
            assert!((second.level / first.level - 0.5).abs() < 0.25, "{settings}: {first:?}, {second:?}");
            cents(first.hertz, note)
        };
        let (error, key) = worst(&settings, rate, (28..=100).step_by(3), |note| 1.0 + 60.0 / note, steady);
        assert!(error < 3.0, "{settings}: {error} cent at key {key}");
    }
    let audio = play("exciter.type=bow", &[on(0.0, 57, 100), off(0.5, 57)], 1.2);
    assert_eq!(peak(audio.between(1.1, 1.2)), 0.0);
}

#[test]
fn held_keys_resonate_with_the_side_chain() {
    for source in ["", "string.level=0 partials.level=1"] {
        let heard = |input_hertz: f64, events: &[Timed]| {
            let input: Vec<_> = (0..48_000)
                .map(|n| 0.01 * (2.0 * PI * input_hertz * f64::from(n) / 48e3).sin() as f32)
                .collect();
            let mut engine = Engine::new(&patch(&format!("exciter.type=input {source}")), 48_000, 0).unwrap();
            rms(perform(&mut engine, 48_000, events, &input, 1.0, 256).between(0.8, 1.0))
        };
        let held = [on(0.0, 57, 127)];
        assert!(heard(440.0, &held) > 0.01 && heard(440.0, &held) > 20.0 * heard(550.0, &held), "{source}");
        assert_eq!(heard(440.0, &[]), 0.0);
    }
}

#[test]
fn keys_that_a_scale_puts_hundreds_of_octaves_away_leave_the_others_sounding() {
    // Each key is eleven octaves above the last.
    let scale = "version = 1\ntuning.scl = '''steep\n1\n2048/1'''";
    let sources = [
        "string.level=1",
        "exciter.type=mallet",
        "exciter.type=noise",
        "exciter.type=bow",
        "partials.level=1",
        "noise.level=1",
        "wind.level=1",
    ];
    for (id, value) in sources.map(|source| source.split_once('=').unwrap()) {
        let mut patch = ouro::Patch::from_toml(scale).unwrap();
        patch.set(id, value).unwrap();
        let audio = play_at(48_000, &patch, &[0, 127, 60].map(|key| on(0.0, key, 127)), 0.3);
        assert!(level_at(audio.between(0.1, 0.3), 48_000, hertz(60.0)) > 1e-3, "{id} = {value}");
    }
}
