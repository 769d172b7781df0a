//! The window, in the plugin and standing alone.
//!
//! `model` holds what is edited and shown, `pages` lay it out with `widgets` and `pictures`, and
//! `plugin` and `standalone` put the result in a native window.

mod closing;
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only `ouro gui` has devices"))]
pub(crate) mod devices;
mod dialogs;
mod footer;
mod header;
mod keyboard;
mod layout;
mod model;
mod pages;
mod pictures;
pub(crate) mod plugin;
#[cfg(feature = "gui")]
pub(crate) mod standalone;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;
mod window;
mod words;
#[cfg(target_os = "linux")]
mod x11;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{
    CursorIcon, Id, Key, Modifiers, Rect, ScrollArea, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2,
};
use egui_baseview::RepaintNotifier;

use self::devices::Devices;
use self::dialogs::{Importer, SaveDialog};
use self::keyboard::Keyboard;
use self::layout::Cut;
use self::model::{Library, Session};
use self::pages::presets::Browser;
use self::theme::GAP;
use self::view::{LARGEST_SIZE, Page, SMALLEST_SIZE, View};
use crate::Error;
use crate::engine::CurveSlot;
use crate::plugin::Shared;

/// Everything that the window shows. It outlasts the window, so that undo does.
struct Editor {
    session: Session,
    library: Library,
    view: View,
    /// The view as the project last stored it.
    stored_view: View,
    curve: CurveSlot,
    browser: Browser,
    keyboard: Keyboard,
    importer: Importer,
    saving: Option<SaveDialog>,
    devices: Option<Devices>,
}

impl Editor {
    /// `presets` is the folder of the user's presets.
    fn new(shared: Arc<Shared>, presets: Result<PathBuf, Error>, repaint: &RepaintNotifier) -> Self {
        Self {
            session: Session::new(shared, repaint),
            importer: Importer::new(presets.as_deref().ok(), repaint),
            library: Library::new(presets, repaint),
            view: View::default(),
            stored_view: View::default(),
            curve: CurveSlot::VELOCITY,
            browser: Browser::default(),
            keyboard: Keyboard::default(),
            saving: None,
            devices: None,
        }
    }

    fn open(&mut self, host: Box<dyn model::Host>) {
        self.view = View::read(&self.session.shared.editor_state());
        self.stored_view = self.view;
        self.session.host = host;
        self.library.rescan();
    }

    /// Leaves no note held and no gesture open.
    fn close(&mut self) {
        self.keyboard.release(&self.session);
        self.session.close();
    }

    fn has_dialog(&self) -> bool {
        self.saving.is_some() || self.importer.is_open()
    }

    fn show(&mut self, ui: &mut Ui) {
        self.session.refresh(ui.input(|input| input.time));
        self.library.refresh();
        if let Some(fault) = self.devices.as_ref().and_then(|devices| devices.list().fault.take()) {
            self.session.warn(words::capitalised(&fault));
        }
        self.shortcuts(ui);
        let before = self.session.shared.revision();

        let window = ui.max_rect();
        let size = window.size().max(SMALLEST_SIZE.into());
        // Scrolls only where the host, or the screen, leaves too little room.
        let is_tight = (size - window.size()).max_elem() > 2.0;
        ScrollArea::new([is_tight; 2]).auto_shrink(false).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(if is_tight { size } else { window.size() });
            self.parts(ui, rect);
        });
        grip(ui, window);

        if !ui.input(|input| input.pointer.any_down()) {
            self.session.let_go();
        }
        self.session.study_texts();
        if self.session.live.is_moving() || before != self.session.shared.revision() {
            ui.ctx().request_repaint();
        }
        (self.view.size, self.view.zoom) = (window.size().round().into(), ui.ctx().zoom_factor());
        if std::mem::replace(&mut self.stored_view, self.view) != self.view {
            self.session.shared.set_editor_state(self.view.write());
            ui.ctx().request_repaint();
        }
    }

    fn parts(&mut self, ui: &mut Ui, window: Rect) {
        let mut rect = window.shrink2(vec2(GAP, 0.0)).with_max_y(window.bottom() - GAP);
        header::show(ui, self, rect.cut_top(48.0, 0.0));
        let footer = rect.cut_bottom(widgets::knob_height(ui) + 14.0, GAP);
        let Self { session, importer, library, .. } = self;
        match self.view.page {
            Page::Sound => pages::sound::show(ui, session, rect, &mut self.view.page),
            Page::Effects => pages::effects::show(ui, session, rect),
            Page::Modulation => {
                if let Some(slot) = pages::modulation::show(ui, session, rect) {
                    (self.curve, self.view.page) = (slot, Page::Curves);
                }
            }
            Page::Curves => pages::curves::show(ui, session, importer, rect, &mut self.curve),
            Page::Program => pages::program::show(ui, session, library, importer, rect),
            Page::Setup => pages::setup::show(ui, self, rect),
            Page::Presets => self.browser.show(ui, session, library, importer, rect),
        }
        footer::show(ui, self, footer);
        self.importer.show(ui, &mut self.session, &self.library);
        self.saving.take_if(|dialog| !dialog.show(ui, &mut self.session, &mut self.library));
        dialogs::notice(ui, &mut self.session, rect);
    }

    /// A text field has its own undo.
    fn shortcuts(&mut self, ui: &Ui) {
        if ui.ctx().text_edit_focused() || self.has_dialog() {
            return;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(Modifiers::COMMAND, Key::Y) {
            self.session.redo();
        } else if pressed(Modifiers::COMMAND, Key::Z) {
            self.session.undo();
        } else if self.session.learning.is_some() && pressed(Modifiers::NONE, Key::Escape) {
            self.session.learning = None;
        }
    }
}

/// The corner that resizes the window, as not every host gives it a frame that does.
fn grip(ui: &Ui, window: Rect) {
    let id = Id::unique("grip");
    let response =
        ui.interact(Rect::from_min_max(window.max - Vec2::splat(14.0), window.max), id, Sense::DRAG);
    for reach in [4.0, 8.0] {
        let corner = window.max - Vec2::splat(2.0);
        ui.painter().line_segment(
            [corner - vec2(reach, 0.0), corner - vec2(0.0, reach)],
            Stroke::new(1.0, theme::FAINT),
        );
    }
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(id, window.size()));
    }
    if let Some((from, moved)) = ui.data(|data| data.get_temp::<Vec2>(id)).zip(response.total_drag_delta()) {
        let size = (from + moved).round().clamp(SMALLEST_SIZE.into(), LARGEST_SIZE.into());
        if size != window.size().round() {
            ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}
