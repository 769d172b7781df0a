//! The audio thread's side of a [`super::Shared`] patch.

use std::sync::Arc;

use super::baking::Requests;
use super::knobs::Knobs;
use crate::Engine;
use crate::engine::{Address, Event, Notes, Param, Request};

/// The turns of learnt controllers that can wait for the host to be told.
const MOST_TURNED: usize = 512;

/// A new rack was made with its values, and lacks only what changed meanwhile. Checking a whole band's would overrun
/// a short block, so each block checks this many layers. The block in which the rack arrives has more to do, and checks fewer.
const CHECKED_LAYERS: usize = 16;
const FIRST_CHECKED_LAYERS: usize = 4;

/// An engine that follows the shared patch. Nothing here allocates or waits.
pub(crate) struct Player {
    /// Whether a rack that has just arrived still has layers to be checked against the knobs.
    is_new_rack: bool,
    pub(crate) engine: Engine,
    knobs: Arc<Knobs>,
    requests: Requests,
    /// The host's offsets that the engine has, and the number of the patch that it last had the values of.
    offsets: [f32; Param::COUNT],
    patch_number: Option<u32>,
    /// What learnt controllers have turned, until the host has been told.
    pub(crate) turned: Vec<Address>,
}

impl Player {
    pub(super) fn new(engine: Engine, knobs: Arc<Knobs>, requests: Requests) -> Self {
        knobs.mark_changed();
        let (offsets, turned) = ([0.0; Param::COUNT], Vec::with_capacity(MOST_TURNED));
        let mut player =
            Self { is_new_rack: false, engine, knobs, requests, offsets, patch_number: None, turned };
        // The first block has no time to check a whole band's values.
        player.follow_knobs(usize::MAX);
        player
    }

    /// Brings the engine's values up to date, lets `block` play it, and publishes what that changed.
    pub fn play<T>(&mut self, block: impl FnOnce(&mut Engine) -> T) -> T {
        self.catch_up();
        let result = block(&mut self.engine);
        self.finish_block();
        if let Some(request) = self.engine.take_request() {
            self.ask(request);
        }
        result
    }

    /// Gives the engine what other threads have changed, and says whether that was the whole patch.
    pub(crate) fn catch_up(&mut self) -> bool {
        self.engine.receive();
        let mut most_layers = if self.is_new_rack { CHECKED_LAYERS } else { usize::MAX };
        if self.engine.take_has_new_rack() {
            self.offsets = [0.0; Param::COUNT];
            self.knobs.mark_changed();
            (self.is_new_rack, most_layers) = (true, FIRST_CHECKED_LAYERS);
        }
        self.follow_knobs(most_layers);
        let number = self.engine.number();
        self.has_current_patch() && self.patch_number.replace(number).is_some_and(|last| last != number)
    }

    fn follow_knobs(&mut self, most_layers: usize) {
        let number = self.engine.number();
        for _ in 0..most_layers {
            let Some((layer, values)) = self.knobs.take_changes(number) else {
                self.is_new_rack &= !self.has_current_patch();
                break;
            };
            for param in Param::all().filter(|&param| Address::new(layer, param).layer == layer) {
                self.send(Address { layer, param }, values[param]);
            }
        }
    }

    /// Makes one of the host's changes to the knobs, and gives the engine the outcome on this sample.
    pub(crate) fn automate(&mut self, address: Address, change: impl FnOnce(&Knobs)) {
        self.keep_turns();
        change(&self.knobs);
        if self.has_current_patch() {
            self.send(address, self.knobs.heard(address));
        }
    }

    fn has_current_patch(&self) -> bool {
        self.knobs.patch_number() == Some(self.engine.number())
    }

    fn send(&mut self, address: Address, value: f32) {
        self.engine.set(address, value);
        let (param, offset) = (address.param, self.knobs.offset(address));
        if address.layer == 0 && std::mem::replace(&mut self.offsets[param.index()], offset) != offset {
            self.engine.handle(Event::Modulation(Notes::default(), param, offset));
        }
    }

    /// Keeps what learnt controllers have turned.
    pub(crate) fn keep_turns(&mut self) {
        // A patch that is on its way has controllers of its own.
        let is_current = self.has_current_patch();
        let Self { engine, knobs, turned, .. } = self;
        engine.take_turned(|address, value| {
            if is_current {
                knobs.set(address, value);
                turned.extend((turned.len() < MOST_TURNED && !turned.contains(&address)).then_some(address));
            } else {
                knobs.mark(address.layer);
            }
        });
    }

    /// Publishes what a block has changed, and has any sound that has rung out freed.
    pub(crate) fn finish_block(&mut self) {
        self.keep_turns();
        if self.engine.take_has_retired() {
            self.requests.wake();
        }
    }

    pub(crate) fn ask(&self, request: Request) {
        self.requests.ask(request);
    }
}
