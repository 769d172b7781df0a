//! The programs: examples, a text with its sound and knobs, its cost, and the names that it can use.

mod text;

use egui::{Align2, Button, Id, Rect, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut, Flow};
use crate::editor::model::{Library, Session};
use crate::editor::pictures;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::code::{self, Code};
use crate::editor::widgets::{self, Panel, fitted, knob_height, list_row};
use crate::editor::words;
use crate::engine::{Param, ProgramRole};
use crate::files::catalog::Preset;
use crate::lang::Word;
use crate::lang::signal::{Cost, KNOBS, Stage, builtins};

const HINT: &str = "# Type a stream equation and play it. This one is a string:\n\
    y where y = take(period, noise) ++ 0.5*(y + (0:y))";
const MIX_HINT: &str = "# This runs once, on all the voices. Here is an echo:\n\
    y where y = input + 0.4*delay(rate*60/tempo, y)";

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    library: &mut Library,
    importer: &mut Importer,
    mut rect: Rect,
) {
    let stage_id = Id::unique("program stage");
    let mut stage: Stage = ui.data(|data| data.get_temp(stage_id)).unwrap_or_default();
    let mut side = rect.cut_right((0.245 * rect.width()).min(320.0), GAP);
    settings(ui, session, stage, side.cut_top(knob_height(ui) + 86.0, GAP));
    names(ui, session, stage, side);
    let opened = examples(ui, session, library, &mut rect);

    let Panel { header, mut body, .. } =
        Panel::new(ui, rect, "Program", theme::LIME, has_text(session, stage));
    tools(ui, session, importer, stage, header);
    verdict(ui, session, stage, &mut body);
    let knobs = &Param::knobs(stage)[..text::knobs(ui, session, stage).len()];
    if !knobs.is_empty() {
        widgets::knobs(ui, session, body.cut_bottom(knob_height(ui), 6.0), KNOBS, knobs, theme::LIME);
    }
    let [scope, spectrum] = body.cut_right(0.27 * body.width(), 6.0).rows([1.0; 2], 6.0);
    pictures::scope(ui, session, scope, theme::LIME);
    pictures::analyser(ui, session, spectrum, theme::LIME);

    let (mut typed, fault) = (session.patch().program_text(stage).clone(), session.study.fault_at(stage));
    let given: Vec<_> = builtins().map(Word::name).collect();
    let hint = if stage == Stage::Mix { MIX_HINT } else { HINT };
    if (Code { name: text::field(stage), hint, fault, given: &given, is_program: true })
        .show(ui, body, &mut typed)
    {
        text::type_in(ui, session, stage, typed);
    }
    stage = opened.or(tabs(ui, session, stage, header)).unwrap_or(stage);
    ui.data_mut(|data| data.insert_temp(stage_id, stage));
}

fn has_text(session: &Session, stage: Stage) -> bool {
    !session.patch().program_text(stage).trim().is_empty()
}

/// Returns the program whose tab was clicked.
fn tabs(ui: &Ui, session: &Session, open: Stage, mut header: Rect) -> Option<Stage> {
    let tab = |(stage, name): (Stage, &str)| {
        let rect = header.cut_left(104.0, 4.0);
        let response = list_row(ui, rect, Id::unique(("stage", name)), name, stage == open, theme::LIME);
        let ink = if has_text(session, stage) || stage == open { theme::TEXT } else { theme::FAINT };
        fitted(ui.painter(), rect, Align2::CENTER_CENTER, name, theme::text(12.0), ink);
        response.clicked().then_some(stage)
    };
    [(Stage::Voice, "In each voice"), (Stage::Mix, "On the mix")].map(tab).into_iter().flatten().next()
}

fn tools(ui: &mut Ui, session: &mut Session, importer: &mut Importer, stage: Stage, header: Rect) {
    let toolbar = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
    if toolbar.add_enabled(!session.patch().program_text(stage).is_empty(), Button::new("Clear")).clicked() {
        session.edit(None, |patch| patch.program_text_mut(stage).clear());
    }
    if stage == Stage::Voice {
        importer.buttons(toolbar, Purpose::Program);
    }
    if toolbar.add_enabled(has_text(session, stage), Button::new("Copy")).clicked() {
        ui.copy_text(session.patch().program_text(stage).clone());
    }
}

