use std::f64::consts::PI;

use crate::core::budget;
use crate::core::spline::Spline;
use crate::lang::{NAMED_CURVES, bake_curve};

fn assert_follows(formula: &str, tolerance: f64, truth: impl Fn(f64) -> f64) {
    let curve = bake_curve(formula).unwrap_or_else(|error| panic!("{error}"));
    let near_ends = (4..40).flat_map(|power| [0.7_f32.powi(power * 2), 1.0 - 0.7_f32.powi(power)]);
    for x in (0..=1999).map(|step| step as f32 / 1999.0).chain(near_ends).chain([0.3, 0.5]) {
        let error = f64::from(curve.at(x)) - truth(x.into());
        assert!(error.abs() <= tolerance, "{formula} is off by {error} at {x}");
    }
}

fn lambert(x: f64) -> f64 {
    (0..30).fold(1.0, |w: f64, _| w - (w - x * (-w).exp()) / (1.0 + w))
}

#[test]
fn smooth_formulas_are_within_a_millionth() {
    assert_follows("2^(3*(0.5 - x))", 1e-6, |x| (3.0 * (0.5 - x)).exp2());
    assert_follows("sin(60x)*exp(-x)", 1e-6, |x| (60.0 * x).sin() * (-x).exp());
    assert_follows("1 - cos(256 pi x)", 1e-6, |x| 1.0 - (256.0 * PI * x).cos());
    assert_follows("tanh(500(x - 0.3))", 1e-6, |x| (500.0 * (x - 0.3)).tanh());
    assert_follows("1/(1 + exp(3000(x - 0.4)))", 1e-6, |x| 1.0 / (1.0 + (3000.0 * (x - 0.4)).exp()));
    assert_follows(
        "sin(pi*x)/(1 - x)",
        1e-6,
        |x| if x == 1.0 { PI } else { (PI * (1.0 - x)).sin() / (1.0 - x) },
    );
}

#[test]
fn so_are_roots_and_kinks() {
    assert_follows("sqrt(x)", 1e-6, f64::sqrt);
    assert_follows("x^1.5", 1e-6, |x| x.powf(1.5));
    assert_follows("x^x", 1e-6, |x| x.powf(x));
    assert_follows("sqrt(1 - x^2)", 1e-6, |x| (1.0 - x * x).sqrt());
    assert_follows("asin(2x - 1)", 1e-6, |x| (2.0 * x - 1.0).asin());
    assert_follows("abs(x - 1/2)", 1e-6, |x| (x - 0.5).abs());
    assert_follows("max(0, x - 0.3)", 1e-6, |x| (x - 0.3).max(0.0));
    assert_follows("sqrt(max(0, x - 0.3))", 1e-6, |x| (x - 0.3).max(0.0).sqrt());
    assert_follows("min(1, exp(90(x - 0.1)))", 1e-6, |x| (90.0 * (x - 0.1)).exp().min(1.0));
    assert_follows("abs(sin(20x))", 1e-6, |x| (20.0 * x).sin().abs());
}

#[test]
fn a_spline_bakes_inside_any_expression_with_little_work() {
    let points: Vec<_> = (0..64).map(|k| (f64::from(2 * k), f64::from(k * k % 7) / 4.0 - 1.0)).collect();
    let written: String = points.iter().map(|(x, y)| format!(", {x}, {y}")).collect();
    let (spline, before) = (Spline::new(&points).unwrap(), budget::used().0);
    assert_follows(&format!("exp(spline(127x{written}))"), 2e-6, |x| spline.at(127.0 * x).exp());
    assert!(budget::used().0 - before < 3_000_000);
    assert_follows("integral(0, spline(x, 0, 0, 0.5, 1))", 1e-6, |x| x.min(0.5).powi(2) + (x - 0.5).max(0.0));
    assert!(bake_curve("spline(x, 1, 0, 0, 1)").unwrap_err().message.contains("must rise"));
}

#[test]
fn a_faint_kink_is_found_wherever_it_falls() {
    for corner in (0..40).map(|step| 0.3 + f64::from(step) / 2500.0) {
        let curve = bake_curve(&format!("min({corner}, x)/70")).unwrap();
        assert!((curve.value(corner) - corner / 70.0).abs() < 1e-6, "{corner}");
    }
}

#[test]
fn a_plain_limit_stands_in_at_zero() {
    assert_follows("exp(-1/x)", 1e-6, |x| (-1.0 / x).exp());
    assert_follows("max(0, 1 + log10(x)/3)", 1e-6, |x| (1.0 + x.log10() / 3.0).max(0.0));
    assert_follows("x*log(x)", 1e-6, |x| x * x.max(1e-300).ln());
}

#[test]
fn equations_are_continued_past_their_radius() {
    assert!((bake_curve("lambert").unwrap().value(1.0) - 0.567_143_290_4).abs() < 1e-10);
    assert_follows("w where w = integral(0, exp(-w)/(1 + w))", 1e-6, lambert);
    assert_follows("revert(x*exp(x))", 1e-6, lambert);
    assert_follows("unit(lambert(5x))", 1e-6, |x| lambert(5.0 * x) / lambert(5.0));
    assert_follows("s where s = integral(0, 30c); c = integral(1, -30s)", 1e-6, |x| (30.0 * x).sin());
    assert_follows("y where y = integral(1, integral(-3, -6y' - 9y))", 1e-6, |x| (-3.0 * x).exp());
    assert_follows("y where y = integral(1, -1000y)", 1e-6, |x| (-1000.0 * x).exp());
    assert_follows("integral(0, max(0, x - 0.3))", 1e-6, |x| (x - 0.3).max(0.0).powi(2) / 2.0);
    assert_follows("integral(0, sqrt(x) + sqrt(1 - x))", 1e-6, |x| {
        (x.powf(1.5) + 1.0 - (1.0 - x).powf(1.5)) / 1.5
    });
}

