//! CLAP's rules for modulation, note IDs and resets, and what the host is told in return.

use clack_extensions::params::ParamRescanFlags;
use clack_host::events::event_types::{NoteEndEvent, ParamValueEvent};
use clack_host::events::{Event, EventFlags};
use clack_host::prelude::ProcessStatus;

use crate::clap::{Cue, Host, number};
use crate::clap_desk::Told;
use crate::sound::{RATE, SINE, assert_decibels};
use crate::state::{holding, patch_in};
use crate::support::hertz;

/// Its whole travel is two semitones.
const TUNE: &str = "voice.tune";

/// Plays the cues together, and checks the pitch of what then sounds.
#[track_caller]
fn assert_key(host: &mut Host, cues: &[Cue], key: f64) {
    let cues: Vec<_> = cues.iter().map(|&cue| (0, cue)).collect();
    host.play(RATE / 2, &cues).assert_partial(hertz(key), RATE);
}

fn learnt() -> Host {
    Host::playing(&format!("{SINE}\n[controllers]\n21 = '{TUNE}'"))
}

#[test]
fn a_notes_modulation_includes_the_global_amount_and_outlasts_its_changes() {
    let mut host = Host::playing(SINE);
    let cues = [
        Cue::Modulate(TUNE, None, 0.125),
        Cue::On(69, 1),
        Cue::On(81, 2),
        Cue::Modulate(TUNE, Some(1), 0.25),
    ];
    assert_key(&mut host, &cues, 69.5);
    assert_key(&mut host, &[], 81.25);
    assert_key(&mut host, &[Cue::Modulate(TUNE, None, -0.25)], 69.5);
    assert_key(&mut host, &[], 80.5);
}

#[test]
fn automation_survives_while_modulation_pins_the_knob_and_the_host_sees_only_the_knob() {
    let mut host = Host::playing(SINE);
    for cue in [Cue::Set(TUNE, 0.6), Cue::Modulate(TUNE, None, 0.5), Cue::Set(TUNE, 0.9)] {
        host.block(64, &[(0, cue)]);
    }
    assert!(host.shown(TUNE).starts_with("80 "), "{}", host.shown(TUNE));
    assert_key(&mut host, &[Cue::Modulate(TUNE, None, 0.0), Cue::On(69, 1)], 69.8);
}

#[test]
fn values_and_modulation_given_while_inactive_are_played() {
    let mut host = Host::new();
    assert!(host.load(&holding(SINE)));
    host.flush(&[Cue::Set(TUNE, 0.75), Cue::Modulate(TUNE, None, 0.125)]);
    host.activate(RATE);
    assert_key(&mut host, &[Cue::On(69, 1)], 69.75);
}

#[test]
fn a_stepped_value_loses_its_fraction() {
    let mut host = Host::playing(SINE);
    host.block(64, &[(0, Cue::Set("exciter.type", 1.9))]);
    assert_eq!(host.shown("exciter.type"), "noise");
}

#[test]
fn a_learnt_controller_reaches_the_host_and_is_not_to_be_recorded() {
    let mut host = learnt();
    host.block(64, &[(5, Cue::Midi([0xb0, 21, 127]))]);
    let values = host.replies.iter().filter_map(|event| event.as_event::<ParamValueEvent>());
    let told: Vec<_> =
        values.map(|event| (event.param_id().unwrap().get(), event.value(), event.flags())).collect();
    assert_eq!(told, [(number(TUNE), 1.0, EventFlags::DONT_RECORD)]);
}

#[test]
fn the_host_moves_a_knob_after_a_learnt_controller_even_within_one_block() {
    for (cue, key) in [(Cue::Modulate(TUNE, None, -0.05), 69.9), (Cue::Set(TUNE, 0.5), 69.0)] {
        assert_key(&mut learnt(), &[Cue::Midi([0xb0, 21, 127]), cue, Cue::On(69, 1)], key);
    }
}

