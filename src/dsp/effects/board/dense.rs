//! A board's thousands of overlapping modes, as a small feedback network in each of 16 bands.
//!
//! ```text
//! x = bandpass(bandpass(input));  lines = x + hadamard(gain · delay(lengths, lines))
//! ```
//!
//! The bands lie side by side in lanes, so each has its own decay and none needs a filter in its
//! loops. Every line loses in proportion to its length, so a band's modes all die at one rate.

use std::f32::consts::PI;

use nalgebra::Complex;

use super::bands::Bands;
use super::settings::BoardSettings;
use super::shape::{BAND_RATIO, band_hertz};
use crate::dsp::SIXTY_DB;
use crate::dsp::portable::Portable;
use crate::dsp::rough::{circle, decayed};
use crate::dsp::simd::{LANES, Lanes, TICK, TILE, Vector, prefetch};

const LINES: usize = 4;

/// A band's boards overflow the cache, and a line crosses a page in each tick, where a processor stops fetching ahead
/// by itself. So each row is asked for this many samples early.
const AHEAD: usize = TICK;

/// The delay lines' lengths. Their sum sets the density: a mode every 11 Hz.
const SECONDS: [f32; LINES] = [0.0083, 0.0149, 0.0257, LONGEST_SECONDS];
pub(super) const LONGEST_SECONDS: f32 = 0.0411;

/// Bands fade out from 0.4 cycles a sample up to this.
const HIGHEST: f32 = 0.48;

/// The bands' damping, 1/Q. Neighbours cross where each is 6 dB down and 90° out, so with alternate signs
/// they add up flat.
fn band_damping() -> f32 {
    BAND_RATIO.sqrt() - BAND_RATIO.sqrt().recip()
}

/// Estimates the network's response to a tone at `hertz` that spreads `rate` radians a second to each side.
/// Returns the mean response of each of the two outputs, and the power of what varies about those means.
///
/// Only the five nearest bands count, and all are given the decay of the nearest.
pub(super) fn response(
    settings: &BoardSettings,
    hertz: f32,
    rate: f32,
    sample_rate: f32,
) -> ([Complex<f32>; 2], f32) {
    let place = (hertz * settings.size / band_hertz(0)).portable_log(BAND_RATIO);
    let nearest = (place.round() as usize).min(LANES - 1);
    let (mut ratio, mut bands) =
        (BAND_RATIO.portable_powf(place - nearest.saturating_sub(2) as f32), Complex::from(0.0));
    for band in nearest.saturating_sub(2)..LANES.min(nearest + 3) {
        let once = Complex::new(1.0, (ratio - 1.0 / ratio) / band_damping()).inv();
        bands += once * once * if band % 2 == 0 { 1.0 } else { -1.0 };
        ratio /= BAND_RATIO;
    }
    let (own, mut kept) = (SIXTY_DB / settings.band_decays()[nearest], 0.0);
    let returns = SECONDS.map(|seconds| {
        let seconds = (seconds * sample_rate + 0.5) as i32 as f32 / sample_rate;
        let ([cosine, sine], gain) = (circle(hertz * seconds), decayed(own * seconds));
        kept += gain * gain / LINES as f32;
        Complex::new(cosine, -sine) * (0.5 * gain * decayed(rate * seconds))
    });
    // The network's steady state is a linear system: an equation for each line, with the signs of `circulate`.
    let mut rows = [[Complex::from(0.0); LINES + 1]; LINES];
    for (to, row) in rows.iter_mut().enumerate() {
        for (from, &gain) in returns.iter().enumerate() {
            row[from] = if (to & from).count_ones() == 1 { gain } else { -gain } + f32::from(to == from);
        }
        row[LINES] = Complex::from(if to == 3 { -1.0 } else { 1.0 });
    }
    // Gauss and Jordan's elimination needs no pivoting, as the loops lose energy.
    // A general solver is too slow for the block in which a big chord starts.
    for pivot in 0..LINES {
        let (scale, lead) = (rows[pivot][pivot].inv(), rows[pivot]);
        for (to, row) in rows.iter_mut().enumerate() {
            let factor = if to == pivot { -scale + 1.0 } else { row[pivot] * scale };
            (pivot + 1..=LINES).for_each(|column| row[column] -= factor * lead[column]);
        }
    }
    let feed = bands * (settings.resonance * (1.0 - kept).sqrt());
    ([rows[1][LINES] * feed, rows[2][LINES] * feed], settings.resonance.powi(2) * kept * rate / (own + rate))
}

pub(super) struct Dense {
    lines: [Box<[Lanes]>; LINES],
    /// Where each line is next read, and then written.
    places: [usize; LINES],
    gains: [Lanes; LINES],
    bands: Bands,
}

impl Dense {
    pub fn new(sample_rate: f32) -> Self {
        let lines = SECONDS.map(|seconds| {
            let mut line = vec![Lanes::ZERO; (seconds * sample_rate).round() as usize];
            // Writing makes the pages real now, not on the audio thread.
            std::hint::black_box(&mut line).fill(Lanes::ZERO);
            line.into()
        });
        Self { lines, places: [0; LINES], gains: Default::default(), bands: Bands::default() }
    }

