//! What a rack is made from: a preset's layers, or those of all a song's parts.

use super::needs::Needs;
use crate::engine::Patch;

/// The most layers in a small rack, in which none need share its banks or shorten its strings.
pub(super) const FEW_LAYERS: usize = 4;

/// A layer, with the port and channels that it listens to and the output that it is heard on.
#[derive(Clone)]
pub(crate) struct Placed {
    /// A patch of one layer.
    pub patch: Patch,
    /// The layer's place in its own preset, which gives it different noise from its neighbours.
    pub index: usize,
    pub port: u8,
    /// The channels of the song's part that the layer plays, a bit each. The layer's own range narrows them.
    pub channels: u16,
    /// Layers of one group share effects, solos and choke groups.
    pub group: usize,
    /// The output for the layer and its group's effects, in place of `layer.output`; 0 for none.
    pub output: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub layers: Vec<Placed>,
    /// Whether channel 10 is drums until a message says otherwise.
    pub has_drums: bool,
    /// Whether the plan is one whole preset. Every front end gives that the same memory, so that it gives the same
    /// samples.
    pub is_preset: bool,
    /// Whether the parameters may be turned while the rack plays, so that any send may come into use.
    pub is_live: bool,
}

impl Plan {
    /// A plan that plays `patch` on every channel of each of the `ports`.
    pub fn of(patch: &Patch, ports: &[u8]) -> Self {
        let mut plan = Self { has_drums: true, is_preset: ports.len() == 1, ..Self::default() };
        for (group, &port) in ports.iter().enumerate() {
            let place = |(index, patch)| Placed { patch, index, port, channels: u16::MAX, group, output: 0 };
            plan.layers.extend(patch.split().into_iter().enumerate().map(place));
        }
        plan
    }

    /// A plan that plays `patch` on one port, for a player who may turn any knob.
    pub fn live(patch: &Patch) -> Self {
        Self { is_live: true, ..Self::of(patch, &[0]) }
    }

    /// The memory that each layer is given. A small preset has room for any edit, and a large one in its first layer.
    pub(super) fn needs(&self) -> Vec<Needs> {
        let needs = |(index, placed): (usize, &Placed)| {
            let own = Needs::of(&placed.patch);
            let is_roomy = self.is_preset && (index == 0 || self.layers.len() <= FEW_LAYERS);
            Needs {
                sends: if self.is_live { [true; 3] } else { own.sends },
                ..if is_roomy { Needs::ALL } else { own }
            }
        };
        self.layers.iter().enumerate().map(needs).collect()
    }
}

/// The seed of the layer at `index` in its preset.
pub(super) fn layer_seed(seed: u64, index: usize) -> u64 {
    seed ^ (index as u64) << 48
}
