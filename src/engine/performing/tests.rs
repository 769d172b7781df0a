mod guitar;
mod steadiness;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::dsp::simd::Cpu;
use crate::dsp::string::LOWEST_HERTZ;
use crate::engine::baker::Baker;
use crate::engine::globals::Setting;
use crate::engine::{Expression, Notes};
use crate::{Engine, Patch};

const RATE: u32 = 48_000;
/// A sixteenth at 120 beats a minute.
const STEP: u64 = 6000;

fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        patch.set(id, value).unwrap();
    }
    patch
}

fn engine(settings: &str) -> Engine {
    Engine::new(&patch(settings), RATE, 0).unwrap()
}

fn on(sample: u64, key: u8) -> (u64, Event) {
    (sample, Event::NoteOn(Note { channel: 0, key, id: None }, 1.0))
}

fn off(sample: u64, key: u8) -> (u64, Event) {
    (sample, Event::NoteOff(Notes { channel: Some(0), key: Some(key), id: None }))
}

fn control(sample: u64, number: u8, value: u8) -> (u64, Event) {
    (sample, Event::Controller { channel: 0, number, value })
}

/// What reaches the voices up to the sample `end`, and the performer as it is then.
fn run(settings: &str, events: &[(u64, Event)], end: u64) -> (Vec<(u64, Event)>, Performer) {
    let (patch, rate, cpu) = (patch(settings), RATE as f32, Cpu::best());
    let tables = Baker::new(rate, 0, 1).bake(&patch, 0).0.tables;
    let mut globals = Globals::new(patch.values, tables, Setting::new(rate, cpu, LOWEST_HERTZ));
    let mut performer = Performer::new(rate, 0);
    let (mut events, mut played, mut now) = (events.iter().peekable(), Vec::new(), 0);
    while now < end {
        while let Some(&(_, event)) = events.next_if(|(sample, _)| *sample <= now) {
            played.extend(performer.take(event, &globals, now).map(|event| (now, event)));
            globals.channels.follow(event);
            if let Event::Set(param, value) = event {
                globals.set(param, value);
            }
            performer.follow_settings(&globals, now);
        }
        played.extend(std::iter::from_fn(|| performer.pop(&globals, now)).map(|event| (now, event)));
        let next = now.saturating_add(performer.samples_to_wait(now) as u64);
        now = next.min(events.peek().map_or(end, |(sample, _)| *sample));
    }
    (played, performer)
}

/// Each note's sample and key.
fn starts(settings: &str, events: &[(u64, Event)], end: u64) -> (Vec<u64>, Vec<u8>) {
    let start =
        |(sample, event)| if let Event::NoteOn(note, _) = event { Some((sample, note.key)) } else { None };
    run(settings, events, end).0.into_iter().filter_map(start).unzip()
}

#[test]
fn each_mode_plays_the_keys_in_its_order() {
    let chord = [on(0, 64), on(0, 60), on(0, 67)];
    for (settings, keys) in [
        ("arp.mode=up", [60, 64, 67, 60, 64, 67, 60]),
        ("arp.mode=down arp.octaves=2", [79, 76, 72, 67, 64, 60, 79]),
        ("arp.mode=up-down", [60, 64, 67, 64, 60, 64, 67]),
        ("arp.mode=played arp.octaves=2", [64, 60, 67, 76, 72, 79, 64]),
    ] {
        assert_eq!(
            starts(settings, &chord, 7 * STEP),
            ((0..7).map(|step| step * STEP).collect(), keys.into())
        );
    }
    let (_, keys) = starts("arp.mode=random", &chord, 60 * STEP);
    assert!(
        keys.windows(2).all(|pair| pair[0] != pair[1]) && [60, 64, 67].iter().all(|key| keys.contains(key))
    );
    assert_eq!(starts("arp.mode=up arp.octaves=4", &[on(0, 110)], 3 * STEP).1, [110, 122, 110]);
}

#[test]
fn steps_follow_tempo_swing_and_rhythm_without_drifting() {
    let held = [(0, Event::Tempo(133.0)), on(100, 60)];
    let (samples, _) = starts("arp.mode=up", &held, 6_000_000);
    assert_eq!(samples[1000], 100 + (1000 * 12_000 * 60_u64).div_ceil(133));
    assert_eq!(starts("arp.mode=up arp.swing=0.5", &[on(0, 60)], 4 * STEP).0, [0, 7500, 12_000, 19_500]);
    assert_eq!(
        starts("arp.mode=up arp.rhythm=tresillo", &[on(0, 60)], 9 * STEP).0,
        [0, 3, 6, 8].map(|n| n * STEP)
    );
    let slowing = [on(0, 60), (3000, Event::Tempo(60.0))];
    assert_eq!(starts("arp.mode=up", &slowing, 4 * STEP).0, [0, 9000, 21_000]);
}

