//! The kernels at every width, against resonators written with the plain generators.

use std::f64::consts::TAU;

use super::*;
use crate::dsp::simd::{LANES, TICK, lanes_in};
use crate::dsp::{iir, input};
use crate::measure::{decibels, level_at};

/// The span in octaves over which the partials are evenly spaced.
const OCTAVES: f32 = 4.5;

fn started(cpu: Cpu, active: Mask, count: usize, tuning: &Tuning) -> Partials {
    let octaves = std::array::from_fn(|k| OCTAVES * k as f32 / count as f32);
    let spectrum = Spectrum { octaves, levels: [1.0; PARTIALS], losses: [1.0; PARTIALS] };
    let timbre = Timbre { tilt: Lanes::splat(-1.0), damping: Lanes::splat(1.0), ..Timbre::default() };
    let mut partials = Partials::default();
    partials.reset(active, count);
    partials.set_timbre(cpu, active, &spectrum, &timbre);
    partials.tune(cpu, Transition { starting: active, moving: 0, left: TICK }, tuning);
    partials
}

#[test]
fn fed_partials_are_a_sum_of_resonators_at_every_width() {
    let frequency = Lanes::from_fn(|lane| 0.001 * (lane + 1) as f32);
    let tuning =
        Tuning { frequency, decay: frequency * 0.05, narrow_feed: Lanes::splat(100.0), ..Tuning::default() };
    let signal: Vec<_> = (0..16 * TICK).map(|time| Lanes::splat(((time * time) as f32).sin())).collect();
    // Between them, these counts use every size of batch.
    let cases = [(!0, 7), (!0, 28), (0xa1, 7), (0b0101, 3), (0b0101, 7), (0b1111, 26), (0b1000, 60)];
    for (cpu, (active, count)) in Cpu::all().flat_map(|cpu| cases.map(|case| (cpu, case))) {
        let ratios = || (0..count).map(|k| (f64::from(OCTAVES) * k as f64 / count as f64).exp2());
        let norm = ratios().map(|ratio| ratio.powi(-2)).sum::<f64>().sqrt();
        let (mut partials, mut output) =
            (started(cpu, active, count, &tuning), vec![Lanes::ZERO; signal.len()]);
        for (input, output) in signal.chunks(TICK).zip(output.chunks_mut(TICK)) {
            partials.process(Span { cpu, active, left: TICK }, Some(input), output);
        }
        for lane in lanes_in(active) {
            let resonators = ratios().map(|ratio| {
                let (step, rate) =
                    (TAU * f64::from(frequency[lane]) * ratio, f64::from(tuning.decay[lane]) * ratio);
                let (radius, gain) = ((-rate).exp(), 100.0 * rate * step.sin() / (ratio * norm));
                iir(&[gain], &[2.0 * radius * step.cos(), -radius * radius], input())
            });
            let mut wanted = resonators.reduce(|sum, resonator| sum + resonator).unwrap().into_iter();
            for (input, output) in signal.iter().zip(&output) {
                let error = (wanted.step(input[lane].into()) - f64::from(output[lane])).abs();
                assert!(error < 2e-4, "{}: lane {lane}: {error}", cpu.name());
            }
        }
    }
}

#[test]
fn steady_partials_hold_their_level_for_an_hour() {
    const RATE: u32 = 48_000;
    let (cpu, active) = (Cpu::best(), !0);
    let hertz = |lane: usize| 27.5 * 1.5_f32.powi(lane as i32);
    let tuning = Tuning { frequency: Lanes::from_fn(|lane| hertz(lane) / RATE as f32), ..Tuning::default() };
    let mut partials = started(cpu, active, 1, &tuning);
    (0..LANES).for_each(|lane| partials.sustain(lane, 0.5));
    let (span, mut second) = (Span { cpu, active, left: TICK }, vec![Lanes::ZERO; RATE as usize]);
    for _ in 0..3600 * RATE as usize / (32 * TICK) {
        (0..32).for_each(|_| partials.process(span, None, &mut second[..TICK]));
        partials.restore_levels(cpu);
    }
    second.chunks_mut(TICK).for_each(|tick| partials.process(span, None, tick));
    for lane in 0..LANES {
        let samples: Vec<_> = second.iter().map(|sample| sample[lane]).collect();
        let drift = decibels(level_at(&samples, RATE, hertz(lane).into()) / 0.5);
        assert!(drift.abs() < 0.01, "{} Hz: {drift} dB", hertz(lane));
    }
}
