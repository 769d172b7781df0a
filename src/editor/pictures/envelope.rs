//! An envelope, with points to drag.

use egui::{Color32, CursorIcon, Id, PointerButton, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::plot::Plot;
use crate::editor::model::Session;
use crate::editor::words;
use crate::engine::{CurveSlot, Param};

/// The width of a stage whose knob is at the top, and of one whose knob is at the bottom.
const WIDEST: f32 = 0.28;
const NARROWEST: f32 = 0.03;
const HELD: f32 = 1.0 - 3.0 * WIDEST - 2.0 * NARROWEST;

/// Each stage is as wide as its knob is turned, and has the shape of the envelope's curve.
pub fn envelope(
    ui: &Ui,
    session: &mut Session,
    rect: Rect,
    stages: [Param; 4],
    slot: CurveSlot,
    colour: Color32,
) {
    let plot = Plot::new(ui, rect, vec2(10.0, 9.0));
    let [attack, decay, sustain, release] = stages.map(|param| param.info().travel(session.value(param)));
    let legs = [
        (WIDEST * attack, 0.0, 1.0),
        (WIDEST * decay + NARROWEST, 1.0, sustain),
        (HELD, sustain, sustain),
        (WIDEST * release + NARROWEST, sustain, 0.0),
    ];
    let shape = |share: f32| session.study.curve(slot).map_or(share, |curve| curve.at(share));
    let (mut start, mut points, mut corners) = (0.0, Vec::new(), Vec::new());
    for (width, from, to) in legs {
        let shares = (0..=24).map(|step| step as f32 / 24.0);
        points.extend(shares.map(|share| plot.at(start + share * width, from + (to - from) * shape(share))));
        start += width;
        corners.push(plot.at(start, to));
        plot.mark_across(start, "");
    }
    points.dedup();
    plot.fill(points, 0.0, colour);

    // What each corner turns as it moves across, and up.
    let [attack, decay, sustain, release] = stages.map(Some);
    let turns = [[attack, None], [decay, sustain], [None, sustain], [release, None]];
    for ((corner, params), stage) in corners.into_iter().zip(turns).zip(stages) {
        let id = Id::unique((stage, "corner"));
        let response = ui.interact(Rect::from_center_size(corner, Vec2::splat(16.0)), id, Sense::DRAG);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Figure, true, format!("Point of {}", words::full_name(stage)))
        });
        if response.drag_started() {
            let from =
                params.map(|param| param.map_or(0.0, |param| param.info().travel(session.value(param))));
            ui.data_mut(|data| data.insert_temp(id, Vec2::from(from)));
        }
        let moved = response.total_drag_delta().filter(|_| response.dragged_by(PointerButton::Primary));
        if let Some((from, moved)) = ui.data(|data| data.get_temp::<Vec2>(id)).zip(moved) {
            let to = from + moved / (plot.area.size() * vec2(WIDEST, -1.0));
            for (param, axis) in params.into_iter().zip(0..).filter(|&(_, axis)| moved[axis] != 0.0) {
                param.into_iter().for_each(|param| session.drag(param, param.info().value_at(to[axis])));
            }
        }
        if response.hovered() || response.dragged() {
            plot.dot(corner, colour);
        } else {
            plot.painter.circle_filled(corner, 3.5, colour);
        }
        response.on_hover_and_drag_cursor(CursorIcon::Move);
    }
}
