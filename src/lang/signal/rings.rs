//! The rings that hold the past samples of a bank's delays.
//!
//! A ring is never cleared. A read from before the start of a lane's note gives zero instead, so
//! starting a note costs the same however long its rings are.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::code::BLOCK;
use super::group::Group;
use super::registers::Row;
use crate::dsp::simd::{LANES, Lanes, TILE};

/// The value that fills a new ring. Unlike zero, it makes the allocator's pages real before the audio
/// thread needs them.
const UNWRITTEN: f32 = f32::NAN;
/// Samples between which a tap interpolates.
pub(super) const POINTS: usize = 4;
/// Samples that can be read from any place in a line without wrapping round.
pub(super) const RUN: usize = BLOCK + TILE;
/// Samples in a cache line.
const CACHE_LINE: usize = 16;

/// A delay of one whole length for all lanes, so that it can store them side by side.
pub(super) struct Echo {
    rows: Vec<Lanes>,
    oldest: usize,
}

impl Echo {
    pub fn new(samples: usize) -> Self {
        Self { rows: vec![Lanes::splat(UNWRITTEN); samples], oldest: 0 }
    }

    /// The delayed sample as it will be after `ahead` more writes. `ahead` must be under the echo's length.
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

/// A delay that each lane reads at its own place, so each lane has a ring of its own. Samples move
/// between the rings and the lanes a tile at a time, by transposition.
///
/// The methods with a `WIDTH` touch only that many lanes, in groups of type `G`.
pub(super) struct Line {
    /// Each lane's ring, followed by a copy of its first [`RUN`] samples, with a spare tile at either end.
    samples: Vec<f32>,
    /// The distance from one lane's ring to the next. Zero if only the first lane plays, so that one ring is
    /// enough.
    stride: usize,
    length: usize,
    /// The longest delay that may be read.
    longest: f32,
    /// Where each lane's ring starts in `samples`.
    origins: [i32; LANES],
    /// The first `staged` rows are samples that were written singly, and are not yet in the rings.
    tile: [Lanes; TILE],
    staged: usize,
    /// The place in each ring for the next sample that is stored.
    next: usize,
}

impl Line {
    pub fn new(longest: usize, lanes: usize) -> Self {
        // Storing a tile that is not yet full overwrites the oldest samples, so one tile is spare.
        let length = ((longest + POINTS).max(RUN) + TILE).next_multiple_of(TILE);
        // An odd number of cache lines spreads the lanes over the cache's sets.
        let stride = ((length + RUN + 2 * TILE).div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        let (samples, tile) = (vec![UNWRITTEN; stride * lanes + 2 * CACHE_LINE], [Lanes::ZERO; TILE]);
        // The rings start on cache lines, so that their speed does not depend on where the allocator put
        // them.
        let first = CACHE_LINE + samples.as_ptr().align_offset(size_of::<[f32; CACHE_LINE]>()) % CACHE_LINE;
        let stride = if lanes == 1 { 0 } else { stride };
        let origins = std::array::from_fn(|lane| (first + lane * stride) as i32);
        Self { samples, stride, length, longest: longest as f32, origins, tile, staged: 0, next: 0 }
    }

    /// Holds `delay` to what this line can give. Idle lanes get the longest, so that they never limit
    /// reading ahead.
    #[inline(always)]
    pub fn within_reach<S: Simd>(&self, delay: f32x16<S>, playing: mask32x16<S>) -> f32x16<S> {
        let simd = delay.simd;
        let delay = delay.simd_gt(1.0).select(delay, f32x16::splat(simd, 1.0)).min(self.longest);
        playing.select(delay, f32x16::splat(simd, self.longest))
    }

    /// How many of the newest samples cannot be read until the next [`flush`](Self::flush).
    #[inline(always)]
    pub fn staged(&self) -> usize {
        self.staged
    }

    /// Adds one sample to each lane.
    #[inline(always)]
    pub fn write<S: Simd, G: Group<Simd = S>, const WIDTH: usize>(&mut self, samples: f32x16<S>) {
        self.tile[self.staged % TILE].0 = samples.into();
        self.staged += 1;
        if self.staged == TILE {
            self.flush::<G, WIDTH>(samples.simd);
        }
    }

    /// Adds the first `count` of `rows`.
    #[inline(always)]
    pub fn write_block<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        rows: &[Row; BLOCK],
        count: usize,
    ) {
        self.flush::<G, WIDTH>(simd);
        for (index, rows) in rows.as_chunks::<TILE>().0.iter().enumerate().take(count.div_ceil(TILE)) {
            self.store::<G, WIDTH>(
                simd,
                (count - index * TILE).min(TILE),
                #[inline(always)]
                |sample, at| G::from_doubles(simd, &rows[sample].0[at..]),
            );
        }
    }

