//! Three functions that are awkward in general and a line each as co-recursive equations.

use super::{Arithmetic, Dif, Number, Series};

/// The series whose term n counts the ways to write n as a sum: 1, 1, 2, 3, 5, 7, 11, …
///
/// `Z = 1 : B₁`, where `Bₘ = 1 : Bₘ₊₁ + x^(m−1)·Bₘ`. Time and memory grow as n².
pub fn partitions<T: Number>() -> Series<T> {
    fn b<T: Number>(m: usize) -> Series<T> {
        Series::fix(|bm| {
            Series::cons(T::integer(1), &(Series::defer(move || b::<T>(m + 1)) + bm.shift(m - 1)))
        })
    }
    Series::cons(T::integer(1), &b(1))
}

/// The solution of x²w″ + w′ + w/4 = 0 with w(0) = 1. It diverges for every x but 0.
///
/// `w = integral(1, −w/4 − (0 : 0 : w″))`
pub fn singular<T: Number>() -> Series<T> {
    Series::fix(|w| (-w / T::integer(4) - w.diff().diff().shift(2)).integral(T::integer(1)))
}

/// Lambert's W, the inverse of w·eʷ, at 0: 0, 1, −2, 9, −64, …
///
/// `w = 0 : exp(−w)/(1 + w)`
pub fn lambert<T: Number>() -> Dif<T> {
    Dif::fix(|w| Dif::cons(T::integer(0), &((-w).exp() / (Dif::integer(1) + w))))
}
