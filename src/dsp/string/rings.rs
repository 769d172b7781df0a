//! The past of a bank's strings: one contiguous ring a voice.
//!
//! A ring is a whole number of ticks long and has a copy of its end before its start. Within a
//! tick, reading and writing therefore run straight on, with no wrapping and no bounds to check.

use std::cell::Cell;

use crate::dsp::simd::{LANES, Lanes, Mask, TICK, TILE, Vector, lanes_in};

/// The size of the smallest ring, in samples.
const SMALLEST: u32 = 256;

/// The samples that one tick can touch: its last tile may overhang.
const RUN: usize = TICK + TILE;

/// Room before a ring for the copy of its end and for its neighbour's overhang. An odd number of
/// cache lines puts the rings in different cache sets.
const LEAD: usize = 80;

/// The delay lines of a bank's strings. A ring uses only as much of its space as its note needs, so that a
/// chord stays in cache.
pub(super) struct Rings {
    samples: Box<[f32]>,
    capacity: u32,
    /// Each ring's size, less one.
    masks: [u32; LANES],
    /// The time at which this tick began.
    tick: u32,
}

impl Rings {
    /// Rings for loops of up to `longest` samples.
    pub fn new(longest: f32) -> Self {
        // The longest loop's pitch cannot fall, so it goes without most of the margin for that.
        let capacity = size_for(0.86 * longest);
        let mut samples = vec![0.0; LANES * (LEAD + capacity as usize) + RUN].into_boxed_slice();
        // Writing to the rings maps their pages now, so that the audio thread takes no page fault.
        std::hint::black_box(&mut samples).fill(0.0);
        Self { samples, capacity, masks: [SMALLEST - 1; LANES], tick: 0 }
    }

    /// The time of the next sample, when `left` remain of the tick.
    #[inline(always)]
    pub fn now(&self, left: usize) -> u32 {
        self.tick.wrapping_add((TICK - left) as u32)
    }

    #[inline(always)]
    fn start(&self, lane: usize) -> usize {
        LEAD + lane * (LEAD + self.capacity as usize)
    }

    /// Where the sample lies that `lane` was given `ago` samples before `now`.
    #[inline(always)]
    fn index(&self, lane: usize, now: u32, ago: u32) -> usize {
        let place = (now & self.masks[lane]) as isize - ago as isize;
        let lap = if place < -(RUN as isize) { self.masks[lane] as isize + 1 } else { 0 };
        self.start(lane).wrapping_add_signed(place + lap)
    }

    fn copy_end(&mut self, lane: usize) {
        let (start, size) = (self.start(lane), self.masks[lane] as usize + 1);
        self.samples.copy_within(start + size - RUN..start + size, start - RUN);
    }

    /// Moves on to the next tick.
    #[inline(always)]
    pub fn end_tick(&mut self, active: Mask) {
        self.tick = self.tick.wrapping_add(TICK as u32);
        if self.tick.is_multiple_of(SMALLEST) {
            for lane in lanes_in(active) {
                if self.tick & self.masks[lane] == 0 {
                    self.copy_end(lane);
                }
            }
        }
    }

    /// Gives `lane` a silent ring for a loop of `period` samples.
    pub fn clear(&mut self, lane: usize, period: f32) {
        let (start, size) = (self.start(lane), size_for(period).min(self.capacity));
        self.masks[lane] = size - 1;
        self.samples[start - RUN..start + size as usize].fill(0.0);
    }

    /// Grows the rings of `lanes`, keeping their past, until they suit loops of these periods.
    #[inline(always)]
    pub fn fit(&mut self, lanes: Mask, periods: Lanes) {
        let room = Lanes::from_fn(|lane| (self.masks[lane] + 1) as i32 as f32 - needed(periods[lane]));
        for lane in lanes_in(lanes & room.mask(|room| room < 0.0)) {
            while self.masks[lane] + 1 < size_for(periods[lane]).min(self.capacity) {
                let (start, size) = (self.start(lane), self.masks[lane] as usize + 1);
                self.samples.copy_within(start..start + size, start + size);
                self.masks[lane] = 2 * self.masks[lane] + 1;
            }
        }
    }

