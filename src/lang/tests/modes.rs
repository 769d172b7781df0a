use std::f64::consts::PI;

use crate::lang::modes::UnevenString;
use crate::lang::uneven_modes;

/// A density, as a formula and as a function.
type Case = (&'static str, fn(f64) -> f64);

/// Mode `n` by finite differences: bisection on the count of sign changes in a Sturm sequence.
fn finite_difference_mode(density: &[f64], n: usize) -> f64 {
    let step = 1.0 / (density.len() + 1) as f64;
    let (mut low, mut high) = (0.0, 2000.0);
    for _ in 0..36 {
        let omega: f64 = 0.5 * (low + high);
        let (mut pivot, mut below) = (f64::INFINITY, 0);
        for density in density {
            pivot = 2.0 - (omega * step).powi(2) * density - 1.0 / pivot;
            below += usize::from(pivot < 0.0);
        }
        if below >= n { high = omega } else { low = omega }
    }
    low
}

fn reference(density: impl Fn(f64) -> f64) -> Vec<f64> {
    let density: Vec<_> = (1..8000).map(|point| density(f64::from(point) / 8000.0)).collect();
    (1..=64).map(|n| finite_difference_mode(&density, n)).collect()
}

fn cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2().abs()
}

#[test]
fn wkb_alone_has_modes_4_to_32_of_a_taper_within_a_tenth_of_a_cent() {
    let tapers: [Case; 3] = [
        ("1 + x", |x| 1.0 + x),
        ("2^-x", |x| (-x).exp2()),
        ("1.5 - cos(pi*x)/2", |x| 1.5 - (PI * x).cos() / 2.0),
    ];
    for (formula, density) in tapers {
        let (string, wanted) = (UnevenString::new(formula).unwrap(), reference(density));
        for n in 4..=32 {
            let off = cents(string.wkb_mode(n as f64 * PI) / wanted[n - 1]);
            assert!(off < 0.1, "{formula}: mode {n} is off by {off} cent");
        }
    }
}

#[test]
fn every_mode_is_within_half_a_cent_smooth_or_not() {
    let densities: [Case; 6] = [
        ("3", |_| 3.0),
        ("1 + x", |x| 1.0 + x),
        ("1 + 20x^4", |x| 1.0 + 20.0 * x.powi(4)),
        ("1 + 4abs(x - 0.3)", |x| 1.0 + 4.0 * (x - 0.3).abs()),
        ("1 + sin(30x)/2", |x| 1.0 + (30.0 * x).sin() / 2.0),
        ("1 + 5exp(-900(x - 0.3)^2)", |x| 1.0 + 5.0 * (-900.0 * (x - 0.3).powi(2)).exp()),
    ];
    for (formula, density) in densities {
        let wanted = reference(density);
        for (index, mode) in uneven_modes(formula).unwrap().into_iter().enumerate() {
            let off = cents(f64::from(mode) * wanted[0] / wanted[index]);
            assert!(off < 0.5, "{formula}: mode {} is off by {off} cent", index + 1);
        }
    }
}

#[test]
fn modes_are_finite_and_rising_for_wild_densities() {
    for formula in
        ["1e-7 + (x - 1/2)^20*1e6", "exp(19x)", "1e29", "1e-30(1 + x)", "1e-6 + sqrt(x)", "1.001 + sin(900x)"]
    {
        let modes = uneven_modes(formula).unwrap();
        assert!(
            modes[0] == 1.0 && modes[63].is_finite() && modes.is_sorted_by(|a, b| a < b),
            "{formula}: {modes:?}"
        );
    }
}

#[test]
fn a_density_must_be_positive() {
    for formula in ["x", "-1", "0", "0.7 - x", "(x - 0.3)^2"] {
        assert!(uneven_modes(formula).unwrap_err().message.contains("above 0"), "{formula}");
    }
}
