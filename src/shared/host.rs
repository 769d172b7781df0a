//! Who is told of the editor's gestures.

use crate::engine::Address;

/// Whoever must hear of the user's edits, to record them as automation. The values themselves are
/// in the shared patch.
pub(crate) trait Host: Send {
    fn begin(&self, _address: Address) {}
    /// Only between `begin` and `end`.
    fn changed(&self, _address: Address) {}
    fn end(&self, _address: Address) {}
}

/// No one: the window is standing alone, or is closed.
impl Host for () {}
