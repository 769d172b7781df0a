//! The partials and the filter, each over the spectrum of what is sounding.

use egui::{Color32, CursorIcon, Id, PointerButton, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::output::spectrum_graph;
use super::plot::{Octaves, Plot, decibels};
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::engine::{FilterMode, Param, partial_spectrum};

/// Decibels from the foot of the picture to the strongest partial.
const PARTIALS_SPAN: f32 = 54.0;
/// The filter picture's range in decibels.
const FILTER_RANGE: std::ops::RangeInclusive<f32> = -42.0..=24.0;

pub(super) fn backdrop(plot: &Plot, session: &Session, axis: Octaves) {
    if let Some(graph) = spectrum_graph(plot, session, axis) {
        plot.shade(&graph, 0.0, theme::SILVER.gamma_multiply(0.7));
        plot.hairline(graph, theme::SILVER.gamma_multiply(0.22));
    }
}

/// A stem for each partial, at its ratio to the note.
pub fn partials(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(1.0, 12.0));
    plot.area.max.y -= 4.0;
    let Some(curves) = session.study.partial_curves() else { return };
    let partials = partial_spectrum(&session.heard(), curves);
    let ratios = || partials.iter().map(|partial| partial[0]).filter(|ratio| (1e-2..1e4).contains(ratio));
    let axis = Octaves {
        low: ratios().fold(1.0, f32::min) / 1.3,
        high: ratios().fold(32.0, f32::max).min(512.0) * 1.25,
    };
    for octave in (0..10).map(|octave| 1 << octave).filter(|&ratio| (ratio as f32) < axis.high) {
        plot.mark_across(axis.place(octave as f32), &format!("{octave}×"));
    }
    if let Some(hertz) = session.live.sounding().map(|status| status.hertz) {
        backdrop(&plot, session, Octaves { low: axis.low * hertz, high: axis.high * hertz });
    }
    let is_on = session.is_up(Param::PARTIALS_LEVEL);
    let colour = mix(colour, Color32::WHITE, if is_on { 0.3 * session.live.energy() } else { 0.0 });
    let strongest = partials.iter().fold(1e-9, |strongest, partial| partial[1].max(strongest));
    for &[ratio, level] in partials.iter().filter(|partial| (axis.low..axis.high).contains(&partial[0])) {
        let (x, height) = (axis.place(ratio), 1.0 + decibels(level / strongest) / PARTIALS_SPAN);
        if height > 0.0 {
            plot.painter.line_segment(
                [plot.at(x, 0.0), plot.at(x, height)],
                Stroke::new(1.5, colour.gamma_multiply(0.6)),
            );
            plot.painter.circle_filled(plot.at(x, height), 1.4 + 1.4 * height, colour);
        }
    }
    if !is_on {
        plot.note("turn Level up to hear them");
    }
}

/// The response for the newest note, or else at middle C. Dragging across sets the cutoff, and up the resonance.
pub fn filter(ui: &Ui, session: &mut Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(1.0, 2.0));
    plot.area.max.y = rect.bottom();
    let axis = Octaves::AUDIBLE;
    let height = |gain: f32| egui::remap(decibels(gain), FILTER_RANGE, 0.0..=1.0).max(-0.1);
    axis.mark(&plot);
    plot.mark_up(height(1.0), "");
    backdrop(&plot, session, axis);
    let Some(kind) = session.patch().values.choice::<FilterMode>(Param::FILTER_MODE).response() else {
        return plot.fill(plot.graph(|_| height(1.0)), 0.0, colour);
    };
    // The handle keeps clear of the edges, where it would be hard to see.
    let handle_height = 0.3..=0.88;
    let response = ui
        .interact(rect, Id::unique("filter picture"), Sense::DRAG)
        .on_hover_and_drag_cursor(CursorIcon::Move);
    response.widget_info(|| WidgetInfo::labeled(Role::Figure, true, "Filter response"));
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.dragged_by(PointerButton::Primary))
    {
        let place = plot.place_of(pointer);
        session.drag(Param::FILTER_CUTOFF, axis.frequency(place.x));
        session.drag(Param::FILTER_RESONANCE, egui::remap(place.y, handle_height.clone(), 0.0..=1.0));
    }
    let (values, rate) = (session.heard(), session.shared.sample_rate() as f32);
    let swept = session.live.sounding().map(|status| status.cutoff).filter(|&cutoff| cutoff > 0.0);
    let cutoff = swept.unwrap_or(values[Param::FILTER_CUTOFF]) / rate;
    let resonance = values[Param::FILTER_RESONANCE];
    plot.fill(
        plot.graph(|x| height(kind.gain(cutoff, resonance, (axis.frequency(x) / rate).min(0.499)))),
        0.0,
        colour,
    );
    let up = egui::lerp(handle_height, session.value(Param::FILTER_RESONANCE));
    plot.dot(plot.at(axis.place(session.value(Param::FILTER_CUTOFF)), up), colour);
}
