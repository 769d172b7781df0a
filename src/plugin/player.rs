//! The audio thread's side of a [`super::Shared`] patch.

use std::sync::Arc;

use super::knobs::Knobs;
use crate::Engine;
use crate::engine::{Event, Param, Values};

/// An engine that follows the shared patch. Nothing here allocates or waits.
pub(crate) struct Player {
    engine: Engine,
    knobs: Arc<Knobs>,
    /// The values that the engine was last known to have.
    known: Values,
}

impl Player {
    pub(super) fn new(engine: Engine, values: Values, knobs: Arc<Knobs>) -> Self {
        Self { engine, knobs, known: values }
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.engine
    }

    /// Brings the engine's values up to date, lets `block` play it, and keeps what learnt
    /// controllers turned meanwhile.
    pub fn play<T>(&mut self, block: impl FnOnce(&mut Engine) -> T) -> T {
        if let Some(values) = self.knobs.news() {
            for param in Param::all().filter(|&param| values[param] != self.known[param]) {
                self.engine.handle(Event::Set(param, values[param]));
            }
            self.known = values;
        }
        let result = block(&mut self.engine);
        if *self.engine.values() != self.known {
            let turned = *self.engine.values();
            for param in Param::all().filter(|&param| turned[param] != self.known[param]) {
                self.knobs.set(param, turned[param]);
            }
            self.known = turned;
        }
        result
    }
}
