//! LFOs and vibrato.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Rect, Ui, vec2};

use super::plot::{Plot, scatter};
use crate::editor::model::Session;
use crate::engine::{Param, Wave};

/// The wave, with more cycles at higher rates.
pub fn lfo(ui: &Ui, session: &Session, rect: Rect, [wave, rate]: [Param; 2], colour: Color32) {
    let plot = Plot::new(ui, rect, vec2(1.0, 10.0));
    let values = session.heard();
    let cycles = 1.0 + 3.0 * rate.info().travel(values[rate]).powi(2);
    let level = |time: f32| match values.choice(wave) {
        Wave::Sine => (TAU * time).sin(),
        Wave::Triangle => (TAU * time).sin().asin() * 2.0 / PI,
        Wave::Saw => 1.0 - 2.0 * time.fract(),
        Wave::Square => (0.5 - time.fract()).signum(),
        Wave::Random => scatter(3.0 * time),
        Wave::Drift => {
            let ease = 0.5 - 0.5 * (PI * (3.0 * time).fract()).cos();
            egui::lerp(scatter(3.0 * time)..=scatter(3.0 * time + 1.0), ease)
        }
    };
    plot.mark_up(0.5, "");
    plot.fill(plot.graph(|x| 0.5 + 0.5 * level(cycles * x)), 0.5, colour);
}

/// The first second and a half of a note.
pub fn vibrato(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let plot = Plot::new(ui, rect, vec2(1.0, 10.0));
    let values = session.heard();
    let depth = 0.15 + 0.85 * Param::VIBRATO_DEPTH.info().travel(values[Param::VIBRATO_DEPTH]);
    let swing = |time: f32| {
        (time / values[Param::VIBRATO_ONSET].max(1e-3)).min(1.0)
            * (TAU * values[Param::VIBRATO_RATE] * time).sin()
    };
    plot.mark_up(0.5, "");
    plot.fill(plot.graph(|x| 0.5 + 0.5 * depth * swing(1.5 * x)), 0.5, colour);
}
