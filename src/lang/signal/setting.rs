//! What a program is compiled for, and what it may cost.

use serde::{Deserialize, Serialize};

/// The lowest `freq`, just under that of key 0. It sizes the rings that depend on `period`.
pub(super) const LOWEST_HERTZ: f64 = 8.0;

/// Where a program runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// The program runs in each voice.
    #[default]
    Voice,
    /// The program runs once, in the first lane, on the sum of the voices.
    Mix,
}

impl Stage {
    pub const ALL: [Self; 2] = [Self::Voice, Self::Mix];
}

/// What a program is compiled for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub stage: Stage,
    pub sample_rate: f64,
    /// The IDs of the patch's curves, in the order of `Runner::process`'s `curves`.
    pub curve_ids: &'a [&'a str],
}

/// The time and memory that one voice of a program takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cost {
    /// Work for each sample, counting an addition as 1.
    pub operations: usize,
    /// The memory of its delays.
    pub bytes: usize,
}

impl Cost {
    /// The most that a program may cost. One that takes more is refused.
    pub const fn limit(stage: Stage) -> Self {
        Self { operations: 3000, bytes: if matches!(stage, Stage::Mix) { 8 << 20 } else { 2 << 20 } }
    }
}
