//! Runs a pass of instructions on a bank, a block of samples at a time.
//!
//! The cost of decoding an instruction is shared by 16 voices, and outside the short loops by all the
//! samples of a block. No lane's samples depend on another lane, or on how the samples are split up.

use std::cell::Cell;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};

use super::code::{AGE, BLOCK, Code, Instruction, Pass, Ramp};
use super::comb::Comb;
use super::delivery::Delivery;
use super::operations::{Beat, Context, Memory, Registers, Row};
use super::rings::{Echo, Line, Tap};
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, TILE};

/// The state of one bank.
pub(super) struct Machine {
    pub registers: Vec<Row>,
    /// As [`Code::spans`], with the ramps that move.
    pub spans: Vec<u8>,
    pub memory: Memory,
}

/// Calls a method that is generic over the instruction set.
macro_rules! on {
    ($cpu:expr, $simd:ident => $call:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512($simd, _) => on!($simd => $call),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2($simd) => on!($simd => $call),
            Cpu::Baseline($simd) => on!($simd => $call),
        }
    };
    ($simd:ident => $call:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $call,
        )
    };
}

impl Machine {
    pub fn new(code: &Code, lanes: usize) -> Self {
        let mut registers = vec![Row([1.0; LANES]); code.spans.len() + BLOCK];
        for &(register, value) in &code.constants {
            registers[register as usize] = Row([value; LANES]);
        }
        let memory = Memory {
            noise: [0; LANES],
            beat: Beat::default(),
            echoes: code.echoes.iter().copied().map(Echo::new).collect(),
            lines: code.lines.iter().map(|&longest| Line::new(longest, lanes)).collect(),
            taps: vec![Tap::default(); code.taps],
        };
        Self { registers, spans: code.spans.clone(), memory }
    }

    /// Runs all the instructions for each of `count` samples in turn.
    #[inline(never)]
    pub fn run_samples<const WIDTH: usize>(
        &mut self,
        cpu: Cpu,
        list: &[Instruction],
        count: usize,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        on!(cpu, simd => {
            let (registers, memory) = self.open::<_, WIDTH>(simd);
            for sample in 0..count {
                for instruction in list {
                    memory.execute(registers, instruction, sample..sample + 1, inputs, context);
                }
            }
        })
    }

    /// Runs each instruction in turn for all of `count` samples.
    #[inline(never)]
    fn run_block<const WIDTH: usize>(
        &mut self,
        cpu: Cpu,
        list: &[Instruction],
        count: usize,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        on!(cpu, simd => {
            let (registers, memory) = self.open::<_, WIDTH>(simd);
            for instruction in list {
                memory.execute(registers, instruction, 0..count, inputs, context);
            }
        })
    }

    #[inline(always)]
    fn open<S, const WIDTH: usize>(&mut self, simd: S) -> (Registers<'_, S, WIDTH>, &mut Memory) {
        let rows = Cell::from_mut(&mut self.registers[..self.spans.len() + BLOCK]).as_slice_of_cells();
        (Registers { simd, rows, spans: &self.spans, one: std::hint::black_box(1.0) }, &mut self.memory)
    }

    /// Replaces `left` and `right` with the pass's output, while `ramps` take a step after each
    /// sample. `right` may be empty. Returns the lanes that did not blow up.
    pub fn run(
        &mut self,
        cpu: Cpu,
        pass: &Pass,
        ramps: &[Ramp],
        channels: [&mut [Lanes]; 2],
        context: &Context,
    ) -> Mask {
        match context.lanes {
            ..0x10 => self.run_blocks::<4>(cpu, pass, ramps, channels, context),
            0x10..0x100 => self.run_blocks::<8>(cpu, pass, ramps, channels, context),
            _ => self.run_blocks::<LANES>(cpu, pass, ramps, channels, context),
        }
    }

