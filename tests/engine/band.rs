//! What General MIDI, GS and XG ask of a channel, on a layer that follows them.

use ouro::{Engine, Patch};

use crate::support::*;

const RATE: u32 = 48_000;
const SINE: &str = "layer.part=melody string.level=0 partials.level=1 partials.count=1 partials.mode=sustained amp.release=0.02";
const GS_RESET: &[u8] = b"\xf0\x41\x10\x42\x12\x40\x00\x7f\x00\x41\xf7";
const XG_ON: &[u8] = b"\xf0\x43\x10\x4c\x00\x00\x7e\x00\xf7";

fn sine(events: &[Timed], seconds: f64) -> Audio {
    play(SINE, events, seconds)
}

/// The key that a lone sine is on at a time, by its rising zero crossings over 20 ms.
fn key_at(audio: &Audio, seconds: f64) -> f64 {
    let pairs = audio.between(seconds - 0.01, seconds + 0.01).windows(2).zip(0..);
    let rising = pairs.filter(|(pair, _)| pair[0] < 0.0 && pair[1] >= 0.0);
    let times: Vec<f64> =
        rising.map(|(pair, at)| f64::from(at) + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    69.0 + cents(f64::from(RATE) * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0]), 440.0)
        / 100.0
}

fn sounds(audio: &Audio, key: u8, [from, to]: [f64; 2]) -> bool {
    level_at(audio.between(from, to), RATE, hertz(key.into())) > 0.01
}

/// Plays `events` after some whole `messages`.
fn after(patch: &Patch, messages: &[&[u8]], events: &[Timed]) -> Audio {
    let mut engine = Engine::new(patch, RATE, 0).unwrap();
    messages.iter().for_each(|message| engine.midi(message));
    perform(&mut engine, RATE, events, &[], 0.3, 256)
}

fn gs(data: &[u8]) -> Vec<u8> {
    let sum = data.iter().fold(0_u8, |sum, &byte| sum.wrapping_sub(byte)) & 0x7f;
    [b"\xf0\x41\x10\x42\x12", data, &[sum, 0xf7]].concat()
}

fn xg(data: &[u8]) -> Vec<u8> {
    [b"\xf0\x43\x10\x4c", data, b"\xf7"].concat()
}

#[test]
fn the_wheel_gives_fifty_cents_of_vibrato_unless_it_turns_a_rotary_speaker() {
    let swing = |settings: &str| {
        let audio = play(&format!("{SINE} {settings}"), &[on(0.0, 81, 100), control(0.1, 1, 127)], 0.6);
        (0..40).map(|step| key_at(&audio, 0.3 + 0.005 * f64::from(step)) - 81.0).fold(0.0, f64::max)
    };
    assert_near(swing(""), 0.5, 0.03);
    assert!(swing("layer.part=any") < 0.01 && swing("rotary.mix=0.001") < 0.01);
}

#[test]
fn portamento_slides_from_the_channels_last_key_in_the_time_of_cc_5() {
    // Travel 0.15 + 0.85·64/127 of the glide's cubic scale.
    let time = 4.0 * (0.15 + 0.85 * 64.0 / 127.0_f64).powi(3);
    let other = [on(0.0, 40, 100), off(0.15, 40)].map(|event| on_channel(1, event));
    for lifted in [0.1, 0.25] {
        let notes =
            [control(0.0, 5, 64), control(0.0, 65, 127), on(0.0, 69, 100), off(lifted, 69), on(0.2, 81, 100)];
        let audio = sine(&[&notes[..], &other].concat(), 1.2);
        assert_near(key_at(&audio, 0.2 + 0.5 * time), 75.0, 0.1);
        assert_near(key_at(&audio, 1.1), 81.0, 0.01);
    }
}

#[test]
fn cc_84_slides_one_note_from_its_key() {
    let audio = sine(
        &[control(0.0, 5, 64), control(0.0, 84, 69), on(0.0, 81, 100), off(0.2, 81), on(0.3, 84, 100)],
        0.5,
    );
    assert!((69.0..72.0).contains(&key_at(&audio, 0.1)));
    assert_near(key_at(&audio, 0.35), 84.0, 0.01);
}

#[test]
fn mono_mode_is_one_channels_own_and_returns_to_the_key_that_is_down() {
    let chord = [on(0.0, 50, 100), on(0.0, 55, 100)].map(|event| on_channel(1, event));
    let line = [
        control(0.0, 126, 1),
        on(0.01, 69, 100),
        on(0.2, 76, 100),
        off(0.5, 76),
        control(0.8, 127, 0),
        on(0.8, 69, 100),
        on(0.8, 76, 100),
    ];
    let audio = sine(&[&chord[..], &line].concat(), 1.1);
    let heard = |span| [50, 55, 69, 76].map(|key| sounds(&audio, key, span));
    assert_eq!(heard([0.3, 0.5]), [true, true, false, true]);
    assert_eq!(heard([0.6, 0.8]), [true, true, true, false]);
    assert_eq!(heard([0.9, 1.1]), [true; 4]);
}

