//! A curve's graph, large and small.

use egui::{Align2, Color32, Rangef, Rect, Ui, remap, vec2};

use super::plot::Plot;
use crate::dsp::curve::Curve;
use crate::editor::model::extremes;
use crate::editor::{theme, units};

/// A range with round ends that holds `range`, and the step between grid lines.
fn frame(range: Rangef) -> (Rangef, f32) {
    let (low, high) = (range.min.clamp(-1e30, 0.0), range.max.clamp(0.0, 1e30));
    let decade = 10f32.powf(((high - low) / 5.0).log10().floor());
    let steps = [1.0, 2.0, 2.5, 5.0].map(|factor| factor * decade);
    let step = steps.into_iter().find(|step| (high - low) / step < 5.01).unwrap_or(10.0 * decade);
    (Rangef::new((low / step + 1e-3).floor() * step, (high / step - 1e-3).ceil() * step), step)
}

/// A grid with room for `range` and with `marks` across. Returns it, and the values that it spans.
pub fn axes(ui: &Ui, rect: Rect, range: Rangef, marks: &[(f32, &str)]) -> (Plot, Rangef) {
    let mut plot = Plot::new(ui, rect, vec2(0.0, 24.0));
    (plot.area.min.x, plot.area.max.x) = (rect.left() + 46.0, rect.right() - 20.0);
    marks.iter().for_each(|&(x, label)| plot.mark_across(x, label));
    let (range, step) = frame(range);
    for line in (range.min / step).round() as i32..=(range.max / step).round() as i32 {
        plot.mark_up(remap(line as f32 * step, range, 0.0..=1.0), &tick(line as f32 * step));
    }
    (plot, range)
}

/// A curve on its [`axes`], with a dot at `playing` and the value under the pointer.
pub fn curve(
    ui: &Ui,
    plot: &Plot,
    range: Rangef,
    curve: Option<&Curve>,
    playing: Option<f32>,
    colour: Color32,
) {
    let (Some(curve), rect) = (curve, plot.well) else { return };
    let height = |value: f32| remap(value, range, 0.0..=1.0);
    plot.fill(plot.graph(|x| height(curve.at(x))), height(0.0), colour);
    if let Some(x) = playing {
        let figure = ui.interact(rect, egui::Id::unique("curve"), egui::Sense::hover());
        figure.widget_info(|| {
            egui::WidgetInfo::labeled(egui::Role::Figure, true, format!("Playing at x = {x:.2}"))
        });
    }
    let pointed =
        ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(rect)).map(|point| plot.place_of(point).x);
    for (x, colour) in [(pointed, theme::MUTED), (playing, theme::GOLD)] {
        let Some(x) = x.map(|x| x.clamp(0.0, 1.0)) else { continue };
        let point = plot.at(x, height(curve.at(x)));
        plot.hairline(vec![plot.at(x, height(0.0)), point], colour.gamma_multiply(0.5));
        if Some(x) == playing {
            plot.dot(point, colour);
        }
        let (side, align) = if x > 0.6 { (-10.0, Align2::RIGHT_BOTTOM) } else { (10.0, Align2::LEFT_BOTTOM) };
        let text = format!("{x:.2} → {}", tick(curve.at(x)));
        plot.painter.text(point + vec2(side, -6.0), align, text, theme::text(11.0), colour);
    }
}

fn tick(value: f32) -> String {
    if value != 0.0 && !(1e-3..1e5).contains(&value.abs()) {
        return format!("{value:.1e}").replace('-', "−");
    }
    let text = units::number(value, 4);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// It fills the height, unless it is smaller than `least`.
pub fn thumbnail(
    ui: &Ui,
    rect: Rect,
    curve: Option<&Curve>,
    least: Option<Rangef>,
    playing: Option<f32>,
    colour: Color32,
) {
    let plot = Plot::new(ui, rect, vec2(4.0, 4.0));
    let Some(curve) = curve else { return };
    let Rangef { min, max } = extremes(curve);
    let (min, max) = least.map_or((min, max), |least| (min.min(least.min), max.max(least.max)));
    let range = if max - min < 1e-6 { min - 1.0..=max + 1.0 } else { min..=max };
    let height = |x: f32| remap(curve.at(x), range.clone(), 0.0..=1.0);
    let graph = plot.graph(height);
    plot.shade(&graph, 0.0, colour);
    plot.painter.line(graph, egui::Stroke::new(1.3, colour));
    if let Some(x) = playing {
        plot.painter.circle_filled(plot.at(x.clamp(0.0, 1.0), height(x)), 2.5, theme::GOLD);
    }
}
