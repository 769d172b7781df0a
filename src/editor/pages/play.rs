//! The page that opens first: the instrument, how to play it, and the few knobs that a player needs.

use egui::{Align2, Color32, Rect, Ui, vec2};

use crate::editor::family::Family;
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Panel, fitted, knob_height, large_knob, paragraph};
use crate::editor::{pictures, words};
use crate::engine::Param;

/// Under this width the two panels of knobs lie one over the other.
const NARROW: f32 = 520.0;

const OVERALL: [Param; 4] =
    [Param::MASTER_TONE, Param::MASTER_DYNAMICS, Param::MASTER_ROOM, Param::MORPH_AMOUNT];

/// Returns the key of a drum that is being pressed.
pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) -> Option<u8> {
    let (is_narrow, row) = (rect.width() < NARROW, 1.3 * knob_height(ui) + 42.0);
    let needed = if is_narrow { 2.0 * row + GAP } else { row };
    // A small screen keeps the knobs, and does without the picture.
    let has_picture = rect.height() > needed + 120.0;
    let controls = if has_picture { rect.cut_bottom(needed, GAP) } else { rect };
    let drum = has_picture.then(|| instrument(ui, session, rect)).flatten();

    let overall = &OVERALL[..if session.rack().has_morph() { 4 } else { 3 }];
    let [macros, whole] = if is_narrow {
        controls.rows([1.0; 2], GAP)
    } else {
        controls.columns([4.0, overall.len() as f32], GAP)
    };
    let title = if session.rack().layer_count() > 1 { "This layer's macros" } else { "Macros" };
    panel(ui, session, macros, title, &Param::MACROS, theme::VIOLET);
    panel(ui, session, whole, "Whole sound", overall, theme::GOLD);
    drum
}

/// The name, the advice and the picture. Returns the key of a drum that is being pressed.
fn instrument(ui: &mut Ui, session: &mut Session, rect: Rect) -> Option<u8> {
    let family = Family::of_rack(session.rack(), session.patch());
    widgets::card(ui, rect);
    let mut body = rect.shrink(8.0);
    let title = words::patch_name(session.rack());
    fitted(
        ui.painter(),
        body.cut_top(28.0, 0.0).shrink2(vec2(6.0, 0.0)),
        Align2::LEFT_CENTER,
        &title,
        theme::bold(20.0),
        theme::TEXT,
    );
    let advice = body.with_max_y(body.top() + 36.0).shrink2(vec2(6.0, 0.0));
    body.min.y += paragraph(ui, advice, &family.advice(session.patch()), theme::MUTED) + 8.0;
    let drum = pictures::instrument(ui, session, body, family);
    let is_played = |layer: &crate::Patch| drum.is_some_and(|key| layer.values.played_key(key).is_some());
    let played = session.rack().layers().position(is_played);
    played.into_iter().for_each(|layer| session.choose_layer(layer));
    drum
}

fn panel(ui: &mut Ui, session: &mut Session, rect: Rect, title: &str, params: &[Param], colour: Color32) {
    let body = Panel::new(ui, rect, title, colour, true).body;
    for (index, &param) in params.iter().enumerate() {
        large_knob(ui, session, body.cell(index, [params.len(), 1], 0.0), param, colour);
    }
}
