//! Knobs and sliders: dragging, the wheel, arrow keys, reset and typed entry.

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, Context, CursorIcon, Event, EventFilter, Id, Key, Margin, MouseWheelUnit, PointerButton,
    Rect, Response, Role, Sense, TextEdit, Ui, WidgetInfo, vec2,
};

use super::dial::Reading;
use super::{fitted, menu};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::{theme, words};
use crate::engine::{Info, Param};

/// Points of dragging that turn a knob from end to end.
const SWEEP: f32 = 200.0;
/// How much slower everything moves with Shift or Ctrl.
const FINE: f32 = 0.1;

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

pub fn knob(ui: &mut Ui, session: &mut Session, cell: Rect, param: Param, colour: Color32) {
    let height = cell.height().min(super::knob_height(ui));
    let mut rect = Rect::from_center_size(cell.center(), vec2(cell.width(), height)).shrink2(vec2(0.0, 1.0));
    let size = if height < 76.0 { 11.0 } else { 11.5 };
    let readout = rect.cut_bottom(14.0, 0.0);
    let response = interact(ui, session, rect, param, SWEEP);
    let is_used = session.is_used(param);
    let name = words::short_name(session.patch(), param);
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
    value_text(ui, session, readout, param, size, response.is_pointer_button_down_on().then_some(colour));
    menu::attach(&response, session, param);
}

/// A knob laid flat, for a row of a table.
pub fn slider(ui: &mut Ui, session: &mut Session, mut rect: Rect, param: Param, colour: Color32) {
    let readout = rect.cut_right(42.0, 0.0);
    let response = interact(ui, session, rect, param, rect.width() - 12.0);
    reading(session, param, &response, colour).paint_bar(ui.painter(), rect);
    value_text(ui, session, readout, param, 11.5, response.is_pointer_button_down_on().then_some(colour));
    menu::attach(&response, session, param);
}

fn reading(session: &Session, param: Param, response: &Response, colour: Color32) -> Reading {
    let info = param.info();
    let travel = info.travel(session.value(param));
    let has_sign = info.min < 0.0 && info.min == -info.max;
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
    let pace = if ui.input(|input| input.modifiers.shift || input.modifiers.command) { FINE } else { 1.0 };

    if response.double_clicked() {
        session.set(param, info.default);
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
        let steps = wheel_steps(ui, &response) + key_steps(ui, &response);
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
        info.value_at(info.travel(value) + 0.02 * pace * steps)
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

/// The value being typed on a knob.
#[derive(Clone)]
struct Entry {
    param: Param,
    text: String,
    is_new: bool,
}

fn entry_id() -> Id {
    Id::unique("typed value")
}

pub(super) fn start_typing(ctx: &Context, session: &Session, param: Param) {
    let text = words::editable(param.info(), session.value(param));
    ctx.data_mut(|data| data.insert_temp(entry_id(), Entry { param, text, is_new: true }));
    ctx.request_repaint();
}

/// `held` is its colour while the knob is held.
fn value_text(
    ui: &mut Ui,
    session: &mut Session,
    rect: Rect,
    param: Param,
    size: f32,
    held: Option<Color32>,
) {
    let entry = ui.data(|data| data.get_temp::<Entry>(entry_id()));
    if let Some(entry) = entry.filter(|entry| entry.param == param) {
        return type_value(ui, session, rect, entry);
    }
    let response =
        ui.interact(rect, Id::unique((param, "value")), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
    let text = words::value(param.info(), session.value(param));
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, format!("{}: {text}", words::full_name(param)))
    });
    if response.hovered() {
        ui.painter().rect_filled(rect.shrink2(vec2(2.0, 0.0)), 3, theme::RAISED);
    }
    let ink = held.unwrap_or(if session.is_used(param) { theme::TEXT } else { theme::FAINT });
    fitted(ui.painter(), rect.expand2(vec2(5.0, 0.0)), Align2::CENTER_CENTER, &text, theme::text(size), ink);
    if response.clicked() {
        start_typing(ui.ctx(), session, param);
    }
}

fn type_value(ui: &mut Ui, session: &mut Session, rect: Rect, mut entry: Entry) {
    let (param, id) = (entry.param, entry_id().with(entry.param));
    if std::mem::take(&mut entry.is_new) {
        let mut state = egui::text_edit::TextEditState::default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(entry.text.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(&mut entry.text)
        .id(id)
        .font(theme::text(11.5))
        .margin(Margin::symmetric(2, 1))
        .char_limit(32)
        .align(Align2::CENTER_CENTER);
    let response = ui.place(Rect::from_center_size(rect.center(), vec2(rect.width(), 18.0)), field);
    if response.accessible_name("Typed value").has_focus() {
        ui.data_mut(|data| data.insert_temp(entry_id(), entry));
        return;
    }
    ui.data_mut(|data| data.remove::<Entry>(entry_id()));
    ui.ctx().request_repaint();
    let info = param.info();
    let is_untouched = entry.text == words::editable(info, session.value(param));
    if is_untouched || ui.input(|input| input.key_pressed(Key::Escape)) {
        return;
    }
    match words::read(info, &entry.text) {
        Some(value) => session.set(param, value),
        None => {
            session.warn(format!("{} takes {}, not “{}”.", words::full_name(param), info.range(), entry.text))
        }
    }
}