#[test]
fn a_key_held_for_whole_steps_plays_no_more_however_the_host_rounds() {
    for (tempo, first) in [(97.0, 3.0), (133.0, 5.0), (171.3, 11.0)] {
        for (round, start) in
            [(f64::floor as fn(f64) -> f64, "key"), (f64::round, "key"), (f64::floor, "beat")]
        {
            let sample = |beat: f64| round(beat * 60.0 * f64::from(RATE) / tempo) as u64;
            let events = [(0, Event::Tempo(tempo)), on(sample(first), 60), off(sample(first + 2.0), 60)];
            assert_eq!(starts(&format!("arp.mode=up arp.start={start}"), &events, 1 << 20).0.len(), 8);
        }
    }
}

#[test]
fn on_the_beat_a_key_waits_unless_it_is_only_just_late() {
    let settings = "arp.mode=up arp.start=beat";
    assert_eq!(starts(settings, &[on(4000, 60)], 3 * STEP).0, [STEP, 2 * STEP]);
    assert_eq!(starts(settings, &[on(6500, 60)], 3 * STEP).0, [6500, 2 * STEP]);
    let jump = [on(0, 60), (1000, Event::Position(-7.125))];
    assert_eq!(starts(settings, &jump, 2 * STEP).0, [0, 4000, 10_000]);
}

#[test]
fn the_latch_and_the_pedal_hold_a_chord() {
    let events = [on(0, 60), on(0, 64), off(10, 60), off(10, 64), on(15_000, 50), off(15_010, 50)];
    let events = [&events[..], &[control(25_000, 123, 0)]].concat();
    let latched = starts("arp.mode=up arp.latch=on", &events, 9 * STEP);
    assert_eq!(latched, ((0..5).map(|step| step * STEP).collect(), vec![60, 64, 60, 50, 50]));
    let pedalled =
        [control(0, 64, 127), on(0, 60), off(10, 60), on(20, 64), off(30, 64), control(15_000, 64, 0)];
    assert_eq!(starts("arp.mode=up", &pedalled, 9 * STEP).1, [60, 64, 60]);
}

#[test]
fn a_ragged_chord_is_strummed_in_order_and_alternately() {
    let chord = |start: u64| [on(start, 64), on(start + 200, 60), on(start + 500, 67)];
    let events = [&chord(0)[..], &[off(9000, 60), off(9000, 64), off(9000, 67)], &chord(10_000)].concat();
    let (samples, keys) = starts("strum.mode=alternate strum.time=0.1", &events, 30_000);
    assert_eq!(
        (samples, keys),
        (vec![960, 3360, 5760, 10_960, 13_360, 15_760], vec![60, 64, 67, 67, 64, 60])
    );
    assert_eq!(starts("strum.mode=down strum.sync=1/4", &chord(0), 30_000).0, [960, 8960, 16_960]);
}

#[test]
fn a_strummed_note_keeps_its_length_and_its_expression() {
    let tune = Event::Expression(Notes { key: Some(67), ..Notes::default() }, Expression::Tuning, 0.5);
    let events = [on(0, 60), on(0, 67), (0, tune), off(100, 67)];
    let (played, _) = run("strum.mode=down strum.wait=0 strum.time=0.1", &events, 9000);
    assert_eq!(played, [on(0, 60), on(4800, 67), (4800, tune), off(4900, 67)]);
}

#[test]
fn the_strumming_hand_goes_down_and_up_with_the_steps() {
    let settings = "arp.mode=chord arp.rhythm=folk strum.mode=alternate strum.time=0.01";
    let (_, keys) = starts(settings, &[on(0, 40), on(0, 52)], 8 * STEP);
    // Down, down, up, up, down, up.
    assert_eq!(keys.iter().step_by(2).collect::<Vec<_>>(), [&40, &40, &52, &52, &40, &52]);
}

#[test]
fn a_macro_reaches_the_first_stroke() {
    let settings = "strum.mode=down strum.wait=0 strum.time=0 macro1.value=1 \
        mod1.source=macro1 mod1.target=strum.time mod1.amount=0.5";
    assert_eq!(starts(settings, &[on(0, 60), on(0, 67)], 1 << 20).0, [0, 12_000]);
}

