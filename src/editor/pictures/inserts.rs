//! The compressor, the amplifier, the equaliser, the phaser, the tremolo and the rotary speaker.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Rect, Stroke, Ui, Vec2, vec2};
use realfft::num_complex::Complex32;

use super::plot::{Octaves, Plot, decibels};
use crate::dsp::effects::{Effect, Phaser, response};
use crate::editor::layout::Cut;
use crate::editor::model::Session;
use crate::editor::theme;
use crate::engine::{Cabinet, InsertSettings, Param};

const AXIS: Octaves = Octaves { low: 30.0, high: 18_000.0 };

/// No picture shows a time in beats, so any tempo does.
fn settings(session: &Session) -> InsertSettings {
    InsertSettings::new(&session.heard(), 120.0)
}

/// A plot over frequency, and the height in it of a gain. It spans so many dB each way.
fn frequency_plot(ui: &Ui, rect: Rect, span: f32) -> (Plot, impl Fn(f32) -> f32) {
    let plot = Plot::new(ui, rect, vec2(1.0, 1.0));
    AXIS.mark(&plot);
    plot.mark_up(0.5, "0 dB");
    (plot, move |gain| (0.5 + 0.5 * decibels(gain) / span).clamp(0.0, 1.0))
}

/// The level that comes out for each that goes in, from −60 dB to full scale.
pub fn compressor(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, settings) = (Plot::new(ui, rect, vec2(1.0, 1.0)), settings(session).compressor.settings);
    plot.mark_across(
        1.0 + settings.threshold / 60.0,
        &format!("{:.0} dB in", settings.threshold).replace('-', "−"),
    );
    plot.hairline(plot.graph(|x| x), theme::FAINT);
    plot.fill(plot.graph(|x| x + (settings.gain - settings.reduction(60.0 * (x - 1.0))) / 60.0), 0.0, colour);
}

/// What becomes of a loud sine and a soft one, and the cabinet's frequency response.
pub fn amplifier(ui: &Ui, session: &Session, mut rect: Rect, colour: Color32) {
    let (values, settings) = (session.heard(), settings(session).amplifier.settings.wholly_wet());
    let plot = Plot::new(ui, rect.cut_left(0.36 * rect.width(), 6.0), vec2(6.0, 10.0));
    let peak = settings.transfer(-0.2).abs();
    plot.mark_up(0.5, "");
    let wave = |size: f32| plot.graph(|x| 0.5 + 0.5 * settings.transfer(size * (TAU * x).sin()) / peak);
    plot.hairline(wave(0.02), colour.gamma_multiply(0.5));
    plot.fill(wave(0.2), 0.5, colour);

    let sections =
        values.choice::<Cabinet>(Param::AMPLIFIER_CABINET).speaker().sections(values[Param::AMPLIFIER_TONE]);
    let (plot, height) = frequency_plot(ui, rect, 24.0);
    plot.fill(plot.graph(|x| height(response(&sections, AXIS.frequency(x)))), 0.0, colour);
}

pub fn equaliser(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let ((plot, height), sections) = (frequency_plot(ui, rect, 26.0), settings(session).equaliser.settings);
    let gain = |hertz| height(response(&sections, hertz));
    plot.fill(plot.graph(|x| gain(AXIS.frequency(x))), 0.5, colour);
    for param in
        [Param::EQUALISER_LOW_FREQUENCY, Param::EQUALISER_MID_FREQUENCY, Param::EQUALISER_HIGH_FREQUENCY]
    {
        let hertz = session.heard()[param];
        plot.dot(plot.at(AXIS.place(hertz), gain(hertz)), colour);
    }
}

/// Its frequency response in the middle of the sweep, and faintly at both ends.
pub fn phaser(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let ((plot, height), send) = (frequency_plot(ui, rect, 20.0), settings(session).phaser);
    let ([dry, wet], feedback) =
        (Phaser::gains(if send.mix > 0.0 { send.mix } else { 1.0 }), send.settings.feedback);
    let graph = |swing: f32| {
        plot.graph(|x| {
            let (sine, cosine) = (-12.0 * (AXIS.frequency(x) / send.settings.corner(swing)).atan()).sin_cos();
            let passed = Complex32::new(cosine, sine);
            let gain = passed / (1.0 - passed * feedback) * (wet * (1.0 - feedback * feedback).sqrt()) + dry;
            height(gain.norm_sqr().sqrt())
        })
    };
    [-1.0, 1.0].into_iter().for_each(|swing| plot.hairline(graph(swing), colour.gamma_multiply(0.3)));
    plot.fill(graph(0.0), 0.0, colour);
}

/// The left side's level above the line, and the right side's below.
pub fn tremolo(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, send) = (Plot::new(ui, rect, vec2(1.0, 8.0)), settings(session).tremolo);
    let cycles = 1.0 + 4.0 * Param::TREMOLO_RATE.info().travel(send.settings.hertz).powi(2);
    let depth = if send.mix > 0.0 { send.mix } else { 0.5 };
    plot.mark_up(0.5, "");
    for (side, (way, name)) in [(0.35, "L"), (-0.35, "R")].into_iter().enumerate() {
        let gain = |x: f32| 1.0 + depth * (send.settings.gains(cycles * x)[side] - 1.0);
        plot.fill(plot.graph(|x| 0.5 + way * gain(x)), 0.5, colour);
        plot.label(plot.at(0.0, 0.5 + 0.4 * way) + vec2(10.0, 0.0), Align2::CENTER_CENTER, name);
    }
}

/// The horn inside the drum, seen from above, each with a trail that is longer the faster it turns.
pub fn rotary(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, settings) = (Plot::new(ui, rect, vec2(8.0, 8.0)), settings(session).rotary.settings);
    let (centre, radius) = (plot.area.center(), 0.46 * plot.area.size().min_elem());
    let [horn, drum] = settings.hertz();
    for (hertz, radius, way) in [(horn, 0.55 * radius, 1.0), (drum, radius, -1.0)] {
        let at = |turns: f32| centre + radius * Vec2::angled(way * TAU * turns - 0.9);
        plot.painter.circle_stroke(centre, radius, Stroke::new(1.0, theme::HOVERED));
        for step in (0..24_u8).map(f32::from) {
            let ends = [step, step + 1.0].map(|step| at(-step / 24.0 * (0.1 + 0.11 * hertz)));
            plot.painter.line_segment(ends, Stroke::new(3.0, colour.gamma_multiply(1.0 - step / 24.0)));
        }
        plot.painter.line_segment([centre, at(0.0)], Stroke::new(1.0, colour.gamma_multiply(0.4)));
        plot.dot(at(0.0), colour);
    }
    for (side, name) in [(-1.0, "L"), (1.0, "R")] {
        let away =
            radius + 12.0 + (1.0 - settings.depth) * (0.5 * plot.area.width() - radius - 24.0).max(0.0);
        plot.painter.circle_filled(centre + vec2(side * away, 0.0), 3.5, theme::MUTED);
        plot.label(centre + vec2(side * away, 6.0), Align2::CENTER_TOP, name);
    }
    plot.label(plot.well.left_bottom() + vec2(6.0, -3.0), Align2::LEFT_BOTTOM, &format!("horn {horn:.1} Hz"));
    plot.label(
        plot.well.right_bottom() + vec2(-6.0, -3.0),
        Align2::RIGHT_BOTTOM,
        &format!("drum {drum:.1} Hz"),
    );
}
