//! What real hosts do to a plugin.

use clack_host::events::event_types::NoteExpressionType::{Pan, Pressure, Tuning, Volume};
use ouro::Patch;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use vst3::Steinberg::Vst::IAudioProcessorTrait;

use crate::clap::{Cue, Host, LONGEST_BLOCK};
use crate::sound::{EVERYTHING, PHRASE_LENGTH, RATE, SINE, phrase, rendered};
use crate::state::holding;
use crate::vst3_host;

const RESONATOR: &str = "version = 1\n[exciter]\ntype = 'input'\ndirect = 0.5";

#[test]
fn changes_of_rate_keep_the_patch_and_its_pitch() {
    let mut host = Host::playing(EVERYTHING);
    for rate in [44_100, 8_000, 192_000, 96_000] {
        host.activate(rate);
        let sound = host.play_in_blocks(rate / 2, &[rate / 100], &[(0, Cue::On(60, 1))]);
        // The string at the tuning's 250 Hz and the program at a fifth, both 25 cents up by the matrix.
        for partial in [250.0, 375.0] {
            sound.assert_partial(partial * (25.0f64 / 1200.0).exp2(), rate);
        }
    }
    host.activate(RATE);
    host.play(PHRASE_LENGTH, &phrase()).assert_same(&rendered(Some(EVERYTHING)));
}

#[test]
fn an_impossible_rate_is_declined() {
    let mut host = Host::new();
    for rate in [1.0, 1e9] {
        assert!(!host.try_activate(rate));
    }
    assert!(host.try_activate(12_345.678));
}

#[test]
fn an_empty_block_takes_no_time_but_delivers_its_events() {
    let cues = [(0, Cue::On(60, 1)), (1000, Cue::Set("amp.pan", 0.2)), (1000, Cue::Off(1))];
    let expected = Host::playing(SINE).play(3000, &cues);
    let mut host = Host::playing(SINE);
    let mut sound = host.play(1000, &cues[..1]);
    host.block(0, &[(0, cues[1].1), (0, cues[2].1)]);
    sound.append(host.play(2000, &[]));
    sound.assert_same(&expected);
}

#[test]
fn an_unconnected_side_chain_is_silent() {
    let mut host = Host::playing(RESONATOR);
    host.side_chain = Some(|_| 0.5);
    host.play(300, &[]);
    host.reset();
    host.side_chain = None;
    assert_eq!(host.play_in_blocks(RATE / 4, &[1, 4096, 64], &[(0, Cue::On(60, 1))]).peak(), 0.0);
}

#[test]
fn what_is_not_a_number_on_the_side_chain_counts_as_silence() {
    let play = |side_chain: fn(usize) -> f32| {
        let mut host = Host::playing(RESONATOR);
        host.side_chain = Some(side_chain);
        host.play(RATE / 4, &[(0, Cue::On(60, 1))])
    };
    let clean = play(|n| [0.5, 0.0, 0.0, 0.0, -0.5][n / 30 % 5]);
    play(|n| [0.5, f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -0.5][n / 30 % 5]).assert_same(&clean);
    assert!(play(|n| [f32::MAX, f32::MIN][n / 30 % 2]).peak() <= 1.0);
}

#[test]
fn events_that_are_not_numbers_are_ignored() {
    let note = (0, Cue::On(60, 1));
    let mut cues = vec![note];
    for value in [f64::NAN, -f64::NAN] {
        cues.extend([Tuning, Volume, Pan, Pressure].map(|kind| (100, Cue::Express(1, kind, value))));
        cues.extend([Some(1), None].map(|voice| (100, Cue::Modulate("amp.level", voice, value))));
        cues.push((100, Cue::Set("amp.level", value)));
    }
    let mut host = Host::playing(SINE);
    host.transport = Some((f64::NAN, 0.0));
    host.play(2000, &cues).assert_same(&Host::playing(SINE).play(2000, &[note]));
}

