//! The top of the window: logo, pages, undo, zoom and help.

use egui::{
    Align2, Button, CornerRadius, DragAndDrop, FontId, Id, Popup, Rect, RichText, Role, Sense, Ui,
    WidgetInfo, vec2,
};

use super::layout::Cut;
use super::state::Editor;
use super::view::{GROUPS, Page};
use super::widgets::{Icon, fitted, icon_button, text_width};
use super::{pictures, theme, zoom};
use crate::engine::{CurveSlot, Source};

const KEYS: [(&str, &str); 8] = [
    ("Ctrl+F", "Find a preset; ↑ and ↓ step"),
    ("Ctrl+D", "Mark it as a favourite"),
    ("Ctrl+S", "Save; in a host, from the browser"),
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
    tabs(ui, editor, &mut rect);

    let mut bar = Rect::from_center_size(rect.center(), vec2(rect.width(), 26.0));
    let zoom_width = if editor.has_own_size { 64.0 } else { 0.0 };
    let [help_rect, zoom_rect, redo, undo] =
        [26.0, zoom_width, 26.0, 26.0].map(|width| bar.cut_right(width, 3.0));
    if editor.devices.as_ref().is_some_and(|devices| devices.deck().recorded.is_some()) {
        let lamp = bar.cut_right(16.0, 0.0);
        ui.painter().circle_filled(lamp.center(), 5.0, theme::ALARM);
        ui.interact(lamp, Id::unique("recording"), Sense::hover())
            .on_hover_text("Recording. The Arpeggiator page, under Perform, finishes the take.");
    }
    let session = &mut editor.session;
    if icon_button(ui, undo, Icon::Undo, "Undo", session.can_undo()) {
        session.undo();
    }
    if icon_button(ui, redo, Icon::Redo, "Redo", session.can_redo()) {
        session.redo();
    }
    if editor.has_own_size {
        zoom::menu(ui, zoom_rect, editor.view, editor.screen);
    }
    help(ui, editor, help_rect);
}

/// The groups, and after them the pages of the one that is open.
fn tabs(ui: &Ui, editor: &mut Editor, rect: &mut Rect) {
    let open = editor.view.page.group();
    let padding = 0.018 * ui.ctx().content_rect().width().clamp(1000.0, 1400.0);
    let cut =
        |rect: &mut Rect, name: &str, font: FontId| rect.cut_left(text_width(ui, name, font) + padding, 0.0);
    open.into_iter().for_each(|group| editor.group_pages[group] = editor.view.page);
    for (group, (name, pages)) in GROUPS.into_iter().enumerate() {
        let (place, is_open) =
            (cut(rect, name, theme::bold(13.5)).shrink2(vec2(0.0, 4.0)), open == Some(group));
        let text = tab(ui, editor, place, editor.group_pages[group], name, theme::bold(13.5), is_open);
        if is_open {
            ui.painter().rect_filled(
                text.with_min_y(text.bottom() + 4.0).with_max_y(text.bottom() + 6.0),
                1,
                theme::GOLD,
            );
        }
        mark_faults(ui, editor, text, if is_open { &[] } else { pages });
    }
    let Some(pages) = open.map(|group| GROUPS[group].1).filter(|pages| pages.len() > 1) else { return };
    rect.min.x += 0.5 * padding;
    for (index, &(page, name)) in pages.iter().enumerate() {
        let (place, is_open) =
            (cut(rect, name, theme::text(12.5)).shrink2(vec2(0.0, 7.0)), editor.view.page == page);
        let [left, right] = [0, pages.len() - 1].map(|end| 6 * u8::from(index == end));
        ui.painter().rect_filled(
            place,
            CornerRadius { nw: left, sw: left, ne: right, se: right },
            theme::PANEL,
        );
        if is_open {
            ui.painter().rect_filled(place.shrink(2.0), 5, theme::HOVERED);
        }
        let text = tab(ui, editor, place, page, name, theme::text(12.5), is_open);
        mark_faults(ui, editor, text, &pages[index..=index]);
    }
}

/// Returns the place of its text.
fn tab(
    ui: &Ui,
    editor: &mut Editor,
    rect: Rect,
    page: Page,
    name: &str,
    font: FontId,
    is_open: bool,
) -> Rect {
    let response = ui.interact(rect, Id::unique(("tab", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
    // A source can be carried to a knob on another page.
    if response.clicked()
        || response.contains_pointer() && DragAndDrop::has_payload_of_type::<Source>(ui.ctx())
    {
        editor.open_page(page);
    }
    let ink = if is_open || response.hovered() { theme::TEXT } else { theme::MUTED };
    fitted(ui.painter(), rect, Align2::CENTER_CENTER, name, font, ink)
}

/// Puts a dot by a tab's `text` if any of its `pages` has a text that fails.
fn mark_faults(ui: &Ui, editor: &Editor, text: Rect, pages: &[(Page, &str)]) {
    let study = &editor.session.study;
    let has_fault = |&(page, _): &(Page, &str)| match page {
        Page::Curves => CurveSlot::all_with_keys().any(|slot| study.fault(slot).is_some()),
        Page::Program => study.program_fault().is_some(),
        _ => false,
    };
    if pages.iter().any(has_fault) {
        ui.painter().circle_filled(text.right_top() + vec2(5.0, 2.0), 3.0, theme::ALARM);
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
