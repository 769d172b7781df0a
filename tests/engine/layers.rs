//! Racks: which layer plays what, how they are mixed, and General MIDI.

use ouro::{Engine, Patch};

use crate::support::*;

const RATE: u32 = 48_000;

/// A sustained sine, the same at any velocity.
const SINE: &str = "string.level = 0\namp = { velocity = 0, release = 0.02 }\n\
    partials = { level = 1, count = 1, mode = 'sustained' }";

/// A rack with no limiter, after its `shared` settings. Each layer's lines follow those of `sound`.
fn rack_of(shared: &str, sound: &str, layers: &[&str]) -> Patch {
    let layers: String =
        layers.iter().map(|own| format!("[[layers]]\n{sound}\n{}\n", own.replace(';', "\n"))).collect();
    Patch::from_toml(&format!("version = 2\nmaster.limiter = 'off'\n{shared}\n{layers}")).unwrap()
}

fn sines(layers: &[&str]) -> Patch {
    rack_of("", SINE, layers)
}

fn play(patch: &Patch, events: &[Timed], seconds: f64) -> Audio {
    play_at(RATE, patch, events, seconds)
}

/// The amplitude of each key's pitch in the last fifth of a second.
fn amplitudes<const N: usize>(audio: &Audio, keys: [u8; N]) -> [f64; N] {
    keys.map(|key| level_at(&audio.left[audio.left.len() - 9600..], RATE, hertz(key.into())))
}

fn heard<const N: usize>(patch: &Patch, events: &[Timed], keys: [u8; N]) -> [bool; N] {
    amplitudes(&play(patch, events, 0.4), keys).map(|amplitude| amplitude > 0.01)
}

#[test]
fn a_rack_is_the_sum_of_its_layers_at_their_levels_and_pans() {
    let notes = [on(0.0, 57, 100), on(0.013, 64, 90), off(0.2, 57), bend(0.1, 0.5)];
    let both = play(&sines(&["level = -6", "pan = 0.6; voice.transpose = 7"]), &notes, 0.4);
    let [first, second] = ["", "voice.transpose = 7"].map(|own| play(&sines(&[own]), &notes, 0.4));
    let half = 10_f32.powf(-6.0 / 20.0);
    for (mixed, gain) in [(&both.left, 0.4_f32.sqrt()), (&both.right, 1.6_f32.sqrt())] {
        let expected =
            first.left.iter().zip(&second.left).map(|(first, second)| half * first + gain * second);
        assert!(mixed.iter().zip(expected).all(|(mixed, expected)| (mixed - expected).abs() < 1e-6));
    }
}

#[test]
fn a_layer_plays_only_its_channels_keys_and_velocities_and_on_its_own_key() {
    let rack = sines(&[
        "high_key = 59; transpose = -12",
        "low_key = 60; high_velocity = 80",
        "low_key = 60; low_velocity = 81; transpose = 12",
        "low_channel = 3; high_channel = 4; fixed = true; fixed_key = 90",
    ]);
    let keys = [47, 60, 72, 90];
    assert_eq!(heard(&rack, &[on(0.0, 59, 100)], keys), [true, false, false, false]);
    assert_eq!(heard(&rack, &[on(0.0, 60, 80)], keys), [false, true, false, false]);
    assert_eq!(heard(&rack, &[on(0.0, 60, 81)], keys), [false, false, true, false]);
    assert_eq!(heard(&rack, &[on_channel(3, on(0.0, 60, 1))], keys), [false, true, false, true]);
    assert_eq!(heard(&rack, &[on_channel(4, on(0.0, 60, 1))], keys), [false, true, false, false]);
    // Two keys share the fixed one, which sounds until both are up.
    let two =
        [on(0.0, 40, 90), on(0.0, 41, 90), off(0.05, 40), off(0.05, 90)].map(|event| on_channel(2, event));
    assert_eq!(heard(&rack, &two, [90]), [true]);
    assert_eq!(heard(&rack, &[&two[..], &[on_channel(2, off(0.1, 41))]].concat(), [90]), [false]);
}

#[test]
fn an_mpe_zone_counts_as_its_managers_channel() {
    let rack = sines(&["high_channel = 1", "low_channel = 2; transpose = 12"]);
    let events =
        [&registered(0.0, 6, 3, 0)[..], &[on_channel(2, on(0.0, 60, 90)), on_channel(4, on(0.0, 64, 90))]]
            .concat();
    assert_eq!(heard(&rack, &events, [60, 72, 64, 76]), [true, false, false, true]);
}

