//! The value under a knob, which can be typed over.

use egui::{
    Align2, Color32, Context, CursorIcon, Id, Key, Margin, Rect, Role, Sense, TextEdit, Ui, WidgetInfo, vec2,
};

use super::buttons::select_all;
use super::panel::fitted;
use crate::editor::model::Session;
use crate::editor::{theme, units, words};
use crate::engine::Param;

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
    let text = units::editable_in(session.patch(), param);
    ctx.data_mut(|data| data.insert_temp(entry_id(), Entry { param, text, is_new: true }));
    ctx.request_repaint();
}

/// `held` is its colour while the knob is held.
pub(super) fn value_text(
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
    let text = units::value_in(session.patch(), param);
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
        select_all(ui.ctx(), id, &entry.text);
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
    let is_untouched = entry.text == units::editable_in(session.patch(), param);
    if is_untouched || ui.input(|input| input.key_pressed(Key::Escape)) {
        return;
    }
    let name = session
        .patch()
        .knob(param)
        .map_or_else(|| words::full_name(param), |knob| words::capitalised(&knob.name));
    match units::read_in(session.patch(), param, &entry.text) {
        Ok(value) => session.set(param, value),
        Err(range) => session.warn(format!("{name} takes {range}, not “{}”.", entry.text)),
    }
}
