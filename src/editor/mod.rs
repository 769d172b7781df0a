//! The editor, in the plugin, standing alone and in a browser.
//!
//! `model` holds what is edited and shown, `pages` lay it out with `widgets` and `pictures`, and
//! `frame` puts the parts together.

mod compact;
pub(crate) mod devices;
mod dialogs;
mod family;
mod focus;
mod fonts;
mod footer;
mod frame;
mod header;
mod keyboard;
mod layer_strip;
mod layout;
mod model;
mod pages;
mod pictures;
mod preset_bar;
mod repaint;
mod shortcuts;
mod state;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod units;
mod view;
mod widgets;
pub(crate) mod words;
mod zoom;

pub(crate) use self::model::{INTERVAL, Watcher};
#[cfg(target_os = "linux")]
pub(crate) use self::pictures::icon;
pub(crate) use self::repaint::RepaintNotifier;
pub(crate) use self::state::Editor;
pub(crate) use self::view::{LARGEST_SIZE, Page, SMALLEST_SIZE, View, ZOOMS};

/// The slow work that the editor hands out, which a browser's Workers must know by name.
#[allow(unused_imports)]
pub(crate) mod tasks {
    pub(crate) use super::model::Mutating;
    pub(crate) use super::model::formulas::{Baking, Checking, Expanding, Thumbnails};
    pub(crate) use super::model::matching::Exhibiting;
}
