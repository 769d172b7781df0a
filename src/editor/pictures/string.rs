//! The string in slow motion, with the points where it is plucked and heard.

use std::f32::consts::{PI, TAU};

use egui::{
    Align2, Color32, CursorIcon, Id, PointerButton, Pos2, Rect, Sense, Shape, Stroke, Ui, WidgetInfo, pos2,
    vec2,
};

use super::plot::Plot;
use crate::editor::family::Family;
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::editor::widgets;
use crate::engine::{Param, Values};

const MODES: usize = 24;
/// Moments of one swing that are drawn faintly, as in a long exposure.
const STRANDS: usize = 14;

pub fn string(ui: &Ui, session: &mut Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(24.0, 0.0));
    plot.area = plot.area.with_min_y(rect.top() + 20.0).with_max_y(rect.bottom() - 16.0);
    for (node, label) in [(0.25, "¼"), (0.5, "½"), (0.75, "¾")] {
        plot.mark_across(node, label);
    }
    let pluck_is_lit =
        handle(ui, session, &plot, Param::STRING_POSITION, rect.with_max_y(plot.at(0.0, 0.5).y));
    let pickup_is_lit =
        handle(ui, session, &plot, Param::STRING_PICKUP, rect.with_min_y(plot.at(0.0, 0.5).y));
    let values = session.heard();
    let (pluck, pickup) = (values[Param::STRING_POSITION], values[Param::STRING_PICKUP]);
    let is_on = session.has_string();
    let energy = if is_on { session.live.energy() } else { 0.0 };

    let swing = Swing::new(&values, energy);
    let height = if energy > 0.0 { 0.5 * energy } else { 0.5 };
    for strand in 1..=STRANDS {
        let shape = swing.shape(0.5 * strand as f64 / STRANDS as f64);
        let faint = colour.gamma_multiply(0.13 + 0.2 * energy);
        plot.hairline(plot.graph(|x| 0.5 + height * displacement(&shape, x)), faint);
    }
    let pulled = vec![plot.at(0.0, 0.5), plot.at(pluck, 1.0), plot.at(1.0, 0.5)];
    if let Some(status) = session.live.sounding().filter(|_| energy > 0.0) {
        let shape = swing.shape(session.live.now * 0.25 * f64::from(status.hertz).powf(0.3));
        plot.fill(
            plot.graph(|x| 0.5 + height * displacement(&shape, x)),
            0.5,
            mix(colour, Color32::WHITE, 0.3 * energy),
        );
    } else {
        plot.fill(pulled, 0.5, colour);
    }
    let family = Family::of(session.patch());
    let [exciter, far_end] = family.string_words();
    for (end, side, name) in [(0.0, -1.0, "bridge"), (1.0, 1.0, far_end)] {
        let post = Rect::from_center_size(plot.at(end, 0.5) + vec2(3.0 * side, 0.0), vec2(6.0, 26.0));
        plot.painter.rect_filled(post, 2, mix(theme::HOVERED, theme::FAINT, 0.5));
        if end > 0.0 || pluck > 0.09 {
            plot.label(post.center_top() - vec2(0.0, 3.0), Align2::CENTER_BOTTOM, name);
        }
    }

    let tint = |colour, is_lit| {
        mix(if is_on { colour } else { theme::FAINT }, Color32::WHITE, 0.5 * f32::from(is_lit))
    };
    let (tip, pick_colour) = (plot.at(pluck, 1.0), tint(theme::CORAL, pluck_is_lit));
    let pick = [(0.0, 2.0), (-6.0, -8.0), (-5.0, -12.0), (0.0, -13.5), (5.0, -12.0), (6.0, -8.0)];
    let hammer = [(-3.0, 1.0), (-6.0, -3.0), (-6.0, -13.0), (6.0, -13.0), (6.0, -3.0), (3.0, 1.0)];
    plot.painter.add(Shape::convex_polygon(
        if family == Family::Piano { hammer } else { pick }.map(|(x, y)| tip + vec2(x, y)).into(),
        pick_colour,
        Stroke::NONE,
    ));
    tag(&plot, tip - vec2(0.0, 7.0), 11.0, exciter, pick_colour, plot.at(pluck, 0.5));

    let (coil, coil_colour) =
        (pos2(plot.at(pickup, 0.0).x, rect.bottom() - 11.0), tint(theme::SKY, pickup_is_lit));
    plot.painter.rect_filled(Rect::from_center_size(coil, vec2(20.0, 9.0)), 4, coil_colour);
    for pole in [-5.0, 0.0, 5.0] {
        plot.painter.circle_filled(coil + vec2(pole, 0.0), 1.3, theme::WELL);
    }
    let listener = if family.word_for(Param::STRING_PICKUP).is_some() { "heard here" } else { "pickup" };
    tag(&plot, coil, 14.0, listener, coil_colour, plot.at(pickup, 0.5));
}

