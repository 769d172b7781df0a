//! The envelopes, the LFOs and the matrix.

use egui::{Align2, Id, Rect, Ui, vec2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Icon, Panel, choice, fitted, knob_height, knobs, labelled_choice};
use crate::engine::{CurveSlot, Param, SLOTS, Source};

const AMP: [Param; 4] = [Param::AMP_ATTACK, Param::AMP_DECAY, Param::AMP_SUSTAIN, Param::AMP_RELEASE];
const MOD: [Param; 4] =
    [Param::ENVELOPE_ATTACK, Param::ENVELOPE_DECAY, Param::ENVELOPE_SUSTAIN, Param::ENVELOPE_RELEASE];
const LFO1: [Param; 4] = [Param::LFO1_WAVE, Param::LFO1_RATE, Param::LFO1_SYNC, Param::LFO1_RETRIGGER];
const LFO2: [Param; 4] = [Param::LFO2_WAVE, Param::LFO2_RATE, Param::LFO2_SYNC, Param::LFO2_RETRIGGER];

/// Returns a curve that the user has asked to edit.
pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) -> Option<CurveSlot> {
    let sources = rect.cut_top(0.39 * rect.height(), GAP);
    let [amp, modulation, first, second, last] = sources.columns([216.0, 216.0, 182.0, 182.0, 164.0], GAP);
    let is_routed = |session: &Session, source| session.routes().any(|route| route.1 == source);
    let moves_filter =
        session.is_used(Param::FILTER_ENVELOPE) && session.value(Param::FILTER_ENVELOPE) != 0.0;
    let is_on = moves_filter || is_routed(session, Source::Envelope);
    let envelopes = [
        (Panel::new(ui, amp, "Amp envelope", theme::SILVER, true), AMP, CurveSlot::AMP, theme::SILVER),
        (
            Panel::new(ui, modulation, "Mod envelope", theme::VIOLET, is_on),
            MOD,
            CurveSlot::ENVELOPE,
            theme::VIOLET,
        ),
    ];
    let mut asked = None;
    for (Panel { mut header, mut body, colour }, stages, slot, knob_colour) in envelopes {
        if curve_button(ui, session, header.cut_right(38.0, 0.0), slot) {
            asked = Some(slot);
        }
        let controls = body.cut_bottom(knob_height(ui), 6.0);
        pictures::envelope(ui, session, body, stages, slot, colour);
        knobs(ui, session, controls, 4, &stages, knob_colour);
    }
    for (rect, title, source, params) in
        [(first, "LFO 1", Source::Lfo1, LFO1), (second, "LFO 2", Source::Lfo2, LFO2)]
    {
        let panel = Panel::new(ui, rect, title, theme::VIOLET, is_routed(session, source));
        lfo(ui, session, panel, params);
    }
    vibrato(ui, session, last);
    matrix(ui, session, rect).or(asked)
}

fn lfo(ui: &mut Ui, session: &mut Session, panel: Panel, [wave, rate, sync, retrigger]: [Param; 4]) {
    let Panel { mut header, mut body, colour } = panel;
    choice(ui, session, header.cut_right(86.0, 0.0), wave, theme::VIOLET);
    let mut controls = body.cut_bottom(knob_height(ui), 6.0);
    pictures::lfo(ui, session, body, [wave, rate], colour);
    widgets::knob(ui, session, controls.cut_left(0.36 * controls.width(), 6.0), rate, theme::VIOLET);
    let [upper, lower] =
        Rect::from_center_size(controls.center(), vec2(controls.width(), 52.0)).rows([1.0; 2], 6.0);
    labelled_choice(ui, session, upper, sync, theme::TEXT);
    choice(ui, session, lower, retrigger, theme::VIOLET);
}

fn vibrato(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { mut body, colour, .. } =
        Panel::new(ui, rect, "Vibrato", theme::TEAL, session.is_up(Param::VIBRATO_DEPTH));
    let controls = body.cut_bottom(knob_height(ui), 6.0);
    pictures::vibrato(ui, session, body, colour);
    knobs(
        ui,
        session,
        controls,
        3,
        &[Param::VIBRATO_DEPTH, Param::VIBRATO_RATE, Param::VIBRATO_ONSET],
        theme::TEAL,
    );
}

fn matrix(ui: &mut Ui, session: &mut Session, rect: Rect) -> Option<CurveSlot> {
    let Panel { header, body, .. } =
        Panel::new(ui, rect, "Matrix", theme::VIOLET, session.routes().next().is_some());
    let hint = "Each slot sends a source through its own curve to a knob. Right-click any knob to add one. ";
    fitted(ui.painter(), header, Align2::RIGHT_CENTER, hint, theme::text(11.5), theme::FAINT);
    let mut asked = None;
    for (half, mut column) in body.columns([1.0; 2], 16.0).into_iter().enumerate() {
        let headings = cells(column.cut_top(14.0, 2.0));
        for (cell, heading) in headings[1..].iter().zip(["Source", "Curve", "Target", "Amount"]) {
            fitted(
                ui.painter(),
                cell.with_min_x(cell.left() + 3.0),
                Align2::LEFT_CENTER,
                heading,
                theme::text(11.0),
                theme::FAINT,
            );
        }
        for index in 0..SLOTS / 2 {
            let (slot, row) = (half * SLOTS / 2 + index, column.cell(index, [1, SLOTS / 2], 0.0));
            let row = Rect::from_center_size(row.center(), vec2(row.width(), (row.height() - 6.0).min(28.0)));
            if route(ui, session, row, slot) {
                asked = Some(CurveSlot::matrix(slot));
            }
        }
    }
    asked
}

/// Number, source, curve, target, amount, and the button that clears them.
fn cells(mut row: Rect) -> [Rect; 6] {
    let (number, clear) = (row.cut_left(18.0, 4.0), row.cut_right(20.0, 0.0));
    let [source, curve, target, amount] = row.columns([112.0, 40.0, 152.0, 122.0], 4.0);
    [number, source, curve, target, amount, clear]
}

/// One slot of the matrix. Says whether its curve was clicked.
pub fn route(ui: &mut Ui, session: &mut Session, row: Rect, slot: usize) -> bool {
    let [number, source, curve, target, amount, clear] = cells(row);
    let is_live = session.patch().values.route(slot).is_some();
    let ink = if is_live { theme::VIOLET } else { theme::FAINT };
    fitted(ui.painter(), number, Align2::RIGHT_CENTER, &(slot + 1).to_string(), theme::bold(11.0), ink);
    choice(ui, session, source, Param::slot_source(slot), theme::VIOLET);
    let is_asked = curve_button(ui, session, curve, CurveSlot::matrix(slot));
    choice(ui, session, target, Param::slot_target(slot), theme::TEXT);
    widgets::slider(ui, session, amount, Param::slot_amount(slot), theme::VIOLET);
    let is_empty = session.value(Param::slot_source(slot)) + session.value(Param::slot_target(slot)) == 0.0;
    if !is_empty && widgets::icon_button(ui, clear, Icon::Cross, &format!("Clear slot {}", slot + 1), true) {
        session.clear_slot(slot);
    }
    is_asked
}

fn curve_button(ui: &Ui, session: &Session, rect: Rect, slot: CurveSlot) -> bool {
    let name = format!("Edit the curve of {}", slot.name());
    let response =
        widgets::list_row(ui, rect.expand(1.5), Id::unique((slot, "button")), &name, false, theme::VIOLET);
    super::curves::thumbnail(ui, session, rect, slot);
    response.on_hover_text(name).clicked()
}
