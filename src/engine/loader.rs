//! Bakes patches off the audio thread, and sends them to a running engine. This can be slow.

use super::Patch;
use super::baker::Baker;
use super::link::{Courier, Delivery};
use super::playing::PLAYERS_OWN;
use super::rack::{Needs, Plan, Rack};
use super::tables::Problem;

pub(crate) struct Loader {
    courier: Courier,
    sample_rate: f32,
    seed: u64,
    /// For each layer of the newest rack: its baker, and what it has room for.
    bakers: Vec<Baker>,
    needs: Vec<Needs>,
    /// What has been baked and not yet sent.
    staged: Box<Delivery>,
    /// A sound that has been built ahead of its turn.
    ready: Option<(Box<Patch>, Box<Rack>, Vec<Baker>)>,
}

impl Loader {
    /// A loader for the engine that starts with the rack that is returned.
    pub(super) fn new(courier: Courier, plan: &Plan, sample_rate: f32, seed: u64) -> (Self, Box<Rack>) {
        let (rack, bakers) = Rack::new(plan, sample_rate, seed);
        (
            Self {
                courier,
                sample_rate,
                seed,
                bakers,
                needs: rack.needs(),
                staged: Box::default(),
                ready: None,
            },
            rack,
        )
    }

    /// Bakes another sound, values and all. The old one's notes will finish in it.
    pub fn stage_change(&mut self, patch: &Patch) {
        let was_ready = self.has_ready(patch);
        let ready = self.ready.take_if(|_| was_ready);
        let (mut rack, bakers) = ready.map_or_else(|| self.build(patch), |(_, rack, bakers)| (rack, bakers));
        // The player's own settings may have moved since the sound was made ready.
        PLAYERS_OWN.iter().for_each(|param| rack.set(0, param.into(), patch.values[param]));
        (self.bakers, self.needs) = (bakers, rack.needs());
        *self.staged = Delivery { rack: Some(rack), ..Delivery::default() };
        if was_ready {
            self.stage_edit(patch);
        }
    }

    fn build(&self, patch: &Patch) -> (Box<Rack>, Vec<Baker>) {
        Rack::new(&Plan::live(patch), self.sample_rate, self.seed)
    }

    /// Builds the sound that is expected next, so that changing to it takes no time, or frees the last such.
    pub fn prepare(&mut self, patch: Option<&Patch>) {
        if patch.is_none_or(|patch| !self.has_ready(patch)) {
            self.ready = None;
            self.ready = patch.map(|patch| {
                let (rack, bakers) = self.build(patch);
                (patch.clone().into(), rack, bakers)
            });
        }
    }

    pub fn has_ready(&self, patch: &Patch) -> bool {
        self.ready.as_ref().is_some_and(|(ready, ..)| ready.browsed_from(patch) == *patch)
    }

    /// Whether the newest rack has the layers of `patch`, and room for what they use.
    pub fn fits(&self, patch: &Patch) -> bool {
        self.needs.len() == patch.layer_count()
            && self.needs.iter().zip(patch.layers()).all(|(room, layer)| room.include(Needs::of(layer)))
    }

    /// Bakes the edits to the texts of a patch that [`fits`](Self::fits). Values travel as events.
    pub fn stage_edit(&mut self, patch: &Patch) {
        self.staged.updates.resize_with(self.bakers.len(), || None);
        for ((baker, layer), place) in
            self.bakers.iter_mut().zip(patch.layers()).zip(&mut self.staged.updates)
        {
            if let (mut update, true) = baker.bake(layer) {
                place.iter_mut().for_each(|older| update.inherit(older));
                *place = Some(update);
            }
        }
    }

    /// Sends what is staged. The engine then knows its patch by `number`.
    pub fn send(&mut self, number: u32) {
        self.staged.updates.resize_with(self.bakers.len(), || None);
        self.staged.number = number;
        self.courier.send(std::mem::take(&mut self.staged));
    }

    /// Stages and sends an edit.
    pub fn load(&mut self, patch: &Patch) {
        self.stage_edit(patch);
        self.send(0);
    }

    /// What is wrong with the patch last baked.
    pub fn problems(&self) -> Vec<Problem> {
        self.bakers.iter().flat_map(Baker::problems).cloned().collect()
    }

    /// Frees what the engine has retired.
    pub fn tidy(&mut self) {
        self.courier.tidy();
    }
}
