//! Where the keyboard's focus rests, and the ring that shows it.

use egui::{
    Context, EventFilter, Id, Key, LayerId, Order, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo,
};

use super::theme;

/// Has the focus while no control does.
fn resting_id() -> Id {
    Id::unique("computer keys")
}

pub fn is_resting(ctx: &Context) -> bool {
    ctx.memory(|memory| memory.focused()).is_none_or(|id| id == resting_id())
}

/// The focus rests on the `keyboard`. This comes last in a frame, so that Tab starts from the top.
pub fn rest(ui: &Ui, keyboard: Rect) {
    let id = resting_id();
    ui.interact(keyboard, id, Sense::focusable_noninteractive())
        .widget_info(|| WidgetInfo::labeled(Role::Group, true, "Play with the computer's keys"));
    ui.memory_mut(|memory| {
        if memory.focused().is_none() {
            memory.request_focus(id);
        }
        let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        memory.set_focus_lock_filter(id, arrows);
    });
}

/// Rings whatever has the focus, from a press of Tab until the mouse is used.
pub fn ring(ui: &Ui) {
    let id = Id::unique("focus ring");
    let (is_tabbed, is_clicked) =
        ui.input(|input| (input.key_pressed(Key::Tab), input.pointer.any_pressed()));
    let is_shown = ui.data_mut(|data| {
        let is_shown = data.get_temp_mut_or_default::<bool>(id);
        *is_shown = (*is_shown || is_tabbed) && !is_clicked;
        *is_shown
    });
    if is_tabbed {
        ui.ctx().request_repaint();
    }
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    if let Some(response) = focused.filter(|_| is_shown) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, id));
        painter.rect_stroke(response.interact_rect, 6, Stroke::new(2.0, theme::FOCUS), StrokeKind::Outside);
    }
}
