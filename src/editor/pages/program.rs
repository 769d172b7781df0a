//! The signal program: examples, its text, its cost, and the names that it can use.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Button, Id, Rect, RichText, Role, ScrollArea, Sense, TextEdit, Ui, WidgetInfo, vec2};

use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut, Flow};
use crate::editor::model::{Field, Library, Session};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::code::{self, Code};
use crate::editor::widgets::{self, Panel, fitted, knob_height, list_row};
use crate::editor::words;
use crate::engine::{Param, ProgramRole};
use crate::files::presets::Preset;
use crate::lang::signal::{BUILTINS, Builtin, Cost};

const FIELD: &str = "Program text";
const HINT: &str = "# Type a stream equation and play it. This one is a string:\n\
    y where y = take(period, noise) ++ 0.5*(y + (0:y))";

pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    library: &mut Library,
    importer: &mut Importer,
    mut rect: Rect,
) {
    let mut side = rect.cut_right((0.245 * rect.width()).min(320.0), GAP);
    settings(ui, session, side.cut_top(knob_height(ui) + 86.0, GAP));
    names(ui, session, side);
    examples(ui, session, library, &mut rect);

    let Panel { header, mut body, .. } = Panel::new(ui, rect, "Program", theme::LIME, session.has_program());
    let toolbar = &mut layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0)));
    if toolbar.add_enabled(!session.patch().program.is_empty(), Button::new("Clear")).clicked() {
        session.edit(None, |patch| patch.program.clear());
    }
    importer.buttons(toolbar, Purpose::Program);
    if toolbar.add_enabled(session.has_program(), Button::new("Copy")).clicked() {
        ui.copy_text(session.patch().program.clone());
    }

    let (mut text, fault) = (session.patch().program.clone(), session.study.program_fault());
    let well = match session.patch().values.choice(Param::PROGRAM_ROLE) {
        _ if !session.has_program() => {
            "There is no program. Start from an example, or type one: it plays as you type."
        }
        ProgramRole::Source => "Playing as a source, beside the string and the partials.",
        ProgramRole::Exciter => "Playing as an exciter, which drives the string and the partials.",
        ProgramRole::Processor => "Playing as a processor: the string and the partials are its input.",
    };
    let verdict = body.cut_bottom(if fault.is_some() { 51.0 } else { 20.0 }, 8.0).shrink2(vec2(4.0, 0.0));
    code::verdict(ui, verdict, fault, "The last good program is still playing.", well);
    let given: Vec<_> = BUILTINS.iter().map(Builtin::name).collect();
    if (Code { name: FIELD, hint: HINT, fault, given: &given, is_program: true }).show(ui, body, &mut text) {
        session.edit(Some(Field::Program), |patch| patch.program = text);
    }
}

/// Each is a whole preset, as a program's role, macros and envelope belong with it.
/// Takes the room that they need off the top of `rect`.
fn examples(ui: &Ui, session: &mut Session, library: &mut Library, rect: &mut Rect) {
    let is_example = |preset: &Preset| preset.path.is_none() && !preset.patch.program.is_empty();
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
            library.load(session, index);
        }
    }
}

fn settings(ui: &mut Ui, session: &mut Session, rect: Rect) {
    let Panel { header, mut body, colour } =
        Panel::new(ui, rect, "Voice", theme::LIME, session.has_program());
    let others = [Param::STRING_LEVEL, Param::PARTIALS_LEVEL];
    let is_source = session.patch().values.choice::<ProgramRole>(Param::PROGRAM_ROLE) == ProgramRole::Source;
    if is_source && session.has_program() && others.iter().any(|&level| session.value(level) > 0.0) {
        let alone = layout::row_from_right(ui, header.expand2(vec2(0.0, 1.0))).button("Play it alone");
        if alone.on_hover_text("Turns the string and the partials down.").clicked() {
            session.set_and_edit(&others.map(|level| (level, 0.0)), |_| {});
        }
    }
    widgets::segments(
        ui,
        session,
        body.cut_top(30.0, 10.0).translate(vec2(0.0, 2.0)),
        Param::PROGRAM_ROLE,
        theme::LIME,
    );
    widgets::knob(ui, session, body.cut_left(64.0, 8.0), Param::PROGRAM_LEVEL, theme::LIME);

    let cost = session.study.program_cost();
    let Cost { operations, bytes } = cost.unwrap_or_default();
    let shown = |count: usize| cost.map_or("–".to_owned(), |_| count.to_string());
    let [work, memory] = body.shrink(4.0).rows([1.0; 2], 6.0);
    let text = format!("{} of {}", shown(operations), Cost::LIMIT.operations);
    let help = "What one voice does for each sample, counting an addition as 1.";
    gauge(ui, work, ["Work", &text, help], operations as f32 / Cost::LIMIT.operations as f32, colour);
    let text = format!("{} of {} KiB", shown(bytes.div_ceil(1024)), Cost::LIMIT.bytes / 1024);
    let help = "The rings that hold one voice's past.";
    gauge(ui, memory, ["Memory", &text, help], bytes as f32 / Cost::LIMIT.bytes as f32, colour);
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

fn names(ui: &mut Ui, session: &mut Session, rect: Rect) {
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
            for builtin in BUILTINS.iter().filter(|builtin| builtin.signature.contains('(') == are_functions)
            {
                let text = ui.painter().layout_no_wrap(builtin.name().to_owned(), theme::mono(11.5), colour);
                let (tag, name) = (flow.next(text.size().x + 12.0), format!("Insert {}", builtin.name()));
                ui.painter().rect_filled(tag, 5, theme::WELL);
                let response = list_row(ui, tag, Id::unique(&name), &name, false, colour);
                ui.painter().galley(tag.center() - 0.5 * text.size(), text, colour);
                let response = response.on_hover_ui(|ui| {
                    ui.label(RichText::new(builtin.signature).font(theme::mono(12.0)).color(colour));
                    ui.label(builtin.help);
                });
                if response.clicked() {
                    insert(ui, session, builtin.signature);
                }
            }
            ui.allocate_rect(room.with_max_y(flow.bottom()), Sense::hover());
        }
    });
}

/// Puts `word` where the cursor last was, or at the end.
fn insert(ui: &Ui, session: &mut Session, word: &str) {
    let id = Code::id(FIELD);
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let length = session.patch().program.chars().count();
    let place = state.cursor.char_range().map_or(length, |range| range.primary.index.0.min(length));
    session.edit(None, |patch| {
        let byte = patch.program.char_indices().nth(place).map_or(patch.program.len(), |(byte, _)| byte);
        patch.program.insert_str(byte, word);
    });
    state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(place + word.chars().count()))));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}