    pub fn tune(&mut self, settings: &BoardSettings, sample_rate: f32) {
        for (band, t60) in settings.band_decays().iter().enumerate() {
            let frequency = band_hertz(band) / (settings.size * sample_rate);
            let angle = PI * frequency.min(HIGHEST);
            // The band is widened by as much as the bilinear transform narrows it.
            let k = band_damping() * (2.0 * angle / (2.0 * angle).portable_sin()).min(3.0);

            let mut kept = 0.0;
            for (gains, line) in self.gains.iter_mut().zip(&self.lines) {
                let gain = (-SIXTY_DB * line.len() as f32 / (t60 * sample_rate)).portable_exp();
                gains[band] = 0.5 * gain;
                kept += gain * gain / LINES as f32;
            }
            let audible = ((HIGHEST - frequency) / (HIGHEST - 0.4)).clamp(0.0, 1.0);
            let sign = if band % 2 == 0 { 1.0 } else { -1.0 };
            // A band gives out about the power that it is given, however long it rings.
            let feed = sign * audible * (1.0 - kept).sqrt();
            self.bands.tune(
                band,
                angle.portable_tan(),
                k,
                [feed * settings.resonance, feed * settings.shape.knock[band]],
            );
        }
    }

    /// Returns two largely uncorrelated responses to the tone and the knock in `inputs`. Only their first
    /// `length` samples are valid. All the groups of lanes share one loop, so that each row of a line is fetched once.
    #[inline(always)]
    pub fn process<V: Vector>(
        &mut self,
        simd: V::Simd,
        inputs: [&[f32; TICK]; 2],
        length: usize,
    ) -> [[f32; TICK + TILE]; 2] {
        let (Self { lines, places, gains, bands }, length) = (self, length.min(TICK));
        let ([tones, knocks], mut states) = (bands.sums(inputs, length), bands.load::<V>(simd));
        let (mut output, mut tiles) = ([[0.0; TICK + TILE]; 2], [V::splat(simd, 0.0); 2 * TILE]);
        let (gains, mut done) = (*gains, 0);
        while done < length {
            // A run is a tile long, unless a line wraps round first.
            let room = |count: usize, line: usize| count.min(lines[line].len() - places[line]);
            let count = (0..LINES).fold(length - done, room).min(TILE);
            let [first, second, third, fourth] = lines;
            let (first, second) = (&mut first[places[0]..][..count], &mut second[places[1]..][..count]);
            let (third, fourth) = (&mut third[places[2]..][..count], &mut fourth[places[3]..][..count]);
            let (tones, knocks) = (&tones[done..][..count], &knocks[done..][..count]);
            for time in 0..count {
                for line in [&*first, second, third, fourth] {
                    prefetch(line.as_ptr().wrapping_add(time + AHEAD));
                }
                let mut sums = [V::splat(simd, 0.0); 2];
                for at in (0..LANES).step_by(V::WIDTH) {
                    let rows = [&mut first[time], &mut second[time], &mut third[time], &mut fourth[time]];
                    let x = bands.next(simd, at, &mut states[at / V::WIDTH], [tones[time], knocks[time]]);
                    let own = circulate(simd, at, rows, &gains, x);
                    sums = if at == 0 { own } else { [sums[0] + own[0], sums[1] + own[1]] };
                }
                [tiles[time], tiles[TILE + time]] = sums;
            }
            // A short run leaves stale samples in `tiles`, which `mix_down` would add to the next run's.
            for (channel, sums) in output.iter_mut().zip(V::sums(tiles).chunks_exact(TILE)) {
                channel[done..][..TILE].copy_from_slice(sums);
            }
            for (place, line) in places.iter_mut().zip(&*lines) {
                *place = if *place + count == line.len() { 0 } else { *place + count };
            }
            done += count;
        }
        bands.keep(states);
        output
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(|line| line.fill(Lanes::ZERO));
        self.places = [0; LINES];
        self.bands.clear();
    }
}

/// Replaces the oldest sample of each line with a mix of all four lines and the input `x`. Returns the two
/// new samples that are heard.
#[inline(always)]
fn circulate<V: Vector>(
    simd: V::Simd,
    at: usize,
    rows: [&mut Lanes; LINES],
    gains: &[Lanes; LINES],
    x: V,
) -> [V; 2] {
    let mut kept = [x; LINES];
    for line in 0..LINES {
        kept[line] = V::load(simd, &gains[line], at) * V::load(simd, rows[line], at);
    }
    // Adding the input to one sum feeds two lines, and adding it to one difference feeds the other two.
    let [a, b, c, d] = kept;
    let (sums, differences) = ([a + b + x, c + d], [a - b, c - d + x]);
    let mixed = [
        sums[0] + sums[1],
        differences[0] + differences[1],
        sums[0] - sums[1],
        differences[0] - differences[1],
    ];
    for line in 0..LINES {
        mixed[line].store(rows[line], at);
    }
    [mixed[1], mixed[2]]
}
