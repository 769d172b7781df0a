//! A piano, a harp and a violin.

use std::f32::consts::TAU;

use super::sketch::{EBONY, Sketch, WOOD, profile};
use crate::editor::theme::{self, mix};

/// A grand piano from above, with its lid off.
pub fn piano(sketch: &Sketch) {
    const KEYS: std::ops::Range<u8> = 21..109;
    let tail = |x: f32| {
        let corner = (1.0 - ((x - 24.0) / 22.0).min(1.0)).powi(2);
        profile(&[(24.0, 4.0), (62.0, 4.0), (170.0, 50.0), (216.0, 55.0)], x)
            + 22.0 * (1.0 - (1.0 - corner).sqrt())
    };
    sketch.body(24.0..216.0, |x| (tail(x), 97.0), EBONY, theme::HOVERED);
    sketch.body(27.0..213.0, |x| (tail(x) + 3.5, 82.0), WOOD, mix(WOOD, theme::GOLD, 0.3));
    let pitch = 180.0 / KEYS.len() as f32;
    for key in KEYS {
        let (x, energy) = (30.0 + pitch * (f32::from(key - KEYS.start) + 0.5), sketch.energy(key));
        sketch.string([(x, 80.0), (x, tail(x) + 7.0)], 0.5 - 0.003 * f32::from(key), energy, 2.6, key.into());
        let lift = 2.5 * f32::from(sketch.session.live.status.keys >> key & 1 != 0);
        let felt = mix(theme::MUTED, theme::GOLD, 2.0 * energy);
        sketch.slab((x - 0.4 * pitch, 74.0 - lift), (x + 0.4 * pitch, 78.0 - lift), 0.8, felt);
    }
    sketch.line([(30.0, 83.5), (210.0, 83.5)], 0.7, mix(EBONY, theme::ALARM, 0.5));
    sketch.keyboard(KEYS, (30.0, 84.0), (210.0, 96.0));
}

/// A harp from the side, with a string for each key.
pub fn harp(sketch: &Sketch) {
    const KEYS: std::ops::Range<u8> = 28..101;
    let neck = |x: f32| profile(&[(40.0, 12.0), (66.0, 7.0), (150.0, 28.0), (204.0, 20.0)], x);
    let board = |x: f32| 90.0 - 0.385 * (x - 40.0);
    for key in KEYS {
        let x = 50.0 + 144.0 * f32::from(key - KEYS.start) / (KEYS.len() - 1) as f32;
        sketch.string(
            [(x, board(x)), (x, neck(x))],
            0.5 - 0.003 * f32::from(key),
            sketch.energy(key),
            2.6,
            key.into(),
        );
    }
    let rim = mix(WOOD, theme::GOLD, 0.35);
    sketch.body(40.0..204.0, |x| (board(x), board(x) + 8.0 - 0.025 * (x - 40.0)), WOOD, rim);
    sketch.body(40.0..204.0, |x| (neck(x) - 3.0, neck(x) + 3.0 + 0.4 * (x - 194.0).max(0.0)), WOOD, rim);
    sketch.body(37.0..44.0, |_| (5.0, 98.0), WOOD, rim);
}

/// A violin and its bow. The finger stops the highest string that has the newest note.
pub fn violin(sketch: &Sketch) {
    let half = |x: f32| {
        let bout = |centre: f32, length: f32, width: f32| {
            width * (1.0 - ((x - centre) / length).powi(2)).max(0.0).sqrt()
        };
        bout(48.0, 30.0, 35.0).max(bout(112.0, 25.0, 28.0)).max(if (70.0..96.0).contains(&x) {
            26.0 - bout(83.0, 13.0, 8.0)
        } else {
            0.0
        })
    };
    sketch.body(
        18.0..137.0,
        |x| (50.0 - half(x), 50.0 + half(x)),
        mix(WOOD, theme::CORAL, 0.2),
        mix(WOOD, theme::GOLD, 0.4),
    );
    for side in [-1.0, 1.0] {
        let hole = (0..=12_u8)
            .map(f32::from)
            .map(|step| (58.0 + 2.0 * step, 50.0 + side * (14.0 + 4.5 * (0.26 * step).cos())));
        sketch.line(hole, 1.3, theme::WELL);
        [(58.0, 17.5), (82.0, 10.5)]
            .into_iter()
            .for_each(|(x, y)| sketch.disc((x, 50.0 + side * y), 1.7, theme::WELL));
        [197.0, 206.0]
            .into_iter()
            .for_each(|x| sketch.oval((x + 2.0 * side, 50.0 + 8.5 * side), (2.4, 3.4), theme::RAISED));
    }
    sketch.slab((188.0, 45.5), (216.0, 54.5), 3.0, WOOD);
    sketch.disc((219.0, 50.0), 6.5, WOOD);
    sketch.ring((219.0, 50.0), 3.2, 0.7, EBONY);
    sketch.body(
        94.0..190.0,
        |x| (43.0 + 0.028 * (x - 94.0), 57.0 - 0.028 * (x - 94.0)),
        EBONY,
        theme::HOVERED,
    );
    sketch.body(22.0..54.0, |x| (47.5 - 0.14 * (x - 22.0), 52.5 + 0.14 * (x - 22.0)), EBONY, theme::HOVERED);

    let newest = sketch.newest();
    // A lower instrument has the same fifths, an octave or two down.
    let stop = newest.map(|(key, energy)| {
        let over =
            (0..4).map(|octave| i32::from(key) + 12 * octave - 55).find(|&over| over >= 0).unwrap_or(0);
        ((over / 7).min(3), (over - 7 * (over / 7).min(3)).min(22), energy)
    });
    for string in 0..4 {
        let y = |x: f32| 50.0 + (string as f32 - 1.5) * (3.8 - 0.013 * (x - 70.0));
        let (semitones, energy) =
            stop.filter(|stop| stop.0 == string).map_or((0, 0.0), |stop| (stop.1, stop.2));
        let finger = 70.0 + 120.0 * (-(semitones as f32) / 12.0).exp2();
        sketch.string([(52.0, y(70.0)), (190.0, y(190.0))], 0.25, 0.0, 0.0, 0.0);
        sketch.string([(70.0, y(70.0)), (finger, y(finger))], 0.4, energy, 1.8, 30.0);
        if semitones > 0 {
            sketch.disc((finger, y(finger)), 2.0, theme::GOLD);
        }
    }
    sketch.slab((69.3, 42.0), (70.7, 58.0), 0.5, mix(WOOD, theme::TEXT, 0.6));
    let draw = newest.map_or(0.0, |_| 9.0 * (TAU * sketch.turns(0.3)).sin());
    sketch.line([(89.0, 10.0 + draw), (85.0, 90.0 + draw)], 0.9, theme::SILVER);
    sketch.line(
        [(89.0, 10.0 + draw), (91.5, 12.0 + draw), (88.6, 50.0 + draw), (87.6, 94.0 + draw)],
        0.9,
        mix(WOOD, theme::CORAL, 0.4),
    );
    sketch.slab((84.6, 85.0 + draw), (88.0, 90.5 + draw), 0.6, theme::HOVERED);
}
