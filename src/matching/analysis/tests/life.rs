//! Beats, raggedness and wander, in sounds that were made with known amounts of each.

use std::f64::consts::TAU;

use super::sounds::{modes, sustained};
use crate::matching::analysis::Life;

#[track_caller]
fn assert_near(found: Option<f32>, wanted: f64, tolerance: f64) {
    assert!(
        found.is_some_and(|found| (f64::from(found) - wanted).abs() < tolerance),
        "{found:?}, not {wanted}"
    );
}

#[test]
fn a_smooth_stiff_string_has_no_life_and_a_short_one_no_figures() {
    let partials =
        (1..=30).map(f64::from).map(|k| (110.0 * k * (1.0 + 4e-4 * k * k).sqrt(), 0.8_f64.powf(k), 4.0));
    let sound = modes(partials, 2.0);
    let life = Life::of(&sound, 110.0);
    [life.beating, life.ragged, life.wander, life.waver]
        .into_iter()
        .for_each(|figure| assert_near(figure, 0.0, 0.1));
    assert!(
        Life::of(&sound[..9600], 110.0).beating.is_none() && Life::of(&[0.0; 48_000], 110.0).ragged.is_none()
    );
}

#[test]
fn beats_and_ragged_levels_are_measured_in_decibels() {
    // A second sine of a share `s` moves the level by 20/ln 10 · s/√2 dB, to first order.
    let pairs = (1..=16).flat_map(|k| {
        let (hertz, amplitude) = (196.0 * f64::from(k), if k % 2 == 0 { 0.05 } else { 0.1 });
        [(hertz, amplitude, 6.0), (hertz + 3.0 + 0.1 * f64::from(k), 0.3 * amplitude, 6.0)]
    });
    let life = Life::of(&modes(pairs, 2.0), 196.0);
    assert_near(life.beating, 8.686 * 0.3 / 2_f64.sqrt(), 0.1);
    assert_near(life.ragged, 6.02, 0.5);
}

#[test]
fn wander_and_waver_leave_out_a_steady_vibrato() {
    let vibrato = |time: f64| 69.0 + 0.15 * (TAU * 5.5 * time).sin();
    assert_near(Life::of(&sustained(2.2, vibrato, |_, _| 1.0), 440.0).wander, 0.0, 0.3);
    let swing = |time: f64| 2_f64.sqrt() * (TAU * 2.0 * time).sin();
    let sound =
        sustained(2.2, |time| vibrato(time) + 0.03 * swing(time), |time, _| 10_f64.powf(swing(time) / 20.0));
    let life = Life::of(&sound, 440.0);
    assert_near(life.wander, 3.0, 0.4);
    // The mean over a cycle of vibrato leaves 0.82 of a swell at 2 Hz.
    assert_near(life.waver, 0.82, 0.1);
}
