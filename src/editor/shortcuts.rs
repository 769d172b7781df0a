//! The keys that the window answers to, and those that it leaves to the host.

use egui::{Context, Key, Modifiers, Ui};

use super::dialogs::SaveDialog;
use super::state::Editor;
use super::view::Page;
use super::{focus, keyboard, zoom};

/// With Ctrl, or Cmd on macOS.
const COMMANDS: [Key; 10] =
    [Key::Z, Key::Y, Key::S, Key::F, Key::D, Key::B, Key::Num0, Key::Plus, Key::Equals, Key::Minus];

impl Editor {
    pub(super) fn shortcuts(&mut self, ui: &Ui) {
        if self.has_dialog() {
            return;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        let command = |key| pressed(Modifiers::COMMAND, key);
        let has_own_size = self.has_own_size;
        let zooms = |key| has_own_size && command(key);
        // A text field has its own undo.
        let is_typing = ui.ctx().text_edit_focused();
        if !is_typing && (pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || command(Key::Y)) {
            self.session.redo();
        } else if !is_typing && command(Key::Z) {
            self.session.undo();
        } else if command(Key::S) {
            self.saving = Some(SaveDialog::new(&self.session, &self.library));
        } else if command(Key::F) {
            self.open_page(Page::Presets);
        } else if command(Key::D) {
            self.library.mark_current(&mut self.session);
        } else if command(Key::B) {
            self.session.swap();
        } else if zooms(Key::Num0) {
            zoom::reset(ui.ctx(), self.view, self.screen);
        } else if zooms(Key::Plus) || zooms(Key::Equals) {
            zoom::step(ui.ctx(), self.view, self.screen, true);
        } else if zooms(Key::Minus) {
            zoom::step(ui.ctx(), self.view, self.screen, false);
        } else if self.can_escape()
            && !egui::Popup::is_any_open(ui.ctx())
            && ui.input(|input| input.key_pressed(Key::Escape))
        {
            self.escape();
        }
    }

    fn can_escape(&self) -> bool {
        self.session.learning.is_some() || self.session.source.is_some() || self.view.page == Page::Presets
    }

    fn escape(&mut self) {
        if self.session.learning.take().is_none() && self.session.source.take().is_none() {
            self.view.page = self.page_before;
        }
    }

    /// Whether a key is the window's. The rest, such as the space bar, are the host's.
    pub fn wants_key(&self, ctx: &Context, key: Key, physical: Option<Key>, modifiers: Modifiers) -> bool {
        if ctx.text_edit_focused() || self.has_dialog() {
            return true;
        }
        if modifiers.command {
            // Elsewhere, Ctrl+S saves the host's session.
            return COMMANDS.contains(&key) && (key != Key::S || self.view.page == Page::Presets);
        }
        let place = physical.unwrap_or(key);
        let is_piano = keyboard::PIANO.contains(&place) || matches!(place, Key::Z | Key::X);
        let is_on_control = !focus::is_resting(ctx);
        let is_in_use = is_on_control || egui::Popup::is_any_open(ctx);
        match key {
            _ if is_piano && modifiers.is_none() && self.view.computer_keys => true,
            Key::Tab => true,
            Key::Escape => is_in_use || self.can_escape(),
            Key::ArrowUp | Key::ArrowDown => is_in_use || self.view.page == Page::Presets,
            Key::ArrowLeft | Key::ArrowRight | Key::Enter | Key::Space | Key::Delete => is_on_control,
            _ => false,
        }
    }
}