#[test]
fn layers_that_overlap_by_their_fade_keep_the_power_steady() {
    let by_key = sines(&["high_key = 71; key_fade = 12", "low_key = 60; key_fade = 12; transpose = 19"]);
    let by_velocity = sines(&[
        "high_velocity = 71; velocity_fade = 12",
        "low_velocity = 60; velocity_fade = 12; transpose = 19",
    ]);
    let [whole] = amplitudes(&play(&sines(&[""]), &[on(0.0, 60, 60)], 0.3), [60]);
    for place in [59, 60, 63, 66, 71, 72] {
        for (rack, key, velocity) in [(&by_key, place, 90), (&by_velocity, 60, place)] {
            let [lower, upper] = amplitudes(&play(rack, &[on(0.0, key, velocity)], 0.3), [key, key + 19]);
            let angle = std::f64::consts::FRAC_PI_2 * ((f64::from(place) - 59.5) / 12.0).clamp(0.0, 1.0);
            assert!(
                (lower / whole - angle.cos()).abs() < 0.01 && (upper / whole - angle.sin()).abs() < 0.01,
                "{place}"
            );
        }
    }
}

#[test]
fn a_mute_silences_its_layer_and_a_solo_the_others() {
    let sounding = |first: &str, second: &str| {
        let rack = sines(&[first, &format!("transpose = 7;{second}"), "transpose = 12"]);
        heard(&rack, &[on(0.0, 60, 90)], [60, 67, 72])
    };
    assert_eq!(sounding("mute = true", ""), [false, true, true]);
    assert_eq!(sounding("", "solo = true"), [false, true, false]);
    assert_eq!(sounding("solo = true", "solo = true; mute = true"), [true, false, false]);
}

#[test]
fn a_note_chokes_its_group_on_its_channel_whatever_the_pedal() {
    let rack = sines(&[
        "high_key = 60; choke = 1",
        "low_key = 70; high_key = 70; choke = 1",
        "low_key = 80; choke = 2",
    ]);
    let rings_after = |event| heard(&rack, &[control(0.0, 64, 127), on(0.0, 60, 90), event], [60])[0];
    assert!(!rings_after(on(0.1, 70, 90)));
    assert!(
        rings_after(on(0.1, 80, 90))
            && rings_after(on_channel(1, on(0.1, 70, 90)))
            && rings_after(on(0.1, 50, 90))
    );
}

#[test]
fn a_one_shot_rings_as_if_it_were_held_and_then_ends() {
    let string = |own: &str| rack_of("", "string = { decay = 0.5, release = 0.05 }", &[own]);
    let held = play(&string(""), &[on(0.0, 57, 100)], 0.3);
    assert_eq!(play(&string("one_shot = true"), &[on(0.0, 57, 100), off(0.01, 57)], 0.3), held);
    for patch in [string("one_shot = true"), sines(&["one_shot = true"])] {
        let mut engine = Engine::new(&patch, RATE, 0).unwrap();
        let seconds = f64::from(engine.tail_seconds());
        perform(&mut engine, RATE, &[on(0.0, 57, 100)], &[], seconds + 0.1, 512);
        assert!(engine.is_silent());
    }
}

#[test]
fn a_send_adds_what_the_layers_own_effect_would() {
    let notes = [on(0.001, 57, 100), off(0.1, 57)];
    for (shared, send, own, dry_gain) in [
        (
            "shared = { delay_time = 0.15, delay_bounce = 1 }",
            "delay_send = 0.6",
            "delay = { mix = 0.6, time = 0.15, bounce = 1 }",
            1.0,
        ),
        ("shared.reverb_decay = 0.9", "reverb_send = 0.6", "reverb = { mix = 0.6, decay = 0.9 }", 0.8),
        ("shared.chorus_rate = 2", "chorus_send = 0.6", "chorus = { mix = 0.6, rate = 2 }", 0.8),
    ] {
        let [dry, sent, inserted] =
            ["", send, own].map(|own| play(&rack_of(shared, SINE, &[own]), &notes, 0.6).right);
        let wet = |audio: &[f32], gain: f32| {
            audio.iter().zip(&dry).map(|(mixed, dry)| mixed - gain * dry).collect::<Vec<_>>()
        };
        let (sent, inserted) = (wet(&sent, 1.0), wet(&inserted, dry_gain));
        let error: Vec<_> = sent.iter().zip(&inserted).map(|(sent, inserted)| sent - inserted).collect();
        assert!(rms(&sent) > 1e-3 && rms(&error) < 0.01 * rms(&sent), "{send}");
    }
}

