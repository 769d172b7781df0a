//! Curves to pick from: the shapes that suit a slot, then the named curves.

use egui::{Align2, Id, Rect, ScrollArea, Ui, vec2};

use crate::dsp::curve::Curve;
use crate::editor::layout::{self, Cut};
use crate::editor::model::shapes::{self, Shape};
use crate::editor::model::{Derived, Session, Thumbnails};
use crate::editor::repaint::RepaintNotifier;
use crate::editor::widgets::{self, Panel, fitted, list_row};
use crate::editor::{pictures, theme};
use crate::engine::CurveSlot;
use crate::lang::NAMED_CURVES;

const COLUMNS: usize = 3;
const HEIGHT: f32 = 72.0;

pub struct Gallery(Derived<Thumbnails>);

impl Gallery {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        Self(Derived::new(repaint))
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.0.is_busy()
    }

    pub fn refresh(&mut self) {
        self.0.collect();
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect, slot: CurveSlot, has_maths: bool) {
        let body = Panel::new(ui, rect, "Shapes", theme::VIOLET, true).body;
        let kind = shapes::kind_of(slot);
        let wanted = Thumbnails(kind.shapes.iter().map(|&(_, formula, _)| formula.to_owned()).collect());
        self.0.follow(wanted.clone());
        let baked =
            self.0.latest().filter(|(known, _)| *known == wanted).map_or(&[][..], |(_, curves)| curves);
        let named: Vec<_> =
            NAMED_CURVES.iter().map(|named| (named.name, named.name, named.description)).collect();
        let current = session.patch().curves[slot.index()].trim().to_lowercase();
        let mut picked = None;
        ScrollArea::vertical().id_salt("shapes").auto_shrink(false).show(
            &mut layout::column(ui, body),
            |ui| {
                picked = grid(ui, kind.shapes, baked, &current, Some(kind.range));
                if !has_maths {
                    return;
                }
                let (_, heading) = ui.allocate_space(vec2(ui.available_width(), 24.0));
                widgets::caption(ui, heading.translate(vec2(4.0, 3.0)), "Mathematical");
                picked = grid(ui, &named, session.study.gallery(), &current, None).or(picked);
                let (_, hint) = ui.allocate_space(vec2(ui.available_width(), 36.0));
                widgets::paragraph(
                    ui,
                    hint.shrink2(vec2(4.0, 0.0)),
                    "In a formula: lambert(3x)\nRescaled to 0 to 1: unit(g2)",
                    theme::FAINT,
                );
            },
        );
        if let Some(formula) = picked {
            session.edit(None, |patch| patch.curves[slot.index()] = formula.to_owned());
        }
    }
}

/// Returns the formula that was clicked. Thumbnails have room for `range` at the least.
fn grid(
    ui: &mut Ui,
    shapes: &[Shape],
    baked: &[Option<Curve>],
    current: &str,
    range: Option<egui::Rangef>,
) -> Option<&'static str> {
    let rows = shapes.len().div_ceil(COLUMNS);
    let (_, grid) = ui.allocate_space(vec2(ui.available_width(), HEIGHT * rows as f32));
    let mut picked = None;
    for (index, &(name, formula, help)) in shapes.iter().enumerate() {
        let (cell, is_current) = (grid.cell(index, [COLUMNS, rows], 2.0), current == formula);
        let response = list_row(ui, cell, Id::unique(("shape", name)), name, is_current, theme::VIOLET);
        let (mut inside, ink) = (cell.shrink(4.0), if is_current { theme::TEXT } else { theme::MUTED });
        fitted(
            ui.painter(),
            inside.cut_bottom(14.0, 2.0).expand2(vec2(4.0, 0.0)),
            Align2::CENTER_CENTER,
            name,
            theme::text(11.0),
            ink,
        );
        pictures::thumbnail(
            ui,
            inside,
            baked.get(index).and_then(Option::as_ref),
            range,
            None,
            theme::VIOLET,
        );
        if response.on_hover_text(help).clicked() {
            picked = Some(formula);
        }
    }
    picked
}
