//! What is computed, what is kept, and what happens to definitions that are unsound.

use std::cell::Cell;
use std::rc::Rc;

use ouro::core::{Error, Rational, Series, Stream};

#[test]
fn an_element_is_computed_once_and_only_if_it_is_needed() {
    let calls = Rc::new(Cell::new(0));
    let counter = calls.clone();
    let source = Series::from(Stream::repeat(1.0).map(move |one| {
        counter.set(counter.get() + 1);
        one
    }));
    let result = (&source * &source).exp() / &source;
    assert_eq!(calls.get(), 0);
    assert!(result.term(9).and(result.term(4)).is_ok());
    assert_eq!(calls.get(), 10);
}

#[test]
fn a_polynomial_ends() {
    let cube = (Series::x() + 1.0).powi(3);
    assert_eq!(cube.stream().terms(usize::MAX).unwrap(), [1.0, 3.0, 3.0, 1.0]);
    assert_eq!(cube.term(usize::MAX), Ok(0.0));
}

#[test]
fn a_dropped_fixed_point_frees_its_elements() {
    let element = Rc::new(());
    let [first, second] = Stream::fix_all(|[a, b]| [Stream::cons(element.clone(), b), a.map(|same| same)]);
    drop(second);
    assert!(first.get(99).is_ok() && Rc::strong_count(&element) > 100);
    drop(first);
    assert_eq!(Rc::strong_count(&element), 1);

    let witness = element.clone();
    let series = Series::fix(|w: &Series<f64>| {
        w.sin().map(move |term| term * Rc::strong_count(&witness) as f64).integral(1.0)
    });
    assert!(series.term(20).is_ok());
    drop(series);
    assert_eq!(Rc::strong_count(&element), 1);
}

#[test]
fn a_million_terms_fit_a_small_stack() {
    let read_and_drop = || {
        let integers = Stream::fix(|s| Stream::cons(0, &(s + Stream::repeat(1))));
        assert_eq!(integers.get(1_000_000), Ok(Some(1_000_000)));
        let list = (0..=1_000_000).fold(Stream::empty(), |tail, head| Stream::cons(head, &tail));
        assert_eq!(list.get(1_000_000), Ok(Some(0)));
        let tall = (0..20_000).fold(Stream::repeat(0), |below, _| below.map(|n| n + 1));
        assert_eq!(tall.get(0), Ok(Some(20_000)));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(read_and_drop).unwrap().join().unwrap();
}

#[test]
fn unsound_definitions_are_errors() {
    fn regress() -> Series<f64> {
        Series::defer(regress) + 1.0
    }
    let tangle = |w: &Series<f64>| (0..80).fold(w.clone(), |u, _| &u * (&u + Series::x()));
    assert_eq!(Series::<f64>::fix(|w| w + 1.0).term(0), Err(Error::Circular));
    assert_eq!(Series::<f64>::fix(Series::clone).term(0), Err(Error::Circular));
    assert_eq!(Series::fix(tangle).term(0), Err(Error::Circular));
    assert_eq!(regress().term(0), Err(Error::TooDeep));

    let ahead = Series::fix(|w| Series::cons(1.0, &w.diff()));
    assert_eq!((ahead.term(1), ahead.term(0)), (Err(Error::Circular), Ok(1.0)));

    let mut escaped = Stream::empty();
    drop(Stream::fix(|s| {
        escaped = s.clone();
        Stream::cons(1, s)
    }));
    assert_eq!(escaped.get(0), Err(Error::Unbound));
}

#[test]
fn impossible_operations_are_errors() {
    let (x, one) = (Series::<Rational>::x(), Series::constant(Rational::from(1)));
    for (series, error) in [
        (&one / &x, Error::ZeroDivisor),
        (&x / Rational::from(0), Error::ZeroDivisor),
        ((x.sin() - x.sin()) / (x.sin() - x.sin()), Error::ZeroDivisor),
        (x.sqr() * x.recip(), Error::ZeroDivisor),
        (x.exp().compose(&one), Error::Compose),
        ((&one + &x).revert(), Error::Revert),
        (x.sqr().revert(), Error::Revert),
        (x.log(), Error::Undefined),
        (x.sqrt(), Error::NotSmooth),
        (one.exp(), Error::Inexact),
    ] {
        assert_eq!(series.terms(2), Err(error));
    }
}
