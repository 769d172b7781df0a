//! Plays the plugin through nice-plug's own CLAP entry, factory and wrapper.
#![allow(unsafe_code)]

mod host;

use clack_host::events::Match::{All, Specific};
use clack_host::events::UnknownEvent;
use clack_host::events::event_types::{
    MidiEvent, MidiSysExEvent, NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent,
    NoteOnEvent, ParamModEvent, ParamValueEvent,
};
use clack_host::prelude::Pckn;
use serde_json::json;

use self::host::{Cue, Host, RATE, number};
use super::Ouro;
use crate::files::catalog;
use crate::files::midi::programs;
use crate::plugin::clap::ENTRY;
use crate::{Patch, Renderer, Song};

nice_plug::nice_export_clap!(Ouro<true>);

const LENGTH: usize = RATE / 2;

/// Curves, a tuning, a program and the matrix. Controller 20 is learnt for `master.level`.
const EVERYTHING: &str = include_str!("../../../tests/fixtures/v1/preset.toml");

/// Milliseconds and messages: notes, a pedal, bend, pressures and controllers, on two channels.
const PHRASE: [(usize, [u8; 3]); 11] = [
    (0, [0x90, 52, 100]),
    (37, [0x91, 67, 64]),
    (90, [0xb0, 64, 127]),
    (131, [0xb0, 20, 70]),
    (170, [0xe1, 0x35, 0x5a]),
    (205, [0xb0, 1, 90]),
    (230, [0xa0, 52, 80]),
    (263, [0xb1, 10, 17]),
    (290, [0x80, 52, 0]),
    (333, [0x91, 67, 0]),
    (401, [0xb0, 64, 0]),
];

fn cue<E: AsRef<UnknownEvent> + 'static>(event: impl Fn(u32) -> E + 'static) -> Cue {
    Box::new(move |time| Box::new(event(time)))
}

fn notes(id: Option<u32>) -> Pckn {
    Pckn::new(All, All, All, id.map_or(All, Specific))
}

fn midi(bytes: [u8; 3]) -> Cue {
    cue(move |time| MidiEvent::new(time, 0, bytes))
}

fn note_on(key: u16, id: u32) -> Cue {
    cue(move |time| NoteOnEvent::new(time, Pckn::new(0u16, 0u16, key, id), 0.8))
}

fn set(id: &'static str, value: f64) -> Cue {
    cue(move |time| ParamValueEvent::new(time, number(id), notes(None), value))
}

fn phrase() -> Vec<(usize, Cue)> {
    PHRASE.iter().map(|&(time, bytes)| (time * RATE / 1000, midi(bytes))).collect()
}

/// The phrase from the renderer, as a MIDI file with a tick a millisecond.
fn rendered(patch: &Patch) -> [Vec<f32>; 2] {
    let (mut track, mut now) = (vec![], 0);
    for (time, bytes) in PHRASE.into_iter().chain([(500, [0xff, 0x2f, 0])]) {
        track.push((time - std::mem::replace(&mut now, time)) as u8);
        track.extend(bytes);
    }
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk";
    let song = Song::from_midi(&[&header[..], &(track.len() as u32).to_be_bytes(), &track].concat()).unwrap();
    let (mut left, mut right) = (vec![0.0; LENGTH], vec![0.0; LENGTH]);
    Renderer::new(song, patch, RATE as u32, 0).unwrap().process(&mut left, &mut right);
    [left, right]
}

fn state(preset: &str) -> Vec<u8> {
    json!({ "version": "0.1.0", "params": {}, "fields": { "patch": preset } }).to_string().into_bytes()
}

fn playing(mut host: Host, state: &[u8]) -> Host {
    host.load(state);
    host.activate();
    host
}

#[track_caller]
fn assert_same(played: &[Vec<f32>; 2], expected: &[Vec<f32>; 2]) {
    assert!(expected[0].iter().any(|sample| sample.abs() > 0.01), "the sound is silent");
    let difference = (0..LENGTH).find(|&n| played[0][n] != expected[0][n] || played[1][n] != expected[1][n]);
    assert_eq!(difference, None, "the samples differ");
}

#[test]
fn a_new_instance_gives_the_renderers_samples() {
    let mut host = Host::new(&clap_entry);
    host.activate();
    assert_same(&host.play(LENGTH, &phrase())[0], &rendered(&catalog::opening()));
}

#[test]
fn a_restored_preset_with_automation_in_mid_note_gives_the_renderers_samples() {
    // The renderer moves the level with the learnt controller, and the host with the parameter.
    let mut automated = phrase();
    automated[3].1 = set("master.level", 70.0 / 127.0);
    let played = playing(Host::new(&clap_entry), &state(EVERYTHING)).play(LENGTH, &automated);
    assert_same(&played[0], &rendered(&Patch::from_toml(EVERYTHING).unwrap()));
}

