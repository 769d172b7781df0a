//! The two meanings that a list of terms can have.

/// What an [`Expansion`](super::Expansion)'s terms are. This trait is sealed.
pub trait Basis: Sealed + 'static {}

pub trait Sealed {
    /// Whether term n is n! times the coefficient of xⁿ.
    const IS_TOWER: bool;
}

/// Marks a [`Series`](super::Series).
#[derive(Debug)]
pub enum Coefficients {}

/// Marks a [`Dif`](super::Dif).
#[derive(Debug)]
pub enum Derivatives {}

impl Basis for Coefficients {}
impl Basis for Derivatives {}

impl Sealed for Coefficients {
    const IS_TOWER: bool = false;
}

impl Sealed for Derivatives {
    const IS_TOWER: bool = true;
}
