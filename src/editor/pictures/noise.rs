//! The bands of noise, as a spectrogram of one hit.

use std::f32::consts::LN_10;

use egui::{Align2, Color32, Mesh, Rect, Ui, vec2};

use super::plot::{Plot, decibels};
use crate::dsp::SIXTY_DB;
use crate::dsp::simd::{Cpu, LANES};
use crate::dsp::wash::LOWEST_HERTZ;
use crate::editor::model::Session;
use crate::editor::theme::{self, mix};
use crate::engine::{NoiseCurves, Param as P, tilted};

/// Decibels from black to the loudest band.
const SPAN: f32 = 54.0;
const COLUMNS: usize = 72;

/// Time runs across, by its square root so that both a click and a long wash show, and the bands run up.
pub fn noise(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(2.0, 2.0)), session.heard());
    let curves = NoiseCurves::new(|slot, x| session.study.curve(slot).map_or(1.0, |curve| curve.at(x)));
    let [ring, click] =
        [curves.levels, curves.clicks].map(|levels| tilted(Cpu::best(), levels, values[P::NOISE_TILT]));
    let (is_steady, spacing) = (values.is_on(P::NOISE_MODE), values[P::NOISE_SPACING]);
    let last_click = if is_steady { f32::MAX } else { spacing * (values[P::NOISE_CLICKS] - 1.0) };
    let seconds =
        if is_steady { 1.0 + values[P::NOISE_RISE] } else { 2.0 * values[P::NOISE_DECAY] + last_click + 0.1 };
    let level = |time: f32, band: usize| {
        let fall = if is_steady { 0.0 } else { SIXTY_DB / (values[P::NOISE_DECAY] * curves.decays[band]) };
        let risen = 1.0 - (-LN_10 * time / (values[P::NOISE_RISE] * curves.rises[band]).max(1e-6)).exp();
        let since = time - (spacing * (time / spacing).floor()).min(last_click);
        let clicked = values[P::NOISE_CLICK] * (-SIXTY_DB * since / values[P::NOISE_CLICK_DECAY]).exp();
        decibels(ring[band] * risen * (-fall * time).exp() + click[band] * clicked)
    };
    let places =
        (0..=COLUMNS).flat_map(|column| (0..LANES).map(move |band| (column as f32 / COLUMNS as f32, band)));
    let cells: Vec<_> = places.map(|(x, band)| (x, band, level(x * x * seconds, band))).collect();
    let (loudest, mut mesh) = (cells.iter().map(|cell| cell.2).fold(f32::MIN, f32::max), Mesh::default());
    for (&(x, band, level), index) in cells.iter().zip(0..) {
        let share = (1.0 + (level - loudest) / SPAN).max(0.0);
        mesh.colored_vertex(
            plot.at(x, band as f32 / (LANES - 1) as f32),
            mix(theme::WELL, colour, 0.85 * share * share),
        );
        if x > 0.0 && band > 0 {
            let before = index - LANES as u32;
            mesh.add_triangle(index, index - 1, before);
            mesh.add_triangle(index - 1, before, before - 1);
        }
    }
    plot.painter.add(mesh);
    for (time, label) in [(0.01, "10 ms"), (0.1, "0.1 s"), (1.0, "1 s"), (10.0, "10 s")] {
        if (0.004 * seconds..seconds).contains(&time) {
            plot.mark_across((time / seconds).sqrt(), label);
        }
    }
    for (hertz, label) in [(1e3, "1k"), (1e4, "10k")] {
        let band = 2.0 * ((hertz / LOWEST_HERTZ).log2() - values[P::NOISE_TRANSPOSE] / 12.0);
        plot.label(plot.at(1.0, band / (LANES - 1) as f32) - vec2(4.0, 0.0), Align2::RIGHT_CENTER, label);
    }
    if !session.is_up(P::NOISE_LEVEL) {
        plot.label(plot.well.center(), Align2::CENTER_CENTER, "turn Level up to hear it");
    }
}