#[test]
fn thousands_of_events_in_a_block_leave_no_key_stuck() {
    let mut random = Pcg32::seed_from_u64(8);
    let mut cues = vec![];
    for id in 0..10_000 {
        let cue = match random.random_range(0..6) {
            0 | 1 => Cue::On(random.random_range(0..128), id),
            2 => Cue::Midi([random.random_range(0x80..0xf0), random.random(), random.random()]),
            3 => Cue::Express(id.saturating_sub(1), Tuning, random.random_range(-200.0..200.0)),
            4 => {
                Cue::Modulate("string.brightness", Some(id.saturating_sub(1)), random.random_range(-2.0..2.0))
            }
            _ => Cue::Off(random.random_range(0..=id)),
        };
        cues.push((id as usize * LONGEST_BLOCK / 10_000, cue));
    }
    let mut host = Host::playing("version = 1");
    let peak = host.block(LONGEST_BLOCK, &cues).peak();
    assert!(peak > 0.001 && peak <= 1.0, "a peak of {peak}");

    let automation: Vec<_> =
        (0..LONGEST_BLOCK).map(|time| (time, Cue::Set("string.decay", random.random()))).collect();
    assert!(host.block(LONGEST_BLOCK, &automation).peak() <= 1.0);

    let releases =
        (0xb0..0xc0).flat_map(|status| [64, 66, 123].map(|number| (0, Cue::Midi([status, number, 0]))));
    let tail = host.tail();
    host.play(tail, &releases.collect::<Vec<_>>());
    assert!(host.play(RATE / 2, &[]).peak() < 1e-4);
    let started = cues.iter().filter_map(|&(_, cue)| if let Cue::On(_, id) = cue { Some(id) } else { None });
    let ends = |id| host.ended.iter().filter(|&&ended| ended == id).count();
    assert_eq!(started.filter(|&id| ends(id) != 1).map(|id| (id, ends(id))).collect::<Vec<_>>(), []);
}

#[test]
fn thirty_two_instances_play_at_once_without_hearing_each_other() {
    let presets = [EVERYTHING, SINE];
    let alone = presets.map(|preset| Host::playing(preset).play(RATE / 4, &phrase()));
    let all_ready = std::sync::Barrier::new(32);
    let sounds: Vec<_> = std::thread::scope(|scope| {
        let play = |index: usize| {
            let (preset, all_ready) = (presets[index % 2], &all_ready);
            scope.spawn(move || {
                let host = std::panic::catch_unwind(|| Host::playing(preset));
                all_ready.wait();
                host.unwrap().play(RATE / 4, &phrase())
            })
        };
        let threads: Vec<_> = (0..32).map(play).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    for (index, sound) in sounds.iter().enumerate() {
        sound.assert_same(&alone[index % 2]);
    }
}

/// Ardour activates plugins on its audio thread, and other hosts have smaller stacks than that one.
#[test]
fn every_preset_loads_and_plays_on_a_small_stack() {
    let preset = |name: String| (Patch::preset(&name).unwrap().to_toml(), name);
    let presets: Vec<_> = crate::support::factory_names().into_iter().map(preset).collect();
    let play = move || {
        let host = vst3_host::Host::playing(&holding(EVERYTHING));
        for (text, name) in presets {
            assert!(host.load(&holding(&text)) && !host.save().is_empty());
            // SAFETY: the processor is live. This silences the last sound, which could be taken for this one.
            unsafe { host.processor.setProcessing(1) };
            assert_eq!(host.block(64, &[], &[]).peak(), 0.0, "before {name}");
            host.block(4096, &[vst3_host::on(0, 0, 60, 0.8, -1)], &[]);
            let peak = host.block(4096, &[], &[]).peak();
            assert!(peak > 1e-4, "{name} reaches {peak}");
        }
        Host::playing(EVERYTHING).play(2048, &phrase()).peak()
    };
    assert!(std::thread::Builder::new().stack_size(128 << 10).spawn(play).unwrap().join().unwrap() > 0.0);
}
