//! Notes, automation, transport, side chain and tail.

use crate::clap::{Cue, Host};
use crate::sound::{EVERYTHING, PHRASE_LENGTH, RATE, SINE, Sound, assert_decibels, phrase, rendered};

#[test]
fn a_new_instance_gives_the_samples_of_render() {
    let mut host = Host::new();
    host.activate(RATE);
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(None));
}

#[test]
fn a_loaded_patch_gives_the_samples_of_render_in_blocks_of_any_size() {
    let expected = rendered(Some(EVERYTHING));
    for sizes in [&[64][..], &[4096], &[1, 0, 509, 33, 0, 1056]] {
        Host::playing(EVERYTHING).play_in_blocks(PHRASE_LENGTH, sizes, &phrase()).assert_same(&expected);
    }
}

#[test]
fn a_reset_starts_afresh_but_for_volume_and_pan() {
    let mut host = Host::new();
    host.activate(RATE);
    let first = host.play(PHRASE_LENGTH, &phrase());
    host.play(64, &[(0, Cue::Midi([0xb1, 10, 64]))]);
    host.reset();
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&first);
}

#[test]
fn a_note_starts_on_its_sample() {
    let onset = |time| {
        let sound = Host::playing("version = 1").play(2000, &[(time, Cue::On(60, 1))]);
        sound.left.iter().position(|&sample| sample != 0.0).unwrap() - time
    };
    assert!(onset(0) < 4);
    assert_eq!([onset(255), onset(256), onset(777)], [onset(0); 3]);
}

#[test]
fn automation_lands_within_its_block_whatever_the_block_size() {
    let play = |size, cues: &[_]| Host::playing(SINE).play_in_blocks(RATE / 2, &[size], cues);
    // The range is −60 to 24 dB.
    let cues = [(0, Cue::On(69, 1)), (1001, Cue::Set("master.level", 48.0 / 84.0))];
    let (steady, automated) = (play(4096, &cues[..1]), play(4096, &cues));
    let start = automated.first_difference(&steady).unwrap();
    assert!((1001..1001 + 128).contains(&start), "the change began at {start}");
    assert_decibels(automated.late(440.0) / steady.late(440.0), -12.0);
    play(7, &cues).assert_same(&automated);
}

/// A sine whose level follows a square LFO of one quarter note.
fn pulsing(tempo: f64, start: f64, size: usize) -> Sound {
    let lfo =
        "[lfo1]\nwave = 'square'\nsync = '1/4'\n[mod16]\nsource = 'lfo1'\ntarget = 'amp.level'\namount = 0.1";
    let mut host = Host::playing(&format!("{SINE}\n{lfo}"));
    host.transport = Some((tempo, start));
    host.play_in_blocks(RATE, &[size], &[(0, Cue::On(81, 1))])
}

#[test]
fn synced_lfos_follow_the_tempo_and_the_position() {
    let loud_tenths = |sound: Sound| {
        let level = |tenth: usize| sound.amplitude(tenth * 4800 + 1200..tenth * 4800 + 3600, 880.0, RATE);
        let loudest = (0..10).map(level).fold(0.0, f64::max);
        (0..10).map(|tenth| if level(tenth) > loudest / 2.0 { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(loud_tenths(pulsing(150.0, 0.0, 256)), "##..##..##");
    assert_eq!(loud_tenths(pulsing(100.0, 0.0, 256)), "###...###.");
    assert_eq!(loud_tenths(pulsing(150.0, 16.25, 256)), "#..##..##.");
    pulsing(133.0, 3.7, 100).assert_same(&pulsing(133.0, 3.7, 1024));
}

#[test]
fn held_keys_resonate_with_the_side_chain() {
    let play = |side_chain: fn(usize) -> f32| {
        let mut host = Host::playing("version = 1\nexciter.type = 'input'");
        host.side_chain = Some(side_chain);
        host.play(RATE / 2, &[(0, Cue::On(69, 1))])
    };
    fn tone(hertz: f64, n: usize) -> f32 {
        0.05 * (std::f64::consts::TAU * hertz * n as f64 / RATE as f64).sin() as f32
    }
    assert_eq!(play(|_| 0.0).peak(), 0.0);
    let (in_tune, out_of_tune) = (play(|n| tone(440.0, n)), play(|n| tone(600.0, n)));
    assert!(in_tune.late(440.0) > 10.0 * out_of_tune.late(600.0));
}

#[test]
fn the_tail_is_known_from_activation_and_covers_the_sound() {
    let dry = Host::playing("version = 1").tail();
    let mut host = Host::playing("version = 1\n[reverb]\nmix = 0.5\ndecay = 2.0");
    let tail = host.tail();
    assert!(dry > 0 && tail > dry + RATE && tail < 10 * RATE, "{dry} samples dry, {tail} wet");

    host.play(RATE / 4, &[(0, Cue::On(48, 1))]);
    assert!(host.play(RATE, &[(0, Cue::Off(1))]).peak() > 0.01);
    host.play(tail - RATE, &[]);
    assert!(host.play(RATE / 10, &[]).peak() < 1e-4);

    let changes = host.tail_changes();
    host.play(2000, &[(0, Cue::Set("reverb.decay", 1.0))]);
    assert_eq!(host.tail_changes(), changes + 1);
    assert!(host.tail() > 30 * RATE);
}
