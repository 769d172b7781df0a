//! Envelopes, LFOs and vibrato.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Rect, Ui, vec2};

use super::plot::{Plot, scatter};
use crate::editor::model::Session;
use crate::engine::{CurveSlot, Param, Wave};

/// Each stage is as wide as its knob is turned, and has the shape of the envelope's curve.
pub fn envelope(
    ui: &Ui,
    session: &Session,
    rect: Rect,
    stages: [Param; 4],
    slot: CurveSlot,
    colour: Color32,
) {
    let plot = Plot::new(ui, rect, vec2(10.0, 9.0));
    let values = session.heard();
    let [attack, decay, sustain, release] = stages.map(|param| param.info().travel(values[param]));
    let legs = [
        (attack, 0.0, 1.0),
        (decay + 0.05, 1.0, sustain),
        (0.4, sustain, sustain),
        (release + 0.05, sustain, 0.0),
    ];
    let total: f32 = legs.iter().map(|leg| leg.0).sum();
    let shape = |share: f32| session.study.curve(slot).map_or(share, |curve| curve.at(share));
    let (mut start, mut points, mut corners) = (0.0, Vec::new(), Vec::new());
    for (width, from, to) in legs {
        let shares = (0..=24).map(|step| step as f32 / 24.0);
        points.extend(
            shares.map(|share| plot.at((start + share * width) / total, from + (to - from) * shape(share))),
        );
        start += width;
        corners.push(plot.at(start / total, to));
        plot.mark_across(start / total, "");
    }
    points.dedup();
    plot.fill(points, 0.0, colour);
    for corner in corners {
        plot.painter.circle_filled(corner, 2.6, colour);
    }
}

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
