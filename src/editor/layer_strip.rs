//! A rack's layers on every page: a tab for each, and their ranges over the keyboard.

use egui::{Align2, Id, Rect, ScrollArea, Ui, scroll_area::ScrollBarVisibility, vec2};

use super::layout::{self, Cut};
use super::model::Session;
use super::widgets::{caption, fitted, list_row, text_width};
use super::{theme, words};
use crate::engine::Param;

/// More layers than this show only the chosen one's range.
const MOST_LANES: usize = 4;
const LANE: f32 = 3.0;

pub fn tabs(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    caption(ui, rect.cut_left(62.0, 4.0).translate(vec2(6.0, 0.0)), "Editing");
    let names: Vec<_> =
        session.rack().layers().enumerate().map(|(index, layer)| words::layer_name(index, layer)).collect();
    let shown = Id::unique("shown layer");
    let is_new = ui
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or(shown, usize::MAX), session.layer()))
        != session.layer();
    let area = ScrollArea::horizontal()
        .id_salt("layer tabs")
        .scroll_bar_visibility(ScrollBarVisibility::AlwaysHidden);
    let ui = &mut layout::row(ui, rect);
    ui.style_mut().always_scroll_the_only_direction = true;
    area.show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (index, name) in names.iter().enumerate() {
            let width = text_width(ui, name, theme::text(12.0));
            let (_, mut tab) = ui.allocate_space(vec2(width.min(200.0) + 30.0, rect.height()));
            let (colour, is_chosen) = (theme::layer_colour(index), index == session.layer());
            ui.painter().rect_filled(tab, 5, theme::PANEL);
            let response = list_row(
                ui,
                tab,
                Id::unique(("layer tab", index)),
                &format!("Edit layer {}: {name}", index + 1),
                is_chosen,
                colour,
            );
            if is_chosen && is_new {
                response.scroll_to_me(None);
            }
            let lamp = if session.live.status.is_sounding(index) {
                colour
            } else {
                theme::mix(theme::PANEL, colour, 0.4)
            };
            ui.painter().circle_filled(tab.cut_left(20.0, 0.0).center() + vec2(1.0, 0.0), 3.5, lamp);
            let ink = if is_chosen { theme::TEXT } else { theme::MUTED };
            fitted(ui.painter(), tab, Align2::LEFT_CENTER, name, theme::text(12.0), ink);
            if response.clicked() {
                session.choose_layer(index);
            }
        }
    });
}

/// The layers whose ranges are drawn over the keyboard.
fn laned(session: &Session) -> Vec<usize> {
    match session.rack().layer_count() {
        1 => Vec::new(),
        count @ ..=MOST_LANES => (0..count).collect(),
        _ => vec![session.layer()],
    }
}

/// The room that [`lanes`] takes.
pub fn lanes_height(session: &Session) -> f32 {
    (LANE + 1.0) * laned(session).len() as f32
}

/// Draws each range in `rect`, over those of the `keys` that are in it.
pub fn lanes(ui: &Ui, session: &Session, mut rect: Rect, keys: &[(u8, Rect)]) {
    for (index, layer) in
        laned(session).into_iter().filter_map(|index| Some((index, session.rack().layers().nth(index)?)))
    {
        let lane = rect.cut_top(LANE, 1.0);
        let range = layer.values[Param::LAYER_LOW_KEY]..=layer.values[Param::LAYER_HIGH_KEY];
        let covered =
            keys.iter().filter(|(key, _)| range.contains(&f32::from(*key))).map(|&(_, place)| place);
        if let Some(span) = covered.reduce(Rect::union) {
            let colour = theme::mix(
                theme::PANEL,
                theme::layer_colour(index),
                if index == session.layer() { 1.0 } else { 0.5 },
            );
            ui.painter().rect_filled(Rect::from_x_y_ranges(span.x_range(), lane.y_range()), 1, colour);
        }
    }
}
