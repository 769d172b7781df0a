//! The voice, laid out as its signal flows: exciter, string, wind or noise, partials, shaper, filter, amp.

use egui::{Align2, Id, Rect, Stroke, Ui, pos2, vec2};

use super::source::{self, Shown, row_gap};
use super::{effects, modulation, noise, wind};
use crate::dsp::pitch;
use crate::editor::layout::{self, Cut};
use crate::editor::model::Session;
use crate::editor::theme::{self, WIRE};
use crate::editor::view::Page;
use crate::editor::widgets::{
    self, Fold, Panel, choice, knob, knob_height, knobs, labelled_choice, used_knobs, wire,
};
use crate::editor::{pictures, units, words};
use crate::engine::{CurveSlot, Param, PartialsFeed, ProgramRole};

pub fn show(ui: &mut Ui, session: &mut Session, mut rect: Rect, page: &mut Page) {
    let row = knob_height(ui);
    let has_source = [Param::STRING_LEVEL, Param::WIND_LEVEL, Param::NOISE_LEVEL]
        .into_iter()
        .any(|level| session.is_up(level));
    let parts = [
        Fold {
            is_in_use: has_source || session.has_string(),
            ..Fold::switched(session, Param::STRING_LEVEL, theme::GOLD)
        },
        Fold::switched(session, Param::PARTIALS_LEVEL, theme::TEAL),
        Fold {
            param: Param::PROGRAM_LEVEL,
            is_switch: false,
            is_in_use: session.has_program(),
            colour: theme::LIME,
        },
        Fold::switched(session, Param::SHAPER_SHAPE, theme::ROSE),
        Fold::switched(session, Param::FILTER_MODE, theme::SKY),
    ];
    let [shows_source, shows_partials, shows_program, shows_shaper, shows_filter] =
        widgets::folds(ui, session, &mut rect, &parts)[..]
    else {
        return;
    };
    let shows_exciter = session.is_open(Param::EXCITER_TYPE, session.has_exciter());
    let has_middle = shows_source || shows_partials;
    let width = rect.width() - 2.0 * WIRE;
    let mut right = rect.cut_right(282.0 / 944.0 * width, WIRE);
    let mut left = match (shows_exciter || shows_program, has_middle) {
        (true, true) => rect.cut_left(156.0 / 944.0 * width, WIRE),
        _ => rect,
    };
    let mut middle = rect;
    let partials_rect = if shows_source {
        middle.cut_bottom(0.5 * (middle.height() - WIRE - row - 24.0), WIRE)
    } else {
        middle
    };
    let middle = if shows_partials { middle } else { rect };
    let program_rect = if shows_exciter && shows_program { left.cut_bottom(row + 76.0, WIRE) } else { left };

    let effects_rect = right.cut_bottom(30.0, WIRE - 4.0);
    let amp_rect =
        if shows_shaper || shows_filter { right.cut_bottom(row + 40.0, WIRE - 4.0) } else { right };
    let shaper_rect = if shows_shaper && shows_filter {
        right.cut_top((row + 40.0).max(0.33 * right.height()), WIRE - 4.0)
    } else {
        right
    };
    let chain = [(shows_shaper, shaper_rect), (shows_filter, right), (true, amp_rect), (true, effects_rect)];
    let chain: Vec<_> = chain.into_iter().filter_map(|(is_shown, rect)| is_shown.then_some(rect)).collect();

    let shown = source::shown(ui, session);
    if shows_exciter {
        exciter(ui, session, left);
    }
    if shows_program {
        program(ui, session, program_rect, page);
    }
    if shows_source {
        source(ui, session, middle, shown);
    }
    if shows_partials {
        partials(ui, session, partials_rect);
    }
    if shows_shaper {
        shaper(ui, session, shaper_rect);
    }
    if shows_filter {
        filter(ui, session, right);
    }
    amp(ui, session, amp_rect);
    effects_strip(ui, session, effects_rect, page);

    let values = &session.patch().values;
    let is_chained = values.choice::<PartialsFeed>(Param::PARTIALS_FEED) == PartialsFeed::String;
    let (is_struck, is_string) = (session.has_struck_partials(), shown == Shown::String);
    let (source_y, partials_y) =
        (rect.top() + 60.0, partials_rect.top() + if shows_source { 40.0 } else { 60.0 });
    let excite =
        |y: f32, is_live| wire(ui, pos2(left.right(), y), pos2(middle.left(), y), theme::CORAL, is_live);
    if shows_exciter && shows_source {
        excite(source_y, session.has_string() && is_string);
    }
    if shows_exciter && shows_partials {
        excite(partials_y.min(left.bottom() - 14.0), is_struck && !is_chained);
    }
    if shows_exciter && shows_program {
        let excites = values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Exciter;
        wire(
            ui,
            program_rect.center_top(),
            left.center_bottom(),
            theme::LIME,
            session.has_program() && excites,
        );
    }
    let has_partials = session.is_up(Param::PARTIALS_LEVEL);
    if shows_source && shows_partials {
        wire(
            ui,
            middle.center_bottom(),
            partials_rect.center_top(),
            theme::GOLD,
            is_struck && is_chained && is_string,
        );
        // The partials' wire climbs the gutter to join the string's.
        let (gutter, colour) =
            (middle.right() + 9.0, if has_partials { theme::TEAL } else { theme::HOVERED });
        let climb = vec![pos2(middle.right(), partials_y), pos2(gutter, partials_y), pos2(gutter, source_y)];
        ui.painter().circle_filled(climb[0], 3.0, colour);
        ui.painter().line(climb, Stroke::new(2.0, colour));
    }
    let (_, level, colour) = shown.look();
    let sounding = [(session.is_up(level), colour), (has_partials, theme::TEAL), (!has_middle, theme::LIME)];
    let colour = sounding.into_iter().find_map(|(sounds, colour)| sounds.then_some(colour));
    wire(
        ui,
        pos2(middle.right(), source_y),
        pos2(right.left(), source_y),
        colour.unwrap_or_default(),
        colour.is_some(),
    );
    for pair in chain.windows(2) {
        wire(ui, pair[0].center_bottom(), pair[1].center_top(), theme::FAINT, true);
    }
}

