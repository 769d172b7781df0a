//! The window's zoom and size.

use egui::{Button, Context, CursorIcon, Id, Popup, Rect, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2};

use super::view::{LARGEST_SIZE, SMALLEST_SIZE, USUAL_SIZE, View, ZOOMS};
use super::{theme, widgets};

/// Asks for as much of `wanted` as the screen has room for.
pub fn set(ctx: &Context, wanted: View, screen: Option<Vec2>) {
    let fitted = wanted.fitted(screen);
    ctx.set_zoom_factor(fitted.zoom);
    if fitted.size != <[f32; 2]>::from(ctx.content_rect().size().round()) {
        ctx.send_viewport_cmd(ViewportCommand::InnerSize(fitted.size.into()));
    }
}

/// The next zoom up or down.
pub fn step(ctx: &Context, view: View, screen: Option<Vec2>, is_up: bool) {
    let mut others = ZOOMS.into_iter().filter(|&zoom| zoom != view.zoom && (zoom > view.zoom) == is_up);
    if let Some(zoom) = if is_up { others.next() } else { others.next_back() } {
        set(ctx, view.zoomed(zoom), screen);
    }
}

pub fn reset(ctx: &Context, mut view: View, screen: Option<Vec2>) {
    view.size = USUAL_SIZE;
    set(ctx, view.zoomed(1.0), screen);
}

pub fn menu(ui: &Ui, rect: Rect, view: View, screen: Option<Vec2>) {
    let percent = |zoom: f32| format!("{:.0}%", 100.0 * zoom);
    let menu = widgets::dropdown(ui, rect, "Zoom", &percent(view.zoom), theme::MUTED)
        .on_hover_text("Zoom. Ctrl+0 goes back to the usual size.");
    Popup::menu(&menu).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for zoom in ZOOMS {
            let fits = view.zoomed(zoom).fitted(screen).zoom == zoom;
            let entry = ui.add_enabled(fits, Button::selectable(zoom == view.zoom, percent(zoom)));
            if entry.on_disabled_hover_text("Too large for this screen.").clicked() {
                set(ui.ctx(), view.zoomed(zoom), screen);
            }
        }
    });
}

/// The corner that resizes the window, as not every host gives it a frame that does.
pub fn grip(ui: &Ui, window: Rect) {
    let id = Id::unique("grip");
    let response =
        ui.interact(Rect::from_min_max(window.max - Vec2::splat(14.0), window.max), id, Sense::DRAG);
    for reach in [4.0, 8.0] {
        let corner = window.max - Vec2::splat(2.0);
        ui.painter().line_segment(
            [corner - vec2(reach, 0.0), corner - vec2(0.0, reach)],
            Stroke::new(1.0, theme::FAINT),
        );
    }
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(id, window.size()));
    }
    if let Some((from, moved)) = ui.data(|data| data.get_temp::<Vec2>(id)).zip(response.total_drag_delta()) {
        let size = (from + moved).round().clamp(SMALLEST_SIZE.into(), LARGEST_SIZE.into());
        if size != window.size().round() {
            ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
        }
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}
