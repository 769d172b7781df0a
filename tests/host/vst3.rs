//! What VST3 does differently from CLAP.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{kBrightnessTypeID, kExpressionTypeID, kTuningTypeID};
use vst3::Steinberg::Vst::SpeakerArr::{k51, kMono, kStereo};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use crate::clap::{self, Cue, number};
use crate::expression::ducked_by;
use crate::sound::{EVERYTHING, PHRASE_LENGTH, RATE, SINE, assert_decibels, phrase, rendered};
use crate::state::holding;
use crate::support::hertz;
use crate::vst3_host::{Host, SideChain, express, off, on};

/// A note at 440 Hz with one expression.
fn expressed(kind: u32, value: f64) -> [Event; 2] {
    [on(0, 0, 69, 0.8, 7), express(100, 7, kind, value)]
}

#[test]
fn notes_and_controllers_give_the_samples_of_render() {
    let host = Host::playing(&holding(EVERYTHING));
    let (mut events, mut changes) = (vec![], vec![]);
    for (time, cue) in phrase() {
        let Cue::Midi([status, first, second]) = cue else { unreachable!() };
        let (channel, first, second) = (i16::from(status & 15), i16::from(first), f64::from(second));
        let bend = (second * 128.0 + f64::from(first)) / 16383.0;
        match status >> 4 {
            0x8 => events.push(off(time, channel, first)),
            0x9 => events.push(on(time, channel, first, second as f32 / 127.0, -1)),
            0xb => changes.push((host.controller(channel, first), time as i32, second / 127.0)),
            0xe => changes.push((host.controller(channel, 129), time as i32, bend)),
            // The patch makes no use of pressure.
            _ => {}
        }
    }
    host.block(PHRASE_LENGTH, &events, &changes).assert_same(&rendered(Some(EVERYTHING)));
}

#[test]
fn automation_sounds_as_it_does_in_clap() {
    let cues = [(0, Cue::On(69, 1)), (1001, Cue::Set("amp.pan", 0.25))];
    let expected = clap::Host::playing(SINE).play(4000, &cues);
    let changes = [(number("amp.pan"), 1001, 0.25)];
    Host::playing(&holding(SINE)).block(4000, &[on(0, 0, 69, 0.8, 1)], &changes).assert_same(&expected);
}

#[test]
fn note_expressions_mean_what_they_are_called() {
    let play = |kind, value| {
        Host::playing(&holding(&ducked_by("timbre"))).block(RATE / 2, &expressed(kind, value), &[])
    };
    play(kTuningTypeID, 0.5 + 3.0 / 240.0).assert_partial(hertz(72.0), RATE);
    assert_decibels(
        play(kBrightnessTypeID, 1.0).late(440.0) / play(kBrightnessTypeID, 0.0).late(440.0),
        -8.4,
    );
    assert!(play(kExpressionTypeID, 0.0).late(440.0) < 0.01 * play(kExpressionTypeID, 1.0).late(440.0));
}

#[test]
fn an_inactive_or_absent_side_chain_is_silent() {
    let play = |side_chain| {
        let mut host = Host::playing(&holding("version = 1\nexciter.type = 'input'"));
        host.side_chain = side_chain;
        host.block(2000, &[on(0, 0, 60, 1.0, -1)], &[]).peak()
    };
    assert!(play(SideChain::Constant(0.5)) > 0.0);
    assert_eq!([play(SideChain::Inactive), play(SideChain::Absent)], [0.0; 2]);
}