#[test]
fn the_sound_controllers_rest_at_64_and_move_release_attack_and_brightness() {
    let saw = format!("{SINE} partials.count=32 exciter.hardness=1 filter.mode=low amp.release=0.3");
    let with =
        |number, value, at| play(&saw, &[control(at, number, value), on(0.01, 57, 100), off(0.4, 57)], 0.6);
    let usual = with(20, 0, 0.0);
    assert!((71..=74).all(|number| with(number, 64, 0.0) == usual));
    assert!(with(72, 127, 0.3).level(0.5, 0.6) > usual.level(0.5, 0.6) + 10.0);
    assert!(with(73, 127, 0.0).level(0.01, 0.05) < usual.level(0.01, 0.05) - 10.0);
    assert!(brightness(with(74, 0, 0.1).between(0.2, 0.4)) < 0.6 * brightness(usual.between(0.2, 0.4)));
    assert!(play(&saw, &[on_channel(1, control(0.0, 74, 0)), on(0.01, 57, 100), off(0.4, 57)], 0.6) == usual);
}

#[test]
fn the_sound_controllers_reach_a_sections_late_players() {
    let section = format!("{SINE} ensemble.players=4 ensemble.timing=100 amp.release=2");
    let audio = play(&section, &[control(0.0, 72, 0), on(0.0, 57, 100), off(0.3, 57)], 1.0);
    assert!(audio.level(0.2, 0.3) > -40.0 && peak(audio.between(0.7, 1.0)) == 0.0);
}

#[test]
fn breath_is_the_dynamic_marking_and_a_zero_before_it_is_no_silence() {
    let level = |events: &[Timed]| sine(events, 0.4).level(0.3, 0.4);
    let forte = level(&[on(0.0, 69, 96)]);
    assert_near(level(&[control(0.0, 2, 33), on(0.0, 69, 33), control(0.1, 2, 96)]), forte, 0.01);
    assert_near(level(&[control(0.0, 2, 0), on(0.0, 69, 96)]), forte, 0.01);
}

#[test]
fn gs_and_xg_shift_a_part_and_set_its_bend_range_also_among_several_addresses() {
    let dump = [b"\xf0\x43\x00\x4c\x00\x02".as_slice(), &[8, 0, 7, 0, 64 - 5, 0, 0xf7]].concat();
    for (message, wanted) in [
        (gs(&[0x40, 0x11, 0x16, 64 + 5]), 76.0),
        (gs(&[0x40, 0x11, 0x14, 1, 0, 64 - 12, 8]), 59.0),
        (gs(&[0x40, 0x12, 0x16, 64 + 5]), 71.0),
        (gs(&[0x40, 0x21, 0x0f, 0, 64 + 12]), 81.0),
        (xg(&[8, 0, 0x08, 64 + 3]), 74.0),
        (xg(&[8, 0, 0x22, 0, 64 + 7]), 76.0),
        (dump, 66.0),
    ] {
        let audio = after(&patch(SINE), &[&message], &[bend(0.0, 1.0), on(0.0, 69, 100)]);
        assert_near(key_at(&audio, 0.2), wanted, 0.01);
    }
}

#[test]
fn a_song_sets_a_drums_level_by_nrpn_or_by_system_message_until_a_reset() {
    let kit = patch(&format!("{SINE} layer.part=drums"));
    let level =
        |messages: &[&[u8]]| after(&kit, messages, &[on_channel(9, on(0.0, 69, 100))]).level(0.1, 0.3);
    let (usual, nrpn) = (level(&[]), [&[0xb9, 99, 0x1a][..], &[0xb9, 98, 69], &[0xb9, 6, 64]]);
    let half = 2.0 * decibels(64.0 / 127.0);
    assert_near(level(&nrpn) - usual, half, 0.01);
    assert_near(level(&[&gs(&[0x41, 0x02, 67, 0, 0, 64, 0])]) - usual, half, 0.01);
    assert_near(level(&[XG_ON, &xg(&[0x30, 69, 0, 64, 64, 64])]) - usual, half, 0.01);
    assert_eq!(level(&[&gs(&[0x41, 0x12, 69, 0])]), usual);
    assert_eq!(level(&[&nrpn[..], &[GS_RESET]].concat()), usual);
    assert_eq!(level(&[nrpn[0], nrpn[1], &[0xb9, 101, 127], &[0xb9, 100, 127], nrpn[2]]), usual);
}

