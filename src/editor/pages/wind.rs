//! The wind's panel.

use egui::{Rect, Ui};

use super::source;
use crate::editor::model::Session;
use crate::editor::widgets::Panel;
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
pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect) -> Panel {
    let mut panel = Panel::switched(ui, session, rect, theme::SKY, Param::WIND_LEVEL);
    source::knob_rows(ui, session, &mut panel.body, [&UPPER, &LOWER], theme::SKY);
    pictures::wind(ui, session, panel.body.with_min_y(panel.body.top() - 2.0), panel.colour);
    panel
}
