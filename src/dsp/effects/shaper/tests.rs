use super::*;
use crate::core::qft::Field;
use crate::dsp::curve::Curve;
use crate::dsp::effects::halfband::CHAINS;
use crate::dsp::effects::probe::{amplitude, decibels, noise, power, roughness, sine};
use crate::dsp::simd::LANES;
use crate::dsp::{allpass, prefix};

const TRANSFERS: [Transfer; 5] =
    [Transfer::Soft, Transfer::Hard, Transfer::Fold, Transfer::Field, Transfer::Curve];

/// Drive, coupling and mix.
type Knobs = [Lanes; 3];

fn user(x: f64) -> f64 {
    (std::f64::consts::PI * (x - 0.5)).sin() + x * x / 4.0
}

fn shapes() -> Shapes {
    Shapes::new(&Curve::from_fn(|x| (user(x), f64::NAN)).unwrap())
}

/// The curves, each from its definition.
fn curve(transfer: Transfer, coupling: f64, x: f64) -> f64 {
    match transfer {
        Transfer::Soft => x / x.hypot(1.0),
        Transfer::Hard => x.clamp(-1.0, 1.0),
        Transfer::Fold => x.sin(),
        Transfer::Field => {
            let field = Field::new(coupling);
            field.at(12.0 * x.tanh()).0 / field.at(12.0).0
        }
        Transfer::Curve => user(0.5 + 0.5 * x.clamp(-1.0, 1.0)) - user(0.5),
    }
}

fn run(
    cpu: Cpu,
    active: Mask,
    input: &[f32],
    piece: usize,
    settings: impl Fn(usize) -> (Transfer, Knobs),
) -> Vec<Lanes> {
    let (mut shaper, shapes) = (Shaper::default(), shapes());
    let mut samples: Vec<_> = input.iter().map(|&sample| Lanes::splat(sample)).collect();
    for (tick, samples) in samples.chunks_mut(TICK).enumerate() {
        let (transfer, [drive, coupling, mix]) = settings(tick);
        shaper.update(cpu, if tick == 0 { active } else { 0 }, true, &drive, &coupling, &mix);
        samples.chunks_mut(piece).for_each(|samples| shaper.process(cpu, active, transfer, &shapes, samples));
    }
    samples
}

fn one_voice(input: &[f32], settings: impl Fn(usize) -> (Transfer, [f32; 3])) -> Vec<f32> {
    let settings = |tick| (settings(tick).0, settings(tick).1.map(Lanes::splat));
    run(Cpu::best(), 1, input, TICK, settings).iter().map(|lanes| lanes[0]).collect()
}

/// The shaper written with all-pass generators, and with each mean taken by the midpoint rule.
fn reference(transfer: Transfer, [decibels, coupling, mix]: [f64; 3], input: &[f32]) -> Vec<f64> {
    let chain = |index: usize, samples: Vec<f64>| -> Vec<f64> {
        let output = CHAINS[index].iter().fold(prefix(samples, 0.0), |x, &b| allpass(1, b.into(), x));
        output.into_iter().take(input.len()).collect()
    };
    let [early, late] = [0, 1].map(|index| chain(index, input.iter().map(|&x| x.into()).collect()));
    let drive = 10_f64.powf(decibels / 20.0);
    let makeup = (0.4 * drive).hypot(1.0) / (0.4_f64.hypot(1.0) * drive);
    let shape = |(&a, &b): (&f64, &f64)| {
        let points = (0..100).map(|step| drive * (a + (b - a) * (f64::from(step) + 0.5) / 100.0));
        mix * makeup * points.map(|x| curve(transfer, coupling, x)).sum::<f64>() / 100.0
            + (1.0 - mix) * (a + b) / 2.0
    };
    let first = chain(1, [0.0].iter().chain(&late).zip(&early).map(shape).collect());
    let second = chain(0, early.iter().zip(&late).map(shape).collect());
    first.iter().zip(second).map(|(first, second)| (first + second) / 2.0).collect()
}

fn spread() -> Knobs {
    [
        Lanes::from_fn(|lane| 1.5 * lane as f32),
        Lanes::from_fn(|lane| (lane * 7 % 17) as f32 / 16.0),
        Lanes::from_fn(|lane| 1.0 - (lane % 3) as f32 * 0.3),
    ]
}

#[test]
fn every_width_matches_the_plain_definition() {
    // Noise has wide steps, and the constant after it has none.
    let (input, knobs) = ([noise(1, 0.8, 60), vec![0.3; 140]].concat(), spread());
    for transfer in TRANSFERS {
        let wanted: Vec<_> =
            (0..LANES).map(|lane| reference(transfer, knobs.map(|knob| knob[lane].into()), &input)).collect();
        for cpu in Cpu::all() {
            for (time, lanes) in run(cpu, Mask::MAX, &input, TICK, |_| (transfer, knobs)).iter().enumerate() {
                for (lane, wanted) in wanted.iter().enumerate() {
                    let error = (f64::from(lanes[lane]) - wanted[time]).abs();
                    assert!(
                        error < 2e-3,
                        "{transfer:?}, {}, lane {lane}, sample {time}: {error}",
                        cpu.name()
                    );
                }
            }
        }
    }
}

