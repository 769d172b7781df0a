//! The editor on a phone: the sound's name, the Play page or the list of sounds, and keys that fit a finger.

use egui::{Rect, Ui};

use super::layout::Cut;
use super::state::Editor;
use super::theme::GAP;
use super::view::Page;
use super::{pages, preset_bar, widgets};

const NAME_HEIGHT: f32 = 36.0;

/// Seven white keys of 7 mm or more.
const OCTAVE_WIDTH: f32 = 250.0;

/// The places of the name, the page and the keys.
pub fn parts(window: Rect) -> [Rect; 3] {
    let mut page = window.shrink(GAP);
    let name = page.cut_top(NAME_HEIGHT, GAP);
    let keys = page.cut_bottom((0.4 * page.height()).min(170.0), GAP);
    [name, page, keys]
}

pub fn page(ui: &mut Ui, editor: &mut Editor, name: Rect, rect: Rect) {
    preset_bar::name(ui, editor, name);
    if editor.view.page == Page::Presets {
        // The search would bring up the phone's own keyboard, over the list.
        editor.browser.wants_focus = false;
        editor.browser.show_narrow(ui, &mut editor.session, &mut editor.library, rect, false);
    } else {
        editor.keyboard.pad = pages::play::show(ui, &mut editor.session, rect);
    }
}

pub fn keys(ui: &Ui, editor: &mut Editor, rect: Rect) {
    widgets::card(ui, rect);
    let is_covered = editor.has_dialog();
    editor.keyboard.show(ui, &editor.session, &mut editor.view, rect.shrink(5.0), OCTAVE_WIDTH, is_covered);
}
