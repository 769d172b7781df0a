//! Each effect, heard on played notes.

use ouro::Patch;

use crate::support::{
    Audio, assert_near, bends, control, decibels, hertz, level_at, off, on, peak, play, play_at, rms,
};

const SINE: &str =
    "string.level=0 partials.level=1 partials.count=1 partials.mode=sustained amp.release=0.005";
const SAW: &str =
    "string.level=0 partials.level=1 partials.count=32 partials.mode=sustained exciter.hardness=1";

const INSERTS: [&str; 6] =
    ["compressor.mix", "amplifier.mix", "equaliser.mix", "phaser.mix", "tremolo.depth", "rotary.mix"];

fn hold(source: &str, settings: &str, key: u8) -> Audio {
    play(&format!("{source} {settings}"), &[on(0.0, key, 127)], 0.6)
}

fn level(audio: &Audio, hertz: f64) -> f64 {
    level_at(audio.between(0.3, 0.6), audio.rate, hertz)
}

#[test]
fn each_shape_adds_odd_harmonics_and_a_lopsided_curve_even_ones() {
    for shape in ["soft", "hard", "fold", "field", "curve"] {
        let audio = hold(SINE, &format!("shaper.shape={shape} shaper.drive=18"), 57);
        assert!(level(&audio, 660.0) > 0.05 * level(&audio, 220.0), "{shape}");
        assert!(level(&audio, 440.0) < 1e-3 * level(&audio, 220.0), "{shape}");
    }
    // For the input A·sin, u + u²/2 gives a second harmonic A/4 as strong as the first.
    let amplitude = 0.48;
    let audio = hold(SINE, "shaper.shape=curve shaper.drive=0 curve.shaper=(2*x-1)+(2*x-1)^2/2", 57);
    assert_near(level(&audio, 440.0) / level(&audio, 220.0), amplitude / 4.0, 0.01);
}

#[test]
fn the_filter_has_its_slopes_and_follows_the_key_and_the_envelope() {
    let gain = |settings: &str, key: u8, harmonic: f64| {
        let [filtered, plain] =
            [settings, ""].map(|settings| level(&hold(SAW, settings, key), harmonic * hertz(key.into())));
        decibels(filtered / plain)
    };
    // Butterworth responses, two octaves from the cutoff.
    assert_near(gain("filter.mode=low filter.cutoff=220", 45, 8.0), -24.1, 0.3);
    assert_near(gain("filter.mode=low24 filter.cutoff=220", 45, 8.0), -48.2, 0.3);
    assert_near(gain("filter.mode=high filter.cutoff=440", 45, 1.0), -24.1, 0.3);
    assert!(gain("filter.mode=notch filter.cutoff=440", 45, 4.0) < -50.0);
    // A Q of 20 peaks by 26 dB.
    let peaked = "filter.mode=low filter.resonance=1 filter.cutoff=523.25";
    assert_near(gain(peaked, 60, 2.0), 26.0, 0.2);
    assert_near(gain(&format!("{peaked} filter.tracking=1"), 72, 2.0), 26.0, 0.2);
    assert_near(gain(&format!("{peaked} filter.envelope=1 envelope.sustain=1"), 60, 4.0), 26.0, 0.2);
}

#[test]
fn sympathetic_strings_ring_on_after_a_note_of_their_chord() {
    let after = |chord: &str, key: u8| {
        let settings =
            format!("string.release=0.02 sympathetic.level=1 sympathetic.root=48 sympathetic.chord={chord}");
        level_at(
            play(&settings, &[on(0.0, key, 100), off(0.5, key)], 1.2).between(0.8, 1.2),
            48_000,
            hertz(key.into()),
        )
    };
    assert!(after("major", 64) > 30.0 * after("minor", 64) && after("minor", 63) > 30.0 * after("major", 63));
}

