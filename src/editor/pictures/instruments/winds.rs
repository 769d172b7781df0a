//! What is blown: a trumpet, a pipe with holes, singers and an organ.

use super::sketch::{EBONY, Sketch, WOOD, profile};
use crate::editor::keyboard::is_black;
use crate::editor::theme::{self, mix};
use crate::engine::Param;

/// The keys that a B♭ trumpet sounds with no valve down, and the valves, a bit each, that lower one by each count of semitones.
const OPEN_NOTES: [u8; 7] = [58, 65, 70, 74, 77, 82, 84];
const VALVES: [u8; 7] = [0b000, 0b010, 0b001, 0b011, 0b110, 0b101, 0b111];

/// The valves that play a key, once it has been brought into the trumpet's range by octaves.
fn valves(mut key: u8) -> u8 {
    while !(52..=84).contains(&key) {
        key = if key < 52 { key + 12 } else { key - 12 };
    }
    OPEN_NOTES
        .into_iter()
        .find_map(|open| VALVES.get(usize::from(open.checked_sub(key)?)).copied())
        .unwrap_or(0)
}

pub fn trumpet(sketch: &Sketch) {
    let (down, energy) = sketch.newest().map_or((0, 0.0), |(key, energy)| (valves(key), energy));
    let brass = mix(mix(WOOD, theme::GOLD, 0.55), theme::GOLD, energy);
    let crook = |x: f32, side: f32, top: f32, foot: f32| {
        let radius = 0.5 * (foot - top);
        (0..=16_u8)
            .map(|step| f32::from(step) * std::f32::consts::PI / 16.0)
            .map(move |angle| (x + side * radius * angle.sin(), top + radius - radius * angle.cos()))
    };
    let tube = |points: Vec<(f32, f32)>| {
        sketch.line(points.clone(), 4.4, mix(brass, theme::WELL, 0.45));
        sketch.line(points, 2.6, brass);
    };
    tube([(18.0, 47.0)].into_iter().chain(crook(136.0, 1.0, 47.0, 72.0)).chain([(104.0, 72.0)]).collect());
    tube([(104.0, 59.0)].into_iter().chain(crook(126.0, 1.0, 59.0, 66.0)).chain([(104.0, 66.0)]).collect());
    tube([(112.0, 40.0)].into_iter().chain(crook(48.0, -1.0, 40.0, 70.0)).chain([(82.0, 70.0)]).collect());
    let flare = |x: f32| 2.2 + 0.02 * (x - 108.0) + 21.0 * ((x - 108.0) / 76.0).powi(6);
    sketch.body(108.0..184.0, |x| (40.0 - flare(x), 40.0 + flare(x)), brass, mix(brass, theme::TEXT, 0.3));
    sketch.oval((184.0, 40.0), (3.2, 25.0), mix(brass, theme::TEXT, 0.3));
    sketch.oval((184.4, 40.0), (2.0, 22.5), mix(brass, theme::WELL, 0.7));
    let cup = |x: f32| profile(&[(7.0, 4.0), (14.0, 1.4), (20.0, 1.9)], x);
    sketch.body(7.0..20.0, |x| (47.0 - cup(x), 47.0 + cup(x)), theme::SILVER, theme::MUTED);
    for valve in 0..3_u8 {
        let (x, is_down) = (82.0 + 11.0 * f32::from(valve), down >> valve & 1 != 0);
        let top = if is_down { 27.0 } else { 19.0 };
        sketch.line([(x, top), (x, 32.0)], 1.5, theme::MUTED);
        sketch.slab(
            (x - 3.8, top - 2.4),
            (x + 3.8, top),
            1.0,
            if is_down { theme::GOLD } else { theme::SILVER },
        );
        sketch.body(x - 3.8..x + 3.8, |_| (31.0, 79.0), brass, mix(brass, theme::WELL, 0.5));
    }
    let mute = sketch.session.heard()[Param::WIND_MUTE];
    if mute > 0.05 {
        let (left, cone) =
            (200.0 - 16.0 * mute, |x: f32| profile(&[(0.0, 7.0), (16.0, 15.0), (20.0, 11.0)], x));
        sketch.body(
            left..left + 20.0,
            |x| (40.0 - cone(x - left), 40.0 + cone(x - left)),
            theme::MUTED,
            theme::SILVER,
        );
    }
    sketch.waves((192.0, 40.0), 26.0, 38.0, theme::GOLD);
}

