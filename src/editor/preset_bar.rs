//! The sound's name, and stepping, marking, comparing and saving it.

use egui::{Align2, Button, Id, Rect, Sense, Ui, pos2, vec2};

use super::dialogs::SaveDialog;
use super::layout::{self, Cut};
use super::model::Session;
use super::state::Editor;
use super::view::Page;
use super::widgets::{self, Icon, fitted, icon_button};
use super::{theme, words};

pub fn show(ui: &mut Ui, editor: &mut Editor, mut rect: Rect) {
    let [sides, save] = [50.0, 50.0].map(|width| rect.cut_right(width, 6.0));
    name(ui, editor, rect);
    let button = layout::row(ui, save).add_sized(save.size(), Button::new("Save"));
    if button.on_hover_text("Save this sound as a preset").clicked() {
        editor.saving = Some(SaveDialog::new(&editor.session, &editor.library));
    }
    compare(ui, &mut editor.session, sides);
}

fn compare(ui: &Ui, session: &mut Session, rect: Rect) {
    ui.painter().rect_filled(rect, 6, theme::PANEL);
    for (cell, letter) in rect.columns([1.0; 2], 0.0).into_iter().zip(["A", "B"]) {
        let is_playing = session.is_on_b == (letter == "B");
        let response = widgets::list_row(
            ui,
            cell,
            Id::unique(("side", letter)),
            &format!("Sound {letter}"),
            is_playing,
            theme::TEAL,
        );
        fitted(
            ui.painter(),
            cell,
            Align2::CENTER_CENTER,
            letter,
            theme::bold(12.0),
            if is_playing { theme::TEAL } else { theme::FAINT },
        );
        if response.on_hover_text("Compare two sounds (Ctrl+B)").clicked() && !is_playing {
            session.swap();
        }
    }
}

pub fn name(ui: &Ui, editor: &mut Editor, mut rect: Rect) {
    let Editor { session, library, browser, view, .. } = editor;
    let is_browsing = view.page == Page::Presets;
    ui.painter().rect_filled(rect, 6, theme::PANEL);
    let [previous, next, star] =
        [rect.cut_left(24.0, 0.0), rect.cut_right(24.0, 0.0), rect.cut_right(24.0, 0.0)];
    let back = icon_button(ui, previous, Icon::Left, "Previous preset", true);

    let (name, is_unsaved) = (words::patch_name(session.patch()), library.is_unsaved(session.rack()));
    let spoken = format!("Preset: {name}{}", if is_unsaved { ", unsaved" } else { "" });
    let response = widgets::list_row(ui, rect, Id::unique("preset name"), &spoken, is_browsing, theme::GOLD);
    let text = fitted(
        ui.painter(),
        rect.shrink2(vec2(14.0, 0.0)),
        Align2::CENTER_CENTER,
        &name,
        theme::bold(13.0),
        theme::GOLD,
    );
    if is_unsaved {
        ui.painter().circle_filled(pos2(text.right() + 8.0, rect.center().y), 3.0, theme::TEXT);
    }
    let origin = library.origin(session.rack());
    let is_marked = origin.is_some_and(|index| library.is_favourite(&library.presets[index]));
    if widgets::star(ui, star, Id::unique("favourite"), "Favourite", is_marked, Sense::click())
        .on_hover_text("Favourite (Ctrl+D)")
        .clicked()
    {
        library.mark_current(session);
    }
    let forth = icon_button(ui, next, Icon::Right, "Next preset", true);
    if back || forth {
        let among = if is_browsing { browser.matches(library) } else { (0..library.presets.len()).collect() };
        library.step(session, &among, forth);
    }
    let changed = if is_unsaved { "Changed since it was saved. " } else { "" };
    if response.on_hover_text(format!("{changed}Click to browse presets (Ctrl+F).")).clicked() {
        editor.open_page(if is_browsing { editor.page_before } else { Page::Presets });
    }
}
