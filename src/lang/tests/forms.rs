//! Formulas as people write them, against sequences and values that are known.

use std::f64::consts::PI;

use crate::lang::{Point, bake_curve, derivatives, series, warnings};

fn assert_series(cases: &[(&str, &str)]) {
    for (formula, wanted) in cases {
        let terms =
            series(formula, wanted.split(' ').count()).unwrap_or_else(|error| panic!("{error}")).terms;
        assert_eq!(terms.join(" "), *wanted, "{formula}");
    }
}

fn assert_curves(cases: &[(&str, [f64; 3])]) {
    for (formula, wanted) in cases {
        let curve = bake_curve(formula).unwrap_or_else(|error| panic!("{error}"));
        let got = [0.0, 0.5, 1.0].map(|x| curve.value(x));
        assert!(
            got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 2e-6),
            "{formula}: {got:?}"
        );
    }
}

#[test]
fn a_function_of_a_variable_is_read_at_its_argument() {
    assert_series(&[
        ("E(2x) where E(x) = (w where w = integral(1, w))", "1 2 2 4/3"),
        ("d(2x) where d(x) = diff(x^3)", "0 0 12 0"),
        ("g(2x) where g(t) = f(t); f(u) = integral(0, u)", "0 0 2"),
        ("f(2x, 3) where f(x, k) = 1 : k*x", "1 0 12"),
        ("f''(2x) where f(x) = x^4", "0 0 48"),
        ("A(x) = 1 + x*A(x)^2", "1 1 2 5 14"),
        ("A(x) = x + x*A(x^2)", "0 1 0 1 0 0 0 1"),
        ("A where A = 1 + x*(A^3 + 3*A*A(x^2) + 2*A(x^3))/6", "1 1 1 2 4 8 17 39 89"),
        // Other parameters stand for functions of the one `x`.
        ("d(x^3) where d(u) = u'", "0 0 3"),
        ("d(sin(x)) where d(t) = diff(t)", "1 0 -1/2"),
        ("g(sin(x)) where g(z) = d(d(z)); d(u) = u'", "0 -1 0 1/6"),
        ("f(2) where f(x) = x : 1", "2 1"),
        ("f(2x) where f(x) = x*g; g = 1 + x", "0 2 2"),
    ]);
    let erf = [0.0, 0.966_105_146_5, 0.999_977_909_5];
    assert_curves(&[
        ("erf(3x) where erf(x) = 2/sqrt(pi)*integral(0, exp(-x^2))", erf),
        ("erf(3x) where erf(t) = 2/sqrt(pi)*integral(0, exp(-t^2))", erf),
        ("S(pi/2)*x where S(x) = integral(0, cos(x))", [0.0, 0.5, 1.0]),
        ("compose(w, 1 - x) where w = integral(1, w)", [1.0, 0.5, 0.0].map(f64::exp)),
    ]);
}

#[test]
fn doubtful_readings_are_pointed_out() {
    for (formula, words) in [
        ("F(3x) where F(u) = integral(0, exp(-u^2))", "not over `u`"),
        ("F(3) where F(t) = integral(0, exp(-t^2))", "not over `t`"),
        ("w(1 - x) where w = exp(x)", "at the point"),
        ("w'(x) where w = exp(x)", "as a product"),
        ("e^-5x", "(e^-5)*x"),
        ("I(sin(x)) where I(t) = integral(0, t)", "runs over `t`"),
        ("d(sin(x)) where d(x) = diff(x)", "`diff(x)` is 1"),
        ("A(x) = A(x^2)/(1 - x)", "leaves the first term of `A` open"),
        ("round(((1 + sqrt(5))/2)^71/sqrt(5))", "rounding has lost"),
        ("exp(pi*sqrt(163)) < 640320^3 + 744", "rounding has lost"),
    ] {
        assert!(matches!(&warnings(formula)[..], [warning] if warning.message.contains(words)), "{formula}");
    }
    for formula in [
        "d(2x) where d(u) = u'",
        "g(2) where g(k) = (w where w = integral(1, k*w))",
        "airy + singular",
        "A = x + A^2",
        "floor(pi*1e6)",
    ] {
        assert_eq!(warnings(formula), [], "{formula}");
    }
}

#[test]
fn continuation_keeps_its_digits_at_any_size() {
    for (formula, at, wanted) in [
        ("w where w = integral(1, -w)", "200", (-200_f64).exp()),
        ("y where y = integral(1, -200*cos(pi*x)*y)", "1", 1.0),
        ("y where y = integral(1, if(x < 0.4, -300, 200)*y)", "1", 1.0),
        ("y where y = integral(1e-40, y)", "50", 1e-40 * 50_f64.exp()),
        ("y where y = integral(0, 1e-30*cos(40x))", "1", 1e-30 * 40_f64.sin() / 40.0),
    ] {
        let value: f64 =
            derivatives(formula, &Point::parse(at).unwrap(), 1).unwrap().terms[0].parse().unwrap();
        assert!((value / wanted - 1.0).abs() < 1e-7, "{formula}: {value}");
    }
    // Here what is left of a slope is only rounding.
    assert_curves(&[
        ("y where y = integral(0, v); v = integral(0, 1e4*(1 - y) - 200v)", [0.0, 1.0, 1.0]),
        ("integral(0, (1e3 + x) - 1e3 - x)", [0.0; 3]),
        ("integral(0, x^20)", [0.0, 0.0, 1.0 / 21.0]),
    ]);
}