#[test]
fn the_side_chain_may_be_stereo_mono_empty_or_left_out() {
    let host = Host::playing(&holding(SINE));
    let accepts = |inputs: &[u64], mut output: u64| {
        let mut inputs = inputs.to_vec();
        // SAFETY: the counts describe the arrays.
        kResultOk
            == unsafe {
                host.processor.setBusArrangements(inputs.as_mut_ptr(), inputs.len() as i32, &mut output, 1)
            }
    };
    assert!(accepts(&[kMono], kStereo) && accepts(&[], kStereo) && accepts(&[kStereo], kStereo));
    assert!(accepts(&[SpeakerArr::kEmpty], kStereo));
    // SAFETY: the component is live.
    assert_eq!(unsafe { host.component.getBusCount(0, 0) }, 1);
    assert!(!accepts(&[k51], kStereo) && !accepts(&[kStereo], k51));
}

#[test]
fn a_pedal_that_is_lifted_in_a_block_with_no_samples_still_lifts() {
    let host = Host::playing(&holding(SINE));
    let pedal = host.controller(0, 64);
    host.block(RATE, &[on(10, 0, 69, 0.8, -1), off(20, 0, 69)], &[(pedal, 0, 1.0)])
        .assert_partial(440.0, RATE);
    host.block(0, &[], &[(pedal, 0, 0.0)]);
    // SAFETY: the processor is live.
    let tail = unsafe { host.processor.getTailSamples() } as usize;
    (0..tail.div_ceil(RATE)).for_each(|_| drop(host.block(RATE, &[], &[])));
    assert!(host.block(1000, &[], &[]).peak() < 1e-4);
}

#[test]
fn state_is_the_same_as_claps_and_a_bad_one_is_refused() {
    let state = clap::Host::playing(EVERYTHING).save();
    let host = Host::playing(&state);
    assert!(!host.load(&holding("version = 99")) && !host.load(&state[..state.len() / 2]));
    assert_eq!(host.save(), state);
}

/// Ardour does this after loading a state, for each value that is not its default.
#[test]
fn sending_back_the_values_that_the_plugin_reports_changes_nothing() {
    let notes = [on(10, 0, 69, 0.8, -1), off(1000, 0, 69)];
    let host = Host::playing(&holding(SINE));
    let parameters = host.parameters();
    let &(_, default, value) =
        parameters.iter().find(|parameter| parameter.0 == host.controller(3, 64)).unwrap();
    assert!(default == 0.0 && value < 1e-5);
    let changes: Vec<_> = parameters.iter().map(|&(id, _, value)| (id, 0, value)).collect();
    host.block(RATE / 2, &notes, &changes).assert_same(&Host::playing(&holding(SINE)).block(
        RATE / 2,
        &notes,
        &[],
    ));
}

#[test]
fn every_parameter_is_in_a_unit_under_the_root_and_none_lies_past_the_count() {
    let host = Host::playing(&holding(SINE));
    let units = host.component.cast::<IUnitInfo>().unwrap();
    // SAFETY: the places are plain data, and outlive the calls.
    unsafe {
        let (mut unit, mut info): (UnitInfo, ParameterInfo) = std::mem::zeroed();
        let describe = |index| (units.getUnitInfo(index, &mut unit), unit.id, unit.parentUnitId);
        let all: Vec<_> = (0..units.getUnitCount()).map(describe).collect();
        assert_eq!(all[0], (kResultOk, kRootUnitId, kNoParentUnitId));
        assert!(all[1..].iter().all(|&(outcome, _, parent)| (outcome, parent) == (kResultOk, kRootUnitId)));
        let (count, mut numbers) = (host.controller.getParameterCount(), std::collections::HashSet::new());
        for index in 0..count {
            assert_eq!(host.controller.getParameterInfo(index, &mut info), kResultOk);
            assert!(all.iter().any(|unit| unit.1 == info.unitId) && numbers.insert(info.id));
        }
        assert!(
            [-1, count].iter().all(|&index| host.controller.getParameterInfo(index, &mut info) != kResultOk)
        );
    }
}

#[test]
fn a_value_that_only_the_controller_was_given_is_saved() {
    let host = Host::playing(&holding(SINE));
    host.block(64, &[], &[]);
    // SAFETY: the controller is live.
    unsafe { host.controller.setParamNormalized(number("amp.pan"), 1.0) };
    assert_eq!(crate::state::patch_in(&host.save())["amp"]["pan"].as_integer(), Some(1));
}

