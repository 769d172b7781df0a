//! The window, in the plugin and standing alone.
//!
//! `model` holds what is edited and shown, `pages` lay it out with `widgets` and `pictures`, and
//! `frame` puts the parts together. `hosting` gives the result a native window.

#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only `ouro gui` has devices"))]
pub(crate) mod devices;
mod dialogs;
mod family;
mod focus;
mod fonts;
mod footer;
mod frame;
mod header;
mod hosting;
mod keyboard;
mod layer_strip;
mod layout;
mod model;
mod pages;
mod pictures;
mod preset_bar;
mod repaint;
mod shortcuts;
#[cfg(feature = "gui")]
pub(crate) mod standalone;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod units;
mod view;
mod widgets;
mod words;
mod zoom;
