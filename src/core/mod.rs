//! Lazy maths: streams, power series and towers of derivatives that are defined by themselves.
//!
//! Nothing is computed until a term is read, no term is computed twice, and no length is chosen in
//! advance. Building never fails; a fault shows as an [`Error`] when the term that has it is read.
//! All of this allocates, so it does not belong on an audio thread.
//!
//! ```
//! use ouro::core::{Dif, Rational, Series};
//!
//! // The exponential is its own integral.
//! let exp = Series::fix(|w| w.integral(Rational::from(1)));
//! assert_eq!(exp.term(4)?.to_string(), "1/24");
//!
//! let x = Dif::variable(0.0);
//! assert_eq!((x.sin() * (-&x).exp()).terms(4)?, [0.0, 1.0, -2.0, 2.0]);
//! # Ok::<(), ouro::core::Error>(())
//! ```

/// Given an operator on two references, adds the three forms that take an operand by value.
macro_rules! by_value {
    ([$($generics:tt)*] $type:ty, $operator:ident $method:ident) => {
        impl<$($generics)*> $operator<$type> for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                <&$type as $operator<&$type>>::$method(&self, &other)
            }
        }

        impl<$($generics)*> $operator<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                <&$type as $operator<&$type>>::$method(&self, other)
            }
        }

        impl<$($generics)*> $operator<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                <&$type as $operator<&$type>>::$method(self, &other)
            }
        }
    };
}

pub(crate) mod budget;
mod classics;
mod error;
mod expansion;
mod number;
mod pade;
pub mod qft;
pub(crate) mod spline;
mod stream;
#[cfg(test)]
mod tests;
mod wkb;

pub use classics::{lambert, partitions, singular};
pub use error::Error;
pub use expansion::{Basis, Coefficients, Derivatives, Dif, Expansion, Series};
pub(crate) use number::{Arithmetic, Function, Real};
pub use number::{Number, Rational, Scalar};
pub use pade::Pade;
pub(crate) use stream::Knot;
pub use stream::Stream;
pub use wkb::Wkb;

pub(crate) type Result<T> = std::result::Result<T, Error>;
