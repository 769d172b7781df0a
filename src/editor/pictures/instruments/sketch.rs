//! A sheet to draw an instrument on: 240 units across and 100 down, as large as fits.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};

use crate::editor::keyboard::is_black;
use crate::editor::model::Session;
use crate::editor::pictures::plot::Plot;
use crate::editor::theme::{self, mix};

pub const WOOD: Color32 = Color32::from_rgb(74, 51, 34);
pub const EBONY: Color32 = Color32::from_rgb(30, 27, 28);

/// A place on the sheet.
pub type Point = (f32, f32);

pub struct Sketch<'a> {
    pub session: &'a Session,
    pub painter: Painter,
    corner: Pos2,
    /// Points of the screen to a unit.
    pub scale: f32,
}

/// The height at `x` of a smooth line through `points`, which is level at each of them.
pub fn profile(points: &[Point], x: f32) -> f32 {
    let index = points.partition_point(|point| point.0 <= x).clamp(1, points.len() - 1);
    let ((left, from), (right, to)) = (points[index - 1], points[index]);
    from + (to - from) * (0.5 - 0.5 * (PI * ((x - left) / (right - left)).clamp(0.0, 1.0)).cos())
}

impl<'a> Sketch<'a> {
    pub fn new(ui: &Ui, session: &'a Session, rect: Rect) -> Self {
        Self::of(ui, session, rect, vec2(240.0, 100.0))
    }

    /// A sheet of another `size`.
    pub fn of(ui: &Ui, session: &'a Session, rect: Rect, size: Vec2) -> Self {
        let scale = (rect.size() / size).min_elem();
        Self {
            session,
            painter: Plot::new(ui, rect, Vec2::ZERO).painter,
            corner: rect.center() - 0.5 * scale * size,
            scale,
        }
    }

    pub fn at(&self, (x, y): Point) -> Pos2 {
        self.corner + self.scale * vec2(x, y)
    }

    /// How loud a key is, from 0 to 1.
    pub fn energy(&self, key: u8) -> f32 {
        self.session.live.energy_of(key)
    }

    /// The newest note's key, and how loud it is.
    pub fn newest(&self) -> Option<(u8, f32)> {
        let key = crate::dsp::pitch::key(self.session.live.sounding()?.hertz.into()).round() as u8;
        Some((key, self.session.live.energy()))
    }

    /// Cycles, 0 to 1, of something that goes round at this rate.
    pub fn turns(&self, hertz: f32) -> f32 {
        (self.session.live.now * f64::from(hertz)).fract() as f32
    }

    pub fn line(&self, points: impl IntoIterator<Item = Point>, width: f32, colour: Color32) {
        self.painter.line(
            points.into_iter().map(|point| self.at(point)).collect(),
            Stroke::new(width * self.scale, colour),
        );
    }

    pub fn slab(&self, from: Point, to: Point, rounding: f32, colour: Color32) {
        self.painter.rect_filled(
            Rect::from_two_pos(self.at(from), self.at(to)),
            rounding * self.scale,
            colour,
        );
    }

    pub fn disc(&self, centre: Point, radius: f32, colour: Color32) {
        self.painter.circle_filled(self.at(centre), radius * self.scale, colour);
    }

    pub fn ring(&self, centre: Point, radius: f32, width: f32, colour: Color32) {
        self.painter.circle_stroke(
            self.at(centre),
            radius * self.scale,
            Stroke::new(width * self.scale, colour),
        );
    }

    pub fn oval(&self, centre: Point, radii: (f32, f32), colour: Color32) {
        self.painter.add(Shape::ellipse_filled(self.at(centre), self.scale * Vec2::from(radii), colour));
    }

    pub fn text(&self, centre: Point, size: f32, text: &str, colour: Color32) {
        // Whole sizes keep a window that is being resized from filling the font atlas.
        self.painter.text(
            self.at(centre),
            Align2::CENTER_CENTER,
            text,
            theme::bold((size * self.scale).round().max(8.0)),
            colour,
        );
    }

