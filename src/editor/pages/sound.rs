//! The voice, laid out as its signal flows: exciter, string, wind or noise, partials, shaper, filter, amp.

use egui::{Align2, Id, Rect, Stroke, Ui, pos2, vec2};

use super::source::{self, Shown};
use super::{effects, noise, wind};
use crate::dsp::pitch;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, WIRE};
use crate::editor::view::Page;
use crate::editor::widgets::{self, Panel, choice, knob, knob_height, knobs, labelled_choice, wire};
use crate::editor::{pictures, words};
use crate::engine::{Param, PartialsFeed, ProgramRole};

pub fn show(ui: &mut Ui, session: &mut Session, rect: Rect, page: &mut Page) {
    let row = knob_height(ui);
    let [mut left, mut middle, mut right] = rect.columns([156.0, 506.0, 282.0], WIRE);
    let partials_rect = middle.cut_bottom(0.5 * (middle.height() - WIRE - row - 24.0), WIRE);
    let program_rect = left.cut_bottom(row + 76.0, WIRE);
    let effects_rect = right.cut_bottom(30.0, WIRE - 4.0);
    let amp_rect = right.cut_bottom(row + 40.0, WIRE - 4.0);
    let shaper_rect = right.cut_top((row + 40.0).max(0.33 * right.height()), WIRE - 4.0);

    exciter(ui, session, left);
    program(ui, session, program_rect, page);
    let shown = source::shown(ui, session);
    let is_string = shown == Shown::String;
    let Panel { mut header, colour, .. } = match shown {
        Shown::String => string(ui, session, middle),
        Shown::Wind => wind::show(ui, session, middle, row_gap(ui)),
        Shown::Noise => noise::show(ui, session, middle, row_gap(ui)),
    };
    source::tabs(ui, session, &mut header);
    if let Some(hertz) = session.live.sounding().map(|status| status.hertz) {
        let key = words::key_name(pitch::key(hertz.into()).round() as i32);
        let text = format!("{key} · {hertz:.1} Hz  ");
        widgets::fitted(ui.painter(), header, Align2::RIGHT_CENTER, &text, theme::text(11.5), colour);
    }
    partials(ui, session, partials_rect);
    shaper(ui, session, shaper_rect);
    filter(ui, session, right);
    amp(ui, session, amp_rect);
    effects_strip(ui, session, effects_rect, page);

    let values = &session.patch().values;
    let is_chained = values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::String;
    let is_struck = session.has_struck_partials();
    let (string_y, partials_y) = (shaper_rect.center().y, partials_rect.top() + 40.0);
    let excite =
        |y: f32, is_live| wire(ui, pos2(left.right(), y), pos2(middle.left(), y), theme::CORAL, is_live);
    excite(string_y, session.has_string() && is_string);
    excite(partials_y.min(left.bottom() - 14.0), is_struck && !is_chained);
    wire(
        ui,
        middle.center_bottom(),
        partials_rect.center_top(),
        theme::GOLD,
        is_struck && is_chained && is_string,
    );
    let role: ProgramRole = values.choice(Param::PROGRAM_ROLE);
    wire(
        ui,
        program_rect.center_top(),
        left.center_bottom(),
        theme::LIME,
        session.has_program() && role == ProgramRole::Exciter,
    );

    // The partials' wire climbs the gutter to join the string's.
    let has_partials = session.is_up(Param::PARTIALS_LEVEL);
    let (gutter, colour) = (middle.right() + 7.0, if has_partials { theme::TEAL } else { theme::HOVERED });
    let climb =
        vec![pos2(middle.right(), partials_y), pos2(gutter + 2.0, partials_y), pos2(gutter + 2.0, string_y)];
    ui.painter().circle_filled(climb[0], 3.0, colour);
    ui.painter().line(climb, Stroke::new(2.0, colour));
    let (_, level, colour) = shown.look();
    let has_source = session.is_up(level);
    let colour = if has_source { colour } else { theme::TEAL };
    wire(
        ui,
        pos2(middle.right(), string_y),
        pos2(right.left(), string_y),
        colour,
        has_source || has_partials,
    );
    for (from, to) in [(shaper_rect, right), (right, amp_rect), (amp_rect, effects_rect)] {
        wire(ui, from.center_bottom(), to.center_top(), theme::FAINT, true);
    }
}

