//! Panels, the wires between them, and plain text.

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Ui, vec2};

use crate::editor::layout::Cut;
use crate::editor::theme::{self, mix};

/// A titled box, with the room that is left in it.
pub struct Panel {
    /// Beside the title.
    pub header: Rect,
    pub body: Rect,
    /// The panel's colour, greyed while its part makes no sound.
    pub colour: Color32,
}

impl Panel {
    pub fn new(ui: &Ui, rect: Rect, title: &str, colour: Color32, is_on: bool) -> Self {
        let painter = ui.painter();
        let colour = if is_on { colour } else { mix(colour, Color32::from_rgb(84, 93, 108), 0.7) };
        card(ui, rect);
        let mut body = rect.shrink2(vec2(8.0, 6.0));
        let mut header = body.cut_top(22.0, 6.0);
        let lamp = header.cut_left(14.0, 3.0).center();
        if is_on {
            painter.circle_filled(lamp, 6.0, colour.gamma_multiply(0.18));
            painter.circle_filled(lamp, 3.2, colour);
        } else {
            painter.circle_stroke(lamp, 3.0, Stroke::new(1.2, colour));
        }
        let title =
            spaced(painter, header.left_center(), title, if is_on { theme::TEXT } else { theme::MUTED });
        header.min.x = title.right() + 12.0;
        Self { header, body, colour }
    }
}

/// A panel's background.
pub fn card(ui: &Ui, rect: Rect) {
    ui.painter().rect(
        rect,
        8,
        theme::PANEL,
        Stroke::new(1.0, mix(theme::PANEL, theme::RAISED, 0.7)),
        StrokeKind::Inside,
    );
}

/// The height of a row of knobs, which grows with the window.
pub fn knob_height(ui: &Ui) -> f32 {
    let window = ui.ctx().content_rect();
    (0.102 * window.height()).min(0.068 * window.width()).clamp(67.0, 104.0).round()
}

/// A small heading inside a panel.
pub fn caption(ui: &Ui, rect: Rect, text: &str) {
    spaced(ui.painter(), rect.left_center(), text, theme::FAINT);
}

fn spaced(painter: &Painter, left: Pos2, text: &str, color: Color32) -> Rect {
    let format =
        TextFormat { font_id: theme::bold(11.0), extra_letter_spacing: 0.9, color, ..Default::default() };
    let galley = painter.layout_job(LayoutJob::single_section(text.to_uppercase(), format));
    let rect = Align2::LEFT_CENTER.anchor_size(left, galley.size());
    painter.galley(rect.min, galley, color);
    rect
}

/// One line of text, cut short with an ellipsis if it is wider than `rect`.
pub fn fitted(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    let placed = align.align_size_within_rect(galley.size(), rect);
    painter.galley(placed.min, galley, colour);
    placed
}

/// Wrapped text from the top of `rect`, as many lines as fit. Returns its height.
pub fn paragraph(ui: &Ui, rect: Rect, text: &str, colour: Color32) -> f32 {
    const LINE: f32 = 17.0;
    let format = TextFormat {
        font_id: theme::text(12.0),
        line_height: Some(LINE),
        color: colour,
        ..Default::default()
    };
    let mut job = LayoutJob::single_section(text.to_owned(), format);
    (job.wrap.max_width, job.wrap.max_rows) = (rect.width(), ((rect.height() / LINE) as usize).max(1));
    let galley = ui.painter().layout_job(job);
    let height = galley.size().y;
    ui.painter().galley(rect.min, galley, colour);
    height
}

/// An arrow that carries sound from one panel to the next, in its source's colour while it does.
pub fn wire(ui: &Ui, from: Pos2, to: Pos2, colour: Color32, is_live: bool) {
    let colour = if is_live { colour } else { theme::HOVERED };
    let along = (to - from).normalized();
    let (tip, across) = (to - along, 5.0 * along.rot90());
    let neck = tip - 8.0 * along;
    ui.painter().line_segment([from, neck + along], Stroke::new(2.0, colour));
    ui.painter().circle_filled(from, 3.0, colour);
    ui.painter().add(Shape::convex_polygon(vec![tip, neck - across, neck + across], colour, Stroke::NONE));
}
