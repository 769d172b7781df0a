//! Modulation at the knob: taking a dropped source, and setting its depth on the ring.

use egui::{
    CursorIcon, DragAndDrop, Id, PointerButton, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo,
};

use super::dial::{arc, circle, direction};
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::{units, words};
use crate::engine::{Param, Source};

/// Points of dragging for a depth of the knob's whole travel.
const SWEEP: f32 = 200.0;
const HANDLE: f32 = 11.0;

/// Outlines a control that can take the source in hand, or that the chosen source moves.
pub(super) fn take_source(ui: &Ui, session: &mut Session, control: &Response, param: Param) {
    let is_offered = DragAndDrop::has_payload_of_type::<Source>(ui.ctx()) && param.target_index().is_some();
    let strength = match is_offered {
        true if control.contains_pointer() => 1.0,
        true => 0.25,
        false if session.routes_to(param).any(|route| Some(route.1) == session.source) => 0.45,
        false => return,
    };
    let rim = Stroke::new(1.0, theme::VIOLET.gamma_multiply(strength));
    // A knob's value is under it, and a slider's beside it.
    let foot = control.rect.bottom() + if param.slot().is_none() { 14.0 } else { 0.0 };
    let outline = control.rect.with_max_y(foot).expand2(Vec2::new(-1.0, 1.5));
    ui.painter().rect(outline, 6, theme::VIOLET.gamma_multiply(0.12 * strength), rim, StrokeKind::Inside);
    if is_offered && let Some(source) = control.dnd_release_payload::<Source>() {
        session.add_route(*source, param);
    }
}

/// The ring of the chosen source's route, or else of the last. Returns the depth while it is in hand.
pub(super) fn depth(ui: &Ui, session: &mut Session, dial: Rect, param: Param) -> Option<String> {
    let (slot, source, amount) =
        session.routes_to(param).max_by_key(|route| Some(route.1) == session.source)?;
    let ((centre, radius), travel) = (circle(dial), param.info().travel(session.value(param)));
    let end = centre + radius * direction(travel + amount);
    let (low, high) = (travel.min(travel + amount), travel.max(travel + amount));
    let is_on_ring = |point: &egui::Pos2| {
        let mut along = (0..=24)
            .map(|step| centre + (radius + 1.0) * direction(egui::lerp(low..=high, step as f32 / 24.0)));
        along.any(|place| place.distance(*point) < 3.0)
    };
    let grip =
        Rect::from_center_size(ui.pointer_hover_pos().filter(is_on_ring).unwrap_or(end), Vec2::splat(HANDLE));
    let response = ui.interact(grip, Id::unique((param, "ring")), Sense::CLICK | Sense::DRAG);
    let name = words::source_name(session.patch(), source);
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Figure, true, format!("Depth of {name} on {}", words::full_name(param)))
    });
    if response.double_clicked() {
        session.clear_slot(slot);
    } else if response.dragged_by(PointerButton::Primary) {
        let pace = if ui.input(|input| input.modifiers.shift || input.modifiers.command) { 0.1 } else { 1.0 };
        let moved = if response.drag_started() {
            response.total_drag_delta().unwrap_or_default()
        } else {
            response.drag_delta()
        };
        session.drag(Param::slot_amount(slot), amount + pace * (moved.x - moved.y) / SWEEP);
    }
    let is_lit = response.hovered() || response.dragged();
    let colour = mix(theme::VIOLET, theme::TEXT, 0.5 * f32::from(is_lit));
    if is_lit {
        arc(ui.painter(), centre, radius, [low, high], Stroke::new(2.6, colour));
    }
    ui.painter().circle(end, if is_lit { 4.0 } else { 2.8 }, colour, Stroke::new(1.0, theme::PANEL));
    response
        .on_hover_and_drag_cursor(CursorIcon::ResizeVertical)
        .on_hover_text(format!("{name}: drag to set its depth, or double-click to remove it."));
    is_lit.then(|| units::depth(amount))
}
