//! What is struck: tines, bars, a drum and a kit.

use egui::{Color32, Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

use super::sketch::{EBONY, Point, Sketch, WOOD};
use crate::editor::keyboard::is_black;
use crate::editor::theme::{self, mix};
use crate::editor::{units, words};
use crate::engine::Param;

/// An electric piano with its lid off: a tine and a pickup for each key.
pub fn tines(sketch: &Sketch) {
    const KEYS: std::ops::Range<u8> = 28..101;
    sketch.slab((14.0, 6.0), (226.0, 97.0), 5.0, EBONY);
    sketch.slab((18.0, 10.0), (222.0, 72.0), 2.0, mix(EBONY, WOOD, 0.45));
    let pitch = 198.0 / KEYS.len() as f32;
    for key in KEYS {
        let (x, energy) = (21.0 + pitch * (f32::from(key - KEYS.start) + 0.5), sketch.energy(key));
        let tip = 66.0 - 46.0 * (-f32::from(key - KEYS.start) / 42.0).exp2();
        sketch.string([(x, 66.0), (x, tip)], 0.7, energy, 1.6, key.into());
        sketch.slab(
            (x - 0.38 * pitch, tip - 7.0),
            (x + 0.38 * pitch, tip - 1.5),
            0.6,
            mix(mix(WOOD, theme::CORAL, 0.35), theme::GOLD, 1.5 * energy),
        );
        sketch.slab((x - 0.38 * pitch, 65.0), (x + 0.38 * pitch, 70.0), 0.4, theme::FAINT);
    }
    sketch.slab((18.0, 73.5), (222.0, 78.5), 0.6, mix(theme::HOVERED, theme::SILVER, 0.35));
    sketch.keyboard(KEYS, (21.0, 80.0), (219.0, 95.0));
}

/// Two rows of bars, laid out as a keyboard is.
pub fn bars(sketch: &Sketch) {
    const KEYS: std::ops::Range<u8> = 36..97;
    let is_wood = sketch.session.value(Param::PARTIALS_DECAY) < 2.5;
    let rest = if is_wood { mix(WOOD, theme::CORAL, 0.2) } else { mix(theme::HOVERED, theme::SILVER, 0.3) };
    for (from, to) in [(14.0, 30.0), (42.0, 45.0), (60.0, 56.0), (86.0, 71.0)] {
        sketch.line([(9.0, from), (231.0, to)], 1.4, theme::RAISED);
    }
    let mut whites = 0.0;
    for key in KEYS {
        // Keys past the ends light the bar of their own name nearest to them.
        let is_folded = |other: u8| {
            other % 12 == key % 12
                && (other < KEYS.start && key < KEYS.start + 12 || other >= KEYS.end && key >= KEYS.end - 12)
        };
        let energy = (0..128)
            .filter(|&other| other == key || is_folded(other))
            .map(|key| sketch.energy(key))
            .fold(0.0, f32::max);
        let (x, length) = (
            15.0 + 6.0 * (whites - 0.5 * f32::from(is_black(key))),
            44.0 * (-f32::from(key - KEYS.start) / 62.0).exp2(),
        );
        let (top, foot) = if is_black(key) { (50.0 - length, 50.0) } else { (51.5, 51.5 + length) };
        sketch.slab(
            (x - 2.5 - energy, top - energy),
            (x + 2.5 + energy, foot + energy),
            2.0,
            theme::GOLD.gamma_multiply(0.3 * energy),
        );
        sketch.slab((x - 2.5, top), (x + 2.5, foot), 1.0, mix(rest, theme::GOLD, energy));
        whites += f32::from(!is_black(key));
    }
}

/// A drum or a cymbal from above, across which a hit ripples.
fn head(sketch: &Sketch, centre: Point, radius: f32, is_cymbal: bool, energy: f32) {
    let rest: Color32 =
        if is_cymbal { mix(WOOD, theme::GOLD, 0.3) } else { mix(theme::HOVERED, theme::SILVER, 0.2) };
    sketch.disc(centre, radius + 0.8, theme::WELL);
    sketch.disc(centre, radius, mix(rest, theme::GOLD, 0.8 * energy));
    if is_cymbal {
        [0.2, 0.5, 0.75].into_iter().for_each(|share| sketch.ring(centre, share * radius, 0.25, WOOD));
    } else {
        sketch.ring(centre, radius - 0.6, 1.2, mix(theme::HOVERED, theme::SILVER, 0.6));
        for lug in (0..8_u8).map(|lug| (radius + 0.6) * Vec2::angled(0.785 * f32::from(lug) + 0.39)) {
            sketch.disc((centre.0 + lug.x, centre.1 + lug.y), 0.9, theme::MUTED);
        }
    }
    for ripple in (0..3_u8).filter(|_| energy > 0.0) {
        let age = (f32::from(ripple) + sketch.turns(3.0)) / 3.0;
        sketch.ring(centre, age * radius, 0.6, theme::TEXT.gamma_multiply(energy * (1.0 - age)));
    }
}

pub fn drum(sketch: &Sketch) {
    let name = sketch.session.patch().name.to_lowercase();
    head(
        sketch,
        (120.0, 50.0),
        43.0,
        name.contains("cymbal"),
        sketch.newest().map_or(0.0, |(_, energy)| energy),
    );
}

/// Each piece of a kit: its name, its General MIDI keys, its place and size, and whether it is a cymbal.
const PIECES: [(&str, &[u8], Point, f32, bool); 9] = [
    ("Kick", &[36, 35], (88.0, 56.0), 19.0, false),
    ("Snare", &[38, 37, 40], (52.0, 76.0), 16.0, false),
    ("Low tom", &[43, 41], (126.0, 74.0), 18.0, false),
    ("High tom", &[48, 50], (70.0, 27.0), 13.0, false),
    ("Mid tom", &[45, 47], (101.0, 23.0), 14.0, false),
    ("Hi-hat", &[42, 44], (19.0, 56.0), 14.0, true),
    ("Open hat", &[46], (18.0, 85.0), 12.0, true),
    ("Crash", &[49, 52, 55, 57], (37.0, 22.0), 18.0, true),
    ("Ride", &[51, 53, 59], (137.0, 29.0), 20.0, true),
];

/// The drums of a kit, and a pad for each of its other keys. Returns the key of the one that is being pressed.
pub fn kit(ui: &Ui, sketch: &Sketch) -> Option<u8> {
    let (rack, mut pressed) = (sketch.session.rack(), None);
    let layer_of = |key: u8| {
        rack.layers().enumerate().find(|(_, layer)| layer.is_pad() && layer.values.played_key(key).is_some())
    };
    let mut press = |key: u8, centre: Point, reach: f32| {
        let Some((index, layer)) = layer_of(key) else { return };
        let (rect, name) = (
            Rect::from_center_size(sketch.at(centre), Vec2::splat(2.0 * reach * sketch.scale)),
            words::layer_name(index, layer),
        );
        let response = ui.interact(rect, Id::unique(("drum", key)), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Hit {name}")));
        pressed = pressed.or((response.is_pointer_button_down_on() || response.clicked()).then_some(key));
        response.on_hover_text(format!("{name}, on {}", units::key_name(key.into())));
    };
    for (name, keys, centre, radius, is_cymbal) in
        PIECES.into_iter().filter(|piece| layer_of(piece.1[0]).is_some())
    {
        head(
            sketch,
            centre,
            radius,
            is_cymbal,
            keys.iter().map(|&key| sketch.energy(key)).fold(0.0, f32::max),
        );
        sketch.text(
            (centre.0, centre.1 + if is_cymbal { 0.55 * radius } else { 0.0 }),
            3.6,
            name,
            theme::TEXT,
        );
        press(keys[0], centre, 0.8 * radius);
    }
    let others =
        (0..128).filter(|&key| layer_of(key).is_some() && PIECES.iter().all(|piece| piece.1[0] != key));
    for (key, index) in others.zip(0..56_u8) {
        let centre = (170.0 + 10.5 * f32::from(index % 7), 12.0 + 10.8 * f32::from(index / 7));
        sketch.slab(
            (centre.0 - 4.6, centre.1 - 4.6),
            (centre.0 + 4.6, centre.1 + 4.6),
            1.5,
            mix(theme::RAISED, theme::GOLD, sketch.energy(key)),
        );
        sketch.text(centre, 2.9, &units::key_name(key.into()), theme::MUTED);
        press(key, centre, 4.8);
    }
    pressed
}