#[test]
fn series_that_exist_only_at_the_origin_are_summed() {
    assert_follows("f*sin(x) where f = 1 : -3f", 1e-6, |x| x.sin() / (1.0 + 3.0 * x));
    assert_follows("c where c = 1 : -c^2", 1e-6, |x| 2.0 / (1.0 + (1.0 + 4.0 * x).sqrt()));
    // The first 50 terms look like the constant 1.
    assert!(bake_curve("f where f = 1 + x^50*f/2").unwrap_err().message.contains("settle"));
}

#[test]
fn named_curves_match_independent_methods() {
    assert_follows("exponential", 1e-6, |x| (4.0 * x).exp_m1() / 4_f64.exp_m1());
    assert_follows("partition", 1e-6, |x| (1..60).map(|n| 1.0 / (1.0 - (x / 2.0).powi(n))).product());
    // Ai(−z) from its Maclaurin series, whose terms follow from y″ = −z·y.
    assert_follows("airy", 1e-5, |x| {
        let z = 5.0 + 6.0 * x;
        let (mut even, mut odd, mut sum) = (0.355_028_053_887_817_2, 0.258_819_403_792_806_8 * z, 0.0);
        for n in (3..150).step_by(3).map(f64::from) {
            sum += even + odd;
            (even, odd) = (-even * z.powi(3) / (n * (n - 1.0)), -odd * z.powi(3) / (n * (n + 1.0)));
        }
        sum
    });
    // Runge-Kutta from where three terms of the series suffice.
    let slope = |x: f64, [w, dw]: [f64; 2]| [dw, -(dw + w / 4.0) / (x * x)];
    let (mut state, step) = ([1.0 - 0.0025 + 1e-4 / 32.0, -0.25 + 0.01 / 16.0], 0.99 / 20_000.0);
    for x in (0..20_000).map(|index| 0.01 + f64::from(index) * step) {
        let start = slope(x, state);
        let middle = slope(x + step / 2.0, [0, 1].map(|i| state[i] + step / 2.0 * start[i]));
        state = [0, 1].map(|i| state[i] + step * middle[i]);
    }
    assert!((bake_curve("singular").unwrap().value(1.0) - state[0]).abs() < 1e-5);
    // Cumulants of the weight exp(−φ²/2 + i·√x·φ³/6), by quadrature.
    for (name, at_a_quarter, at_one) in [("g2", 0.846_787, 0.674_454), ("g4", 0.238_553, 0.251_120)] {
        let curve = bake_curve(name).unwrap();
        assert!((curve.value(0.25) - at_a_quarter).abs() < 1e-5 && (curve.value(1.0) - at_one).abs() < 2e-3);
    }
}

#[test]
fn a_named_curve_does_not_see_the_users_names() {
    for curve in NAMED_CURVES {
        let hidden = format!("2*{}(1 - x) where w = 5; exp = 0; z = 1", curve.name.to_uppercase());
        let gap = bake_curve(&hidden).unwrap().at(0.2) - 2.0 * bake_curve(curve.name).unwrap().at(0.8);
        assert!(gap.abs() < 1e-5, "{}", curve.name);
    }
}

#[test]
fn a_pole_or_a_gap_is_an_error_that_names_the_x() {
    for (formula, x) in [
        ("1/x", "0"),
        ("log(x)", "0"),
        ("sin(1/x)", "0"),
        ("(1 - cos(x))/x^3", "0"),
        ("1/(x - 1/2)", "0.5"),
        ("1/(x - 0.3)", "0.3"),
        ("1/(x - 0.3)^2", "0.3"),
        ("x + 1e-6/(x - 0.71)", "0.71"),
        ("log(abs(x - 0.3))", "0.3"),
        ("sqrt(0.3 - x)", "0.3"),
        ("tan(2x)", "0.785398"),
        ("tan(pi*x/2)", "1"),
        ("y where y = integral(0, 2 + 2y^2)", "0.785398"),
        ("lambert(-x)", "0.367879"),
        ("f where f = 1 : 4f", "0.25"),
    ] {
        let message = bake_curve(formula).unwrap_err().message;
        assert!(message.ends_with(&format!("x = {x}")), "{formula}: {message}");
    }
    assert!(bake_curve("sin(1e6x)").unwrap_err().message.contains("too fast"));
}

#[test]
fn a_table_reads_safely_and_knows_the_identity() {
    let curve = bake_curve("1 + x^3").unwrap();
    assert_eq!([f32::NAN, -1.0, 1.0, f32::INFINITY].map(|x| curve.at(x)), [1.0, 1.0, 2.0, 2.0]);
    assert!(bake_curve("x").unwrap().is_identity() && !bake_curve("min(x, 0.999)").unwrap().is_identity());
}
