//! Knobs and sliders: dragging, the wheel, arrow keys and reset.

use egui::{
    Align2, Color32, Event, EventFilter, Id, Key, MouseWheelUnit, PointerButton, Rect, Response, Sense, Ui,
    WidgetInfo, vec2,
};

use super::buttons::reveal;
use super::dial::Reading;
use super::panel::{fitted, knob_height};
use super::readout::{start_typing, value_text};
use super::{menu, ring};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::{theme, units, words};
use crate::engine::{Info, Param};

/// Points of dragging that turn a knob from end to end.
const SWEEP: f32 = 200.0;
/// How much slower everything moves with Shift or Ctrl.
const FINE: f32 = 0.1;

/// The room that a knob has in a row that is not full.
const WIDEST: f32 = 120.0;

/// A grid of knobs, `columns` wide.
pub fn knobs(
    ui: &mut Ui,
    session: &mut Session,
    rect: Rect,
    columns: usize,
    params: &[Param],
    colour: Color32,
) {
    for (index, &param) in params.iter().enumerate() {
        knob(ui, session, rect.cell(index, [columns, params.len().div_ceil(columns)], 0.0), param, colour);
    }
}

/// A row of those knobs that the sound has a use for.
pub fn used_knobs(ui: &mut Ui, session: &mut Session, rect: Rect, params: &[Param], colour: Color32) {
    let shown = session.shown(params);
    let width = rect.width().min(WIDEST * shown.len() as f32);
    knobs(
        ui,
        session,
        rect.shrink2(vec2(0.5 * (rect.width() - width), 0.0)),
        shown.len().max(1),
        &shown,
        colour,
    );
}

pub fn knob(ui: &mut Ui, session: &mut Session, cell: Rect, param: Param, colour: Color32) {
    large_knob(
        ui,
        session,
        Rect::from_center_size(cell.center(), cell.size().min(vec2(f32::MAX, knob_height(ui)))),
        param,
        colour,
    );
}

/// A knob that fills its `cell`.
pub fn large_knob(ui: &mut Ui, session: &mut Session, cell: Rect, param: Param, colour: Color32) {
    let height = cell.height();
    let mut rect = cell.shrink2(vec2(0.0, 1.0));
    let size = if height < 76.0 {
        11.0
    } else if height <= knob_height(ui) {
        11.5
    } else {
        12.5
    };
    let readout = rect.cut_bottom(14.0, 0.0);
    let response = interact(ui, session, rect, param, SWEEP);
    let is_used = session.is_used(param);
    let name = &words::short_name(session.patch(), param);
    let ink = if is_used { theme::MUTED } else { theme::FAINT };
    fitted(
        ui.painter(),
        rect.cut_top(13.0, 3.0).expand2(vec2(3.0, 0.0)),
        Align2::CENTER_CENTER,
        name,
        theme::text(size),
        ink,
    );
    reading(session, param, &response, colour).paint_dial(ui.painter(), rect);
    ring::take_source(ui, session, &response, param);
    match ring::depth(ui, session, rect, param) {
        Some(depth) => {
            _ = fitted(ui.painter(), readout, Align2::CENTER_CENTER, &depth, theme::bold(size), theme::VIOLET)
        }
        None => value_text(
            ui,
            session,
            readout,
            param,
            size,
            response.is_pointer_button_down_on().then_some(colour),
        ),
    }
    menu::attach(&response, session, param);
}

/// A knob laid flat, for a row of a table.
pub fn slider(ui: &mut Ui, session: &mut Session, mut rect: Rect, param: Param, colour: Color32) {
    let readout = rect.cut_right(42.0, 0.0);
    let response = interact(ui, session, rect, param, rect.width() - 12.0);
    reading(session, param, &response, colour).paint_bar(ui.painter(), rect);
    ring::take_source(ui, session, &response, param);
    value_text(ui, session, readout, param, 11.5, response.is_pointer_button_down_on().then_some(colour));
    menu::attach(&response, session, param);
}

