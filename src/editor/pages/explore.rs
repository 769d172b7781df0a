//! Finding sounds by ear: mutation, comparing two, and a pad on the macros.

use std::hash::{BuildHasher, RandomState};

use egui::{Align2, Button, Id, Rect, ScrollArea, Ui, vec2};

use super::pad::Pad;
use crate::Patch;
use crate::editor::layout::{self, Cut};
use crate::editor::model::{Job, Mutating, Mutation, SECTIONS, Session};
use crate::editor::repaint::RepaintNotifier;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Icon, Panel, caption, fitted, list_row, paragraph};
use crate::editor::{units, words};
use crate::engine::{CurveSlot, Param, Values};
use crate::files::portable::Portable;

pub struct Explorer {
    pub mutation: Mutation,
    /// The sound that was mutated, and the outcome.
    job: Job<Result<(Portable, Values), String>>,
    pad: Pad,
}

impl Explorer {
    pub fn new(repaint: &RepaintNotifier) -> Self {
        let mutation =
            Mutation { amount: 0.4, locks: Default::default(), seed: RandomState::new().hash_one(0) };
        Self { mutation, job: Job::new(repaint), pad: Pad::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }

    /// Takes up a mutation that is ready, unless another sound has been loaded meanwhile.
    pub fn refresh(&mut self, session: &mut Session) {
        match self.job.take() {
            Some(Ok((Portable(from), values)))
                if Patch { values: session.patch().values, ..from.clone() } == *session.patch() =>
            {
                let moved = Param::all().filter(|&param| values[param] != from.values[param]);
                session.set_and_edit(&moved.map(|param| (param, values[param])).collect::<Vec<_>>(), |_| {});
                session.play_a_note();
            }
            Some(Err(why)) => session.inform(why),
            _ => {}
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let [mutate, compare, pad] = rect.columns([0.72, 1.1, 1.25], GAP);
        self.mutate(ui, session, mutate);
        comparison(ui, session, compare);
        self.pad.show(ui, session, pad);
    }

    fn mutate(&mut self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let mut body = Panel::new(ui, rect, "Mutate", theme::GOLD, true).body.shrink2(vec2(4.0, 2.0));
        let button = body.cut_top(36.0, 12.0);
        let text = if self.is_busy() { "Listening…" } else { "Mutate" };
        if layout::row(ui, button).add_sized(button.size(), widgets::main_button(text)).clicked() {
            self.mutation.seed = self.mutation.seed.wrapping_add(1);
            let (mutation, patch) = (self.mutation, session.patch().clone());
            // A part's mode stays free, so that it can be switched on.
            let is_unused = |param: &Param| {
                !session.is_used(*param)
                    && ![Param::SHAPER_SHAPE, Param::FILTER_MODE, Param::BODY_TYPE].contains(param)
            };
            let unused: Vec<_> = Param::all().filter(is_unused).collect();
            self.job.start_task(Mutating { mutation, sound: Portable(patch), unused });
        }
        let mut row = body.cut_top(24.0, 10.0);
        caption(ui, row.cut_left(66.0, 0.0), "Amount");
        widgets::share_slider(ui, row, "Amount of mutation", &mut self.mutation.amount, theme::GOLD);
        let help = "The result keeps the pitch and the loudness. Undo goes back.";
        paragraph(ui, body.cut_bottom(35.0, 6.0), help, theme::FAINT);
        caption(ui, body.cut_top(18.0, 4.0), "Lock what you like");
        let body = body.with_max_y(body.bottom().min(body.top() + 36.0 * SECTIONS.len() as f32));
        for (index, ((name, _), is_locked)) in SECTIONS.iter().zip(&mut self.mutation.locks).enumerate() {
            let row = body.cell(index, [1, SECTIONS.len()], 3.0);
            ui.painter().rect_filled(row, 5, theme::mix(theme::PANEL, theme::RAISED, 0.45));
            *is_locked ^= list_row(
                ui,
                row,
                Id::unique(("lock", index)),
                &format!("Lock {name}"),
                *is_locked,
                theme::GOLD,
            )
            .clicked();
            let mut inside = row.shrink2(vec2(10.0, 0.0));
            let (icon, ink) =
                if *is_locked { (Icon::Locked, theme::GOLD) } else { (Icon::Unlocked, theme::FAINT) };
            icon.paint(ui.painter(), inside.cut_right(16.0, 0.0).center(), ink);
            fitted(ui.painter(), inside, Align2::LEFT_CENTER, name, theme::text(12.5), theme::TEXT);
        }
    }
}

fn comparison(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { header, body, .. } = Panel::new(ui, rect, "Compare", theme::TEAL, true);
    let differences = session
        .other()
        .map(|other| rack_differences(&session.rack().without_morph(), &other.without_morph()))
        .unwrap_or_default();
    let text = if session.is_on_b { "Copy B to A" } else { "Copy A to B" };
    let buttons = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
    if buttons.add_enabled(!differences.is_empty(), Button::new(text)).clicked() {
        session.copy_to_other();
    }
    let mut body = body.shrink2(vec2(4.0, 2.0));
    morph(ui, session, &mut body, !differences.is_empty());
    let cards = body.cut_top(36.0, 10.0).columns([1.0; 2], 6.0);
    for (card, letter) in cards.into_iter().zip(["A", "B"]) {
        let is_playing = session.is_on_b == (letter == "B");
        let name = words::patch_name(session.other().filter(|_| !is_playing).unwrap_or(session.patch()));
        ui.painter().rect_filled(card, 5, theme::RAISED);
        if list_row(
            ui,
            card,
            Id::unique(("card", letter)),
            &format!("{letter}: {name}"),
            is_playing,
            theme::TEAL,
        )
        .clicked()
            && !is_playing
        {
            session.swap();
            session.play_a_note();
        }
        let (mut inside, ink) =
            (card.shrink2(vec2(10.0, 0.0)), if is_playing { theme::TEAL } else { theme::MUTED });
        fitted(ui.painter(), inside.cut_left(14.0, 6.0), Align2::LEFT_CENTER, letter, theme::bold(15.0), ink);
        fitted(ui.painter(), inside, Align2::LEFT_CENTER, &name, theme::text(12.5), theme::TEXT);
    }
    if differences.is_empty() {
        let help = "A and B are the same. Go to the other and change it, or load a preset there; what differs is listed here. Each has its own undo.";
        paragraph(ui, body, help, theme::MUTED);
    }
    let ui = &mut layout::column(ui, body);
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().id_salt("differences").auto_shrink(false).show_rows(
        ui,
        20.0,
        differences.len(),
        |ui, rows| {
            for [name, this, other] in &differences[rows] {
                let (_, row) = ui.allocate_space(vec2(ui.available_width(), 20.0));
                let [title, a, b] = row.columns([1.7, 1.0, 1.0], 6.0);
                let (this_cell, other_cell) = if session.is_on_b { (b, a) } else { (a, b) };
                fitted(ui.painter(), title, Align2::LEFT_CENTER, name, theme::text(12.0), theme::MUTED);
                fitted(ui.painter(), this_cell, Align2::RIGHT_CENTER, this, theme::text(12.0), theme::TEAL);
                fitted(
                    ui.painter(),
                    other_cell,
                    Align2::RIGHT_CENTER,
                    other,
                    theme::text(12.0),
                    theme::MUTED,
                );
            }
        },
    );
}

/// The morph's slider and buttons, off the foot of `body`.
fn morph(ui: &mut Ui, session: &mut Session, body: &mut Rect, do_differ: bool) {
    let (has_morph, other) = (session.rack().has_morph(), if session.is_on_b { "A" } else { "B" });
    let buttons = &mut layout::row(ui, body.cut_bottom(26.0, 6.0));
    let help =
        "One knob, which a host can automate, then moves this sound to the other. They need the same parts.";
    let button = buttons.add_enabled(do_differ, Button::new(format!("Morph to {other}")));
    if button.on_hover_text(help).on_disabled_hover_text("A and B are the same.").clicked() {
        session.morph_to_other();
    }
    if has_morph && buttons.button("Remove the morph").clicked() {
        session.load(session.rack().without_morph());
    }
    let mut row = body.cut_bottom(24.0, 10.0);
    caption(ui, row.cut_left(58.0, 0.0), "Morph");
    widgets::slider(ui, session, row, Param::MORPH_AMOUNT, theme::TEAL);
}

/// [`differences`] for each layer that both racks have.
fn rack_differences(this: &Patch, other: &Patch) -> Vec<[String; 3]> {
    let counts = [this, other].map(Patch::layer_count);
    let mut rows = Vec::new();
    if counts[0] != counts[1] {
        rows.push(["Layers".to_owned(), counts[0].to_string(), counts[1].to_string()]);
    }
    for (index, (this, other)) in this.layers().zip(other.layers()).enumerate() {
        let prefix = if counts == [1, 1] { String::new() } else { format!("{}: ", index + 1) };
        rows.extend(
            differences(this, other)
                .into_iter()
                .map(|[name, this, other]| [prefix.clone() + &name, this, other]),
        );
    }
    if rows.is_empty() && (Patch { controllers: this.controllers.clone(), ..other.clone() }) != *this {
        rows.push(["Names, tuning or other texts".to_owned(), String::new(), String::new()]);
    }
    rows
}

/// The name of each thing that differs in the first layer, and what it is in each patch.
fn differences(this: &Patch, other: &Patch) -> Vec<[String; 3]> {
    let shown =
        |patch: &Patch, param: Param| match words::choice_label(patch, param, patch.values[param] as usize) {
            label if label.is_empty() => units::value_in(patch, param),
            label => label,
        };
    let params = Param::all().filter(|&param| this.values[param] != other.values[param]);
    let mut rows: Vec<_> =
        params.map(|param| [words::own_name(this, param), shown(this, param), shown(other, param)]).collect();
    let curves = CurveSlot::all().map(|slot| {
        (format!("{} curve", slot.name()), &this.curves[slot.index()], &other.curves[slot.index()])
    });
    let texts = curves.chain([("Program".to_owned(), &this.program, &other.program)]);
    rows.extend(
        texts
            .filter(|(_, this, other)| this != other)
            .map(|(name, this, other)| [name, this.clone(), other.clone()]),
    );
    rows
}
