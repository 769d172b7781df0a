//! The controls that pages are made of.

mod buttons;
mod choice;
pub mod code;
mod dial;
mod folds;
mod knob;
mod menu;
mod panel;
mod readout;
mod ring;
mod sources;

pub use buttons::{
    Icon, field_id, focus_field, icon_button, list_row, main_button, star, switch, tab, text_field,
};
pub use choice::{choice, dropdown, labelled_choice, segments, targets, titled_choice, worded_switch};
pub use folds::{Fold, folds};
pub use knob::{knob, knobs, large_knob, share_slider, slider, used_knobs};
pub use menu::attach_unmarked as attach_menu;
pub use panel::{Panel, caption, card, fitted, knob_height, paragraph, remembered, text_width, wire};
pub use sources::sources;
