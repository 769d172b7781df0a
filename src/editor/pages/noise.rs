//! The panel of the bands of noise.

use egui::{Rect, Ui};

use super::routes::curve_button;
use super::source::row_gap;
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::widgets::{Panel, choice, knob_height, used_knobs};
use crate::editor::{pictures, theme};
use crate::engine::{CurveSlot, Param};

/// The bands, and then the clicks.
const UPPER: [Param; 7] = [
    Param::NOISE_LEVEL,
    Param::NOISE_DECAY,
    Param::NOISE_RISE,
    Param::NOISE_TILT,
    Param::NOISE_VELOCITY,
    Param::NOISE_TRANSPOSE,
    Param::NOISE_TRACKING,
];
const LOWER: [Param; 5] = [
    Param::NOISE_CLICK,
    Param::NOISE_CLICK_DECAY,
    Param::NOISE_CLICKS,
    Param::NOISE_SPACING,
    Param::NOISE_SCATTER,
];

const CURVES: [CurveSlot; 4] =
    [CurveSlot::NOISE_LEVEL, CurveSlot::NOISE_RING, CurveSlot::NOISE_RISE, CurveSlot::NOISE_CLICK];

/// Returns the panel, with the room that is left in its header.
pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect) -> Panel {
    let mut panel = Panel::switched(ui, session, rect, theme::ROSE, Param::NOISE_LEVEL);
    choice(ui, session, panel.header.cut_left(96.0, 4.0), Param::NOISE_MODE, panel.colour);
    let body = &mut panel.body;
    let (mut lower, upper) =
        (body.cut_bottom(knob_height(ui), row_gap(ui)), body.cut_bottom(knob_height(ui), 6.0));
    pictures::noise(ui, session, body.with_min_y(body.top() - 2.0), panel.colour);
    used_knobs(ui, session, upper, &UPPER, theme::ROSE);
    let curves = lower.cut_right(lower.width() * 2.0 / 7.0, 0.0).shrink(4.0);
    used_knobs(ui, session, lower, &LOWER, theme::ROSE);
    for (index, slot) in CURVES.into_iter().enumerate() {
        curve_button(ui, session, curves.cell(index, [2, 2], 5.0), slot);
    }
    panel
}