/// A pipe whose holes close as the note falls through each octave. The lit part is the air that sounds.
pub fn pipe(sketch: &Sketch) {
    const HOLES: u8 = 11;
    let (closed, energy) =
        sketch.newest().map_or((0, 0.0), |(key, energy)| (HOLES - (key + 10) % 12, energy));
    let half = |x: f32| {
        profile(&[(10.0, 1.2), (30.0, 6.0), (164.0, 6.8)], x) + 10.0 * ((x - 160.0).max(0.0) / 30.0).powi(3)
    };
    sketch.body(
        10.0..190.0,
        |x| (50.0 - half(x), 50.0 + half(x)),
        mix(EBONY, WOOD, 0.8),
        mix(WOOD, theme::SILVER, 0.3),
    );
    [30.0, 41.0, 103.5, 163.0]
        .into_iter()
        .for_each(|x| sketch.slab((x - 0.8, 49.4 - half(x)), (x + 0.8, 50.6 + half(x)), 0.5, theme::SILVER));
    sketch.line([(50.0, 41.0), (156.0, 41.0)], 0.8, theme::MUTED);
    let place = |hole: u8| 53.0 + 10.0 * f32::from(hole) + 2.0 * f32::from(hole > 4);
    if energy > 0.0 {
        sketch.slab((30.0, 46.5), (place(closed), 53.5), 3.0, theme::SKY.gamma_multiply(0.5 * energy));
    }
    for hole in 0..HOLES {
        sketch.line([(place(hole), 41.0), (place(hole), 47.0)], 0.7, theme::MUTED);
        sketch.disc((place(hole), 50.0), 3.4, theme::SILVER);
        sketch.disc((place(hole), 50.0), 2.6, if hole < closed { theme::GOLD } else { theme::WELL });
    }
    sketch.waves((196.0, 50.0), 20.0, 36.0, theme::SKY);
}

/// A singer for each player, whose mouth makes the vowel.
pub fn singers(sketch: &Sketch) {
    let (values, energy) = (sketch.session.heard(), sketch.newest().map_or(0.0, |(_, energy)| energy));
    let (count, vowel) = (values[Param::ENSEMBLE_PLAYERS], values[Param::WIND_VOWEL]);
    let size = (3.4 / count).min(1.0);
    let width = profile(&[(0.0, 3.0), (1.0, 4.5), (2.0, 6.5), (3.0, 8.0), (4.0, 9.0)], vowel);
    let height = profile(&[(0.0, 3.0), (1.0, 5.5), (2.0, 7.5), (3.0, 4.5), (4.0, 2.2)], vowel);
    for singer in 0..count as u8 {
        let (x, y) = (
            120.0 + 64.0 * size * (f32::from(singer) - 0.5 * (count - 1.0)),
            44.0 + 5.0 * f32::from(singer % 2),
        );
        let shoulder =
            |dx: f32| y + size * (52.0 - 26.0 * (1.0 - (dx / size / 31.0).powi(2)).max(0.0).sqrt());
        sketch.body(
            x - 31.0 * size..x + 31.0 * size,
            |at| (shoulder(at - x), y + 52.0 * size),
            theme::RAISED,
            theme::HOVERED,
        );
        sketch.oval((x, y), (22.0 * size, 28.0 * size), mix(theme::HOVERED, theme::SKY, 0.15 + 0.3 * energy));
        for side in [-1.0, 1.0] {
            let lid = (-4..=4_i8)
                .map(f32::from)
                .map(|step| (x + size * (9.0 * side + step), y - size * (5.0 + 0.1 * step * step)));
            sketch.line(lid, 0.9 * size, theme::WELL);
        }
        sketch.oval((x, y + 13.0 * size), (width * size, (0.6 + height * energy) * size), theme::WELL);
    }
}

/// Pipes in a front, from the longest at the sides to the shortest in the middle.
pub fn organ(sketch: &Sketch) {
    const KEYS: std::ops::Range<u8> = 36..97;
    for key in KEYS {
        let (rank, energy) = (key - KEYS.start, sketch.energy(key));
        let x = 120.0 + (3.6 * f32::from(30 - rank / 2)) * if rank % 2 == 0 { -1.0 } else { 1.0 };
        let top = 70.0 - 66.0 * (-f32::from(rank) / 34.0).exp2();
        let metal = mix(
            mix(theme::HOVERED, theme::SILVER, if is_black(key) { 0.25 } else { 0.4 }),
            theme::GOLD,
            1.3 * energy,
        );
        sketch.slab((x - 1.5, top), (x + 1.5, 72.0), 0.5, metal);
        sketch.line([(x, 72.0), (x, 79.0)], 1.3, metal);
        sketch.slab((x - 0.9, 68.5), (x + 0.9, 70.2), 0.3, theme::WELL);
    }
    sketch.slab((6.0, 78.0), (234.0, 97.0), 1.5, WOOD);
    sketch.keyboard(KEYS, (44.0, 82.0), (196.0, 95.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_valves_play_a_scale_as_a_tutor_has_it() {
        // The written scale of C, which sounds from B♭3: open, 1 and 3, 1 and 2, 1, open, 1 and 2, 2, open.
        assert_eq!(
            [58, 60, 62, 63, 65, 67, 69, 70].map(valves),
            [0, 0b101, 0b011, 0b001, 0, 0b011, 0b010, 0]
        );
        assert_eq!([0, 127].map(valves), [valves(60), valves(79)]);
    }
}