#[test]
fn each_body_colours_the_sound_and_a_larger_one_does_so_lower() {
    let mut colours = Vec::new();
    for body in ["guitar", "harp", "koto", "box"] {
        let colour = |size: f64, key: u8| {
            let (audio, plain) = (
                hold(SAW, &format!("body.type={body} body.mix=1 body.size={size}"), key),
                hold(SAW, "", key),
            );
            [1.0, 2.0, 3.0, 4.0, 5.0].map(|k| {
                decibels(level(&audio, k * hertz(key.into())) / level(&plain, k * hertz(key.into())))
            })
        };
        let natural = colour(1.0, 45);
        natural
            .into_iter()
            .zip(colour(2.0, 33))
            .for_each(|(natural, large)| assert_near(large, natural, 0.3));
        let differs = |other: &[f64; 5]| natural.iter().zip(other).any(|(a, b)| (a - b).abs() > 3.0);
        assert!(differs(&[0.0; 5]) && colours.iter().all(differs), "{body}");
        colours.push(natural);
    }
}

#[test]
fn the_chorus_makes_a_steady_tone_sway_and_spread() {
    let audio = play(&format!("{SINE} chorus.mix=0.7 chorus.rate=1"), &[on(0.0, 69, 127)], 1.1);
    let levels: Vec<_> = audio.between(0.1, 1.1).chunks(1200).map(rms).collect();
    assert!(levels.iter().any(|&low| levels.iter().any(|&high| high > 2.0 * low)));
    let side: Vec<_> = audio.left.iter().zip(&audio.right).map(|(left, right)| left - right).collect();
    assert!(rms(&side) > 0.3 * rms(&audio.left));
}

#[test]
fn a_chord_dies_away_in_the_reverb_at_the_rate_that_is_set() {
    let notes: Vec<_> = (48..72).flat_map(|key| [on(0.0, key, 60), off(0.03, key)]).collect();
    for (decay, size) in [(0.6, 0.0), (0.6, 1.0), (2.0, 0.5)] {
        let audio = play(
            &format!("{SINE} reverb.mix=1 reverb.decay={decay} reverb.size={size}"),
            &notes,
            1.3 * decay,
        );
        let fall =
            decibels(rms(audio.between(0.2 * decay, 0.5 * decay)) / rms(audio.between(decay, 1.3 * decay)));
        assert_near(0.8 * 60.0 / fall, 1.0, 0.1);
    }
}

#[test]
fn the_limiter_catches_a_loud_chord_and_leaves_a_normal_one_alone() {
    let chord = [48, 55, 60, 64].map(|key| on(0.0, key, 100));
    assert!(play("master.limiter=on", &chord, 0.3) == play("", &chord, 0.3));
    assert!(peak(&play("master.level=24", &chord, 0.3).left) > 3.0);
    assert!((0.9..1.0).contains(&peak(&play("master.level=24 master.limiter=on", &chord, 0.3).left)));
}

#[test]
fn switching_an_effect_on_over_and_off_does_not_click() {
    for id in ["shaper.shape", "filter.mode", "body.type", "sympathetic.level", "chorus.mix", "reverb.mix"]
        .into_iter()
        .chain(INSERTS)
    {
        let mut patch = Patch::from_toml(&format!("version = 1\n[controllers]\n20 = \"{id}\"\n")).unwrap();
        let settings = format!(
            "{SINE} amp.attack=0.05 shaper.drive=6 filter.cutoff=200 amplifier.drive=0 equaliser.low=9"
        );
        for (id, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
            patch.set(id, value).unwrap();
        }
        let turns =
            [(0.2, 127), (0.303, 50), (0.407, 0), (0.511, 25)].map(|(time, value)| control(time, 20, value));
        let audio = play_at(48_000, &patch, &[&[on(0.0, 45, 127)], &turns[..]].concat(), 0.7);
        // A step of a tenth of the tone would score 0.1.
        let score = peak(&bends(audio.between(0.15, 0.7))) / peak(&audio.left);
        assert!(score < 0.01, "{id}: {score}");
    }
}