/// A slider from 0 to 1 that is no parameter. `name` must be unique in the window.
pub fn share_slider(ui: &Ui, mut rect: Rect, name: &str, share: &mut f32, colour: Color32) {
    let readout = rect.cut_right(42.0, 0.0);
    let response = ui.interact(rect, Id::unique(("share", name)), Sense::click_and_drag());
    if let Some(pointer) = response.interact_pointer_pos() {
        *share = egui::remap(pointer.x, rect.x_range().shrink(6.0), 0.0..=1.0);
    }
    *share = (*share + 0.05 * (wheel_steps(ui, &response) + key_steps(ui, &response))).clamp(0.0, 1.0);
    response.widget_info(|| WidgetInfo::slider(true, (*share).into(), name));
    let is_lit = response.hovered() || response.dragged();
    Reading { travel: *share, origin: 0.0, reach: None, modulated: None, colour, is_lit }
        .paint_bar(ui.painter(), rect);
    let text = format!("{:.0}%", 100.0 * *share);
    fitted(ui.painter(), readout, Align2::RIGHT_CENTER, &text, theme::text(12.0), theme::TEXT);
}

fn reading(session: &Session, param: Param, response: &Response, colour: Color32) -> Reading {
    let info = param.info();
    let travel = info.travel(session.value(param));
    let has_sign = info.min < 0.0 && info.min == -info.max || units::is_two_way(session.patch(), param);
    let reach = session.reach(param);
    Reading {
        travel,
        origin: if has_sign { 0.5 } else { 0.0 },
        reach: reach.map(|reach| (travel + reach.min..=travel + reach.max).into()),
        modulated: session.live.sounding().map(|status| info.travel(status.values[param])),
        colour: if session.is_used(param) { colour } else { theme::mix(colour, theme::HOVERED, 0.7) },
        is_lit: response.hovered() || response.dragged() || response.has_focus(),
    }
}

fn interact(ui: &Ui, session: &mut Session, rect: Rect, param: Param, sweep: f32) -> Response {
    let (info, id) = (param.info(), Id::unique(param));
    let response = ui.interact(rect, id, Sense::click_and_drag());
    let value = session.value(param);
    response.widget_info(|| WidgetInfo::slider(true, value.into(), words::full_name(param)));
    ui.ctx().accesskit_node_builder(id, |node| {
        node.set_value(units::value_in(session.patch(), param));
        node.set_min_numeric_value(info.min.into());
        node.set_max_numeric_value(info.max.into());
        node.set_description(info.help);
    });
    reveal(&response);
    let pace = if ui.input(|input| input.modifiers.shift || input.modifiers.command) { FINE } else { 1.0 };

    if response.double_clicked() {
        session.reset(param);
    } else if response.dragged_by(PointerButton::Primary) {
        // The drag keeps its own place: a host may report a value late, and whole numbers round.
        let (from, moved) = match ui.data(|data| data.get_temp(id)) {
            Some(travel) if !response.drag_started() => (travel, response.drag_delta()),
            _ => (info.travel(value), response.total_drag_delta().unwrap_or_default()),
        };
        let travel: f32 = (from + pace * (moved.x - moved.y) / sweep).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, travel));
        // A value does not quite survive the trip to its travel and back.
        if travel != from {
            session.drag(param, info.value_at(travel));
        }
    } else {
        // In the matrix, the wheel scrolls.
        let steps =
            if param.slot().is_some() { 0.0 } else { wheel_steps(ui, &response) } + key_steps(ui, &response);
        if steps != 0.0 {
            session.nudge(param, stepped(info, value, steps, pace));
        }
    }
    if response.has_focus() && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)) {
        start_typing(ui.ctx(), session, param);
    }
    response
}

fn stepped(info: &Info, value: f32, steps: f32, pace: f32) -> f32 {
    if info.is_continuous() {
        info.turned(value, 0.02 * pace * steps)
    } else {
        value + steps.abs().ceil().copysign(steps)
    }
}

fn wheel_steps(ui: &Ui, response: &Response) -> f32 {
    let steps = |event: &Event| match *event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / 20.0,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    if response.hovered() { ui.input(|input| input.events.iter().map(steps).sum()) } else { 0.0 }
}

fn key_steps(ui: &Ui, response: &Response) -> f32 {
    if !response.has_focus() {
        return 0.0;
    }
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let presses =
        |keys: [Key; 2]| ui.input(|input| keys.map(|key| input.num_presses(key) as f32).iter().sum::<f32>());
    presses([Key::ArrowUp, Key::ArrowRight]) - presses([Key::ArrowDown, Key::ArrowLeft])
}
