//! The patch's curves: a list, a formula with its graph and series, and the named curves.

use egui::{Align2, Button, Id, Rect, ScrollArea, Ui, vec2};

use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Field, Session};
use crate::editor::pictures;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::code::{self, Code};
use crate::editor::widgets::{self, Panel, fitted, list_row};
use crate::engine::{CurveSlot, SLOTS};
use crate::lang::NAMED_CURVES;

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    importer: &mut Importer,
    mut rect: Rect,
    slot: &mut CurveSlot,
) {
    list(ui, session, rect.cut_left(0.2 * rect.width(), GAP), slot);
    named(ui, session, rect.cut_right(0.29 * rect.width(), GAP), *slot);

    let need = session.curve_needs(*slot);
    let Panel { header, mut body, .. } = Panel::new(ui, rect, slot.name(), theme::VIOLET, need.is_none());
    toolbar(ui, session, importer, header, slot);
    let slot = *slot;
    match matrix_index(slot) {
        Some(index) => _ = super::modulation::route(ui, session, body.cut_top(26.0, 8.0), index),
        None => {
            _ = widgets::paragraph(
                ui,
                body.cut_top(22.0, 4.0).translate(vec2(2.0, 2.0)),
                slot.help(),
                theme::MUTED,
            )
        }
    }

    let mut text = session.patch().curves[slot.index()].clone();
    let rows = (text.lines().count() + text.len() / 56).clamp(1, 4);
    let name = format!("Formula of {}", slot.name());
    let fault = session.study.fault(slot);
    let given: Vec<_> = NAMED_CURVES.iter().map(|named| named.name).chain(["x", "pi", "π"]).collect();
    let editor =
        Code { name: &name, hint: "A formula in x, such as x^2", fault, given: &given, is_program: false };
    let has_changed = editor.show(ui, body.cut_top(18.0 + 20.0 * rows as f32, 6.0), &mut text);
    let well = match need {
        Some(need) => format!("This curve is heard when {need}."),
        None => "Type a formula in x, from 0 to 1, or pick a named curve. It plays as you type.".to_owned(),
    };
    code::verdict(
        ui,
        body.cut_top(34.0, 4.0).shrink2(vec2(2.0, 0.0)),
        fault,
        "The last good curve is still playing.",
        &well,
    );

    let terms = body.cut_bottom(66.0, 8.0);
    let (colour, note) = match (fault, session.study.is_behind(slot, &text)) {
        (Some(_), _) => (theme::FAINT, "last good curve"),
        (None, true) => (theme::VIOLET, "working…"),
        (None, false) => (theme::VIOLET, ""),
    };
    pictures::curve(ui, body, session.study.curve(slot), playing(session, slot), colour, note);
    series(ui, session, terms, slot);
    if has_changed {
        session.edit(Some(Field::Curve(slot)), |patch| patch.curves[slot.index()] = text);
    }
}

fn matrix_index(slot: CurveSlot) -> Option<usize> {
    (0..SLOTS).find(|&index| CurveSlot::matrix(index) == slot)
}

fn playing(session: &Session, slot: CurveSlot) -> Option<f32> {
    session.live.sounding()?.curve_points[slot.index()]
}

pub fn thumbnail(ui: &Ui, session: &Session, rect: Rect, slot: CurveSlot) {
    let is_read = session.curve_needs(slot).is_none();
    let colour = match session.study.fault(slot) {
        Some(_) => theme::ALARM,
        None if is_read => theme::VIOLET,
        None => theme::mix(theme::HOVERED, theme::FAINT, 0.6),
    };
    pictures::thumbnail(
        ui,
        rect,
        session.study.curve(slot),
        playing(session, slot).filter(|_| is_read),
        colour,
    );
}

fn list(ui: &mut Ui, session: &Session, rect: Rect, chosen: &mut CurveSlot) {
    let mut body = Panel::new(ui, rect, "Curves", theme::VIOLET, true).body;
    let grid = body.cut_bottom(0.29 * body.height(), 2.0);
    widgets::caption(ui, body.cut_bottom(20.0, 4.0).translate(vec2(4.0, 0.0)), "Matrix slots");
    for slot in CurveSlot::all() {
        let index = matrix_index(slot);
        let cell = match index {
            Some(index) => grid.cell(index, [4, SLOTS / 4], 1.0),
            None => body.cell(slot.index(), [1, CurveSlot::COUNT - SLOTS], 1.0),
        };
        if list_row(ui, cell, Id::unique((slot, "list")), slot.name(), slot == *chosen, theme::VIOLET)
            .clicked()
        {
            *chosen = slot;
        }
        let mut inside = cell.shrink(3.0);
        let ink = if session.curve_needs(slot).is_none() { theme::TEXT } else { theme::FAINT };
        if let Some(index) = index {
            thumbnail(ui, session, inside, slot);
            fitted(
                ui.painter(),
                inside.shrink2(vec2(3.0, 1.0)),
                Align2::LEFT_TOP,
                &(index + 1).to_string(),
                theme::text(9.5),
                ink,
            );
        } else {
            thumbnail(ui, session, inside.cut_left(44.0, 9.0), slot);
            fitted(ui.painter(), inside, Align2::LEFT_CENTER, slot.name(), theme::text(12.5), ink);
        }
    }
}

