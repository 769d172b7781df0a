use std::f64::consts::{PI, TAU};

use super::*;
use crate::measure::transform;

fn samples(signal: Signal, count: usize) -> Vec<f64> {
    signal.into_iter().take(count).collect()
}

fn impulse() -> Signal {
    prefix([1.0], 0.0)
}

/// Checks that an impulse response has the transfer function `numerator / denominator`, in `1/z`.
fn assert_transfer(response: Signal, numerator: &[f64], denominator: &[f64]) {
    let response = samples(response, 4000);
    for omega in (0..=16).map(|step| PI * f64::from(step) / 16.0) {
        let [h, n, d] =
            [&response, numerator, denominator].map(|terms| transform(terms.iter().copied(), 0, omega));
        let error = (h.0 * d.0 - h.1 * d.1 - n.0).hypot(h.0 * d.1 + h.1 * d.0 - n.1);
        assert!(error < 1e-11, "{error} at {omega}");
    }
}

#[test]
fn the_two_term_sine_is_sin_nh() {
    for h in [TAU * 27.5 / 192_000.0, 0.3, 3.0] {
        for (y, n) in two_term_sine(h).into_iter().zip(1..20_000) {
            assert!((y - (f64::from(n) * h).sin()).abs() < 1e-8, "sample {n} at {h}");
        }
    }
}

#[test]
fn the_euler_sine_turns_by_twice_the_arcsine_of_half_its_step() {
    for h in [0.001_f64, 0.5, 1.9] {
        let turn = 2.0 * (h / 2.0).asin();
        for (y, n) in euler_sine(h).into_iter().zip(0..20_000) {
            assert!((y - h * (f64::from(n) * turn).sin() / turn.sin()).abs() < 1e-9, "sample {n} at {h}");
        }
    }
}

#[test]
fn a_slow_step_gives_vibrato() {
    let h = 0.05 + 0.002 * two_term_sine(0.0007);
    let mut phase = 0.0_f64;
    for (y, h) in euler_sine(&h).into_iter().zip(h).take(30_000) {
        assert!((y - phase.sin()).abs() < 3e-3);
        phase += 2.0 * (h / 2.0).asin();
    }
}

#[test]
fn karplus_strong_has_a_period_of_n_and_a_half() {
    let (y, omega) = (samples(karplus_strong(100, 3), 30_000), TAU / 100.5);
    assert_eq!(y[..100], samples(noise(3), 100));
    // 201 samples are two periods; the two windows are 100 periods apart.
    let [early, late] =
        [10_000, 20_050].map(|start| transform(y[start..start + 2010].iter().copied(), 0, omega));
    assert!((early.1.atan2(early.0) - late.1.atan2(late.0)).abs() < 2e-3);
    let loss = late.0.hypot(late.1) / early.0.hypot(early.1);
    assert!((loss / (omega / 2.0).cos().powi(100) - 1.0).abs() < 2e-3);
}

#[test]
fn filters_have_their_transfer_functions() {
    let b = [0.3, -0.2, 0.7, 0.1];
    assert_transfer(fir(&b, impulse()), &b, &[1.0]);
    assert_transfer(iir(&b, &[], impulse()), &b, &[1.0]);
    assert_transfer(iir(&b, &[1.2, -0.8], impulse()), &b, &[1.0, -1.2, 0.8]);
    assert_transfer(allpass(1, -0.4, impulse()), &[-0.4, 1.0], &[1.0, -0.4]);
    assert_transfer(allpass(3, 0.6, impulse()), &[0.6, 0.0, 0.0, 1.0], &[1.0, 0.0, 0.0, 0.6]);
}

#[test]
fn a_loop_can_hold_a_filter_with_a_loop_of_its_own() {
    let y = feedback(|y| impulse() + iir(&[0.4], &[0.5], delay(3, y)));
    assert_transfer(y, &[1.0, -0.5], &[1.0, -0.5, 0.0, -0.4]);
}

#[test]
fn nested_loops_read_each_other() {
    let fibonacci = feedback(|f| delay(1, feedback(|t| prefix([1.0], f + t))));
    assert_eq!(samples(fibonacci, 8), [0.0, 1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]);
}

#[test]
fn noise_is_uniform_and_white() {
    let x = noise(1);
    let mean = |signal: Signal| samples(signal, 100_000).iter().sum::<f64>() / 1e5;
    assert!(mean(x.clone()).abs() < 0.01 && mean(&x * delay(1, &x)).abs() < 0.01);
    assert!((mean(&x * &x) - 1.0 / 3.0).abs() < 0.01);
}

#[test]
fn shared_and_long_equations_stay_cheap() {
    let doubled = (0..100).fold(Signal::from(1.0), |x, _| &x + &x);
    assert_eq!(samples(doubled, 1), [2.0_f64.powi(100)]);
    assert_eq!(samples(fir(&vec![1.0; 30_000], 1.0), 3), [1.0, 2.0, 3.0]);
}

#[test]
#[should_panic(expected = "at least one sample")]
fn an_empty_delay_does_not_close_a_loop() {
    feedback(|y| delay(0, y));
}
