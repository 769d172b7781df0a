//! A dark well to draw in, with places from 0 to 1 across and up.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, Vec2, remap_clamp, vec2};

use crate::editor::theme;

pub struct Plot {
    pub painter: Painter,
    /// What 0 to 1 spans.
    pub area: Rect,
    pub well: Rect,
}

impl Plot {
    pub fn new(ui: &Ui, well: Rect, margin: Vec2) -> Self {
        ui.painter().rect_filled(well, 5, theme::WELL);
        Self { painter: ui.painter().with_clip_rect(well.shrink(1.0)), area: well.shrink2(margin), well }
    }

    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        self.area.lerp_inside([x, 1.0 - y.clamp(-1.0, 2.0)])
    }

    /// The reverse of [`at`](Self::at), kept within the area.
    pub fn place_of(&self, point: Pos2) -> Vec2 {
        let across = remap_clamp(point.x, self.area.x_range(), 0.0..=1.0);
        vec2(across, 1.0 - remap_clamp(point.y, self.area.y_range(), 0.0..=1.0))
    }

    /// A function's graph, with a point every two of the screen's.
    pub fn graph(&self, mut y: impl FnMut(f32) -> f32) -> Vec<Pos2> {
        let steps = (0.5 * self.area.width()).clamp(8.0, 500.0) as usize;
        (0..=steps).map(|step| step as f32 / steps as f32).map(|x| self.at(x, y(x))).collect()
    }

    /// A line with a soft glow.
    pub fn trace(&self, points: Vec<Pos2>, colour: Color32) {
        self.painter.line(points.clone(), Stroke::new(5.0, colour.gamma_multiply(0.1)));
        self.painter.line(points, Stroke::new(1.6, colour));
    }

    pub fn hairline(&self, points: Vec<Pos2>, colour: Color32) {
        self.painter.line(points, Stroke::new(1.0, colour));
    }

    /// Shades between a graph and the height `base`, more strongly the further they are apart.
    pub fn shade(&self, points: &[Pos2], base: f32, colour: Color32) {
        let floor = self.at(0.0, base).y;
        let span = self.area.height() * base.max(1.0 - base);
        let mut mesh = Mesh::default();
        for (point, index) in points.iter().zip((0..).step_by(2)) {
            mesh.colored_vertex(
                *point,
                colour.gamma_multiply(0.03 + 0.3 * ((point.y - floor).abs() / span).min(1.0)),
            );
            mesh.colored_vertex(Pos2::new(point.x, floor), colour.gamma_multiply(0.03));
            if index > 0 {
                mesh.add_triangle(index - 2, index - 1, index);
                mesh.add_triangle(index - 1, index, index + 1);
            }
        }
        self.painter.add(mesh);
    }

    /// A graph both shaded and traced.
    pub fn fill(&self, points: Vec<Pos2>, base: f32, colour: Color32) {
        self.shade(&points, base, colour);
        self.trace(points, colour);
    }

    pub fn dot(&self, centre: Pos2, colour: Color32) {
        self.painter.circle_filled(centre, 8.0, colour.gamma_multiply(0.22));
        self.painter.circle(centre, 4.0, theme::TEXT, Stroke::new(1.5, colour));
    }

    /// An upright grid line, labelled at its foot if there is room.
    pub fn mark_across(&self, x: f32, label: &str) {
        let x = self.painter.round_to_pixel_center(self.at(x, 0.0).x);
        self.painter.vline(x, self.well.y_range(), Stroke::new(1.0, theme::GRID));
        if x + 6.0 * label.len() as f32 + 6.0 < self.well.right() {
            self.label(Pos2::new(x + 3.0, self.well.bottom() - 2.0), Align2::LEFT_BOTTOM, label);
        }
    }

    /// A level grid line, labelled at its left.
    pub fn mark_up(&self, y: f32, label: &str) {
        let y = self.painter.round_to_pixel_center(self.at(0.0, y).y);
        self.painter.hline(self.well.x_range(), y, Stroke::new(1.0, theme::GRID));
        self.label(Pos2::new(self.well.left() + 6.0, y - 1.0), Align2::LEFT_BOTTOM, label);
    }

    pub fn label(&self, anchor: Pos2, align: Align2, text: &str) {
        if !text.is_empty() {
            self.painter.text(anchor, align, text, theme::text(10.0), theme::FAINT);
        }
    }

    /// A remark in the top right corner.
    pub fn note(&self, text: &str) {
        self.label(self.well.right_top() + vec2(-8.0, 5.0), Align2::RIGHT_TOP, text);
    }
}

/// Frequencies from `low` to `high`, laid out by octaves.
#[derive(Clone, Copy)]
pub struct Octaves {
    pub low: f32,
    pub high: f32,
}

impl Octaves {
    pub const AUDIBLE: Self = Self { low: 20.0, high: 20_000.0 };

    pub fn place(self, frequency: f32) -> f32 {
        (frequency / self.low).ln() / (self.high / self.low).ln()
    }

    pub fn frequency(self, place: f32) -> f32 {
        self.low * (self.high / self.low).powf(place)
    }

    pub fn mark(self, plot: &Plot) {
        for (hertz, label) in [(100.0, "100"), (1e3, "1k"), (1e4, "10k")] {
            plot.mark_across(self.place(hertz), label);
        }
    }
}

pub fn decibels(gain: f32) -> f32 {
    20.0 * gain.abs().max(1e-7).log10()
}

/// A fixed, random-looking value from −1 to 1 for each whole number, so that sketches of noise hold still.
pub fn scatter(index: f32) -> f32 {
    let mixed = (index as u32).wrapping_add(7).wrapping_mul(0x9e37_79b9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 16) as f32 / 32_767.5 - 1.0
}
