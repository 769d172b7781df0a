//! A section: several players on each note.

use ouro::Engine;

use crate::playing::SINE;
use crate::support::*;
use crate::wind::{WIND, tone};

#[test]
fn a_section_of_any_sound_is_as_loud_as_its_soloist() {
    for sound in [WIND, "exciter.type=bow", "string.decay=20"] {
        let level = |players: u8| {
            let audio = play(
                &format!("{sound} ensemble.players={players} ensemble.detune=25"),
                &[on(0.0, 76, 90)],
                3.0,
            );
            decibels(rms(&audio.left).hypot(rms(&audio.right)))
        };
        [2, 5, 8].into_iter().for_each(|players| assert_near(level(players), level(1), 1.0));
    }
}

#[test]
fn two_players_sit_either_side_of_the_note_and_of_the_listener() {
    let audio = play(
        &format!("{SINE} ensemble.players=2 ensemble.detune=40 ensemble.width=1"),
        &[on(0.0, 81, 90)],
        2.0,
    );
    let [left, right] = [&audio.left, &audio.right]
        .map(|side| cents(partial(&side[9600..], 48_000, 880.0, 880.0).hertz, 880.0));
    // Each strays by up to 30%, and wanders by 8 cents.
    assert!(
        left * right < 0.0 && [left, right].iter().all(|off| (18.0..62.0).contains(&off.abs())),
        "{left} and {right}"
    );
}

#[test]
fn the_leader_is_on_time_and_the_last_player_starts_and_slurs_late() {
    let settings = format!(
        "{SINE} voice.mode=legato ensemble.players=2 ensemble.detune=0 ensemble.width=1 ensemble.timing=200"
    );
    let audio = play(&settings, &[on(0.0, 69, 90), on(0.5, 81, 90)], 0.9);
    let late = Audio { rate: audio.rate, left: audio.left.clone(), right: Vec::new() };
    let leader = Audio { left: audio.right, right: Vec::new(), ..audio };
    assert!(leader.level(0.0, 0.01) > -40.0 && peak(late.between(0.0, 0.1)) == 0.0);
    assert_near(late.level(0.25, 0.45), leader.level(0.25, 0.45), 0.01);
    assert!(
        tone(&leader, 0.51, 880.0) > -40.0
            && tone(&late, 0.5, 440.0) > -40.0
            && tone(&late, 0.75, 880.0) > -40.0
    );
}

#[test]
fn players_have_vibratos_of_their_own() {
    let settings = format!(
        "{SINE} ensemble.players=2 ensemble.detune=0 ensemble.width=1 ensemble.timing=0 vibrato.depth=30"
    );
    let audio = play(&settings, &[on(0.0, 81, 90)], 1.5);
    let apart = (10..28).map(|step| {
        let [left, right] = [&audio.left, &audio.right]
            .map(|side| partial(&side[2400 * step..][..2400], 48_000, 880.0, 880.0).hertz);
        cents(left, right).abs()
    });
    assert!(apart.fold(0.0, f64::max) > 15.0);
}

#[test]
fn late_players_end_with_their_note_and_count_against_the_voices() {
    let section = patch(&format!("{WIND} ensemble.players=8 ensemble.timing=200 voice.count=3"));
    for ending in [off(0.001, 60), control(0.001, 120, 0)] {
        let mut engine = Engine::new(&section, 48_000, 0).unwrap();
        let tail = f64::from(engine.tail_seconds());
        perform(&mut engine, 48_000, &[on(0.0, 60, 90), ending], &[], tail + 0.01, 256);
        assert!(engine.is_silent());
    }
    let mut engine = Engine::new(&section, 48_000, 0).unwrap();
    let chord: Vec<_> = (60..70).map(|key| on(0.0, key, 90)).collect();
    perform(&mut engine, 48_000, &chord, &[], 0.3, 256);
    assert_eq!(engine.voices(), 24);
}

#[test]
fn a_section_gives_the_same_samples_in_blocks_of_any_size() {
    let section = patch(&format!(
        "{WIND} wind.throat=1 wind.hollow=0.5 wind.noise=0.01 ensemble.players=5 voice.slur=100"
    ));
    let events = [
        on(0.0, 60, 90),
        on(0.101, 64, 60),
        on(0.11, 67, 90),
        off(0.25, 60),
        on(0.26, 60, 127),
        control(0.3, 123, 0),
    ];
    let [small, large] = [7, 4096].map(|block| {
        perform(&mut Engine::new(&section, 48_000, 0).unwrap(), 48_000, &events, &[], 0.5, block).left
    });
    assert!(small == large && peak(&small) > 0.05);
}

#[test]
fn a_section_beats_alike_at_any_rate() {
    for sound in [WIND, &format!("{SINE} amp.attack=0.01")] {
        let section = patch(&format!("{sound} ensemble.players=3"));
        let [slow, fast] = [44_100, 192_000].map(|rate| play_at(rate, &section, &[on(0.01, 69, 90)], 0.6));
        for start in [0.1, 0.3, 0.5] {
            assert_near(tone(&slow, start, 440.0), tone(&fast, start, 440.0), 1.0);
        }
    }
}
