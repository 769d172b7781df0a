//! The clipboard, and showing files in other programs.

use std::path::Path;

use copypasta::{ClipboardContext, ClipboardProvider};

pub(crate) use super::fonts::fall_back_on_fonts;
pub(crate) use super::manual::manual;
use super::work::Running;
use crate::Error;

/// Whether the user can open the folders that Ouro writes to.
pub(crate) const HAS_FOLDERS: bool = true;

/// Reads the clipboard, which can keep its reader waiting.
pub(crate) type Clipboard = fn() -> Option<String>;

pub(crate) const CLIPBOARD: Clipboard = || ClipboardContext::new().ok()?.get_contents().ok();

pub(crate) fn paste(
    clipboard: Clipboard,
    done: impl FnOnce() + Send + 'static,
) -> Running<Result<String, Error>> {
    Running::closure(move || Ok(clipboard().unwrap_or_default()), done)
}

/// Shows a file or a folder in the system's own program.
pub(crate) fn show(path: &Path) -> Result<(), Error> {
    opener::open(path).map_err(|why| Error::new(format!("Cannot open {}: {why}", path.display())))
}
