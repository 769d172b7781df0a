//! Prints the results of J. Karczmarczuk, "Specific 'scientific' data structures, and their
//! processing" (DSL 2011), with the corrections listed in docs/maths.md.
//!
//! `cargo run --example paper`

use ouro::core::{self, Dif, Error, Pade, Rational, Series, Stream, Wkb, qft};

fn show(title: &str, terms: Vec<impl ToString>) {
    println!("{title:<28}{}", terms.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "));
}

fn main() -> Result<(), Error> {
    let ones = Stream::fix(|ones| Stream::cons(1, ones));
    let integers = Stream::fix(|integers| Stream::cons(1, &(integers + ones)));
    let [fibonacci, _] = Stream::fix_all(|[f, t]| [Stream::cons(0, t), Stream::cons(1, &(f + t))]);
    show("Integers", integers.terms(10)?);
    show("Fibonacci", fibonacci.terms(12)?);

    let x = Series::x();
    show("exp x", Series::fix(|w| w.integral(Rational::from(1))).terms(8)?);
    show("Cube root of 1 + x", (&x + Rational::from(1)).pow(Rational::new(1, 3)?).terms(6)?);
    show("exp(sin x)", x.exp().compose(&x.sin()).terms(8)?);
    show("Inverse of x·exp x", (&x * x.exp()).revert().terms(7)?);
    show("Singular equation", core::singular::<Rational>().terms(8)?);
    show("  resummed, at 1", vec![Pade::new(&core::singular(), 8, 8)?.at(&1.0)?]);
    show("Partitions", core::partitions::<Rational>().terms(17)?);
    show("  of 100", vec![core::partitions::<Rational>().term(100)?]);

    let x = Dif::variable(Rational::from(0));
    show("Tower of sin x·exp(−x)", (x.sin() * (-&x).exp()).terms(12)?);
    show("Tower of sin x/x", (x.sin() / &x).terms(7)?);
    show("Tower of Lambert's W", core::lambert::<Rational>().terms(8)?);

    let airy = Wkb::new(&Dif::variable(Rational::from(1)));
    for (title, series) in [("Airy at 1, U′", airy.u_slope()), ("Airy at 1, V′", airy.v_slope())] {
        show(title, series.transpose().term(0)?.terms(4)?);
    }

    for legs in 1..=4 {
        show(&format!("green({legs})"), qft::green::<Rational>(legs).terms(11)?);
    }
    show("connected(4)", qft::connected::<Rational>(4).terms(11)?);
    Ok(())
}
