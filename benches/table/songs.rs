//! The MIDI files that are rendered.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

/// A tick is 1/16 s: a semiquaver of a bar of 2 s is two.
const TICKS_A_SECOND: u32 = 16;
const BAR: u32 = 32;

/// The roots and thirds of a progression in C.
const CHORDS: [(u8, u8); 6] = [(0, 4), (9, 3), (5, 4), (7, 4), (4, 3), (2, 3)];

/// Messages by tick.
#[derive(Default)]
struct Score(Vec<(u32, Vec<u8>)>);

impl Score {
    fn send(&mut self, tick: u32, message: &[u8]) {
        self.0.push((tick, message.to_vec()));
    }

    fn note(&mut self, channel: u8, start: u32, length: u32, key: u8, velocity: u8) {
        self.send(start, &[0x90 | channel, key, velocity]);
        self.send(start + length, &[0x80 | channel, key, 0]);
    }

    fn file(mut self) -> Vec<u8> {
        self.0.sort_by_key(|event| event.0);
        let (mut track, mut now) = (Vec::new(), 0);
        for (tick, message) in self.0 {
            let wait = tick - std::mem::replace(&mut now, tick);
            track.extend([(wait >> 7) as u8 | 0x80, wait as u8 & 0x7f].into_iter().chain(message));
        }
        track.extend([0, 0xff, 0x2f, 0]);
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x08MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), &track]
            .concat()
    }
}

/// Note `step` of a bar's chord, counted up through the octaves from the C at `base`.
fn chord_tone(bar: u32, base: u8, step: u32) -> u8 {
    let (root, third) = CHORDS[bar as usize % CHORDS.len()];
    base + root + 12 * (step / 3) as u8 + [0, third, 7][step as usize % 3]
}

/// For General MIDI's nylon guitar. All `keys` sound throughout, each struck every 2 s on a tick of its own.
pub fn guitar(keys: RangeInclusive<u8>, seconds: u32) -> Vec<u8> {
    let (mut score, end) = (Score::default(), seconds * TICKS_A_SECOND);
    score.send(0, &[0xc0, 24]);
    for (key, first) in keys.zip(0..) {
        let starts: Vec<_> =
            [0].into_iter().chain((first..end).step_by(32).filter(|&tick| tick > 0)).chain([end]).collect();
        starts.windows(2).for_each(|pair| score.note(0, pair[0], pair[1] - pair[0], key, 90));
    }
    score.file()
}

/// A minute of octaves in the bass, arpeggios of 16 notes a second and a tune, with a pedal for each bar.
pub fn piano() -> Vec<u8> {
    let (mut score, mut random) = (Score::default(), Pcg32::seed_from_u64(1));
    for bar in 0..30 {
        let start = bar * BAR;
        score.send(start, &[0xb0, 64, 0]);
        score.send(start + 2, &[0xb0, 64, 127]);
        [0, 3].into_iter().for_each(|step| score.note(0, start, 8, chord_tone(bar, 24, step), 95));
        for tick in 0..BAR {
            let key = chord_tone(bar, 48, 8 - (tick % 16).abs_diff(8));
            score.note(0, start + tick, 1, key, random.random_range(45..80));
            if tick % 8 == 0 {
                score.note(0, start + tick, 7, chord_tone(bar, 84, random.random_range(0..3)), 100);
            }
        }
    }
    score.send(30 * BAR, &[0xb0, 64, 0]);
    score.file()
}

/// A minute of a pop band of up to 15 General MIDI instruments, and drums. As in real songs, each part has only a few
/// notes at a time, lets go between them and rests now and then, and the kit has many drums.
pub fn band(instruments: usize) -> Vec<u8> {
    // Each part's program, lowest C, ticks between its notes, and notes at a time.
    const PARTS: [(u8, u8, u32, u32); 15] = [
        (0, 48, 8, 3),
        (33, 24, 4, 1),
        (26, 48, 4, 2),
        (48, 60, 32, 2),
        (66, 48, 4, 1),
        (28, 48, 2, 1),
        (30, 36, 16, 2),
        (7, 48, 4, 1),
        (56, 60, 8, 1),
        (25, 48, 8, 3),
        (57, 36, 8, 1),
        (17, 60, 16, 3),
        (73, 72, 4, 1),
        (89, 48, 32, 3),
        (11, 60, 4, 1),
    ];
    // Each drum's key, first tick, and ticks between its hits.
    const DRUMS: [(u8, usize, usize); 10] = [
        (36, 0, 8),
        (38, 8, 16),
        (42, 0, 4),
        (46, 30, 32),
        (51, 4, 16),
        (49, 0, 128),
        (54, 8, 16),
        (48, 120, 128),
        (45, 124, 128),
        (63, 14, 32),
    ];
    let (mut score, mut random) = (Score::default(), Pcg32::seed_from_u64(2));
    for ((program, base, gap, count), channel) in PARTS.into_iter().take(instruments).zip((0..9).chain(10..))
    {
        score.send(0, &[0xc0 | channel, program]);
        score.send(0, &[0xb0 | channel, 10, random.random_range(24..104)]);
        // All but the piano and the bass rest for four bars in twelve.
        let plays = |tick: &u32| channel < 2 || !(tick / (4 * BAR) + u32::from(channel)).is_multiple_of(3);
        for tick in (0..30 * BAR).step_by(gap as usize).filter(plays) {
            let (first, velocity) = (random.random_range(0..4), random.random_range(60..110));
            for step in first..first + count {
                score.note(channel, tick, gap * 3 / 4, chord_tone(tick / BAR, base, step), velocity);
            }
        }
    }
    for (key, first, gap) in DRUMS {
        for tick in (first as u32..30 * BAR).step_by(gap) {
            score.note(9, tick, 1, key, random.random_range(70..110));
        }
    }
    score.file()
}