#[test]
fn all_sound_off_ends_the_shared_tails_and_the_stated_tail_covers_them() {
    let rack = rack_of("shared.reverb_decay = 1", SINE, &["reverb_send = 0.5", "delay_send = 0.5"]);
    let hushed = play(&rack, &[on(0.0, 57, 100), control(0.2, 120, 0)], 0.8);
    assert_eq!(peak(hushed.between(0.25, 0.8)), 0.0);
    let tail = f64::from(Engine::new(&rack, RATE, 0).unwrap().tail_seconds());
    let released = play(&rack, &[on(0.0, 57, 100), off(0.2, 57)], 0.3 + tail);
    assert!(
        peak(released.between(0.2 + tail, 0.3 + tail)) < 1e-5
            && peak(released.between(0.2 + tail / 3.0, 0.3 + tail)) > 1e-5
    );
}

#[test]
fn the_sum_of_loud_layers_is_limited() {
    let mut rack = sines(&["level = 12"; 4]);
    assert!(peak(&play(&rack, &[on(0.0, 57, 127)], 0.1).left) > 1.5);
    rack.set("master.limiter", "on").unwrap();
    assert!(peak(&play(&rack, &[on(0.0, 57, 127)], 0.1).left) < 1.0);
}

fn program(seconds: f64, number: u8) -> Timed {
    (seconds, [0xc0, number, 0])
}

#[test]
fn each_channels_program_selects_its_layers_and_a_note_finishes_in_its_own() {
    let rack = sines(&[
        "part = 'melody'; programs = '1'",
        "part = 'melody'; programs = '2-128'; transpose = 12",
        "part = 'drums'; transpose = 24",
    ]);
    let keys = [48, 60, 72];
    assert_eq!(heard(&rack, &[on_channel(9, on(0.0, 48, 90))], keys), [false, false, true]);
    assert_eq!(heard(&rack, &[program(0.0, 5), on_channel(1, on(0.0, 48, 90))], keys), [true, false, false]);
    let across = [on(0.0, 48, 90), program(0.05, 5), on(0.05, 48, 90)];
    assert_eq!(heard(&rack, &across, keys), [true, true, false]);
    // The first note-off answers the first note-on.
    assert_eq!(heard(&rack, &[&across[..], &[off(0.07, 48)]].concat(), keys), [false, true, false]);
}

#[test]
fn general_midi_plays_the_first_note_of_every_program_on_its_sample() {
    let mut engine = Engine::new(&Patch::preset("general-midi").unwrap(), 16_000, 0).unwrap();
    for number in 0..128 {
        let events = [program(0.01, number), on(0.01, 60, 100), control(0.06, 120, 0)];
        let audio = perform(&mut engine, 16_000, &events, &[], 0.2, 100);
        let onset = audio.left.iter().position(|&sample| sample != 0.0);
        // A blown or bowed note has to go round its loop.
        assert!(onset.is_some_and(|onset| (160..160 + 64).contains(&onset)), "program {number}: {onset:?}");
    }
}

#[test]
fn a_layer_that_takes_its_turn_knows_what_its_channel_was_sent() {
    // More layers than there are synths for them.
    let layers: Vec<_> = (1..=40).map(|number| format!("part = 'melody'; programs = '{number}'")).collect();
    let rack = sines(&layers.iter().map(String::as_str).collect::<Vec<_>>());
    let sent = [control(0.0, 7, 50), bend(0.0, 1.0), control(0.0, 64, 127)];
    let [first, last] = [0, 39].map(|number| {
        amplitudes(
            &play(
                &rack,
                &[&sent[..], &[program(0.01, number), on(0.01, 60, 90), off(0.02, 60)]].concat(),
                0.4,
            ),
            [62],
        )[0]
    });
    assert!(first > 0.01 && (last / first - 1.0).abs() < 1e-3);

    // With all of them held, the oldest give way without a step.
    let notes = (0..40).flat_map(|number| {
        [program(0.01 * f64::from(number), number), on(0.01 * f64::from(number), 45 + number % 2, 90)]
    });
    let mut slow = rack.clone();
    slow.set("amp.attack", "0.01").unwrap();
    let audio = play(&slow, &notes.collect::<Vec<_>>(), 0.5);
    assert!(peak(&bends(&audio.left)) < 0.02 * amplitudes(&play(&slow, &[on(0.0, 45, 90)], 0.3), [45])[0]);
}

