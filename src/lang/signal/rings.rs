//! The rings that hold a bank's past.
//!
//! A ring is never cleared. A read from before the start of a lane's note gives zero instead, so
//! starting a note costs the same however long its rings are.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::code::BLOCK;
use crate::dsp::simd::{self, LANES, Lanes, TILE};

/// What rings start with. Unlike zero, it makes the allocator's pages real before the audio thread
/// needs them.
const UNWRITTEN: f32 = f32::NAN;
/// Samples that a tap reads.
const POINTS: usize = 4;
/// Tiles that a tap reads ahead, at most.
const AHEAD: usize = (2 * BLOCK + POINTS).div_ceil(TILE);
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

    /// The sample that is read after `ahead` more have been written, which is under the length.
    #[inline(always)]
    pub fn read<S: Simd>(&self, age: f32x16<S>, ahead: usize) -> f32x16<S> {
        let place = self.oldest + ahead;
        let place = place.checked_sub(self.rows.len()).unwrap_or(place);
        let (simd, has_begun) = (age.simd, age.simd_ge(self.rows.len() as f32));
        has_begun.select(load(simd, &self.rows[place]), f32x16::splat(simd, 0.0))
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
    /// Zero if only the first lane plays, so that one ring is enough.
    stride: usize,
    length: usize,
    longest: f32,
    /// Where each lane's ring starts.
    starts: [i32; LANES],
    /// Samples that were written singly and have yet to be stored, and the place in the ring for the first.
    tile: [Lanes; TILE],
    staged: usize,
    next: usize,
}

impl Line {
    pub fn new(longest: usize, lanes: usize) -> Self {
        // Storing a tile that is not yet full overwrites the oldest samples, so one tile is spare.
        let length = (longest + POINTS + TILE).next_multiple_of(TILE);
        // An odd number of cache lines spreads the lanes over the cache's sets.
        let stride = ((length + TILE).div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        let (samples, tile) = (vec![UNWRITTEN; stride * lanes], [Lanes::ZERO; TILE]);
        let stride = if lanes == 1 { 0 } else { stride };
        let starts = std::array::from_fn(|lane| (lane * stride) as i32);
        Self { samples, stride, length, longest: longest as f32, starts, tile, staged: 0, next: 0 }
    }

    /// A delay that this line can give. An idle lane's must not be the one that limits reading ahead.
    #[inline(always)]
    pub fn within_reach<S: Simd>(&self, delay: f32x16<S>, playing: mask32x16<S>) -> f32x16<S> {
        let simd = delay.simd;
        let delay = delay.simd_gt(1.0).select(delay, f32x16::splat(simd, 1.0)).min(self.longest);
        playing.select(delay, f32x16::splat(simd, self.longest))
    }

    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        mut samples: Range<usize>,
        sample: impl Fn(usize) -> f32x16<S>,
    ) {
        while samples.len() >= TILE {
            let mut tile = [f32x16::splat(simd, 0.0); TILE];
            for (index, vector) in tile.iter_mut().enumerate() {
                *vector = sample(samples.start + index);
            }
            self.flush(simd);
            self.push(tile, TILE);
            samples.start += TILE;
        }
        for index in samples {
            self.tile[self.staged % TILE].0 = sample(index).into();
            self.staged += 1;
            if self.staged == TILE {
                self.flush(simd);
            }
        }
    }

    /// Moves the staged samples to the rings.
    #[inline(always)]
    pub fn flush<S: Simd>(&mut self, simd: S) {
        if self.staged > 0 {
            apart(
                simd,
                #[inline(always)]
                || {
                    let mut tile = [f32x16::splat(simd, 0.0); TILE];
                    for (vector, row) in tile.iter_mut().zip(&self.tile) {
                        *vector = load(simd, row);
                    }
                    let count = std::mem::take(&mut self.staged);
                    self.push(tile, count);
                },
            );
        }
    }

