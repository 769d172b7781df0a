//! Controls for parameters that take one of a list of labels.

use egui::{
    Align2, Color32, Id, Popup, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
    vec2,
};

use super::{Icon, fitted, list_row, menu, switch};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::{theme, words};
use crate::engine::{Param, SWITCH, Scale};

/// A box that shows `text` and is clicked for a menu. `name` must be unique in the window.
pub fn dropdown(ui: &Ui, rect: Rect, name: &str, text: &str, colour: Color32) -> Response {
    let response = ui.interact(rect, Id::unique(("dropdown", name)), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    let is_lit = response.hovered() || response.has_focus();
    // An empty choice recedes, so that the used rows of a table stand out.
    let is_empty = text == "None";
    let fill = if is_empty { theme::mix(theme::PANEL, theme::RAISED, 0.45) } else { theme::RAISED };
    let colour = if is_empty { theme::FAINT } else { colour };
    ui.painter().rect_filled(rect, 5, if is_lit { theme::HOVERED } else { fill });
    let mut inside = rect.with_min_x(rect.left() + 8.0);
    Icon::Down.paint(ui.painter(), inside.cut_right(20.0, 0.0).center(), theme::MUTED);
    fitted(ui.painter(), inside, Align2::LEFT_CENTER, text, theme::text(12.0), colour);
    response
}

/// A menu of a parameter's labels, or a switch if they are off and on.
pub fn choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, colour: Color32) {
    prefixed_choice(ui, session, rect, param, "", colour);
}

/// The same, with the parameter's name before its value.
pub fn labelled_choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, colour: Color32) {
    prefixed_choice(ui, session, rect, param, param.info().name, colour);
}

fn prefixed_choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, prefix: &str, colour: Color32) {
    let Scale::Choice(labels) = param.info().scale else { return };
    let (name, chosen) = (words::full_name(param), session.value(param) as usize);
    if labels == SWITCH {
        let response = switch(ui, rect, param.info().name, &name, chosen > 0, colour);
        if response.clicked() {
            session.set(param, f32::from(chosen == 0));
        }
        return menu::attach(&response, session, param);
    }
    let label = words::choice_label(session.patch(), param, chosen);
    let response = match prefix {
        "" => dropdown(ui, rect, &name, &label, if labels[chosen] == "off" { theme::MUTED } else { colour }),
        _ => dropdown(ui, rect, &name, &format!("{prefix} {}", label.to_lowercase()), colour),
    };
    Popup::menu(&response).show(|ui| {
        ui.set_min_width(rect.width() - 12.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        let picked = if param.slot().is_some_and(|slot| param == Param::slot_target(slot)) {
            targets(ui, session, chosen)
        } else {
            let mut picked = None;
            ScrollArea::vertical().min_scrolled_height(420.0).show(ui, |ui| {
                for index in 0..labels.len() {
                    if ui
                        .selectable_label(index == chosen, words::choice_label(session.patch(), param, index))
                        .clicked()
                    {
                        picked = Some(index);
                    }
                }
            });
            picked
        };
        if let Some(index) = picked {
            session.set(param, index as f32);
        }
    });
    menu::attach(&response, session, param);
}

/// The matrix's targets, a submenu for each panel.
fn targets(ui: &mut Ui, session: &Session, chosen: usize) -> Option<usize> {
    let mut picked = ui.selectable_label(chosen == 0, "None").clicked().then_some(0);
    let title =
        |param: Param| param.slot().map_or_else(|| words::group_title(param), |_| "Matrix".to_owned());
    let targets: Vec<_> = (1..).map_while(|index| Some((index, Param::from_target_index(index)?))).collect();
    for group in targets.chunk_by(|a, b| title(a.1) == title(b.1)) {
        ui.menu_button(title(group[0].1), |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for &(index, param) in group {
                let short = words::short_name(session.patch(), param);
                let name = param.slot().map_or_else(|| short.to_owned(), |_| words::full_name(param));
                if ui.selectable_label(index == chosen, name).clicked() {
                    picked = Some(index);
                }
            }
        });
    }
    picked
}

/// All of a parameter's labels side by side.
pub fn segments(ui: &Ui, session: &mut Session, rect: Rect, param: Param, colour: Color32) {
    let Scale::Choice(labels) = param.info().scale else { return };
    ui.painter().rect(rect, 6, theme::WELL, Stroke::NONE, StrokeKind::Inside);
    for index in 0..labels.len() {
        let cell = rect.shrink2(vec2(1.0, 1.0)).cell(index, [labels.len(), 1], 1.0);
        let label = words::choice_label(session.patch(), param, index);
        let is_chosen = session.value(param) as usize == index;
        let name = format!("{}: {label}", words::full_name(param));
        let response = list_row(ui, cell, Id::unique((param, index)), &name, is_chosen, colour);
        let ink = if is_chosen { colour } else { theme::MUTED };
        fitted(ui.painter(), cell, Align2::CENTER_CENTER, &label, theme::text(12.0), ink);
        if response.clicked() {
            session.set(param, index as f32);
        }
        menu::attach(&response, session, param);
    }
}
