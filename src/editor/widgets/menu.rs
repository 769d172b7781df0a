//! The tooltip and the right-click menu that every parameter's control has.

use egui::{Align2, Button, Rect, Response, RichText, Stroke, StrokeKind, Ui, vec2};

use super::readout;
use crate::editor::model::Session;
use crate::editor::{theme, units, words};
use crate::engine::{Choice, Param, Scale, Source};

pub fn attach(response: &Response, session: &mut Session, param: Param) {
    mark_controller(response, session, param);
    if session.has_key_curve(param) {
        mark_key_curve(response);
    }
    attach_unmarked(response, session, param);
}

/// For a picture, whose corners would put the marks among what it draws. Its parameter's knob has them.
pub fn attach_unmarked(response: &Response, session: &mut Session, param: Param) {
    // Clear of a knob's value, which is under it.
    let mut anchor = response.clone();
    anchor.interact_rect.max.y += 14.0;
    anchor.on_hover_ui(|ui| {
        ui.horizontal(|ui| {
            let (name, help) = words::tooltip(session.patch(), param);
            ui.label(RichText::new(name).font(theme::bold(12.5)).color(theme::TEXT));
            ui.label(help);
        });
        let route = |(_, source, amount)| {
            format!("{} {}", words::source_name(session.patch(), source), units::depth(amount))
        };
        let mut routes: Vec<_> = session.routes_to(param).map(route).collect();
        routes.extend(session.has_key_curve(param).then(|| "its key curve".to_owned()));
        routes.extend(session.patch().morph.values.contains_key(&param).then(|| "the morph".to_owned()));
        if !routes.is_empty() {
            ui.colored_label(theme::VIOLET, format!("Moved by {}", routes.join(", ")));
        }
    });
    // Its own ID keeps this menu apart from a drop-down's list.
    egui::Popup::context_menu(response).id(response.id.with("menu")).show(|ui| entries(ui, session, param));
}

fn entries(ui: &mut Ui, session: &mut Session, param: Param) {
    ui.spacing_mut().item_spacing.y = 0.0;
    if !matches!(param.info().scale, Scale::Choice(_)) && ui.button("Type a value").clicked() {
        readout::start_typing(ui.ctx(), session, param);
    }
    if ui.button("Reset").clicked() {
        session.reset(param);
    }
    if let Some(text) = session.other_way_to_turn(param)
        && ui.button(text).clicked()
    {
        session.change_way_to_turn(param);
    }
    ui.separator();
    if session.learning == Some(param) {
        if ui.button("Stop learning").clicked() {
            session.learning = None;
        }
    } else if ui.button("MIDI learn").clicked() {
        session.learning = Some(param);
    }
    if let Some(number) = session.controller_of(param)
        && ui.button(format!("Forget CC {number}")).clicked()
    {
        session.forget_controller(number);
    }
    if param.target_index().is_none() {
        return;
    }
    ui.separator();
    if ui.button(if session.has_key_curve(param) { "Edit its key curve" } else { "Vary it by key" }).clicked()
    {
        session.edit_key_curve(param);
    }
    let has_room = session.free_slot().is_some();
    ui.menu_button("Modulate with", |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for source in (1..Source::LABELS.len()).map(Source::from_index) {
            let entry = ui.add_enabled(has_room, Button::new(words::source_name(session.patch(), source)));
            if entry.on_disabled_hover_text("Every slot of the matrix is in use.").clicked() {
                session.add_route(source, param);
            }
        }
    });
    for (slot, source, _) in session.routes_to(param).collect::<Vec<_>>() {
        if ui.button(format!("Remove {}", words::source_name(session.patch(), source))).clicked() {
            session.clear_slot(slot);
        }
    }
}

/// Three white keys and two black ones, in the control's corner.
fn mark_key_curve(response: &Response) {
    let painter =
        response.ctx.layer_painter(response.layer_id).with_clip_rect(response.interact_rect.expand(3.0));
    let corner =
        egui::pos2(response.rect.left().max(response.rect.center().x - 30.0), response.rect.bottom() - 8.0);
    for key in [0.0, 4.0, 8.0] {
        painter.rect_filled(Rect::from_min_size(corner + vec2(key, 0.0), vec2(3.0, 8.0)), 0, theme::VIOLET);
    }
    for key in [2.0, 6.0] {
        painter.rect_filled(Rect::from_min_size(corner + vec2(key, 0.0), vec2(3.0, 4.5)), 0, theme::PANEL);
    }
}

/// Outlines a control that waits for a controller, and marks one that has one.
fn mark_controller(response: &Response, session: &Session, param: Param) {
    let painter =
        response.ctx.layer_painter(response.layer_id).with_clip_rect(response.interact_rect.expand(3.0));
    if session.learning == Some(param) {
        painter.rect_stroke(response.rect, 6, Stroke::new(1.5, theme::GOLD), StrokeKind::Middle);
    } else if session.controller_of(param).is_some() {
        let corner = response.rect.right_bottom() - vec2(9.0, 5.0);
        let tag = Rect::from_center_size(corner, vec2(16.0, 10.0));
        painter.rect_filled(tag, 3, theme::HOVERED);
        painter.text(corner, Align2::CENTER_CENTER, "CC", theme::bold(7.5), theme::TEXT);
    }
}
