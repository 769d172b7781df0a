//! Each partial's course through a note: its own level, its beats, and its swells under a vibrato.

use std::f32::consts::{LN_2, TAU};

use egui::{Color32, Mesh, Rect, Ui, vec2};
use nalgebra::Complex;

use super::plot::{Plot, decibels};
use crate::dsp::SIXTY_DB;
use crate::dsp::effects::grain_gain;
use crate::dsp::simd::{LANES, Lanes};
use crate::editor::model::Session;
use crate::engine::{Drift, Param, Pattern};

/// The note that is sketched, how much of it, and in how many steps.
const KEY: u8 = 60;
const HERTZ: f32 = 261.63;
const PARTIALS: u16 = 12;
const SECONDS: f32 = 2.0;
const STEPS: u16 = 96;

/// The dB from a ribbon of no width to one that fills its row, and the cents that move it by a row.
const RANGE: f32 = 30.0;
const ROW_CENTS: f32 = 100.0;

/// A ribbon for each partial, as wide as it is loud against a plain note's. The first plane's decay is left out.
pub fn partials(ui: &Ui, session: &Session, rect: Rect, colour: Color32) {
    let (plot, values) = (Plot::new(ui, rect, vec2(8.0, 6.0)), session.heard());
    let used = |param: Param| if session.is_used(param) { values[param] } else { 0.0 };
    let [ragged, beating, variation] =
        [Param::STRING_RAGGED, Param::STRING_BEATING, Param::EXCITER_VARIATION].map(used);
    let second = if session.has_string() { 0.5 * values[Param::STRING_POLARISATION] } else { 0.0 };
    let own = if session.drive().is_bowed { 0.0 } else { SIXTY_DB / values[Param::STRING_DECAY] };
    let fading = own * (1.0 - 1.0 / values[Param::STRING_AFTERSOUND]);

    let drift = |drift: Drift, time: f32| drift.at(&[1; LANES], Lanes::splat(time))[0];
    let course = |time: f32| {
        let depth = values[Param::VIBRATO_DEPTH]
            * (time / values[Param::VIBRATO_ONSET].max(1e-3)).min(1.0)
            * (1.0 + 0.3 * values[Param::VIBRATO_IRREGULAR] * drift(Drift::VibratoDepth, time));
        let wander = values[Param::VIBRATO_WANDER] * drift(Drift::Pitch, time);
        let cents = depth * (TAU * values[Param::VIBRATO_RATE] * time).sin() + wander;
        (time, cents, values[Param::AMP_WAVER] * drift(Drift::Level, time))
    };
    let course: Vec<_> =
        (0..=STEPS).map(|step| course(SECONDS * f32::from(step) / f32::from(STEPS))).collect();

    let (rows, grain, mut mesh) = (f32::from(PARTIALS) + 1.5, used(Param::BOARD_GRAIN), Mesh::default());
    let pattern = Pattern { key: KEY, seed: 0, ragged, beating, variation };
    for (k, [one, other]) in (1..=PARTIALS).map(f32::from).zip(pattern.gains()) {
        let beat = TAU * k * HERTZ * values[Param::STRING_DETUNE] * LN_2 / 1200.0;
        for (step, &(time, cents, waver)) in course.iter().enumerate() {
            let planes =
                one * (1.0 - second) + other * second * Complex::new(fading * time, beat * time).exp();
            let fine =
                if grain > 0.0 { grain_gain(k * HERTZ * (cents / 1200.0).exp2(), grain, 0.0) } else { 1.0 };
            let share = (0.65 + (decibels(planes.norm() * fine.sqrt()) + waver) / RANGE).clamp(0.0, 1.0);
            let middle = plot.at(time / SECONDS, (k - 0.5 + cents / ROW_CENTS) / rows);
            let (reach, lit) =
                ((0.1 + 0.6 * share * share) * plot.area.height() / rows, colour.gamma_multiply(share));
            // Clear edges stand in for the smoothing that a mesh does not get.
            for (side, colour) in [(-1.0, Color32::TRANSPARENT), (0.0, lit), (1.0, Color32::TRANSPARENT)] {
                mesh.colored_vertex(middle + vec2(0.0, side * (reach + 0.5)), colour);
            }
            let end = mesh.vertices.len() as u32;
            for corner in [end - 3, end - 2].into_iter().filter(|_| step > 0) {
                mesh.add_triangle(corner - 3, corner - 2, corner);
                mesh.add_triangle(corner - 2, corner, corner + 1);
            }
        }
    }
    plot.painter.add(mesh);
    plot.note("Middle C's partials, over 2 s");
}
