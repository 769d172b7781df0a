//! What only the crate's own front ends can do to an engine, and what must hold under any playing.

mod changes;
mod hosts;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::engine::layering::PLACEMENT;
use crate::engine::{Expression, Notes, Param, ProgramRole};
use crate::measure::{bends, decibels, hertz, level_at, peak, rms};

const RATE: u32 = 48_000;
const SINE: &str = "string.level=0 partials.level=1 partials.count=1 partials.mode=sustained";
const TONE: &str = "y where y = sin(h) : 2*cos(h)*y - (0:y)";

fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        patch.set(id, value).unwrap();
    }
    patch
}

fn run(engine: &mut Engine, samples: usize) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    engine.process(&mut left, &mut right);
    left
}

fn note(key: u8, id: i32) -> Note {
    Note { channel: 0, key, id: Some(id) }
}

fn with_id(id: i32) -> Notes {
    Notes { id: Some(id), ..Notes::default() }
}

/// Any parameter at any value, often an end of its range.
fn random_setting(random: &mut Pcg32) -> (Param, f32) {
    let param = Param::all().nth(random.random_range(0..Param::COUNT)).unwrap();
    // A layer's ranges and mute, picked at random, would mostly leave nothing to hear.
    if PLACEMENT.contains(param) && !param.info().is_continuous() && random.random_ratio(3, 4) {
        return (param, param.info().default);
    }
    (param, param.info().value_at(random.random_range(-0.2..1.2)))
}

/// A random event. Notes crowd onto a few channels and, half the time, a few keys, so that they meet each other.
fn random_event(random: &mut Pcg32, id: i32) -> Event {
    let channel = [0, 1, 2, 15][random.random_range(0..4)];
    let key = if random.random() { random.random_range(0..128) } else { random.random_range(58..62) };
    let notes = Notes { channel: Some(channel), key: Some(key).filter(|_| random.random()), id: None };
    let controllers = [1, 2, 6, 7, 10, 11, 38, 64, 64, 66, 67, 74, 100, 101, 120, 121, 123];
    let expressions =
        [Expression::Tuning, Expression::Volume, Expression::Pan, Expression::Pressure, Expression::Vibrato];
    let (param, value) = random_setting(random);
    match random.random_range(0..20) {
        0..7 => Event::NoteOn(Note { channel, key, id: Some(id) }, random.random()),
        7..9 => Event::NoteOff(notes),
        9..11 => {
            let value = if random.random() { random.random_range(0..128) } else { random.random_range(0..7) };
            Event::Controller {
                channel,
                number: controllers[random.random_range(0..controllers.len())],
                value,
            }
        }
        11 => Event::Bend { channel, value: random.random_range(-1.0..1.0) },
        12 => {
            Event::Expression(notes, expressions[random.random_range(0..5)], random.random_range(-2.0..2.0))
        }
        13 => Event::Modulation(notes, param, random.random_range(-1.0..1.0)),
        14 => Event::Tempo(random.random_range(20.0..300.0)),
        15 => Event::Program { channel, number: random.random_range(0..128) },
        _ => Event::Set(param, value),
    }
}

/// A random patch. Half are racks, some of them too large for each layer to have all its banks.
fn random_patch(random: &mut Pcg32) -> Patch {
    let count = [1, 1, 1, 2, 3, 9][random.random_range(0..6)];
    let layers: Vec<_> = (0..count).map(|_| random_layer(random)).collect();
    layers[0].with_layers(layers.clone()).unwrap()
}

fn random_layer(random: &mut Pcg32) -> Patch {
    let mut patch = Patch::default();
    for _ in 0..random.random_range(0..400) {
        let (param, value) = random_setting(random);
        patch.values[param] = value;
    }
    if random.random_ratio(1, 4) {
        patch.set_program("y + input where y = take(period, noise) ++ 0.5*(y + (0:y))");
    }
    patch
}

/// Plays `events` random events, up to `gap` samples apart, giving each block to `hear`.
fn improvise(
    engine: &mut Engine,
    seed: u64,
    events: usize,
    gap: usize,
    block: usize,
    mut hear: impl FnMut(&mut Engine, [&[f32]; 2]),
) -> usize {
    let (mut random, mut notes) = (Pcg32::seed_from_u64(seed), 0);
    let input: [f32; 4096] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
    let (mut left, mut right) = ([0.0; 4096], [0.0; 4096]);
    for _ in 0..events {
        let event = random_event(&mut random, notes as i32);
        notes += usize::from(matches!(event, Event::NoteOn(..)));
        engine.handle(event);
        let length = if random.random() { 0 } else { random.random_range(0..gap) };
        for input in input[..length].chunks(block) {
            let (left, right) = (&mut left[..input.len()], &mut right[..input.len()]);
            engine.process_with_input(input, left, right);
            hear(engine, [left, right]);
        }
    }
    notes
}

