//! The flower `x² + y² < 0.5 − 0.45·cos(10·atan2(y, x))`.

use std::f32::consts::TAU;

use egui::{Color32, Mesh, Painter, Pos2, Stroke, Vec2};

use crate::editor::theme::{self, mix};

const STEPS: u32 = 240;
const HEART: Color32 = Color32::from_rgb(214, 108, 48);

/// The flower's radius at an angle.
fn reach(angle: f32) -> f32 {
    (0.5 - 0.45 * (10.0 * angle).cos()).sqrt()
}

/// The flower as `size` rows of `size` ARGB pixels, for the window's icon.
#[cfg(target_os = "linux")]
pub fn icon(size: u32) -> Vec<u32> {
    const SAMPLES: u32 = 4;
    let pixel = |index: u32| {
        let place = |sample: u32| {
            let fine = [index % size * SAMPLES + sample % SAMPLES, index / size * SAMPLES + sample / SAMPLES];
            Vec2::from(fine.map(|fine| (2 * fine + 1) as f32 / (size * SAMPLES) as f32 - 1.0))
        };
        let inside = (0..SAMPLES * SAMPLES).map(place).filter(|place| place.length() < reach(place.angle()));
        let [red, green, blue, _] = mix(HEART, theme::GOLD, place(0).length()).to_array();
        u32::from_be_bytes([(255 * inside.count() as u32 / (SAMPLES * SAMPLES)) as u8, red, green, blue])
    };
    (0..size * size).map(pixel).collect()
}

/// Draws it `radius` wide, in gold that pales with `glow`.
pub fn logo(painter: &Painter, centre: Pos2, radius: f32, glow: f32) {
    let (heart, tip) = (HEART, mix(theme::GOLD, Color32::WHITE, 0.45 * glow));
    let mut mesh = Mesh::default();
    mesh.colored_vertex(centre, heart);
    let mut outline = Vec::new();
    for step in 0..STEPS {
        let angle = TAU * step as f32 / STEPS as f32;
        let reach = reach(angle);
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
