//! A message at the foot of the page.

use egui::{Align2, Area, Frame, Id, Margin, Order, Rect, RichText, Stroke, Ui, vec2};

use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::words;

/// Seconds for which a message that is not a warning stays.
const STAY: f64 = 4.0;

pub fn notice(ui: &Ui, session: &mut Session, page: Rect) {
    let now = session.live.now;
    session.notice.take_if(|notice| !notice.is_warning && !(0.0..STAY).contains(&(now - notice.since)));
    let (text, colour, button) = match (session.learning, &session.notice) {
        (Some(param), _) => (
            format!("Move a MIDI controller to bind it to {}.", words::full_name(param)),
            theme::GOLD,
            "Cancel",
        ),
        (None, Some(notice)) if notice.is_warning => (notice.text.clone(), theme::ALARM, "Dismiss"),
        (None, Some(notice)) => {
            ui.ctx().request_repaint_after_secs((STAY - (now - notice.since)) as f32);
            (notice.text.clone(), theme::TEAL, "OK")
        }
        (None, None) => return,
    };
    let frame = Frame::popup(ui.style())
        .fill(mix(theme::PANEL, colour, 0.12))
        .stroke(Stroke::new(1.0, colour))
        .inner_margin(Margin::symmetric(14, 8));
    let area = Area::new(Id::unique("notice")).order(Order::Foreground).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(page.center_bottom() - vec2(0.0, 10.0)).show(ui.ctx(), |ui| {
        frame.show(ui, |ui| {
            ui.horizontal(|ui| {
                let text = RichText::new(text).color(theme::TEXT);
                let galley = egui::WidgetText::from(text).into_galley(
                    ui,
                    Some(egui::TextWrapMode::Wrap),
                    (page.width() - 140.0).min(700.0),
                    egui::TextStyle::Body,
                );
                ui.label(galley);
                ui.add_space(8.0);
                if ui.button(button).clicked() && session.learning.take().is_none() {
                    session.notice = None;
                }
            });
        });
    });
}
