//! What a host does besides MIDI: IDs, modulation, tuning from outside and changes of preset.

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
fn a_change_of_preset_fades_the_old_sound_and_the_next_note_is_all_new() {
    let names = ["string-ensemble", "kick-drum", "program-saws", "glass-pad", "snare-drum", "init"];
    for pair in names.windows(2) {
        let [old, new] = [0, 1].map(|index| Patch::preset(pair[index]).unwrap());
        let [mut unchanged, mut changed] = [(); 2].map(|()| Engine::linked(&old, RATE, 0).unwrap());
        for (engine, ..) in [&mut unchanged, &mut changed] {
            [48, 55, 64].into_iter().for_each(|key| engine.midi(&[0x90, key, 100]));
            run(engine, 3001);
        }
        let (engine, loader, _) = &mut changed;
        loader.withhold();
        loader.load(&new);
        assert!(run(engine, 500) == run(&mut unchanged.0, 500), "{pair:?}: the tables came early");
        assert_eq!(allocation_counter::measure(|| engine.change_sound(&new.values)).count_total, 0);
        let (faded, whole) = (run(engine, 2000), run(&mut unchanged.0, 2000));
        assert!(
            faded.iter().zip(&whole).all(|(faded, whole)| faded * whole >= 0.0 && faded.abs() <= whole.abs())
        );
        assert!(faded[0] == whole[0] && peak(&faded[720..]) == 0.0 && engine.is_silent(), "{pair:?}");

        let mut fresh = Engine::new(&new, RATE, 0).unwrap();
        let [heard, wanted] = [engine, &mut fresh].map(|engine| {
            engine.midi(&[0x90, 60, 100]);
            rms(&run(engine, 9600))
        });
        assert!(decibels(heard / wanted).abs() < 2.0, "{pair:?}");
    }
}

#[test]
fn a_program_change_is_passed_on_only_if_asked_for_and_its_first_notes_get_the_new_sound() {
    let mut engine = sine();
    engine.midi(&[0xc0, 5]);
    assert_eq!(engine.take_program_change(), None);
    engine.handle(Event::Set(Param::PLAYER_PROGRAMS, 1.0));
    [&[0x90, 57, 100][..], &[0xb0, 0, 1], &[0xc0, 5], &[0x90, 69, 100]]
        .into_iter()
        .for_each(|m| engine.midi(m));
    run(&mut engine, 1000);
    assert_eq!([(); 2].map(|()| engine.take_program_change()), [Some(133), None]);
    engine.change_sound(&patch(&format!("{SINE} voice.transpose=12")).values);
    assert!(amplitude(&mut engine, 880.0) > 0.05 && engine.voices() == 1);
}

#[test]
fn events_wait_for_the_old_sound_to_fade_unless_a_bounce_hurries_it() {
    for (is_bounce, start) in [(false, 720), (true, 0)] {
        let mut engine = Engine::new(&patch("string.level=0"), RATE, 0).unwrap();
        engine.midi(&[0x90, 40, 100]);
        run(&mut engine, 100);
        engine.change_sound(&patch(SINE).values);
        if is_bounce {
            engine.finish_change();
        }
        engine.handle(Event::Set(Param::VOICE_TRANSPOSE, 12.0));
        engine.midi(&[0x90, 69, 100]);
        let first = run(&mut engine, 1000).iter().position(|&sample| sample != 0.0).unwrap();
        assert!((start..start + 3).contains(&first), "{first}");
        assert!(amplitude(&mut engine, 880.0) > 0.05);
    }
}

#[test]
fn more_events_than_can_wait_for_a_new_sound_are_not_lost() {
    let mut engine = sine();
    engine.midi(&[0x90, 40, 100]);
    engine.change_sound(&patch(&format!("{SINE} voice.transpose=12")).values);
    let played = allocation_counter::measure(|| {
        engine.midi(&[0x90, 69, 100]);
        (0..2000).for_each(|_| engine.midi(&[0xb0, 1, 0]));
    });
    assert!(played.count_total == 0 && !engine.is_changing() && amplitude(&mut engine, 880.0) > 0.05);
}

#[test]
fn browsing_keeps_the_players_settings_unless_they_are_unlocked() {
    let preset = patch("master.level=3 voice.bend=7 string.decay=9");
    let own = "master.level=-9 voice.mpe=lower voice.bend=12 voice.tune=-8 player.programs=on";
    assert_eq!(preset.browsed_from(&patch(own).values), patch(&format!("{own} string.decay=9")));
    let unlocked = preset.browsed_from(&patch(&format!("{own} player.unlock=on")).values);
    assert_eq!(
        unlocked,
        patch("master.level=3 voice.bend=7 string.decay=9 player.programs=on player.unlock=on")
    );
}
