//! A curve's graph, drawn on with points.

use egui::{
    Color32, CursorIcon, Id, PointerButton, Pos2, Rangef, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2,
    remap,
};

use super::routes::playing;
use crate::editor::model::{Drawing, Field, Session, extremes, shapes};
use crate::editor::{pictures, theme};
use crate::engine::CurveSlot;

/// How near a point the pointer must be to take it.
const REACH: f32 = 10.0;

/// A point in hand. The graph keeps its scale meanwhile, or the point would run from the pointer.
#[derive(Clone)]
struct Grab {
    drawing: Drawing,
    index: usize,
    range: Rangef,
}

/// A formula that is no spline shows the points that it would become, and becomes them when one is moved.
pub fn show(ui: &Ui, session: &mut Session, rect: Rect, slot: CurveSlot) {
    let (id, kind) = (Id::unique((slot, "canvas")), shapes::kind_of(slot));
    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Figure, true, "Graph"));
    let (text, curve) = (&session.patch().curves[slot.index()], session.study.curve(slot));
    let grab =
        ui.data(|data| data.get_temp::<Grab>(id)).filter(|_| response.dragged() && !response.drag_started());
    let (colour, note) = match session.study.fault(slot) {
        Some(_) => (theme::FAINT, "last good curve"),
        None if grab.is_none() && session.study.is_behind(slot, text) => (theme::VIOLET, "working…"),
        None => (theme::VIOLET, ""),
    };
    let span = curve.map_or(kind.range, extremes);
    let range = grab
        .as_ref()
        .map_or(Rangef::new(span.min.min(kind.range.min), span.max.max(kind.range.max)), |grab| grab.range);
    let (plot, scale) = pictures::axes(ui, rect, range, kind.marks);
    pictures::curve(ui, &plot, scale, curve, playing(session, slot), colour);
    plot.note(note);

    let written = Drawing::read(text);
    let is_traced = written.is_none();
    let drawing = grab.as_ref().map(|grab| grab.drawing.clone()).or(written);
    let mut drawing = drawing.unwrap_or_else(|| Drawing::trace(|x| curve.map_or(0.0, |curve| curve.at(x))));
    let on_screen = |point: Pos2| plot.at(point.x, remap(point.y, scale, 0.0..=1.0));
    let value_at = |pointer: Pos2| {
        let (place, step) = (plot.place_of(pointer), 10f32.powf((scale.span() / 200.0).log10().floor()));
        pos2((500.0 * place.x).round() / 500.0, (egui::lerp(scale, place.y) / step).round() * step)
    };
    let near = |drawing: &Drawing, pointer: Pos2| {
        let distances = drawing.points.iter().map(|&point| on_screen(point).distance(pointer)).enumerate();
        distances
            .filter(|&(_, distance)| distance < REACH)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    };
    let (before, pointer) = (drawing.clone(), response.interact_pointer_pos().or(response.hover_pos()));
    let mut lit = pointer.and_then(|pointer| near(&drawing, pointer));
    match (pointer, lit) {
        (Some(pointer), _) if response.dragged_by(PointerButton::Primary) => {
            let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            lit = grab
                .map(|grab| grab.index)
                .or(near(&drawing, start))
                .or_else(|| drawing.insert(value_at(start)));
            if let Some(index) = lit {
                drawing.shift(index, value_at(pointer));
                ui.data_mut(|data| data.insert_temp(id, Grab { drawing: drawing.clone(), index, range }));
            }
        }
        (_, Some(index)) if response.secondary_clicked() => drawing.remove(index),
        (Some(pointer), None) if response.clicked() => lit = drawing.insert(value_at(pointer)),
        _ => {}
    }
    for (index, &point) in drawing.points.iter().enumerate() {
        let fill = if is_traced { theme::WELL } else { colour };
        let (radius, fill) = if lit == Some(index) { (5.5, Color32::WHITE) } else { (4.0, fill) };
        plot.painter.circle(on_screen(point), radius, fill, Stroke::new(1.4, colour));
    }
    if drawing != before {
        session.edit(Some(Field::Stroke), |patch| patch.curves[slot.index()] = drawing.formula());
    }
    response.on_hover_cursor(if lit.is_some() { CursorIcon::Move } else { CursorIcon::Crosshair });
}
