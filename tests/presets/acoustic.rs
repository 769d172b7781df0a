//! What real instruments do, and the presets that are voiced after them must too.

use ouro::Patch;

use crate::factory::{LIMITER_THRESHOLD, PIANOS, check_each, stereo_peak};
use crate::support::{
    Audio, brightness, cents, control, decibels, hertz, level_at, off, on, partial, play_at, rms,
};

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

#[test]
fn no_key_of_a_preset_with_a_soundboard_stands_out_or_sinks() {
    let keys = || (0..).map(f64::from).zip(36..=96);
    let notes: Vec<_> = keys()
        .flat_map(|(step, key)| [on(0.4 * step, key, 90), control(0.4 * step + 0.35, 120, 0)])
        .collect();
    check_each(|preset, require| {
        if !preset.file.contains_key("board")
            || ["arp", "fretboard"].iter().any(|&part| preset.file.contains_key(part))
        {
            return;
        }
        let audio = play_at(24_000, &preset.patch, &notes, 0.4 * 61.0);
        let levels: Vec<_> =
            keys().map(|(step, _)| audio.stereo_level(0.4 * step, 0.4 * step + 0.35)).collect();
        for (nine, key) in levels.windows(9).zip(40..) {
            let mut sorted = nine.to_vec();
            sorted.sort_by(f64::total_cmp);
            require(
                (-6.0..4.0).contains(&(nine[4] - sorted[4])),
                format!("key {key} is {:+.1} dB", nine[4] - sorted[4]),
            );
        }
    });
}

#[test]
fn a_piano_is_wide_yet_loses_no_key_in_mono_and_its_top_strings_ring_on() {
    for name in PIANOS {
        let (mut together, mut each) = (0.0, 0.0);
        for key in (24..=105).step_by(3) {
            let Audio { left, right, .. } = note(name, key, 90, 0.5);
            let mono: Vec<_> = left.iter().zip(&right).map(|(left, right)| 0.5 * (left + right)).collect();
            let kept = 2.0 * rms(&mono).powi(2) / (rms(&left).powi(2) + rms(&right).powi(2));
            assert!(kept > 0.4, "{name}, key {key}: mono keeps {kept} of its power");
            (together, each) = (together + 2.0 * kept - 1.0, each + 1.0);
        }
        assert!(
            (0.1..0.8).contains(&(together / each)),
            "{name}: its sides correlate by {}",
            together / each
        );
        let lifted = play_at(48_000, &Patch::preset(name).unwrap(), &[on(0.0, 93, 90), off(0.1, 93)], 0.6);
        assert!(
            lifted.stereo_level(0.3, 0.6) > note(name, 93, 90, 0.6).stereo_level(0.3, 0.6) - 3.0,
            "{name}"
        );
    }
}

#[test]
fn a_pianos_hardest_chords_of_eight_notes_do_not_need_the_limiter() {
    for (name, root) in PIANOS.into_iter().flat_map(|name| [36, 38, 41, 43].map(|root| (name, root))) {
        let mut patch = Patch::preset(name).unwrap();
        patch.set("master.limiter", "off").unwrap();
        let audio = play_at(
            48_000,
            &patch,
            &[0, 7, 12, 19, 24, 28, 31, 36].map(|step| on(0.0, root + step, 127)),
            0.4,
        );
        assert!(stereo_peak(&audio) < LIMITER_THRESHOLD, "{name} on {root}: {}", stereo_peak(&audio));
    }
}

#[test]
fn a_pianos_distance_trades_its_keyboards_spread_for_the_hall() {
    for name in ["grand-piano", "upright-piano"] {
        let [(near_lean, near_tail), (far_lean, far_tail)] = ["0", "1"].map(|distance| {
            let mut patch = Patch::preset(name).unwrap();
            patch.set("macro4.value", distance).unwrap();
            let audio = play_at(48_000, &patch, &[on(0.0, 28, 90), off(0.3, 28)], 1.2);
            (
                decibels(rms(&audio.left) / rms(&audio.right)),
                audio.stereo_level(0.9, 1.2) - audio.stereo_level(0.0, 0.3),
            )
        });
        assert!(near_lean > far_lean + 1.5 && far_tail > near_tail + 10.0, "{name}: {near_lean}, {far_lean}");
    }
}
