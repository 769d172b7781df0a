//! Control of single notes: MPE, CLAP's note expressions and polyphonic modulation.

use clack_host::events::event_types::NoteExpressionType::{self, Brightness, Pan, Pressure, Tuning, Volume};

use crate::clap::{Cue, Host};
use crate::sound::{RATE, SINE, Sound, assert_decibels};
use crate::support::hertz;

/// Notes 1 and 2, at 440 and 880 Hz, and then `cues`.
fn pair(preset: &str, cues: &[Cue]) -> Sound {
    let notes = [(0, Cue::On(69, 1)), (0, Cue::On(81, 2))];
    let cues: Vec<_> = notes.into_iter().chain(cues.iter().map(|&cue| (500, cue))).collect();
    Host::playing(preset).play(RATE / 2, &cues)
}

#[track_caller]
fn assert_levels_change(preset: &str, cues: &[Cue], decibels: [f64; 2]) {
    let (plain, changed) = (pair(preset, &[]), pair(preset, cues));
    assert_decibels(changed.late(440.0) / plain.late(440.0), decibels[0]);
    assert_decibels(changed.late(880.0) / plain.late(880.0), decibels[1]);
}

/// The sine, 8.4 dB quieter when `source` is at its top.
pub fn ducked_by(source: &str) -> String {
    format!("{SINE}\n[mod16]\nsource = '{source}'\ntarget = 'amp.level'\namount = -0.1")
}

#[test]
fn tuning_moves_one_note() {
    let sound = pair(SINE, &[Cue::Express(1, Tuning, 2.5)]);
    sound.assert_partial(hertz(71.5), RATE);
    sound.assert_partial(880.0, RATE);
}

#[test]
fn volume_and_pan_move_one_note() {
    assert_levels_change(SINE, &[Cue::Express(2, Volume, 0.5)], [0.0, -6.02]);
    let panned = pair(SINE, &[Cue::Express(1, Pan, 1.0)]);
    assert!(panned.late(440.0) < 0.01 * panned.late(880.0));
}

#[test]
fn pressure_and_brightness_reach_the_matrix() {
    let from_bottom_to_top = |source, kind: NoteExpressionType| {
        let level = |value| pair(&ducked_by(source), &[Cue::Express(1, kind, value)]).late(440.0);
        level(1.0) / level(0.0)
    };
    assert_decibels(from_bottom_to_top("pressure", Pressure), -8.4);
    assert_decibels(from_bottom_to_top("timbre", Brightness), -8.4);
}

#[test]
fn modulation_moves_one_note_or_all_and_is_not_saved() {
    assert_levels_change(SINE, &[Cue::Modulate("amp.level", Some(2), -0.1)], [0.0, -8.4]);
    assert_levels_change(SINE, &[Cue::Modulate("amp.level", None, -0.1)], [-8.4, -8.4]);

    let mut host = Host::playing(SINE);
    let before = host.save();
    host.play(256, &[(0, Cue::Modulate("amp.level", None, -0.1))]);
    assert_eq!(crate::state::patch_in(&host.save()), crate::state::patch_in(&before));
}

#[test]
fn mpe_bends_each_channel_by_48_semitones() {
    let zone = [[0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 15]];
    // A sixteenth of the way down.
    let notes = [[0x91, 69, 100], [0x92, 81, 100], [0xe1, 0, 60]];
    let cues: Vec<_> = zone.into_iter().chain(notes).map(|bytes| (0, Cue::Midi(bytes))).collect();
    let sound = Host::playing(SINE).play(RATE / 2, &cues);
    sound.assert_partial(hertz(66.0), RATE);
    sound.assert_partial(880.0, RATE);
}

#[test]
fn every_note_is_reported_ended_once_and_not_before_it_is() {
    let mut host = Host::playing("version = 1\nvoice.count = 4");
    host.play(RATE / 10, &[(0, Cue::On(50, 1)), (0, Cue::On(52, 2)), (0, Cue::On(54, 3))]);
    assert_eq!(host.ended, [0; 0]);
    host.play(RATE / 10, &[(0, Cue::Choke(2))]);
    assert_eq!(host.ended, [2]);

    // More notes than voices, some on the same key.
    let notes = (4..20).map(|id| (id as usize * 100, Cue::On(60 + id as u16 % 6, id)));
    let releases = (1..20).map(|id| (3000, Cue::Off(id)));
    host.play(2 * RATE, &notes.chain(releases).collect::<Vec<_>>());
    host.ended.sort_unstable();
    assert_eq!(host.ended, (1..20).collect::<Vec<_>>());
}
