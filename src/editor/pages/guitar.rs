//! Playing chords as a guitarist does: the fretboard and the strummer.

use egui::{Align2, Button, Rect, Ui, vec2};

use super::perform::controls;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{Panel, caption, choice, fitted, knob_height, segments};
use crate::editor::{pictures, units};
use crate::engine::Param;

/// Returns the key of a stroke whose button is being pressed.
pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) -> Option<u8> {
    let lower = rect.cut_bottom(knob_height(ui) + 64.0, GAP);
    let stroke = fretboard(ui, session, rect);
    strummer(ui, session, lower);
    stroke
}

fn fretboard(ui: &mut Ui, session: &mut Session, rect: Rect) -> Option<u8> {
    const CONTROLS: [Param; 4] =
        [Param::FRETBOARD_POSITION, Param::FRETBOARD_CAPO, Param::FRETBOARD_SQUEAK, Param::FRETBOARD_STROKES];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::GOLD, Param::FRETBOARD_TUNING);
    choice(ui, session, header.cut_left(136.0, 0.0), Param::FRETBOARD_TUNING, colour);
    let mut row = body.cut_bottom(knob_height(ui), 8.0);
    pictures::fretboard(ui, session, body);
    controls(ui, session, &mut row, &CONTROLS, theme::GOLD);

    row.min.x += 24.0;
    caption(ui, row.cut_top(16.0, 8.0), "Strum the last chord again");
    let buttons = row.cut_top(30.0, 0.0).columns([1.0; 4], 6.0);
    let (first, is_on) =
        (session.value(Param::FRETBOARD_STROKES) as u8, session.is_up(Param::FRETBOARD_TUNING));
    let mut pressed = None;
    for ((key, rect), name) in (first..128).zip(buttons).zip(["Down", "Muted down", "Up", "Muted up"]) {
        let button = Button::new(name).right_text(units::key_name(key.into())).min_size(rect.size());
        let response =
            layout::row(ui, rect).add_enabled(is_on, button).accessible_name(format!("Stroke: {name}"));
        pressed = pressed.or((response.is_pointer_button_down_on() || response.clicked()).then_some(key));
    }
    pressed
}

fn strummer(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const CONTROLS: [Param; 4] =
        [Param::STRUM_SYNC, Param::STRUM_TIME, Param::STRUM_SLOPE, Param::STRUM_WAIT];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::CORAL, Param::STRUM_MODE);
    segments(ui, session, header.cut_right(360.0, 0.0).expand2(vec2(0.0, 1.0)), Param::STRUM_MODE, colour);
    let hint = "For a rhythm, set the arpeggiator to Chord.";
    fitted(ui.painter(), header, Align2::LEFT_CENTER, hint, theme::text(11.5), theme::FAINT);
    controls(ui, session, &mut body, &CONTROLS, theme::CORAL);
    pictures::stroke(ui, session, body.with_min_x(body.left() + 12.0), colour);
}
