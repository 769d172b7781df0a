//! Buttons, switches, list rows and plain text fields.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, Id, Margin, Painter, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, TextEdit,
    Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::fitted;
use crate::editor::layout::{self, Cut};
use crate::editor::theme::{self, mix};

#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Undo,
    Redo,
    Cross,
    Folder,
    File,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let line = |points: &[Vec2]| {
            painter.line(points.iter().map(|&point| centre + point).collect(), Stroke::new(1.5, colour));
        };
        let side = if matches!(self, Self::Left | Self::Undo) { -1.0 } else { 1.0 };
        let facing = |x: f32, y: f32| vec2(side * x, y);
        match self {
            Self::Left | Self::Right => line(&[facing(-2.0, -4.5), facing(2.5, 0.0), facing(-2.0, 4.5)]),
            Self::Down => line(&[vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)]),
            Self::Undo | Self::Redo => {
                let bend = (0..=8).map(|step| (PI * step as f32 / 8.0).sin_cos());
                let bend = bend.map(|(sin, cos)| facing(-2.0 - 4.0 * sin, 1.5 - 4.0 * cos));
                line(
                    &[facing(5.5, -2.5)]
                        .into_iter()
                        .chain(bend)
                        .chain([facing(2.0, 5.5)])
                        .collect::<Vec<_>>(),
                );
                line(&[facing(2.5, -6.0), facing(6.0, -2.5), facing(2.5, 1.0)]);
            }
            Self::Folder => line(
                &[(-6.0, 4.5), (-6.0, -4.5), (-2.0, -4.5), (0.0, -2.5), (6.0, -2.5), (6.0, 4.5), (-6.5, 4.5)]
                    .map(Vec2::from),
            ),
            Self::File => line(
                &[(-4.0, 5.5), (-4.0, -5.5), (1.0, -5.5), (4.0, -2.5), (4.0, 5.5), (-4.5, 5.5)]
                    .map(Vec2::from),
            ),
            Self::Cross => {
                line(&[vec2(-3.5, -3.5), vec2(3.5, 3.5)]);
                line(&[vec2(3.5, -3.5), vec2(-3.5, 3.5)]);
            }
        }
    }
}

/// `name` is its tooltip, and must be unique in the window.
pub fn icon_button(ui: &Ui, rect: Rect, icon: Icon, name: &str, enabled: bool) -> bool {
    let response = ui.interact(rect, Id::unique(("icon", name)), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, enabled, name));
    let is_lit = enabled && (response.hovered() || response.has_focus());
    if is_lit {
        ui.painter().rect_filled(rect, 5, theme::HOVERED);
    }
    let colour =
        if is_lit { theme::TEXT } else { mix(theme::HOVERED, theme::MUTED, f32::from(enabled).max(0.2)) };
    icon.paint(ui.painter(), rect.center(), colour);
    response.on_hover_text(name).clicked() && enabled
}

/// A sliding switch with its `text` on the right. `name` must be unique in the window.
pub fn switch(ui: &Ui, mut rect: Rect, text: &str, name: &str, is_on: bool, colour: Color32) -> Response {
    let response = ui.interact(rect, Id::unique(("switch", name)), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    let track = Rect::from_center_size(rect.cut_left(28.0, 7.0).center(), vec2(28.0, 16.0));
    let is_lit = response.hovered() || response.has_focus();
    let rim = Stroke::new(1.0, if is_lit { theme::FAINT } else { theme::HOVERED });
    let fill = if is_on { mix(theme::WELL, colour, 0.3) } else { theme::WELL };
    ui.painter().rect(track, 8, fill, rim, StrokeKind::Inside);
    let thumb = pos2(track.center().x + if is_on { 6.0 } else { -6.0 }, track.center().y);
    ui.painter().circle_filled(thumb, 5.0, if is_on { colour } else { theme::FAINT });
    fitted(
        ui.painter(),
        rect,
        Align2::LEFT_CENTER,
        text,
        theme::text(12.0),
        if is_on { theme::TEXT } else { theme::MUTED },
    );
    response
}

/// The background of a row that can be chosen; the caller draws what is on it.
pub fn list_row(ui: &Ui, rect: Rect, id: Id, name: &str, is_chosen: bool, colour: Color32) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    if is_chosen {
        let rim = Stroke::new(1.0, mix(theme::PANEL, colour, 0.55));
        ui.painter().rect(rect, 5, mix(theme::PANEL, colour, 0.14), rim, StrokeKind::Inside);
    } else if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 5, theme::RAISED);
    }
    response
}

/// One line of plain text. `name` must be unique in the window.
pub fn text_field(ui: &mut Ui, rect: Rect, name: &str, hint: &str, text: &mut String) -> Response {
    let field = TextEdit::singleline(text)
        .id(Id::unique(("field", name)))
        .hint_text(hint.to_owned())
        .char_limit(1000)
        .margin(Margin::symmetric(8, 2))
        .align(Align2::LEFT_CENTER);
    layout::row(ui, rect).add_sized(rect.size(), field).accessible_name(name)
}
