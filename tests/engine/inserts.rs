//! The compressor, amplifier, equaliser, phaser, tremolo and rotary speaker, each against its theory.

use ouro::Engine;

use crate::playing::SINE;
use crate::support::*;

const ALL: &str = "compressor.mix=0.8 amplifier.mix=0.7 equaliser.mix=1 equaliser.mid=9 phaser.mix=1 \
    tremolo.depth=0.5 tremolo.sync=1/8 rotary.mix=1";

fn sine(settings: &str, events: &[Timed], seconds: f64) -> Audio {
    play(&format!("{SINE} {settings}"), events, seconds)
}

fn amplitude(audio: &Audio, hertz: f64) -> f64 {
    level_at(audio.between(0.5, 1.0), audio.rate, hertz)
}

/// The dB that `settings` give a steady sine on `key`.
fn gain(settings: &str, key: u8) -> f64 {
    let [with, without] = [settings, ""]
        .map(|settings| amplitude(&sine(settings, &[on(0.0, key, 127)], 1.0), hertz(key.into())));
    decibels(with / without)
}

#[test]
fn a_chord_distorts_as_a_whole_and_gives_a_tone_under_its_root() {
    // No two products of a tritone fall together.
    let chord = [on(0.0, 57, 127), on(0.0, 63, 127)];
    let under = |settings: &str| {
        let audio = sine(settings, &chord, 1.0);
        decibels(amplitude(&audio, 2.0 * hertz(57.0) - hertz(63.0)) / amplitude(&audio, hertz(57.0)))
    };
    // Two equal tones through a hard limiter give third-order products at a third of their level.
    assert_near(
        under("amplifier.mix=1 amplifier.cabinet=none amplifier.drive=54 amplifier.bias=0"),
        -9.5,
        0.5,
    );
    assert!(under("shaper.shape=soft shaper.drive=40") < -60.0);
}

#[test]
fn the_amplifiers_aliases_are_60_db_down_at_full_drive_with_no_cabinet() {
    let settings =
        patch(&format!("{SINE} amplifier.mix=1 amplifier.cabinet=none amplifier.drive=54 amplifier.bias=1"));
    for (rate, key) in [(44_100, 76), (44_100, 88), (48_000, 93), (96_000, 100)] {
        let audio = play_at(rate, &settings, &[on(0.0, key, 127)], 1.0);
        let (samples, pitch) = (audio.between(0.5, 1.0), hertz(key.into()));
        // Every alias is a harmonic that has been folded about a multiple of the sample rate.
        let folded = (1..4000).map(|k| f64::from(k) * pitch).filter(|&hertz| hertz > 0.5 * f64::from(rate));
        let aliases = folded.map(|hertz| (hertz - f64::from(rate) * (hertz / f64::from(rate)).round()).abs());
        let is_apart =
            |hertz: &f64| (hertz - pitch * (hertz / pitch).round()).abs() > 25.0 && *hertz < 18_000.0;
        let loudest = aliases
            .filter(is_apart)
            .take(500)
            .map(|hertz| level_at(samples, rate, hertz))
            .fold(0.0, f64::max);
        let under = decibels(loudest / level_at(samples, rate, pitch));
        assert!((-140.0..-60.0).contains(&under), "key {key} at {rate} Hz: {under:.0} dB");
    }
}

#[test]
fn a_channels_volume_and_pan_act_after_the_amplifier_and_the_compressor() {
    for settings in ["amplifier.mix=1 amplifier.drive=40", "compressor.mix=1 compressor.threshold=-40"] {
        let plain = sine(settings, &[on(0.0, 57, 127)], 0.5);
        let mixed = sine(settings, &[control(0.0, 7, 50), control(0.0, 10, 106), on(0.0, 57, 127)], 0.5);
        let side = |pan: f32| 0.25 * (1.0 + pan).sqrt();
        for (channel, gain) in [(&mixed.left, side(-2.0 / 3.0)), (&mixed.right, side(2.0 / 3.0))] {
            assert!(
                channel.iter().zip(&plain.left).all(|(mixed, plain)| (mixed - gain * plain).abs() < 1e-4),
                "{settings}"
            );
        }
    }
}