#[test]
fn the_stated_transfer_is_the_curve() {
    let x = Lanes::from_fn(|lane| lane as f32 / 6.0 - 1.3);
    for transfer in TRANSFERS {
        let stated = Shaper::transfer(&shapes(), transfer, [0.0, 0.75, 1.0], x);
        for (&x, &y) in x.iter().zip(stated.iter()) {
            assert!((f64::from(y) - curve(transfer, 0.75, x.into())).abs() < 2e-3, "{transfer:?} at {x}");
        }
    }
}

/// The power of the aliases under 20 kHz at a rate of 48 kHz, in dB relative to the harmonics.
fn aliasing(samples: &[f32], cycles: usize) -> f64 {
    let bins = 1..samples.len() * 5 / 12;
    let power = |bin: usize| amplitude(samples, bin as f64 / samples.len() as f64).powi(2);
    let (harmonics, aliases): (Vec<_>, Vec<_>) = bins.partition(|bin| bin % cycles == 0);
    decibels(aliases.into_iter().map(power).sum::<f64>() / harmonics.into_iter().map(power).sum::<f64>())
}

/// This test prints the table of aliasing in `docs/performance.md`.
#[test]
fn aliasing_is_far_below_that_of_the_bare_curve() {
    const COUNT: usize = 1024;
    // 23 and 89 cycles are 1,078 Hz and 4,172 Hz at 48 kHz.
    for (transfer, cycles) in TRANSFERS.into_iter().flat_map(|transfer| [(transfer, 23), (transfer, 89)]) {
        for drive in [12.0, 24.0] {
            let input = sine(cycles as f64 / COUNT as f64, 1.0, 2 * COUNT);
            let shaped = aliasing(&one_voice(&input, |_| (transfer, [drive, 0.5, 1.0]))[COUNT..], cycles);
            let gain = 10_f64.powf(f64::from(drive) / 20.0);
            let bare: Vec<_> =
                input.iter().map(|&x| curve(transfer, 0.5, gain * f64::from(x)) as f32).collect();
            let bare = aliasing(&bare[COUNT..], cycles);
            println!("{transfer:?}, {cycles} cycles, {drive} dB: {shaped:.0} dB; bare {bare:.0} dB");
            assert!(shaped < (bare - 18.0).max(-100.0), "{transfer:?}");
        }
    }
}

#[test]
fn loudness_holds_as_the_drive_rises() {
    let input = sine(0.005, 0.4, 2000);
    for (transfer, drive) in
        TRANSFERS.into_iter().flat_map(|t| [0.0, 12.0, 24.0, 48.0].map(|drive| (t, drive)))
    {
        let change = decibels(power(&one_voice(&input, |_| (transfer, [drive, 0.5, 1.0]))) / power(&input));
        assert!(change.abs() < 5.0, "{transfer:?} at {drive} dB: {change}");
    }
}

#[test]
fn the_coupling_spreads_the_distortion_to_quiet_sounds() {
    let third = |coupling| {
        let output = one_voice(&sine(0.01, 0.15, 2000), |_| (Transfer::Field, [0.0, coupling, 1.0]));
        amplitude(&output[1000..], 0.03) / amplitude(&output[1000..], 0.01)
    };
    // With no coupling the shape is tanh, whose third harmonic is a twelfth of the amplitude squared.
    assert!((third(0.0) / (0.15 * 0.15 / 12.0) - 1.0).abs() < 0.1);
    assert!(third(0.3) > 3.0 * third(0.0) && third(1.0) > 1.5 * third(0.3));
}

#[test]
fn silence_stays_silent_in_every_shape() {
    for transfer in TRANSFERS {
        assert!(
            one_voice(&[0.0; 200], |tick| (transfer, [48.0, 0.3 * tick as f32, 1.0]))
                .iter()
                .all(|&x| x == 0.0)
        );
    }
}

#[test]
fn sweeps_and_changes_of_shape_neither_click_nor_depend_on_the_split() {
    let input = sine(0.001, 0.3, 100 * TICK);
    let settings = |tick: usize| (TRANSFERS[tick / 17 % 5], [0.06 * tick as f32, 0.01 * tick as f32, 1.0]);
    let output = one_voice(&input, settings);
    assert!(roughness(&output[200..]) < 5e-4, "{}", roughness(&output[200..]));
    let settings = |tick: usize| {
        (TRANSFERS[tick / 3 % 5], spread().map(|knob| Lanes::from_fn(|lane| knob[(lane + tick) % LANES])))
    };
    for cpu in Cpu::all() {
        assert!(run(cpu, 0x0f31, &input, TICK, settings) == run(cpu, 0x0f31, &input, 5, settings));
    }
}
