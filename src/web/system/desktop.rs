//! The clipboard, and showing pages of the site.

use std::path::{Path, PathBuf};

use super::bridge::{self, Pending};
use super::work::Running;
use crate::Error;

pub(crate) const HAS_FOLDERS: bool = false;

pub(crate) type Clipboard = fn() -> Pending;

pub(crate) const CLIPBOARD: Clipboard = bridge::read_clipboard;

pub(crate) fn paste(clipboard: Clipboard, _done: impl FnOnce()) -> Running<Result<String, Error>> {
    Running::awaiting(clipboard(), |answer| {
        Ok(String::from_utf8_lossy(&answer.map_err(Error::new)?).into_owned())
    })
}

pub(crate) fn manual() -> Result<PathBuf, Error> {
    Ok("manual/editor.html".into())
}

pub(crate) fn show(page: &Path) -> Result<(), Error> {
    let is_open = bridge::open_tab(&page.to_string_lossy());
    is_open.then_some(()).ok_or_else(|| Error::new("The browser would not open another tab."))
}

/// eframe has the browser draw the letters that the built-in fonts lack.
pub(crate) fn fall_back_on_fonts(_: &egui::Context) {}
