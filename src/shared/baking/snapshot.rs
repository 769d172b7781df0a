//! One version of a patch on its way to the engine, with the last good texts in place of any that fail.

use serde::{Deserialize, Serialize};

use crate::Patch;
use crate::engine::{Bakery, Problem};
use crate::files::portable;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    #[serde(with = "portable")]
    pub patch: Patch,
    #[serde(with = "portable")]
    pub(super) last_good: Patch,
    pub(super) revision: u64,
    /// The revision at which this sound took the place of another.
    pub changed: u64,
    /// What the engine will know the patch by.
    pub number: u32,
}

/// What an engine has been sent.
pub(crate) struct Sent {
    /// The texts that it has tables for.
    pub playing: Patch,
    /// As in the snapshot that its rack was made from.
    changed: u64,
}

impl Sent {
    /// For a rack that has just been baked from `snapshot`.
    pub fn new(snapshot: &Snapshot) -> Self {
        Self { playing: Patch::default(), changed: snapshot.changed }
    }

    /// Whether `snapshot` is the same sound, and its rack has room for it.
    pub fn can_be_edited_to(&self, snapshot: &Snapshot, bakery: &Bakery) -> bool {
        self.changed == snapshot.changed && bakery.room.fits(&snapshot.patch)
    }

    /// After `bakery` has staged a snapshot, stages good texts in place of those that failed.
    pub fn mend(&mut self, snapshot: &Snapshot, bakery: &mut Bakery) {
        let problems = bakery.problems();
        self.playing = mended(&snapshot.patch, &problems, &self.playing);
        // The bakery falls back on what it had before, which need not be the last good text.
        for stand_ins in [&snapshot.last_good, &Patch::default()] {
            let wanted = mended(&snapshot.patch, &problems, stand_ins);
            if wanted == self.playing {
                break;
            }
            bakery.stage_edit(&wanted);
            let failures = bakery.problems();
            self.playing = mended(&wanted, &failures, &self.playing);
            if failures.is_empty() {
                break;
            }
        }
    }
}

/// `patch` with the text from `stand_ins` wherever it has a problem.
fn mended(patch: &Patch, problems: &[Problem], stand_ins: &Patch) -> Patch {
    let mut patch = patch.clone();
    problems.iter().for_each(|problem| patch.take_text(problem, stand_ins));
    patch
}