#[test]
fn notes_with_ids_on_one_key_are_separate_voices() {
    let mut host = Host::playing(SINE);
    let alone = host.play(RATE / 4, &[(0, Cue::On(69, 1))]).late(440.0);
    host.play(RATE / 4, &[(0, Cue::On(69, 2))]);
    assert_decibels(host.play(RATE, &[(0, Cue::Off(2))]).late(440.0) / alone, 0.0);
    assert_eq!(host.ended, [2]);
}

#[test]
fn a_key_with_no_id_ends_only_when_it_is_silent() {
    let (on, off) = (Cue::Midi([0x90, 69, 100]), Cue::Midi([0x80, 69, 0]));
    let mut host = Host::playing(SINE);
    let mut ends = |cues: &[(usize, Cue)]| -> usize {
        let count = |block: usize| {
            host.block(4096, if block == 0 { cues } else { &[] });
            host.replies.iter().filter(|event| event.as_event::<NoteEndEvent>().is_some()).count()
        };
        (0..12).map(count).sum()
    };
    assert_eq!([ends(&[(0, on)]), ends(&[(0, off), (0, on)]), ends(&[(0, off)])], [0, 0, 1]);
}

#[test]
fn the_mpe_zone_and_the_bend_range_outlast_a_reset_a_sleep_and_another_activation() {
    let pauses: [fn(&mut Host); 3] = [Host::reset, Host::sleep, |host| host.activate(RATE)];
    for pause in pauses {
        let mut host = Host::playing(SINE);
        let setup =
            [[0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 15], [0xb1, 101, 0], [0xb1, 100, 0], [0xb1, 6, 24]];
        host.block(64, &setup.map(|bytes| (0, Cue::Midi(bytes))));
        host.block(64, &[(0, Cue::On(40, 1))]);
        pause(&mut host);
        // A quarter of the way up, on another member.
        assert_key(&mut host, &[Cue::Midi([0xe2, 0, 80]), Cue::Midi([0x92, 69, 100])], 75.0);
    }
}

#[test]
fn a_held_note_keeps_the_plugin_awake_and_sleep_keeps_the_wheels() {
    let mut host = Host::playing(SINE);
    host.block(64, &[(0, Cue::Midi([0xe0, 0, 0]))]);
    assert_eq!(host.status, Some(ProcessStatus::Tail));
    host.sleep();
    assert_key(&mut host, &[Cue::On(69, 1)], 67.0);
    assert_eq!(host.status, Some(ProcessStatus::Continue));
}

#[test]
fn system_exclusive_messages_reach_the_engine() {
    // The MIDI Tuning Standard's single note change: key 69 to 70 and a half.
    let retune = Cue::SysEx(&[0xf0, 0x7f, 0x7f, 8, 2, 0, 1, 69, 70, 64, 0, 0xf7]);
    assert_key(&mut Host::playing(SINE), &[retune, Cue::On(69, 1)], 70.5);
}

#[test]
fn a_program_change_loads_a_preset_and_tells_the_host() {
    let mut host = Host::playing("version = 1\nplayer.programs = 'on'\nmaster.level = -6");
    host.idle();
    host.block(64, &[(0, Cue::Midi([0xc0, 2, 0]))]);
    let start = std::time::Instant::now();
    while !host
        .idle()
        .iter()
        .any(|told| matches!(told, Told::Rescan(flags) if flags.contains(ParamRescanFlags::VALUES)))
    {
        assert!(start.elapsed().as_secs() < 120, "the host was never told");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let patch = patch_in(&host.save());
    assert_eq!((patch["name"].as_str(), patch["master"]["level"].as_integer()), (Some("banjo"), Some(-6)));
}

#[test]
fn loading_a_state_asks_for_a_rescan_and_leaves_the_project_clean() {
    let mut host = Host::playing(SINE);
    host.idle();
    assert!(host.load(&holding("version = 1\nvoice.count = 3")));
    host.block(64, &[]);
    let told = host.idle();
    let has_values =
        |told: &Told| matches!(told, Told::Rescan(flags) if flags.contains(ParamRescanFlags::VALUES));
    assert!(told.iter().any(has_values) && told.contains(&Told::Voices), "{told:?}");
    assert!(!told.contains(&Told::Dirty));
}
