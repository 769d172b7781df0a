//! What turns one key into many notes: the arpeggiator, the strummer and the ensemble.

use egui::{Rect, Ui, vec2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures;
use crate::editor::theme::{self, WIRE};
use crate::editor::widgets::{Panel, knob, knob_height, knobs, segments, titled_choice, wire, worded_switch};
use crate::engine::{Param, Scale};

/// The width of a control under a picture.
const CELL: f32 = 104.0;

pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let [upper, mut lower] = rect.rows([1.15, 1.0], WIRE);
    let players = lower.cut_right(0.33 * lower.width(), WIRE);
    arpeggiator(ui, session, upper);
    strummer(ui, session, lower);
    ensemble(ui, session, players);
    wire(ui, lower.right_center(), players.left_center(), theme::GOLD, session.is_up(Param::STRUM_MODE));
    let from = egui::pos2(lower.center().x, upper.bottom());
    wire(ui, from, lower.center_top(), theme::LIME, session.is_up(Param::ARP_MODE));
}

fn arpeggiator(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 6] = [
        Param::ARP_STEP,
        Param::ARP_RHYTHM,
        Param::ARP_OCTAVES,
        Param::ARP_GATE,
        Param::ARP_SWING,
        Param::ARP_START,
    ];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::LIME, Param::ARP_MODE);
    segments(ui, session, header.cut_right(480.0, 0.0).expand2(vec2(0.0, 1.0)), Param::ARP_MODE, colour);
    let mut row = body.cut_bottom(knob_height(ui), 8.0);
    pictures::arpeggio(ui, session, body, colour);
    controls(ui, session, &mut row, &CONTROLS, theme::LIME);
    let latch = Rect::from_min_size(row.min + vec2(16.0, 25.0), vec2(row.width() - 16.0, 26.0));
    worded_switch(ui, session, latch, Param::ARP_LATCH, "Latch", theme::LIME);
}

fn strummer(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 4] =
        [Param::STRUM_SYNC, Param::STRUM_TIME, Param::STRUM_SLOPE, Param::STRUM_WAIT];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::GOLD, Param::STRUM_MODE);
    segments(ui, session, header.cut_right(360.0, 0.0).expand2(vec2(0.0, 1.0)), Param::STRUM_MODE, colour);
    let mut row = body.cut_bottom(knob_height(ui), 8.0);
    pictures::stroke(ui, session, body, colour);
    controls(ui, session, &mut row, &CONTROLS, theme::GOLD);
}

fn ensemble(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 4] =
        [Param::ENSEMBLE_PLAYERS, Param::ENSEMBLE_DETUNE, Param::ENSEMBLE_TIMING, Param::ENSEMBLE_WIDTH];
    let Panel { mut body, colour, .. } = Panel::new(ui, rect, "Ensemble", theme::SKY, session.is_section());
    let row = body.cut_bottom(knob_height(ui), 8.0);
    pictures::section(ui, session, body, colour);
    knobs(ui, session, row, CONTROLS.len(), &CONTROLS, theme::SKY);
}

/// Takes the room for them off the left of `row`.
fn controls(ui: &mut Ui, session: &mut Session, row: &mut Rect, params: &[Param], colour: egui::Color32) {
    for &param in params {
        match param.info().scale {
            Scale::Choice(_) => titled_choice(ui, session, row.cut_left(CELL, 0.0), param, colour),
            _ => knob(ui, session, row.cut_left(0.8 * CELL, 0.0), param, colour),
        }
    }
}
