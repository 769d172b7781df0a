//! Changing sound under the player's hands.

use super::*;

fn change(engine: &mut Engine, loader: &mut Loader, patch: &Patch) {
    loader.stage_change(patch);
    loader.send(0);
    let counted = allocation_counter::measure(|| engine.receive());
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
}

/// A sine that sounds so many semitones above its key.
fn sine(transpose: usize) -> Patch {
    patch(&format!("{SINE} amp.release=0.02 amp.level=-12 voice.transpose={transpose}"))
}

fn sounds<const N: usize>(engine: &mut Engine, keys: [usize; N]) -> [bool; N] {
    let heard = run(engine, 14_400);
    keys.map(|key| level_at(&heard[4800..], RATE, hertz(key as f64)) > 0.005)
}

#[test]
fn held_notes_and_tails_finish_in_their_old_sound_while_new_notes_play_the_new() {
    let names = ["string-ensemble", "kick-drum", "program-saws", "piano-and-pad", "drum-kit", "glass-pad"];
    for pair in names.windows(2) {
        let [old, new] = [0, 1].map(|index| {
            let mut patch = Patch::preset(pair[index]).unwrap();
            patch.set("master.level", "-12").unwrap();
            patch
        });
        let [(mut unchanged, ..), (mut changed, mut loader, _), (mut fresh, ..)] =
            [&old, &old, &new].map(|patch| Engine::linked(patch, RATE, 0).unwrap());
        for engine in [&mut unchanged, &mut changed] {
            [48, 55].into_iter().for_each(|key| engine.midi(&[0x90, key, 100]));
        }
        [&mut unchanged, &mut changed, &mut fresh].into_iter().for_each(|engine| _ = run(engine, 3001));
        change(&mut changed, &mut loader, &new);
        [&mut changed, &mut fresh].into_iter().for_each(|engine| engine.midi(&[0x90, 48, 100]));
        // The first note-off is the old note's, and a bend is for both.
        [&mut unchanged, &mut changed].into_iter().for_each(|engine| engine.midi(&[0x80, 48, 0]));
        let [old, both, new] = [&mut unchanged, &mut changed, &mut fresh].map(|engine| {
            engine.midi(&[0xe0, 0, 70]);
            run(engine, 9600)
        });
        let error: Vec<_> = (0..both.len()).map(|time| both[time] - old[time] - new[time]).collect();
        assert!(peak(&old) > 0.003 && peak(&new) > 0.003 && peak(&error) < 1e-5, "{pair:?}");
    }
}

#[test]
fn the_new_sound_has_the_pedal_the_wheel_and_the_songs_time() {
    let (mut engine, mut loader, _) = Engine::linked(&sine(0), RATE, 0).unwrap();
    [[0xb0, 64, 127], [0xe0, 127, 127], [0x90, 57, 100], [0x80, 57, 0]]
        .iter()
        .for_each(|message| engine.midi(message));
    change(&mut engine, &mut loader, &sine(12));
    [[0x90, 57, 100], [0x80, 57, 0]].iter().for_each(|message| engine.midi(message));
    assert_eq!(sounds(&mut engine, [59, 71]), [true; 2]);
    engine.midi(&[0xb0, 64, 0]);
    assert_eq!(sounds(&mut engine, [59, 71]), [false; 2]);
    assert!(engine.old.is_empty() && engine.take_has_retired());

    [Event::Tempo(60.0), Event::Position(6.0)].into_iter().for_each(|event| engine.handle(event));
    run(&mut engine, 12_000);
    change(&mut engine, &mut loader, &patch("arp.mode=up arp.start=beat arp.step=1/4"));
    engine.midi(&[0x90, 57, 100]);
    let onset = run(&mut engine, 40_000).iter().position(|&sample| sample != 0.0).unwrap();
    assert!((36_000..36_004).contains(&onset), "{onset}");
}