    /// The sample that `lane` was given `ago` samples before this tick began.
    #[inline(always)]
    pub fn past(&self, lane: usize, ago: u32) -> f32 {
        self.samples[self.index(lane, self.tick, ago)]
    }

    /// Rewrites the `count` samples before `now` with `sample(ago)`.
    pub fn preload(&mut self, lane: usize, now: u32, count: u32, sample: impl Fn(u32) -> f32) {
        for ago in 1..=count {
            self.samples[self.start(lane) + (now.wrapping_sub(ago) & self.masks[lane]) as usize] =
                sample(ago);
        }
        self.copy_end(lane);
    }

    /// For each set of `delays`, the run that starts that far back in each ring of one group, and lasts for
    /// the rest of the tick.
    ///
    /// With a `guest`, the upper half of the group runs on the guest's first rings.
    #[inline(always)]
    pub fn runs<'a, V: Vector, const N: usize>(
        &'a mut self,
        guest: Option<&'a mut Self>,
        at: usize,
        left: usize,
        delays: [&[u32; LANES]; N],
    ) -> [Runs<'a>; N] {
        let (mut starts, half) = ([[0; LANES]; N], V::WIDTH / 2);
        for (starts, delays) in starts.iter_mut().zip(delays) {
            for (lane, start) in starts[..V::WIDTH].iter_mut().enumerate() {
                let own = (at + lane) % LANES;
                let (rings, ring) = match guest.as_deref() {
                    Some(guest) if lane >= half => (guest, lane - half),
                    _ => (&*self, own),
                };
                *start = rings.index(ring, rings.now(left), delays[own]);
            }
        }
        // A short loop reads what it has just written, so its runs overlap.
        let cells = |rings: &'a mut Self| Cell::from_mut(&mut *rings.samples).as_slice_of_cells();
        let lower = cells(self);
        let upper = guest.map_or(lower, cells);
        let (Some(first), true) = (lower.first_chunk(), upper.len() >= RUN) else {
            unreachable!("the rings end with room for a run")
        };
        let mut runs = [Runs([first; LANES]); N];
        for (runs, starts) in runs.iter_mut().zip(&starts) {
            for (lane, (run, &start)) in runs.0[..V::WIDTH].iter_mut().zip(starts).enumerate() {
                let samples = if lane < half { lower } else { upper };
                // No start passes the limit. Saying so lets the places be found without branches, in a vector.
                let start = start.min(samples.len() - RUN);
                *run = samples[start..].first_chunk().unwrap_or(first);
            }
        }
        runs
    }
}

/// A run of consecutive samples in each ring of a group.
#[derive(Clone, Copy)]
pub(super) struct Runs<'a>([&'a [Cell<f32>; RUN]; LANES]);

impl Runs<'_> {
    #[inline(always)]
    pub fn read<V: Vector>(&self, simd: V::Simd, offset: usize) -> [V; TILE] {
        V::from_rows(
            simd,
            #[inline(always)]
            |lane| {
                let mut row = [0.0; TILE];
                for (sample, cell) in row.iter_mut().zip(&self.0[lane][offset % TICK..]) {
                    *sample = cell.get();
                }
                row
            },
        )
    }

    /// Writes a whole tile. Samples that are not yet due are written again later.
    #[inline(always)]
    pub fn write<V: Vector>(&self, offset: usize, tile: [V; TILE]) {
        V::to_rows(
            tile,
            #[inline(always)]
            |lane, row| {
                for (&sample, cell) in row.iter().zip(&self.0[lane][offset % TICK..]) {
                    cell.set(sample);
                }
            },
        );
    }
}

/// The ring size that a loop needs. It has a quarter to spare, so that a falling pitch finds its past still there.
#[inline(always)]
fn needed(period: f32) -> f32 {
    1.25 * period + 4.0 * TILE as f32
}

fn size_for(period: f32) -> u32 {
    (needed(period) as u32).next_power_of_two().max(SMALLEST)
}
