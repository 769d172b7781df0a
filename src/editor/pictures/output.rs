//! The output: scope, analyser and meter.

use egui::{Color32, Id, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::plot::{Octaves, Plot, decibels};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme;

/// Decibels that a spectrum spans, down from [`CEILING`].
const SPAN: f32 = 84.0;
const CEILING: f32 = -6.0;

/// About three cycles of the newest note, held still on a rising zero crossing.
pub fn scope(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let plot = Plot::new(ui, rect, vec2(1.0, 5.0));
    let samples = &session.live.samples;
    let hertz = session.live.sounding().map_or(150.0, |status| status.hertz);
    let period = (session.shared.sample_rate() as f32 / hertz).clamp(16.0, 1000.0) as usize;
    let Some(earliest) = samples.len().checked_sub(4 * period + 2) else {
        return plot.hairline(vec![plot.at(0.0, 0.5), plot.at(1.0, 0.5)], colour.gamma_multiply(0.4));
    };
    let rise = |&index: &usize| samples[index + 1] - samples[index];
    let crossings =
        (earliest..earliest + period).filter(|&index| samples[index] <= 0.0 && samples[index + 1] > 0.0);
    let start = crossings.max_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap_or(earliest);
    let shown = &samples[start..=start + 3 * period];
    // Quiet notes are magnified, but still seen to fade.
    let peak = shown.iter().fold(1e-4f32, |peak, sample| peak.max(sample.abs()));
    let gain = 0.5 * (4.0 * peak).powf(0.35).min(1.0) / peak;
    plot.fill(plot.graph(|x| 0.5 + gain * shown[(x * (3 * period) as f32) as usize]), 0.5, colour);
}

/// The output's spectrum over `axis`, in hertz, or nothing in silence.
pub(super) fn spectrum_graph(plot: &Plot, session: &Session, axis: Octaves) -> Option<Vec<Pos2>> {
    let bins = session.live.spectrum();
    let per_hertz = 2.0 * bins.len() as f32 / session.shared.sample_rate() as f32;
    let mut from = axis.low * per_hertz;
    let amplitude = |bin: usize| bins.get(bin).copied().unwrap_or(0.0);
    let graph = plot.graph(|x| {
        let to = axis.frequency(x) * per_hertz;
        let between = egui::lerp(amplitude(to as usize)..=amplitude(to as usize + 1), to.fract());
        let passed = std::mem::replace(&mut from, to) as usize + 1..=(to as usize).min(bins.len());
        (1.0 + (decibels(passed.map(amplitude).fold(between, f32::max)) - CEILING) / SPAN).max(0.0)
    });
    (!bins.is_empty()).then_some(graph)
}

pub fn analyser(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(1.0, 0.0));
    plot.area.max.y -= 16.0;
    Octaves::AUDIBLE.mark(&plot);
    for level in [24, 48, 72] {
        plot.mark_up(1.0 - (level as f32 + CEILING) / SPAN, &format!("−{level} dB"));
    }
    match spectrum_graph(&plot, session, Octaves::AUDIBLE) {
        Some(graph) => {
            plot.shade(&graph, 0.0, colour);
            plot.hairline(graph, colour);
        }
        None => plot.note("play a note to see its spectrum"),
    }
}

/// Two bars from −60 to 0 dB, under a lamp that holds a clip until it is clicked.
pub fn meter(ui: &Ui, session: &mut Session, mut rect: Rect) {
    const SEGMENTS: usize = 15;
    let (live, painter) = (&mut session.live, ui.painter());
    let response = ui.interact(rect, Id::unique("meter"), Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, if live.has_clipped { "Meter: clipped" } else { "Meter" })
    });
    live.has_clipped &=
        !response.on_hover_text("Peak level, −60 to 0 dB. Click to clear the red clip lamp.").clicked();
    painter.rect_filled(rect, 4, theme::WELL);
    rect = rect.shrink(3.0);
    painter.rect_filled(
        rect.cut_top(3.0, 2.0),
        1,
        if live.has_clipped { theme::ALARM } else { theme::RAISED },
    );
    for index in 0..2 * SEGMENTS {
        let level = -60.0 * (index / 2 + 1) as f32 / SEGMENTS as f32;
        let lit = if level >= -12.0 { theme::GOLD } else { theme::TEAL };
        let colour = if decibels(live.peaks[index % 2]) > level { lit } else { theme::PANEL };
        painter.rect_filled(rect.cell(index, [2, SEGMENTS], 1.0), 0, colour);
    }
}
