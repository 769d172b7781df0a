//! Runs a pass of instructions on a bank, a block of samples at a time.
//!
//! The cost of decoding an instruction is shared by 16 voices, and outside the short loops by all the
//! samples of a block. No lane's samples depend on another lane, or on how the samples are split up.

use std::cell::Cell;

#[cfg(target_arch = "x86_64")]
use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, mask32x16};

use super::code::{AGE, BLOCK, Code, Instruction, Operation, Pass, Ramp, Register};
use super::delivery::deliver;
use super::group::Group;
use super::operations::{Beat, Context, Memory};
use super::registers::{Registers, Row};
use super::rings::{Echo, Line, apart};
use super::tap::Tap;
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, TILE};

/// The state of one bank.
pub(super) struct Machine {
    pub registers: Vec<Row>,
    /// A copy of [`Code::spans`], in which the ramps that are moving have a row for each sample.
    pub spans: Vec<u8>,
    pub memory: Memory,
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

    /// Runs hoisted instructions once, on all lanes.
    pub fn run_once(&mut self, cpu: Cpu, list: &[Instruction], context: &Context) {
        let silence = [&[][..]; 2];
        match cpu {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(simd, _) => self.run_samples::<f32x16<_>, LANES>(simd, list, 1, silence, context),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(simd) => self.run_samples::<f32x8<_>, LANES>(simd, list, 1, silence, context),
            Cpu::Baseline(simd) => self.run_samples::<f32x4<_>, LANES>(simd, list, 1, silence, context),
        }
    }

    /// Replaces the left and right `channels` with the pass's output, while `ramps` take a step after each
    /// sample. The right one may be empty. Returns the lanes that did not blow up.
    pub fn run(
        &mut self,
        cpu: Cpu,
        pass: &Pass,
        ramps: &[Ramp],
        channels: [&mut [Lanes]; 2],
        context: &Context,
    ) -> Mask {
        macro_rules! run {
            ($simd:ident, $group:ident, $width:expr) => {
                self.run_pass::<$group<_>, $width>($simd, pass, ramps, channels, context)
            };
        }
        // New notes take the lowest free lanes, so often only the first 4 or 8 need be computed.
        match (cpu, context.lanes) {
            #[cfg(target_arch = "x86_64")]
            (Cpu::Avx512(_, simd) | Cpu::Avx2(simd), ..0x10) => run!(simd, f32x4, 4),
            #[cfg(target_arch = "x86_64")]
            (Cpu::Avx512(simd, _), ..0x100) => run!(simd, f32x16, 8),
            #[cfg(target_arch = "x86_64")]
            (Cpu::Avx512(simd, _), _) => run!(simd, f32x16, LANES),
            #[cfg(target_arch = "x86_64")]
            (Cpu::Avx2(simd), ..0x100) => run!(simd, f32x8, 8),
            #[cfg(target_arch = "x86_64")]
            (Cpu::Avx2(simd), _) => run!(simd, f32x8, LANES),
            (Cpu::Baseline(simd), ..0x10) => run!(simd, f32x4, 4),
            (Cpu::Baseline(simd), ..0x100) => run!(simd, f32x4, 8),
            (Cpu::Baseline(simd), _) => run!(simd, f32x4, LANES),
        }
    }

