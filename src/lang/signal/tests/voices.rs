//! Starting, moving and silencing voices.

use super::*;
use crate::dsp::simd::lanes_in;

/// A program with every kind of state.
const BUSY: &str = "0.3*y + delay(40, y)*curve.square(macro1) + sin(age*h)*velocity^random where
    y = take(period, noise) ++ 0.5*(y + (0 : y))";

fn gliding(tick: usize) -> Controls {
    let freq = Lanes::from_fn(|lane| 700.0 + 50.0 * lane as f32 + (lane % 2 * (tick / 2)) as f32 * 30.0);
    Controls { freq, macros: [Lanes::splat(0.1 * (tick % 7) as f32); 4], ..held(0.0) }
}

/// Plays notes that start at `starts`, in calls of at most `size` samples.
fn perform(runner: &mut Runner, starts: &[(usize, Mask)], size: usize) -> Vec<Lanes> {
    let (mut samples, mut now, mut active) = (vec![Lanes::ZERO; 12 * TICK], 0, 0);
    while now < samples.len() {
        let starting = starts.iter().find(|start| start.0 == now).map_or(0, |start| start.1);
        if starting != 0 || now % TICK == 0 {
            runner.update(0, starting, now % TICK == 0, &gliding(now / TICK), &*CURVES);
        }
        let next_start = starts.iter().map(|start| start.0).filter(|&start| start > now);
        let end = next_start.fold((now + size).min((now / TICK + 1) * TICK), usize::min);
        active |= starting;
        assert_eq!(runner.mono(0, active, &*CURVES, &mut samples[now..end]), 0);
        now = end;
    }
    samples
}

#[test]
fn samples_depend_neither_on_how_calls_are_split_nor_on_the_instruction_set() {
    let starts = [(0, 0b11), (37, 0x8100), (64, 0b100), (131, 0b1000), (132, 0b10), (383, 0x8000)];
    let wanted = perform(&mut runner(BUSY, RATE, Cpu::best()), &starts, TICK);
    assert!(lanes_in(0x810f).all(|lane| wanted[700][lane] != 0.0));
    for cpu in Cpu::all() {
        let mut runner = runner(BUSY, RATE, cpu);
        for size in [1, 7, 63, 64] {
            assert!(perform(&mut runner, &starts, size) == wanted, "{} by {size}", cpu.name());
            runner.reset();
        }
    }
}

#[test]
fn a_voice_does_not_hear_its_neighbours() {
    let play = |starts: &[_]| lane(&perform(&mut runner(BUSY, RATE, Cpu::best()), starts, TICK), 2);
    assert_eq!(play(&[(5, 0b100)]), play(&[(5, 0b100), (70, 0b1011), (200, 0xff00)]));
}

#[test]
fn a_new_note_hears_nothing_of_the_last() {
    let text = "y where y = 0.3*sin(age + 1) + 0.3*(delay(period, y) + delay(30, y) + delay(1.5, y))";
    let play = |starts: &[_]| lane(&perform(&mut runner(text, RATE, Cpu::best()), starts, TICK), 0);
    assert_eq!(play(&[(0, 1), (301, 1)])[301..], play(&[(0, 1)])[..12 * TICK - 301]);
}

#[test]
fn controls_move_in_a_line_over_one_tick_and_hold() {
    let mut runner = runner("2*pressure + key/128", RATE, Cpu::best());
    let controls =
        |pressure, key| Controls { pressure: Lanes::splat(pressure), key: Lanes::splat(key), ..held(1.0) };
    let mut samples = [Lanes::ZERO; 2 * TICK];
    runner.update(0, 1, true, &controls(0.25, 0.0), &[]);
    runner.update(0, 0, true, &controls(0.5, 64.0), &[]);
    runner.mono(0, 1, &[], &mut samples[..10]);
    runner.update(0, 2, false, &controls(1.0, 0.0), &[]);
    runner.mono(0, 3, &[], &mut samples[10..TICK]);
    runner.mono(0, 3, &[], &mut samples[TICK..]);
    for (n, sample) in samples.iter().enumerate() {
        assert_eq!(sample[..2], [0.5 + n.min(TICK) as f32 / TICK as f32, if n < 10 { 0.0 } else { 2.0 }]);
    }
}

#[test]
fn an_edited_curve_reaches_a_held_note() {
    let (mut runner, mut samples) =
        (runner("curve.square(velocity)", RATE, Cpu::best()), [Lanes::ZERO; TICK + 1]);
    runner.update(0, 1, true, &held(440.0), &*CURVES);
    let edited = [Arc::new(Curve::from_fn(|x| (1.0 - x, -1.0)).unwrap())];
    runner.update(0, 0, true, &held(440.0), &edited);
    runner.mono(0, 1, &edited, &mut samples);
    assert_eq!([samples[0][0], samples[TICK][0]], [0.5625, 0.25]);
}