    /// Fills and outlines what lies, across `span`, between the two heights that `edges` gives.
    pub fn body(&self, span: Range<f32>, edges: impl Fn(f32) -> (f32, f32), fill: Color32, rim: Color32) {
        let across = (0..=120_u8).map(|step| egui::lerp(span.start..=span.end, f32::from(step) / 120.0));
        let mut mesh = Mesh::default();
        for (x, index) in across.clone().zip((0..).step_by(2)) {
            mesh.colored_vertex(self.at((x, edges(x).0)), fill);
            mesh.colored_vertex(self.at((x, edges(x).1)), mix(fill, theme::WELL, 0.45));
            if index > 0 {
                mesh.add_triangle(index - 2, index - 1, index);
                mesh.add_triangle(index - 1, index, index + 1);
            }
        }
        self.painter.add(mesh);
        let outline = across.clone().map(|x| (x, edges(x).0)).chain(across.rev().map(|x| (x, edges(x).1)));
        self.painter.add(Shape::closed_line(
            outline.map(|point| self.at(point)).collect(),
            Stroke::new(0.5 * self.scale, rim),
        ));
    }

    /// A string, which blurs and glows as it swings by up to `swing`. `pace` sets it apart from its neighbours.
    pub fn string(&self, [from, to]: [Point; 2], width: f32, energy: f32, swing: f32, pace: f32) {
        if energy <= 0.0 {
            return self.line([from, to], width, mix(theme::HOVERED, theme::SILVER, 0.4));
        }
        let (along, lit) = (Vec2::from(to) - Vec2::from(from), mix(theme::MUTED, theme::GOLD, 2.0 * energy));
        let bent = |reach: f32| {
            (0..=16_u8).map(|step| f32::from(step) / 16.0).map(move |share| {
                (Vec2::from(from) + share * along + reach * (PI * share).sin() * along.normalized().rot90())
                    .into()
            })
        };
        let reach = swing * energy * energy;
        [-1.0, -0.5, 0.5, 1.0]
            .into_iter()
            .for_each(|share| self.line(bent(share * reach), width, lit.gamma_multiply(0.25)));
        self.line(bent(reach * (TAU * self.turns(3.0 + 0.07 * pace)).sin()), 1.3 * width, lit);
    }

    /// Arcs that leave `mouth` for the right while a note sounds.
    pub fn waves(&self, mouth: Point, radius: f32, reach: f32, colour: Color32) {
        let Some((_, energy)) = self.newest() else { return };
        for wave in 0..5_u8 {
            let age = (f32::from(wave) + self.turns(2.5)) / 5.0;
            let arc = (-8..=8_i8).map(|step| Vec2::angled(f32::from(step) * 0.085) * (radius + reach * age));
            self.line(
                arc.map(|point| (mouth.0 - 0.7 * radius + point.x, mouth.1 + point.y)),
                0.4 + energy,
                colour.gamma_multiply(energy * (1.0 - age)),
            );
        }
    }

    /// A key for each of `keys`, of equal widths, between two corners.
    pub fn keyboard(&self, keys: Range<u8>, (left, top): Point, (right, foot): Point) {
        let pitch = (right - left) / keys.len() as f32;
        self.slab((left, top), (right, foot), 0.4, mix(theme::MUTED, theme::TEXT, 0.5));
        for key in keys.clone() {
            let x = left + pitch * f32::from(key - keys.start);
            let is_down = self.session.live.status.keys >> key & 1 != 0;
            if is_black(key) {
                self.line([(x + 0.5 * pitch, top), (x + 0.5 * pitch, foot)], 0.15, theme::FAINT);
                self.slab(
                    (x, top),
                    (x + pitch, top + 0.6 * (foot - top)),
                    0.2,
                    if is_down { theme::GOLD } else { EBONY },
                );
            } else if is_down {
                self.slab((x, top), (x + pitch, foot), 0.2, theme::GOLD);
            }
            if matches!(key % 12, 0 | 5) {
                self.line([(x, top), (x, foot)], 0.15, theme::FAINT);
            }
        }
    }
}