/// Takes the room that it needs off the bottom of `body`.
fn verdict(ui: &Ui, session: &Session, stage: Stage, body: &mut Rect) {
    let (fault, warning) = (session.study.fault_at(stage), session.study.program_warning(stage));
    let well = match session.patch().values.choice(Param::PROGRAM_ROLE) {
        _ if !has_text(session, stage) => {
            "There is no program. Start from an example, or type one: it plays as you type."
        }
        _ if stage == Stage::Mix => "Playing once, before the effects: the sum of the voices is its input.",
        ProgramRole::Source => "Playing as a source, beside the string and the partials.",
        ProgramRole::Exciter => "Playing as an exciter, which drives the string and the partials.",
        ProgramRole::Processor => "Playing as a processor: the string and the partials are its input.",
    };
    let height = if fault.or(warning).is_some() { 51.0 } else { 20.0 };
    let rect = body.cut_bottom(height, 8.0).shrink2(vec2(4.0, 0.0));
    match warning {
        Some(warning) => code::caution(ui, rect, warning),
        None => code::verdict(ui, rect, fault, "The last good program is still playing.", well),
    }
}

/// Each is a whole preset, as a program's role, macros and envelope belong with it.
/// Takes the room that they need off the top of `rect`, and returns the program to show if one is loaded.
fn examples(ui: &Ui, session: &mut Session, library: &mut Library, rect: &mut Rect) -> Option<Stage> {
    let is_example = |preset: &Preset| preset.path.is_none() && preset.patch.name.starts_with("program-");
    let mut opened = None;
    let presets = library.presets.iter().enumerate().filter(|(_, preset)| is_example(preset));
    let mut examples: Vec<_> =
        presets.map(|(index, preset)| (words::patch_name(&preset.patch), index)).collect();
    let short = |name: &str| name.strip_prefix("Program ").unwrap_or(name).to_owned();
    examples.sort_by_cached_key(|(name, _)| short(name));

    let mut flow = Flow::new(rect.shrink2(vec2(8.0, 0.0)).with_min_y(rect.top() + 32.0), 24.0, 4.0);
    let place = |(name, _): &(String, usize)| {
        let text = ui.painter().layout_no_wrap(short(name), theme::text(12.0), theme::TEXT);
        (flow.next(text.size().x + 14.0), text)
    };
    let tags: Vec<_> = examples.iter().map(place).collect();
    Panel::new(ui, rect.cut_top(flow.bottom() + 8.0 - rect.top(), GAP), "Examples", theme::LIME, true);
    for ((name, index), (tag, text)) in examples.into_iter().zip(tags) {
        let patch = &library.presets[index].patch;
        let (id, is_open) = (Id::unique(("example", index)), patch.name == session.patch().name);
        ui.painter().rect_filled(tag, 5, theme::mix(theme::PANEL, theme::RAISED, 0.6));
        let response = list_row(ui, tag, id, &format!("Example: {name}"), is_open, theme::LIME);
        ui.painter().galley(tag.center() - 0.5 * text.size(), text, theme::TEXT);
        if response.on_hover_text(&patch.description).clicked() {
            opened = Some(if patch.program.is_empty() { Stage::Mix } else { Stage::Voice });
            if session.rack().layer_count() > 1 {
                session.replace_layer(patch)
            } else {
                library.load(session, index)
            }
        }
    }
    opened
}

