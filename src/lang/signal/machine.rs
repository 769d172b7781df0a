//! Runs instructions on all the lanes of a bank at once, one sample at a time.
//!
//! The cost of decoding an instruction is shared by 16 voices, and a loop of one sample needs no
//! special case. No lane's samples depend on another lane, or on how the samples are split up.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, i32x16, mask32x16, u32x16};

use super::code::{Code, Instruction, Operation, Ramp, Register, register_of};
use super::functions::{exp, max, min, sin, tanh};
use super::graph::{Binary, Source, Unary};
use super::rings::{Echo, Line, Tap};
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, lanes_in};

/// The output is clipped here.
pub(super) const CEILING: f32 = 4.0;
/// A voice whose output passes this, or is not a number, has blown up.
pub(super) const RUNAWAY: f32 = 64.0;

/// One value for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row(pub [f64; LANES]);

/// The state of one bank.
pub(super) struct Machine {
    pub registers: Vec<Row>,
    /// The state of each lane's xorshift32 generator; never zero once its note has started.
    pub noise: [u32; LANES],
    echoes: Vec<Echo>,
    lines: Vec<Line>,
    pub taps: Vec<Tap>,
}

/// Instructions to run, with what they need.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub instructions: &'a [Instruction],
    /// These take a step after each sample.
    pub ramps: &'a [Ramp],
    pub output: Register,
    pub curves: &'a [Arc<Curve>],
    /// The other lanes give zeros, and their registers may come to hold anything.
    pub lanes: Mask,
}

impl Machine {
    pub fn new(code: &Code) -> Self {
        let mut registers = vec![Row([1.0; LANES]); code.registers];
        for &(register, value) in &code.constants {
            registers[register as usize] = Row([value; LANES]);
        }
        Self {
            registers,
            noise: [0; LANES],
            echoes: code.echoes.iter().copied().map(Echo::new).collect(),
            lines: code.lines.iter().copied().map(Line::new).collect(),
            taps: vec![Tap::default(); code.taps],
        }
    }

    /// Runs the job once for each sample, which it replaces. Returns the lanes that did not blow up.
    #[inline(never)]
    pub fn run(&mut self, cpu: Cpu, job: Job, samples: &mut [Lanes]) -> Mask {
        macro_rules! on {
            ($simd:expr) => {
                $simd.vectorize(
                    #[inline(always)]
                    || self.run_on($simd, job, samples),
                )
            };
        }
        match cpu {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(simd, _) => on!(simd),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(simd) => on!(simd),
            Cpu::Baseline(simd) => on!(simd),
        }
    }

