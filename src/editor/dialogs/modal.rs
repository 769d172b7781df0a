//! The box that every dialog is drawn in.

use egui::{Align2, Color32, Frame, Id, Modal, Rect, Stroke, Ui, Vec2};

use crate::editor::layout::Cut;
use crate::editor::{theme, widgets};

/// Gives `contents` the room under the title. Says whether the user has dismissed the dialog.
pub(super) fn dialog(ui: &Ui, title: &str, size: Vec2, contents: impl FnOnce(&mut Ui, Rect)) -> bool {
    let frame = Frame::new()
        .fill(theme::PANEL)
        .stroke(Stroke::new(1.0, theme::HOVERED))
        .corner_radius(10)
        .inner_margin(18);
    let modal = Modal::new(Id::unique(title)).frame(frame).backdrop_color(Color32::from_black_alpha(160));
    let shown = modal.show(ui.ctx(), |ui| {
        let (_, mut rect) = ui.allocate_space(size);
        widgets::fitted(
            ui.painter(),
            rect.cut_top(22.0, 14.0),
            Align2::LEFT_CENTER,
            title,
            theme::bold(16.0),
            theme::TEXT,
        );
        contents(ui, rect);
    });
    shown.should_close()
}