fn settings(ui: &mut Ui, session: &mut Session, stage: Stage, rect: Rect) {
    let (title, level) =
        if stage == Stage::Mix { ("Mix", Param::MIX_LEVEL) } else { ("Voice", Param::PROGRAM_LEVEL) };
    let Panel { header, mut body, colour } =
        Panel::new(ui, rect, title, theme::LIME, has_text(session, stage));
    if stage == Stage::Voice {
        let others = [Param::STRING_LEVEL, Param::PARTIALS_LEVEL];
        let is_source =
            session.patch().values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Source;
        if is_source && session.has_program() && others.iter().any(|&level| session.value(level) > 0.0) {
            let alone = layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0))).button("Play it alone");
            if alone.on_hover_text("Turns the string and the partials down.").clicked() {
                session.set_and_edit(&others.map(|level| (level, 0.0)), |_| {});
            }
        }
        let roles = body.cut_top(30.0, 10.0).translate(vec2(0.0, 2.0));
        widgets::segments(ui, session, roles, Param::PROGRAM_ROLE, theme::LIME);
    }
    widgets::knob(ui, session, body.cut_left(64.0, 8.0), level, theme::LIME);

    let (cost, limit) = (session.study.program_cost(stage), Cost::limit(stage));
    let Cost { operations, bytes } = cost.unwrap_or_default();
    let shown = |count: usize| cost.map_or("–".to_owned(), |_| count.to_string());
    let [work, memory] = body.shrink(4.0).rows([1.0; 2], 6.0);
    let text = format!("{} of {}", shown(operations), limit.operations);
    let help = "What one voice does for each sample, counting an addition as 1.";
    gauge(ui, work, ["Work", &text, help], operations as f32 / limit.operations as f32, colour);
    let text = format!("{} of {} KiB", shown(bytes.div_ceil(1024)), limit.bytes / 1024);
    let help = "The rings that hold one voice's past.";
    gauge(ui, memory, ["Memory", &text, help], bytes as f32 / limit.bytes as f32, colour);
}

fn gauge(ui: &Ui, rect: Rect, [name, value, help]: [&str; 3], share: f32, colour: egui::Color32) {
    let response = ui.interact(rect, Id::unique(("gauge", name)), Sense::hover()).on_hover_text(help);
    response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, format!("{name}: {value}")));
    let mut rect = Rect::from_center_size(rect.center(), vec2(rect.width(), 23.0));
    let bar = rect.cut_bottom(5.0, 3.0);
    fitted(ui.painter(), rect, Align2::LEFT_CENTER, name, theme::text(11.0), theme::MUTED);
    fitted(ui.painter(), rect, Align2::RIGHT_CENTER, value, theme::text(11.0), theme::TEXT);
    ui.painter().rect_filled(bar, 2, theme::WELL);
    if share > 0.0 {
        let filled = bar.with_max_x(bar.left() + (share * bar.width()).max(3.0));
        ui.painter().rect_filled(filled, 2, if share > 0.75 { theme::CORAL } else { colour });
    }
}

fn names(ui: &mut Ui, session: &mut Session, stage: Stage, rect: Rect) {
    let Panel { header, body, .. } = Panel::new(ui, rect, "Names", theme::LIME, true);
    fitted(ui.painter(), header, Align2::RIGHT_CENTER, "click to insert ", theme::text(11.0), theme::FAINT);
    ScrollArea::vertical().id_salt("names").auto_shrink(false).show(&mut layout::column(ui, body), |ui| {
        for (title, colour, are_functions) in
            [("Streams", theme::TEAL, false), ("Functions", theme::SKY, true)]
        {
            let (_, heading) = ui.allocate_space(vec2(ui.available_width(), 18.0));
            widgets::caption(ui, heading.translate(vec2(2.0, 2.0)), title);
            let room = ui.available_rect_before_wrap();
            let mut flow = Flow::new(room, 21.0, 3.0);
            let listed: Vec<_> =
                builtins().filter(|builtin| builtin.is_function() == are_functions).collect();
            // A function with several forms has one tag, which inserts the first.
            for forms in listed.chunk_by(|first, next| first.name() == next.name()) {
                let builtin = &forms[0];
                let text = ui.painter().layout_no_wrap(builtin.name().to_owned(), theme::mono(11.5), colour);
                let (tag, name) = (flow.next(text.size().x + 12.0), format!("Insert {}", builtin.name()));
                ui.painter().rect_filled(tag, 5, theme::WELL);
                let response = list_row(ui, tag, Id::unique(builtin.signature), &name, false, colour);
                ui.painter().galley(tag.center() - 0.5 * text.size(), text, colour);
                let response = response.on_hover_ui(|ui| {
                    for form in forms {
                        ui.label(RichText::new(form.signature).font(theme::mono(12.0)).color(colour));
                        ui.label(form.help);
                    }
                });
                if response.clicked() {
                    text::insert(ui, session, stage, builtin.signature);
                }
            }
            ui.allocate_rect(room.with_max_y(flow.bottom()), Sense::hover());
        }
    });
}