#[test]
fn a_saved_rack_gives_the_renderers_samples_through_either_entry() {
    let rack = Patch::preset("piano-and-pad").unwrap();
    let mut host = Host::new(&clap_entry);
    host.activate();
    host.load(&state(&rack.to_toml()));
    let saved = host.save();
    for entry in [&clap_entry, &ENTRY] {
        assert_same(&playing(Host::new(entry), &saved).play(LENGTH, &phrase())[0], &rendered(&rack));
    }
}

#[test]
fn the_hosts_values_follow_states_and_learnt_controllers() {
    let mut host = Host::new(&clap_entry);
    // The level's range is −60 to 24 dB.
    host.flush(&set("master.level", 0.5));
    let quiet = host.save();
    let mut host = playing(Host::new(&clap_entry), &quiet);
    assert_eq!(host.shown("master.level"), "-18 dB");

    host.load(&state(EVERYTHING));
    assert_eq!(host.shown("exciter.type"), "mallet");
    host.play(100, &[(0, midi([0xb0, 20, 127]))]);
    assert_eq!(host.shown("master.level"), "24 dB");

    let damaged = String::from_utf8(quiet).unwrap().replace("version = 1", "version = 999");
    host.load(damaged.as_bytes());
    assert_eq!([host.shown("master.level"), host.shown("exciter.type")], ["24 dB", "mallet"]);
}

#[test]
fn the_hosts_values_follow_a_program_change() {
    let mut host = Host::new(&clap_entry);
    host.go_offline();
    let mut host = playing(host, &state("version = 1\nplayer.programs = 'on'"));
    let program = programs::factory_names().iter().position(|name| name == "cello").unwrap();
    assert_ne!(host.shown("exciter.type"), "bow");
    host.play(100, &[(0, midi([0xc0, program as u8, 0]))]);
    assert_eq!(host.shown("exciter.type"), "bow");
}

#[test]
fn a_reset_silences_the_notes() {
    let mut host = playing(Host::new(&clap_entry), &state(EVERYTHING));
    assert_ne!(host.play(1000, &[(0, note_on(60, 1))])[0][0][999], 0.0);
    host.reset();
    assert!(host.play(1000, &[])[0].iter().flatten().all(|&sample| sample == 0.0));
}

/// A MIDI file cannot hold these, so the reference is our own entry, which `tests/host` measures.
#[test]
fn expressions_modulation_transport_side_chain_outputs_and_tail_match_our_own_entry() {
    const RACK: &str = "version = 2
        [[layers]]
        lfo1 = { wave = 'square', sync = '1/16' }
        mod1 = { source = 'lfo1', target = 'amp.level', amount = 0.1 }
        mod2 = { source = 'pressure', target = 'voice.tune', amount = 0.1 }
        mod3 = { source = 'timbre', target = 'voice.tune', amount = 0.2 }
        [[layers]]
        exciter.type = 'input'
        output = 'aux2'";
    use NoteExpressionType::{Brightness, Expression, Pan, Pressure, Tuning, Vibrato, Volume};
    let express = |kind| cue(move |time| NoteExpressionEvent::new(time, notes(Some(1)), kind, 0.3));
    let modulate = |id, note| cue(move |time| ParamModEvent::new(time, number(id), notes(note), 0.125));
    let cues = [note_on(57, 1), note_on(57, 2)]
        .into_iter()
        .chain([Volume, Pan, Tuning, Vibrato, Expression, Brightness, Pressure].map(express))
        .chain([
            modulate("string.decay", Some(2)),
            set("voice.tune", 0.5),
            modulate("voice.tune", None),
            midi([0xd0, 90, 0]),
            // SAFETY: the bytes, which halve the master volume, are static.
            cue(|time| unsafe { MidiSysExEvent::new(time, 0, &[0xf0, 0x7f, 0x7f, 4, 1, 0, 0x40, 0xf7]) }),
            cue(|time| NoteChokeEvent::new(time, notes(Some(2)))),
            cue(|time| NoteOffEvent::new(time, notes(Some(1)), 0.0)),
        ]);
    let cues: Vec<_> = (0..).step_by(1234).zip(cues).collect();
    let [through_nice_plug, through_ours] = [&clap_entry, &ENTRY].map(|entry| {
        let mut host = playing(Host::new(entry), &state(RACK));
        host.tempo = Some(133.0);
        host.side_chain = |time| [0.0288, 0.0576].map(|step| 0.2 * (step * time as f32).sin());
        (host.play(LENGTH, &cues), host.tail(), host.ended.clone())
    });
    let ((played, tail, ended), (expected, expected_tail, expected_ended)) =
        (through_nice_plug, through_ours);
    assert_same(&played[0], &expected[0]);
    assert_same(&played[2], &expected[2]);
    assert!(played == expected, "an unused output is not silent");
    assert!(tail > 0 && ended.contains(&2));
    assert_eq!((tail, ended), (expected_tail, expected_ended));
}