/// Lifts every key and pedal, and waits as long as the engine says that its tail lasts.
fn let_go(engine: &mut Engine, rate: u32) {
    for (channel, number) in (0..16).flat_map(|channel| [(channel, 121), (channel, 123)]) {
        engine.handle(Event::Controller { channel, number, value: 0 });
    }
    for (channel, param) in (0..16).flat_map(|channel| Param::all().map(move |param| (channel, param))) {
        engine.handle(Event::Modulation(Notes { channel: Some(channel), ..Notes::default() }, param, 0.0));
    }
    // Smoothing and the effects' check for silence take a little longer.
    let tail = ((engine.tail_seconds() + 0.5) * rate as f32) as usize;
    (0..tail.div_ceil(4096)).for_each(|_| _ = run(engine, 4096));
}

#[test]
fn random_playing_of_random_patches_is_bounded_and_ends_in_silence() {
    for seed in 0..60 {
        let (mut random, rate) = (Pcg32::seed_from_u64(seed), [8_000, 22_050, 48_000][seed as usize % 3]);
        let mut engine = Engine::new(&random_patch(&mut random), rate, seed).unwrap();
        let notes = improvise(&mut engine, seed, 600, 150, 4096, |_, channels| {
            assert!(channels.iter().all(|channel| peak(channel) < 1e6), "seed {seed}");
        });
        // Short tails keep the test quick; the matrix may still lengthen them.
        let tails =
            [Param::AMP_RELEASE, Param::REVERB_DECAY, Param::SYMPATHETIC_DECAY, Param::SHARED_REVERB_DECAY];
        for (layer, param) in (0..9).flat_map(|layer| tails.map(|param| (layer, param))) {
            engine.set(Address::new(layer, param), 0.5);
            engine.set(Address::new(layer, Param::ARP_LATCH), 0.0);
        }
        let_go(&mut engine, rate);
        assert_eq!(engine.voices(), 0, "seed {seed}");
        let mut ended: Vec<_> = engine.ended_notes().filter_map(|note| note.id).collect();
        ended.sort_unstable();
        assert!(ended.into_iter().eq(0..notes as i32), "seed {seed}: each note must end once");
        (0..100).for_each(|_| _ = run(&mut engine, 4096));
        assert!(engine.is_silent(), "seed {seed}");
    }
}

#[test]
fn the_block_size_changes_no_sample() {
    for seed in 0..40 {
        let patch = random_patch(&mut Pcg32::seed_from_u64(seed));
        let [whole, others @ ..] = [4096, 1, 37].map(|block| {
            let mut heard = Vec::new();
            improvise(
                &mut Engine::new(&patch, RATE, seed).unwrap(),
                seed,
                120,
                300,
                block,
                |_, [left, right]| {
                    heard.extend(left.iter().zip(right).map(|(&left, &right)| [left, right]));
                },
            );
            heard
        });
        for other in others {
            assert_eq!(whole.iter().zip(&other).position(|(a, b)| a != b), None, "seed {seed}");
        }
    }
}

#[test]
fn a_program_that_becomes_the_exciter_during_a_stroke_does_so_at_any_block_size() {
    let mut patch = patch("string.ragged=4");
    patch.set_program(TONE);
    let [whole, in_samples] = [1000, 1].map(|block| {
        let mut engine = Engine::new(&patch, RATE, 0).unwrap();
        engine.midi(&[0x90, 60, 100]);
        run(&mut engine, 10);
        engine.handle(Event::Set(Param::PROGRAM_ROLE, ProgramRole::Exciter as u8 as f32));
        (0..1000 / block).flat_map(|_| run(&mut engine, block)).collect::<Vec<_>>()
    });
    assert_eq!(whole.iter().zip(&in_samples).position(|(a, b)| a != b), None);
}

#[test]
fn after_a_reset_the_engine_repeats_itself() {
    for seed in 0..40 {
        let patch = random_patch(&mut Pcg32::seed_from_u64(seed));
        let mut engine = Engine::new(&patch, RATE, seed).unwrap();
        let chord = |engine: &mut Engine| {
            run(engine, 100);
            (40..60).for_each(|key| engine.midi(&[0x90, key, 100]));
            run(engine, 3000)
        };
        let first = chord(&mut engine);
        [[0xe0, 0, 90], [0x80, 41, 0], [0xb0, 1, 50]].iter().for_each(|message| engine.midi(message));
        run(&mut engine, 100);
        engine.reset();
        assert!(first == chord(&mut engine), "seed {seed}");
    }
}