#[test]
fn four_old_sounds_ring_and_one_more_fades_the_oldest() {
    let (mut engine, mut loader, _) = Engine::linked(&sine(0), RATE, 0).unwrap();
    for step in 1..=OLD_SOUNDS {
        engine.midi(&[0x90, 60, 100]);
        change(&mut engine, &mut loader, &sine(4 * step));
    }
    engine.midi(&[0x90, 60, 100]);
    assert_eq!(sounds(&mut engine, [60, 64, 68, 72, 76]), [true; 5]);
    change(&mut engine, &mut loader, &sine(0));
    let fading = run(&mut engine, 2000);
    assert!(peak(&bends(&fading)) < 0.02 * peak(&fading));
    assert_eq!(sounds(&mut engine, [60, 64, 68, 72, 76]), [false, true, true, true, true]);

    // Changes faster than any fade leave no key stuck, and each note ends once.
    for id in 0..40 {
        engine.handle(Event::NoteOn(note(70, id), 1.0));
        change(&mut engine, &mut loader, &sine(0));
    }
    engine.midi(&[0xb0, 123, 0]);
    run(&mut engine, 9600);
    assert!(engine.is_silent() && engine.ended_notes().filter_map(|note| note.id).eq(0..40));
}

#[test]
fn a_latched_arpeggio_ends_with_its_sound() {
    let (mut engine, mut loader, _) =
        Engine::linked(&patch("arp.mode=up arp.latch=on amp.release=0.05"), RATE, 0).unwrap();
    [[0x90, 57, 100], [0x80, 57, 0]].iter().for_each(|message| engine.midi(message));
    run(&mut engine, 24_000);
    assert!(!engine.is_silent());
    change(&mut engine, &mut loader, &sine(0));
    run(&mut engine, 24_000);
    assert!(engine.is_silent());
}

#[test]
fn a_program_change_is_passed_on_only_if_asked_for_and_its_first_notes_get_the_new_sound() {
    let (mut engine, mut loader, _) = Engine::linked(&sine(0), RATE, 0).unwrap();
    engine.midi(&[0xc0, 5]);
    assert_eq!(engine.take_request().and_then(|request| request.program), None);
    engine.handle(Event::Set(Param::PLAYER_PROGRAMS, 1.0));
    [&[0x90, 50, 100][..], &[0xb0, 0, 1], &[0xc0, 5], &[0x90, 69, 100]]
        .into_iter()
        .for_each(|message| engine.midi(message));
    run(&mut engine, 1000);
    assert_eq!(
        [(); 2].map(|()| engine.take_request().and_then(|request| request.program)),
        [Some(133), None]
    );
    change(&mut engine, &mut loader, &sine(12));
    assert_eq!(sounds(&mut engine, [50, 62, 69, 81]), [true, false, false, true]);
    engine.midi(&[0x80, 69, 0]);
    assert_eq!(sounds(&mut engine, [50, 81]), [true, false]);

    // A General MIDI rack keeps program changes for its own layers.
    change(&mut engine, &mut loader, &patch("player.programs=on layer.part=melody"));
    engine.midi(&[0xc0, 5]);
    assert_eq!(engine.take_request().and_then(|request| request.program), None);
}

#[test]
fn a_note_ends_when_its_layers_range_or_transposition_has_moved_under_it() {
    for (param, value) in
        [(Param::LAYER_TRANSPOSE, 5.0), (Param::LAYER_LOW_KEY, 100.0), (Param::LAYER_LOW_CHANNEL, 5.0)]
    {
        for lifting in [[0x80, 60, 0], [0xb0, 123, 0]] {
            let mut engine = Engine::new(&sine(0), RATE, 0).unwrap();
            engine.midi(&[0x90, 60, 100]);
            engine.handle(Event::Set(param, value));
            assert_eq!(sounds(&mut engine, [60]), [true]);
            engine.midi(&lifting);
            run(&mut engine, 4800);
            assert!(engine.is_silent(), "{}", param.id());
        }
    }
}

#[test]
fn a_large_rack_takes_over_the_channels_as_they_were_set() {
    let (band, before) = (
        Patch::preset("general-midi").unwrap(),
        [[0xc0, 73, 0], [0xb0, 7, 60], [0xb0, 64, 127], [0xe0, 0, 100]],
    );
    let [(mut changed, mut loader, _), (mut fresh, ..)] =
        [&sine(0), &band].map(|patch| Engine::linked(patch, RATE, 0).unwrap());
    [&mut changed, &mut fresh]
        .into_iter()
        .for_each(|engine| before.iter().for_each(|message| engine.midi(message)));
    change(&mut changed, &mut loader, &band);
    let [changed, fresh] = [changed, fresh].map(|mut engine| {
        [[0x90, 57, 100], [0x80, 57, 0], [0x99, 38, 100]].iter().for_each(|message| engine.midi(message));
        run(&mut engine, 24_000)
    });
    assert!(changed == fresh && peak(&changed[14_400..]) > 1e-3);
}
