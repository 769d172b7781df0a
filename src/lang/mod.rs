//! The equation language: one syntax, read as a series, a curve or a signal program.

mod curve;
mod doubts;
mod error;
mod evaluate;
mod hints;
mod modes;
mod named;
mod series;
pub(crate) mod signal;
pub(crate) mod syntax;
mod terms;
#[cfg(test)]
mod tests;
mod vocabulary;

pub(crate) use curve::bake_curve;
pub(crate) use doubts::warnings;
pub(crate) use error::Error;
pub(crate) use modes::uneven_modes;
pub(crate) use named::NAMED_CURVES;
pub(crate) use terms::first_terms;
pub(crate) use terms::{Listing, MAX_TERMS, Point, derivatives, series, wkb};
pub(crate) use vocabulary::Word;