    #[inline(never)]
    fn run_blocks<const WIDTH: usize>(
        &mut self,
        cpu: Cpu,
        pass: &Pass,
        ramps: &[Ramp],
        [left, right]: [&mut [Lanes]; 2],
        context: &Context,
    ) -> Mask {
        on!(cpu, simd => {
            let (mut sound, block) = (context.lanes, self.longest_block(simd, pass, context.lanes));
            let mut rights = right.chunks_mut(block);
            for left in left.chunks_mut(block) {
                let (count, right) = (left.len(), rights.next().unwrap_or_default());
                let inputs = [&*left, &*right];
                self.spread::<_, WIDTH>(simd, ramps, count);
                self.run_block::<WIDTH>(cpu, &pass.before, count, inputs, context);
                if !pass.each_sample.is_empty() {
                    self.run_samples::<WIDTH>(cpu, &pass.each_sample, count, inputs, context);
                }
                self.run_block::<WIDTH>(cpu, &pass.after, count, inputs, context);
                sound = self.deliver::<_, WIDTH>(simd, pass, sound, left, right);
                self.advance::<_, WIDTH>(simd, ramps, count);
            }
            sound
        })
    }

    /// The same for a pass that is one [`Comb`], while no ramp moves, unless that declines.
    #[inline(never)]
    pub fn run_comb(
        &mut self,
        cpu: Cpu,
        comb: Comb,
        lanes: Mask,
        output: &mut [[Lanes; TILE]],
    ) -> Option<Mask> {
        on!(cpu, simd => {
            let (registers, memory) = self.open(simd);
            let sound = comb.run(registers, memory, lanes, output)?;
            self.advance::<_, LANES>(simd, &[], output.len() * TILE);
            Some(sound)
        })
    }

    #[inline(always)]
    fn longest_block<S: Simd>(&mut self, simd: S, pass: &Pass, lanes: Mask) -> usize {
        let ((registers, _), playing) =
            (self.open::<_, LANES>(simd), mask32x16::from_bitmask(simd, lanes.into()));
        let (far, near) = (f32x16::splat(simd, 2.0 * BLOCK as f32), f32x16::splat(simd, 1.0));
        let mut shortest = far;
        for &register in &pass.tap_lengths {
            let length = registers.view(register).single(0);
            shortest = shortest.min(playing.select(length.simd_gt(near).select(length, near), far));
        }
        // A tap reads one sample past its delay, and a ramp may round a little beyond its ends.
        let longest = ((shortest.reduce_min() - 1.001) as usize).clamp(1, pass.longest_block);
        if longest > TILE { longest / TILE * TILE } else { longest }
    }

    /// Gives each moving ramp its rows for the block.
    #[inline(always)]
    fn spread<S: Simd, const WIDTH: usize>(&mut self, simd: S, ramps: &[Ramp], count: usize) {
        let (registers, _) = self.open::<_, WIDTH>(simd);
        for ramp in ramps {
            let (rows, step) = (registers.view(ramp.value), registers.view(ramp.step).get(0));
            let mut value = rows.get(0);
            for sample in 1..count {
                value = [value[0] + step[0], value[1] + step[1]];
                rows.set(sample, value);
            }
        }
    }

    #[inline(always)]
    fn deliver<S: Simd, const WIDTH: usize>(
        &mut self,
        simd: S,
        pass: &Pass,
        sound: Mask,
        left: &mut [Lanes],
        right: &mut [Lanes],
    ) -> Mask {
        let ((registers, _), mut delivery) = (self.open::<_, WIDTH>(simd), Delivery::new(simd, sound));
        let (first, second) = (registers.view(pass.outputs[0]), registers.view(pass.outputs[1]));
        for (sample, left) in left.iter_mut().enumerate() {
            let output = first.single(sample);
            delivery.check(output);
            if let Some(right) = right.get_mut(sample) {
                delivery.check(second.single(sample));
                delivery.write(second.single(sample), right);
            }
            delivery.write(output, left);
        }
        delivery.lanes()
    }

    /// Moves on to the start of the next block.
    #[inline(always)]
    fn advance<S: Simd, const WIDTH: usize>(&mut self, simd: S, ramps: &[Ramp], count: usize) {
        let ((registers, memory), elapsed) = (self.open::<_, WIDTH>(simd), count as i32 as f64);
        for ramp in ramps {
            let (rows, step) = (registers.view(ramp.value), registers.view(ramp.step).get(0));
            let last = rows.get(count - 1);
            rows.set(0, [last[0] + step[0], last[1] + step[1]]);
        }
        let age = registers.view(AGE).get(0);
        registers.view(AGE).set(0, [age[0] + elapsed, age[1] + elapsed]);
        memory.beat.elapsed += elapsed;
    }
}
