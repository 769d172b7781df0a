//! Known values: the paper's, as corrected, and closed forms.

use ouro::core::{self, Dif, Error, Pade, Rational, Series, Stream, Wkb, qft};

fn text(terms: impl IntoIterator<Item = Rational>) -> String {
    terms.into_iter().map(|term| term.to_string()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_starts(terms: &Stream<Rational>, wanted: &str) {
    assert_eq!(text(terms.terms(wanted.split(' ').count()).unwrap()), wanted);
}

fn whole(value: i64) -> Rational {
    value.into()
}

#[test]
fn simple_streams() {
    let ones = Stream::fix(|ones| Stream::cons(1, ones));
    let integers = Stream::fix(|integers| Stream::cons(1, &(integers + &ones)));
    let [fibonacci, _] = Stream::fix_all(|[f, t]| [Stream::cons(0, t), Stream::cons(1, &(f + t))]);
    assert_eq!(integers.terms(5).unwrap(), [1, 2, 3, 4, 5]);
    assert_eq!(fibonacci.get(50), Ok(Some(12_586_269_025_i64)));
    assert_eq!(Stream::progression(3, 4).skip(1).take(2).chain(&-ones).terms(4).unwrap(), [7, 11, -1, -1]);
    assert_eq!((Stream::from_items([6, 8]) / Stream::repeat(2)).terms(9).unwrap(), [3, 4]);
}

#[test]
fn powers_composition_and_reversion() {
    let x = Series::x();
    assert_starts((&x + whole(1)).pow(Rational::new(1, 3).unwrap()).stream(), "1 1/3 -1/9 5/81 -10/243");
    assert_starts(x.exp().compose(&x.sin()).stream(), "1 1 1/2 0 -1/8 -1/15");
    assert_starts((&x * x.exp()).revert().stream(), "0 1 -1 3/2 -8/3 125/24");
}

#[test]
fn the_singular_equation() {
    assert_starts(
        core::singular().stream(),
        "1 -1/4 1/32 -3/128 75/2048 -735/8192 19845/65536 -343035/262144",
    );
}

#[test]
fn partitions() {
    let partitions = core::partitions();
    assert_starts(partitions.stream(), "1 1 2 3 5 7 11 15 22 30 42 56 77 101 135 176 231");
    assert_starts(&partitions.stream().skip(100), "190569292");
    assert_starts(&partitions.stream().skip(1000), "24061467864032622473692149727991");
}

#[test]
fn towers() {
    let x = Dif::variable(whole(0));
    assert_starts((x.sin() / &x).stream(), "1 0 -1/3 0 1/5");
    assert_starts(core::lambert().stream(), "0 1 -2 9 -64 625");
    // Every fourth derivative of sin x·exp(−x) multiplies it by −4.
    let damped = (x.sin() * (-&x).exp()).terms(200).unwrap();
    assert_eq!(text(damped[..4].to_vec()), "0 1 -2 2");
    assert!(damped.windows(5).all(|five| five[4] == &five[0] * whole(-4)));
}

#[test]
fn airy_by_wkb() {
    let airy = Wkb::new(&Dif::variable(whole(1)));
    let values = |series: Series<Dif<Rational>>| series.stream().map(|tower| tower.term(0).unwrap());
    assert_starts(&values(airy.u_slope()), "-1/4 -15/64 -1695/1024 -59025/2048");
    assert_starts(&values(airy.v_slope()), "-5/32 -1105/2048 -414125/65536");
}

#[test]
fn green_functions() {
    for (series, first, wanted) in [
        (qft::green(1), 1, "1/2 5/8 15/8 1105/128 1695/32"),
        (qft::green(2), 0, "1 1 25/8 15 12155/128 11865/16 7040125/1024 295125/4"),
        (qft::green(3), 1, "1/2 2 175/16 75 158015/256"),
        (qft::green(4), 2, "1/2 4 525/16 300 790075/256"),
        (qft::connected(4), 2, "3 24 1575/8 1800"),
    ] {
        let terms: Vec<Rational> = series.terms(first + 2 * wanted.split(' ').count()).unwrap();
        assert_eq!(
            text(terms.into_iter().enumerate().filter_map(|(power, term)| {
                let is_listed = power >= first && (power - first) % 2 == 0;
                assert_eq!(term != whole(0), is_listed);
                is_listed.then_some(term)
            })),
            wanted
        );
    }
}

#[test]
fn the_full_amplitudes_obey_their_own_equation() {
    // Z = exp W obeys Z′ = J·Z + ½γ·Z″.
    let by_j = |series: &Series<Series<Rational>>| series.map(|in_j| in_j.diff());
    let z = qft::phi().map(|in_j| in_j.integral(whole(0))).exp();
    let right = &z * Series::<Rational>::x() + by_j(&by_j(&z)).map(|in_j| in_j / whole(2)).shift(1);
    assert_starts(z.term(0).unwrap().stream(), "1 0 1/2 0 1/8");
    for power in 0..7 {
        assert_eq!(
            by_j(&z).term(power).unwrap().terms(9).unwrap(),
            right.term(power).unwrap().terms(9).unwrap()
        );
    }
}

#[test]
fn pade_approximants() {
    let x = Series::<Rational>::x();
    let parts = |series: Series<Rational>, m, n| {
        let pade = Pade::new(&series, m, n).unwrap();
        format!("{} over {}", text(pade.numerator().to_vec()), text(pade.denominator().to_vec()))
    };
    assert_eq!(parts(x.exp(), 2, 2), "1 1/2 1/12 over 1 -1/2 1/12");
    assert_eq!(parts(x.tan(), 3, 2), "0 1 0 -1/15 over 1 0 -2/5");
    assert_eq!(parts(x.cos(), 1, 1), "1 over 1");
    assert_eq!(parts(x.powi(3), 1, 2), "0 over 1");
    let geometric = Pade::new(&(-&x + whole(1)).recip(), 5, 5).unwrap();
    assert_eq!(geometric.at(&whole(1)), Err(Error::ZeroDivisor));
    assert_starts(geometric.near(&whole(3)).stream(), "-1/2 1/4 -1/8");
}
