//! Ragged partials, beats, varied strokes, even keys, wander, top dampers and the pedal, measured from the samples.

use ouro::Engine;

use crate::support::*;

/// Every low partial is there and lasts.
const WIRE: &str = "string.decay=30 string.brightness=1 string.position=0.02 exciter.hardness=1";
const BAR: &str = "string.level=0 partials.level=1 partials.count=24 partials.damping=0 partials.decay=30";
const BOW: &str = "exciter.type=bow";

fn note(settings: &str, key: u8, seconds: f64) -> Audio {
    play(settings, &[on(0.0, key, 90)], seconds)
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

fn range(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
}

#[test]
fn ragged_partials_stray_by_the_knobs_decibels_in_each_keys_own_pattern_at_every_rate() {
    for sound in [WIRE, BAR] {
        let changes = |key: u8, rate: u32| -> Vec<f64> {
            let [plain, ragged] = [0, 6].map(|ragged| {
                play_at(rate, &patch(&format!("{sound} string.ragged={ragged}")), &[on(0.0, key, 90)], 0.4)
            });
            let gain = |k: f64| {
                let [plain, ragged] = [&plain, &ragged]
                    .map(|audio| level_at(audio.between(0.1, 0.4), rate, k * hertz(key.into())));
                decibels(ragged / plain)
            };
            (2..=20).map(|k| gain(k.into()) - gain(1.0)).collect()
        };
        let patterns: Vec<_> = (45..57).map(|key| changes(key, 44_100)).collect();
        assert_near(deviation(&patterns.concat()), 6.0, 0.5);
        let apart = |one: &[f64], other: &[f64]| {
            deviation(&one.iter().zip(other).map(|(one, other)| one - other).collect::<Vec<_>>())
        };
        assert!(apart(&patterns[0], &patterns[1]) > 5.0);
        assert!(apart(&patterns[0], &changes(45, 192_000)) < 1.0);
    }
}

#[test]
fn a_pattern_leaves_each_key_as_loud_as_it_was() {
    // The board sheds the fundamental, so a few patterned partials carry the note.
    let board = "board.mix=1 board.resonance=0 curve.board=spline(x,0.3,-30,0.5,0,0.7,-20)";
    for sound in ["string.polarisation=0.8 string.width=0.4 string.beating=1", "exciter.type=mallet", BAR] {
        for key in (33..70).step_by(3) {
            let [plain, patterned] = ["string.beating=0", "string.ragged=8"].map(|pattern| {
                note(&format!("{board} {sound} {pattern}"), key, 0.35).stereo_level(0.0, 0.35)
            });
            assert!((patterned - plain).abs() < 1.5, "{sound}, key {key}: {patterned} against {plain}");
        }
    }
}

#[test]
fn each_partial_beats_at_its_own_rate_from_its_own_phase() {
    // Five cents on A3 beat 0.636 times a second for each partial's number.
    let beat = 220.0 * (2_f64.powf(5.0 / 1200.0) - 1.0);
    let phases = |beating: f64| -> Vec<f64> {
        let audio =
            note(&format!("{WIRE} string.polarisation=1 string.detune=5 string.beating={beating}"), 57, 1.7);
        let phase = |k: f64| {
            let (start, step) = (0.02, 1.0 / (beat * k) / 16.0);
            let powers = (0..16).map(|index| {
                let from = start + step * f64::from(index);
                level_at(audio.between(from - 0.015, from + 0.015), audio.rate, 220.0 * k).powi(2) as f32
            });
            let (re, im) = transform(powers, 0, std::f64::consts::TAU / 16.0);
            (im.atan2(re) / std::f64::consts::TAU - start * beat * k + 0.5).rem_euclid(1.0) - 0.5
        };
        (1..=10).map(|k| phase(k.into())).collect()
    };
    let (plain, beating) = (phases(0.0), phases(1.0));
    assert!(plain.iter().all(|turns| turns.abs() < 0.06), "{plain:?}");
    assert!(beating[0].abs() < 0.06 && deviation(&beating) > 0.15, "{beating:?}");
}

#[test]
fn a_beating_note_has_about_the_pitch_of_its_key() {
    for key in [60, 72, 84] {
        let audio =
            note(&format!("{WIRE} string.polarisation=0.75 string.detune=8 string.beating=1"), key, 4.0);
        assert_near(cents(audio.fundamental(0.0, 4.0, hertz(key.into())).hertz, hertz(key.into())), 0.0, 1.0);
    }
}

#[test]
fn varied_strokes_differ_but_are_equally_loud_and_follow_the_seed() {
    for sound in ["", BAR] {
        let stroke = |variation: f64, seed: u64| {
            let patch = patch(&format!("{sound} exciter.variation={variation}"));
            perform(
                &mut Engine::new(&patch, 48_000, seed).unwrap(),
                48_000,
                &[on(0.0, 57, 90)],
                &[],
                0.35,
                256,
            )
        };
        assert!(stroke(0.0, 1).left == stroke(0.0, 2).left && stroke(1.0, 1).left == stroke(1.0, 1).left);
        let strokes: Vec<_> = (0..10).map(|seed| stroke(1.0, seed)).collect();
        for pair in strokes.windows(2) {
            let left: Vec<_> =
                pair[0].left.iter().zip(&pair[1].left).map(|(one, other)| one - other).collect();
            assert!(decibels(rms(&left) / rms(&pair[0].left)) > -20.0, "{sound}");
        }
        let louder = range(strokes.iter().map(|audio| audio.stereo_level(0.0, 0.35)));
        assert!(louder < 1.5, "{sound}: {louder} dB");
    }
}

/// A mode on D4, 14 dB high.
const PEAKED: &str = "board.mix=1 board.resonance=0 board.frequency1=293.7 board.peak1=14 board.ring1=0.3";

#[test]
fn even_keys_take_back_the_boards_peaks_and_dips() {
    for sound in [
        "",
        "exciter.type=mallet string.decay=1",
        BAR,
        BOW,
        "exciter.type=bow board.grain=1",
        "exciter.hardness=0.2 board.resonance=0.5",
    ] {
        let unevenness = |even: u8| {
            let louder = |key: u8| {
                let [flat, peaked] =
                    ["board.mix=0".into(), format!("board.even={even}")].map(|board: String| {
                        note(&format!("{PEAKED} {sound} {board}"), key, 0.35).stereo_level(0.0, 0.35)
                    });
                peaked - flat
            };
            range((48..=66).map(louder).collect::<Vec<_>>().into_iter())
        };
        let (before, after) = (unevenness(0), unevenness(1));
        assert!(before > 4.0 && after < 0.3 * before, "{sound}: {before} dB, and then {after}");
    }
}

#[test]
fn a_slur_takes_the_gain_of_the_key_that_it_reaches() {
    let settings = format!("{PEAKED} {BOW} board.even=1 voice.mode=legato voice.glide=0.05");
    let slurred = play(&settings, &[on(0.0, 60, 90), on(0.4, 62, 90)], 1.2);
    assert_near(slurred.stereo_level(0.9, 1.2), note(&settings, 62, 1.2).stereo_level(0.9, 1.2), 0.5);
}

#[test]
fn grain_makes_partials_swell_under_a_vibrato() {
    let swell = |grain: u8| {
        let settings = format!("{BOW} vibrato.depth=15 board.mix=1 board.resonance=0 board.grain={grain}");
        let audio = note(&settings, 69, 1.0);
        let course = |k: f64| {
            let starts = (0..40).map(|step| 0.6 + 0.009 * f64::from(step));
            let at = |from| decibels(level_at(audio.between(from, from + 0.015), audio.rate, 440.0 * k));
            deviation(&starts.map(at).collect::<Vec<_>>())
        };
        (2..=7).map(|k| course(k.into())).sum::<f64>() / 6.0
    };
    assert!(swell(0) < 0.7 && swell(1) > 2.0, "{} and {}", swell(0), swell(1));
}

/// The cents and the dB of a steady sine on A5, every 20 ms.
fn courses(settings: &str) -> [Vec<f64>; 2] {
    let sine = "string.level=0 partials.level=1 partials.count=1 partials.mode=sustained";
    let audio = note(&format!("{sine} {settings}"), 81, 30.0);
    let starts = (25..1495).map(|step| 0.02 * f64::from(step));
    let pitches = starts.clone().map(|from| cents(audio.fundamental(from, from + 0.025, 880.0).hertz, 880.0));
    [pitches.collect(), starts.map(|from| audio.stereo_level(from, from + 0.025)).collect()]
}

#[test]
fn pitch_and_level_wander_as_far_as_their_knobs_say() {
    let [pitches, levels] = courses("vibrato.wander=5");
    assert!((deviation(&pitches) - 5.0).abs() < 0.8 && deviation(&levels) < 0.05, "{}", deviation(&pitches));
    let [pitches, levels] = courses("amp.waver=2");
    assert!((deviation(&levels) - 2.0).abs() < 0.35 && deviation(&pitches) < 0.2, "{}", deviation(&levels));
}

#[test]
fn an_irregular_vibrato_keeps_its_depth_but_is_no_one_sine() {
    let measure = |irregular: u8| {
        let [pitches, _] = courses(&format!("vibrato.depth=20 vibrato.rate=5 vibrato.irregular={irregular}"));
        let (re, im) = transform(pitches.iter().copied(), 0, std::f64::consts::TAU * 5.0 * 0.02);
        (deviation(&pitches), 2_f64.sqrt() * re.hypot(im) / pitches.len() as f64 / deviation(&pitches))
    };
    let ((steady, in_sine), (irregular, still_in_sine)) = (measure(0), measure(1));
    assert!(in_sine > 0.99 && still_in_sine < 0.7, "{in_sine} and {still_in_sine}");
    assert_near(irregular / steady, 1.04, 0.08);
}

#[test]
fn keys_over_the_top_damper_ring_on_within_the_tail_that_hosts_are_told() {
    let settings = "string.decay=1.5 string.release=0.1 string.top_damper=89 knock.release=0.1";
    let lifted = |key: u8| play(settings, &[on(0.0, key, 90), off(0.1, key)], 0.6);
    assert!(lifted(90).left == note(settings, 90, 0.6).left);
    assert!(lifted(89).stereo_level(0.4, 0.6) < note(settings, 89, 0.6).stereo_level(0.4, 0.6) - 60.0);

    for sound in ["", BOW] {
        let mut engine = Engine::new(&patch(&format!("{settings} {sound}")), 48_000, 0).unwrap();
        let seconds = 0.1 + f64::from(engine.tail_seconds());
        perform(&mut engine, 48_000, &[on(0.0, 90, 127), off(0.1, 90)], &[], seconds, 256);
        assert!(engine.is_silent(), "{sound}");
    }
}

#[test]
fn the_pedal_sounds_as_it_goes_down_and_up_and_not_as_it_hovers() {
    // The first move falls between points of the grid, on an engine that has played nothing.
    let settings = "knock.pedal=0.1 board.mix=1 keys.board.decay=0.1*x";
    let moves =
        [(0.0103, 127), (1.5, 60), (1.6, 70), (1.7, 50), (2.0, 0)].map(|(at, depth)| control(at, 64, depth));
    let mut engine = Engine::new(&patch(settings), 48_000, 0).unwrap();
    let tail = f64::from(engine.tail_seconds());
    let audio = perform(&mut engine, 48_000, &moves, &[], 2.0 + tail, 256);
    assert!(audio.stereo_level(0.0, 0.3) > -60.0 && audio.stereo_level(2.0, 2.3) > -60.0);
    assert!(peak(audio.between(1.5, 2.0)) == 0.0 && engine.is_silent());
    assert!(brightness(audio.between(0.0, 0.3)) > 2.0 * brightness(audio.between(2.0, 2.3)));
    assert_eq!(peak(&play("board.mix=1", &moves, 2.5).left), 0.0);
}

#[test]
fn a_host_that_stops_all_sound_does_not_hear_the_pedal_come_up() {
    for [first, second] in [[120, 64], [64, 120], [121, 123]] {
        let audio = play(
            "knock.pedal=0.1",
            &[control(0.0, 64, 127), control(0.3, first, 0), control(0.3, second, 0)],
            1.0,
        );
        assert_eq!(
            peak(audio.between(if first == 121 { 0.51 } else { 0.33 }, 1.0)),
            0.0,
            "{first}, {second}"
        );
        assert!(audio.stereo_level(0.33, 0.5) < audio.stereo_level(0.0, 0.3) - 20.0);
    }
}
