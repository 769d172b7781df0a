//! The matrix's sources, as tags to drag onto knobs.

use egui::{
    Align2, CursorIcon, DragAndDrop, Id, LayerId, Order, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, vec2,
};

use super::panel::{fitted, text_width};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::words;
use crate::engine::Source;

const TAGS: [(Source, &str); 15] = [
    (Source::Envelope, "Env"),
    (Source::Lfo1, "LFO 1"),
    (Source::Lfo2, "LFO 2"),
    (Source::Velocity, "Vel"),
    (Source::Key, "Key"),
    (Source::Random, "Rand"),
    (Source::Macro1, "M1"),
    (Source::Macro2, "M2"),
    (Source::Macro3, "M3"),
    (Source::Macro4, "M4"),
    (Source::Wheel, "Wheel"),
    (Source::Breath, "Breath"),
    (Source::Pressure, "Press"),
    (Source::Timbre, "Timbre"),
    (Source::Bend, "Bend"),
];

pub fn sources(ui: &Ui, session: &mut Session, rect: Rect) {
    let widths = TAGS.map(|(_, text)| text_width(ui, text, theme::text(11.0)) + 10.0);
    for ((source, text), tag) in TAGS.into_iter().zip(rect.columns(widths, 2.0)) {
        let name = words::source_name(session.patch(), source);
        let response = ui.interact(tag, Id::unique(("source", text)), Sense::CLICK | Sense::DRAG);
        let is_chosen = session.source == Some(source);
        response
            .widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, format!("Source: {name}")));
        response.dnd_set_drag_payload(source);
        if response.clicked() {
            session.source = (!is_chosen).then_some(source);
        }
        let targets: Vec<_> = session
            .routes()
            .filter(|route| route.1 == source)
            .map(|route| words::own_name(session.patch(), route.2))
            .collect();
        paint(ui.painter(), tag, text, is_chosen || response.hovered(), !targets.is_empty());
        let is_in_hand = response.dragged() && DragAndDrop::has_payload_of_type::<Source>(ui.ctx());
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_in_hand) {
            let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, response.id));
            paint(&painter, Rect::from_min_size(pointer + vec2(10.0, 10.0), tag.size()), text, true, true);
        }
        let help = match targets.is_empty() {
            true => format!("{name}. Drag it onto a knob."),
            false => format!(
                "{name} moves: {}.\nDrag it onto a knob, or click to see its knobs.",
                targets.join(", ")
            ),
        };
        response.on_hover_cursor(CursorIcon::Grab).on_hover_text(help);
    }
}

fn paint(painter: &Painter, tag: Rect, text: &str, is_lit: bool, is_routed: bool) {
    let fill = mix(theme::PANEL, theme::VIOLET, 0.13 * (f32::from(is_routed) + f32::from(is_lit)));
    let rim = Stroke::new(1.0, if is_lit { theme::VIOLET } else { mix(fill, theme::VIOLET, 0.2) });
    painter.rect(tag, 11, fill, rim, StrokeKind::Inside);
    let ink = if is_routed || is_lit { theme::VIOLET } else { theme::MUTED };
    fitted(painter, tag, Align2::CENTER_CENTER, text, theme::text(11.0), ink);
}
