//! The kernel at every width, against the same loop written with the plain generators.

use super::*;
use crate::dsp::{Signal, delay, feedback, iir, input};

const RATE: f32 = 48_000.0;
const TICKS: usize = 40;

/// Loops from shorter than a tile to longer than the smallest ring.
fn settings() -> Settings {
    let frequency = Lanes::from_fn(|lane| 1.0 / (3.3 * 1.42_f32.powi(lane as i32)));
    Settings {
        frequency,
        decay: frequency * 0.02,
        damping: frequency * 0.004,
        stiffness: Lanes::splat(0.001),
        buzz: Lanes::splat(0.7),
        pickup: Lanes::from_fn(|lane| 0.1 * (lane % 3) as f32),
        bow_position: Lanes::splat(0.12),
        bow_speed: Lanes::splat(1.0),
        bow_force: Lanes::splat(0.5),
    }
}

fn excitation() -> Vec<Lanes> {
    let sample = |time: usize, lane: usize| if time < 50 { ((time * time + lane) as f32).sin() } else { 0.0 };
    (0..TICKS * TICK).map(|time| Lanes::from_fn(|lane| sample(time, lane))).collect()
}

/// Plays the lanes in `active` in pieces of at most `piece` samples, bent by `bend` a tick.
fn play(cpu: Cpu, active: Mask, parts: Parts, bend: f32, piece: usize) -> (Strings, Vec<Lanes>) {
    let (mut strings, mut settings) = (Strings::new(RATE), settings());
    let mut output = vec![Lanes::ZERO; TICKS * TICK];
    strings.aim(cpu, Aim { starting: active, moving: 0, left: TICK }, &mut settings, parts);
    for (input, output) in excitation().chunks(TICK).zip(output.chunks_mut(TICK)) {
        strings.settle();
        if bend != 1.0 {
            settings.frequency = settings.frequency * bend;
            strings.aim(cpu, Aim { starting: 0, moving: active, left: TICK }, &mut settings, parts);
        }
        for (index, (input, output)) in input.chunks(piece).zip(output.chunks_mut(piece)).enumerate() {
            strings.process(Span { cpu, active, left: TICK - index * piece }, Some(input), output);
        }
    }
    (strings, output)
}

fn all_pass(a: f32, x: Signal) -> Signal {
    iir(&[a.into(), 1.0], &[-f64::from(a)], x)
}

/// The loop of `lane` as an equation, with the coefficients that `strings` solved for.
fn equation(strings: &Strings, lane: usize) -> Signal {
    let (pole, gain) = (f64::from(strings.pole[lane]), f64::from(strings.gain.before(0)[lane]));
    let stages = if strings.dispersion.lanes >> lane & 1 != 0 { STAGES } else { 0 };
    let y = feedback(|y| {
        let tuned = all_pass(strings.tap.fraction[lane], delay(strings.tap.delays[lane] as usize, y));
        let damped = iir(&[gain * (1.0 - pole)], &[pole], tuned);
        input() + (0..stages).fold(damped, |x, _| all_pass(strings.dispersion.coefficient[lane], x))
    });
    let position = f64::from(settings().pickup[lane]);
    if position == 0.0 {
        return y;
    }
    let distance = position / f64::from(settings().frequency[lane]);
    let mut comb = vec![0.0; distance as usize + 2];
    comb[0] = 1.0;
    comb[distance as usize] -= 1.0 - distance.fract();
    comb[distance as usize + 1] -= distance.fract();
    iir(&comb, &[], y) * (1.0 / (1.0 + 1.5 * position))
}

#[test]
fn the_kernel_follows_its_equation_at_every_width() {
    for cpu in Cpu::all() {
        for (active, stiff) in [(!0, 0), (!0, 0xf0f0), (0b0110, 0), (0xff00, !0)] {
            let (strings, output) = play(cpu, active, Parts { stiff, ..Parts::default() }, 1.0, TICK);
            for lane in lanes_in(active) {
                let mut wanted = equation(&strings, lane).into_iter();
                for (time, (input, output)) in excitation().iter().zip(&output).enumerate() {
                    let error = (wanted.step(input[lane].into()) - f64::from(output[lane])).abs();
                    assert!(error < 1e-4, "{}: lane {lane}, sample {time}: {error}", cpu.name());
                }
            }
        }
    }
}

#[test]
fn bent_buzzing_and_bowed_loops_agree_across_widths_and_splits() {
    let parts = Parts { stiff: 0x0f00, buzzing: 0x3300, bowed: 0xc0c0 };
    let widest = Cpu::all().next().unwrap();
    for (parts, bend) in [(Parts::default(), 0.98), (parts, 0.98), (parts, 1.0001)] {
        let reference = play(widest, !0, parts, bend, TICK).1;
        for cpu in Cpu::all() {
            let whole = play(cpu, !0, parts, bend, TICK).1;
            assert!(
                [1, 13].into_iter().all(|piece| play(cpu, !0, parts, bend, piece).1 == whole),
                "{}",
                cpu.name()
            );
            for lane in 0..LANES {
                let error: Vec<_> = whole.iter().zip(&reference).map(|(a, b)| a[lane] - b[lane]).collect();
                assert!(crate::measure::rms(&error) < 2e-3, "{}: lane {lane}", cpu.name());
            }
        }
    }
}
