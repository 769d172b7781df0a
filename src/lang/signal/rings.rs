//! The rings that hold a bank's past.
//!
//! A ring is never cleared. A read from before the start of a lane's note gives zero instead, so
//! starting a note costs the same however long its rings are.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use crate::dsp::simd::{self, LANES, Lanes, TILE};

/// What rings start with. Unlike zero, it makes the allocator's pages real before the audio thread
/// needs them.
const UNWRITTEN: f32 = f32::NAN;
/// Samples that a tap reads.
const POINTS: usize = 4;
/// Tiles that a tap reads ahead, at most.
const AHEAD: usize = 4;
/// Samples in a cache line.
const CACHE_LINE: usize = 16;

/// A delay that is the same for all lanes, which therefore lie side by side.
pub(super) struct Echo {
    rows: Vec<Lanes>,
    oldest: usize,
}

impl Echo {
    pub fn new(samples: usize) -> Self {
        Self { rows: vec![Lanes::splat(UNWRITTEN); samples], oldest: 0 }
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, age: f32x16<S>) -> f32x16<S> {
        let (simd, has_begun) = (age.simd, age.simd_ge(self.rows.len() as f32));
        has_begun.select(load(simd, &self.rows[self.oldest]), f32x16::splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, samples: f32x16<S>) {
        self.rows[self.oldest].0 = samples.into();
        self.oldest = if self.oldest + 1 == self.rows.len() { 0 } else { self.oldest + 1 };
    }
}

/// A delay that each lane reads at its own place, so each lane's samples lie together. They come and
/// go a tile at a time, by transposition.
pub(super) struct Line {
    /// Each lane's ring, followed by a copy of its first tile so that no read wraps.
    samples: Vec<f32>,
    stride: usize,
    length: usize,
    longest: f32,
    /// The tile that is being written, and the place of its next sample in the ring.
    tile: [Lanes; TILE],
    next: usize,
}

impl Line {
    pub fn new(longest: usize) -> Self {
        // Storing a tile that is not yet full overwrites the oldest samples, so one tile is spare.
        let length = (longest + POINTS + TILE).next_multiple_of(TILE);
        // An odd number of cache lines spreads the lanes over the cache's sets.
        let stride = ((length + TILE).div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        let (samples, tile) = (vec![UNWRITTEN; stride * LANES], [Lanes::ZERO; TILE]);
        Self { samples, stride, length, longest: longest as f32, tile, next: 0 }
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, samples: f32x16<S>) {
        self.tile[self.next % TILE].0 = samples.into();
        if self.next % TILE == TILE - 1 {
            apart(
                samples.simd,
                #[inline(always)]
                || self.store_tile(samples.simd),
            );
        }
        self.next = if self.next + 1 == self.length { 0 } else { self.next + 1 };
    }

    #[inline(always)]
    fn store_tile<S: Simd>(&mut self, simd: S) {
        let (place, stride, length) = (self.next / TILE * TILE, self.stride, self.length);
        let mut tile = [f32x16::splat(simd, 0.0); TILE];
        for (vector, row) in tile.iter_mut().zip(&self.tile) {
            *vector = load(simd, row);
        }
        let rings = self.samples.as_mut_slice();
        simd::Vector::to_rows(
            tile,
            #[inline(always)]
            |lane, row| {
                let start = lane * stride + place;
                rings[start..start + TILE].copy_from_slice(&row);
            },
        );
        if place == 0 {
            rings.chunks_exact_mut(stride).for_each(|ring| ring.copy_within(..TILE, length));
        }
    }
}

/// One reader of a [`Line`]. It interpolates by the cubic through the four nearest samples; under a
/// delay of two the newest of those does not exist yet, so it is the line through two.
///
/// It keeps its weights while the delay stays the same, and reads ahead while its whole part does.
/// Neither changes a sample.
#[derive(Clone, Default)]
pub(super) struct Tap {
    delay: Lanes,
    whole: Lanes,
    weights: [Lanes; POINTS],
    /// Samples from the line. The next read starts at `cursor`, if that is before `end`.
    window: [[Lanes; TILE]; AHEAD],
    cursor: usize,
    end: usize,
}

impl Tap {
    /// Drops what was read ahead, as a note is starting.
    pub fn forget(&mut self) {
        (self.delay, self.end) = (Lanes::ZERO, 0);
    }

