//! The controls that pages are made of.

mod buttons;
mod choice;
pub mod code;
mod dial;
mod knob;
mod menu;
mod panel;

pub use buttons::{Icon, icon_button, list_row, switch, text_field};
pub use choice::{choice, dropdown, labelled_choice, segments};
pub use knob::{knob, knobs, slider};
pub use menu::attach as attach_menu;
pub use panel::{Panel, caption, card, fitted, knob_height, paragraph, wire};
