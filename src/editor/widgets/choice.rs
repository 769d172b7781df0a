//! Controls for parameters that take one of a list of labels.

use egui::{
    Align2, Color32, Id, Popup, Rect, Response, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
    vec2,
};

use super::buttons::{Icon, list_row, reveal, switch};
use super::menu;
use super::panel::fitted;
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
    reveal(&response);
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

/// A menu under a caption, as high as a knob.
pub fn titled_choice(ui: &Ui, session: &mut Session, cell: Rect, param: Param, colour: Color32) {
    let mut rect =
        Rect::from_center_size(cell.center(), vec2(cell.width() - 8.0, super::panel::knob_height(ui) - 2.0));
    let ink = if session.is_used(param) { theme::MUTED } else { theme::FAINT };
    fitted(
        ui.painter(),
        rect.cut_top(13.0, 11.0),
        Align2::CENTER_CENTER,
        param.info().name,
        theme::text(11.0),
        ink,
    );
    choice(
        ui,
        session,
        rect.cut_top(26.0, 0.0),
        param,
        if session.is_used(param) { colour } else { theme::MUTED },
    );
}

/// A switch with its own words, for a parameter that is off or on.
pub fn worded_switch(ui: &Ui, session: &mut Session, rect: Rect, param: Param, text: &str, colour: Color32) {
    let is_on = session.value(param) > 0.0;
    let response = switch(ui, rect, text, &words::full_name(param), is_on, colour);
    if response.clicked() {
        session.set(param, f32::from(!is_on));
    }
    menu::attach(&response, session, param);
}

/// A menu of a parameter's labels, or a switch if they are off and on.
pub fn choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, colour: Color32) {
    prefixed_choice(ui, session, rect, param, "", colour);
}

/// A menu of a parameter's choices, with its name before its value.
pub fn labelled_choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, colour: Color32) {
    prefixed_choice(ui, session, rect, param, param.info().name, colour);
}

fn prefixed_choice(ui: &Ui, session: &mut Session, rect: Rect, param: Param, prefix: &str, colour: Color32) {
    let Scale::Choice(labels) = param.info().scale else { return };
    let (name, chosen) = (words::full_name(param), session.value(param) as usize);
    if labels == SWITCH {
        return worded_switch(ui, session, rect, param, param.info().name, colour);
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
            let none = ui.selectable_label(chosen == 0, "None").clicked().then_some(0);
            targets(ui, session, Param::from_target_index(chosen)).and_then(Param::target_index).or(none)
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

/// Whatever the matrix can reach, a submenu for each panel.
pub fn targets(ui: &mut Ui, session: &Session, chosen: Option<Param>) -> Option<Param> {
    let title = |param: Param| {
        param.slot().map_or_else(|| words::own_title(session.patch(), param), |_| "Matrix".to_owned())
    };
    let is_offered = |param: &Param| {
        param.target_index().is_some() && param.slot().is_none_or(|slot| !session.is_free(slot))
    };
    let targets: Vec<_> = Param::by_group().into_iter().filter(is_offered).collect();
    let mut picked = None;
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().min_scrolled_height(520.0).show(ui, |ui| {
        for group in targets.chunk_by(|&a, &b| title(a) == title(b)) {
            ui.menu_button(title(group[0]), |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for &param in group {
                    let name = param.slot().map_or_else(
                        || words::short_name(session.patch(), param),
                        |_| words::full_name(param),
                    );
                    if ui.selectable_label(Some(param) == chosen, name).clicked() {
                        picked = Some(param);
                    }
                }
            });
        }
    });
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