fn restart(host: &Host, rate: f64) -> bool {
    let mut setup = ProcessSetup {
        processMode: 0,
        symbolicSampleSize: 0,
        maxSamplesPerBlock: RATE as i32,
        sampleRate: rate,
    };
    // SAFETY: these are the calls that the standard lays down, in its order.
    unsafe {
        host.processor.setProcessing(0);
        host.component.setActive(0);
        let is_set_up = host.processor.setupProcessing(&mut setup) == kResultOk;
        let foreseen = host.processor.getTailSamples();
        assert_eq!(host.component.setActive(1) == kResultOk, is_set_up);
        assert!(!is_set_up || host.processor.getTailSamples() == foreseen);
        host.processor.setProcessing(1);
        is_set_up
    }
}

#[test]
fn a_rate_is_refused_at_set_up_or_not_at_all_and_the_tail_is_known_before_any_block() {
    let host = Host::playing(&holding(SINE));
    assert_eq!(
        [1_234_567.8, 96_000.0, f64::NAN, RATE as f64].map(|rate| restart(&host, rate)),
        [false, true, false, true]
    );
    assert!(host.load(&holding("version = 1\n[reverb]\nmix = 0.5\ndecay = 9")));
    for _ in 0..3 {
        // SAFETY: the processor is live.
        assert!(unsafe { host.processor.getTailSamples() } as usize > 9 * RATE);
        host.block(512, &[on(0, 0, 60, 0.8, -1)], &[]);
    }
}

#[test]
fn an_echo_of_any_controller_in_mid_note_changes_nothing_and_volume_outlasts_a_restart() {
    let violin = holding(&ouro::Patch::preset("violin").unwrap().to_toml());
    let [plain, echoed] = [false, true].map(|echoes| {
        let host = Host::playing(&violin);
        let volume = host.controller(0, 7);
        host.block(
            4000,
            &[on(9, 0, 69, 0.8, -1)],
            &[(volume, 0, 40.0 / 127.0), (host.controller(1, 123), 0, 0.0)],
        );
        // Hosts keep values in single precision.
        let echo: Vec<_> =
            host.parameters().into_iter().map(|(id, _, value)| (id, 0, f64::from(value as f32))).collect();
        assert!(echo.iter().any(|&(id, _, value)| id == volume && (value * 127.0 - 40.0).abs() < 0.01));
        host.block(RATE / 4, &[], if echoes { &echo } else { &[] })
    });
    assert!(plain.peak() > 0.001);
    echoed.assert_same(&plain);

    let host = Host::playing(&holding(SINE));
    let full = host.block(RATE, &[on(0, 0, 69, 0.8, -1)], &[]).late(440.0);
    host.block(0, &[], &[(host.controller(0, 7), 0, 50.0 / 127.0)]);
    restart(&host, RATE as f64);
    assert_decibels(host.block(RATE, &[on(0, 0, 69, 0.8, -1)], &[]).late(440.0) / full, -12.04);
}

#[test]
fn with_no_window_a_host_lists_macros_and_knobs_by_name_and_can_pass_over_the_midi_parameters() {
    let host = Host::playing(&holding(SINE));
    assert!(host.load(&holding(
        "version = 1\nmacros = ['Felt']\nprogram.text = 'noise*air where air = knob(0, 1, 1)'"
    )));
    let titles = host.descriptions();
    let title = |id| &titles.iter().find(|(info, _)| info.id == id).unwrap().1;
    assert_eq!(
        ["macro1.value", "macro2.value", "program.knob1"].map(number).map(title),
        ["Felt", "Macro 2", "air"]
    );
    assert!(
        [0, 127, 128, 129, 130]
            .iter()
            .all(|&number| title(host.controller(15, number)).starts_with("MIDI CC "))
    );
}
