//! Parts that a sound does not use, folded into a row of buttons so that the rest have the room.

use egui::{Align2, Color32, Id, Rect, Ui, vec2};

use super::buttons::list_row;
use super::panel::{caption, fitted, text_width};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme::{self, GAP};
use crate::editor::words;
use crate::engine::Param;

/// A part that can be folded away.
pub struct Fold {
    /// The parameter that it is known by, and whether that is a level or mode which unfolding switches on.
    pub param: Param,
    pub is_switch: bool,
    pub is_in_use: bool,
    pub colour: Color32,
}

impl Fold {
    pub fn switched(session: &Session, switch: Param, colour: Color32) -> Self {
        Self { param: switch, is_switch: true, is_in_use: session.is_up(switch), colour }
    }
}

/// Says which of the `parts` are open. The others get buttons, in a row that is cut off the foot of `rect`.
pub fn folds(ui: &Ui, session: &mut Session, rect: &mut Rect, parts: &[Fold]) -> Vec<bool> {
    let open: Vec<_> = parts.iter().map(|part| session.is_open(part.param, part.is_in_use)).collect();
    if !open.contains(&false) {
        return open;
    }
    let mut row = rect.cut_bottom(24.0, GAP);
    caption(ui, row.cut_left(40.0, 0.0).translate(vec2(6.0, 0.0)), "Add");
    for (part, _) in parts.iter().zip(&open).filter(|(_, is_open)| !**is_open) {
        let title = words::group_title(part.param);
        let width = text_width(ui, &title, theme::text(12.0));
        let button = row.cut_left(width + 20.0, 4.0);
        ui.painter().rect_filled(button, 5, theme::PANEL);
        let response = list_row(
            ui,
            button,
            Id::unique((part.param, "fold")),
            &format!("Add {title}"),
            false,
            part.colour,
        );
        fitted(
            ui.painter(),
            button,
            Align2::CENTER_CENTER,
            &title,
            theme::text(12.0),
            theme::mix(theme::MUTED, part.colour, 0.6),
        );
        if response.on_hover_text("This sound does not use it. Click to bring it in.").clicked() {
            session.unfold(part.param);
            if part.is_switch {
                session.switch(part.param);
            }
            ui.ctx().request_repaint();
        }
    }
    open
}
