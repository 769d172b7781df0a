//! Identities on seeded random expansions, in exact arithmetic where it exists.

use ouro::core::{Basis, Coefficients, Derivatives, Dif, Expansion, Pade, Rational, Series, Stream};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const TERMS: usize = 10;

fn fraction(random: &mut Pcg64) -> Rational {
    Rational::new(random.random_range(-4..=4), random.random_range(1..=5)).unwrap()
}

/// A polynomial or an endless expansion, at times with leading zeros.
fn any<B: Basis>(random: &mut Pcg64) -> Expansion<Rational, B> {
    let length = [0, 1, 2, 4, usize::MAX, usize::MAX][random.random_range(0..6)];
    let mut own = Pcg64::seed_from_u64(random.random());
    Stream::from_items(std::iter::repeat_with(move || fraction(&mut own)).take(length)).into()
}

fn starting<B: Basis>(head: i64, random: &mut Pcg64) -> Expansion<Rational, B> {
    Expansion::cons(head.into(), &any(random))
}

#[track_caller]
fn assert_same<B: Basis>(left: Expansion<Rational, B>, right: &Expansion<Rational, B>) {
    assert_eq!(left.terms(TERMS).unwrap(), right.terms(TERMS).unwrap());
}

fn for_many(check: impl Fn(&mut Pcg64)) {
    (0..40).for_each(|seed| check(&mut Pcg64::seed_from_u64(seed)));
}

fn ring_laws<B: Basis>(random: &mut Pcg64) {
    let [a, b, c] = &[(); 3].map(|()| any::<B>(random));
    assert_same(a + b, &(b + a));
    assert_same(a * b, &(b * a));
    assert_same((a + b) + c, &(a + (b + c)));
    assert_same((a * b) * c, &(a * (b * c)));
    assert_same(a * (b - c), &(a * b + -(a * c)));
    assert_same(a * Expansion::constant(Rational::from(1)), a);
    assert_same((a * b).diff(), &(a.diff() * b + a * b.diff()));
    assert_same(a.powi(5), &(a * a * a * a * a));
    let divisor =
        starting::<B>(3, random) * Expansion::variable(Rational::from(0)).powi(random.random_range(0..3));
    assert_same(a * &divisor / &divisor, a);
}

#[test]
fn series_and_towers_are_differential_rings() {
    for_many(ring_laws::<Coefficients>);
    for_many(ring_laws::<Derivatives>);
}

#[test]
fn revert_undoes_compose() {
    for_many(|random| {
        let (u, v) = (any(random), starting(random.random_range(1..4), random).shift(1));
        assert_same(v.compose(&v.revert()), &Series::x());
        assert_same(u.compose(&v).compose(&v.revert()), &u);
    });
}

#[test]
fn a_tower_is_a_series_times_factorials() {
    fn formula<B: Basis>(u: Expansion<Rational, B>, v: Expansion<Rational, B>) -> Expansion<Rational, B> {
        (u.sin() * v.log()).exp() / v.sqrt() + u.atan() * u.asin().cos()
            - v.pow(Rational::new(-2, 3).unwrap())
    }
    for_many(|random| {
        let (u, v): (Series<_>, Series<_>) = (starting(0, random), starting(1, random));
        let (tower, mut series) = (formula(u.to_dif(), v.to_dif()), formula(u, v));
        assert_same(tower.to_series(), &series);
        for n in 0..TERMS {
            assert_eq!(tower.term(n).unwrap(), series.term(0).unwrap());
            series = series.diff();
        }
    });
}

#[test]
fn a_pade_approximant_matches_its_series() {
    for_many(|random| {
        let (m, n, series) =
            (random.random_range(0..5), random.random_range(0..5), starting(0, random).exp());
        let pade = Pade::new(&series, m, n).unwrap();
        // Each power of x that was cancelled costs one term.
        let matched = pade.numerator().len() + n;
        assert_eq!(pade.near(&0.into()).terms(matched).unwrap(), series.terms(matched).unwrap());
    });
}

#[test]
fn each_function_sums_to_the_standard_librarys() {
    type Pair = (fn(&Series<f64>) -> Series<f64>, fn(f64) -> f64, f64);
    let pairs: [Pair; 15] = [
        (Series::exp, f64::exp, 0.4),
        (Series::log, f64::ln, 0.4),
        (Series::sqrt, f64::sqrt, 0.4),
        (Series::sin, f64::sin, 0.4),
        (Series::cos, f64::cos, 0.4),
        (Series::tan, f64::tan, 0.4),
        (Series::asin, f64::asin, 0.4),
        (Series::acos, f64::acos, 0.4),
        (Series::atan, f64::atan, 0.4),
        (Series::sinh, f64::sinh, 0.4),
        (Series::cosh, f64::cosh, 0.4),
        (Series::tanh, f64::tanh, 0.4),
        (Series::asinh, f64::asinh, 0.4),
        (Series::acosh, f64::acosh, 1.4),
        (Series::atanh, f64::atanh, 0.4),
    ];
    for (index, (lazy, plain, start)) in pairs.into_iter().enumerate() {
        let terms = lazy(&Series::from_terms([start, 0.5, 2.0])).terms(40).unwrap();
        let sum = terms.iter().rfold(0.0, |sum, term| sum * 0.1 + term);
        assert!((sum - plain(start + 0.07)).abs() < 1e-14, "function {index}");
    }
}

#[test]
fn towers_of_towers_hold_mixed_derivatives() {
    // ∂²/∂x² ∂/∂y of exp(x·y) is (2y + x·y²)·exp(x·y), which is 6 at x = 0, y = 3.
    let x = Dif::variable(Dif::constant(Rational::from(0)));
    let mixed = (x * Dif::variable(Rational::from(3))).exp();
    assert_eq!(mixed.term(2).unwrap().term(1), Ok(6.into()));
    assert_eq!(mixed.transpose().term(1).unwrap().term(2), Ok(6.into()));
}
