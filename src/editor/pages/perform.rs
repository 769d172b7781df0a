//! What turns one key into many notes: the arpeggiator and the ensemble.

use egui::{Button, Rect, Ui, vec2};

use super::steps;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::pictures;
use crate::editor::theme::{self, WIRE};
use crate::editor::widgets::{Panel, knob, knob_height, knobs, segments, titled_choice, wire, worded_switch};
use crate::engine::{Param, Scale, Steps};

/// The width of a control under a picture.
const CELL: f32 = 104.0;

pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    let players = rect.cut_bottom(knob_height(ui) + 48.0, WIRE);
    arpeggiator(ui, session, rect);
    ensemble(ui, session, players);
    wire(ui, rect.center_bottom(), players.center_top(), theme::LIME, session.is_up(Param::ARP_MODE));
}

fn arpeggiator(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 4] = [Param::ARP_OCTAVES, Param::ARP_GATE, Param::ARP_SWING, Param::ARP_START];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::LIME, Param::ARP_MODE);
    segments(ui, session, header.cut_right(480.0, 0.0).expand2(vec2(0.0, 1.0)), Param::ARP_MODE, colour);
    let mut row = body.cut_bottom(knob_height(ui), 8.0);
    steps::show(ui, session, body, colour);
    controls(ui, session, &mut row, &[Param::ARP_STEP], theme::LIME);
    if session.patch().steps == Steps::NONE {
        controls(ui, session, &mut row, &[Param::ARP_RHYTHM], theme::LIME);
    } else {
        let button =
            Rect::from_min_size(row.cut_left(CELL, 0.0).min + vec2(4.0, 25.0), vec2(CELL - 8.0, 26.0));
        let response = layout::row(ui, button).add_sized(button.size(), Button::new("Rhythms"));
        if response.on_hover_text("Drops your own pattern, and goes back to the menu of rhythms.").clicked() {
            session.edit(None, |patch| patch.steps = Steps::NONE);
        }
    }
    controls(ui, session, &mut row, &CONTROLS, theme::LIME);
    let latch = Rect::from_min_size(row.min + vec2(16.0, 25.0), vec2(row.width() - 16.0, 26.0));
    worded_switch(ui, session, latch, Param::ARP_LATCH, "Latch", theme::LIME);
}

fn ensemble(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 4] =
        [Param::ENSEMBLE_PLAYERS, Param::ENSEMBLE_DETUNE, Param::ENSEMBLE_TIMING, Param::ENSEMBLE_WIDTH];
    let Panel { mut body, colour, .. } = Panel::new(ui, rect, "Ensemble", theme::SKY, session.is_section());
    pictures::section(
        ui,
        session,
        body.cut_right(0.5 * body.width(), 8.0).with_min_y(rect.top() + 8.0),
        colour,
    );
    knobs(ui, session, body, CONTROLS.len(), &CONTROLS, theme::SKY);
}

/// Knobs and menus in a line. Takes the room for them off the left of `row`.
pub(super) fn controls(
    ui: &mut Ui,
    session: &mut Session,
    row: &mut Rect,
    params: &[Param],
    colour: egui::Color32,
) {
    for &param in params {
        match param.info().scale {
            Scale::Choice(_) => titled_choice(ui, session, row.cut_left(CELL, 0.0), param, colour),
            _ => knob(ui, session, row.cut_left(0.8 * CELL, 0.0), param, colour),
        }
    }
}