#[test]
fn a_cabinet_cuts_the_deep_bass_and_the_top() {
    let clean = |cabinet: &str, key| {
        gain(&format!("amplifier.mix=1 amplifier.drive=0 amplifier.bias=0 amplifier.cabinet={cabinet}"), key)
    };
    assert!([33, 69, 120].into_iter().all(|key| clean("none", key).abs() < 0.7));
    assert!(clean("stack", 33) < -15.0 && clean("bass", 33) > -2.0 && clean("combo", 120) < -12.0);
}

#[test]
fn the_compressor_keeps_its_ratio_over_the_threshold_and_leaves_what_is_under() {
    let level = decibels(peak(sine("", &[on(0.0, 81, 127)], 1.0).between(0.5, 1.0)));
    let settings =
        |threshold: f64| format!("compressor.mix=1 compressor.gain=2 compressor.threshold={threshold}");
    assert_near(gain(&settings(-44.0), 81), 2.0 - 0.75 * (level + 44.0), 0.1);
    assert_near(gain(&settings(-6.0), 81), 2.0, 0.01);
}

#[test]
fn the_equaliser_has_its_gains_where_they_are_set() {
    let set = |settings: &str, key| gain(&format!("equaliser.mix=1 {settings}"), key);
    let peaked = "equaliser.mid=-12 equaliser.mid_frequency=880 equaliser.mid_width=2";
    for (settings, key, wanted) in [
        ("equaliser.low=12 equaliser.low_frequency=220", 57, 6.0),
        ("equaliser.low=12 equaliser.low_frequency=220", 28, 12.0),
        ("equaliser.high=-10 equaliser.high_frequency=1760", 93, -5.0),
        ("equaliser.high=-10 equaliser.high_frequency=1760", 57, 0.0),
        (peaked, 81, -12.0),
        (peaked, 69, -6.0),
    ] {
        assert_near(set(settings, key), wanted, 0.1);
    }
}

#[test]
fn the_phaser_cancels_at_its_centre_and_adds_between_its_notches() {
    let still = "phaser.mix=1 phaser.depth=0 phaser.feedback=0 phaser.centre";
    assert!(gain(&format!("{still}=440"), 69) < -50.0);
    // Six all-passes turn a whole cycle where each turns 60°, at tan 30° of their corner.
    assert_near(gain(&format!("{still}={}", 440.0 * 3_f64.sqrt()), 69), 3.01, 0.05);
}

#[test]
fn a_synced_auto_pan_keeps_to_the_beat_and_keeps_the_power() {
    // At 120 beats a minute the left is loudest on each half second of the song, whenever the note began.
    let audio = sine("tremolo.depth=1 tremolo.pan=1 tremolo.sync=1/4", &[on(0.13, 81, 127)], 1.1);
    assert!(audio.level(0.99, 1.01) > audio.level(0.74, 0.76) + 20.0);
    for from in [0.3, 0.62, 0.74, 0.9] {
        assert_near(audio.stereo_level(from, from + 0.025), audio.stereo_level(0.99, 1.015), 0.1);
    }
}

#[test]
fn the_wheel_brings_the_horn_up_to_speed_within_two_seconds() {
    let audio = sine("rotary.mix=1 rotary.depth=1", &[on(0.0, 105, 127), control(5.0, 1, 127)], 10.0);
    let strongest_swing = |from: f64, to: f64| {
        let levels: Vec<f32> = audio.between(from, to).chunks(480).map(|part| rms(part) as f32).collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        let swings: Vec<f32> = levels.iter().map(|level| level - mean).collect();
        let rates = (5..100).map(|tenths| 0.1 * f64::from(tenths));
        rates.max_by(|&a, &b| level_at(&swings, 100, a).total_cmp(&level_at(&swings, 100, b))).unwrap()
    };
    assert_near(strongest_swing(0.0, 5.0), 0.8, 0.11);
    assert_near(strongest_swing(7.0, 10.0), 6.8, 0.11);
}

#[test]
fn all_together_they_give_the_same_samples_in_any_blocks_and_then_fall_silent() {
    let events = [
        on(0.011, 52, 100),
        control(0.1, 1, 90),
        on(0.1507, 59, 80),
        control(0.2, 7, 60),
        off(0.3, 52),
        off(0.31, 59),
    ];
    let [first, second] = [7, 1000].map(|block| {
        let mut engine = Engine::new(&patch(ALL), 44_100, 0).unwrap();
        let audio = perform(&mut engine, 44_100, &events, &[], 2.0, block);
        assert!(engine.is_silent());
        audio
    });
    assert!(first == second && peak(&first.left) > 0.01);
}
