use crate::lang::terms::first_terms;
use crate::lang::{Point, derivatives, series, wkb};

fn derive(formula: &str, at: &str, count: usize) -> Vec<String> {
    derivatives(formula, &Point::parse(at).unwrap(), count).unwrap().terms
}

fn assert_close(got: &[String], wanted: &[f64], tolerance: f64) {
    assert_eq!(got.len(), wanted.len());
    for (term, wanted) in got.iter().zip(wanted) {
        assert!((term.parse::<f64>().unwrap() - wanted).abs() <= tolerance, "{got:?} against {wanted}");
    }
}

#[test]
fn series_are_exact() {
    for (formula, wanted) in [
        ("1/(1 − x − x²)", "1 1 2 3 5 8 13"),
        ("f where f = 0 : t\n t = 1 : f + t", "0 1 1 2 3 5 8"),
        ("c where c = 1 + x*c^2", "1 1 2 5 14 42"),
        ("c where c = 1/(1 - c*x)", "1 1 2 5 14 42"),
        ("w where w = integral(1, -w/4 - x^2*w'')", "1 -1/4 1/32 -3/128 75/2048"),
        ("(8 + x)^(1/3)", "2 1/12 -1/288"),
        ("(1 + x)^x", "1 0 1 -1/2 5/6"),
        ("0.1 + 2.5e-1X", "1/10 1/4 0"),
        ("compose(EXP(x), Sin(x))", "1 1 1/2 0 -1/8 -1/15"),
        ("revert(2x + x^2)", "0 1/2 -1/8 1/16"),
        ("lambert(2x)", "0 2 -4 12"),
        ("w where w = 1 : compose(w, x^2)", "1 1 0 1 0 0 0 1"),
        ("x/(exp(x) - 1)", "1 -1/2 1/12 0 -1/720"),
        ("pade(exp(x), 2, 2)", "1 1 1/2 1/6 1/24 1/144"),
        ("take(2, exp(x)) ++ 7", "1 1 7 0"),
        ("connected(4)", "0 0 3 0 24 0 1575/8"),
        ("abs(-x^2) + min(1, 2, x) + max(x, 3)", "3 1 1 0"),
        ("grow(2) - grow(1) where grow(k) = (w where w = integral(1, k*w))", "0 1 3/2 7/6"),
        ("exp + E where exp = 1; E = x", "1 1 0"),
        ("unit(1 + x + x^2)", "0 1/2 1/2 0"),
    ] {
        assert_eq!(series(formula, wanted.split(' ').count()).unwrap().terms.join(" "), wanted, "{formula}");
    }
}

#[test]
fn only_the_terms_that_must_be_are_floats() {
    assert_eq!(
        series("π + x/3 + log(2)*x^3", 4).unwrap().terms.join(" "),
        "3.141592653589793 1/3 0 0.6931471805599453"
    );
    assert_eq!(derive("log(x)", "2", 3).join(" "), "0.6931471805599453 1/2 -1/4");
}

#[test]
fn derivatives_are_taken_anywhere() {
    assert_eq!(derive("sqrt(x)", "4", 4).join(" "), "2 1/4 -1/32 3/256");
    assert_eq!(derive("(x^2 - 1/9)/(x - 1/3)", "1/3", 3).join(" "), "2/3 1 0");
    assert_close(&derive("sin(x)/(pi - x)", "pi", 3), &[1.0, 0.0, -1.0 / 3.0], 1e-15);
    assert_close(
        &derive("w where w = integral(0, integral(1, -w))", "-20", 2),
        &[-20_f64.sin(), 20_f64.cos()],
        1e-11,
    );
    // W(e) = 1, and W′ = W/(x·(1 + W)).
    for formula in ["lambert", "revert(x*exp(x))"] {
        assert_close(&derive(formula, "e", 2), &[1.0, 0.5 / std::f64::consts::E], 1e-12);
    }
}

