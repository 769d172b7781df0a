//! The preset browser's account of the sound that is loaded, and what can be done with it.

use egui::{Align2, Button, Color32, Rect, Ui, vec2};

use crate::editor::dialogs::{Importer, Purpose, SaveDialog};
use crate::editor::layout::{self, Cut, Flow};
use crate::editor::model::{Library, Session};
use crate::editor::widgets::{self, Panel, fitted, paragraph};
use crate::editor::{theme, words};
use crate::engine::Param;
use crate::system::desktop::HAS_FOLDERS;

/// Returns a dialog that has been asked for.
pub fn show(
    ui: &mut Ui,
    session: &mut Session,
    library: &mut Library,
    importer: &mut Importer,
    rect: Rect,
) -> Option<SaveDialog> {
    let colour = library.colour_of(&session.patch().category);
    let mut body = Panel::new(ui, rect, "Playing", colour, true).body.shrink2(vec2(4.0, 2.0));
    let buttons = body.cut_bottom(90.0, 10.0);
    describe(ui, session, library, body, colour);

    let file = library.origin(session.rack()).and_then(|index| library.presets[index].path.clone());
    let [links, upper, lower] = buttons.rows([1.0; 3], 6.0);
    let ([copy, paste], ctx) = (links.columns([1.0; 2], 6.0), ui.ctx().clone());
    let ([rename, delete, export], [import, folder]) =
        (upper.columns([1.0; 3], 6.0), lower.columns([1.0; 2], 6.0));
    let mut button = |rect: Rect, text: &str, help: &str, is_enabled: bool| {
        let button = layout::row(ui, rect).add_enabled(is_enabled, Button::new(text).min_size(rect.size()));
        button.on_hover_text(help).on_disabled_hover_text("Only for presets of your own.").clicked()
    };
    if button(
        copy,
        "Copy link",
        "Copies a link that holds this sound, to open in a browser or paste into Ouro.",
        true,
    ) && let Some(link) = library.link(session)
    {
        ctx.copy_text(link);
        session.inform("The link is on the clipboard.");
    }
    if button(paste, "Paste link", "Plays the sound in the link that is on the clipboard.", true) {
        importer.paste(Purpose::Preset);
    }
    let is_renamed = button(rename, "Rename…", "Gives this preset another name.", file.is_some());
    if button(
        delete,
        "Delete",
        "Moves this preset to the trash, from where it can be restored.",
        file.is_some(),
    ) {
        file.iter().for_each(|file| library.delete(session, file));
    }
    if button(export, "Export…", "Writes this sound to a file, to share.", true) {
        importer.export(&session.patch().name);
    }
    if button(
        import,
        "Import…",
        "Copies preset files into your folder. Dropping them on the window does too.",
        true,
    ) {
        importer.browse(Purpose::Preset);
    }
    let place =
        library.folder.as_ref().map_or_else(ToString::to_string, |folder| folder.display().to_string());
    if !HAS_FOLDERS {
        let warning = format!("Click again to delete the trash's {} presets for good.", library.trash.len());
        match button(folder, "Empty the trash", "Makes room in this browser's storage.", true) {
            true if session.notice.as_ref().is_some_and(|notice| notice.text == warning) => {
                library.empty_trash(session)
            }
            true => session.inform(warning),
            false => {}
        }
    } else if button(folder, "Show in folder", &place, true) {
        match library.folder.clone() {
            Ok(folder) => library.show_folder(folder),
            Err(why) => session.warn(why),
        }
    }
    file.filter(|_| is_renamed).map(|file| SaveDialog::renaming(session.patch(), file))
}

fn describe(ui: &Ui, session: &Session, library: &Library, mut body: Rect, colour: Color32) {
    let patch = session.patch();
    if let Some(first) = library.faults.first() {
        let text = match library.faults.len() {
            1 => format!("Not all of your presets are listed: {first}"),
            count => format!("{count} of your files did not open. {first}"),
        };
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
    if !patch.tags.is_empty() {
        body.min.y += paragraph(ui, body, &patch.tags.join(" · "), theme::FAINT) + 14.0;
    }
    if body.height() > 70.0 {
        let title = match session.rack().layer_count() {
            1 => "Made of".to_owned(),
            count => format!("Layer {} of {count} is made of", session.layer() + 1),
        };
        widgets::caption(ui, body.cut_top(16.0, 6.0), &title);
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
        (Param::ARP_GATE, "Arpeggiator".to_owned(), theme::LIME),
        (Param::STRUM_SLOPE, "Strummer".to_owned(), theme::GOLD),
        (Param::FRETBOARD_CAPO, "Fretboard".to_owned(), theme::GOLD),
        (Param::WIND_BRIGHTNESS, "Wind".to_owned(), theme::SKY),
        (Param::NOISE_TILT, "Noise".to_owned(), theme::ROSE),
        (Param::EXCITER_HARDNESS, label(Param::EXCITER_TYPE), theme::CORAL),
        (Param::KNOCK_TONE, "Knock".to_owned(), theme::CORAL),
        (Param::STRING_DECAY, "String".to_owned(), theme::GOLD),
        (Param::PARTIALS_COUNT, label(Param::PARTIALS_MODEL) + " partials", theme::TEAL),
        (Param::PROGRAM_LEVEL, "Program".to_owned(), theme::LIME),
        (Param::SHAPER_DRIVE, label(Param::SHAPER_SHAPE) + " shaper", theme::ROSE),
        (Param::FILTER_CUTOFF, label(Param::FILTER_MODE) + " filter", theme::SKY),
        (Param::MIX_LEVEL, "Mix program".to_owned(), theme::LIME),
        (Param::SYMPATHETIC_DECAY, "Sympathetic strings".to_owned(), theme::GOLD),
        (Param::BOARD_SIZE, "Soundboard".to_owned(), theme::GOLD),
        (Param::BODY_SIZE, label(Param::BODY_TYPE) + " body", theme::CORAL),
        (Param::CHORUS_RATE, "Chorus".to_owned(), theme::TEAL),
        (Param::DELAY_FEEDBACK, "Delay".to_owned(), theme::ROSE),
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