#[test]
fn after_a_reset_a_band_whose_layers_have_taken_turns_repeats_itself() {
    let mut engine = Engine::new(&Patch::preset("general-midi").unwrap(), RATE, 0).unwrap();
    let [first, second] = [(); 2].map(|()| {
        let play = |program: u8| {
            engine.midi(&[0xc0 | (program % 16), program]);
            engine.midi(&[0x90 | (program % 16), 35 + program % 47, 100]);
            engine.midi(&[0x99, 35 + program % 47, 100]);
            run(&mut engine, 100)
        };
        let heard: Vec<_> = (0..128).flat_map(play).collect();
        assert_eq!(allocation_counter::measure(|| engine.reset()).count_total, 0);
        heard
    });
    assert_eq!(first.iter().zip(&second).position(|(a, b)| a != b), None);
}

#[test]
fn a_layer_sounds_the_same_on_a_synth_and_banks_that_others_have_played() {
    for seed in 0..12 {
        let mut random = Pcg32::seed_from_u64(seed);
        // With one program each, there are more layers than synths or banks.
        let layers: Vec<_> = (0..24)
            .map(|program| {
                let mut layer = random_layer(&mut random);
                PLACEMENT
                    .with(Param::MASTER_LEVEL)
                    .iter()
                    .for_each(|param| layer.values[param] = param.info().default);
                layer.set("layer.part", "melody").unwrap();
                layer.set("layer.programs", &(program + 1).to_string()).unwrap();
                layer
            })
            .collect();
        let mut engine = Engine::new(&layers[0].with_layers(layers.clone()).unwrap(), RATE, seed).unwrap();
        let [first, second] = [(); 2].map(|()| {
            let play = |program: u8| {
                engine.midi(&[0xc0, program]);
                (0..1 + program % 3).for_each(|step| engine.midi(&[0x90, 40 + program + 7 * step, 100]));
                run(&mut engine, 100)
            };
            let heard: Vec<_> = (0..24).flat_map(play).collect();
            engine.reset();
            heard
        });
        assert!(peak(&first) > 1e-3, "seed {seed}");
        assert_eq!(first.iter().zip(&second).position(|(a, b)| a != b), None, "seed {seed}");
    }
}

#[test]
fn the_pedal_lets_go_of_a_note_whose_layer_has_left_its_channel() {
    let mut engine = Engine::new(&patch(SINE), RATE, 0).unwrap();
    [[0xb0, 64, 127], [0x90, 60, 100], [0x80, 60, 0]].iter().for_each(|message| engine.midi(message));
    engine.set(Param::LAYER_LOW_CHANNEL.into(), 2.0);
    assert!(peak(&run(&mut engine, 48_000)[47_000..]) > 0.05);
    engine.midi(&[0xb0, 64, 0]);
    let tail = engine.tail_seconds() + 0.1;
    run(&mut engine, (tail * RATE as f32) as usize);
    assert!(engine.is_silent());
}

#[test]
fn the_audio_thread_never_allocates_or_frees() {
    for seed in 0..12 {
        let mut random = Pcg32::seed_from_u64(seed);
        let (mut engine, mut loader, mut monitor) =
            Engine::linked(&random_patch(&mut random), RATE, seed).unwrap();
        monitor.watch(true);
        for (round, program) in [TONE, "y where y = 1 : 2*y", ""].into_iter().enumerate() {
            let mut patch = patch(&format!("curve.shaper=x^{} curve.density=1+{round}*x", round + 2));
            patch.set_program(program);
            if seed % 2 == 1 && round == 1 {
                loader.stage_change(&random_patch(&mut random));
            }
            loader.load(&patch);
            monitor.send(Event::NoteOn(note(60, 0), 1.0));
            let counted = allocation_counter::measure(|| {
                improvise(&mut engine, seed, 300, 100, 128, |engine, _| _ = engine.ended_notes().count());
                if round == 1 {
                    engine.reset();
                }
            });
            // A free would make the second count negative.
            assert_eq!((counted.count_total, counted.count_current), (0, 0), "seed {seed}");
        }
    }
}

#[test]
#[ignore = "takes a minute; `cargo test --release -- --ignored an_hour` runs it"]
fn an_hour_of_random_playing_stays_bounded_and_leaves_nothing_behind() {
    let mut engine = Engine::new(&Patch::default(), RATE, 0).unwrap();
    let (mut seed, mut loudest) = (0, 0.0_f64);
    let counted = allocation_counter::measure(|| {
        while engine.clock < 3600 * u64::from(RATE) {
            improvise(&mut engine, seed, 1000, 4096, 512, |engine, channels| {
                engine.handle(Event::Set(Param::MASTER_LIMITER, 1.0));
                loudest = loudest.max(peak(channels[0])).max(peak(channels[1]));
            });
            seed += 1;
        }
    });
    let_go(&mut engine, RATE);
    println!("{} events, peak {loudest}", 1000 * seed);
    assert!(loudest < 1e4 && counted.count_total == 0 && engine.voices() == 0);
}