#[test]
fn digits_lost_to_rounding_are_reported() {
    let listing = derivatives("sin(x)*exp(-x)", &Point::parse("1").unwrap(), 150).unwrap();
    let error = |n: usize| {
        let size = 2_f64.powf(n as f64 / 2.0) / std::f64::consts::E;
        (listing.terms[n].parse::<f64>().unwrap() / size
            - (1.0 + 0.75 * std::f64::consts::PI * n as f64).sin())
        .abs()
    };
    let sound = listing.first_in_doubt().unwrap();
    assert!(sound > 40 && (0..sound).all(|n| error(n) < 1e-6), "{sound}");
    assert_eq!(series("exp(sin(x + 1))", 150).unwrap().first_in_doubt(), None);
    let first_in_doubt = |formula, at, count| {
        derivatives(formula, &Point::parse(at).unwrap(), count).unwrap().first_in_doubt()
    };
    for count in [1, 4] {
        assert_eq!(["1e-8", "1e-6"].map(|at| first_in_doubt("(1 - cos(x))/x^2", at, count)), [Some(0); 2]);
        assert_eq!(first_in_doubt("(1 - cos(x))*x^-2", "1e-8", count), Some(0));
        assert_eq!(first_in_doubt("sin(x)", "pi", count), None);
    }
}

#[test]
fn the_count_in_a_refusal_is_within_reach() {
    let message = first_terms("exp(x)", 5000).unwrap_err().message;
    let count: usize = message.split(' ').rev().nth(1).unwrap().parse().unwrap();
    assert!(first_terms("exp(x)", count).is_ok() && first_terms("exp(x)", count + 1).is_err(), "{message}");
}

#[test]
fn wkb_needs_a_positive_q() {
    let at = |text| Point::parse(text).unwrap();
    assert_eq!(
        wkb("x", &at("4"), 1).unwrap().map(|column| column.terms.join(" ")),
        ["2", "-1/16", "-5/1024"]
    );
    assert!(wkb("x", &at("0"), 1).err().unwrap().message.contains("turning point"));
    assert!(wkb("x", &at("-1"), 1).err().unwrap().message.contains("negative"));
    assert!(Point::parse("2x").is_err());
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (formula, place, words) in [
        ("1 + w where w = w + 1", "w", "`w` needs its own next term"),
        ("w where w = w", "w", "w = 1 : …"),
        ("w where w = 1 : w''", "w", "next term, after the first term"),
        ("w where w = pade(w, 1, 1)", "w", "needs its own next term"),
        ("2 + 1/0", "1/0", "division by zero"),
        ("exp(2 + (1/x))", "(1/x)", "division by zero"),
        ("1/(sin(x) - sin(x))", "1/(sin(x) - sin(x))", "division by zero"),
        ("1 + log(x - 1)", "log(x - 1)", "no real value"),
        ("sqrt(x)*sqrt(x)", "sqrt(x)", "no derivative"),
        ("1 + abs(x)", "abs(x)", "no derivative"),
        ("-revert(x^2)", "revert(x^2)", "to revert"),
        ("sinn(x)", "sinn", "did you mean `sin`?"),
        ("1 where unused = partitons", "partitons", "did you mean `partitions`?"),
        ("sin x", "sin", "`sin(…)`"),
        ("y where y = integral(1, y(1 - y))", "y", "`y*(…)`"),
        ("pade(x, 1)", "pade(x, 1)", "`pade(u, m, n)`"),
        ("green(1/2)", "1/2", "whole number"),
        ("1 + x : 1", "1 + x", "must be a number"),
        ("f(1) where f(n) = 1 + f(n + 1)", "f(n + 1)", "calls itself"),
        ("A where A = x/A", "x/A", "division by zero"),
        ("w where w = cos(w)", "w", "needs its own next term"),
        ("floor(x)", "floor(x)", "no derivative"),
        ("1 + if(x < 0, 0, x)", "x < 0", "no derivative"),
        ("2*[1 + x]", "[1 + x]", "round brackets"),
        ("[1, 2][2]", "2", "numbered 0 to 1"),
        ("sum(k, 1, x, k)", "x", "fixed whole number"),
        ("prod(k, 1, inf, k)", "inf", "must end"),
        ("a(1 + x) where a = 2", "a", "`a*(…)`"),
        ("sinx", "sinx", "`sin(x)`"),
        ("ax where a = 2", "ax", "`a*x`"),
        ("gamma(x)", "gamma", "where gamma(x) ="),
        ("acot(x)", "acot", "where acot(x) ="),
        ("len + 1", "len", "where len ="),
        ("2 + 9^9^9", "9^9^9", "limit on size"),
    ] {
        let error = series(formula, 5).err().expect(formula);
        assert_eq!(&formula[error.span.clone()], place, "{formula}");
        assert!(error.to_string().contains(words), "{formula}: {error}");
    }
}
