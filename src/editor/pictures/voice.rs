//! The exciter's push and the shaper's curve.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Rect, Ui, vec2};

use super::plot::{Plot, scatter};
use crate::dsp::effects::Shaper;
use crate::dsp::simd::Lanes;
use crate::editor::model::Session;
use crate::editor::theme;
use crate::engine::{Exciter, Param, Shape};

/// A sketch of the force on the string over time: the harder, the sharper.
pub fn exciter(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let plot = Plot::new(ui, rect, vec2(8.0, (0.2 * rect.height()).max(8.0)));
    let values = session.heard();
    let (kind, softness) = (values.choice(Param::EXCITER_TYPE), 1.0 - values[Param::EXCITER_HARDNESS]);
    let step = |t: f32, width: f32| 0.5 + 0.5 * (t / width).tanh();
    let hiss =
        |t: f32, grain: f32| egui::lerp(scatter(t * grain)..=scatter(t * grain + 1.0), (t * grain).fract());
    let base = if matches!(kind, Exciter::Pick | Exciter::Mallet) { 0.0 } else { 0.5 };
    let force = |t: f32| {
        let push = match kind {
            Exciter::Pick => (t / 0.55).min(1.05) * step(0.58 - t, 0.008 + 0.16 * softness * softness),
            Exciter::Mallet => (PI * ((t - 0.45) / (0.15 + 0.7 * softness)).clamp(-0.5, 0.5)).cos().powi(2),
            Exciter::Noise => {
                return 0.65 * hiss(t, 60.0 - 42.0 * softness) * (-2.0 * t * t).exp() * step(t - 0.05, 0.02);
            }
            Exciter::Bow => {
                let (phase, slip) = ((4.0 * t + 0.4).fract(), 0.45 - 0.38 * values[Param::EXCITER_FORCE]);
                ((phase / (1.0 - slip)).min((1.0 - phase) / slip) - 0.5) * (4.0 * t).min(1.0)
            }
            Exciter::Input => {
                return (PI * t).sin() * (0.33 * (TAU * 4.0 * t).sin() + 0.2 * (TAU * 9.3 * t).sin());
            }
        };
        push * (1.0 + 0.3 * values[Param::EXCITER_NOISE] * hiss(t, 50.0))
    };
    plot.mark_up(base, "");
    plot.fill(plot.graph(|t| base + force(t)), base, colour);
}

/// Output against input, over half of full scale each way, where a voice mostly is.
pub fn shaper(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    const BATCHES: usize = 3;
    let plot = Plot::new(ui, rect, vec2(6.0, 8.0));
    plot.mark_across(0.5, "");
    plot.mark_up(0.5, "");
    let values = session.heard();
    let transfer = values.choice::<Shape>(Param::SHAPER_SHAPE).transfer();
    let Some((transfer, shapes)) = transfer.zip(session.study.shapes()) else {
        return plot.trace(vec![plot.at(0.0, 0.0), plot.at(1.0, 1.0)], colour);
    };
    let knobs = [Param::SHAPER_DRIVE, Param::SHAPER_COUPLING, Param::SHAPER_MIX].map(|param| values[param]);
    let place = |index: usize| index as f32 / (16 * BATCHES - 1) as f32;
    let batch = |batch: usize| {
        let inputs = Lanes(std::array::from_fn(|lane| place(16 * batch + lane) - 0.5));
        Shaper::transfer(shapes, transfer, knobs, inputs).0
    };
    let outputs: Vec<f32> = (0..BATCHES).flat_map(batch).collect();
    let peak = outputs.iter().fold(1e-6f32, |peak, output| peak.max(output.abs()));
    plot.hairline(vec![plot.at(0.0, 0.0), plot.at(1.0, 1.0)], theme::RAISED);
    let points =
        outputs.iter().enumerate().map(|(index, output)| plot.at(place(index), 0.5 + 0.5 * output / peak));
    plot.fill(points.collect(), 0.5, colour);
}
