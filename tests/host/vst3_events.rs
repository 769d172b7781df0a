//! VST3's rules for notes, expressions and automation, and what the host is told in return.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::kTuningTypeID;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use crate::clap::{self, Cue, number};
use crate::expression::ducked_by;
use crate::sound::{RATE, SINE, assert_decibels};
use crate::state::{holding, patch_in};
use crate::support::hertz;
#[cfg(target_os = "linux")]
use crate::vst3_desk::{Desk, Told};
use crate::vst3_host::{Host, event, express, off, on};

const BEND: i16 = 129;
const PROGRAM: i16 = 130;
const PROGRAMS: &str = "version = 1\nplayer.programs = 'on'";

fn sine() -> Host {
    Host::playing(&holding(SINE))
}

fn tune(id: i32, semitones: f64) -> Event {
    express(0, id, kTuningTypeID, 0.5 + semitones / 240.0)
}

#[test]
fn a_note_ons_tuning_is_played_and_an_expression_adds_to_it() {
    let (host, mut note) = (sine(), on(0, 0, 69, 0.8, 1));
    note.__field0.noteOn.tuning = 50.0;
    host.block(RATE / 2, &[note], &[]).assert_partial(hertz(69.5), RATE);
    host.block(RATE / 2, &[tune(1, 2.0)], &[]).assert_partial(hertz(71.5), RATE);
}

#[test]
fn an_expression_finds_a_note_held_through_hundreds_of_others() {
    let host = sine();
    host.block(64, &[on(0, 0, 69, 0.8, 1000)], &[]);
    (0..300).for_each(|id| drop(host.block(512, &[on(0, 0, 100, 0.8, id), off(200, 0, 100)], &[])));
    host.block(RATE / 2, &[tune(1000, 2.0)], &[]).assert_partial(hertz(71.0), RATE);
}

#[test]
fn an_id_that_is_used_again_belongs_to_the_new_note_alone() {
    let host =
        Host::playing(&holding(&SINE.replace("[amp]", "[amp]\n").replace("release =", "release = 9 #")));
    host.block(2000, &[on(0, 0, 57, 0.8, 7), off(1500, 0, 57)], &[]);
    let sound = host.block(RATE / 2, &[on(0, 0, 69, 0.8, 7), tune(7, 2.0)], &[]);
    sound.assert_partial(hertz(71.0), RATE);
    sound.assert_partial(220.0, RATE);
}

#[test]
fn each_expression_at_its_default_changes_nothing_and_reads_back_its_text() {
    let preset = ducked_by("timbre") + "\n[mod15]\nsource = 'pressure'\ntarget = 'amp.level'\namount = -0.1";
    let play = |events: &[Event]| Host::playing(&holding(&preset)).block(RATE / 8, events, &[]);
    let (note, host) = (on(0, 0, 69, 0.8, 1), sine());
    let expressions = host.component.cast::<INoteExpressionController>().unwrap();
    // SAFETY: the places are plain data, and outlive the calls.
    unsafe {
        assert_eq!(expressions.getNoteExpressionCount(0, 0), 7);
        for index in 0..7 {
            let (mut info, mut text, mut read): (NoteExpressionTypeInfo, String128, f64) = std::mem::zeroed();
            assert_eq!(expressions.getNoteExpressionInfo(0, 0, index, &mut info), kResultOk);
            let (kind, default) = (info.typeId, info.valueDesc.defaultValue);
            play(&[note, express(0, 1, kind, default)]).assert_same(&play(&[note]));
            assert!(
                play(&[note, express(0, 1, kind, 0.6)]) != play(&[note]),
                "expression {kind} does nothing"
            );
            expressions.getNoteExpressionStringByValue(0, 0, kind, 0.6, &mut text);
            expressions.getNoteExpressionValueByString(0, 0, kind, text.as_ptr(), &mut read);
            assert!((read - 0.6).abs() < 1e-3);
        }
    }
}

