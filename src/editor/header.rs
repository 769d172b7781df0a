//! The top of the window: logo, pages, undo, zoom and help.

use egui::{Align2, Button, DragAndDrop, Id, Popup, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::layout::Cut;
use super::state::Editor;
use super::view::Page;
use super::widgets::{Icon, fitted, icon_button};
use super::{pictures, theme, zoom};
use crate::engine::{CurveSlot, Source};

const TABS: &[(Page, &str)] = &[
    (Page::Sound, "Sound"),
    (Page::Layers, "Layers"),
    (Page::Acoustics, "Acoustics"),
    (Page::Effects, "Effects"),
    (Page::Modulation, "Modulation"),
    (Page::Curves, "Curves"),
    (Page::Perform, "Perform"),
    (Page::Explore, "Explore"),
    (Page::Match, "Match"),
    (Page::Program, "Program"),
    (Page::Setup, "Setup"),
];

const KEYS: [(&str, &str); 8] = [
    ("Ctrl+F", "Find a preset; ↑ and ↓ step"),
    ("Ctrl+D", "Mark it as a favourite"),
    ("Ctrl+S", "Save"),
    ("Ctrl+B", "Compare A and B"),
    ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
    ("Ctrl+0, +, −", "Zoom"),
    ("Tab", "Next control; arrows turn it"),
    ("A to L, Z and X", "Play, and change the octave"),
];

pub fn show(ui: &mut Ui, editor: &mut Editor, mut rect: Rect) {
    let mut brand = rect.cut_left(94.0, 0.0);
    pictures::logo(ui.painter(), brand.cut_left(32.0, 5.0).center(), 15.0, editor.session.live.energy());
    fitted(
        ui.painter(),
        brand.translate(vec2(0.0, -2.0)),
        Align2::LEFT_CENTER,
        "ouro",
        theme::bold(21.0),
        theme::TEXT,
    );
    for &(page, name) in TABS {
        let width = ui.painter().layout_no_wrap(name.to_owned(), theme::text(13.0), theme::TEXT).size().x;
        let padding = 0.02 * ui.ctx().content_rect().width().clamp(1000.0, 1400.0);
        tab(ui, editor, rect.cut_left(width + padding, 0.0).shrink2(vec2(0.0, 4.0)), page, name);
    }

    let mut bar = Rect::from_center_size(rect.center(), vec2(rect.width(), 26.0));
    let [help_rect, zoom_rect, redo, undo] = [26.0, 64.0, 26.0, 26.0].map(|width| bar.cut_right(width, 3.0));
    if editor.devices.as_ref().is_some_and(|devices| devices.deck().recorded.is_some()) {
        let lamp = bar.cut_right(16.0, 0.0);
        ui.painter().circle_filled(lamp.center(), 5.0, theme::ALARM);
        ui.interact(lamp, Id::unique("recording"), Sense::hover())
            .on_hover_text("Recording. The Perform page finishes the take.");
    }
    let session = &mut editor.session;
    if icon_button(ui, undo, Icon::Undo, "Undo", session.can_undo()) {
        session.undo();
    }
    if icon_button(ui, redo, Icon::Redo, "Redo", session.can_redo()) {
        session.redo();
    }
    zoom::menu(ui, zoom_rect, editor.view, editor.screen);
    help(ui, editor, help_rect);
}

fn tab(ui: &Ui, editor: &mut Editor, rect: Rect, page: Page, name: &str) {
    let is_open = editor.view.page == page;
    let response = ui.interact(rect, Id::unique(("tab", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
    let ink = if is_open || response.hovered() { theme::TEXT } else { theme::MUTED };
    let text = fitted(ui.painter(), rect, Align2::CENTER_CENTER, name, theme::text(13.0), ink);
    if is_open {
        let line = text.with_min_y(text.bottom() + 4.0).with_max_y(text.bottom() + 6.0);
        ui.painter().rect_filled(line, 1, theme::GOLD);
    }
    let study = &editor.session.study;
    let has_fault = match page {
        Page::Curves => CurveSlot::all_with_keys().any(|slot| study.fault(slot).is_some()),
        Page::Program => study.program_fault().is_some(),
        _ => false,
    };
    if has_fault {
        ui.painter().circle_filled(text.right_top() + vec2(5.0, 2.0), 3.0, theme::ALARM);
    }
    // A source can be carried to a knob on another page.
    if response.clicked()
        || response.contains_pointer() && DragAndDrop::has_payload_of_type::<Source>(ui.ctx())
    {
        editor.open_page(page);
    }
}

fn help(ui: &Ui, editor: &mut Editor, rect: Rect) {
    let response = ui.interact(rect, Id::unique("help"), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Help"));
    Icon::Help.paint(
        ui.painter(),
        rect.center(),
        if response.hovered() { theme::TEXT } else { theme::MUTED },
    );
    Popup::menu(&response).show(|ui| {
        egui::Frame::new().inner_margin(6).show(ui, |ui| {
            // A grid learns its width a frame late, when the menu has already been placed.
            ui.set_width(310.0);
            ui.label(
                RichText::new(concat!("Ouro ", env!("CARGO_PKG_VERSION")))
                    .font(theme::bold(15.0))
                    .color(theme::TEXT),
            );
            egui::Grid::new("keys").min_row_height(16.0).spacing([16.0, 3.0]).show(ui, |ui| {
                for (keys, effect) in KEYS {
                    ui.colored_label(
                        theme::GOLD,
                        if cfg!(target_os = "macos") { keys.replace("Ctrl", "Cmd") } else { keys.to_owned() },
                    );
                    ui.label(effect);
                    ui.end_row();
                }
            });
            if ui.add(Button::new("Open the manual").fill(theme::HOVERED)).clicked() {
                editor.library.open_manual();
            }
        });
    });
}
