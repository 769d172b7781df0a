//! What the MIDI systems have in common.

use crate::Error;

/// The name that other programs see.
pub(super) const CLIENT: &str = "ouro";

/// One MIDI system.
pub(super) trait Backend {
    /// Each port's name, and whether it is a bridge to hardware.
    fn ports(&self) -> Vec<(String, bool)>;

    fn connect(&mut self, name: &str) -> Result<(), Error>;

    fn disconnect(&mut self, name: &str);
}
