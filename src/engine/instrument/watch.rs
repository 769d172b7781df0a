//! What has been played since the editor was last sent a status.

use std::time::Duration;

#[derive(Default)]
pub(super) struct Watch {
    pub samples: usize,
    pub spent: Duration,
    /// Whether the last status showed any sound, and the keys that it showed.
    pub showed_sound: bool,
    pub keys: u128,
}