#[test]
fn a_voice_that_blows_up_is_clipped_silenced_and_reported_once() {
    for cpu in Cpu::all() {
        let mut runner = runner("y + 0*sqrt(key - 1) where y = 1 : 2*velocity*y", RATE, cpu);
        let (mut controls, mut samples) = (held(440.0), [Lanes::ZERO; 9]);
        (controls.velocity, controls.key) = (Lanes::splat(0.5), Lanes::splat(60.0));
        (controls.velocity[9], controls.key[3]) = (1.0, 0.0);
        runner.update(0, !0, true, &controls, &[]);
        assert_eq!(runner.mono(0, !0, &[], &mut samples), 1 << 9 | 1 << 3);
        assert_eq!(lane(&samples, 9), [1.0, 2.0, 4.0, 4.0, 4.0, 4.0, 4.0, 0.0, 0.0]);
        assert_eq!((lane(&samples, 3), lane(&samples, 4)), (vec![0.0; 9], vec![1.0; 9]));
        assert_eq!((runner.mono(0, !0, &[], &mut samples), samples[0][9]), (0, 0.0));
        runner.update(0, 1 << 9, false, &controls, &[]);
        assert_eq!((runner.mono(0, !0, &[], &mut samples[..1]), samples[0][9]), (0, 1.0));
    }
}

#[test]
fn noise_is_white_and_differs_between_voices() {
    let mut samples = vec![Lanes::ZERO; 40_000];
    play(&mut runner("noise", RATE, Cpu::best()), &mut samples, |_| held(440.0));
    let (a, b) = (lane(&samples, 0), lane(&samples, 1));
    let mean_product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / 40_000.0;
    assert!((mean_product(&a, &a) - 1.0 / 3.0).abs() < 0.01);
    assert!([&a[1..], &a[2..], &b, &[1.0; 40_000]].iter().all(|other| mean_product(&a, other).abs() < 0.01));
}

#[test]
fn delays_of_every_length_read_the_right_samples_as_their_rings_wrap() {
    // A cubic gives a straight line back exactly.
    let mut samples = vec![Lanes::ZERO; 30 * TICK];
    for (cpu, shortest) in Cpu::all().flat_map(|cpu| [1.0, 2.5, 7.0, 13.25, 31.0, 48.0].map(|n| (cpu, n))) {
        let length = |lane: usize, tick: usize| shortest + lane as f32 + (tick / 9 % 2) as f32;
        let mut runner = runner("age - delay(min(key, 64), age) - key", RATE, cpu);
        play(&mut runner, &mut samples, |tick| Controls {
            key: Lanes::from_fn(|lane| length(lane, tick)),
            ..held(1.0)
        });
        assert!(
            samples[2 * TICK..].iter().flat_map(|sample| sample.0).all(|error| error.abs() < 1e-3),
            "{shortest}"
        );
    }
}

#[test]
fn a_voice_sounds_the_same_however_many_lanes_play_beside_it() {
    let text = "lowpass(4*freq, 2, y)*adsr(0.004, 0.01, 0.5, 1) + delay(40, z) where
        y = saw(freq) + 0.6*tanh(delay(period, y)); z = 0.1*noise + 0.5*(0 : z)";
    let controls = |tick: usize| Controls {
        freq: Lanes::from_fn(|lane| 400.0 + 70.0 * lane as f32 + 9.0 * (tick / 3) as f32),
        ..held(0.0)
    };
    // Lanes 5 and 12 start late, after their registers have been left out for a while.
    let joining = [(0, 1), (4, 1 << 5), (8, 1 << 12)];
    for cpu in Cpu::all() {
        let [few, all] = [0, 0x8000].map(|others: Mask| {
            let (mut runner, mut active) = (runner(text, RATE, cpu), 0);
            let mut samples = vec![Lanes::ZERO; 14 * TICK];
            for (tick, samples) in samples.chunks_mut(TICK).enumerate() {
                let starting = joining.iter().find(|join| join.0 == tick).map_or(0, |join| join.1);
                let starting = starting | if tick == 0 { 0x8000 } else { 0 };
                active |= starting & (!0x8000 | others);
                runner.update(0, starting, true, &controls(tick), &*CURVES);
                runner.mono(0, active, &*CURVES, samples);
            }
            [0, 5, 12].map(|index| lane(&samples, index))
        });
        assert!(few == all && few.iter().all(|lane| lane[13 * TICK] != 0.0), "{}", cpu.name());
    }
}

#[test]
fn streams_that_share_rows_with_their_past_keep_their_own_samples() {
    fn ramp(n: i32) -> f64 {
        f64::from(n.max(0)) / 256.0
    }
    type Formula = fn(i32) -> f64;
    let cases: [(&str, Formula); 4] = [
        // One tail has two heads.
        ("(1 : s) + (2 : s)", |n| if n == 0 { 3.0 } else { 2.0 * ramp(n - 1) }),
        // The chain is longer than a register has spare rows.
        ("s + delay(8, delay(3, s))", |n| ramp(n) + ramp(n - 11)),
        // The tail's register would be free for the product, but for the `:`.
        ("s*s + (0 : s)", |n| ramp(n).powi(2) + ramp(n - 1)),
        // The `:` is read inside a loop over samples.
        ("y/64", |n| (0..n).map(ramp).sum::<f64>() / 64.0),
    ];
    for (body, wanted) in cases {
        let text = format!("{body} where s = age/256; y = (0 : s) + (0 : y)");
        assert_eq!(note(&text, RATE, 440.0, 150), (0..150).map(wanted).collect::<Vec<_>>(), "{body}");
    }
}
