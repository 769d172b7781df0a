//! The points through which integrals and inverses have been carried from the origin.

use crate::core::budget::Held;
use crate::lang::series::Id;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

/// The path that carries each node, towards positive x or negative.
#[derive(Default)]
pub(super) struct Paths(pub RefCell<HashMap<(Id, bool), Rc<Path>>>);

impl Paths {
    pub fn forget(&self) {
        self.0.borrow_mut().clear();
    }
}

/// Integrals and inverses that have to move together.
pub(super) struct Path {
    pub members: Vec<Id>,
    /// Outwards from the origin. Borrowed while the path grows.
    pub stations: RefCell<Vec<Station>>,
    pub patience: Cell<u32>,
    pub held: Held,
}

/// A point, and as much of each member's series there as exists.
pub(super) struct Station {
    pub x: f64,
    pub series: Vec<Vec<f64>>,
}
