//! What makes a sound acoustic: the touch, the losses, the knock, the life and the soundboard.

use egui::{Color32, Rect, Ui};

use super::routes::curve_button;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::pictures::{acoustics as pictures, life};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{Fold, Panel, caption, folds, knob_height, labelled_choice, slider, used_knobs};
use crate::engine::{CurveSlot, Param};

const TOUCH: [Param; 5] = [
    Param::EXCITER_FELT,
    Param::EXCITER_BITE,
    Param::EXCITER_CONTACT,
    Param::EXCITER_HISS,
    Param::EXCITER_SCRATCH,
];
const RINGING: [Param; 5] = [
    Param::STRING_SLOPE,
    Param::STRING_UNEVEN,
    Param::STRING_COUPLING,
    Param::PARTIALS_UPPER_STRETCH,
    Param::STRING_TOP_DAMPER,
];
const KNOCK: [Param; 6] = [
    Param::KNOCK_LEVEL,
    Param::KNOCK_TONE,
    Param::KNOCK_RATTLE,
    Param::KNOCK_LENGTH,
    Param::KNOCK_RELEASE,
    Param::KNOCK_PEDAL,
];
const LIFE: [Param; 6] = [
    Param::STRING_RAGGED,
    Param::STRING_BEATING,
    Param::EXCITER_VARIATION,
    Param::VIBRATO_WANDER,
    Param::VIBRATO_IRREGULAR,
    Param::AMP_WAVER,
];
const BOARD: [Param; 7] = [
    Param::BOARD_MIX,
    Param::BOARD_SIZE,
    Param::BOARD_RESONANCE,
    Param::BOARD_DECAY,
    Param::BOARD_WIDTH,
    Param::BOARD_GRAIN,
    Param::BOARD_EVEN,
];

const BOARD_CURVES: [CurveSlot; 3] = [CurveSlot::BOARD_LEVEL, CurveSlot::BOARD_RING, CurveSlot::KNOCK];

pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    let has_knocks = session.is_used(Param::KNOCK_TONE) || session.is_up(Param::KNOCK_PEDAL);
    let parts = [
        Fold { is_in_use: has_knocks, ..Fold::switched(session, Param::KNOCK_LEVEL, theme::ROSE) },
        Fold::switched(session, Param::BOARD_MIX, theme::LIME),
    ];
    let [shows_knock, shows_board] = folds(ui, session, &mut rect, &parts)[..] else { return };
    let counts = [&TOUCH, &RINGING].map(|params| session.shown(params).len());
    let [touch, ringing] = counts.map(|count| count > 0);
    // The knock's values are long, so it takes some of the room that folded knobs leave.
    let spare = counts.map(|count| 0.06 * (TOUCH.len() - count).min(2) as f32);
    let weights = [
        (touch, 0.97 - spare[0]),
        (ringing, 1.15 - spare[1]),
        (shows_knock, 0.88 + spare[0] + spare[1]),
        (true, 1.0),
        (shows_board, 2.17),
    ];
    let weights: Vec<_> =
        weights.into_iter().filter_map(|(is_shown, weight)| is_shown.then_some(weight)).collect();
    let mut places = layout::tiles(rect, &weights, GAP).into_iter();
    let mut next = |is_shown: bool| is_shown.then(|| places.next()).flatten();

    if let Some(rect) = next(touch) {
        let panel = Panel::new(ui, rect, "Touch", theme::CORAL, session.has_exciter());
        part(ui, session, panel, &TOUCH, theme::CORAL, pictures::touch);
    }
    if let Some(rect) = next(ringing) {
        let panel = Panel::new(ui, rect, "Ringing", theme::GOLD, true);
        part(ui, session, panel, &RINGING, theme::GOLD, pictures::losses);
    }
    if let Some(rect) = next(shows_knock) {
        let mut panel = Panel::switched(ui, session, rect, theme::ROSE, Param::KNOCK_LEVEL);
        for param in session.shown(&[Param::KNOCK_RELEASE_SOUND]) {
            labelled_choice(ui, session, panel.header.cut_right(168.0, 0.0), param, panel.colour);
        }
        part(ui, session, panel, &KNOCK, theme::ROSE, pictures::knock);
    }
    if let Some(rect) = next(true) {
        let panel = Panel::new(ui, rect, "Life", theme::TEAL, true);
        part(ui, session, panel, &LIFE, theme::TEAL, life::partials);
    }
    next(shows_board).into_iter().for_each(|rect| board(ui, session, rect));
}

/// A picture over a row of knobs.
fn part(
    ui: &mut Ui,
    session: &mut Session,
    mut panel: Panel,
    params: &[Param],
    colour: Color32,
    picture: fn(&Ui, &Session, Rect, Color32),
) {
    let controls = panel.body.cut_bottom(knob_height(ui), 8.0);
    picture(ui, session, panel.body, panel.colour);
    used_knobs(ui, session, controls, params, colour);
}

fn board(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let mut panel = Panel::switched(ui, session, rect, theme::LIME, Param::BOARD_MIX);
    let mut modes = panel.body.cut_right(0.46 * rect.width(), 12.0);
    part(ui, session, panel, &BOARD, theme::LIME, pictures::board);

    let curves = modes.cut_bottom(knob_height(ui), 8.0);
    for (slot, mut cell) in BOARD_CURVES.into_iter().zip(curves.columns([1.0; 3], GAP)) {
        caption(ui, cell.cut_top(16.0, 2.0), slot.name());
        curve_button(ui, session, cell, slot);
    }
    for (title, cell) in
        ["Mode pitch", "Height", "Decay"].into_iter().zip(modes.cut_top(16.0, 2.0).columns([1.0; 3], GAP))
    {
        caption(ui, cell, title);
    }
    for (params, row) in Param::BOARD_MODES.into_iter().zip(modes.rows([1.0; 4], 2.0)) {
        for (param, cell) in params.into_iter().zip(row.columns([1.0; 3], GAP)) {
            slider(ui, session, cell, param, theme::LIME);
        }
    }
}
