//! A slot of the matrix and a curve's thumbnail, which several pages show.

use egui::{Align2, Id, Rect, Ui};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::widgets::{self, Icon, choice, fitted};
use crate::editor::{pictures, theme, words};
use crate::engine::{CurveSlot, Param};

/// Number, source, curve, target, amount, and the button that clears them.
pub fn cells(mut row: Rect) -> [Rect; 6] {
    let (number, clear) = (row.cut_left(18.0, 4.0), row.cut_right(20.0, 0.0));
    let [source, curve, target, amount] = row.columns([128.0, 36.0, 152.0, 110.0], 4.0);
    [number, source, curve, target, amount, clear]
}

/// One slot of the matrix.
pub fn row(ui: &mut Ui, session: &mut Session, row: Rect, slot: usize) {
    let [number, source, curve, target, amount, clear] = cells(row);
    let is_live = session.patch().values.route(slot).is_some();
    let ink = if is_live { theme::VIOLET } else { theme::FAINT };
    fitted(ui.painter(), number, Align2::RIGHT_CENTER, &(slot + 1).to_string(), theme::bold(11.0), ink);
    choice(ui, session, source, Param::slot_source(slot), theme::VIOLET);
    curve_button(ui, session, curve, CurveSlot::matrix(slot));
    choice(ui, session, target, Param::slot_target(slot), theme::TEXT);
    widgets::slider(ui, session, amount, Param::slot_amount(slot), theme::VIOLET);
    if !session.is_free(slot)
        && widgets::icon_button(ui, clear, Icon::Cross, &format!("Clear slot {}", slot + 1), true)
    {
        session.clear_slot(slot);
    }
}

pub fn curve_button(ui: &Ui, session: &mut Session, rect: Rect, slot: CurveSlot) {
    let name = format!("Edit the curve of {}", words::curve_name(session.patch(), slot));
    let response =
        widgets::list_row(ui, rect.expand(1.5), Id::unique((slot, "button")), &name, false, theme::VIOLET);
    thumbnail(ui, session, rect, slot);
    if response.on_hover_text(name).clicked() {
        session.wanted_curve = Some(slot);
    }
}

/// Where the newest note reads a curve.
pub fn playing(session: &Session, slot: CurveSlot) -> Option<f32> {
    // A key curve is read where the decay by key is.
    session.live.sounding()?.curve_points[slot.keyed_param().map_or(slot, |_| CurveSlot::DECAY).index()]
}

pub fn thumbnail(ui: &Ui, session: &Session, rect: Rect, slot: CurveSlot) {
    let is_read = session.curve_needs(slot).is_none();
    let colour = match session.study.fault(slot) {
        Some(_) => theme::ALARM,
        None if is_read => theme::VIOLET,
        None => theme::mix(theme::HOVERED, theme::FAINT, 0.6),
    };
    pictures::thumbnail(
        ui,
        rect,
        session.study.curve(slot),
        None,
        playing(session, slot).filter(|_| is_read),
        colour,
    );
}