#[test]
fn an_rpn_on_one_sample_is_understood_in_any_order_and_outlasts_a_pause() {
    let host = sine();
    let point = |number, value: f64| (host.controller(0, number), 0, value / 127.0);
    // The bend range, and then the null number.
    host.block(
        64,
        &[],
        &[point(6, 12.0), point(100, 0.0), point(100, 127.0), point(101, 0.0), point(101, 127.0)],
    );
    // SAFETY: these are the calls that the standard lays down, in its order.
    unsafe {
        host.processor.setProcessing(0);
        host.component.setActive(0);
        host.component.setActive(1);
        host.processor.setProcessing(1);
    }
    host.block(RATE / 2, &[on(0, 0, 69, 0.8, -1)], &[point(BEND, 127.0)]).assert_partial(880.0, RATE);
}

#[test]
fn a_bend_range_whose_number_the_host_has_lost_is_understood_and_nothing_else_is_taken_for_one() {
    // A range; coarse tuning; an MPE zone; and a parameter that is not registered.
    for (others, data, semitones) in
        [(&[][..], 12, 12.0), (&[], 66, 2.0), (&[], 15, 2.0), (&[(99, 1), (98, 8)], 12, 2.0)]
    {
        let host = sine();
        let point = |&(number, value): &(i16, u8)| (host.controller(0, number), 5, f64::from(value) / 127.0);
        host.block(
            64,
            &[],
            &[(101, 127), (100, 127), (6, data)].iter().chain(others).map(point).collect::<Vec<_>>(),
        );
        let bend = (host.controller(0, BEND), 0, 1.0);
        host.block(RATE / 2, &[on(0, 0, 69, 0.8, -1)], &[bend]).assert_partial(hertz(69.0 + semitones), RATE);
    }
}

#[test]
fn an_mpe_bend_on_the_sample_between_two_notes_is_the_second_ones() {
    let host =
        Host::playing(&holding(&(SINE.replace("release =", "release = 9 #") + "\n[voice]\nmpe = 'lower'")));
    host.block(2000, &[on(0, 1, 57, 0.8, -1)], &[]);
    let bend = (host.controller(1, BEND), 100, (8192.0 + 512.0) / 16383.0);
    let sound = host.block(RATE / 2, &[off(100, 1, 57), on(100, 1, 69, 0.8, -1)], &[bend]);
    sound.assert_partial(hertz(72.0), RATE);
    sound.assert_partial(220.0, RATE);
}

#[test]
fn automation_runs_straight_between_its_points() {
    let (host, level) = (sine(), number("master.level"));
    let steady = host.block(RATE, &[on(0, 0, 69, 0.8, 1)], &[]).late(440.0);
    // From 0 dB to −12 dB, in a range of −60 to 24. Smoothing puts it about 10 ms behind.
    let sound = host.block(RATE, &[], &[(level, RATE as i32 - 1, 48.0 / 84.0)]);
    assert_decibels(sound.amplitude(RATE / 2 - 500..RATE / 2 + 1500, 440.0, RATE) / steady, -6.0);
}

#[test]
fn more_points_than_there_is_room_for_end_on_the_last() {
    let (host, pan) = (sine(), number("amp.pan"));
    let points: Vec<_> = (0..40_000).map(|time| (pan, time, f64::from(time % 2))).collect();
    host.block(40_000, &[], &points);
    assert_eq!(patch_in(&host.save())["amp"]["pan"].as_integer(), Some(1));
}

