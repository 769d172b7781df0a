//! Builds racks and program states from what has been baked, and sends them to a running engine.

use super::bakery::Edits;
use super::link::{Courier, Delivery};
use super::pausing::pause;
use super::rack::{Blueprint, Rack};

pub(crate) struct Builder {
    courier: Courier,
    pub sample_rate: f32,
    seed: u64,
    /// [`Rack::program_settings`] of the newest rack.
    program_settings: Vec<(usize, u64)>,
    /// A rack that has yet to be sent.
    staged: Option<Box<Rack>>,
}

impl Builder {
    /// A builder for the engine that starts with `rack`.
    pub(super) fn new(courier: Courier, rack: &Rack, sample_rate: f32, seed: u64) -> Self {
        Self { courier, sample_rate, seed, program_settings: rack.program_settings(), staged: None }
    }

    pub(super) async fn build(&self, blueprint: Blueprint) -> Box<Rack> {
        Rack::new(blueprint, self.sample_rate, self.seed).await
    }

    pub(super) fn stage(&mut self, rack: Box<Rack>) {
        (self.program_settings, self.staged) = (rack.program_settings(), Some(rack));
    }

    /// Builds another sound for the next [`Builder::send`]. The old sound's notes will finish in the old rack.
    #[allow(dead_code, reason = "only the build for browsers calls it")]
    pub async fn stage_change(&mut self, blueprint: Blueprint) {
        let rack = self.build(blueprint).await;
        self.stage(rack);
    }

    /// Sends any staged rack, and then the `edits` to it. The engine then knows its patch by `number`.
    pub async fn send(&mut self, edits: Edits, number: u32) {
        let mut updates = Vec::with_capacity(self.program_settings.len());
        for (baked, &(banks, seed)) in edits.0.into_iter().zip(&self.program_settings) {
            updates.push(baked.map(|baked| baked.into_update(banks, seed)));
            if updates.last().is_some_and(Option::is_some) {
                pause().await;
            }
        }
        updates.resize_with(self.program_settings.len(), || None);
        self.courier.send(Box::new(Delivery { rack: self.staged.take(), updates, number }));
    }

    /// Frees what the engine has retired.
    pub fn tidy(&mut self) {
        self.courier.tidy();
    }
}
