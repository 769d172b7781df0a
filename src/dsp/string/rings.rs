//! The past of a bank's strings: one contiguous ring a voice.

use crate::dsp::simd::{LANES, TILE, Vector};

/// The smallest ring. Every ring's size is a multiple of it, so all wrap at the same few moments.
const SMALLEST: u32 = 256;

/// Room for the copy of a ring's start that follows its end. It also puts neighbouring rings in
/// different cache sets.
const GAP: usize = 2 * TILE;

/// A ring uses only as much of its space as its note needs, so that a chord stays in cache.
pub(super) struct Rings {
    samples: Box<[f32]>,
    capacity: u32,
    starts: [u32; LANES],
    /// Each ring's size, less one.
    masks: [u32; LANES],
    /// The time of the next sample, which is written at `now & mask`.
    pub now: u32,
}

impl Rings {
    /// Rings for loops of up to `longest` samples.
    pub fn new(longest: f32) -> Self {
        let capacity = size_for(longest);
        let stride = capacity as usize + GAP;
        let mut samples = vec![0.0; LANES * stride].into_boxed_slice();
        // Writing makes the pages real now, not on the audio thread.
        std::hint::black_box(&mut samples).fill(0.0);
        let starts = std::array::from_fn(|lane| (lane * stride) as u32);
        Self { samples, capacity, starts, masks: [SMALLEST - 1; LANES], now: 0 }
    }

    /// Gives `lane` a silent ring for a loop of `period` samples.
    pub fn clear(&mut self, lane: usize, period: f32) {
        let size = size_for(period).min(self.capacity);
        self.masks[lane] = size - 1;
        self.ring(lane)[..size as usize + TILE].fill(0.0);
    }

    /// Grows the ring of `lane`, keeping its past, until it suits a loop of `period` samples.
    #[inline(always)]
    pub fn fit(&mut self, lane: usize, period: f32) {
        while (self.masks[lane] as f32) < needed(period) - 1.0 && self.masks[lane] + 1 < self.capacity {
            let size = self.masks[lane] as usize + 1;
            let ring = self.ring(lane);
            ring.copy_within(..size, size);
            ring.copy_within(..TILE, 2 * size);
            self.masks[lane] = 2 * self.masks[lane] + 1;
        }
    }

    fn ring(&mut self, lane: usize) -> &mut [f32] {
        &mut self.samples[self.starts[lane] as usize..]
    }

    #[inline(always)]
    fn index(&self, lane: usize, time: u32) -> usize {
        (self.starts[lane] + (time & self.masks[lane])) as usize
    }

    #[inline(always)]
    pub fn past(&self, lane: usize, ago: u32) -> f32 {
        self.samples[self.index(lane, self.now.wrapping_sub(ago))]
    }

    /// Rewrites the last `count` samples of `lane` with `sample(ago)`.
    pub fn preload(&mut self, lane: usize, count: u32, sample: impl Fn(u32) -> f32) {
        for ago in 1..=count {
            self.samples[self.index(lane, self.now.wrapping_sub(ago))] = sample(ago);
        }
        let size = self.masks[lane] as usize + 1;
        self.ring(lane).copy_within(..TILE, size);
    }

    /// The tile that was written `delays` before `time`.
    #[inline(always)]
    pub fn read<V: Vector>(&self, simd: V::Simd, at: usize, time: u32, delays: &[u32; LANES]) -> [V; TILE] {
        V::from_rows(
            simd,
            #[inline(always)]
            |lane| {
                let lane = (at + lane) % LANES;
                let mut row = [0.0; TILE];
                let index = self.index(lane, time.wrapping_sub(delays[lane]));
                row.copy_from_slice(&self.samples[index..index + TILE]);
                row
            },
        )
    }

    /// Writes a whole tile at `time`. Samples that are not yet due are written again later.
    #[inline(always)]
    pub fn write<V: Vector>(&mut self, at: usize, time: u32, tile: [V; TILE]) {
        V::to_rows(
            tile,
            #[inline(always)]
            |lane, row| {
                let index = self.index((at + lane) % LANES, time);
                self.samples[index..index + TILE].copy_from_slice(&row);
            },
        );
        if time.wrapping_add(TILE as u32 - 1) % SMALLEST < 2 * TILE as u32 - 1 {
            self.mirror(at..at + V::WIDTH, time);
        }
    }

    /// Keeps a ring's start and the copy after its end equal, after a write to either.
    #[inline(never)]
    fn mirror(&mut self, lanes: std::ops::Range<usize>, time: u32) {
        for lane in lanes {
            let (size, place) = (self.masks[lane] as usize + 1, (time & self.masks[lane]) as usize);
            if place < TILE {
                self.ring(lane).copy_within(..TILE, size);
            } else if place + TILE > size {
                self.ring(lane).copy_within(size..size + TILE, 0);
            }
        }
    }
}

/// A quarter more than the loop, so that a falling pitch finds its past still there.
#[inline(always)]
fn needed(period: f32) -> f32 {
    1.25 * period + 4.0 * TILE as f32
}

fn size_for(period: f32) -> u32 {
    (needed(period) as u32).next_power_of_two().max(SMALLEST)
}