    /// Moves the staged samples to the rings.
    #[inline(always)]
    pub fn flush<G: Group, const WIDTH: usize>(&mut self, simd: G::Simd) {
        if self.staged > 0 {
            apart(
                simd,
                #[inline(always)]
                || {
                    let (tile, count) = (self.tile, std::mem::take(&mut self.staged));
                    self.store::<G, WIDTH>(
                        simd,
                        count,
                        #[inline(always)]
                        |sample, at| G::load(simd, &tile[sample], at),
                    );
                },
            );
        }
    }

    /// Stores a tile, of which the first `count` samples are kept. `group` gives a sample of the lanes from
    /// `at` on.
    #[inline(always)]
    fn store<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        count: usize,
        group: impl Fn(usize, usize) -> G,
    ) {
        let (place, stride, length) = (self.next, self.stride, self.length);
        let start = self.origins[0] as usize + place;
        for at in (0..WIDTH).step_by(G::WIDTH) {
            let mut tile = [G::splat(simd, 0.0); TILE];
            for (sample, vector) in tile.iter_mut().enumerate() {
                *vector = group(sample, at);
            }
            let rings = &mut self.samples[start + at * stride..];
            G::to_rows(
                tile,
                #[inline(always)]
                |lane, row| {
                    if lane < WIDTH && (stride > 0 || at + lane == 0) {
                        rings[lane * stride..][..TILE].copy_from_slice(&row);
                    }
                },
            );
        }
        if place < RUN {
            self.mirror(start, start + length, WIDTH);
        } else if place + TILE > length {
            self.mirror(start, start - length, WIDTH);
        }
        self.next = if place + count >= length { place + count - length } else { place + count };
    }

    /// Copies a tile within each of the first `lanes` rings, to keep a ring's start and its copy alike.
    #[inline(never)]
    fn mirror(&mut self, from: usize, to: usize, lanes: usize) {
        for offset in (0..if self.stride == 0 { 1 } else { lanes }).map(|lane| lane * self.stride) {
            self.samples.copy_within(from + offset..from + offset + TILE, to + offset);
        }
    }

    /// Finds each lane's sample from `back` before the next that will be written, for [`runs`](Self::runs).
    #[inline(always)]
    pub fn places<S: Simd>(&self, back: f32x16<S>) -> [i32; LANES] {
        let (place, length) =
            (-back.to_int::<i32x16<S>>() + (self.next + self.staged) as i32, self.length as i32);
        let place =
            place.simd_lt(0).select(place + length, place.simd_ge(length).select(place - length, place));
        (place + i32x16::from_slice(back.simd, &self.origins)).into()
    }

    /// The samples from `places` on, for each lane of the group that starts `at`.
    #[inline(always)]
    pub fn runs<G: Group>(&self, places: &[i32; LANES], at: usize) -> [&[f32; RUN]; LANES] {
        let mut runs = [&[0.0; RUN]; LANES];
        for lane in 0..G::WIDTH {
            let place = places[at + lane] as u32 as usize;
            runs[lane] = self.samples[place..place + RUN].try_into().expect("the range is a run long");
        }
        runs
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::from_slice(simd, &lanes.0)
}

/// Runs `work` in a function of its own, so that it does not crowd the processor's registers in the
/// machine's loop.
#[inline(never)]
pub(super) fn apart<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}