/// Names a handle, and drops a line from it to the string.
fn tag(plot: &Plot, handle: Pos2, clearance: f32, name: &str, colour: Color32, on_string: Pos2) {
    plot.painter.extend(Shape::dashed_line(
        &[on_string, handle],
        Stroke::new(1.0, colour.gamma_multiply(0.5)),
        2.0,
        3.0,
    ));
    let (side, align) = if handle.x > plot.area.right() - 70.0 {
        (-1.0, Align2::RIGHT_CENTER)
    } else {
        (1.0, Align2::LEFT_CENTER)
    };
    plot.painter.text(handle + vec2(side * clearance, -1.0), align, name, theme::text(10.5), colour);
}

/// Lets a point be dragged along its half of the picture, and says whether the pointer is on it.
fn handle(ui: &Ui, session: &mut Session, plot: &Plot, param: Param, half: Rect) -> bool {
    let response = ui.interact(half, Id::unique((param, "handle")), Sense::CLICK | Sense::DRAG);
    let value = session.value(param);
    response.widget_info(|| {
        WidgetInfo::slider(true, value.into(), format!("{} on the string", param.info().name))
    });
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    if response.double_clicked() {
        session.set(param, param.info().default);
    } else if let Some(pointer) = response.interact_pointer_pos()
        && (response.clicked() || response.dragged_by(PointerButton::Primary))
    {
        session.drag(param, plot.place_of(pointer).x);
    }
    widgets::attach_menu(&response, session, param);
    response.hovered() || response.dragged()
}

/// The modes of a string let go from a triangle of height 1.
struct Swing {
    amplitudes: [f32; MODES],
}

impl Swing {
    /// The high modes fade as the note does, and sooner on a dull or muted string.
    fn new(values: &Values, energy: f32) -> Self {
        let point = values[Param::STRING_POSITION];
        let dullness = 1.0 - values[Param::STRING_BRIGHTNESS] * (1.0 - values[Param::STRING_MUTE]);
        let loss = (0.004 + 0.05 * dullness * dullness) * if energy > 0.0 { 4.0 - 3.5 * energy } else { 1.0 };
        let amplitude = |k: f32| 2.0 * (k * PI * point).sin() / (k * k * PI * PI * point * (1.0 - point));
        Self {
            amplitudes: std::array::from_fn(|mode| mode as f32 + 1.0)
                .map(|k| amplitude(k) * (loss * (1.0 - k * k)).exp()),
        }
    }

    /// Each mode's displacement after `cycles` of the fundamental.
    fn shape(&self, cycles: f64) -> [f32; MODES] {
        std::array::from_fn(|mode| {
            self.amplitudes[mode] * (TAU * (mode + 1) as f32 * cycles.fract() as f32).cos()
        })
    }
}

/// `Σ shape[k − 1]·sin(k·π·x)`, by the two-term sine.
fn displacement(shape: &[f32; MODES], x: f32) -> f32 {
    let (mut sine, cosine) = (PI * x).sin_cos();
    let (mut before, mut sum) = (0.0, 0.0);
    for weight in shape {
        sum += weight * sine;
        (before, sine) = (sine, 2.0 * cosine * sine - before);
    }
    sum
}