#[test]
fn general_midi_takes_its_sends_from_each_channel() {
    let rack = sines(&["part = 'melody'; reverb_send = 0.2"]);
    let tail = |patch: &Patch, number, value| {
        play(patch, &[control(0.0, number, value), on(0.0, 57, 90), off(0.1, 57)], 0.5).level(0.3, 0.5)
    };
    assert!(
        (tail(&rack, 91, 80) - tail(&rack, 91, 40) - 6.02).abs() < 0.01
            && tail(&rack, 1, 0) == tail(&rack, 91, 40)
    );
    let plain = sines(&["reverb_send = 0.2"]);
    assert_eq!(tail(&plain, 91, 0), tail(&rack, 91, 40));
    let chorused = |patch: &Patch| {
        play(patch, &[control(0.0, 93, 127), on(0.0, 57, 90)], 0.1) != play(patch, &[on(0.0, 57, 90)], 0.1)
    };
    assert!(chorused(&rack) && !chorused(&plain));
}

#[test]
fn a_pianos_pedal_is_heard_only_on_a_channel_that_plays_the_piano() {
    let band = Patch::preset("general-midi").unwrap();
    let thump = |number| peak(&play(&band, &[program(0.0, number), control(0.0, 64, 127)], 0.1).left);
    assert!(thump(0) > 0.0 && thump(24) == 0.0);
}

#[test]
fn the_kit_has_one_drum_on_each_of_its_keys_which_no_tuning_moves() {
    let mut engine = Engine::new(&Patch::preset("drum-kit").unwrap(), 16_000, 0).unwrap();
    let mut hit = |key: u8, before: &[u8]| {
        engine.reset();
        engine.midi(before);
        (
            perform(&mut engine, 16_000, &[on_channel(key % 16, on(0.0, key, 100))], &[], 0.03, 480),
            engine.voices(),
        )
    };
    for key in 20..95 {
        let (audio, voices) = hit(key, &[]);
        assert_eq!(
            (voices, peak(&audio.left) > 1e-3),
            (usize::from((27..=87).contains(&key)), voices == 1),
            "key {key}"
        );
    }
    assert!(hit(45, &[]) == hit(45, &[0xf0, 0x7f, 0x7f, 4, 4, 0, 76, 0xf7]));
}

#[test]
fn a_large_racks_strings_reach_a_pianos_lowest_key_and_play_an_octave_up_under_it() {
    let string = "string = { stiffness = 0.0001, slope = 0.5, uneven = 0.5, pickup = 0.4 }";
    let [alone, among] = [1, 6].map(|count| {
        rack_of(
            "",
            string,
            &["", "mute = true", "mute = true", "mute = true", "mute = true", "mute = true"][..count],
        )
    });
    let note = |rack: &Patch, key: u8| play(rack, &[on(0.0, key, 100)], 1.0);
    assert!(note(&alone, 21).left == note(&among, 21).left);
    let third = |rack: &Patch| level_at(&note(rack, 16).left, RATE, 3.0 * hertz(16.0));
    let sixth = level_at(&note(&among, 16).left, RATE, 6.0 * hertz(16.0));
    assert!(third(&among) < 0.05 * third(&alone) && sixth > 0.2 * third(&alone));
}

#[test]
fn an_id_sets_every_layer_unless_it_names_one() {
    let mut rack = sines(&["", ""]);
    for (id, value) in [
        ("voice.transpose", "12"),
        ("layer2.voice.transpose", "19"),
        ("layer1.level", "-3"),
        ("layer2.master.level", "-6"),
    ] {
        rack.set(id, value).unwrap();
    }
    assert_eq!(
        rack,
        rack_of("master.level = -6", SINE, &["voice.transpose = 12; level = -3", "voice.transpose = 19"])
    );
    assert_eq!(
        rack.set("layer3.level", "0").unwrap_err().to_string(),
        "there is no layer 3; the sound has 2"
    );
}