fn toolbar(ui: &mut Ui, session: &mut Session, importer: &mut Importer, rect: Rect, slot: &mut CurveSlot) {
    let ui = &mut layout::row_from_right(ui, rect.expand2(vec2(0.0, 1.0)));
    let formula = session.patch().curves[slot.index()].clone();
    if ui.add_enabled(formula != slot.default_formula(), Button::new("Reset")).clicked() {
        session.edit(None, |patch| patch.curves[slot.index()] = slot.default_formula().to_owned());
    }
    importer.buttons(ui, Purpose::Curve(*slot));
    let assign = ui.add_enabled(session.free_slot().is_some(), Button::new("Use in matrix"));
    let assign = assign.on_disabled_hover_text("Every slot of the matrix is in use.");
    if assign.on_hover_text("Copies this formula to a free slot of the modulation matrix.").clicked()
        && let Some(index) = session.add_curve(&formula)
    {
        *slot = CurveSlot::matrix(index);
    }
}

/// The first coefficients, each under its power of x.
fn series(ui: &Ui, session: &mut Session, mut rect: Rect, slot: CurveSlot) {
    const POWERS: [&str; 6] = ["x⁰", "x", "x²", "x³", "x⁴", "x⁵"];
    widgets::caption(ui, rect.cut_top(16.0, 4.0).translate(vec2(2.0, 0.0)), "Series at x = 0");
    rect.max.y -= 2.0;
    match session.study.series(slot) {
        Some(Ok(terms)) => {
            for (index, (power, term)) in POWERS.iter().zip(terms).enumerate() {
                let cell = rect.cell(index, [POWERS.len(), 1], 4.0);
                ui.painter().rect_filled(cell, 5, theme::WELL);
                let [above, below] = cell.shrink2(vec2(2.0, 4.0)).rows([1.0, 1.2], 0.0);
                fitted(ui.painter(), above, Align2::CENTER_CENTER, power, theme::text(11.0), theme::VIOLET);
                let ink = if term == "0" { theme::FAINT } else { theme::TEXT };
                fitted(ui.painter(), below, Align2::CENTER_CENTER, term, theme::text(13.0), ink);
                let response = ui.interact(cell, Id::unique(("term", index)), egui::Sense::hover());
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(egui::Role::Label, true, format!("{term} · {power}"))
                });
            }
        }
        Some(Err(why)) => {
            _ = widgets::paragraph(ui, rect.shrink(2.0), &format!("No series: {why}"), theme::FAINT)
        }
        None => {}
    }
}

fn named(ui: &mut Ui, session: &mut Session, rect: Rect, slot: CurveSlot) {
    let mut body = Panel::new(ui, rect, "Named curves", theme::VIOLET, true).body;
    let hint = "In a formula: lambert(3x)\nRescaled to 0 to 1: unit(g2)";
    widgets::paragraph(ui, body.cut_bottom(36.0, 8.0).shrink2(vec2(4.0, 0.0)), hint, theme::FAINT);
    let current = session.patch().curves[slot.index()].trim().to_lowercase();
    let gallery = session.study.gallery();
    let rows = NAMED_CURVES.len().div_ceil(2);
    let height = (body.height() / rows as f32).clamp(60.0, 170.0).floor() * rows as f32;
    let mut picked = None;
    ScrollArea::vertical().id_salt("named curves").auto_shrink(false).show(
        &mut layout::column(ui, body),
        |ui| {
            let (_, grid) = ui.allocate_space(vec2(ui.available_width(), height));
            for (index, named) in NAMED_CURVES.iter().enumerate() {
                let cell = grid.cell(index, [2, rows], 2.0);
                let is_current = current == named.name;
                let response =
                    list_row(ui, cell, Id::unique(("named", index)), named.name, is_current, theme::VIOLET);
                let mut inside = cell.shrink(4.0);
                let ink = if is_current { theme::TEXT } else { theme::MUTED };
                fitted(
                    ui.painter(),
                    inside.cut_bottom(14.0, 2.0),
                    Align2::CENTER_CENTER,
                    named.name,
                    theme::text(11.5),
                    ink,
                );
                pictures::thumbnail(
                    ui,
                    inside,
                    gallery.get(index).and_then(Option::as_ref),
                    None,
                    theme::VIOLET,
                );
                if response.on_hover_text(named.description).clicked() {
                    picked = Some(named.name);
                }
            }
        },
    );
    if let Some(name) = picked {
        session.edit(None, |patch| patch.curves[slot.index()] = name.to_owned());
    }
}
