use std::f64::consts::TAU;

use super::*;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Cpu, LANES, Lanes, TICK};
use crate::dsp::{Signal, two_term_sine};
use crate::measure::transform;

const RATE: f32 = 48_000.0;

fn transition(tick: usize) -> Transition {
    let starting = if tick == 0 { !0 } else { 0 };
    Transition { starting, moving: !starting, left: TICK }
}

/// Plays so many `ticks` of the sum of the pulse trains that `trains` gives for each tick.
fn play<const N: usize>(cpu: Cpu, ticks: usize, trains: impl Fn(usize) -> [Train; N]) -> Vec<Lanes> {
    let (mut pulses, mut samples) = ([(); N].map(|()| Pulses::default()), vec![Lanes::ZERO; ticks * TICK]);
    for (tick, samples) in samples.chunks_mut(TICK).enumerate() {
        for (pulses, train) in pulses.iter_mut().zip(trains(tick)) {
            pulses.settle();
            pulses.update(cpu, RATE, transition(tick), &train);
            let (early, late) = samples.split_at_mut(23);
            pulses.process(Span { cpu, active: !0, left: TICK }, true, early);
            pulses.process(Span { cpu, active: !0, left: TICK - 23 }, true, late);
        }
    }
    samples
}

fn amplitude(samples: &[Lanes], lane: usize, hertz: f32) -> f64 {
    let (re, im) = transform(samples.iter().map(|sample| sample[lane]), 0, TAU * f64::from(hertz / RATE));
    2.0 * re.hypot(im) / samples.len() as f64
}

#[test]
fn a_train_is_its_sum_of_two_term_sines_at_every_width() {
    let hertz = Lanes::from_fn(|lane| 41.0 * 1.45_f32.powi(lane as i32));
    let ratio = hertz.each(|hertz| (-hertz / 6000.0).exp());
    let (gain, fundamental) = (Lanes::splat(0.5), Lanes::splat(3.0));
    let train = Train { frequency: hertz * (1.0 / RATE), ratio, gain, fundamental, lag: Lanes::ZERO };
    for (cpu, lane) in Cpu::all().flat_map(|cpu| (0..LANES).map(move |lane| (cpu, lane))) {
        let (h, ratio) = (TAU * f64::from(train.frequency[lane]), f64::from(ratio[lane]));
        let harmonics = (1..=(18_600.0 / hertz[lane]) as i32)
            .map(|k| ratio.powi(k - 1) * two_term_sine(h * f64::from(k)));
        let wanted: Signal = 0.5 * harmonics.fold(2.0 * two_term_sine(h), |sum, harmonic| sum + harmonic);
        let found = play(cpu, 20, |_| [train]);
        let errors = wanted
            .into_iter()
            .zip(&found[1..])
            .map(|(wanted, found)| (wanted - f64::from(found[lane])).abs());
        let worst = errors.fold(0.0, f64::max) * (1.0 - ratio);
        assert!(worst < 3e-4, "{worst} of the peak at {} Hz on {}", hertz[lane], cpu.name());
    }
}

/// A pitch and a timbre for each lane. The pitches are multiples of 10 Hz, so a tenth of a second holds whole periods.
fn timbres() -> (Lanes, Timbre) {
    let hertz = Lanes::from_fn(|lane| 100.0 + 50.0 * lane as f32);
    let settings = [
        Lanes::from_fn(|lane| 700.0 + 300.0 * (lane % 5) as f32),
        Lanes::from_fn(|lane| 0.5 + 0.5 * (lane % 4) as f32),
        Lanes::from_fn(|lane| (lane % 3) as f32 * 0.45),
        Lanes::from_fn(|lane| 0.5 - 0.025 * lane as f32),
    ];
    (hertz, Timbre::new(Cpu::best(), !0, hertz, settings))
}

#[test]
fn a_timbre_has_the_harmonics_and_the_power_that_it_says() {
    let (hertz, timbre) = timbres();
    let samples = play(Cpu::best(), 75, |_| timbre.trains(hertz * (1.0 / RATE), Lanes::splat(1.0)));
    for lane in 0..LANES {
        for (k, power) in (1..=12_u8).zip(timbre.powers()) {
            let found = amplitude(&samples, lane, f32::from(k) * hertz[lane]);
            assert!(
                (found * found - f64::from(power[lane])).abs() < 0.01,
                "harmonic {k} of lane {lane}: {found}"
            );
        }
        let power =
            2.0 * samples.iter().map(|sample| sample[lane].powi(2)).sum::<f32>() / samples.len() as f32;
        assert!((power / timbre.power()[lane] - 1.0).abs() < 0.005, "lane {lane}: {power}");
    }
}

#[test]
fn the_brightest_train_has_no_aliases() {
    let (one, hertz) = (Lanes::splat(1.0), Lanes::splat(1730.0));
    let timbre = Timbre::new(Cpu::best(), !0, hertz, [one * 1e6, one, one * 0.5, one * 0.3]);
    let samples = play(Cpu::best(), 75, |_| timbre.trains(hertz * (1.0 / RATE), one));
    let between = (1..2400_u16)
        .filter(|step| step % 173 != 0)
        .map(|step| amplitude(&samples, 0, 10.0 * f32::from(step)));
    let alias = between.fold(0.0, f64::max);
    assert!(alias < 1e-3 * amplitude(&samples, 0, 1730.0), "{alias}");
}

#[test]
fn a_lag_that_moves_leaves_no_step() {
    let (one, frequency) = (Lanes::splat(1.0), Lanes::splat(0.005));
    let sine = |tick: usize| {
        [Train {
            frequency,
            ratio: Lanes::ZERO,
            gain: one,
            fundamental: one,
            lag: one * (0.1 * (tick % 3) as f32),
        }]
    };
    let samples = play(Cpu::best(), 30, sine);
    let steepest = samples.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).fold(0.0, f32::max);
    assert!(f64::from(steepest) < 1.01 * TAU * (0.005 + 0.2 / TICK as f64), "{steepest}");
}

#[test]
fn the_tract_has_the_response_that_it_says_at_every_width() {
    let settings = [
        Lanes::from_fn(|lane| (lane % 3) as f32 * 0.5),
        Lanes::from_fn(|lane| lane as f32 * 0.25),
        Lanes::from_fn(|lane| (lane % 4) as f32 * 0.25),
        Lanes::from_fn(|lane| 0.8 + 0.03 * lane as f32),
    ];
    // At this rate the bilinear transform hardly moves the frequencies that are looked at.
    let (resonances, rate) = (Resonances::new(Lanes::splat(110.0), settings), 16.0 * RATE);
    for cpu in Cpu::all() {
        let (mut tract, mut response) = (Tract::default(), vec![Lanes::ZERO; 512 * TICK]);
        response[0] = Lanes::splat(1.0);
        tract.update(cpu, rate, transition(0), &resonances);
        response.chunks_mut(TICK).for_each(|tick| tract.process(Span { cpu, active: !0, left: TICK }, tick));
        for (lane, hertz) in
            (0..LANES).flat_map(|lane| [200.0, 640.0, 1500.0, 3000.0].map(|hertz| (lane, hertz)))
        {
            let found = amplitude(&response, lane, hertz * RATE / rate) * 0.5 * response.len() as f64;
            let wanted = f64::from(resonances.gain(Lanes::splat(hertz))[lane]).sqrt();
            assert!(
                (found / wanted - 1.0).abs() < 0.02,
                "{found}, not {wanted}, at {hertz} Hz in lane {lane}"
            );
        }
    }
}
