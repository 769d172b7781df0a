//! A program in the voice.

use ouro::{Engine, Patch, dsp};

use crate::allocations::forbid;
use crate::support::*;

const SINE: &str = "y where y = sin(h) : 2*cos(h)*y - (0:y)";
const STRING: &str = "y where y = take(period - 0.5, noise) ++ 0.5*(y + (0:y))";

fn alone(text: &str, events: &[Timed], seconds: f64) -> Audio {
    play_at(48_000, &Patch::from_program(text), events, seconds)
}

fn in_role(settings: &str, text: &str) -> Audio {
    let mut patch = patch(settings);
    patch.set_program(text);
    play_at(48_000, &patch, &[on(0.0, 57, 100)], 0.6)
}

#[test]
fn the_two_term_sine_is_in_tune_on_the_lowest_key_at_every_rate() {
    for rate in [44_100, 96_000, 192_000] {
        let audio = play_at(rate, &Patch::from_program(SINE), &[on(0.0, 21, 100)], 1.0);
        assert_near(cents(audio.fundamental(0.02, 1.0, 27.5).hertz, 27.5), 0.0, 0.005);
    }
}

#[test]
fn a_program_alone_has_a_fixed_gain_and_a_short_release() {
    let [soft, hard] = [10, 127].map(|velocity| alone("1", &[on(0.01, 60, velocity), off(0.1, 60)], 0.2));
    assert_eq!(soft, hard);
    assert_eq!([soft.between(0.0, 0.01), soft.between(0.14, 0.2)].map(peak), [0.0; 2]);
    assert!(soft.between(0.01, 0.1).iter().all(|&sample| (sample - 0.2).abs() < 1e-6));
}

#[test]
fn a_held_note_outlasts_a_silence() {
    let audio = alone("delay(rate, sine(freq))", &[on(0.0, 69, 100)], 1.1);
    assert!(peak(audio.between(0.0, 1.0)) == 0.0 && peak(audio.between(1.0, 1.1)) > 0.19);
}

#[test]
fn a_string_follows_the_bend_wheel() {
    let audio = alone(STRING, &[on(0.0, 57, 100), bend(0.1, 1.0)], 0.8);
    assert_near(cents(audio.fundamental(0.3, 0.8, hertz(59.0)).hertz, hertz(59.0)), 0.0, 0.05);
}

#[test]
fn a_note_s_controls_reach_its_program() {
    let events = [on(0.0, 60, 127), (0.0, [0xd0, 64, 0]), control(0.0, 74, 32)];
    for (text, wanted) in [
        ("velocity", 1.0),
        ("key/100", 0.6),
        ("gate", 1.0),
        ("pressure", 64.0 / 127.0),
        ("timbre", 32.0 / 127.0),
        ("macro3", 0.25),
        ("curve.density(0.25)", 1.25),
    ] {
        let mut patch = Patch::from_program(text);
        patch.set("macro3.value", "0.25").unwrap();
        assert_near(f64::from(play_at(48_000, &patch, &events, 0.2).left[9000]) / 0.2, wanted, 5e-3);
    }
    let released = alone("1 - gate", &[on(0.0, 60, 100), off(0.05, 60)], 0.1);
    assert!(peak(released.between(0.0, 0.05)) == 0.0 && peak(released.between(0.05, 0.1)) > 0.01);
}

#[test]
fn a_program_sounds_beside_excites_or_processes_the_string() {
    let level = |audio: &Audio, hertz| level_at(audio.between(0.3, 0.6), 48_000, hertz);
    let plain = in_role("", "");
    let beside = in_role("", "0.5*sine(330)");
    assert_near(level(&beside, 220.0) / level(&plain, 220.0), 1.0, 0.01);
    assert!(level(&beside, 330.0) > 0.03);

    // The string resonates with the tone on its second harmonic, and not with the other.
    let excited = in_role("program.role=exciter", "0.02*(sine(440) + sine(550))");
    assert!(level(&excited, 440.0) > 10.0 * level(&excited, 550.0));

    let halved = in_role("program.role=processor", "0.5*input");
    assert_near(level(&halved, 220.0) / level(&plain, 220.0), 0.5, 0.005);
}

#[test]
fn samples_are_the_same_at_every_block_size() {
    let notes = (0..70).map(|index| on(0.000_93 * f64::from(index), 30 + index, 40 + index));
    let events: Vec<_> = notes.chain([bend(0.03, 0.7), off(0.071, 50), on(0.12, 50, 90)]).collect();
    for name in ["program-drum", "program-roll", "program-ring"] {
        let patch = Patch::preset(name).unwrap();
        let render =
            |block| perform(&mut Engine::new(&patch, 48_000, 3).unwrap(), 48_000, &events, &[], 0.15, block);
        let wanted = render(512);
        assert!([1, 37].into_iter().all(|block| render(block) == wanted), "{name}");
    }
}

#[test]
fn a_runaway_never_passes_full_scale() {
    let chord: Vec<_> = (30..94).map(|key| on(0.0, key, 127)).collect();
    for text in ["y where y = 1 : 2*y", "y where y = 0.1 : -1.01*y", "log(noise)", "1/(age - 99)"] {
        let audio = alone(text, &chord, 0.1);
        assert!(audio.left.iter().all(|sample| sample.abs() <= 1.0), "{text}");
        assert!(peak(audio.between(0.05, 0.1)) == 0.0, "{text}");
    }
}

#[test]
fn programs_and_generators_run_without_the_heap() {
    let text = "string(freq, 2, macro1, noise)*0.01 + delay(99, curve.amp(noise)) + 1/(age - 300 - key)";
    let mut engine = Engine::new(&Patch::from_program(text), 48_000, 0).unwrap();
    let mut generator = dsp::allpass(9, 0.5, dsp::karplus_strong(50, 1) + dsp::noise(2)).into_iter();
    let (mut left, mut right) = ([0.0; 50], [0.0; 50]);
    let energy = forbid(|| {
        (0..128).fold([0.0; 2], |[program, generated], key| {
            engine.midi(&[0x90, key, 100]);
            engine.midi(&[0xe0, 0, key]);
            engine.process(&mut left, &mut right);
            [program + rms(&left), generated + generator.step(0.0).abs()]
        })
    });
    assert!(energy.iter().all(|&energy| energy > 1.0));
}
