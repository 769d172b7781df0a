//! Bakes patches off the audio thread, and sends them to a running engine. This can be slow.

use super::Patch;
use super::bakery::Bakery;
use super::builder::Builder;
use super::pausing::finish;
use super::playing::PLAYERS_OWN;
use super::rack::{Plan, Rack};
use super::tables::Problem;

pub(crate) struct Loader {
    /// The bakery of the newest rack.
    pub bakery: Bakery,
    builder: Builder,
    /// A sound that has been built ahead of its turn.
    ready: Option<(Box<Patch>, Box<Rack>, Bakery)>,
}

impl Loader {
    pub(super) fn new(bakery: Bakery, builder: Builder) -> Self {
        Self { bakery, builder, ready: None }
    }

    /// Bakes and builds another sound, with its values. The old sound's notes will finish in the old rack.
    pub fn stage_change(&mut self, patch: &Patch) {
        let was_ready = self.has_ready(patch);
        let ready = self.ready.take_if(|_| was_ready);
        let (mut rack, bakery) = ready.map_or_else(|| self.build(patch), |(_, rack, bakery)| (rack, bakery));
        // The player's own settings may have moved since the sound was made ready.
        PLAYERS_OWN.iter().for_each(|param| rack.set(0, param.into(), patch.values[param]));
        self.bakery = bakery;
        self.builder.stage(rack);
        if was_ready {
            self.bakery.stage_edit(patch);
        }
    }

    fn build(&self, patch: &Patch) -> (Box<Rack>, Bakery) {
        let (bakery, blueprint) = Bakery::new(&Plan::live(patch), self.builder.sample_rate);
        (finish(self.builder.build(blueprint)), bakery)
    }

    /// Builds the sound that is expected next, so that changing to it takes no time. `None` frees the prepared one.
    pub fn prepare(&mut self, patch: Option<&Patch>) {
        if patch.is_none_or(|patch| !self.has_ready(patch)) {
            self.ready = None;
            self.ready = patch.map(|patch| {
                let (rack, bakery) = self.build(patch);
                (patch.clone().into(), rack, bakery)
            });
        }
    }

    pub fn has_ready(&self, patch: &Patch) -> bool {
        self.ready.as_ref().is_some_and(|(ready, ..)| ready.browsed_from(patch) == *patch)
    }

    /// Sends what is staged. The engine then knows its patch by `number`.
    pub fn send(&mut self, number: u32) {
        finish(self.builder.send(self.bakery.take_edits(), number));
    }

    /// Stages and sends an edit.
    pub fn load(&mut self, patch: &Patch) {
        self.bakery.stage_edit(patch);
        self.send(0);
    }

    /// What is wrong with the patch last baked.
    pub fn problems(&self) -> Vec<Problem> {
        self.bakery.problems()
    }

    /// Frees what the engine has retired.
    pub fn tidy(&mut self) {
        self.builder.tidy();
    }
}
