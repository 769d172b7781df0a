//! The top of the window: logo, pages, the preset bar, undo and zoom.

use egui::{Align2, Button, Id, Popup, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::dialogs::SaveDialog;
use super::layout::{self, Cut};
use super::view::{Page, ZOOMS};
use super::widgets::{self, Icon, fitted, icon_button};
use super::{Editor, pictures, theme, words};
use crate::engine::CurveSlot;

const TABS: [(Page, &str); 6] = [
    (Page::Sound, "Sound"),
    (Page::Effects, "Effects"),
    (Page::Modulation, "Modulation"),
    (Page::Curves, "Curves"),
    (Page::Program, "Program"),
    (Page::Setup, "Setup"),
];

pub fn show(ui: &mut Ui, editor: &mut Editor, mut rect: Rect) {
    let mut brand = rect.cut_left(104.0, 0.0);
    let version = concat!("Ouro ", env!("CARGO_PKG_VERSION"));
    ui.interact(brand, Id::unique("brand"), Sense::hover()).on_hover_text(version);
    pictures::logo(ui.painter(), brand.cut_left(38.0, 5.0).center(), 17.0, editor.session.live.energy());
    fitted(
        ui.painter(),
        brand.translate(vec2(0.0, -2.0)),
        Align2::LEFT_CENTER,
        "ouro",
        theme::bold(22.0),
        theme::TEXT,
    );
    for (page, name) in TABS {
        let width = ui.painter().layout_no_wrap(name.to_owned(), theme::text(13.0), theme::TEXT).size().x;
        tab(
            ui,
            editor,
            rect.cut_left(width + 0.02 * ui.ctx().content_rect().width().clamp(1000.0, 1400.0), 0.0),
            page,
            name,
        );
    }

    let mut bar =
        Rect::from_center_size(rect.center(), vec2(rect.width(), 28.0)).with_min_x(rect.left() + 12.0);
    zoom(ui, editor, bar.cut_right(64.0, 6.0));
    let session = &mut editor.session;
    if icon_button(ui, bar.cut_right(28.0, 0.0), Icon::Redo, "Redo", session.can_redo()) {
        session.redo();
    }
    if icon_button(ui, bar.cut_right(28.0, 6.0), Icon::Undo, "Undo", session.can_undo()) {
        session.undo();
    }
    let save = bar.cut_right(52.0, 6.0);
    if layout::row(ui, save).add_sized(save.size(), Button::new("Save")).clicked() {
        editor.saving = Some(SaveDialog::new(editor.session.patch()));
    }
    preset_bar(ui, editor, bar.with_min_x(bar.left().max(bar.right() - 460.0)));
}

fn tab(ui: &Ui, editor: &mut Editor, rect: Rect, page: Page, name: &str) {
    let is_open = editor.view.page == page;
    let response = ui.interact(rect, Id::unique(("tab", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
    let ink = if is_open || response.hovered() || response.has_focus() { theme::TEXT } else { theme::MUTED };
    let text = fitted(ui.painter(), rect, Align2::CENTER_CENTER, name, theme::text(13.0), ink);
    if is_open {
        let line = text.with_min_y(text.bottom() + 5.0).with_max_y(text.bottom() + 7.0);
        ui.painter().rect_filled(line, 1, theme::GOLD);
    }
    let study = &editor.session.study;
    let has_fault = match page {
        Page::Curves => CurveSlot::all().any(|slot| study.fault(slot).is_some()),
        Page::Program => study.program_fault().is_some(),
        _ => false,
    };
    if has_fault {
        ui.painter().circle_filled(text.right_top() + vec2(5.0, 2.0), 3.0, theme::ALARM);
    }
    if response.clicked() {
        editor.view.page = page;
    }
}

fn preset_bar(ui: &Ui, editor: &mut Editor, mut rect: Rect) {
    let Editor { session, library, browser, view, .. } = editor;
    let is_browsing = view.page == Page::Presets;
    ui.painter().rect_filled(rect, 6, theme::PANEL);
    let back = icon_button(ui, rect.cut_left(28.0, 0.0), Icon::Left, "Previous preset", true);
    let forth = icon_button(ui, rect.cut_right(28.0, 0.0), Icon::Right, "Next preset", true);
    if back || forth {
        let among = if is_browsing { browser.matches(library) } else { (0..library.presets.len()).collect() };
        library.step(session, &among, forth);
    }

    let (name, is_unsaved) = (words::patch_name(session.patch()), library.is_unsaved(session.patch()));
    let spoken = format!("Preset: {name}{}", if is_unsaved { ", unsaved" } else { "" });
    let response = widgets::list_row(ui, rect, Id::unique("preset name"), &spoken, is_browsing, theme::GOLD);
    let text = fitted(
        ui.painter(),
        rect.shrink2(vec2(16.0, 0.0)),
        Align2::CENTER_CENTER,
        &name,
        theme::bold(13.0),
        theme::GOLD,
    );
    if is_unsaved {
        ui.painter().circle_filled(pos2(text.right() + 9.0, rect.center().y), 3.0, theme::TEXT);
    }
    let help = if is_unsaved {
        "Changed since it was saved. Click to browse presets."
    } else {
        "Click to browse presets."
    };
    if response.on_hover_text(help).clicked() {
        view.page = if is_browsing { Page::Sound } else { Page::Presets };
        library.rescan();
    }
}

fn zoom(ui: &Ui, editor: &mut Editor, rect: Rect) {
    let percent = |zoom: f32| format!("{:.0}%", 100.0 * zoom);
    let menu =
        widgets::dropdown(ui, rect, "Zoom", &percent(editor.view.zoom), theme::MUTED).on_hover_text("Zoom");
    Popup::menu(&menu).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for zoom in ZOOMS {
            if ui.selectable_label(zoom == editor.view.zoom, percent(zoom)).clicked() {
                ui.ctx().set_zoom_factor(zoom);
            }
        }
    });
}