/// Between rows of knobs: enough that a value does not read as the title of the knob below.
fn row_gap(ui: &Ui) -> f32 {
    (0.4 * (knob_height(ui) - 55.0)).min(12.0).round()
}

fn exciter(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const KNOBS: [Param; 6] = [
        Param::EXCITER_HARDNESS,
        Param::EXCITER_VELOCITY,
        Param::EXCITER_NOISE,
        Param::EXCITER_DIRECT,
        Param::EXCITER_FORCE,
        Param::EXCITER_GAIN,
    ];
    let Panel { mut body, colour, .. } = Panel::new(ui, rect, "Exciter", theme::CORAL, session.has_exciter());
    choice(ui, session, body.cut_top(24.0, 6.0), Param::EXCITER_TYPE, colour);
    let controls = body.cut_bottom(3.0 * (knob_height(ui) + row_gap(ui)), 4.0);
    pictures::exciter(ui, session, body, colour);
    knobs(ui, session, controls, 2, &KNOBS, theme::CORAL);
}

fn program(ui: &mut Ui, session: &mut Session, rect: Rect, page: &mut Page) {
    let Panel { mut body, colour, .. } = if session.has_program() {
        Panel::switched(ui, session, rect, theme::LIME, Param::PROGRAM_LEVEL)
    } else {
        Panel::new(ui, rect, "Program", theme::LIME, false)
    };
    choice(ui, session, body.cut_top(24.0, 8.0), Param::PROGRAM_ROLE, colour);
    let [level, rest] = body.columns([1.0; 2], 0.0);
    knob(ui, session, level, Param::PROGRAM_LEVEL, theme::LIME);
    let button = Rect::from_center_size(rest.center(), vec2(58.0, 26.0));
    if session.has_program() {
        let route = match session.patch().values.choice(Param::PROGRAM_ROLE) {
            ProgramRole::Exciter => "→ string",
            ProgramRole::Source | ProgramRole::Processor => "→ shaper",
        };
        widgets::fitted(
            ui.painter(),
            button.translate(vec2(0.0, 26.0)),
            Align2::CENTER_CENTER,
            route,
            theme::text(11.0),
            colour,
        );
    }
    let text = if session.has_program() { "Edit" } else { "Write" };
    let response = layout::row(ui, button).add_sized(button.size(), egui::Button::new(text));
    if response.on_hover_text("Type a stream equation and play it.").clicked() {
        *page = Page::Program;
    }
}

/// Returns the panel, with the room that is left in its header.
fn string(ui: &mut Ui, session: &mut Session, rect: Rect) -> Panel {
    const UPPER: [Param; 7] = [
        Param::STRING_LEVEL,
        Param::STRING_DECAY,
        Param::STRING_RELEASE,
        Param::STRING_BRIGHTNESS,
        Param::STRING_STIFFNESS,
        Param::STRING_POSITION,
        Param::STRING_PICKUP,
    ];
    const LOWER: [Param; 7] = [
        Param::STRING_MUTE,
        Param::STRING_BUZZ,
        Param::STRING_GLIDE,
        Param::STRING_POLARISATION,
        Param::STRING_DETUNE,
        Param::STRING_AFTERSOUND,
        Param::STRING_WIDTH,
    ];
    let Panel { header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::GOLD, Param::STRING_LEVEL);
    let (lower, upper) =
        (body.cut_bottom(knob_height(ui), row_gap(ui)), body.cut_bottom(knob_height(ui), 6.0));
    pictures::string(ui, session, body.with_min_y(body.top() - 2.0), colour);
    knobs(ui, session, upper, 7, &UPPER, theme::GOLD);
    knobs(ui, session, lower, 7, &LOWER, theme::GOLD);
    Panel { header, body, colour }
}

