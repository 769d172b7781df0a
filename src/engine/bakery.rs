//! Bakes the formulas and programs of a whole rack, and later their edits. This can be slow.

use serde::{Deserialize, Serialize};

use super::Patch;
use super::baker::{Baked, Baker};
use super::rack::{Blueprint, Needs, Plan};
use super::tables::Problem;

/// What each layer of a rack has memory for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Room(Vec<Needs>);

impl Room {
    /// Whether the rack has the layers of `patch`, and room for what they use.
    pub fn fits(&self, patch: &Patch) -> bool {
        self.0.len() == patch.layer_count()
            && self.0.iter().zip(patch.layers()).all(|(room, layer)| room.include(Needs::of(layer)))
    }
}

/// For each layer of a rack, what has been baked anew.
#[derive(Default)]
pub(crate) struct Edits(pub(super) Vec<Option<Box<Baked>>>);

pub(crate) struct Bakery {
    pub room: Room,
    /// A baker for each layer.
    bakers: Vec<Baker>,
    staged: Edits,
}

impl Bakery {
    pub fn new(plan: &Plan, sample_rate: f32) -> (Self, Blueprint) {
        let (blueprint, bakers) = Blueprint::bake(plan, sample_rate);
        let room = Room(blueprint.layers.iter().map(|(outline, _)| outline.needs).collect());
        (Self { room, bakers, staged: Edits::default() }, blueprint)
    }

    /// Bakes the changed formulas and programs of a patch that [`Room::fits`]. Values reach the engine as events
    /// instead.
    pub fn stage_edit(&mut self, patch: &Patch) {
        self.staged.0.resize_with(self.bakers.len(), || None);
        let mut bytes: usize = self.bakers.iter().map(Baker::program_bytes).sum();
        for ((baker, layer), place) in self.bakers.iter_mut().zip(patch.layers()).zip(&mut self.staged.0) {
            let others_bytes = bytes - baker.program_bytes();
            let (mut baked, has_changed) = baker.bake(layer, others_bytes);
            bytes = others_bytes + baker.program_bytes();
            if has_changed {
                place.take().into_iter().for_each(|older| baked.inherit(*older));
                *place = Some(baked);
            }
        }
    }

    /// The edits that have been staged since the last call.
    pub fn take_edits(&mut self) -> Edits {
        std::mem::take(&mut self.staged)
    }

    /// What is wrong with the patch last baked.
    pub fn problems(&self) -> Vec<Problem> {
        self.bakers.iter().flat_map(Baker::problems).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_racks_programs_share_one_limit_on_memory() {
        // 500,000 samples of 4 bytes, in 80 lanes, are 153 MiB.
        let (long, short) = (Patch::from_program("delay(500000, noise)"), Patch::from_program("noise"));
        let rack = |layers: [&Patch; 4]| long.with_layers(layers.map(Patch::clone).into()).unwrap();
        let faulty =
            |bakery: &Bakery| bakery.problems().iter().map(|problem| problem.layer).collect::<Vec<_>>();
        let (mut bakery, _) = Bakery::new(&Plan::live(&rack([&long; 4])), 48_000.0);
        assert!(faulty(&bakery) == [3] && bakery.problems()[0].to_string().contains("limit of 512 MiB"));
        bakery.stage_edit(&rack([&short, &long, &long, &short]));
        bakery.stage_edit(&rack([&short, &long, &long, &long]));
        assert_eq!(faulty(&bakery), [0; 0]);
        bakery.stage_edit(&rack([&long; 4]));
        assert_eq!(faulty(&bakery), [0]);
    }
}