    /// Adds the first `count` samples of `tile` to the rings. None may be staged.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, tile: [f32x16<S>; TILE], count: usize) {
        let (place, stride, length) = (self.next, self.stride, self.length);
        let rings = &mut self.samples[place..];
        simd::Vector::to_rows(
            tile,
            #[inline(always)]
            |lane, row| {
                if stride > 0 || lane == 0 {
                    rings[lane * stride..lane * stride + TILE].copy_from_slice(&row);
                }
            },
        );
        if place < TILE || place + TILE > length {
            self.mirror(place);
        }
        self.next = if place + count >= length { place + count - length } else { place + count };
    }

    /// Keeps each ring's start and its copy alike, after a tile has been stored in either at `place`.
    #[inline(never)]
    fn mirror(&mut self, place: usize) {
        let length = self.length;
        for ring in self.samples.chunks_exact_mut(self.stride.max(length + TILE)) {
            if place < TILE {
                ring.copy_within(..TILE, length);
            } else {
                ring.copy_within(length..length + TILE, 0);
            }
        }
    }

    /// The tile that starts `back` samples before the next that will be stored.
    #[inline(always)]
    pub fn tile_at<S: Simd>(&self, back: i32x16<S>) -> [f32x16<S>; TILE] {
        let start = -back + self.next as i32;
        let length = self.length as i32;
        let start =
            start.simd_lt(0).select(start + length, start.simd_ge(length).select(start - length, start));
        let start: [i32; LANES] = (start + i32x16::from_slice(back.simd, &self.starts)).into();
        simd::Vector::from_rows(
            back.simd,
            #[inline(always)]
            |lane| {
                let start = start[lane] as u32 as usize;
                self.samples[start..start + TILE].try_into().unwrap_or_default()
            },
        )
    }

    /// Fills `window` with the samples from `back` before the next on, for notes that are then this old.
    #[inline(always)]
    fn fetch<S: Simd>(&self, window: &mut [[Lanes; TILE]], mut back: f32x16<S>, age: f32x16<S>) {
        let simd = age.simd;
        let is_whole = (back.simd_le(age) & back.simd_gt((window.len() * TILE) as f32)).all_true();
        let one = std::hint::black_box(1.0);
        for rows in window {
            let tile = self.tile_at(back.to_int::<i32x16<S>>() - self.staged as i32);
            if is_whole {
                for index in 0..TILE {
                    // A plain copy is compiled as a move of bytes, by way of the stack.
                    (tile[index] * one).store_slice(&mut rows[index].0);
                }
                back -= TILE as f32;
                continue;
            }
            for (row, samples) in rows.iter_mut().zip(tile) {
                let is_of_note = back.simd_le(age) & back.simd_gt(0.0);
                row.0 = is_of_note.select(samples, f32x16::splat(simd, 0.0)).into();
                back -= 1.0;
            }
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

    /// The stream `delay` samples before one that lies `ahead` of the next to be written.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        line: &mut Line,
        delay: f32x16<S>,
        age: f32x16<S>,
        ahead: usize,
    ) -> f32x16<S> {
        let (simd, mut tiles) = (delay.simd, AHEAD);
        if !delay.simd_eq(load(simd, &self.delay)).all_true() && self.move_to(delay) {
            // The whole part may well change again soon.
            (self.end, tiles) = (0, 1);
        }
        if self.cursor >= self.end {
            self.read_ahead(line, age - ahead as i32 as f32, ahead, tiles * TILE - (POINTS - 1));
        }
        let (points, weights) = (&self.window.as_flattened()[self.cursor..][..POINTS], &self.weights);
        self.cursor += 1;
        interpolate(
            [load(simd, &points[0]), load(simd, &points[1]), load(simd, &points[2]), load(simd, &points[3])],
            [
                load(simd, &weights[0]),
                load(simd, &weights[1]),
                load(simd, &weights[2]),
                load(simd, &weights[3]),
            ],
        )
    }

    /// The next `count` samples at one `delay`, which must be longer than that.
    #[inline(always)]
    pub fn read_block<S: Simd>(
        &mut self,
        line: &mut Line,
        delay: f32x16<S>,
        age: f32x16<S>,
        count: usize,
        mut give: impl FnMut(usize, f32x16<S>),
    ) {
        let simd = delay.simd;
        if !delay.simd_eq(load(simd, &self.delay)).all_true() && self.move_to(delay) {
            self.end = 0;
        }
        if self.cursor + count > self.end {
            self.read_ahead(line, age, 0, AHEAD * TILE - (POINTS - 1));
        }
        let (window, w) = (&self.window.as_flattened()[self.cursor..][..count + POINTS - 1], &self.weights);
        let weights = [load(simd, &w[0]), load(simd, &w[1]), load(simd, &w[2]), load(simd, &w[3])];
        let (mut a, mut b, mut c) = (load(simd, &window[0]), load(simd, &window[1]), load(simd, &window[2]));
        for (sample, point) in window[POINTS - 1..].iter().enumerate() {
            let d = load(simd, point);
            give(sample, interpolate([a, b, c, d], weights));
            (a, b, c) = (b, c, d);
        }
        self.cursor += count;
    }

    /// The whole part of `delay` and the weights for the rest, for reading the line without the tap.
    #[inline(always)]
    pub fn lend<S: Simd>(&mut self, delay: f32x16<S>) -> (f32x16<S>, [f32x16<S>; POINTS]) {
        let simd = delay.simd;
        if !delay.simd_eq(load(simd, &self.delay)).all_true() {
            self.move_to(delay);
        }
        self.end = 0;
        let w = &self.weights;
        (
            load(simd, &self.whole),
            [load(simd, &w[0]), load(simd, &w[1]), load(simd, &w[2]), load(simd, &w[3])],
        )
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

    /// Readies `most` reads, or as many as have been written. `age` is that at the next write.
    #[inline(always)]
    fn read_ahead<S: Simd>(&mut self, line: &mut Line, age: f32x16<S>, ahead: usize, most: usize) {
        let simd = age.simd;
        apart(
            simd,
            #[inline(always)]
            || {
                let whole = load(simd, &self.whole) - ahead as i32 as f32;
                let written = (whole.reduce_min() as usize).saturating_sub(1);
                (self.cursor, self.end) = (0, written.clamp(1, most));
                if written < self.end + line.staged {
                    line.flush(simd);
                }
                line.fetch(&mut self.window[..(self.end + POINTS - 1).div_ceil(TILE)], whole + 2.0, age);
            },
        );
    }
}

#[inline(always)]
pub(super) fn interpolate<S: Simd>(points: [f32x16<S>; POINTS], weights: [f32x16<S>; POINTS]) -> f32x16<S> {
    (points[0] * weights[0] + points[3] * weights[3]) + (points[1] * weights[1] + points[2] * weights[2])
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
