//! What only the inside can see: counted work and memory, and the resummed field.

use super::budget::{self, Limits};
use super::{Dif, Error, Rational, Series, qft};

/// The exponent p in work ∝ nᵖ, between 1,000 and 2,000 terms.
fn growth(read: impl Fn(usize)) -> f64 {
    let work = |count| {
        let before = budget::used().0;
        read(count);
        (budget::used().0 - before) as f64
    };
    (work(2000) / work(1000)).log2()
}

#[test]
fn products_quotients_and_exp_take_quadratic_work() {
    let dense = || (Series::x() + 1.0).log();
    let tower = || Dif::variable(0.5).sin();
    for exponent in [
        growth(|count| drop((dense() * dense()).terms(count))),
        growth(|count| drop((dense() / (dense() / 2.0 + 1.0)).terms(count))),
        growth(|count| drop((dense() / 2.0).exp().terms(count))),
        growth(|count| drop((tower() * tower()).terms(count))),
    ] {
        assert!((1.5..=2.01).contains(&exponent), "{exponent}");
    }
}

#[test]
fn every_equation_gives_its_memory_back() {
    let before = budget::used().1;
    {
        let (green, partitions) = (qft::green::<Rational>(2), super::partitions::<Rational>());
        let wkb = super::Wkb::new(&super::lambert::<f64>().exp());
        let inverse = Series::<Rational>::x().tan().revert();
        assert!(green.term(12).and(partitions.term(40)).and(inverse.term(12)).is_ok());
        assert!(wkb.v_slope().term(2).unwrap().term(0).is_ok());
        assert!(budget::used().1 > before + 100_000);
    }
    assert_eq!(budget::used().1, before);
}

#[test]
fn a_limit_stops_a_series_without_spoiling_it() {
    let ample = Limits { work: u64::MAX, memory: usize::MAX, number: usize::MAX, depth: 100_000 };
    for (limits, error) in [
        (Limits { work: 50_000, ..ample }, Error::TooMuchWork),
        (Limits { memory: 50_000, ..ample }, Error::TooMuchMemory),
        (Limits { number: 10, ..ample }, Error::TooLarge),
        (Limits { depth: 50, ..ample }, Error::TooDeep),
    ] {
        let partitions = super::partitions::<Rational>();
        assert_eq!(budget::within(limits, || partitions.term(100)), Err(error));
        assert_eq!(partitions.term(100), Ok(190_569_292.into()));
    }
}

/// The real part of ⟨φ⟩ under the weight exp(−φ²/2 + Jφ + i·g·φ³/6), by the trapezium rule.
fn mean_field(coupling: f64, j: f64) -> f64 {
    let (mut total, mut moment) = ([0.0; 2], [0.0; 2]);
    for phi in (-2400..2400).map(|step| f64::from(step) / 200.0) {
        let (size, (sin, cos)) =
            ((j * phi - 0.5 * phi * phi).exp(), (coupling * phi.powi(3) / 6.0).sin_cos());
        total = [total[0] + size * cos, total[1] + size * sin];
        moment = [moment[0] + phi * size * cos, moment[1] + phi * size * sin];
    }
    (moment[0] * total[0] + moment[1] * total[1]) / (total[0].powi(2) + total[1].powi(2))
}

#[test]
fn the_resummed_field_matches_the_path_integral() {
    for (coupling, tolerance) in [(0.0, 1e-9), (0.2, 1e-7), (0.5, 1e-4), (1.0, 5e-3)] {
        for j in [-3.0, -0.4, 0.0, 0.1, 1.0, 2.0] {
            let error = qft::Field::new(coupling).at(j).0 - mean_field(coupling, j);
            assert!(error.abs() < tolerance, "{error} at g = {coupling}, J = {j}");
        }
    }
}

#[test]
fn the_resummed_field_rises_with_the_slope_that_it_states() {
    for field in [0.1, 1.0, 2.0].map(qft::Field::new) {
        for j in (-200..=200).map(|step| f64::from(step) / 10.0) {
            let (slope, chord) = (field.at(j).1, (field.at(j + 1e-5).0 - field.at(j - 1e-5).0) / 2e-5);
            assert!(slope > 0.0 && (slope - chord).abs() < 1e-7, "{slope} against {chord} at {j}");
        }
    }
}
