//! Runs sympathetic strings side by side in lanes, a tile at a time.

use super::string::Loop;
use crate::dsp::effects::glide::{Glide, progress};
use crate::dsp::effects::memory::{Memory, Tap};
use crate::dsp::effects::stage::Block;
use crate::dsp::simd::{Kernel, LANES, Lanes, Mask, TICK, TILE, Vector, lanes_in};

pub(super) struct Ring<'a> {
    pub strings: &'a mut [Loop],
    pub running: Mask,
    /// Where the first string's line starts in the memory, and the places that each takes.
    pub memory: &'a mut Memory,
    pub first: usize,
    pub room: usize,
    pub block: &'a Block,
    pub input: &'a [f32; TICK + TILE],
    pub output: &'a mut [[f32; TICK + TILE]; 2],
}

impl Ring<'_> {
    #[inline(always)]
    fn gather<V: Vector>(&self, simd: V::Simd, at: usize, value: impl Fn(&Loop) -> f32) -> V {
        let mut lanes = Lanes::ZERO;
        lanes_in(self.running).for_each(|lane| lanes[lane] = value(&self.strings[lane]));
        V::load(simd, &lanes, at)
    }

    /// A glide's start, and how far it goes in this tick.
    #[inline(always)]
    fn line<V: Vector>(&self, simd: V::Simd, at: usize, glide: impl Fn(&Loop) -> Glide) -> [V; 2] {
        let start: V = self.gather(simd, at, |string| glide(string).at(0.0));
        [start, self.gather::<V>(simd, at, |string| glide(string).end()) - start]
    }
}

impl Kernel for Ring<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        let lanes = self.running & (((1_u32 << V::WIDTH) - 1) << at) as Mask;
        let (pole, mut lowpass): (V, V) =
            (self.gather(simd, at, |string| string.pole), self.gather(simd, at, |string| string.lowpass));
        let pans: [V; 2] =
            [self.gather(simd, at, |string| string.pan[0]), self.gather(simd, at, |string| string.pan[1])];
        let (gain, coupling) = (
            self.line::<V>(simd, at, |string| string.gain),
            self.line::<V>(simd, at, |string| string.coupling),
        );
        let (mut taps, mut reach) = ([Tap::new(Tap::SHORTEST); LANES], TILE);
        for lane in lanes_in(lanes) {
            let delay = self.strings[lane].delay;
            taps[lane] = Tap::new(delay.end());
            // A tile cannot be longer than the shortest loop, whose samples it would need.
            reach = reach.min((delay.at(0.0).min(delay.end()) as usize).saturating_sub(2).max(1));
        }

        let (mut rows, mut done) = ([[0.0; TILE]; LANES], 0);
        while done < self.block.len {
            let (count, progress) =
                (reach.min(self.block.len - done), &progress(self.block.offset + done)[..TILE]);
            for lane in lanes_in(lanes) {
                let (place, delay) = (self.first + lane * self.room, self.strings[lane].delay);
                if delay.is_moving() {
                    for (index, sample) in rows[lane].iter_mut().enumerate() {
                        *sample = self.memory.read_between(
                            place,
                            done + index,
                            Tap::new(delay.at(progress[index])),
                        );
                    }
                } else {
                    rows[lane] = self.memory.read_tile(place, done, taps[lane]);
                }
            }
            let mut tile = V::from_rows(
                simd,
                #[inline(always)]
                |lane| rows[(at + lane) % LANES],
            );
            let (mut panned, input) = ([V::splat(simd, 0.0); 2 * TILE], &self.input[done..done + TILE]);
            for index in 0..TILE {
                if index < count {
                    lowpass = pole.mul_add(lowpass, tile[index] * (-pole + 1.0));
                    let progress = V::splat(simd, progress[index]);
                    let output = lowpass * gain[1].mul_add(progress, gain[0]);
                    tile[index] =
                        coupling[1].mul_add(progress, coupling[0]).mul_add(output.with(input[index]), output);
                    (panned[index], panned[TILE + index]) = (output * pans[0], output * pans[1]);
                }
            }
            V::mix_down(panned, self.output, done);
            V::to_rows(
                tile,
                #[inline(always)]
                |lane, row| {
                    if lanes >> (at + lane) & 1 != 0 {
                        self.memory.write_tile(self.first + (at + lane) * self.room, done, row);
                    }
                },
            );
            done += count;
        }
        let mut kept = Lanes::ZERO;
        lowpass.store(&mut kept, at);
        lanes_in(lanes).for_each(|lane| self.strings[lane].lowpass = kept[lane]);
    }
}
