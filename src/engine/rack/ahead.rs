//! The samples that the synths have made ahead of the mix, offline.

use super::mix::Buffer;
use crate::engine::bank::Scratch;
use crate::engine::synth::Sends;

/// One layer's run of samples, and what is needed to mix it once its synth has moved on.
pub(super) struct Take {
    pub layer: usize,
    pub samples: Buffer,
    pub sends: Sends,
}

#[derive(Default)]
pub(super) struct Ahead {
    /// The takes that wait to be mixed, in the order of their slots, and those whose memory can be used again.
    pub waiting: Vec<Take>,
    pub spare: Vec<Take>,
    /// A scratch for each thread that helps.
    pub scratches: Vec<Box<Scratch>>,
}
