//! The guitarist's strokes.

use super::*;

const GUITAR: &str = "fretboard.tuning=standard strum.mode=down strum.wait=0 strum.time=0.05";
const G: [u8; 6] = [43, 47, 50, 55, 59, 67];
const C: [u8; 5] = [48, 52, 55, 60, 64];

fn chord(start: u64, end: u64, keys: [u8; 3]) -> Vec<(u64, Event)> {
    [keys.map(|key| on(start, key)), keys.map(|key| off(end, key))].concat()
}

#[test]
fn three_keys_are_strummed_as_an_open_chord_and_one_sounds_at_its_pitch() {
    let events = [chord(0, 9000, [67, 71, 74]), vec![on(10_000, 62)]].concat();
    let samples = vec![0, 480, 960, 1440, 1920, 2400, 10_000];
    assert_eq!(starts(GUITAR, &events, 20_000), (samples, [&G[..], &[62]].concat()));
}

#[test]
fn a_string_has_one_note_even_under_the_pedal() {
    let events =
        [vec![control(0, 64, 127)], chord(0, 9000, [67, 71, 74]), chord(10_000, 19_000, [60, 64, 67])]
            .concat();
    let mut ringing = std::collections::BTreeSet::new();
    for (_, event) in run(GUITAR, &events, 30_000).0 {
        match event {
            Event::NoteOn(note, _) => _ = ringing.insert(note.key),
            Event::Choke(notes) => _ = ringing.remove(&notes.key.unwrap()),
            _ => {}
        }
        assert!(ringing.len() <= 6);
    }
    assert_eq!(ringing, C.into());
}

#[test]
fn the_stroke_keys_go_down_and_up_and_mute_after_the_chord_is_lifted() {
    let events = [chord(0, 3000, [67, 71, 74]), vec![on(6000, 86), off(9000, 86), on(12_000, 85)]].concat();
    let up: Vec<_> = G.into_iter().rev().take(4).collect();
    assert_eq!(starts(GUITAR, &events, 20_000).1, [&G[..], &up, &G].concat());
    let (played, performer) = run(GUITAR, &events, 20_000);
    let muted =
        played.iter().filter(|(_, event)| matches!(event, Event::Modulation(_, Param::STRING_MUTE, _)));
    assert!(muted.clone().all(|&(sample, _)| sample >= 12_000) && muted.count() == 6 && performer.is_idle());
}

#[test]
fn a_late_finger_does_not_spoil_the_next_chord() {
    let events = [[67, 71, 74].map(|key| on(0, key)), [60, 64, 55].map(|key| on(9000, key))].concat();
    assert_eq!(starts(GUITAR, &events, 20_000).1[6..], C);
}

#[test]
fn the_fingers_are_heard_only_as_they_move_and_more_for_a_long_way() {
    let shifts = |second: [u8; 3]| {
        let events = [chord(0, 9000, [64, 68, 71]), chord(10_000, 19_000, second)].concat();
        let played = run(GUITAR, &events, 30_000).0.into_iter();
        played
            .filter_map(
                |(_, event)| if let Event::HandShift { frets, .. } = event { Some(frets) } else { None },
            )
            .collect::<Vec<_>>()
    };
    let [same, near, far] = [[64, 68, 71], [57, 60, 64], [61, 65, 68]].map(shifts);
    assert!(same.is_empty() && near.len() == 1 && far[0] > near[0] + 1.0, "{near:?} {far:?}");
}

#[test]
fn a_slow_stroke_on_the_fretboard_is_a_chord_and_no_slur() {
    let voices = |strummer: &str| {
        let mut engine =
            engine(&format!("fretboard.tuning=standard strum.time=0.3 voice.slur=60 {strummer}"));
        [67, 71, 74].into_iter().for_each(|key| engine.midi(&[0x90, key, 100]));
        engine.process(&mut [0.0; 24_000], &mut [0.0; 24_000]);
        engine.voices()
    };
    assert_eq!(["strum.mode=off", "strum.mode=down"].map(voices), [G.len(); 2]);
}
