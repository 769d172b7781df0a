//! The touch, the string's losses, the knock and the soundboard.

use std::f32::consts::TAU;

use egui::{Color32, Rect, Stroke, Ui, vec2};

use super::plot::{Octaves, Plot, decibels, scatter};
use crate::dsp::effects::{grain_gain, place_of};
use crate::dsp::string::RIPPLE_SHARE;
use crate::dsp::{SIXTY_DB, pitch};
use crate::editor::model::Session;
use crate::editor::theme;
use crate::engine::{CurveSlot, Param, exciter_cutoff, treble_loss};

/// The partials that are sketched, of a note at this pitch.
const PARTIALS: u16 = 36;
const HERTZ: f32 = 220.0;

/// A bar for each partial, with a faint one behind for how it would be without this page's knobs.
fn bars(plot: &Plot, colour: Color32, heights: impl Fn(f32) -> [f32; 2]) {
    let width = (0.55 * plot.area.width() / f32::from(PARTIALS)).max(1.5);
    for k in (1..=PARTIALS).map(f32::from) {
        let x = (k - 0.5) / f32::from(PARTIALS);
        let [plain, height] = heights(k).map(|height| height.clamp(0.0, 1.0));
        let foot = plot.at(x, 0.0);
        plot.painter.line_segment([foot, plot.at(x, plain)], Stroke::new(width, theme::HOVERED));
        plot.painter.line_segment([foot, plot.at(x, height)], Stroke::new(0.6 * width, colour));
    }
}

/// A sketch of the partials' levels at the start of a note, over 70 dB.
pub fn touch(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(8.0, 8.0)), session.heard());
    let cutoff = exciter_cutoff(values[Param::EXCITER_HARDNESS], pitch::key(HERTZ.into()) as f32, HERTZ);
    let level = |k: f32, [felt, bite, contact]: [f32; 3]| {
        let (echo, turn) = (1.0 - contact, TAU * k * values[Param::STRING_POSITION]);
        let comb = (1.0 + echo * echo - 2.0 * echo * turn.cos()).max(0.0).sqrt();
        comb / k * (bite * k).hypot(1.0)
            / ((1.0 + (k / cutoff).powi(2)) * (1.0 + (k * felt / cutoff).powi(2)))
    };
    let shaping =
        [Param::EXCITER_FELT, Param::EXCITER_BITE, Param::EXCITER_CONTACT].map(|param| values[param]);
    bars(&plot, colour, |k| [[0.0; 3], shaping].map(|shaping| 0.85 + decibels(level(k, shaping)) / 70.0));
    plot.note("Partials' levels");
}

/// A sketch of how long each partial lasts, against the first.
pub fn losses(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(8.0, 8.0)), session.heard());
    let (first, treble) =
        (SIXTY_DB / values[Param::STRING_DECAY], treble_loss(values[Param::STRING_BRIGHTNESS]));
    let rate = |k: f32, slope: f32, uneven: f32| {
        let rise = (k * HERTZ / 1000.0).powf(slope) - (HERTZ / 1000.0).powf(slope);
        first * (1.0 + RIPPLE_SHARE * uneven * ((1.0 - (1.2 * k).cos()) / (1.0 - 1.2_f32.cos()) - 1.0))
            + treble * rise
    };
    let (slope, uneven) = (values[Param::STRING_SLOPE], values[Param::STRING_UNEVEN]);
    bars(&plot, colour, |k| {
        [rate(k, 2.0, 0.0), rate(k, slope, uneven)].map(|rate| 0.8 * (first / rate).sqrt())
    });
    plot.note("Partials' decays");
}

/// A sketch of the thump and its rattle, and of the release to the right.
pub fn knock(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    const RELEASED: f32 = 0.75;
    let (plot, values) = (Plot::new(ui, rect, vec2(8.0, 8.0)), session.heard());
    let travel = |param: Param| param.info().travel(values[param]);
    let (rattle, grain) = (values[Param::KNOCK_RATTLE], 25.0 + 120.0 * travel(Param::KNOCK_TONE));
    let noise = |t: f32| egui::lerp(scatter(t * grain)..=scatter(t * grain + 1.0), (t * grain).fract());
    let burst = |t: f32, rattle: f32, length: f32| {
        let thump = (1.0 - rattle * rattle).sqrt() * (1.6 * grain * t).sin() * (-0.5 * grain * t).exp();
        if t < 0.0 { 0.0 } else { 1.6 * thump + 0.7 * rattle * noise(t) * (-t / length).exp() }
    };
    let [start, release] = [Param::KNOCK_LEVEL, Param::KNOCK_RELEASE].map(|param| 0.5 * travel(param).sqrt());
    let length = 0.02 + 0.25 * travel(Param::KNOCK_LENGTH).powi(2);
    plot.mark_up(0.5, "");
    plot.mark_across(RELEASED, "Release");
    let graph = plot
        .graph(|t| 0.5 + start * burst(t - 0.03, rattle, length) + release * burst(t - RELEASED, 0.7, 0.04));
    plot.fill(graph, 0.5, colour);
}

/// Its level over frequency, with its single resonances and its grain, and in a thin line how long it rings.
pub fn board(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let mut plot = Plot::new(ui, rect, vec2(1.0, 6.0));
    plot.area.max.y = rect.bottom();
    let (axis, values) = (Octaves { low: 30.0, high: 16_000.0 }, session.heard());
    let natural = |x: f32| axis.frequency(x) * values[Param::BOARD_SIZE];
    let read = |slot, x: f32, plain: f32| {
        session.study.curve(slot).map_or(plain, |curve| curve.at(place_of(natural(x))))
    };
    let modes = |x: f32| {
        let (re, im) = Param::BOARD_MODES.iter().fold((1.0, 0.0), |(re, im), &[centre, peak, t60]| {
            let q = 0.5 * TAU * values[centre] / values[Param::BOARD_SIZE] * values[t60] / SIXTY_DB;
            // Drawn no narrower than the graph's points can show.
            let detuning = q.clamp(2.0, 16.0) * (natural(x) / values[centre] - values[centre] / natural(x));
            let part = (10_f32.powf(values[peak] / 20.0) - 1.0) / (1.0 + detuning * detuning);
            (re + part, im - part * detuning)
        });
        decibels(re.hypot(im))
    };
    axis.mark(&plot);
    plot.mark_up(0.55, "0 dB");
    let grain = |x: f32| match values[Param::BOARD_GRAIN] {
        0.0 => 0.0,
        grain => 0.5 * decibels(grain_gain(axis.frequency(x), grain, values[Param::BOARD_WIDTH])),
    };
    let level =
        |x| (0.55 + (read(CurveSlot::BOARD_LEVEL, x, 0.0) + modes(x) + grain(x)) / 72.0).clamp(0.0, 1.0);
    plot.fill(plot.graph(level), 0.0, colour);
    let t60 = |x| values[Param::BOARD_DECAY] * read(CurveSlot::BOARD_RING, x, 1.0);
    plot.hairline(plot.graph(|x| (t60(x).max(0.01) / 4.0).sqrt().min(1.0)), theme::MUTED);
    plot.note(&format!("Rings for {:.2} s at 1 kHz", t60(axis.place(1000.0))));
}