    /// The stream `delay` samples ago, in the lanes that are `playing`.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        line: &mut Line,
        delay: f32x16<S>,
        playing: mask32x16<S>,
        age: impl FnOnce() -> f32x16<S>,
    ) -> f32x16<S> {
        let simd = delay.simd;
        // An idle lane must not be the one whose short delay limits the reading ahead.
        let delay = delay.simd_gt(1.0).select(delay, f32x16::splat(simd, 1.0)).min(line.longest);
        let delay = playing.select(delay, f32x16::splat(simd, line.longest));
        let mut tiles = AHEAD;
        if !delay.simd_eq(load(simd, &self.delay)).all_true() && self.move_to(delay) {
            // The whole part may well change again soon.
            (self.end, tiles) = (0, 1);
        }
        if self.cursor >= self.end {
            let age = age();
            apart(
                simd,
                #[inline(always)]
                || self.read_ahead(line, age, tiles),
            );
        }
        let (points, weights) = (&self.window.as_flattened()[self.cursor..][..POINTS], &self.weights);
        self.cursor += 1;
        (load(simd, &points[0]) * load(simd, &weights[0]) + load(simd, &points[3]) * load(simd, &weights[3]))
            + (load(simd, &points[1]) * load(simd, &weights[1])
                + load(simd, &points[2]) * load(simd, &weights[2]))
    }

    /// Sets the weights, oldest first, and says whether the delay's whole part changed.
    #[inline(always)]
    fn move_to<S: Simd>(&mut self, delay: f32x16<S>) -> bool {
        let whole: f32x16<S> = delay.to_int::<i32x16<S>>().to_float();
        let has_stepped = !whole.simd_eq(load(delay.simd, &self.whole)).all_true();
        (self.delay.0, self.whole.0) = (delay.into(), whole.into());

        // Everett's form: the straight line, bent by the second differences at its two ends.
        let (u, v) = (delay - whole, whole + 1.0 - delay);
        let bend = whole.simd_gt(1.0).select(u * v * (-1.0 / 6.0), f32x16::splat(delay.simd, 0.0));
        let (old, new) = (bend * (u + 1.0), bend * (v + 1.0));
        self.weights = [
            Lanes(old.into()),
            Lanes((u + (new - old - old)).into()),
            Lanes((v + (old - new - new)).into()),
            Lanes(new.into()),
        ];
        has_stepped
    }

    #[inline(always)]
    fn read_ahead<S: Simd>(&mut self, line: &mut Line, age: f32x16<S>, tiles: usize) {
        let (simd, whole) = (age.simd, load(age.simd, &self.whole));
        let written = whole.reduce_min() as usize - 1;
        (self.cursor, self.end) = (0, written.clamp(1, tiles * TILE - (POINTS - 1)));
        if written < self.end + line.next % TILE {
            line.store_tile(simd);
        }
        let (rings, stride, length) = (line.samples.as_slice(), line.stride, line.length as i32);
        let mut back = whole + 2.0;
        for rows in &mut self.window[..(self.end + POINTS - 1).div_ceil(TILE)] {
            let start = -back.to_int::<i32x16<S>>() + line.next as i32;
            let start: [i32; LANES] = start.simd_lt(0).select(start + length, start).into();
            let tile: [f32x16<S>; TILE] = simd::Vector::from_rows(
                simd,
                #[inline(always)]
                |lane| {
                    let start = lane * stride + start[lane] as u32 as usize;
                    rings[start..start + TILE].try_into().unwrap_or_default()
                },
            );
            for (row, samples) in rows.iter_mut().zip(tile) {
                let is_of_note = back.simd_le(age) & back.simd_gt(0.0);
                row.0 = is_of_note.select(samples, f32x16::splat(simd, 0.0)).into();
                back -= 1.0;
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::from_slice(simd, &lanes.0)
}

/// Keeps occasional work out of the machine's loop, whose registers it would crowd.
#[inline(never)]
fn apart<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}
