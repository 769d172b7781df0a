//! The patch's curves: a list, a formula with its graph and series, and shapes to pick.

use egui::{Align2, Button, Id, Popup, Rect, ScrollArea, Ui, vec2};

use super::canvas;
use super::gallery::Gallery;
use super::routes::{self, thumbnail};
use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Field, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::code::{self, Code};
use crate::editor::widgets::{self, Panel, fitted, list_row};
use crate::editor::words;
use crate::engine::{CurveSlot, SLOTS};
use crate::lang::NAMED_CURVES;

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    importer: &mut Importer,
    gallery: &mut Gallery,
    mut rect: Rect,
    slot: &mut CurveSlot,
    shows_formula: &mut bool,
) {
    list(ui, session, rect.cut_left(0.2 * rect.width(), GAP), slot);
    gallery.show(
        ui,
        session,
        rect.cut_right((0.28 * rect.width()).clamp(244.0, 400.0), GAP),
        *slot,
        *shows_formula,
    );

    let need = session.curve_needs(*slot);
    let Panel { mut header, mut body, .. } =
        Panel::new(ui, rect, &words::curve_name(session.patch(), *slot), theme::VIOLET, need.is_none());
    let switch = widgets::switch(
        ui,
        header.cut_right(86.0, 6.0),
        "Formula",
        "Show the formula",
        *shows_formula,
        theme::VIOLET,
    );
    *shows_formula ^= switch
        .on_hover_text("The mathematics behind the curve: its formula, to type, and its series.")
        .clicked();
    // A fault must be seen, and its text must not go while it is being mended.
    *shows_formula |= session.study.fault(*slot).is_some();
    toolbar(ui, session, importer, header, slot, *shows_formula);
    let slot = *slot;
    match matrix_index(slot) {
        Some(index) => routes::row(ui, session, body.cut_top(26.0, 8.0), index),
        None if *shows_formula => {
            body.min.y += widgets::paragraph(ui, body.shrink(2.0), slot.help(), theme::MUTED) + 9.0
        }
        None => {}
    }
    let heard = need.map(|need| format!("This curve is heard when {need}."));
    if *shows_formula {
        formula(ui, session, &mut body, slot, heard);
    } else {
        let help = "Pick a shape, or draw: drag a point, click to add one and right-click to remove it.";
        body.min.y +=
            widgets::paragraph(ui, body.shrink(2.0), heard.as_deref().unwrap_or(help), theme::MUTED) + 9.0;
    }
    canvas::show(ui, session, body, slot);
}

/// The formula and its series, off the top and the foot of `body`. `heard` says when an idle curve is.
fn formula(ui: &mut Ui, session: &mut Session, body: &mut Rect, slot: CurveSlot, heard: Option<String>) {
    let mut text = session.patch().curves[slot.index()].clone();
    // The graph must not move while it is drawn on, so the room does not follow the text's length.
    let rows = text.lines().count().clamp(2, 4);
    let name = format!("Formula of {}", words::curve_name(session.patch(), slot));
    let fault = session.study.fault(slot);
    let given: Vec<_> = NAMED_CURVES.iter().map(|named| named.name).chain(["x", "pi", "π"]).collect();
    let editor =
        Code { name: &name, hint: "A formula in x, such as x^2", fault, given: &given, is_program: false };
    let has_changed = editor.show(ui, body.cut_top(18.0 + 20.0 * rows as f32, 6.0), &mut text);
    let well = heard.unwrap_or_else(|| "Type a formula in x, pick a shape, or draw on the graph.".to_owned());
    let remark = body.cut_top(34.0, 4.0).shrink2(vec2(2.0, 0.0));
    match session.study.warning(slot).filter(|_| fault.is_none()) {
        Some(warning) => code::caution(ui, remark, warning),
        None => code::verdict(ui, remark, fault, "The last good curve is still playing.", &well),
    }

    if has_changed {
        session.edit(Some(Field::Curve(slot)), |patch| patch.curves[slot.index()] = text);
    }
    series(ui, session, body.cut_bottom(66.0, 8.0), slot);
}

fn matrix_index(slot: CurveSlot) -> Option<usize> {
    (0..SLOTS).find(|&index| CurveSlot::matrix(index) == slot)
}