#[test]
fn xgs_sound_effects_are_silent_until_the_bank_changes() {
    let heard =
        |messages: &[&[u8]]| sounds(&after(&patch(SINE), messages, &[on(0.0, 69, 100)]), 69, [0.1, 0.3]);
    let effect = [XG_ON, &[0xb0, 0, 64], &[0xc0, 33], &[0xc0, 34]];
    assert!(!heard(&effect) && heard(&effect[1..]));
    assert!(heard(&[&effect[..], &[&[0xb0, 0, 0], &[0xc0, 33]]].concat()));
}

#[test]
fn every_program_has_one_layer_of_its_own_and_plays_within_the_bands_range_of_levels() {
    let band = Patch::preset("general-midi").unwrap();
    let file: toml::Table = band.to_toml().parse().unwrap();
    let layers =
        file["layers"].as_array().unwrap().iter().filter(|layer| layer["part"].as_str() == Some("melody"));
    let (names, programs): (std::collections::BTreeSet<_>, Vec<_>) = layers
        .map(|layer| (layer["name"].as_str(), layer["programs"].as_str().unwrap().parse::<u8>().unwrap()))
        .unzip();
    assert!(names.len() == 128 && programs.into_iter().eq(1..=128));

    let mut engine = Engine::new(&band, 24_000, 0).unwrap();
    for program in 0..128 {
        engine.midi(&[0xc0, program]);
        let audio = perform(&mut engine, 24_000, &[on(0.0, 57, 100), control(1.0, 120, 0)], &[], 1.05, 512);
        let level = audio.stereo_level(0.0, 1.0);
        assert!(
            (-55.0..-12.0).contains(&level) && peak(&audio.left) < 0.9,
            "program {}: {level:.0} dB",
            program + 1
        );
    }
}

/// A struck sine that falls by 30 dB a second.
const DYING: &str = "string.level=0 partials.level=1 partials.count=1 partials.decay=2 curve.decay=1 string.top_damper=0 amp.release=20";

/// The RMS level, in dB, that `key` last had in a span of 50 ms before it ended.
fn last_level(audio: &Audio, key: u8) -> f64 {
    let spans = (2..95).map(|step| audio.between(0.05 * f64::from(step), 0.05 * f64::from(step + 1)));
    let levels: Vec<_> =
        spans.map(|span| decibels(level_at(span, RATE, hertz(key.into())) / 2_f64.sqrt())).collect();
    levels.windows(2).find(|pair| pair[1] < pair[0] - 3.0).map_or(f64::MIN, |pair| pair[0])
}

#[test]
fn a_dying_voice_of_the_band_ends_under_one_step_of_16_bits() {
    let note = [on(0.0, 81, 127), off(0.1, 81)];
    let [band, solo] =
        ["layer.part=melody", ""].map(|part| last_level(&play(&format!("{DYING} {part}"), &note, 5.0), 81));
    assert_near(band, decibels(2_f64.powi(-15)), 3.5);
    assert!(solo < -105.0, "{solo}");
}

#[test]
fn a_dying_voice_of_the_band_ends_sooner_beside_a_loud_one() {
    let held = "version = 2\n[[layers]]\n[[layers]]";
    let mut rack = Patch::from_toml(held).unwrap();
    for (layer, settings) in
        [(1, format!("{DYING} layer.low_key=80")), (2, format!("{SINE} layer.high_key=79"))]
    {
        for setting in settings.split_whitespace().chain(["layer.part=melody", "layer.level=-6"]) {
            let (id, value) = setting.split_once('=').unwrap();
            rack.set(&format!("layer{layer}.{}", id.trim_start_matches("layer.")), value).unwrap();
        }
    }
    let audio = play_at(RATE, &rack, &[on(0.0, 45, 127), on(0.0, 105, 127), off(0.1, 105)], 5.0);
    let (loud, first) =
        (audio.level(4.0, 5.0), decibels(level_at(audio.between(0.0, 0.05), RATE, hertz(105.0))));
    // It must be 58 dB under the loud sine's peak, which is 55 under its RMS level, and so nearly as far under its own start.
    let last = last_level(&audio, 105);
    assert!(last < loud - 53.0 && last < first - 52.0 && last > -87.0, "{last} beside {loud}, from {first}");
}

#[test]
fn the_tail_of_a_parts_own_effects_ends_under_one_step_of_16_bits() {
    let ringing = format!("{SINE} reverb.mix=0.5 reverb.decay=2 reverb.damping=0");
    let [band, solo] = ["layer.part=melody", "layer.part=any"].map(|part| {
        let audio = play(&format!("{ringing} {part}"), &[on(0.0, 81, 127), off(0.1, 81)], 5.0);
        audio.left.iter().rposition(|&sample| sample != 0.0).unwrap() as f64 / f64::from(RATE)
    });
    // Other sounds end 100 dB down, and the reverb falls by 30 dB a second.
    assert_near(solo - band, (100.0 + decibels(2_f64.powi(-15))) / 30.0, 0.15);
}
