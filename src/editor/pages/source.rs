//! The string, the wind and the noise share one place on the Sound page, and tabs choose among them.

use egui::{Color32, Rect, Ui};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme;
use crate::editor::widgets::{self, knob_height, remembered};
use crate::engine::Param;

#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    String,
    Wind,
    Noise,
}

impl Shown {
    /// Its title, its level and its colour.
    pub fn look(self) -> (&'static str, Param, Color32) {
        match self {
            Self::String => ("String", Param::STRING_LEVEL, theme::GOLD),
            Self::Wind => ("Wind", Param::WIND_LEVEL, theme::SKY),
            Self::Noise => ("Noise", Param::NOISE_LEVEL, theme::ROSE),
        }
    }
}

/// Between rows of knobs: enough that a value does not read as the title of the knob below.
pub fn row_gap(ui: &Ui) -> f32 {
    (0.4 * (knob_height(ui) - 55.0)).min(12.0).round()
}

/// Two rows of the knobs that are in use, off the foot of `body`.
pub fn knob_rows(ui: &mut Ui, session: &mut Session, body: &mut Rect, rows: [&[Param]; 2], colour: Color32) {
    let shown = rows.map(|params| session.shown(params));
    let columns = shown[0].len().max(shown[1].len());
    let lower =
        if shown[1].is_empty() { Rect::NOTHING } else { body.cut_bottom(knob_height(ui), row_gap(ui)) };
    for (row, params) in [body.cut_bottom(knob_height(ui), 6.0), lower].into_iter().zip(shown) {
        widgets::knobs(ui, session, row, columns.max(1), &params, colour);
    }
}

/// A sound opens on its wind, or else on its noise, if it has one.
fn remember(ui: &Ui, session: &Session, choice: Option<Shown>) -> Shown {
    let opening = [Shown::Wind, Shown::Noise].into_iter().find(|shown| session.is_up(shown.look().1));
    remembered(ui, session, "source", opening.unwrap_or(Shown::String), choice)
}

pub fn shown(ui: &Ui, session: &Session) -> Shown {
    remember(ui, session, None)
}

/// Takes the room for the tabs off the right of a panel's `header`. A part that sounds has its name in its colour.
pub fn tabs(ui: &Ui, session: &Session, header: &mut Rect) {
    let shown = shown(ui, session);
    for tab in [Shown::Noise, Shown::Wind, Shown::String] {
        let (title, level, colour) = tab.look();
        if widgets::tab(ui, header.cut_right(52.0, 2.0), title, tab == shown, session.is_up(level), colour) {
            remember(ui, session, Some(tab));
        }
    }
}
