//! The audio thread's side of a [`super::Shared`] patch.

use std::sync::Arc;

use super::baking::ProgramRequests;
use super::knobs::Knobs;
use crate::Engine;
use crate::engine::{Event, Notes, Param, ParamSet, Values};

/// An engine that follows the shared patch. Nothing here allocates or waits.
pub(crate) struct Player {
    pub(super) engine: Engine,
    knobs: Arc<Knobs>,
    requests: ProgramRequests,
    /// The values and the host's offsets that the engine was last known to have.
    known: Values,
    offsets: [f32; Param::COUNT],
    patch_number: Option<u32>,
    /// What learnt controllers have turned, until the host has been told.
    pub(super) turned: ParamSet,
}

impl Player {
    pub(super) fn new(
        engine: Engine,
        knobs: Arc<Knobs>,
        patch_number: Option<u32>,
        requests: ProgramRequests,
    ) -> Self {
        let (known, offsets) = (*engine.values(), [0.0; Param::COUNT]);
        Self { engine, knobs, requests, known, offsets, patch_number, turned: ParamSet::EMPTY }
    }

    /// Brings the engine's values up to date, lets `block` play it, and publishes what that changed.
    pub fn play<T>(&mut self, block: impl FnOnce(&mut Engine) -> T) -> T {
        self.catch_up();
        let result = block(&mut self.engine);
        self.keep_turns();
        if let Some(number) = self.engine.take_program_change() {
            self.request_program(number);
        }
        result
    }

    /// Gives the engine what other threads have changed, and says whether that was the whole patch.
    pub(super) fn catch_up(&mut self) -> bool {
        let Some((values, number)) = self.knobs.take_changes() else { return false };
        let is_new = self.patch_number.replace(number) != Some(number);
        if is_new {
            self.engine.change_sound(&values);
            self.known = *self.engine.values();
        }
        Param::all().for_each(|param| self.send(param, values[param]));
        is_new
    }

    /// Makes one of the host's changes to the knobs, and gives the engine the outcome on this sample.
    pub(super) fn automate(&mut self, param: Param, change: impl FnOnce(&Knobs)) {
        self.keep_turn(param);
        change(&self.knobs);
        if self.has_current_patch() {
            self.send(param, self.knobs.heard(param));
        }
    }

    fn has_current_patch(&self) -> bool {
        self.patch_number.is_some() && self.knobs.patch_number() == self.patch_number
    }

    fn send(&mut self, param: Param, value: f32) {
        if std::mem::replace(&mut self.known[param], value) != value {
            self.engine.handle(Event::Set(param, value));
        }
        let offset = self.knobs.offset(param);
        if std::mem::replace(&mut self.offsets[param.index()], offset) != offset {
            self.engine.handle(Event::Modulation(Notes::default(), param, offset));
        }
    }

    /// Keeps what learnt controllers have turned.
    pub(super) fn keep_turns(&mut self) {
        if *self.engine.values() != self.known {
            Param::all().for_each(|param| self.keep_turn(param));
        }
    }

    fn keep_turn(&mut self, param: Param) {
        let value = self.engine.values()[param];
        // A patch that is on its way has controllers of its own.
        if std::mem::replace(&mut self.known[param], value) != value && self.has_current_patch() {
            self.knobs.set(param, value);
            self.turned.insert(param);
        }
    }

    pub(super) fn request_program(&self, number: u16) {
        self.requests.request_program(number);
    }
}