/// Keys, the pedal and the tempo at random, with every key and the pedal up at the end.
fn performance(random: &mut Pcg32) -> Vec<(u64, Event)> {
    let mut events = vec![control(random.random_range(0..20_000), 64, 127), control(30_000, 64, 0)];
    events.push((random.random_range(0..30_000), Event::Tempo(random.random_range(90.0..300.0))));
    for _ in 0..12 {
        let (start, key) = (random.random_range(0..20_000), random.random_range(60..66));
        events.extend([on(start, key), off(start + random.random_range(0..9000), key)]);
    }
    // Half of the performances also switch the arpeggiator and the fretboard under the keys.
    for param in [Param::ARP_MODE, Param::FRETBOARD_TUNING].repeat(3 * random.random_range(0..2)) {
        events.push((random.random_range(0..30_000), Event::Set(param, random.random_range(0..2_u8).into())));
    }
    events.sort_by_key(|&(sample, _)| sample);
    events
}

const MIXTURES: [&str; 7] = [
    "fretboard.tuning=standard fretboard.strokes=64 strum.mode=alternate strum.time=0.2",
    "fretboard.tuning=dadgad arp.mode=chord arp.pattern=Xm.x arp.gate=1.5 strum.mode=random strum.time=0.3",
    "fretboard.tuning=open-g arp.mode=up arp.octaves=2 arp.gate=3 master.tone=-1 master.room=1 morph.amount=0.4 morph.curve.board=9*x",
    "arp.mode=random arp.gate=5 arp.octaves=2 arp.step=1/32 delay.mix=0.5 delay.sync=1/32 delay.bounce=1",
    "arp.mode=chord arp.start=beat arp.swing=0.6 strum.mode=alternate strum.time=0.3",
    "strum.mode=random strum.time=0.2 strum.slope=-1",
    "arp.mode=up-down arp.gate=2 voice.mode=legato delay.mix=1 delay.time=0.01 delay.feedback=0.5",
];

#[test]
fn every_note_that_starts_is_ended() {
    let mut random = Pcg32::seed_from_u64(1);
    for settings in MIXTURES.into_iter().cycle().take(350) {
        let (played, performer) = run(settings, &performance(&mut random), 1 << 20);
        let mut down = std::collections::HashMap::<_, i32>::new();
        // The guitarist stops only its own notes. Any other note-off answers any other note on its key.
        let string = |notes: Notes| (notes.key, notes.id == Some(i32::MIN + 1));
        for (_, event) in played {
            match event {
                Event::NoteOn(note, _) => *down.entry(string(note.into())).or_default() += 1,
                Event::NoteOff(notes) => *down.entry(string(notes)).or_default() -= 1,
                Event::Choke(notes) => _ = down.remove(&string(notes)),
                _ => {}
            }
            assert!(down.values().all(|&count| count >= 0), "{settings}");
        }
        assert!(performer.is_idle() && down.values().all(|&count| count == 0), "{settings}");
    }
}

#[test]
fn no_sample_depends_on_the_block_size_and_nothing_is_allocated() {
    let mut random = Pcg32::seed_from_u64(2);
    for settings in MIXTURES {
        let events = performance(&mut random);
        let [whole, small] = [40_000, 37].map(|block| {
            let (mut engine, mut left, mut right) = (engine(settings), vec![0.0; 40_000], vec![0.0; 40_000]);
            let (mut events, mut done) = (events.iter().peekable(), 0);
            let allocations = allocation_counter::measure(|| {
                while done < left.len() {
                    while let Some(&(_, event)) = events.next_if(|(sample, _)| *sample as usize <= done) {
                        engine.handle(event);
                    }
                    let end =
                        events.peek().map_or(left.len(), |(sample, _)| *sample as usize).min(done + block);
                    engine.process(&mut left[done..end], &mut right[done..end]);
                    done = end;
                }
            });
            assert_eq!(allocations.count_total, 0);
            [left, right]
        });
        assert!(whole == small && whole[0].iter().any(|sample| sample.abs() > 0.01), "{settings}");
    }
}

#[test]
fn the_engine_stays_awake_for_a_note_to_come_and_reports_only_the_players_notes() {
    let mut engine = engine("arp.mode=up arp.start=beat arp.step=1/4 amp.release=0.01");
    let (mut left, mut right) = (vec![0.0; 12_000], vec![0.0; 12_000]);
    let note = Note { channel: 0, key: 60, id: Some(7) };
    engine.process(&mut left[..6000], &mut right);
    engine.handle(Event::NoteOn(note, 1.0));
    engine.process(&mut left, &mut right);
    assert!(!engine.is_silent() && left.iter().all(|&sample| sample == 0.0));
    engine.process(&mut left, &mut right);
    assert!(
        left[..6000].iter().all(|&sample| sample == 0.0)
            && left[6000..6100].iter().any(|&sample| sample != 0.0)
    );
    engine.handle(Event::NoteOff(Notes { id: Some(7), ..Notes::default() }));
    (0..4).for_each(|_| engine.process(&mut left, &mut right));
    assert!(engine.is_silent());
    assert_eq!(engine.ended_notes().collect::<Vec<_>>(), [note]);
}
