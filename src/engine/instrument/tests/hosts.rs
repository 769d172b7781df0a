//! What a host does besides MIDI: IDs, modulation and tuning from outside.

use super::*;

fn amplitude(engine: &mut Engine, hertz: f64) -> f64 {
    level_at(&run(engine, 7200)[2400..], RATE, hertz)
}

fn sine() -> Engine {
    Engine::new(&patch(&format!("{SINE} amp.release=0.02")), RATE, 0).unwrap()
}

#[test]
fn ids_on_one_key_are_separate_voices_while_they_are_held() {
    let mut engine = sine();
    engine.handle(Event::NoteOn(note(69, 1), 1.0));
    let alone = amplitude(&mut engine, 440.0);
    engine.handle(Event::NoteOn(note(69, 2), 1.0));
    run(&mut engine, 4800);
    assert_eq!(engine.voices(), 2);
    engine.handle(Event::NoteOff(with_id(2)));
    assert!((amplitude(&mut engine, 440.0) / alone - 1.0).abs() < 1e-3);
    assert!(engine.ended_notes().eq([note(69, 2)]));

    // Under the pedal the string is free for the next note.
    engine.midi(&[0xb0, 64, 127]);
    engine.handle(Event::NoteOff(with_id(1)));
    engine.handle(Event::NoteOn(note(69, 3), 1.0));
    assert!((amplitude(&mut engine, 440.0) / alone - 1.0).abs() < 1e-3);
    assert!(engine.ended_notes().eq([note(69, 1)]));
}

#[test]
fn a_note_with_no_id_ends_only_when_its_key_is_silent() {
    let mut engine = sine();
    for message in [[0x90, 69, 100], [0x80, 69, 0], [0x90, 69, 100]] {
        engine.midi(&message);
        run(&mut engine, 500);
    }
    run(&mut engine, 4800);
    assert_eq!(engine.ended_notes().count(), 0);
    engine.midi(&[0x80, 69, 0]);
    run(&mut engine, 4800);
    assert!(engine.ended_notes().eq([Note { channel: 0, key: 69, id: None }]));
}

#[test]
fn an_id_that_is_used_again_means_the_new_note_and_a_detune_adds_to_its_tuning() {
    let mut engine = Engine::new(&patch(&format!("{SINE} amp.release=30")), RATE, 0).unwrap();
    for event in
        [Event::NoteOn(note(57, 7), 1.0), Event::NoteOff(with_id(7)), Event::NoteOn(note(69, 7), 1.0)]
    {
        engine.handle(event);
    }
    engine.handle(Event::Expression(with_id(7), Expression::Detune, 5.0));
    engine.handle(Event::Expression(with_id(7), Expression::Tuning, 7.0));
    assert!([220.0, 880.0].into_iter().all(|hertz| amplitude(&mut engine, hertz) > 0.05));
}

#[test]
fn a_notes_own_modulation_takes_the_place_of_that_for_all() {
    let mut engine = sine();
    let octave = 12.0 / 96.0;
    engine.handle(Event::Modulation(Notes::default(), Param::VOICE_TRANSPOSE, octave));
    [note(57, 1), note(81, 2)].into_iter().for_each(|note| engine.handle(Event::NoteOn(note, 1.0)));
    engine.handle(Event::Modulation(with_id(2), Param::VOICE_TRANSPOSE, 0.0));
    assert!([440.0, 880.0].into_iter().all(|hertz| amplitude(&mut engine, hertz) > 0.05));
    engine.handle(Event::Set(Param::VOICE_TRANSPOSE, 12.0));
    assert!([880.0, 1760.0].into_iter().all(|hertz| amplitude(&mut engine, hertz) > 0.05));
    assert_eq!(engine.values()[Param::VOICE_TRANSPOSE], 12.0);
}

#[test]
fn a_pitch_from_outside_moves_a_held_note_until_it_is_taken_back_and_outlives_the_engine() {
    let mut engine = sine();
    engine.midi(&[0x90, 69, 100]);
    for (pitch, hertz) in [(Some(81.0), 880.0), (None, 440.0), (Some(57.0), 220.0)] {
        engine.handle(Event::KeyPitch { channel: 0, key: 69, pitch });
        assert!(amplitude(&mut engine, hertz) > 0.05);
    }
    let mut next = sine();
    next.adopt_setup(&engine);
    next.midi(&[0x90, 69, 100]);
    assert!(amplitude(&mut next, 220.0) > 0.05);
}

#[test]
fn browsing_keeps_the_players_settings_unless_they_are_unlocked() {
    let preset = patch("master.level=3 voice.bend=7 string.decay=9");
    let own = "master.level=-9 voice.mpe=lower voice.bend=12 voice.tune=-8 player.programs=on";
    assert_eq!(preset.browsed_from(&patch(own)), patch(&format!("{own} string.decay=9")));
    let unlocked = preset.browsed_from(&patch(&format!("{own} player.unlock=on")));
    assert_eq!(
        unlocked,
        patch("master.level=3 voice.bend=7 string.decay=9 player.programs=on player.unlock=on")
    );
}
