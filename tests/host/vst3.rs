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
fn the_side_chain_may_be_stereo_mono_or_left_out() {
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
    assert_eq!([default, value], [0.0; 2]);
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
