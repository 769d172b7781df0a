//! The Padé approximants that have been worked out.

use crate::core::budget::Held;
use crate::core::{Pade, Real, Series};
use crate::lang::series::Id;
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

/// A series, and the two degrees.
pub(super) type Key = (Id, usize, usize);

/// `None` marks one that is being computed.
#[derive(Default)]
pub(super) struct Approximants(pub RefCell<HashMap<Key, Option<Rc<Approximant>>>>);

pub(super) struct Approximant {
    pub exact: Pade<Real>,
    pub float: Pade<Real>,
    /// Whether it is far shorter than it may be only because the series has a long gap.
    pub is_misled: OnceCell<bool>,
    pub _held: Held,
}

impl Approximant {
    pub fn near(&self, x: &Real) -> Series<Real> {
        if x.is_exact() { &self.exact } else { &self.float }.near(x)
    }
}
