//! Field theory in zero dimensions, with a cubic interaction of strength γ and a source J.
//!
//! Each coefficient is the total weight of some Feynman diagrams.
//!
//! ```
//! use ouro::core::{Rational, qft};
//!
//! assert_eq!(qft::green::<Rational>(2).term(4)?.to_string(), "25/8");
//! # Ok::<(), ouro::core::Error>(())
//! ```

mod field;

pub(crate) use field::Field;

use super::{Arithmetic, Number, Pade, Result, Series, Stream};

/// The mean field, as a series in γ whose terms are polynomials in J.
///
/// Dyson and Schwinger's equation φ = J + ½γ·(φ′ + φ²) is `φ = J : ½·(φ′ + φ²)`.
pub fn phi<T: Number>() -> Series<Series<T>> {
    Series::fix(|phi: &Series<Series<T>>| {
        let interaction = phi.map(|in_j| in_j.diff()) + phi.sqr();
        Series::cons(Series::x(), &interaction.map(|in_j| in_j / T::integer(2)))
    })
}

/// The series in γ that multiplies J^(`legs` − 1) in [`phi`]. With no legs, that is zero.
pub fn green<T: Number>(legs: usize) -> Series<T> {
    let Some(power) = legs.checked_sub(1) else { return Series::integer(0) };
    Series::try_defer(move || phi().transpose().term(power))
}

/// The connected amplitude with `legs` legs: (`legs` − 1)! times [`green`].
pub fn connected<T: Number>(legs: usize) -> Series<T> {
    let Some(order) = legs.checked_sub(1) else { return Series::integer(0) };
    Series::try_defer(move || phi().transpose().to_dif().term(order))
}

/// [`connected`] as a ratio of two polynomials of this `degree` in γ², divided by γ if `legs` is
/// odd. The series diverges, but this converges, slowly, for negative γ².
pub fn resummed(legs: usize, degree: usize) -> Result<Pade<f64>> {
    let amplitude = connected::<f64>(legs);
    let in_squares = Stream::view(move |n| amplitude.stream().get(2 * n + legs % 2));
    Pade::new(&in_squares.into(), degree, degree)
}
