//! Two macros under one finger.

use egui::{CursorIcon, Id, PointerButton, Popup, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::pictures::Plot;
use crate::editor::widgets::{self, Panel, caption};
use crate::editor::{theme, words};
use crate::engine::Param;

/// The macros that go across and up.
pub struct Pad([Param; 2]);

impl Default for Pad {
    fn default() -> Self {
        Self([Param::MACRO1, Param::MACRO2])
    }
}

impl Pad {
    pub fn show(&mut self, ui: &Ui, session: &mut Session, rect: Rect) {
        let mut body = Panel::new(ui, rect, "XY pad", theme::VIOLET, true).body;
        let menus = body.cut_bottom(26.0, 8.0).columns([1.0; 2], 14.0);
        let plot = Plot::new(ui, body, vec2(14.0, 14.0));
        let response = ui
            .interact(body, Id::unique("pad"), Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Crosshair);
        response.widget_info(|| WidgetInfo::labeled(Role::Figure, true, "XY pad"));
        let is_pressed =
            response.clicked() || ui.input(|input| input.pointer.button_down(PointerButton::Primary));
        if let Some(place) =
            response.interact_pointer_pos().filter(|_| is_pressed).map(|pointer| plot.place_of(pointer))
        {
            session.drag(self.0[0], place.x);
            session.drag(self.0[1], place.y);
        }
        for line in [0.25, 0.5, 0.75] {
            plot.mark_across(line, "");
            plot.mark_up(line, "");
        }
        let [x, y] = self.0.map(|param| session.value(param));
        plot.hairline(vec![plot.at(x, -1.0), plot.at(x, 2.0)], theme::VIOLET.gamma_multiply(0.4));
        plot.hairline(vec![plot.at(-1.0, y), plot.at(2.0, y)], theme::VIOLET.gamma_multiply(0.4));
        plot.painter.circle_filled(
            plot.at(x, y),
            14.0 + 26.0 * session.live.energy(),
            theme::VIOLET.gamma_multiply(0.12),
        );
        plot.dot(plot.at(x, y), theme::VIOLET);

        for (axis, (mut row, title)) in menus.into_iter().zip(["Across", "Up"]).enumerate() {
            caption(ui, row.cut_left([62.0, 26.0][axis], 0.0).translate(vec2(2.0, 0.0)), title);
            let name = |param| words::short_name(session.patch(), param);
            let menu = widgets::dropdown(
                ui,
                row,
                &format!("Macro {}", title.to_lowercase()),
                &name(self.0[axis]),
                theme::VIOLET,
            );
            Popup::menu(&menu).show(|ui| {
                for param in Param::MACROS {
                    if ui.selectable_label(param == self.0[axis], name(param)).clicked() {
                        if param == self.0[1 - axis] {
                            self.0.swap(0, 1);
                        }
                        self.0[axis] = param;
                    }
                }
            });
        }
    }
}
