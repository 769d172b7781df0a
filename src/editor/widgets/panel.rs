//! Panels, the wires between them, and plain text.

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{
    Align2, Color32, FontId, Id, Painter, Pos2, Rect, Role, Sense, Shape, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, vec2,
};

use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::words;
use crate::engine::Param;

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
        let (panel, mark) = Self::titled(ui, rect, title, colour, is_on);
        ui.painter().rect_filled(Rect::from_center_size(mark.center(), vec2(3.0, 12.0)), 1, panel.colour);
        panel
    }

    /// The panel of a part that its lamp switches, by the level or the mode `switch`.
    pub fn switched(ui: &Ui, session: &mut Session, rect: Rect, colour: Color32, switch: Param) -> Self {
        let (title, is_on) = (words::own_title(session.patch(), switch), session.is_up(switch));
        let (panel, mark) = Self::titled(ui, rect, &title, colour, is_on);
        let (lamp, name) = (mark.center(), format!("{} on", words::group_title(switch)));
        let response = ui.interact(
            Rect::from_center_size(lamp, vec2(20.0, 20.0)),
            Id::unique((switch, "lamp")),
            Sense::click(),
        );
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, &name));
        let fill = if is_on { mix(theme::PANEL, colour, 0.22) } else { theme::RAISED };
        ui.painter().circle_filled(lamp, 8.5, mix(fill, theme::TEXT, 0.15 * f32::from(response.hovered())));
        let stroke = Stroke::new(1.4, if is_on { colour } else { theme::FAINT });
        let rim = (0..=14).map(|step| lamp + 4.2 * Vec2::angled(-0.85 + 4.84 * step as f32 / 14.0));
        ui.painter().line(rim.collect(), stroke);
        ui.painter().line_segment([lamp - vec2(0.0, 5.2), lamp - vec2(0.0, 0.5)], stroke);
        if response.on_hover_text(if is_on { "Switch off" } else { "Switch on" }).clicked() {
            session.switch(switch);
        }
        panel
    }

    /// Also returns the room before the title.
    fn titled(ui: &Ui, rect: Rect, title: &str, colour: Color32, is_on: bool) -> (Self, Rect) {
        let colour = if is_on { colour } else { mix(colour, Color32::from_rgb(84, 93, 108), 0.7) };
        card(ui, rect);
        let mut body = rect.shrink2(vec2(8.0, 6.0));
        let mut header = body.cut_top(22.0, 6.0);
        let mark = header.cut_left(16.0, 5.0);
        let title =
            spaced(ui.painter(), header.left_center(), title, if is_on { theme::TEXT } else { theme::MUTED });
        header.min.x = title.right() + 8.0;
        (Self { header, body, colour }, mark)
    }
}

/// The tab that is shown in a `place`: the last `choice`, until the sound changes and it goes back to `opening`.
pub fn remembered<T: Copy + Send + Sync + 'static>(
    ui: &Ui,
    session: &Session,
    place: &str,
    opening: T,
    choice: Option<T>,
) -> T {
    let sound = Id::unique((&session.patch().name, &session.patch().layer_name));
    ui.data_mut(|data| {
        let kept = data.get_temp_mut_or(Id::unique((place, "shown")), (sound, opening));
        *kept = (sound, choice.unwrap_or(if kept.0 == sound { kept.1 } else { opening }));
        kept.1
    })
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

pub fn text_width(ui: &Ui, text: &str, font: FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font, theme::TEXT).size().x
}
