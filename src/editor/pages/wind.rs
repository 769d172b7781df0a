//! The wind's panel.

use egui::{Rect, Ui};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::widgets::{Panel, knob_height, knobs};
use crate::editor::{pictures, theme};
use crate::engine::Param;

/// The tone, and then how it is played and what it passes through.
const UPPER: [Param; 9] = [
    Param::WIND_LEVEL,
    Param::WIND_BRIGHTNESS,
    Param::WIND_BLARE,
    Param::WIND_BLOOM,
    Param::WIND_FUNDAMENTAL,
    Param::WIND_HOLLOW,
    Param::WIND_REED,
    Param::WIND_NOISE,
    Param::WIND_ROUGH,
];
const LOWER: [Param; 9] = [
    Param::WIND_CHIFF,
    Param::WIND_SCOOP,
    Param::VOICE_SLUR,
    Param::WIND_TREMOR,
    Param::WIND_GROWL,
    Param::WIND_MUTE,
    Param::WIND_THROAT,
    Param::WIND_VOWEL,
    Param::WIND_SIZE,
];

/// Returns the panel, with the room that is left in its header.
pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect, row_gap: f32) -> Panel {
    let mut panel = Panel::switched(ui, session, rect, theme::SKY, Param::WIND_LEVEL);
    let body = &mut panel.body;
    let (lower, upper) = (body.cut_bottom(knob_height(ui), row_gap), body.cut_bottom(knob_height(ui), 6.0));
    pictures::wind(ui, session, body.with_min_y(body.top() - 2.0), panel.colour);
    knobs(ui, session, upper, UPPER.len(), &UPPER, theme::SKY);
    knobs(ui, session, lower, LOWER.len(), &LOWER, theme::SKY);
    panel
}