    #[inline(always)]
    fn run_on<S: Simd>(&mut self, simd: S, job: Job, samples: &mut [Lanes]) -> Mask {
        let mut rows = Registers { simd, rows: &mut self.registers };
        let playing = mask32x16::from_bitmask(simd, job.lanes.into());
        let mut sound = playing;
        let (age, zero) = (register_of(Source::Age), f64x8::splat(simd, 0.0));
        for sample in samples {
            for &Instruction { operation, out, a, b, c } in job.instructions {
                // Computes both halves of a row.
                macro_rules! rows {
                    ($($name:ident),* => $result:expr) => {{
                        $(let $name = rows.get($name);)*
                        let low = { $(let $name = $name.0;)* $result };
                        let high = { $(let $name = $name.1;)* $result };
                        rows.set(out, (low, high))
                    }};
                }
                match operation {
                    Operation::Copy => rows!(a => a),
                    Operation::Add => rows!(a, b => a + b),
                    Operation::Subtract => rows!(a, b => a - b),
                    Operation::Multiply => rows!(a, b => a * b),
                    Operation::ProductPlus => rows!(a, b, c => a * b + c),
                    Operation::ProductMinus => rows!(a, b, c => a * b - c),
                    Operation::MinusProduct => rows!(a, b, c => c - a * b),
                    Operation::Switch => rows!(age, a, b, c => age.simd_lt(a).select(b, c)),
                    Operation::Binary(Binary::Divide) => rows!(a, b => a / b),
                    Operation::Binary(Binary::Min) => rows!(a, b => min(a, b)),
                    Operation::Binary(Binary::Max) => rows!(a, b => max(a, b)),
                    Operation::Unary(Unary::Abs) => rows!(a => a.abs()),
                    Operation::Unary(Unary::Floor) => rows!(a => a.floor()),
                    Operation::Unary(Unary::Fract) => rows!(a => a - a.floor()),
                    Operation::Unary(Unary::Step) => rows!(a => a.simd_gt(zero).select(zero + 1.0, zero)),
                    Operation::Unary(Unary::Sqrt) => rows!(a => a.sqrt()),
                    Operation::Unary(Unary::Exp) => rows!(a => exp(a)),
                    Operation::Unary(Unary::Tanh) => rows!(a => tanh(a)),
                    Operation::Unary(function @ (Unary::Sin | Unary::Cos)) => {
                        let shift = if function == Unary::Cos { 0.5 } else { 0.0 };
                        rows!(a => sin(a, shift));
                    }
                    Operation::Unary(_) | Operation::Binary(_) | Operation::Curve => {
                        lane_by_lane(rows.rows, Instruction { operation, out, a, b, c }, &job);
                    }
                    Operation::Input => rows.set(out, f32x16::load_array(simd, sample.0).widen()),
                    Operation::Noise => rows.set(out, next_noise(simd, &mut self.noise).widen()),
                    Operation::ReadEcho => {
                        rows.set(out, self.echoes[b as usize].read(rows.single(age)).widen())
                    }
                    Operation::WriteEcho => self.echoes[b as usize].write(rows.single(a)),
                    Operation::ReadLine => {
                        let (tap, line) = (&mut self.taps[c as usize], &mut self.lines[b as usize]);
                        let samples = tap.read(
                            line,
                            rows.single(a),
                            playing,
                            #[inline(always)]
                            || rows.single(age),
                        );
                        rows.set(out, samples.widen());
                    }
                    Operation::WriteLine => self.lines[b as usize].write(rows.single(a)),
                }
            }
            let output = rows.single(job.output);
            sound &= output.abs().simd_le(RUNAWAY);
            sample.0 = sound.select(output.max(-CEILING).min(CEILING), f32x16::splat(simd, 0.0)).into();
            for ramp in job.ramps {
                let (value, step) = (rows.get(ramp.value), rows.get(ramp.step));
                rows.set(ramp.value, (value.0 + step.0, value.1 + step.1));
            }
        }
        sound.to_bitmask() as Mask
    }
}

struct Registers<'a, S> {
    simd: S,
    rows: &'a mut [Row],
}

impl<S: Simd> Registers<'_, S> {
    #[inline(always)]
    fn get(&self, register: Register) -> (f64x8<S>, f64x8<S>) {
        let (low, high) = self.rows[register as usize].0.split_at(LANES / 2);
        (f64x8::from_slice(self.simd, low), f64x8::from_slice(self.simd, high))
    }

    /// The register in single precision.
    #[inline(always)]
    fn single(&self, register: Register) -> f32x16<S> {
        let (low, high) = self.get(register);
        low.narrow(high)
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: (f64x8<S>, f64x8<S>)) {
        let (low, high) = self.rows[register as usize].0.split_at_mut(LANES / 2);
        value.0.store_slice(low);
        value.1.store_slice(high);
    }
}

/// One step of Marsaglia's xorshift32, scaled to −1 to 1.
#[inline(always)]
fn next_noise<S: Simd>(simd: S, state: &mut [u32; LANES]) -> f32x16<S> {
    let mut bits = u32x16::load_array(simd, *state);
    bits ^= bits << 13;
    bits ^= bits >> 17;
    bits ^= bits << 5;
    *state = bits.into();
    let signed: i32x16<S> = bits.bitcast();
    signed.to_float::<f32x16<S>>() * (1.0 / 2_147_483_648.0)
}

/// The functions that have no vector form.
#[inline(never)]
fn lane_by_lane(rows: &mut [Row], Instruction { operation, out, a, b, .. }: Instruction, job: &Job) {
    for lane in lanes_in(job.lanes) {
        let x = rows[a as usize].0[lane];
        rows[out as usize].0[lane] = match operation {
            Operation::Unary(function) => function.apply(x),
            Operation::Binary(function) => function.apply(x, rows[b as usize].0[lane]),
            _ => job.curves.get(b as usize).map_or(0.0, |curve| curve.at(x as f32).into()),
        };
    }
}