#[test]
fn a_parameter_that_jumps_is_smoothed_and_a_switch_fades() {
    let changes = [
        ("amp.level", "-20"),
        ("amp.pan", "1"),
        ("partials.level", "0"),
        ("filter.mode", "high"),
        ("shaper.shape", "soft"),
    ];
    for (id, value) in changes {
        let mut engine = Engine::new(&patch(&format!("{SINE} shaper.drive=3")), RATE, 0).unwrap();
        engine.midi(&[0x90, 57, 127]);
        let param = Param::by_id(id).unwrap();
        let mut heard = run(&mut engine, 1030);
        for value in [param.info().read(value).unwrap(), param.info().default.max(engine.values()[param])] {
            engine.handle(Event::Set(param, value));
            heard.extend(run(&mut engine, 2999));
        }
        assert!(
            heard[3000..4000].iter().zip(&heard[600..1000]).any(|(a, b)| (a - b).abs() > 1e-3),
            "{id} did nothing"
        );
        assert!(peak(&bends(&heard[500..])) < 0.01 * peak(&heard), "{id}");
    }
}

#[test]
fn expression_and_modulation_move_one_note_alone() {
    let mut engine = Engine::new(&patch(SINE), RATE, 0).unwrap();
    [note(69, 1), note(93, 2)].into_iter().for_each(|note| engine.handle(Event::NoteOn(note, 1.0)));
    let before = run(&mut engine, 4800);
    engine.handle(Event::Expression(with_id(1), Expression::Tuning, 12.0));
    engine.handle(Event::Expression(with_id(1), Expression::Volume, 0.5));
    engine.handle(Event::Modulation(with_id(2), Param::AMP_LEVEL, -0.25));
    let after = &run(&mut engine, 9600)[4800..];
    let change = |from, to| decibels(level_at(after, RATE, to) / level_at(&before, RATE, from));
    assert!((change(440.0, 880.0) + 6.02).abs() < 0.01 && (change(1760.0, 1760.0) + 21.0).abs() < 0.01);
}

#[test]
fn synced_lfos_follow_the_tempo_and_the_position() {
    let lfo = "mod1.source=lfo1 mod1.target=amp.level mod1.amount=-1 lfo1.wave=square lfo1.sync=1/4 amp.level=-20 master.limiter=off";
    let mut engine = Engine::new(&patch(&format!("{SINE} {lfo}")), RATE, 0).unwrap();
    [Event::Tempo(60.0), Event::Position(6.75), Event::NoteOn(note(69, 0), 1.0)]
        .into_iter()
        .for_each(|event| engine.handle(event));
    let heard = run(&mut engine, RATE as usize);
    let loud = |from: usize| rms(&heard[from * 480..][..480]) > 0.1;
    assert_eq!([23, 26, 73, 76].map(loud), [true, false, false, true]);
}

#[test]
fn the_last_of_many_loads_plays_even_if_no_audio_ran_between() {
    let (mut engine, mut loader, _) = Engine::linked(&Patch::from_program("0"), RATE, 0).unwrap();
    (0..=40).for_each(|step| loader.load(&Patch::from_program(&format!("{step}/40"))));
    engine.midi(&[0x90, 57, 100]);
    assert_eq!(run(&mut engine, 64), [0.2; 64]);
}

#[test]
fn the_tail_covers_the_sound_and_is_not_much_longer() {
    for settings in [
        "",
        "string.release=3 amp.release=30",
        &format!("{SINE} amp.release=2"),
        "reverb.mix=0.5 reverb.decay=3",
    ] {
        let mut engine = Engine::new(&patch(settings), RATE, 0).unwrap();
        engine.midi(&[0x90, 45, 127]);
        run(&mut engine, 4800);
        engine.midi(&[0x80, 45, 0]);
        let tail = (engine.tail_seconds() * RATE as f32) as usize;
        let heard = run(&mut engine, tail + 4800);
        assert!(peak(&heard[tail..]) < 1e-5 && peak(&heard[tail / 3..]) > 1e-5, "{settings}");
    }
}

#[test]
fn a_learnt_controller_turns_its_parameter() {
    let mut patch = Patch::default();
    patch.controllers.insert(21, Param::STRING_DECAY);
    let mut engine = Engine::new(&patch, RATE, 0).unwrap();
    engine.midi(&[0xb3, 21, 127]);
    assert_eq!(engine.values()[Param::STRING_DECAY], 60.0);
}
