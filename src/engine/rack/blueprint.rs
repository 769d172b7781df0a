//! A rack whose formulas and programs are baked, but which has no synths or banks yet.

use serde::{Deserialize, Serialize};

use super::{Needs, Placed, Plan};
use crate::engine::Values;
use crate::engine::baker::{Baked, Baker};

/// A [`Placed`] layer without its formulas and programs.
#[derive(Serialize, Deserialize)]
pub(in crate::engine) struct Outline {
    pub values: Values,
    pub needs: Needs,
    pub index: usize,
    pub port: u8,
    pub channels: u16,
    pub group: usize,
    pub output: usize,
}

pub(crate) struct Blueprint {
    pub(in crate::engine) layers: Vec<(Outline, Box<Baked>)>,
    pub(in crate::engine) has_drums: bool,
}

impl Blueprint {
    /// Bakes every layer of `plan`. Also returns each layer's baker, which knows its problems and can bake its edits.
    pub(in crate::engine) fn bake(plan: &Plan, sample_rate: f32) -> (Self, Vec<Baker>) {
        let (mut bakers, mut layers) = (Vec::new(), Vec::new());
        for (placed, needs) in plan.layers.iter().zip(plan.needs()) {
            let &Placed { ref patch, index, port, channels, group, output } = placed;
            let mut baker = Baker::new(sample_rate, index, needs.banks);
            baker.share_curves(patch, &bakers);
            let outline = Outline { values: patch.values, needs, index, port, channels, group, output };
            layers.push((outline, baker.bake(patch, bakers.iter().map(Baker::program_bytes).sum()).0));
            bakers.push(baker);
        }
        (Self { layers, has_drums: plan.has_drums }, bakers)
    }
}