    /// Runs `pass` on the first `WIDTH` lanes. Delay lines take those in groups of type `G`.
    #[inline(never)]
    fn run_pass<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        pass: &Pass,
        ramps: &[Ramp],
        [left, right]: [&mut [Lanes]; 2],
        context: &Context,
    ) -> Mask {
        simd.vectorize(
            #[inline(always)]
            || {
                let (mut intact, block) = (context.lanes, self.longest_block(simd, pass, context.lanes));
                let mut rights = right.chunks_mut(block);
                for left in left.chunks_mut(block) {
                    let (count, right) = (left.len(), rights.next().unwrap_or_default());
                    let inputs = [&*left, &*right];
                    self.spread::<_, WIDTH>(simd, ramps, count);
                    self.run_block::<G, WIDTH>(simd, &pass.before, count, inputs, context);
                    if !pass.each_sample.is_empty() {
                        self.run_samples::<G, WIDTH>(simd, &pass.each_sample, count, inputs, context);
                    }
                    self.run_block::<G, WIDTH>(simd, &pass.after, count, inputs, context);
                    let (registers, _) = self.open::<_, WIDTH>(simd);
                    intact = deliver(registers, pass.outputs, intact, [left, right]);
                    self.advance::<_, WIDTH>(simd, ramps, count);
                }
                intact
            },
        )
    }

    /// Runs all the instructions for each of `count` samples in turn.
    #[inline(never)]
    fn run_samples<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        list: &[Instruction],
        count: usize,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (registers, memory) = self.open::<_, WIDTH>(simd);
                for sample in 0..count {
                    for instruction in list {
                        memory.execute::<_, G, WIDTH>(
                            registers,
                            instruction,
                            sample..sample + 1,
                            inputs,
                            context,
                        );
                    }
                }
            },
        )
    }

    /// Runs each instruction in turn for all of `count` samples.
    #[inline(never)]
    fn run_block<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        list: &[Instruction],
        count: usize,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                for instruction in list {
                    let is_still = |register: Register| self.spans[register as usize] == 0;
                    match instruction.operation {
                        Operation::ReadLine if count > 1 && is_still(instruction.a) => {
                            self.read_line::<G, WIDTH>(simd, instruction, count, context.lanes);
                        }
                        Operation::WriteLine if count > 1 && !is_still(instruction.a) => {
                            self.write_line::<G, WIDTH>(simd, instruction, count);
                        }
                        _ => {
                            let (registers, memory) = self.open::<_, WIDTH>(simd);
                            memory.execute::<_, G, WIDTH>(
                                registers,
                                instruction,
                                0..count.min(BLOCK),
                                inputs,
                                context,
                            );
                        }
                    }
                }
            },
        )
    }

    /// Runs an [`Operation::ReadLine`] whose delay stands still, straight from the line to its rows.
    #[inline(always)]
    fn read_line<G: Group, const WIDTH: usize>(
        &mut self,
        simd: G::Simd,
        read: &Instruction,
        count: usize,
        lanes: Mask,
    ) {
        apart(
            simd,
            #[inline(always)]
            || {
                let (registers, _) = self.open::<_, WIDTH>(simd);
                let (delay, age) = (registers.view(read.a).single(0), registers.view(AGE).single(0));
                let (tap, line) =
                    (&mut self.memory.taps[read.b as usize], &mut self.memory.lines[read.own as usize]);
                let (playing, out) =
                    (mask32x16::from_bitmask(simd, lanes.into()), block_at(&mut self.registers, read.out));
                tap.read_block::<_, G, WIDTH>(line, [delay, age], playing, out, count);
            },
        );
    }

    /// Runs an [`Operation::WriteLine`] whose operand has a row for each sample, straight from those to the
    /// line.
    #[inline(always)]
    fn write_line<G: Group, const WIDTH: usize>(&mut self, simd: G::Simd, write: &Instruction, count: usize) {
        apart(
            simd,
            #[inline(always)]
            || {
                let rows = block_at(&mut self.registers, write.a);
                self.memory.lines[write.own as usize].write_block::<G, WIDTH>(simd, rows, count);
            },
        );
    }

    /// Borrows the registers and the rest of the state apart.
    #[inline(always)]
    fn open<S, const WIDTH: usize>(&mut self, simd: S) -> (Registers<'_, S, WIDTH>, &mut Memory) {
        let rows = Cell::from_mut(&mut self.registers[..self.spans.len() + BLOCK]).as_slice_of_cells();
        (Registers { simd, rows, spans: &self.spans, one: std::hint::black_box(1.0) }, &mut self.memory)
    }

    /// The most samples that a block may have, with the taps' delays as they now are.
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

    /// Fills in each moving ramp's rows for the block.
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

    /// Moves the ramps, the notes' ages and the beat on to the start of the next block.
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

#[inline(always)]
fn block_at(rows: &mut [Row], register: Register) -> &mut [Row; BLOCK] {
    rows[register as usize..].first_chunk_mut().expect("a block of padding follows the last register")
}
