//! New tables and programs, on their way to the audio thread.

use super::running::Change;
use crate::engine::tables::Tables;
use crate::lang::signal::Stage;

/// What the audio thread swaps in when a patch's texts change.
pub(crate) struct Update {
    pub tables: Tables,
    pub program: Change,
    pub mix_program: Change,
}

impl Update {
    pub(super) fn change(&mut self, stage: Stage) -> &mut Change {
        if stage == Stage::Mix { &mut self.mix_program } else { &mut self.program }
    }

    /// Takes the programs of an `older` update that was never applied, where this one has no newer ones.
    pub(in crate::engine) fn inherit(&mut self, older: &mut Self) {
        for stage in Stage::ALL {
            *self.change(stage) = self.change(stage).take().or(older.change(stage).take());
        }
    }
}
