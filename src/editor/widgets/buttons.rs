//! Buttons, switches, list rows and plain text fields.

use std::f32::consts::PI;

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{
    Align2, Color32, Context, Id, Margin, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke,
    StrokeKind, TextEdit, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::panel::fitted;
use crate::editor::layout::{self, Cut};
use crate::editor::theme::{self, mix};

#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Up,
    Undo,
    Redo,
    Cross,
    Folder,
    File,
    Help,
    Star,
    FullStar,
    Locked,
    Unlocked,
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
            Self::Up => line(&[vec2(-3.5, 2.0), vec2(0.0, -1.5), vec2(3.5, 2.0)]),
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
            Self::Help => {
                painter.circle_stroke(centre, 7.5, Stroke::new(1.3, colour));
                painter.text(centre, Align2::CENTER_CENTER, "?", theme::bold(11.0), colour);
            }
            Self::Star | Self::FullStar => {
                let corner = |index: usize| {
                    centre + [7.0, 3.1][index % 2] * Vec2::angled(PI * (0.2 * index as f32 - 0.5))
                };
                if matches!(self, Self::FullStar) {
                    for tip in [2, 4, 6, 8, 10] {
                        let kite = vec![centre, corner(tip - 1), corner(tip), corner(tip + 1)];
                        painter.add(Shape::convex_polygon(kite, colour, Stroke::new(0.6, colour)));
                    }
                }
                painter.add(Shape::closed_line((0..10).map(corner).collect(), Stroke::new(1.1, colour)));
            }
            Self::Locked | Self::Unlocked => {
                let shift = if matches!(self, Self::Locked) { 0.0 } else { 5.0 };
                let bow = (0..=8).map(|step| vec2(shift, -3.0) - 3.0 * Vec2::angled(PI * step as f32 / 8.0));
                line(
                    &[vec2(shift - 3.0, 0.0)]
                        .into_iter()
                        .chain(bow)
                        .chain([vec2(shift + 3.0, -1.0)])
                        .collect::<Vec<_>>(),
                );
                painter.rect_filled(
                    Rect::from_center_size(centre + vec2(0.0, 2.8), vec2(10.0, 7.5)),
                    1.5,
                    colour,
                );
            }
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

/// The mark of a favourite.
pub fn star(ui: &Ui, rect: Rect, id: Id, name: &str, is_on: bool, sense: Sense) -> Response {
    let response = ui.interact(rect, id, sense);
    response.widget_info(|| WidgetInfo::selected(Role::Switch, true, is_on, name));
    let ink = if is_on || response.hovered() { theme::GOLD } else { mix(theme::HOVERED, theme::FAINT, 0.6) };
    if is_on { Icon::FullStar } else { Icon::Star }.paint(ui.painter(), rect.center(), ink);
    response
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

/// A tab, whose title has its colour if what it holds `is_lit`. Says whether it was clicked.
pub fn tab(ui: &Ui, rect: Rect, title: &str, is_shown: bool, is_lit: bool, colour: Color32) -> bool {
    let name = format!("Show the {}", title.to_lowercase());
    let response = list_row(ui, rect, Id::unique((title, "tab")), &name, is_shown, colour);
    let ink = if is_lit { colour } else { theme::MUTED };
    fitted(ui.painter(), rect, Align2::CENTER_CENTER, title, theme::text(12.0), ink);
    response.clicked()
}

/// The background of a row that can be chosen; the caller draws what is on it.
pub fn list_row(ui: &Ui, rect: Rect, id: Id, name: &str, is_chosen: bool, colour: Color32) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    reveal(&response);
    if is_chosen {
        let rim = Stroke::new(1.0, mix(theme::PANEL, colour, 0.55));
        ui.painter().rect(rect, 5, mix(theme::PANEL, colour, 0.14), rim, StrokeKind::Inside);
    } else if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 5, theme::RAISED);
    }
    response
}

/// Scrolls to a control that Tab has reached.
pub(super) fn reveal(response: &Response) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

/// The button that a dialog or a panel is for.
pub fn main_button(text: &str) -> egui::Button<'_> {
    egui::Button::new(egui::RichText::new(text).font(theme::bold(12.5)).color(theme::WELL)).fill(theme::GOLD)
}

/// Gives a [`text_field`] the focus, with its text selected, and says whether it could. In the frame of
/// a click elsewhere the field would let go of it again, so that is left to the next.
pub fn focus_field(ctx: &Context, name: &str, text: &str) -> bool {
    if ctx.input(|input| input.pointer.any_pressed() || input.pointer.any_released()) {
        ctx.request_repaint();
        return false;
    }
    select_all(ctx, field_id(name), text);
    true
}

pub(super) fn select_all(ctx: &Context, id: Id, text: &str) {
    let mut state = TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ctx, id);
    ctx.memory_mut(|memory| memory.request_focus(id));
}

pub fn field_id(name: &str) -> Id {
    Id::unique(("field", name))
}

/// One line of plain text. `name` must be unique in the window.
pub fn text_field(ui: &mut Ui, rect: Rect, name: &str, hint: &str, text: &mut String) -> Response {
    let field = TextEdit::singleline(text)
        .id(field_id(name))
        .hint_text(hint.to_owned())
        .char_limit(1000)
        .margin(Margin::symmetric(8, 2))
        .align(Align2::LEFT_CENTER);
    layout::row(ui, rect).add_sized(rect.size(), field).accessible_name(name)
}
