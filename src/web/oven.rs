//! The Worker that bakes the editor's patch. It remembers the last one, so that an edit costs only what changed.

use std::cell::RefCell;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::Engine;
use crate::engine::packing::Batch;
use crate::engine::pausing::finish;
use crate::engine::{Bakery, Plan, Room};
use crate::files::portable::Portable;
use crate::shared::baking::snapshot::{Sent, Snapshot};
use crate::system::{Progress, Task};

/// The samples for which a rehearsal holds its keys, and then lets them ring.
const REHEARSED: usize = 1024;

thread_local! {
    static LAST: RefCell<Option<(Bakery, Sent)>> = const { RefCell::new(None) };
}

#[derive(Serialize, Deserialize)]
pub(super) struct Bake {
    pub snapshot: Snapshot,
    pub sample_rate: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Outcome {
    pub batch: ByteBuf,
    /// That of the batch's rack, if it has one.
    pub room: Option<Room>,
    /// If any text failed: the first fault, and the patch with good texts in their place.
    pub mended: Option<(String, Portable)>,
}

impl Task for Bake {
    type Output = Result<Outcome, String>;

    fn run(self, _: Progress) -> Self::Output {
        let (snapshot, sample_rate) = (&self.snapshot, self.sample_rate as f32);
        let (mut bakery, mut sent, blueprint) = match LAST.take() {
            Some((mut bakery, sent)) if sent.can_be_edited_to(snapshot, &bakery) => {
                bakery.stage_edit(&snapshot.patch);
                (bakery, sent, None)
            }
            _ => {
                let (bakery, blueprint) = Bakery::new(&Plan::live(&snapshot.patch), sample_rate);
                (bakery, Sent::new(snapshot), Some(blueprint))
            }
        };
        let fault = bakery.problems().first().map(ToString::to_string);
        sent.mend(snapshot, &mut bakery);
        let room = blueprint.as_ref().map(|_| bakery.room.clone());
        let batch = Batch { blueprint, edits: bakery.take_edits() }.pack().map_err(|why| why.to_string())?;
        if let Some(mut engine) = understudy(&batch, sample_rate) {
            rehearse(&mut engine);
        }
        let mended = fault.map(|fault| (fault, Portable(sent.playing.clone())));
        LAST.set(Some((bakery, sent)));
        Ok(Outcome { batch: batch.into(), room, mended })
    }

    fn failed(self, why: &str) -> Self::Output {
        Err(why.to_owned())
    }
}

/// An engine for the rack in a packed batch, to be played before the AudioWorklet's is.
///
/// A browser compiles each function when it is first called, for all threads. A rack too large for memory also fails here first.
pub(super) fn understudy(batch: &[u8], sample_rate: f32) -> Option<Engine> {
    Some(finish(Engine::built(finish(Batch::unpack(batch)).ok()?.blueprint?, sample_rate, 0)).0)
}

fn rehearse(engine: &mut Engine) {
    for status in [0x90, 0x80] {
        [(0, 38), (0, 60), (0, 67), (9, 38)]
            .into_iter()
            .for_each(|(channel, key)| engine.midi(&[status | channel, key, 90]));
        engine.process(&mut [0.0; REHEARSED], &mut [0.0; REHEARSED]);
    }
}
