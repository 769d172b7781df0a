//! What stays in reach on every page: the macros, the keyboard and the output.

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::layout::Cut;
use super::model::Session;
use super::pictures;
use super::state::Editor;
use super::theme::{self, GAP};
use super::widgets::{self, fitted};
use crate::engine::Param;

/// Returns the place of the keyboard.
pub fn show(ui: &mut Ui, editor: &mut Editor, mut rect: Rect, has_macros: bool) -> Rect {
    let side = 0.255 * rect.width();
    if has_macros {
        let macros = rect.cut_left(side, GAP);
        widgets::card(ui, macros);
        widgets::knobs(
            ui,
            &mut editor.session,
            macros.shrink2(vec2(6.0, 0.0)),
            4,
            &Param::MACROS,
            theme::VIOLET,
        );
    }
    let output_rect = rect.cut_right(side, GAP);
    [rect, output_rect].into_iter().for_each(|panel| widgets::card(ui, panel));
    let is_covered = editor.has_dialog();
    editor.keyboard.show(ui, &editor.session, &mut editor.view, rect.shrink(7.0), 112.0, is_covered);
    output(ui, &mut editor.session, output_rect.shrink(7.0));
    rect
}

fn output(ui: &mut Ui, session: &mut Session, mut rect: Rect) {
    widgets::knob(ui, session, rect.cut_right(54.0, 4.0), Param::MASTER_LEVEL, theme::SILVER);
    pictures::meter(ui, session, rect.cut_right(17.0, 5.0));
    let line = rect.cut_bottom(13.0, 3.0).shrink2(vec2(2.0, 0.0));
    pictures::scope(ui, session, rect, theme::GOLD);

    let status = &session.live.status;
    let voices = match status.voices {
        _ if !session.live.is_running => "No audio".to_owned(),
        1 => "1 voice".to_owned(),
        count => format!("{count} voices"),
    };
    let load = format!("CPU {:.1}%", 100.0 * status.load);
    let ink = if session.live.is_running { theme::MUTED } else { theme::ALARM };
    fitted(ui.painter(), line, Align2::LEFT_CENTER, &voices, theme::text(11.0), ink);
    let ink = if status.load > 0.8 { theme::ALARM } else { theme::MUTED };
    fitted(ui.painter(), line, Align2::RIGHT_CENTER, &load, theme::text(11.0), ink);
    let response = ui.interact(line, Id::unique("load"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &voices));
    response.on_hover_text("Voices sounding, and the share of one core that they take.");
}
