//! Reading a delay line between its samples.

use std::ops::{Add, Mul};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::code::BLOCK;
use super::group::Group;
use super::registers::Row;
use super::rings::{Line, POINTS, RUN, apart, load};
use crate::dsp::simd::{LANES, Lanes, TILE};

/// One reader of a [`Line`]. It interpolates by the cubic through the four nearest samples; under a
/// delay of two the newest of those does not exist yet, so it takes the straight line through two.
///
/// A tap keeps its weights while the delay stays the same. When it is read a sample at a time, it also
/// reads ahead while the delay's whole part stays the same. Neither changes a sample.
#[derive(Clone, Default)]
pub(super) struct Tap {
    /// The delay that `weights` are for, and its whole part.
    delay: Lanes,
    whole: Lanes,
    /// The weight of each point, oldest first.
    weights: [Lanes; POINTS],
    /// Samples that were read ahead. The next read's points start at `cursor`, if that is before `end`.
    window: [[Lanes; TILE]; RUN / TILE],
    cursor: usize,
    end: usize,
}

impl Tap {
    /// Drops what was read ahead, as a note is starting.
    pub fn forget(&mut self) {
        (self.delay, self.end) = (Lanes::ZERO, 0);
    }

    /// The delayed stream at the sample that lies `ahead` of the next to be written, when the notes are
    /// `age` old.
    #[inline(always)]
    pub fn read<S: Simd, G: Group<Simd = S>, const WIDTH: usize>(
        &mut self,
        line: &mut Line,
        delay: f32x16<S>,
        age: f32x16<S>,
        ahead: usize,
    ) -> f32x16<S> {
        let (simd, mut points) = (delay.simd, RUN);
        if self.move_to(delay) {
            // The whole part may well change again soon, so little is read ahead.
            (self.end, points) = (0, TILE);
        }
        if self.cursor >= self.end {
            apart(
                simd,
                #[inline(always)]
                || self.read_ahead::<S, G, WIDTH>(line, age - ahead as i32 as f32, ahead, points),
            );
        }
        let (p, w) = (&self.window.as_flattened()[self.cursor..][..POINTS], &self.weights);
        self.cursor += 1;
        interpolate(
            [load(simd, &p[0]), load(simd, &p[1]), load(simd, &p[2]), load(simd, &p[3])],
            [load(simd, &w[0]), load(simd, &w[1]), load(simd, &w[2]), load(simd, &w[3])],
        )
    }

    /// Puts the next `count` samples in `out`, at one `delay` that is longer than that. It works in whole
    /// tiles, so the rest of the last tile's rows may come to hold anything.
    #[inline(always)]
    pub fn read_block<S: Simd, G: Group<Simd = S>, const WIDTH: usize>(
        &mut self,
        line: &mut Line,
        [delay, age]: [f32x16<S>; 2],
        playing: mask32x16<S>,
        out: &mut [Row; BLOCK],
        count: usize,
    ) {
        let simd = delay.simd;
        self.move_to(line.within_reach(delay, playing));
        self.end = 0;
        line.flush::<G, WIDTH>(simd);
        let back = load(simd, &self.whole) + 2.0;
        let (places, stale) = (line.places(back), Lanes((back - age).into()));
        let has_stale = (back.simd_gt(age) & playing).any_true();
        for at in (0..WIDTH).step_by(G::WIDTH) {
            let (runs, w) = (line.runs::<G>(&places, at), &self.weights);
            let weights = [
                G::load(simd, &w[0], at),
                G::load(simd, &w[1], at),
                G::load(simd, &w[2], at),
                G::load(simd, &w[3], at),
            ];
            let stale = has_stale.then_some(G::load(simd, &stale, at));
            let [mut a, mut b, mut c, ..] = tile(simd, &runs, 0, stale);
            for (index, rows) in
                out.as_chunks_mut::<TILE>().0.iter_mut().enumerate().take(count.div_ceil(TILE))
            {
                let points = tile(simd, &runs, POINTS - 1 + index * TILE, stale);
                for sample in 0..TILE {
                    interpolate([a, b, c, points[sample]], weights).to_doubles(&mut rows[sample].0[at..]);
                    (a, b, c) = (b, c, points[sample]);
                }
            }
        }
    }

    /// Sets the weights for `delay`, and says whether its whole part changed in any lane.
    #[inline(always)]
    fn move_to<S: Simd>(&mut self, delay: f32x16<S>) -> bool {
        if delay.simd_eq(load(delay.simd, &self.delay)).all_true() {
            return false;
        }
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

    /// Fills the window with up to `points` samples from the line: fewer if a delay is so short that the
    /// later ones have not been written. `age` is the notes' age at the line's next write.
    #[inline(always)]
    fn read_ahead<S: Simd, G: Group<Simd = S>, const WIDTH: usize>(
        &mut self,
        line: &mut Line,
        age: f32x16<S>,
        ahead: usize,
        points: usize,
    ) {
        let simd = age.simd;
        let whole = load(simd, &self.whole) - ahead as i32 as f32;
        let written = (whole.reduce_min() as usize).saturating_sub(1);
        (self.cursor, self.end) = (0, written.clamp(1, points - (POINTS - 1)));
        if written < self.end + line.staged() {
            line.flush::<G, WIDTH>(simd);
        }
        let (back, tiles) = (whole + 2.0, (self.end + POINTS - 1).div_ceil(TILE));
        let (places, stale) = (line.places(back), Lanes((back - age).into()));
        let has_stale = back.simd_gt(age).any_true();
        let one = std::hint::black_box(1.0);
        for at in (0..WIDTH).step_by(G::WIDTH) {
            let (runs, stale) = (line.runs::<G>(&places, at), has_stale.then_some(G::load(simd, &stale, at)));
            for (index, rows) in self.window.iter_mut().enumerate().take(tiles) {
                let points = tile(simd, &runs, index * TILE, stale);
                for sample in 0..TILE {
                    // A plain copy is compiled as a move of bytes, by way of the stack, which is slower than
                    // a product.
                    (points[sample] * one).store(&mut rows[sample], at);
                }
            }
        }
        if written == 0 {
            // The newest point of a delay under two has no weight, but what the ring holds there may be NaN.
            let newest = &mut self.window[0][POINTS - 1];
            newest.0 = whole.simd_gt(1.0).select(load(simd, newest), f32x16::splat(simd, 0.0)).into();
        }
    }
}

/// The tile of a group's `runs` that begins at `start`, as a vector for each sample. The first `stale`
/// samples of each run are from before its note began, and are given as zeros.
#[inline(always)]
fn tile<G: Group>(simd: G::Simd, runs: &[&[f32; RUN]; LANES], start: usize, stale: Option<G>) -> [G; TILE] {
    let mut tile = G::from_rows(
        simd,
        #[inline(always)]
        |lane| runs[lane][start..start + TILE].try_into().unwrap_or_default(),
    );
    if let Some(stale) = stale {
        let stale = stale - start as i32 as f32;
        for (sample, vector) in tile.iter_mut().enumerate() {
            *vector = G::select(stale.with(sample as f32).less(stale), stale.with(0.0), *vector);
        }
    }
    tile
}

#[inline(always)]
fn interpolate<V: Copy + Add<Output = V> + Mul<Output = V>>(points: [V; POINTS], weights: [V; POINTS]) -> V {
    (points[0] * weights[0] + points[3] * weights[3]) + (points[1] * weights[1] + points[2] * weights[2])
}
