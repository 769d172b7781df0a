//! Boxes over the page. They are drawn in the window itself, so none blocks it or needs the system's help.

mod chooser;
mod importer;
mod notice;
mod save;

use egui::{Align2, Color32, Frame, Id, Modal, Rect, Stroke, Ui, Vec2};

pub use importer::{Importer, Purpose};
pub use notice::notice;
pub use save::SaveDialog;

use super::layout::Cut;
use super::{theme, widgets};

/// Gives `contents` the room under the title. Says whether the user has dismissed the dialog.
fn dialog(ui: &Ui, title: &str, size: Vec2, contents: impl FnOnce(&mut Ui, Rect)) -> bool {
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

/// The button that a dialog is for.
fn main_button(text: &str) -> egui::Button<'_> {
    egui::Button::new(egui::RichText::new(text).font(theme::bold(12.5)).color(theme::WELL)).fill(theme::GOLD)
}
