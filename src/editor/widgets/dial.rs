//! How a knob and a slider look.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Rangef, Rect, Stroke, Vec2, pos2};

use crate::editor::theme::{self, mix};

/// What a control shows. Places are shares of its travel.
pub struct Reading {
    pub travel: f32,
    /// Where the lit part starts: the middle, for a value with a sign.
    pub origin: f32,
    /// How far the matrix can move it.
    pub reach: Option<Rangef>,
    /// Where the matrix has it for the newest note.
    pub modulated: Option<f32>,
    pub colour: Color32,
    pub is_lit: bool,
}

pub(super) fn direction(travel: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * travel.clamp(0.0, 1.0)))
}

/// The centre of a dial in `rect`, and the radius of its outer ring.
pub(super) fn circle(rect: Rect) -> (Pos2, f32) {
    // The ring is open at the bottom, so it can sit low.
    let outer = (0.54 * rect.height()).min(0.42 * rect.width());
    (pos2(rect.center().x, rect.center().y + 0.08 * outer), outer)
}

pub(super) fn arc(painter: &Painter, centre: Pos2, radius: f32, [from, to]: [f32; 2], stroke: Stroke) {
    let (from, to) = (from.clamp(0.0, 1.0), to.clamp(0.0, 1.0));
    let steps = ((to - from).abs() * 36.0).ceil();
    if (to - from).abs() > 0.002 {
        let point = |step: usize| centre + radius * direction(from + (to - from) * step as f32 / steps);
        painter.line((0..=steps as usize).map(point).collect(), stroke);
        for end in [from, to] {
            painter.circle_filled(centre + radius * direction(end), 0.5 * stroke.width, stroke.color);
        }
    }
}

impl Reading {
    pub fn paint_dial(&self, painter: &Painter, rect: Rect) {
        let (centre, outer) = circle(rect);
        let (radius, width) = (outer - 4.5, (0.13 * outer).max(2.8));
        arc(painter, centre, radius, [0.0, 1.0], Stroke::new(width, theme::WELL));
        arc(painter, centre, radius, [self.origin, self.travel], Stroke::new(width, self.colour));

        let cap = radius - width - 1.5;
        let face = if self.is_lit { mix(theme::HOVERED, theme::FAINT, 0.25) } else { theme::HOVERED };
        painter.circle_filled(centre + Vec2::DOWN * 1.5, cap + 0.8, Color32::from_black_alpha(90));
        painter.circle_filled(centre + Vec2::UP * 0.4, cap, mix(face, theme::MUTED, 0.3));
        painter.circle_filled(centre + Vec2::DOWN * 0.4, cap, mix(face, theme::RAISED, 0.35));
        let pointer = [0.3, 0.9].map(|share| centre + share * cap * direction(self.travel));
        painter.line_segment(pointer, Stroke::new(2.0, mix(self.colour, theme::TEXT, 0.75)));

        if let Some(reach) = self.reach {
            arc(painter, centre, outer, [reach.min, reach.max], Stroke::new(1.6, theme::VIOLET));
            if let Some(now) = self.modulated {
                painter.circle_filled(centre + outer * direction(now), 2.2, theme::TEXT);
            }
        }
    }

    pub fn paint_bar(&self, painter: &Painter, rect: Rect) {
        let track = rect.shrink2(Vec2::X * 6.0);
        let at = |travel: f32| track.lerp_inside([travel.clamp(0.0, 1.0), 0.5]);
        let band =
            |from: f32, to: f32, half: f32| Rect::from_two_pos(at(from), at(to)).expand2(Vec2::Y * half);
        painter.rect_filled(band(0.0, 1.0, 2.5), 3, theme::WELL);
        painter.rect_filled(band(self.origin, self.travel, 2.5), 2, self.colour);
        painter.circle_filled(
            at(self.travel),
            5.0,
            mix(self.colour, theme::TEXT, if self.is_lit { 0.9 } else { 0.3 }),
        );
        if let Some(reach) = self.reach {
            painter.rect_filled(band(reach.min, reach.max, 0.8).translate(Vec2::Y * 8.0), 1, theme::VIOLET);
            if let Some(modulated) = self.modulated {
                painter.circle_filled(at(modulated) + Vec2::Y * 8.0, 2.4, theme::TEXT);
            }
        }
    }
}
