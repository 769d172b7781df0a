//! The note lengths that a parameter can sync to.

pub(super) const SYNC_LABELS: &[&str] = &[
    "off", "8/1", "4/1", "2/1", "1/1", "1/2d", "1/2", "1/2t", "1/4d", "1/4", "1/4t", "1/8d", "1/8", "1/8t",
    "1/16", "1/16t", "1/32",
];

/// Quarter notes in a cycle, for each sync label after "off".
pub(crate) const SYNC_BEATS: [f64; SYNC_LABELS.len() - 1] = [
    32.0,
    16.0,
    8.0,
    4.0,
    3.0,
    2.0,
    4.0 / 3.0,
    1.5,
    1.0,
    2.0 / 3.0,
    0.75,
    0.5,
    1.0 / 3.0,
    0.25,
    1.0 / 6.0,
    0.125,
];
