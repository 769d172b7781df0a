//! The preset browser's account of the sound that is loaded.

use egui::{Align2, Rect, Ui, vec2};

use super::presets::colour_of;
use crate::editor::dialogs::{Importer, Purpose};
use crate::editor::layout::{self, Cut, Flow};
use crate::editor::model::{Library, Session};
use crate::editor::widgets::{self, Panel, fitted, paragraph};
use crate::editor::{theme, words};
use crate::engine::Param;

pub fn show(ui: &mut Ui, session: &Session, library: &Library, importer: &mut Importer, rect: Rect) {
    let patch = session.patch();
    let colour = colour_of(library, &patch.category);
    let mut body = Panel::new(ui, rect, "Playing", colour, true).body.shrink2(vec2(4.0, 2.0));
    let mut buttons = layout::row(ui, body.cut_bottom(24.0, 8.0));
    if buttons.button("Open a preset file…").clicked() {
        importer.browse(Purpose::Preset);
    }
    let folder = match &library.folder {
        Ok(folder) => format!("Your presets are saved in {}", folder.display()),
        Err(why) => why.to_string(),
    };
    paragraph(ui, body.cut_bottom(35.0, 6.0), &folder, theme::FAINT);
    if let Some(first) = library.faults.first() {
        let text = format!("{} of your files did not open. {first}", library.faults.len());
        paragraph(ui, body.cut_bottom(86.0, 6.0), &text, theme::ALARM);
    }

    fitted(
        ui.painter(),
        body.cut_top(26.0, 0.0),
        Align2::LEFT_CENTER,
        &words::patch_name(patch),
        theme::bold(19.0),
        theme::TEXT,
    );
    fitted(
        ui.painter(),
        body.cut_top(18.0, 8.0),
        Align2::LEFT_CENTER,
        &words::capitalised(&patch.category),
        theme::text(12.0),
        colour,
    );
    body.min.y += paragraph(ui, body, &patch.description, theme::MUTED) + 14.0;
    if body.height() > 70.0 {
        widgets::caption(ui, body.cut_top(16.0, 6.0), "Made of");
        body.min.y = parts(ui, session, body) + 16.0;
    }
    if body.height() > 102.0 && patch.macro_names.iter().any(|name| !name.is_empty()) {
        widgets::caption(ui, body.cut_top(16.0, 4.0), "Macros");
        for (index, name) in patch.macro_names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            let mut row = body.cut_top(20.0, 0.0);
            let number = (index + 1).to_string();
            fitted(
                ui.painter(),
                row.cut_left(18.0, 0.0),
                Align2::LEFT_CENTER,
                &number,
                theme::bold(12.0),
                theme::VIOLET,
            );
            fitted(ui.painter(), row, Align2::LEFT_CENTER, name, theme::text(12.0), theme::TEXT);
        }
    }
}

/// A tag for each part that is in use, in the order of the signal. Returns where they end.
fn parts(ui: &Ui, session: &Session, rect: Rect) -> f32 {
    let label = |param: Param| words::choice_label(session.patch(), param, session.value(param) as usize);
    let parts = [
        (Param::EXCITER_HARDNESS, label(Param::EXCITER_TYPE), theme::CORAL),
        (Param::STRING_DECAY, "String".to_owned(), theme::GOLD),
        (Param::PARTIALS_COUNT, label(Param::PARTIALS_MODEL) + " partials", theme::TEAL),
        (Param::PROGRAM_LEVEL, "Program".to_owned(), theme::LIME),
        (Param::SHAPER_DRIVE, label(Param::SHAPER_SHAPE) + " shaper", theme::ROSE),
        (Param::FILTER_CUTOFF, label(Param::FILTER_MODE) + " filter", theme::SKY),
        (Param::SYMPATHETIC_DECAY, "Sympathetic strings".to_owned(), theme::GOLD),
        (Param::BODY_SIZE, label(Param::BODY_TYPE) + " body", theme::CORAL),
        (Param::CHORUS_RATE, "Chorus".to_owned(), theme::TEAL),
        (Param::REVERB_DECAY, "Reverb".to_owned(), theme::SKY),
    ];
    let mut flow = Flow::new(rect, 22.0, 5.0);
    for (_, name, colour) in parts.into_iter().filter(|part| session.is_used(part.0)) {
        let text = ui.painter().layout_no_wrap(name, theme::text(11.5), colour);
        let tag = flow.next(text.size().x + 18.0);
        ui.painter().rect_filled(tag, 11, theme::mix(theme::PANEL, colour, 0.15));
        ui.painter().galley(tag.center() - 0.5 * text.size(), text, colour);
    }
    flow.bottom()
}
