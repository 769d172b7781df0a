//! Stereo, envelopes, the song's time, knobs, the mix program, and typing.

use crate::engine::patch::Typing;
use crate::engine::{Engine, Event, Patch};
use crate::measure::{bends, level_at, peak};

const RATE: u32 = 48_000;

fn run(engine: &mut Engine, samples: usize) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (vec![0.0; samples], vec![0.0; samples]);
    engine.process(&mut left, &mut right);
    [left, right]
}

fn holding(patch: &Patch) -> Engine {
    let mut engine = Engine::new(patch, RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    engine
}

/// The left channel, in the units of the program.
fn values(engine: &mut Engine, samples: usize) -> Vec<f32> {
    run(engine, samples)[0].iter().map(|sample| sample / 0.2).collect()
}

fn mixed(voice: &str, mix: &str) -> Patch {
    let mut patch = Patch::from_program(voice);
    patch.set_mix_program(mix);
    patch
}

#[test]
fn each_channel_of_a_stereo_program_reaches_its_own_side() {
    for role in ["source", "processor"] {
        let mut patch = Patch::from_program("0.5*stereo(sine(freq), sine(2*freq))");
        patch.set("program.role", role).unwrap();
        let [left, right] = run(&mut holding(&patch), 4800);
        let levels = [(&left, 220.0), (&left, 440.0), (&right, 220.0), (&right, 440.0)];
        for ((channel, hertz), wanted) in levels.into_iter().zip([0.1, 0.0, 0.0, 0.1]) {
            assert!((level_at(channel, RATE, hertz) - wanted).abs() < 1e-3, "{role}");
        }
    }
}

#[test]
fn an_adsr_runs_its_stages_and_then_lets_the_voice_end() {
    let mut engine = holding(&Patch::from_program("adsr(0.1, 0.2, 0.5, 1)"));
    let held = values(&mut engine, 24_001);
    engine.midi(&[0x80, 57, 0]);
    let released = values(&mut engine, 40_000);
    let after_a_third = (0.5 + 1.0 / 999.0) * 0.1 - 1.0 / 999.0;
    let wanted = [0.5, 1.0, 0.55, 0.5, after_a_third];
    for (got, wanted) in
        [held[2400], held[4800], held[8000], held[24_000], released[16_000]].into_iter().zip(wanted)
    {
        assert!((got - wanted).abs() < 1e-3, "{got} for {wanted}");
    }
    assert!(engine.voices() == 1 && engine.tail_seconds() > 1.0);
    run(&mut engine, 6000);
    assert_eq!(engine.voices(), 0);
}

#[test]
fn the_release_is_one_sample_on_the_note_off() {
    let mut engine = holding(&Patch::from_program("release + adsr(0, 0, 0.001, 1)"));
    let held = values(&mut engine, 3001);
    engine.midi(&[0x80, 57, 0]);
    let released = values(&mut engine, 500);
    assert!(peak(&held[10..]) < 0.002 && (released[0] - 1.0).abs() < 0.002 && peak(&released[1..]) < 0.002);
}

#[test]
fn controllers_and_the_songs_time_reach_a_program() {
    for (text, message, wanted) in [
        ("wheel", [0xb0, 1, 127], 1.0),
        ("breath", [0xb0, 2, 127], 1.0),
        ("bend", [0xe0, 0, 0], -1.0),
        ("tempo/100", [0; 3], 0.9),
        ("beat", [0; 3], 2.0 + 0.75),
    ] {
        let mut engine = holding(&Patch::from_program(text));
        run(&mut engine, 101);
        [Event::Position(2.0), Event::Tempo(90.0)].into_iter().for_each(|event| engine.handle(event));
        engine.midi(&message);
        assert!((values(&mut engine, 24_001)[24_000] - wanted).abs() < 1e-5, "{text}");
    }
}

#[test]
fn a_knob_starts_where_it_says_and_is_set_stored_and_modulated() {
    let heard = |patch: &Patch| values(&mut holding(patch), 3000)[2999];
    let mut patch = Patch::from_program("hz/1000 where hz = knob(10, 1000, 100, Hz)");
    assert!((heard(&patch) - 0.1).abs() < 1e-5);
    patch.set("knob.hz", "10 Hz").unwrap();
    assert_eq!(Patch::from_toml(&patch.to_toml()).unwrap(), patch);
    patch.set_program("hz/1000 + more where more = knob(-1, 1, 0.5); hz = knob(10, 1000, 100, Hz)");
    assert!((heard(&patch) - 0.51).abs() < 1e-5);
    for (id, value) in [
        ("mod1.source", "macro1"),
        ("mod1.target", "program.knob2"),
        ("mod1.amount", "1"),
        ("macro1.value", "1"),
    ] {
        patch.set(id, value).unwrap();
    }
    assert!((heard(&patch) - 1.5).abs() < 1e-4);
    assert!(patch.set("knob.hz", "5").unwrap_err().to_string().contains("10 to 1000 Hz"));
}

const PING_PONG: &str =
    "input + y where y = delay(rate*60/tempo, stereo(mono(input) + 0.5*right(y), left(y)))";

#[test]
fn a_mix_program_echoes_from_side_to_side_after_the_voices_and_then_ends() {
    let mut engine = holding(&mixed("impulse", PING_PONG));
    engine.midi(&[0x80, 57, 0]);
    let [left, right] = run(&mut engine, 4 * 24_000);
    assert_eq!(engine.voices(), 0);
    for (beat, wanted) in [[1.0, 1.0], [1.0, 0.0], [0.0, 1.0], [0.5, 0.0]].into_iter().enumerate() {
        let got = [&left, &right].map(|channel| channel[24_000 * beat] / left[0]);
        assert!((got[0] - wanted[0]).abs() + (got[1] - wanted[1]).abs() < 1e-4, "{got:?} on beat {beat}");
    }
    run(&mut engine, 24 * RATE as usize);
    assert!(engine.is_silent());
}

#[test]
fn a_smooth_tail_on_the_mix_ends_soon_after_it_is_100_db_down() {
    let mut engine = holding(&mixed("impulse", "resonator(440, 0.3, input)"));
    engine.midi(&[0x80, 57, 0]);
    run(&mut engine, 36_000);
    assert!(engine.is_silent());
}

#[test]
fn a_mix_program_that_never_falls_silent_is_ended_within_the_tail() {
    let mut engine = Engine::new(&mixed("0", "0.1*noise"), 1000, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    engine.midi(&[0x80, 57, 0]);
    let length = (engine.tail_seconds() * 1000.0) as usize;
    assert!(peak(&run(&mut engine, length)[0][50_000..]) > 0.05 && engine.is_silent());
}

#[test]
fn the_voices_go_on_under_a_mix_program_that_blows_up() {
    let mut engine = holding(&mixed("sine(freq)", "input + y where y = 1e-9 : 1.1*y"));
    assert!(peak(&run(&mut engine, 24_000)[0]) <= 1.0 && engine.blow_ups() == 1);
    run(&mut engine, 48_000);
    assert!((level_at(&run(&mut engine, 4800)[0], RATE, 220.0) - 0.2).abs() < 2e-3);
}

#[test]
fn a_mix_program_comes_and_goes_without_restarting_the_voices() {
    let (mut engine, mut loader, _) = Engine::linked(&mixed("sine(freq)", ""), RATE, 0).unwrap();
    engine.midi(&[0x90, 57, 100]);
    let mut samples = run(&mut engine, 1001)[0].clone();
    for (mix, wanted) in [("-0.5*input", 0.1), ("stereo(2, 0)*input", 0.4), ("", 0.2)] {
        loader.load(&mixed("sine(freq)", mix));
        samples.extend(&run(&mut engine, 7000)[0]);
        assert!((level_at(&samples[samples.len() - 4800..], RATE, 220.0) - wanted).abs() < 3e-3, "{mix}");
    }
    assert!(peak(&bends(&samples)) < 2e-3);
}

#[test]
fn none_of_it_depends_on_the_block_size() {
    let patch = mixed(
        "pan(sin(9*beat), saw(freq))*adsr(0.01, 0.1, 0.5, 0.05) + release",
        &PING_PONG.replace("60", "2"),
    );
    let play = |size: usize| {
        let (mut engine, mut samples) = (Engine::new(&patch, RATE, 0).unwrap(), Vec::new());
        for (length, message) in [
            (37, [0x90, 57, 99]),
            (1500, [0x90, 64, 99]),
            (777, [0x80, 57, 0]),
            (9, [0x80, 64, 0]),
            (9000, [0; 3]),
        ] {
            for start in (0..length).step_by(size) {
                let [left, right] = run(&mut engine, size.min(length - start));
                samples.extend(left.into_iter().zip(right));
            }
            engine.midi(&message);
        }
        samples
    };
    assert!(play(1) == play(4096) && play(1) == play(23));
}

#[test]
fn a_half_finished_line_neither_jumps_in_level_nor_passes_dc() {
    for is_mix in [false, true] {
        let patch = |text: &str| if is_mix { mixed("0", text) } else { mixed(&format!("5*({text})"), "") };
        let (mut engine, mut loader, _) = Engine::linked(&patch("noise/100"), RATE, 0).unwrap();
        engine.midi(&[0x90, 57, 100]);
        let before = peak(&run(&mut engine, 4800)[0]);
        let mut type_in = |text: &str, samples| {
            loader.load(&Patch { typing: Typing(true), ..patch(text) });
            run(&mut engine, samples)[0].clone()
        };
        for text in ["noise", "noise*5", "noise*5/1", "noise*5/10"] {
            assert!(peak(&type_in(text, 24_000)) < 3.1 * before, "{text}");
        }
        assert!(peak(&type_in("0.7", 24_000)[12_000..]) < 1e-3);
        // What is meant arrives in the end, at 6 dB a second.
        let meant = type_in("sine(220)/10", 6 * RATE as usize);
        let levels: Vec<_> = meant.chunks(4800).map(peak).collect();
        assert!(
            levels.windows(2).all(|pair| pair[1] < 1.1 * pair[0]) && (levels[59] - 0.1).abs() < 1e-3,
            "{levels:?}"
        );
    }
}

#[test]
fn a_slow_adsr_has_no_hole_or_click_on_a_repeated_key_whatever_the_phase() {
    // The second program has a loop that keeps its built-ins from being kernels.
    for (text, keeps_phase) in [("sine(freq)", true), ("(y where y = sine(freq + 0*y))", false)] {
        for gap in (0..8).map(|eighth| 2400 + 27 * eighth) {
            let mut engine = holding(&Patch::from_program(&format!("{text}*adsr(0.5, 0.1, 1, 9)")));
            run(&mut engine, 30_000);
            engine.midi(&[0x80, 57, 0]);
            let mut samples = values(&mut engine, gap);
            engine.midi(&[0x90, 57, 100]);
            samples.extend(values(&mut engine, 9600));
            let (window, least) = if keeps_phase { (220, 0.85) } else { (660, 0.8) };
            assert!(
                samples.windows(window).all(|cycle| (least..1.1).contains(&peak(cycle))),
                "{text} after {gap}"
            );
            // A sine of 220 Hz moves by 0.029 in a sample at most.
            assert!(samples.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.04), "{text} after {gap}");
        }
    }
}

#[test]
fn a_slur_restrikes_an_adsr_only_if_it_does_not_hold() {
    for (sustain, wanted) in [(0.2, 0.0..0.21), (0.0, 0.4..1.01)] {
        let mut patch = Patch::from_program(&format!("sine(freq)*adsr(0.005, 0.3, {sustain}, 0.3)"));
        patch.set("voice.mode", "legato").unwrap();
        let mut engine = holding(&patch);
        run(&mut engine, 24_000);
        engine.midi(&[0x90, 59, 100]);
        let samples = values(&mut engine, 24_000);
        assert!(wanted.contains(&peak(&samples)), "{}", peak(&samples));
        assert!((peak(&samples[20_000..]) - sustain).abs() < 0.01);
    }
}
