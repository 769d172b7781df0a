//! What is the player's own, whatever the sound: the keyboard's velocity curve, and the computer's keys.

use egui::{Button, Rect, Ui, vec2};

use super::canvas;
use crate::editor::keyboard::Keyboard;
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Session, shapes};
use crate::editor::theme::{self, GAP};
use crate::editor::view::View;
use crate::editor::widgets::{self, Panel, paragraph, switch};
use crate::engine::{CurveSlot, Param};

pub fn show(ui: &mut Ui, session: &mut Session, view: &mut View, keyboard: &mut Keyboard, rect: Rect) {
    let [left, mut right] = rect.columns([1.25, 1.0], GAP);
    velocity(ui, session, view, left);
    browsing(ui, session, right.cut_top(88.0, GAP));
    keys(ui, view, keyboard, right);
}

fn velocity(ui: &mut Ui, session: &mut Session, view: &mut View, rect: Rect) {
    const SLOT: CurveSlot = CurveSlot::KEYBOARD;
    let Panel { header, mut body, .. } = Panel::new(ui, rect, "Velocity curve", theme::VIOLET, true);
    if layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0))).button("Formula…").clicked() {
        (session.wanted_curve, view.shows_formula) = (Some(SLOT), true);
    }
    let help = "How hard your keyboard plays every sound. It stays when the preset changes. Pick a shape, or drag the points.";
    body.min.y += paragraph(ui, body.shrink2(vec2(2.0, 0.0)), help, theme::MUTED) + 8.0;
    let (row, shapes) = (body.cut_bottom(26.0, 8.0), shapes::kind_of(SLOT).shapes);
    canvas::show(ui, session, body, SLOT);
    let row = &mut layout::row(ui, row);
    for &(name, formula, help) in shapes {
        let button = Button::new(name).selected(session.patch().curves[SLOT.index()] == formula);
        if row.add(button).on_hover_text(help).clicked() {
            session.edit(None, |patch| formula.clone_into(&mut patch.curves[SLOT.index()]));
        }
    }
}

fn browsing(ui: &Ui, session: &mut Session, rect: Rect) {
    let body = Panel::new(ui, rect, "Changing presets", theme::GOLD, true).body.shrink2(vec2(4.0, 0.0));
    let switches = [
        (Param::PLAYER_UNLOCK, "Presets set master level, MPE, bend and fine tune"),
        (Param::PLAYER_PROGRAMS, "MIDI program change selects presets"),
    ];
    for (row, (param, text)) in body.rows([1.0; 2], 0.0).into_iter().zip(switches) {
        widgets::worded_switch(ui, session, row, param, text, theme::GOLD);
    }
}

fn keys(ui: &Ui, view: &mut View, keyboard: &mut Keyboard, rect: Rect) {
    let is_on = view.computer_keys;
    let Panel { mut header, mut body, colour } = Panel::new(ui, rect, "Computer keys", theme::SKY, is_on);
    view.computer_keys ^=
        switch(ui, header.cut_right(100.0, 0.0), "Play notes", "Computer keys", is_on, colour).clicked();
    let help = "Z and X change the octave. Keys go by place, on any layout.";
    paragraph(ui, body.cut_bottom(18.0, 6.0).shrink2(vec2(4.0, 0.0)), help, theme::MUTED);
    keyboard.legend(ui, body, view, colour);
}