/// The declared curves, then those of the matrix and of the keys that are in use.
fn list(ui: &mut Ui, session: &mut Session, rect: Rect, chosen: &mut CurveSlot) {
    let mut body = Panel::new(ui, rect, "Curves", theme::VIOLET, true).body;
    let menu = widgets::dropdown(
        ui,
        body.cut_bottom(26.0, 6.0),
        "Add a key curve",
        "Vary a knob by key",
        theme::TEXT,
    );
    Popup::menu(&menu).show(|ui| {
        widgets::targets(ui, session, None).into_iter().for_each(|param| session.edit_key_curve(param))
    });
    let is_listed = |slot: &CurveSlot| match (matrix_index(*slot), slot.keyed_param()) {
        _ if slot == chosen || session.study.fault(*slot).is_some() => true,
        (Some(index), _) => !session.is_free(index),
        (_, Some(param)) => session.has_key_curve(param),
        _ => session.folding.shows_all || session.curve_needs(*slot).is_none(),
    };
    let slots: Vec<_> = CurveSlot::all_with_keys().filter(is_listed).collect();
    let section =
        |slot: CurveSlot| slot.keyed_param().map(|_| "By key").or(matrix_index(slot).map(|_| "Matrix"));
    let has_moved = ui
        .data_mut(|data| data.get_temp_mut_or(Id::unique("listed curve"), None).replace(*chosen))
        != Some(*chosen);
    ScrollArea::vertical().id_salt("curves").auto_shrink(false).animated(false).show(
        &mut layout::column(ui, body),
        |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for group in slots.chunk_by(|&a, &b| section(a) == section(b)) {
                if let Some(title) = section(group[0]) {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), 26.0));
                    widgets::caption(ui, row.translate(vec2(4.0, 3.0)), title);
                }
                for &slot in group {
                    let (_, row) = ui.allocate_space(vec2(ui.available_width(), 30.0));
                    if has_moved && slot == *chosen {
                        ui.scroll_to_rect(row, None);
                    }
                    if list_row(
                        ui,
                        row,
                        Id::unique((slot, "list")),
                        &words::curve_name(session.patch(), slot),
                        slot == *chosen,
                        theme::VIOLET,
                    )
                    .clicked()
                    {
                        *chosen = slot;
                    }
                    entry(ui, session, row.shrink(3.0), slot);
                }
            }
        },
    );
}

fn entry(ui: &Ui, session: &Session, mut rect: Rect, slot: CurveSlot) {
    let ink = if session.curve_needs(slot).is_none() { theme::TEXT } else { theme::FAINT };
    thumbnail(ui, session, rect.cut_left(38.0, 8.0), slot);
    match matrix_index(slot).and_then(|index| session.patch().values.route(index)) {
        Some((source, target, _)) => {
            let [upper, lower] = rect.rows([1.0; 2], 0.0);
            fitted(
                ui.painter(),
                upper,
                Align2::LEFT_CENTER,
                &words::source_name(session.patch(), source),
                theme::text(10.5),
                theme::VIOLET,
            );
            fitted(
                ui.painter(),
                lower,
                Align2::LEFT_CENTER,
                &words::own_name(session.patch(), target),
                theme::text(10.5),
                ink,
            );
        }
        None => {
            let name = slot
                .keyed_param()
                .map_or_else(|| slot.name().to_owned(), |param| words::own_name(session.patch(), param));
            fitted(ui.painter(), rect, Align2::LEFT_CENTER, &name, theme::text(12.0), ink);
        }
    }
}

fn toolbar(
    ui: &mut Ui,
    session: &mut Session,
    importer: &mut Importer,
    rect: Rect,
    slot: &mut CurveSlot,
    shows_formula: bool,
) {
    let ui = &mut layout::row_from_right(ui, rect.expand2(vec2(0.0, 1.0)));
    let formula = session.patch().curves[slot.index()].clone();
    if ui
        .add_enabled(
            formula != slot.default_formula(),
            Button::new(if slot.keyed_param().is_some() { "Remove" } else { "Reset" }),
        )
        .clicked()
    {
        session.edit(None, |patch| patch.curves[slot.index()] = slot.default_formula().to_owned());
        *slot = slot.keyed_param().map_or(*slot, |_| CurveSlot::VELOCITY);
    }
    if shows_formula {
        importer.buttons(ui, Purpose::Curve(*slot));
    }
    if slot.keyed_param().is_some() || !shows_formula {
        return;
    }
    let assign = ui.add_enabled(session.free_slot().is_some(), Button::new("To matrix"));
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
