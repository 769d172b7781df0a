//! Pictures of sounds: time across, frequency up on a logarithmic scale, and level as colour.

use serde::{Deserialize, Serialize};

use super::analysis::{RATE, Transform, decibels};

/// The frequencies at the bottom and the top.
const LOWEST: f32 = 30.0;
const HIGHEST: f32 = 16_000.0;

/// Decibels from white to black.
const DEPTH: f32 = 80.0;

/// Evenly spaced from silence to the loudest, and ever lighter.
const COLOURS: [[f32; 3]; 6] = [
    [12.0, 15.0, 20.0],
    [38.0, 32.0, 88.0],
    [122.0, 48.0, 126.0],
    [214.0, 88.0, 96.0],
    [244.0, 176.0, 84.0],
    [255.0, 250.0, 222.0],
];

#[derive(Serialize, Deserialize)]
pub(crate) struct Spectrogram {
    /// Width and height.
    pub size: [usize; 2],
    /// Red, green and blue, row by row from the top.
    pub pixels: Vec<[u8; 3]>,
    pub seconds: f32,
}

impl Spectrogram {
    /// The frequencies to mark, with their labels.
    pub const MARKS: [(f32, &str); 5] =
        [(100.0, "100"), (300.0, "300"), (1e3, "1k"), (3e3, "3k"), (1e4, "10k")];

    /// Two sounds of one length, on one scale of colour.
    pub fn pair(sounds: &[Vec<f32>; 2], size: [usize; 2]) -> [Self; 2] {
        let levels = sounds.each_ref().map(|sound| levels(sound, size));
        let loudest = levels.iter().flatten().copied().fold(f32::MIN, f32::max);
        let seconds = sounds[0].len() as f32 / RATE as f32;
        levels.map(|levels| Self {
            size,
            pixels: levels.iter().map(|level| colour(1.0 + (level - loudest) / DEPTH)).collect(),
            seconds,
        })
    }

    /// Where a frequency lies, from 0 at the top to 1 at the bottom.
    pub fn depth_of(hertz: f32) -> f32 {
        (HIGHEST / hertz).log(HIGHEST / LOWEST)
    }

    /// The times to mark, in seconds.
    pub fn times(&self) -> impl Iterator<Item = f32> {
        let step = if self.seconds > 1.0 { 0.5 } else { 0.1 };
        (1_u8..).map(move |count| step * f32::from(count)).take_while(|&time| time < 0.95 * self.seconds)
    }
}

/// A long window parts the partials of the bass, and a short one keeps the treble's attack sharp.
fn levels(sound: &[f32], [width, height]: [usize; 2]) -> Vec<f32> {
    let hertz = |row: f32| HIGHEST * (LOWEST / HIGHEST).powf(row / height as f32);
    let mut levels = vec![0.0; width * height];
    for (length, band) in [(6000, 0.0..700.0), (2000, 700.0..HIGHEST)] {
        let mut transform = Transform::hann(length, 2);
        let bin = |row: usize, offset: f32| hertz(row as f32 + offset) / transform.bin_hertz();
        let rows = (0..height).filter(|&row| band.contains(&hertz(row as f32 + 0.5)));
        let rows: Vec<_> = rows.map(|row| (row, bin(row, 1.0), bin(row, 0.0))).collect();
        for column in 0..width {
            let powers =
                transform.powers(sound, (column * sound.len() / width) as isize - length as isize / 2);
            for &(row, low, high) in &rows {
                let (below, share) = (low as usize, low.fract());
                let between = powers[below] + share * (powers[below + 1] - powers[below]);
                let highest =
                    powers[below + 1..=(high as usize).max(below)].iter().copied().fold(between, f32::max);
                levels[row * width + column] = decibels(highest);
            }
        }
    }
    levels
}

fn colour(share: f32) -> [u8; 3] {
    let place = share.clamp(0.0, 0.9999) * (COLOURS.len() - 1) as f32;
    let (darker, lighter) = (COLOURS[place as usize], COLOURS[place as usize + 1]);
    [0, 1, 2].map(|part| (darker[part] + place.fract() * (lighter[part] - darker[part])) as u8)
}
