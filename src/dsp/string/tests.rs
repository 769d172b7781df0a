//! The kernel at every width, against the same loop written with the plain generators.

mod bow;

use super::dispersion::STAGES;
use super::*;
use crate::dsp::{Feedback, Signal, delay, feedback, iir, input};

const RATE: f32 = 48_000.0;
const TICKS: usize = 40;

/// Settings for loops that range from shorter than a tile to longer than the smallest ring.
fn settings() -> Settings {
    let frequency = Lanes::from_fn(|lane| 1.0 / (3.3 * 1.42_f32.powi(lane as i32)));
    Settings {
        frequency,
        decay: frequency * 0.02,
        damping: frequency * 0.004,
        sloped_damping: frequency * 0.003,
        slope: Lanes::splat(1.2),
        ripple: frequency * 0.01,
        ripple_place: Lanes::splat(0.4),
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
fn play(cpu: Cpu, active: Mask, options: Options, bend: f32, piece: usize) -> (Strings, Vec<Lanes>) {
    let (mut strings, mut settings) = (Strings::new(RATE, RATE / LOWEST_HERTZ), settings());
    let mut output = vec![Lanes::ZERO; TICKS * TICK];
    strings.update(cpu, Transition { starting: active, moving: 0, left: TICK }, &mut settings, options);
    for (input, output) in excitation().chunks(TICK).zip(output.chunks_mut(TICK)) {
        strings.settle();
        if bend != 1.0 {
            settings.frequency = settings.frequency * bend;
            strings.update(
                cpu,
                Transition { starting: 0, moving: active, left: TICK },
                &mut settings,
                options,
            );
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
fn returning(strings: &Strings, lane: usize, y: Feedback) -> Signal {
    let (pole, gain) = (f64::from(strings.pole[lane]), f64::from(strings.gain.before(0)[lane]));
    let stages = if strings.dispersion.first_order.lanes >> lane & 1 != 0 { STAGES } else { 0 };
    let tuned = all_pass(strings.tap.fraction[lane], delay(strings.tap.delays[lane] as usize, y.clone()));
    let share = f64::from(strings.ripple.share[lane]);
    let rippled = tuned * (1.0 - share) + delay(strings.ripple.delays[lane] as usize, y) * share;
    let mut x = iir(&[gain * (1.0 - pole)], &[pole], rippled);
    for (depth, pole) in strings.shelves.depths.iter().zip(&strings.shelves.poles) {
        let (depth, pole) = (f64::from(depth[lane]), f64::from(pole[lane]));
        x = iir(&[1.0 - depth, depth - pole], &[pole], x);
    }
    let dispersion::Coefficients { loss, pull, .. } = &strings.dispersion.second_order.coefficients;
    for (loss, pull) in loss.iter().zip(pull).filter(|(loss, _)| loss[lane] > 0.0) {
        let (a1, a2) = (f64::from(pull[lane]) + f64::from(loss[lane]) - 2.0, 1.0 - f64::from(loss[lane]));
        x = iir(&[a2, a1, 1.0], &[-a1, -a2], x);
    }
    (0..stages).fold(x, |x, _| all_pass(strings.dispersion.first_order.coefficient[lane], x))
}

fn equation(strings: &Strings, lane: usize) -> Signal {
    let y = feedback(|y| input() + returning(strings, lane, y));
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
            let options =
                Options { stiff, sloped: stiff & 0x3c3c, uneven: stiff & 0x6666, ..Options::default() };
            let (strings, output) = play(cpu, active, options, 1.0, TICK);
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

/// Two equal strings have two modes: their sum, which the bridge damps, and their difference.
#[test]
fn coupled_strings_in_step_follow_their_equation_at_every_width() {
    for cpu in Cpu::all() {
        let mut pair = [Strings::new(RATE, RATE / LOWEST_HERTZ), Strings::new(RATE, RATE / LOWEST_HERTZ)];
        for strings in &mut pair {
            let (transition, pickup) = (Transition { starting: !0, moving: 0, left: TICK }, Lanes::ZERO);
            strings.update(
                cpu,
                transition,
                &mut Settings { pickup, ..settings() },
                Options { stiff: 0xff00, ..Options::default() },
            );
        }
        let mut wanted: Vec<_> = (0..LANES)
            .map(|lane| feedback(|y| input() + returning(&pair[0], lane, y) * 0.8).into_iter())
            .collect();
        for input in excitation().chunks(TICK) {
            let [first, second] = &mut [[Lanes::ZERO; TICK]; 2];
            let span = Span { cpu, active: !0, left: TICK };
            Strings::process_pair(&mut pair, &Lanes::splat(0.1), span, [Some(input); 2], [first, second]);
            assert!(first == second);
            for (input, output) in input.iter().zip(first) {
                for (lane, wanted) in wanted.iter_mut().enumerate() {
                    let error = (wanted.step(input[lane].into()) - f64::from(output[lane])).abs();
                    assert!(error < 1e-4, "{}: lane {lane}: {error}", cpu.name());
                }
            }
        }
    }
}

#[test]
fn bent_buzzing_and_bowed_loops_agree_across_widths_and_splits() {
    let options = Options { stiff: 0x0f00, buzzing: 0x3300, bowed: 0xc0c0, sloped: 0x1616, uneven: 0x2a2a };
    let widest = Cpu::all().next().unwrap();
    for (options, bend) in [(Options::default(), 0.98), (options, 0.98), (options, 1.0001)] {
        let reference = play(widest, !0, options, bend, TICK).1;
        for cpu in Cpu::all() {
            let whole = play(cpu, !0, options, bend, TICK).1;
            assert!(
                [1, 13].into_iter().all(|piece| play(cpu, !0, options, bend, piece).1 == whole),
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

#[test]
fn folded_planes_give_the_samples_of_planes_that_run_apart() {
    let options = Options { stiff: 0xa6, buzzing: 0x18, bowed: 0, sloped: 0x36, uneven: 0x6c };
    let cases = [(0b1011, 0.0, 1.0), (0b1111, 0.05, 0.99), (0xed, 0.05, 1.0), (0xff, 0.0, 1.0001)];
    for (cpu, (active, coupling, bend)) in Cpu::all().flat_map(|cpu| cases.map(|case| (cpu, case))) {
        // A span that claims every lane cannot be folded.
        let [apart, folded, split] = [(!0, TICK), (active, TICK), (active, 13)].map(|(claimed, piece)| {
            let mut pair = [(); 2].map(|()| Strings::new(RATE, RATE / LOWEST_HERTZ));
            let (mut heard, mut scale) = (Vec::new(), 0.125);
            for (tick, input) in excitation().chunks(TICK).enumerate() {
                for strings in &mut pair {
                    strings.settle();
                    let (starting, moving) = if tick == 0 { (active, 0) } else { (0, active) };
                    let stiffness = Lanes::from_fn(|lane| if lane % 2 == 0 { 1e-3 } else { 5e-3 });
                    let frequency = settings().frequency * scale;
                    if tick == 0 || bend != 1.0 {
                        let mut settings = Settings { frequency, stiffness, ..settings() };
                        strings.update(
                            cpu,
                            Transition { starting, moving, left: TICK },
                            &mut settings,
                            options,
                        );
                    }
                }
                scale *= bend;
                for (index, input) in input.chunks(piece).enumerate() {
                    let span = Span { cpu, active: claimed, left: TICK - index * piece };
                    let [mut first, mut second] = [(); 2].map(|()| vec![Lanes::ZERO; input.len()]);
                    let coupling = Lanes::splat(coupling).only(active);
                    Strings::process_pair(
                        &mut pair,
                        &coupling,
                        span,
                        [Some(input), None],
                        [&mut first, &mut second],
                    );
                    heard.extend(
                        first
                            .iter()
                            .zip(second)
                            .map(|(first, second)| [first.only(active), second.only(active)]),
                    );
                }
            }
            heard
        });
        assert!(apart == folded && folded == split, "{}: {active:#b}", cpu.name());
        assert_eq!(apart.iter().any(|[_, second]| *second != Lanes::ZERO), coupling > 0.0);
    }
}
