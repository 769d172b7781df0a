//! The arpeggiator and the strummer under loops, bar lines, pedals, pressure and automation.

use super::*;

fn set(sample: u64, id: &str, label: &str) -> (u64, Event) {
    let param = Param::by_id(id).unwrap();
    (sample, Event::Set(param, param.info().read(label).unwrap()))
}

#[test]
fn a_loop_plays_its_first_step_once_however_the_host_rounds() {
    // The loop is four steps long, and the host comes back early, on time, or a block late.
    for (late, beat) in [(-1, -2e-5), (0, 0.0), (0, 2e-5), (256, 256.0 / 24_000.0)] {
        let events = [on(0, 60), ((4 * STEP).strict_add_signed(late), Event::Position(beat))];
        let (samples, _) = starts("arp.mode=up arp.start=beat", &events, 7 * STEP + 100);
        assert_eq!(samples.len(), 8, "{late}");
        assert!(samples[4].abs_diff(4 * STEP) <= 1, "{samples:?}");
    }
}

#[test]
fn a_rhythm_starts_on_the_bar_line_after_a_pickup_and_runs_on_across_bars() {
    let bar = |number: u64| ((4 + 12 * number) * STEP, Event::downbeat(1.0 + 3.0 * number as f64, 3.0));
    let events = [bar(0), on(4 * STEP, 60), bar(1), bar(2)];
    let settings = "arp.mode=up arp.start=beat arp.step=1/4 arp.pattern=X.X.X.";
    assert_eq!(starts(settings, &events, 30 * STEP).0, [4, 12, 20, 28].map(|step| step * STEP));
}

#[test]
fn a_rolled_chord_goes_on_as_if_it_had_been_struck_at_once() {
    for (mode, order, keys) in
        [("up", [67, 64, 60], [64, 67, 72, 76]), ("down", [60, 64, 67], [76, 72, 67, 64])]
    {
        let events = [0, 1, 2].map(|index| on(900 * index as u64, order[index]));
        assert_eq!(starts(&format!("arp.mode={mode} arp.octaves=2"), &events, 5 * STEP).1[1..], keys);
    }
}

#[test]
fn an_octave_is_found_by_pitch_in_any_scale() {
    let equal = |steps: f32| move |key: u8| Some(60.0 + (f32::from(key) - 60.0) * 12.0 / steps);
    assert_eq!(pattern::octaves_of(60, equal(19.0)), [60, 79, 98, 117].map(Some));
    assert_eq!(pattern::octaves_of(60, equal(5.0)), [60, 65, 70, 75].map(Some));
    assert_eq!(pattern::octaves_of(60, equal(31.0)), [Some(60), Some(91), Some(122), None]);
    assert_eq!(pattern::octaves_of(116, equal(12.0)), [Some(116), None, None, None]);
}

#[test]
fn random_never_repeats_a_note_that_two_keys_share() {
    let (_, keys) = starts("arp.mode=random arp.octaves=2", &[on(0, 48), on(0, 60)], 80 * STEP);
    assert!(keys.windows(2).all(|pair| pair[0] != pair[1]) && keys.len() == 80);
}

#[test]
fn the_pedal_counts_on_its_own_channel_whenever_it_went_down() {
    let other = (0, Event::Controller { channel: 4, number: 64, value: 127 });
    assert_eq!(starts("arp.mode=up", &[other, on(0, 60), off(2 * STEP, 60)], 9 * STEP).1.len(), 2);
    let early = [control(0, 64, 127), set(0, "arp.mode", "up"), on(0, 60), off(10, 60)];
    assert_eq!(starts("", &early, 5 * STEP).1.len(), 5);
}

#[test]
fn the_pedal_outlasts_a_change_of_preset_both_ways() {
    for (first, second) in [("", "arp.mode=up"), ("arp.mode=up", "")] {
        let (mut engine, mut loader, _) = Engine::linked(&patch(first), RATE, 0).unwrap();
        engine.midi(&[0xb0, 64, 127]);
        loader.stage_change(&patch(&format!("{second} amp.release=0.01")));
        loader.send(0);
        let mut is_silent_after = |messages: &[[u8; 3]]| {
            messages.iter().for_each(|message| engine.midi(message));
            engine.process(&mut vec![0.0; 24_000], &mut vec![0.0; 24_000]);
            engine.is_silent()
        };
        assert!(!is_silent_after(&[[0x90, 60, 100], [0x80, 60, 0]]) && is_silent_after(&[[0xb0, 64, 0]]));
    }
}

#[test]
fn switched_on_under_a_chord_it_takes_the_held_notes_over() {
    let events = [on(0, 64), on(0, 60), set(1000, "arp.mode", "up")];
    let (played, _) = run("arp.start=beat", &events, 2 * STEP);
    // The step at 0 is only just past, and so is played at once.
    assert_eq!(played[3..5], [off(1000, 64), off(1000, 60)]);
    assert_eq!(
        starts("arp.start=beat", &events, 3 * STEP),
        (vec![0, 0, 1000, STEP, 2 * STEP], vec![64, 60, 60, 64, 60])
    );
}

#[test]
fn a_shorter_step_is_heard_at_once_and_ends_the_long_note() {
    for start in ["key", "beat"] {
        let (settings, events) = (
            format!("arp.mode=up arp.step=1/1 arp.start={start}"),
            [on(0, 60), on(0, 64), set(9000, "arp.step", "1/16")],
        );
        assert_eq!(starts(&settings, &events, 4 * STEP).0, [0, 2 * STEP, 3 * STEP]);
        let first_end = run(&settings, &events, 4 * STEP)
            .0
            .into_iter()
            .find(|(_, event)| matches!(event, Event::NoteOff(_)));
        assert!(first_end.unwrap().0 < 2 * STEP);
    }
}

#[test]
fn a_keys_pressure_goes_to_its_own_notes_in_every_octave() {
    let press = Event::Expression(Notes { key: Some(60), ..Notes::default() }, Expression::Pressure, 0.5);
    let (played, _) = run("arp.mode=up arp.octaves=2", &[on(0, 60), on(0, 72), (100, press)], 5 * STEP);
    let pressed = played.into_iter().filter_map(|(sample, event)| match event {
        Event::Expression(notes, Expression::Pressure, 0.5) => Some((sample, notes.key?)),
        _ => None,
    });
    // The 72 on the second step is the upper key's own.
    assert_eq!(pressed.collect::<Vec<_>>(), [(100, 60), (2 * STEP, 72), (4 * STEP, 60)]);
}

#[test]
fn a_longer_hold_never_gives_less_of_a_strummed_note() {
    let lengths = (1..40).map(|hold| {
        let events = [on(0, 60), on(0, 67), off(300 * hold, 67)];
        let (played, _) = run("strum.mode=down strum.wait=0 strum.time=0.1", &events, 30_000);
        played[2].0 - played[1].0
    });
    let lengths: Vec<_> = lengths.collect();
    assert!(
        lengths.is_sorted() && [lengths[0], lengths[16], lengths[38]] == [300, 4800, 6900],
        "{lengths:?}"
    );
}

#[test]
fn a_synced_echo_is_halved_only_when_it_is_too_long_to_keep() {
    let seconds = |settings: &str, tempo| delay(&patch(settings).values, tempo).settings.seconds;
    assert_eq!(seconds("delay.sync=1/1", 60.0), [4.0; 2]);
    assert_eq!(seconds("delay.sync=1/1 delay.offset=0.5", 48.0), [5.0, 3.75]);
    assert_eq!(seconds("delay.sync=8/1", 120.0), [4.0; 2]);
}