#[test]
fn system_exclusive_messages_reach_the_engine() {
    let bytes = [0xf0, 0x7f, 0x7f, 8, 2, 0, 1, 69, 70, 64, 0, 0xf7];
    for bytes in [&bytes[..], &bytes[1..11]] {
        let data = DataEvent { size: bytes.len() as u32, r#type: 0, bytes: bytes.as_ptr() };
        let events =
            [event(0, Event_::EventTypes_::kDataEvent as _, Event__type0 { data }), on(0, 0, 69, 0.8, 1)];
        sine().block(RATE / 2, &events, &[]).assert_partial(hertz(70.5), RATE);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_learnt_controller_reaches_the_host_with_no_window_open() {
    let desk = Desk::new();
    let host = Host::at(Some(&desk), &holding(&format!("{SINE}\n[controllers]\n21 = 'amp.pan'")));
    host.report_to(&desk);
    // The state has taken away the opening preset's names for its macros.
    assert_eq!(desk.idle(), [Told::Restart(RestartFlags_::kParamTitlesChanged)]);
    host.block(64, &[], &[(host.controller(0, 21), 3, 1.0)]);
    assert_eq!(*host.replies.lock().unwrap(), [(number("amp.pan"), 1.0)]);
    assert_eq!(desk.idle(), [Told::Dirty]);
    drop(host);
    assert!(desk.timers().is_empty());
}

#[test]
fn a_bounce_changes_program_on_its_sample_and_the_host_gets_the_values() {
    let mut host = Host::playing(&holding(PROGRAMS));
    host.is_offline = true;
    let sound =
        host.block(RATE / 4, &[on(0, 0, 60, 0.8, 1)], &[(host.controller(0, PROGRAM), 0, 2.0 / 127.0)]);
    let banjo = ouro::Patch::preset("banjo").unwrap().to_toml();
    sound.assert_same(&clap::Host::playing(&banjo).play(RATE / 4, &[(0, Cue::On(60, 1))]));
    let (replies, parameters) = (host.replies.lock().unwrap(), host.parameters());
    let decay = parameters.iter().find(|parameter| parameter.0 == number("string.decay")).unwrap();
    assert!(replies.contains(&(decay.0, decay.2)));
}

#[test]
fn the_hosts_own_program_parameter_is_a_program_change() {
    let name_after = |preset: &str, value: &dyn Fn(f64) -> f64| {
        let mut host = Host::playing(&holding(preset));
        host.is_offline = true;
        let is_it =
            |info: &ParameterInfo| info.flags & ParameterInfo_::ParameterFlags_::kIsProgramChange != 0;
        let info = host.descriptions().into_iter().map(|(info, _)| info).find(is_it).unwrap();
        host.block(64, &[], &[(info.id, 0, value(info.stepCount.into()))]);
        // SAFETY: the controller is live.
        let reading = unsafe { host.controller.getParamNormalized(info.id) };
        (patch_in(&host.save()).get("name").map(ToString::to_string), reading)
    };
    let (name, reading) = name_after(PROGRAMS, &|steps| 2.0 / steps);
    assert!(name.unwrap().contains("banjo"));
    assert_eq!(name_after("version = 1", &|steps| 2.0 / steps).0, None);
    assert_eq!(name_after(PROGRAMS, &|_| reading).0, None, "a project's stored value replaced its sound");
}

#[test]
fn sending_back_the_program_at_rest_selects_none() {
    let mut host = Host::playing(&holding(PROGRAMS));
    host.is_offline = true;
    let before = host.save();
    host.block(64, &[], &host.parameters().iter().map(|&(id, _, value)| (id, 0, value)).collect::<Vec<_>>());
    assert_eq!(patch_in(&host.save()), patch_in(&before));
}

#[test]
fn instances_can_be_removed_straight_after_dense_automation() {
    let points: Vec<_> =
        (0..60).map(|step| (number("reverb.mix"), 8 * step, f64::from(step) / 60.0)).collect();
    for _ in 0..50 {
        let host = sine();
        std::thread::scope(|scope| {
            drop(scope.spawn(|| (0..5).for_each(|_| drop(host.block(480, &[], &points)))))
        });
        assert!(patch_in(&host.save())["reverb"]["mix"].as_float().unwrap() > 0.98);
    }
}