/// The string, the wind or the noise, with tabs for the others.
fn source(ui: &mut Ui, session: &mut Session, rect: Rect, shown: Shown) {
    let Panel { mut header, colour, .. } = match shown {
        Shown::String => string(ui, session, rect),
        Shown::Wind => wind::show(ui, session, rect),
        Shown::Noise => noise::show(ui, session, rect),
    };
    source::tabs(ui, session, &mut header);
    if let Some(hertz) = session.live.sounding().map(|status| status.hertz) {
        let text = format!("{} · {hertz:.1} Hz  ", units::key_name(pitch::key(hertz.into()).round() as i32));
        widgets::fitted(ui.painter(), header, Align2::RIGHT_CENTER, &text, theme::text(11.5), colour);
    }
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
    let (title, shown) = (words::own_title(session.patch(), Param::EXCITER_TYPE), session.shown(&KNOBS));
    let Panel { mut body, colour, .. } = Panel::new(ui, rect, &title, theme::CORAL, session.has_exciter());
    choice(ui, session, body.cut_top(24.0, 6.0), Param::EXCITER_TYPE, colour);
    let controls = body.cut_bottom(shown.len().div_ceil(2) as f32 * (knob_height(ui) + row_gap(ui)), 4.0);
    if body.height() > 20.0 {
        pictures::exciter(ui, session, body, colour);
    }
    knobs(ui, session, controls, 2, &shown, theme::CORAL);
}

fn program(ui: &mut Ui, session: &mut Session, rect: Rect, page: &mut Page) {
    let Panel { mut body, colour, .. } = if session.has_program() {
        Panel::switched(ui, session, rect, theme::LIME, Param::PROGRAM_LEVEL)
    } else {
        Panel::new(ui, rect, "Program", theme::LIME, false)
    };
    let text = body.cut_top((body.height() - knob_height(ui) - 48.0).max(0.0), 0.0);
    if text.height() > 40.0 {
        pictures::equation(ui, session, text.with_max_y(text.bottom() - 8.0));
    }
    choice(ui, session, body.cut_top(24.0, 8.0), Param::PROGRAM_ROLE, colour);
    let [level, rest] = body.columns([1.0; 2], 0.0);
    knob(ui, session, level, Param::PROGRAM_LEVEL, theme::LIME);
    let button = Rect::from_center_size(rest.center(), vec2(58.0, 26.0));
    if session.has_program() {
        let route = match session.patch().values.choice(Param::PROGRAM_ROLE) {
            ProgramRole::Exciter => "→ string",
            ProgramRole::Source | ProgramRole::Processor => "→ output",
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
    source::knob_rows(ui, session, &mut body, [&UPPER, &LOWER], theme::GOLD);
    pictures::string(ui, session, body.with_min_y(body.top() - 2.0), colour);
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
    used_knobs(ui, session, controls, &KNOBS, theme::TEAL);
}

fn shaper(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { mut header, mut body, colour } =
        Panel::switched(ui, session, rect, theme::ROSE, Param::SHAPER_SHAPE);
    choice(ui, session, header.cut_right(88.0, 0.0), Param::SHAPER_SHAPE, colour);
    let spare = body.height() - knob_height(ui) - 6.0;
    let picture =
        if spare > 110.0 { body.cut_top(spare, 6.0) } else { body.cut_left(0.31 * body.width(), 4.0) };
    pictures::shaper(ui, session, picture.with_max_y(picture.bottom() - 2.0), colour);
    used_knobs(
        ui,
        session,
        body,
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
    let Panel { mut body, colour, .. } = Panel::new(ui, rect, "Amp", theme::SILVER, true);
    if body.height() > 3.0 * knob_height(ui) {
        let mut envelope = body.cut_top(body.height() - knob_height(ui) - row_gap(ui), row_gap(ui));
        knobs(ui, session, envelope.cut_bottom(knob_height(ui), 6.0), 4, &modulation::AMP, colour);
        pictures::envelope(ui, session, envelope, modulation::AMP, CurveSlot::AMP, colour);
    }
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