#[test]
fn equations_need_no_prefix_if_their_terms_follow_in_turn() {
    assert_series(&[
        ("A = x/(1 - A)", "0 1 1 2 5 14"),
        ("A = x + A^2", "0 1 1 2 5 14"),
        ("A = 1 + x/(1 + A)", "1 1/2 -1/8 1/16"),
        ("A = x + (A^2 + A(x^2))/2", "0 1 1 1 2 3 6 11 23"),
        ("A = sin(x)/x*x/(1 - A)", "0 1 1 11/6"),
    ]);
    assert_curves(&[("A = x/(4 - A)", [0.0, 0.5, 1.0].map(|x: f64| 2.0 - (4.0 - x).sqrt()))]);
}

#[test]
fn poles_cancel() {
    assert_series(&[
        ("1/x - 1/sin(x)", "0 -1/6 0 -7/360"),
        ("coth(x) - x^-1", "0 1/3 0 -1/45"),
        ("x*cot(x)", "1 0 -1/3"),
        ("exp(x^2*(1/x))", "1 1 1/2"),
        ("diff(1/x) + csc(x)^2", "1/3 0 1/15"),
    ]);
    assert_curves(&[("pi/2*cot(pi*x/2) - 1/x", [0.0, PI / 2.0 - 2.0, -1.0])]);
}

#[test]
fn a_function_may_call_itself_without_end() {
    let partitions = "1 : b(1) where b(m) = (p where p = 1 : b(m + 1) + x^(m - 1)*p)";
    assert_eq!(series(partitions, 101).unwrap().terms[100], "190569292");
    assert_series(&[
        ("f(1) where f(n) = 1/(1 - n*x*f(n + 1))", "1 1 3 15 105 945"),
        ("b(1) where b(m) = 1 : b(m + 1) + x^(m - 1)*b(m)", "1 2 3 5 7 11"),
        ("f(90) where f(n) = if(n < 2, n, f(n - 1) + f(n - 2))", "2880067194370816120"),
        ("sum(k, 1, f(40), x) where f(x) = if(x == 0, 0, 1 + f(x - 1))", "0 40"),
    ]);
    assert_curves(&[("f(1) where f(n) = 1 + x/n*f(n + 1)", [0.0, 0.5, 1.0].map(f64::exp))]);
}

#[test]
fn sums_choices_and_lists() {
    assert_series(&[
        ("prod(k, 1, 8, 1/(1 - x^k))", "1 1 2 3 5 7 11 15 22"),
        ("sum(k, 0, 3, x^k/k!) + sum(k, 1, 0, x) + prod(k, 1, 0, x)", "2 1 1/2 1/6 0"),
        ("sum(n, 0, 4, binomial(2n, n)*x^n)", "1 2 6 20 70"),
        ("sum(k, 0, length(r) - 1, r[k]*x^k) where r = [3, -7 % 4, 5 >= 5]", "3 1 1 0"),
        ("sec(x) + tan(x)", "1 1 1/2 1/3 5/24"),
        ("if(x > -1, exp(x), 1/0) + if(1 < 2, 0, nonsense)", "1 1 1/2"),
        ("if(x == 0, 1, sin(x)/x)", "1 0 -1/6"),
        ("floor(x^2) + (x^2 >= 0)", "1 0 0"),
    ]);
    assert_curves(&[
        ("clamp(2x, 0.25, 0.75)", [0.25, 0.75, 0.75]),
        ("if(x < 0.25, 1, log(x - 0.2))", [1.0, 0.3_f64.ln(), 0.8_f64.ln()]),
        ("[4, 5, 6][3x] + x % 0.3", [4.0, 5.2, 4.1]),
        ("integral(0, floor(10x))", [0.0, 1.0, 4.5]),
    ]);
}

#[test]
fn two_marks_are_a_double_factorial_and_a_step_is_not_missed_by_rounding() {
    assert_series(&[
        ("3!! : 8!! : 0!! : (-1)!! : (3!)!", "3 384 1 1 720"),
        ("floor(2*cos(4*pi/3)) : ceil(2*cos(pi/3)) : (2*cos(4*pi/3) == -1)", "-1 1 1"),
        ("floor(2*cos(4*pi/3) + x^2)", "-1 0"),
        ("floor(1 - pi/10^12) : round(((1 + sqrt(5))/2)^40/sqrt(5))", "0 102334155"),
    ]);
    assert!(series("7!!!", 1).is_err_and(|error| error.message.contains("only `!` and `!!`")));
}

#[test]
fn a_curve_that_steps_is_right_on_every_key_and_partial() {
    type Expected = fn(u8) -> bool;
    let cases: [(&str, u8, Expected); 6] = [
        ("127x == 60", 127, |key| key == 60),
        ("127x >= 64", 127, |key| key >= 64),
        ("127x > 64", 127, |key| key > 64),
        ("[0, 1][127x]", 127, |key| key % 2 == 1),
        ("[0, 1, 0][round(127x)]", 127, |key| key % 3 == 1),
        ("(1 + 63x) % 2", 63, |index| index % 2 == 0),
    ];
    for (formula, steps, expected) in cases {
        let curve = bake_curve(formula).unwrap();
        let is_wrong = |&step: &u8| {
            (curve.at(f32::from(step) / f32::from(steps)) - f32::from(expected(step))).abs() > 1e-4
        };
        assert_eq!((0..=steps).filter(is_wrong).collect::<Vec<_>>(), [0; 0], "{formula}");
    }
}
