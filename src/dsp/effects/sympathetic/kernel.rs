//! Runs sympathetic strings side by side in lanes, a tile at a time.

use super::string::Loop;
use crate::dsp::effects::glide::progress;
use crate::dsp::effects::memory::{Memory, Tap};
use crate::dsp::effects::stage::Block;
use crate::dsp::simd::{Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, lanes_in};

const TILES: usize = TICK / TILE;

/// Room for a tick of each string's samples. An idle lane has no gain, so its row may hold any finite ones.
pub(super) type Rows = [[[f32; TILE]; TILES]; LANES];

pub(super) struct Ring<'a> {
    pub strings: &'a mut [Loop],
    pub running: Mask,
    /// The strings' delay lines. The first starts at the place `first`, and each takes `room` places.
    pub memory: &'a mut Memory,
    pub first: usize,
    pub room: usize,
    pub rows: &'a mut Rows,
    pub block: &'a Block,
    pub input: &'a [f32; TICK + TILE],
    pub output: &'a mut [[f32; TICK + TILE]; 2],
}

impl Ring<'_> {
    /// Reads into `rows` the `count` samples that come round each loop, starting `done` samples into the block.
    #[inline(always)]
    fn read<V: Vector>(&mut self, simd: V::Simd, lanes: Mask, done: usize, count: usize) {
        for lane in lanes_in(lanes) {
            let (place, delay) = (self.first + lane * self.room, self.strings[lane].delay);
            if delay.is_moving() {
                for (tile, time) in self.rows[lane].iter_mut().zip((done..done + count).step_by(TILE)) {
                    *tile = self
                        .memory
                        .read_moving_tile(place, time, delay.tile(simd, self.block.offset + time))
                        .into();
                }
            } else {
                let (tap, runs) =
                    (Tap::new(delay.end()), self.rows[lane].as_flattened_mut().as_chunks_mut().0);
                for (run, time) in runs.iter_mut().zip((done..done + count).step_by(LANES)) {
                    *run = self.memory.read_still(simd, place, time, tap).into();
                }
            }
        }
    }

    #[inline(always)]
    fn write(&mut self, lanes: Mask, done: usize, count: usize) {
        for lane in lanes_in(lanes) {
            let runs = self.rows[lane].as_flattened().as_chunks::<LANES>().0;
            for (&run, time) in runs.iter().zip((done..done + count).step_by(LANES)) {
                self.memory.write_at(self.first + lane * self.room, time, run);
            }
        }
    }
}

impl Kernel for Ring<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let lanes = self.running & V::lanes(at);
        let (mut settings, mut reach) = ([[0.0; TILE]; LANES], TICK);
        for lane in lanes_in(lanes) {
            let Loop { delay, gain, coupling, pole, lowpass, pan: [left, right], .. } = self.strings[lane];
            settings[lane] =
                [lowpass, pole, left, right, gain.at(0.0), gain.end(), coupling.at(0.0), coupling.end()];
            // A run of samples cannot be longer than the shortest loop, or it would read what it has yet to write.
            reach = reach.min((delay.at(0.0).min(delay.end()) as usize).saturating_sub(2).max(1));
        }
        let reach = if reach > TILE { reach / TILE * TILE } else { reach };
        let [mut lowpass, pole, left, right, gain, last_gain, coupling, last_coupling] = V::from_rows(
            simd,
            #[inline(always)]
            |lane| settings[(at + lane) % LANES],
        );
        let (through, gain_rise, coupling_rise) = (-pole + 1.0, last_gain - gain, last_coupling - coupling);

        for done in (0..self.block.len).step_by(reach) {
            let count = reach.min(self.block.len - done);
            self.read::<V>(simd, lanes, done, count);
            for start in (0..count).step_by(TILE) {
                let (rows, now) = (&mut *self.rows, (done + start) % TICK);
                let mut tile = V::from_rows(
                    simd,
                    #[inline(always)]
                    |lane| rows[(at + lane) % LANES][start / TILE % TILES],
                );
                let (progress, input) =
                    (&progress(self.block.offset + now)[..TILE], &self.input[now..now + TILE]);
                let mut panned = [V::splat(simd, 0.0); 2 * TILE];
                for index in 0..TILE {
                    if start + index < count {
                        lowpass = pole.mul_add(lowpass, tile[index] * through);
                        let progress = V::splat(simd, progress[index]);
                        let output = lowpass * gain_rise.mul_add(progress, gain);
                        tile[index] = coupling_rise
                            .mul_add(progress, coupling)
                            .mul_add(output.with(input[index]), output);
                        (panned[index], panned[TILE + index]) = (output * left, output * right);
                    }
                }
                V::mix_down(panned, self.output, now);
                V::to_rows(
                    tile,
                    #[inline(always)]
                    |lane, row| rows[(at + lane) % LANES][start / TILE % TILES] = row,
                );
            }
            self.write(lanes, done, count);
        }
        let mut kept = Lanes::ZERO;
        lowpass.store(&mut kept, at);
        lanes_in(lanes).for_each(|lane| self.strings[lane].lowpass = kept[lane]);
    }
}