fn partials(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const KNOBS: [Param; 8] = [
        Param::PARTIALS_LEVEL,
        Param::PARTIALS_COUNT,
        Param::PARTIALS_DECAY,
        Param::PARTIALS_DAMPING,
        Param::PARTIALS_TILT,
        Param::PARTIALS_POSITION,
        Param::PARTIALS_STRETCH,
        Param::PARTIALS_TRANSPOSE,
    ];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::TEAL, Param::PARTIALS_LEVEL);
    let [feed, mode, model] = [118.0, 96.0, 102.0].map(|width| header.cut_right(width, 6.0));
    choice(ui, session, model, Param::PARTIALS_MODEL, colour);
    choice(ui, session, mode, Param::PARTIALS_MODE, colour);
    labelled_choice(ui, session, feed, Param::PARTIALS_FEED, colour);
    let controls = body.cut_bottom(knob_height(ui), 6.0);
    pictures::partials(ui, session, body, colour);
    knobs(ui, session, controls, 8, &KNOBS, theme::TEAL);
}

fn shaper(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::ROSE, Param::SHAPER_SHAPE);
    choice(ui, session, header.cut_right(88.0, 0.0), Param::SHAPER_SHAPE, colour);
    let picture = body.cut_left(0.31 * body.width(), 4.0);
    pictures::shaper(ui, session, picture.with_max_y(picture.bottom() - 2.0), colour);
    knobs(
        ui,
        session,
        body,
        3,
        &[Param::SHAPER_DRIVE, Param::SHAPER_COUPLING, Param::SHAPER_MIX],
        theme::ROSE,
    );
}

fn filter(ui: &mut Ui, session: &mut Session, rect: Rect) {
    const KNOBS: [Param; 4] =
        [Param::FILTER_CUTOFF, Param::FILTER_RESONANCE, Param::FILTER_TRACKING, Param::FILTER_ENVELOPE];
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::SKY, Param::FILTER_MODE);
    choice(ui, session, header.cut_right(88.0, 0.0), Param::FILTER_MODE, colour);
    let controls = body.cut_bottom(knob_height(ui), 6.0);
    pictures::filter(ui, session, body, colour);
    knobs(ui, session, controls, 4, &KNOBS, theme::SKY);
}

fn amp(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { body, colour, .. } = Panel::new(ui, rect, "Amp", theme::SILVER, true);
    knobs(
        ui,
        session,
        body,
        4,
        &[Param::AMP_LEVEL, Param::AMP_VELOCITY, Param::AMP_PAN, Param::AMP_SPREAD],
        colour,
    );
}

/// Where the voices go next, lit for each effect that is on.
fn effects_strip(ui: &Ui, session: &Session, rect: Rect, page: &mut Page) {
    ui.painter().rect_filled(rect, 8, theme::PANEL);
    let cells = rect.shrink2(vec2(4.0, 0.0)).columns([0.95, 0.92, 0.8, 1.0, 1.05, 0.86, 1.02], 0.0);
    let parts = [
        (Param::SYMPATHETIC_DECAY, theme::GOLD, Page::Effects),
        (Param::BOARD_SIZE, theme::GOLD, Page::Acoustics),
        (Param::BODY_SIZE, theme::CORAL, Page::Effects),
        (Param::AMPLIFIER_MIX, theme::LIME, Page::Effects),
        (Param::CHORUS_RATE, theme::TEAL, Page::Effects),
        (Param::DELAY_FEEDBACK, theme::ROSE, Page::Effects),
        (Param::REVERB_DECAY, theme::SKY, Page::Effects),
    ];
    for (cell, (param, colour, home)) in cells.into_iter().zip(parts) {
        // One cell stands for all six inserts.
        let is_inserts = param == Param::AMPLIFIER_MIX;
        let title = if is_inserts { "Pedals".into() } else { words::group_title(param) };
        let is_on = if is_inserts { effects::has_inserts(session) } else { session.is_used(param) };
        let id = Id::unique(("effects strip", param.group()));
        let response = widgets::list_row(ui, cell, id, &format!("Go to {title}"), false, theme::TEXT);
        let ink = if is_on { colour } else { theme::FAINT };
        let label = if param == Param::SYMPATHETIC_DECAY { "Symp." } else { &title };
        widgets::fitted(ui.painter(), cell, Align2::CENTER_CENTER, label, theme::text(11.0), ink);
        if response
            .on_hover_text("The voices are mixed and pass through these in turn. Click to open it.")
            .clicked()
        {
            *page = home;
            effects::shows_inserts(ui, session, Some(is_inserts));
        }
    }
}
