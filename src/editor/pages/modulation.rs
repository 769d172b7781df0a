//! The envelopes, the LFOs and the matrix.

use egui::{Align2, Color32, Rect, ScrollArea, Ui, vec2};

use super::routes;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Fold, Panel, choice, fitted, knob_height, knobs, labelled_choice};
use crate::editor::{pictures, words};
use crate::engine::{CurveSlot, Param, SLOTS, Source};

pub(super) const AMP: [Param; 4] =
    [Param::AMP_ATTACK, Param::AMP_DECAY, Param::AMP_SUSTAIN, Param::AMP_RELEASE];
const MOD: [Param; 4] =
    [Param::ENVELOPE_ATTACK, Param::ENVELOPE_DECAY, Param::ENVELOPE_SUSTAIN, Param::ENVELOPE_RELEASE];
const LFO1: [Param; 4] = [Param::LFO1_WAVE, Param::LFO1_RATE, Param::LFO1_SYNC, Param::LFO1_RETRIGGER];
const LFO2: [Param; 4] = [Param::LFO2_WAVE, Param::LFO2_RATE, Param::LFO2_SYNC, Param::LFO2_RETRIGGER];

pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    let is_routed = |source| session.routes().any(|route| route.1 == source);
    let moves_filter =
        session.is_used(Param::FILTER_ENVELOPE) && session.value(Param::FILTER_ENVELOPE) != 0.0;
    let source = |param, is_in_use| Fold { param, is_switch: false, is_in_use, colour: theme::VIOLET };
    let parts = [
        source(Param::ENVELOPE_ATTACK, moves_filter || is_routed(Source::Envelope)),
        source(Param::LFO1_RATE, is_routed(Source::Lfo1)),
        source(Param::LFO2_RATE, is_routed(Source::Lfo2)),
        Fold::switched(session, Param::VIBRATO_DEPTH, theme::TEAL),
    ];
    let open = widgets::folds(ui, session, &mut rect, &parts);
    let shown = parts.into_iter().zip([216.0, 182.0, 182.0, 164.0]).zip(open);
    let (parts, weights): (Vec<_>, Vec<_>) =
        shown.filter_map(|(part, is_open)| is_open.then_some(part)).unzip();
    let places =
        layout::columns(rect.cut_top(0.42 * rect.height(), GAP), &[&[216.0], &weights[..]].concat(), GAP);
    let panel = Panel::new(ui, places[0], "Amp envelope", theme::SILVER, true);
    envelope(ui, session, panel, AMP, CurveSlot::AMP, theme::SILVER);
    for (part, &rect) in parts.into_iter().zip(&places[1..]) {
        if part.param == Param::VIBRATO_DEPTH {
            vibrato(ui, session, rect);
            continue;
        }
        let panel = Panel::new(ui, rect, &words::group_title(part.param), part.colour, part.is_in_use);
        match part.param {
            Param::ENVELOPE_ATTACK => envelope(ui, session, panel, MOD, CurveSlot::ENVELOPE, theme::VIOLET),
            Param::LFO1_RATE => lfo(ui, session, panel, LFO1),
            _ => lfo(ui, session, panel, LFO2),
        }
    }
    matrix(ui, session, rect);
}

fn envelope(
    ui: &mut Ui,
    session: &mut Session,
    panel: Panel,
    stages: [Param; 4],
    slot: CurveSlot,
    knob_colour: Color32,
) {
    let Panel { mut header, mut body, colour } = panel;
    routes::curve_button(ui, session, header.cut_right(38.0, 0.0), slot);
    let controls = body.cut_bottom(knob_height(ui), 6.0);
    pictures::envelope(ui, session, body, stages, slot, colour);
    widgets::used_knobs(ui, session, controls, &stages, knob_colour);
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
        Panel::switched(ui, session, rect, theme::TEAL, Param::VIBRATO_DEPTH);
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

/// The slots that are in use and the first free one, which scroll when there are too many.
fn matrix(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const ROW: f32 = 30.0;
    let Panel { header, mut body, .. } =
        Panel::new(ui, rect, "Matrix", theme::VIOLET, session.routes().next().is_some());
    let free = session.free_slot();
    let mut slots: Vec<_> = (0..SLOTS).filter(|&slot| !session.is_free(slot)).collect();
    let hint = format!(
        "Drag a source from above onto any knob, or fill the empty row. {} of {SLOTS} slots are free. ",
        SLOTS - slots.len()
    );
    fitted(ui.painter(), header, Align2::RIGHT_CENTER, &hint, theme::text(11.5), theme::FAINT);
    slots.extend(free);
    slots.sort_unstable();
    let headings = body.cut_top(14.0, 2.0);
    let rows = slots.len().div_ceil(2).max((body.height() / ROW) as usize).max(1);
    ScrollArea::vertical().id_salt("matrix").auto_shrink(false).show(&mut layout::column(ui, body), |ui| {
        let (_, grid) = ui.allocate_space(vec2(body.width() - 9.0, rows as f32 * ROW));
        for (slots, column) in slots.chunks(rows).zip(grid.columns([1.0; 2], 16.0)) {
            for (index, &slot) in slots.iter().enumerate() {
                routes::row(ui, session, column.cell(index, [1, rows], 0.0).shrink2(vec2(0.0, 2.5)), slot);
            }
        }
    });
    for column in headings
        .with_max_x(headings.right() - 9.0)
        .columns([1.0; 2], 16.0)
        .into_iter()
        .take(slots.len().div_ceil(rows))
    {
        for (cell, heading) in routes::cells(column)[1..].iter().zip(["Source", "Curve", "Target", "Amount"])
        {
            fitted(
                ui.painter(),
                cell.with_min_x(cell.left() + 3.0),
                Align2::LEFT_CENTER,
                heading,
                theme::text(11.0),
                theme::FAINT,
            );
        }
    }
}
