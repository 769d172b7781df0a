//! A program that is one averaging loop, as Karplus and Strong's is, run as a single kernel.
//!
//! ```text
//! y = delay(length, gain · (y + (0 : y)))
//! ```
//!
//! Its four instructions do so little that moving rows between them is most of their cost. Here the
//! samples stay in vector registers from ring to ring. They are the same samples, bit for bit.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};

use super::code::{AGE, Instruction, Operation, Pass, Register};
use super::delivery::Delivery;
use super::operations::{Memory, Registers};
use super::rings::interpolate;
use crate::dsp::simd::{Lanes, Mask, TILE};

#[derive(Clone, Copy)]
pub(super) struct Comb {
    line: usize,
    tap: usize,
    length: Register,
    gain: Register,
    /// The state of `0 : y`.
    last: Register,
}

impl Comb {
    /// The loop, if that is all that `pass` does.
    pub fn find(pass: &Pass) -> Option<Self> {
        let ([read, shift, average], [], [write]) =
            (&pass.before[..], &pass.each_sample[..], &pass.after[..])
        else {
            return None;
        };
        let operations = [read, shift, average, write].map(|step: &Instruction| step.operation);
        let (y, late) = (read.out, shift.out);
        let is_loop = operations
            == [Operation::ReadLine, Operation::Shift, Operation::SumTimes, Operation::WriteLine]
            && shift.a == y
            && [[y, late], [late, y]].contains(&[average.a, average.b])
            && ![y, late].contains(&average.c)
            && (write.a, write.own) == (average.out, read.own)
            && pass.outputs == [y; 2]
            && ![late, average.out].contains(&y);
        let (line, tap) = (read.own as usize, read.b as usize);
        is_loop.then_some(Self { line, tap, length: read.a, gain: average.c, last: shift.own })
    }

    /// Gives whole tiles of output, and the lanes that did not blow up. The length and the gain
    /// must be still. It declines if a loop is shorter than a tile, or a note is younger than its loop.
    #[inline(always)]
    pub fn run<S: Simd>(
        self,
        registers: Registers<S>,
        memory: &mut Memory,
        lanes: Mask,
        output: &mut [[Lanes; TILE]],
    ) -> Option<Mask> {
        let (simd, line) = (registers.simd, &mut memory.lines[self.line]);
        let playing = mask32x16::from_bitmask(simd, lanes.into());
        let (whole, weights) =
            memory.taps[self.tap].lend(line.within_reach(registers.view(self.length).single(0), playing));
        let is_young = (whole + 2.0).simd_gt(registers.view(AGE).single(0)) & playing;
        if (whole.simd_le(TILE as f32) | is_young).any_true() {
            return None;
        }
        line.flush(simd);
        let (whole, gain) = (whole.to_int::<i32x16<S>>(), registers.view(self.gain).get(0));
        let [mut a, mut b, mut c, ..] = line.tile_at(whole + 2);
        let (mut last, mut delivery) = (registers.view(self.last).single(0), Delivery::new(simd, lanes));
        // Halving is exact, so single precision then rounds just as double does.
        let is_half = (gain[0].simd_eq(0.5) & gain[1].simd_eq(0.5)).all_true();
        for rows in output {
            let mut tile = line.tile_at(whole - 1);
            for index in 0..TILE {
                let point = tile[index];
                tile[index] = interpolate([a, b, c, point], weights);
                (a, b, c) = (b, c, point);
                delivery.check(tile[index]);
                delivery.write(tile[index], &mut rows[index]);
            }
            if is_half {
                for y in &mut tile {
                    (*y, last) = ((*y + last) * 0.5, *y);
                }
            } else {
                for y in &mut tile {
                    let (now, then) = (y.widen(), last.widen());
                    (*y, last) = (((now.0 + then.0) * gain[0]).narrow((now.1 + then.1) * gain[1]), *y);
                }
            }
            line.push(tile, TILE);
        }
        registers.view(self.last).set_single(0, last);
        Some(delivery.lanes())
    }
}
