//! The flower `x² + y² < 0.5 − 0.45·cos(10·atan2(y, x))`.

use std::f32::consts::TAU;

use egui::{Color32, Mesh, Painter, Pos2, Stroke, Vec2};

use crate::editor::theme::{self, mix};

const STEPS: u32 = 240;

/// Draws it `radius` wide, in gold that pales with `glow`.
pub fn logo(painter: &Painter, centre: Pos2, radius: f32, glow: f32) {
    let (heart, tip) = (Color32::from_rgb(214, 108, 48), mix(theme::GOLD, Color32::WHITE, 0.45 * glow));
    let mut mesh = Mesh::default();
    mesh.colored_vertex(centre, heart);
    let mut outline = Vec::new();
    for step in 0..STEPS {
        let angle = TAU * step as f32 / STEPS as f32;
        let reach = (0.5 - 0.45 * (10.0 * angle).cos()).sqrt();
        outline.push(centre + radius * reach * Vec2::angled(angle));
        mesh.colored_vertex(outline[step as usize], mix(heart, tip, reach));
        mesh.add_triangle(0, step + 1, (step + 1) % STEPS + 1);
    }
    painter.add(mesh);
    // A mesh has hard edges; a thin line over them smooths them.
    painter.add(egui::Shape::closed_line(
        outline,
        Stroke::new(0.5 / painter.pixels_per_point(), mix(heart, tip, 0.7)),
    ));
}
