//! The wind's panel, which shares the string's place on the Sound page.

use egui::{Align2, Id, Rect, Ui};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::widgets::{self, Panel, knob_height, knobs};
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

/// Which of the two is shown. A sound opens on its wind if it has one, and the choice holds until the sound changes.
#[derive(Clone)]
struct Shown {
    sound: Id,
    is_wind: bool,
}

fn remember(ui: &Ui, session: &Session, choice: Option<bool>) -> bool {
    let sound = Id::unique((&session.patch().name, &session.patch().layer_name));
    let opening = Shown { sound, is_wind: session.is_up(Param::WIND_LEVEL) };
    ui.data_mut(|data| {
        let shown = data.get_temp_mut_or(Id::unique("string or wind"), opening.clone());
        if shown.sound != sound {
            *shown = opening;
        }
        shown.is_wind = choice.unwrap_or(shown.is_wind);
        shown.is_wind
    })
}

pub fn is_shown(ui: &Ui, session: &Session) -> bool {
    remember(ui, session, None)
}

/// Takes the room for the two tabs off the right of a panel's `header`. A part that sounds has its name in its colour.
pub fn tabs(ui: &Ui, session: &Session, header: &mut Rect) {
    let shown = is_shown(ui, session);
    for (is_wind, title, level, colour) in
        [(true, "Wind", Param::WIND_LEVEL, theme::SKY), (false, "String", Param::STRING_LEVEL, theme::GOLD)]
    {
        let (cell, id) = (header.cut_right(58.0, 4.0), Id::unique((level, "tab")));
        if widgets::list_row(
            ui,
            cell,
            id,
            &format!("Show the {}", title.to_lowercase()),
            is_wind == shown,
            colour,
        )
        .clicked()
        {
            remember(ui, session, Some(is_wind));
        }
        let ink = if session.is_up(level) { colour } else { theme::MUTED };
        widgets::fitted(ui.painter(), cell, Align2::CENTER_CENTER, title, theme::text(12.0), ink);
    }
}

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
