//! What each instruction does, to all the lanes of a bank at once.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x4, f64x8, i32x16, mask32x16, u32x16};

use super::code::{AGE, BLOCK, Instruction, Operation, Register};
use super::functions::{exp, max, min, sin, tanh};
use super::graph::{Binary, Kernel, Response, Unary};
use super::kernels::{Filtered, envelope, filter};
use super::rings::{Echo, Line, Tap};
use crate::core::spline::Spline;
use crate::dsp::curve::Curve;
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::lang::syntax::Comparison;

/// One value for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row(pub [f64; LANES]);

/// The song's position, as a line through the samples since its tempo or place last changed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Beat {
    pub origin: f64,
    pub per_sample: f64,
    pub elapsed: f64,
}

impl Beat {
    pub fn now(self) -> f64 {
        self.origin + self.per_sample * self.elapsed
    }
}

/// What a bank keeps outside its registers.
pub(super) struct Memory {
    /// The state of each lane's xorshift32 generator; never zero once its note has started.
    pub noise: [u32; LANES],
    /// At the start of the block.
    pub beat: Beat,
    pub echoes: Vec<Echo>,
    pub lines: Vec<Line>,
    pub taps: Vec<Tap>,
}

/// What instructions read, besides registers and rings.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub splines: &'a [Spline],
    pub curves: &'a [Arc<Curve>],
    /// The other lanes give zeros, and their registers may come to hold anything.
    pub lanes: Mask,
}

/// The two halves of a row.
type Halves<S> = [f64x8<S>; 2];

/// Only the first `WIDTH` lanes are read and written: 4, 8 or all. The compiler drops the work on the others.
#[derive(Clone, Copy)]
pub(super) struct Registers<'a, S, const WIDTH: usize = LANES> {
    pub simd: S,
    /// A block of spare rows follows the last register.
    pub rows: &'a [Cell<Row>],
    pub spans: &'a [u8],
    /// 1, unknown to the compiler.
    pub one: f64,
}

/// One register, with one row or a row for each sample.
#[derive(Clone, Copy)]
pub(super) struct View<'a, S, const WIDTH: usize> {
    simd: S,
    rows: &'a [Cell<Row>; BLOCK],
    span: usize,
}

impl<'a, S: Simd, const WIDTH: usize> Registers<'a, S, WIDTH> {
    #[inline(always)]
    pub fn view(self, register: Register) -> View<'a, S, WIDTH> {
        let first = register as usize;
        let rows = self.rows[first..first + BLOCK].try_into().expect("the range is a block long");
        View { simd: self.simd, rows, span: usize::from(self.spans[first]) % BLOCK }
    }
}

impl<S: Simd, const WIDTH: usize> View<'_, S, WIDTH> {
    #[inline(always)]
    pub fn get(self, sample: usize) -> Halves<S> {
        let (Row(row), simd) = (self.rows[sample & self.span].get(), self.simd);
        let low = match WIDTH {
            4 => f64x4::from_slice(simd, &row[..4]).combine(f64x4::splat(simd, 1.0)),
            _ => f64x8::from_slice(simd, &row[..LANES / 2]),
        };
        [
            low,
            if WIDTH == LANES { f64x8::from_slice(simd, &row[LANES / 2..]) } else { f64x8::splat(simd, 1.0) },
        ]
    }

    #[inline(always)]
    pub fn set(self, sample: usize, [low, high]: Halves<S>) {
        let cell = &self.rows[sample & self.span];
        let mut row = if WIDTH < LANES { cell.get() } else { Row::default() };
        match WIDTH {
            4 => low.split().0.store_slice(&mut row.0[..4]),
            _ => low.store_slice(&mut row.0[..LANES / 2]),
        }
        if WIDTH == LANES {
            high.store_slice(&mut row.0[LANES / 2..]);
        }
        cell.set(row);
    }

    /// A row in single precision.
    #[inline(always)]
    pub fn single(self, sample: usize) -> f32x16<S> {
        let [low, high] = self.get(sample);
        low.narrow(high)
    }

    #[inline(always)]
    pub fn set_single(self, sample: usize, value: f32x16<S>) {
        let (low, high) = value.widen();
        self.set(sample, [low, high]);
    }
}

impl Memory {
    /// Runs an instruction on these `samples` of the block. A ring has been written up to the first.
    #[inline(always)]
    pub fn execute<S: Simd, const WIDTH: usize>(
        &mut self,
        registers: Registers<S, WIDTH>,
        instruction: &Instruction,
        samples: Range<usize>,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        let (&Instruction { operation, a, b, c, d, e, own, .. }, simd) = (instruction, registers.simd);
        let (out, zero, age) = (registers.view(instruction.out), f64x8::splat(simd, 0.0), AGE);
        // A plain copy is compiled as a move of bytes, by way of the stack, which is slower than a product.
        let one = registers.one;
        // `$result` for both halves of each sample's row, after which each `$state` becomes its `$next`.
        macro_rules! rows {
            ($($name:ident),* => $result:expr) => { rows!(_sample; $($name),* => $result;) };
            ($sample:ident; $($name:ident),* => $result:expr; $($state:ident $offset:literal = $next:expr),*) => {{
                $(let $name = registers.view($name);)*
                $(let mut $state = registers.view(own + $offset).get(0);)*
                for $sample in samples {
                    $(let $name = $name.get($sample);)*
                    let low = rows!(@half 0; $($name),*; $($state),*; ($result, [$($next),*]));
                    let high = rows!(@half 1; $($name),*; $($state),*; ($result, [$($next),*]));
                    let (low, high): ((_, [f64x8<S>; _]), (_, [f64x8<S>; _])) = (low, high);
                    $($state = [low.1[$offset], high.1[$offset]];)*
                    out.set($sample, [low.0, high.0]);
                }
                $(registers.view(own + $offset).set(0, $state);)*
            }};
            (@half $half:literal; $($name:ident),*; $($state:ident),*; $result:expr) => {{
                $(let $name = $name[$half];)*
                $(let $state = $state[$half];)*
                $result
            }};
        }
        // The same, with operands that stand still through the block read once.
        macro_rules! hoisting {
            ([$($still:ident),*] $($name:ident),* => $result:expr) => {
                if samples.len() > 1 $(&& registers.view($still).span == 0)* {
                    $(let $still = registers.view($still).get(0);)*
                    $(let $name = registers.view($name);)*
                    for sample in samples {
                        $(let $name = $name.get(sample);)*
                        out.set(sample, [rows!(@half 0; $($still),*; $($name),*; $result), rows!(@half 1; $($still),*; $($name),*; $result)]);
                    }
                    return;
                }
            };
        }
        match operation {
            Operation::Multiply => hoisting!([a] b => a * b),
            Operation::ProductPlus => {
                hoisting!([a, c] b => a * b + c);
                hoisting!([a] b, c => a * b + c)
            }
            Operation::ProductMinus => hoisting!([a] b, c => a * b - c),
            Operation::MinusProduct => hoisting!([a, c] b => c - a * b),
            Operation::SumTimes => hoisting!([c] a, b => (a + b) * c),
            Operation::Clamp => hoisting!([b, c] a => min(max(a, b), c)),
            _ => {}
        }
        match operation {
            Operation::Copy => rows!(a => a * one),
            Operation::Add => rows!(a, b => a + b),
            Operation::Subtract => rows!(a, b => a - b),
            Operation::Multiply => rows!(a, b => a * b),
            Operation::ProductPlus => rows!(a, b, c => a * b + c),
            Operation::ProductMinus => rows!(a, b, c => a * b - c),
            Operation::MinusProduct => rows!(a, b, c => c - a * b),
            Operation::SumTimes => rows!(a, b, c => (a + b) * c),
            Operation::Clamp => rows!(a, b, c => min(max(a, b), c)),
            Operation::Age => rows!(n; age => age + n as i32 as f64;),
            Operation::Switch => rows!(n; age, a, b, c => (age + n as i32 as f64).simd_lt(a).select(b, c);),
            Operation::Select => rows!(a, b, c => a.simd_eq(zero).select(c, b)),
            Operation::Shift => rows!(n; a => y; y 0 = a * one),
            Operation::Kernel(Kernel::Phase) => rows!(n; a => p - p.floor(); p 0 = p - p.floor() + a),
            Operation::Kernel(Kernel::Fall) => rows!(n; a => y; y 0 = a * y),
            Operation::Kernel(Kernel::Lag) => rows!(n; a, b => a * (b - y) + y; y 0 = a * (b - y) + y),
            Operation::Kernel(Kernel::Turn) => {
                rows!(n; a, b, c => v; u 0 = a * (c + u) - b * v, v 1 = b * (c + u) + a * v)
            }
            Operation::Kernel(Kernel::Filter(response)) => rows!(
                n; a, b, c, d => {
                    let Filtered { high, band, low, .. } = filter([a, b, c, d], [u, v]);
                    match response {
                        Response::High => high,
                        Response::Band => band,
                        Response::Low => low,
                    }
                };
                u 0 = filter([a, b, c, d], [u, v]).next[0], v 1 = filter([a, b, c, d], [u, v]).next[1]
            ),
            Operation::Kernel(Kernel::Envelope) => rows!(
                n; a, b, c, d, e => y;
                y 0 = envelope([a, b, c, d, e], [y, r])[0], r 1 = envelope([a, b, c, d, e], [y, r])[1]
            ),
            Operation::Binary(Binary::Divide) => rows!(a, b => a / b),
            Operation::Binary(Binary::Remainder) => rows!(a, b => a - b * (a / b).floor()),
            Operation::Binary(Binary::Min) => rows!(a, b => min(a, b)),
            Operation::Binary(Binary::Max) => rows!(a, b => max(a, b)),
            Operation::Binary(Binary::Compare(comparison)) => rows!(a, b => match comparison {
                Comparison::Less => a.simd_lt(b),
                Comparison::AtMost => a.simd_le(b),
                Comparison::Greater => a.simd_gt(b),
                Comparison::AtLeast => a.simd_ge(b),
                Comparison::Equal => a.simd_eq(b),
                Comparison::Unequal => !a.simd_eq(b),
            }
            .select(zero + 1.0, zero)),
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
            Operation::Unary(_) | Operation::Binary(_) | Operation::Curve | Operation::Spline => {
                lane_by_lane(registers.rows, registers.spans, instruction, samples, context);
            }
            Operation::Input | Operation::InputRight => {
                let input = inputs[usize::from(operation == Operation::InputRight)];
                for sample in samples {
                    out.set_single(
                        sample,
                        f32x16::load_array(simd, input.get(sample).unwrap_or(&Lanes::ZERO).0),
                    );
                }
            }
            Operation::Beat => {
                for sample in samples {
                    let now = Beat { elapsed: self.beat.elapsed + sample as i32 as f64, ..self.beat }.now();
                    out.set(sample, [f64x8::splat(simd, now); 2]);
                }
            }
            Operation::Noise => {
                let mut noise = self.noise;
                for sample in samples {
                    out.set_single(sample, next_noise(simd, &mut noise));
                }
                self.noise = noise;
            }
            Operation::ReadEcho => {
                let (echo, age, first) =
                    (&self.echoes[own as usize], registers.view(AGE).single(0), samples.start);
                for sample in samples {
                    out.set_single(sample, echo.read(age + sample as i32 as f32, sample - first));
                }
            }
            Operation::WriteEcho => {
                let (echo, a) = (&mut self.echoes[own as usize], registers.view(a));
                for sample in samples {
                    echo.write(a.single(sample));
                }
            }
            Operation::ReadLine => {
                let (tap, line, a) =
                    (&mut self.taps[b as usize], &mut self.lines[own as usize], registers.view(a));
                let (playing, first) = (mask32x16::from_bitmask(simd, context.lanes.into()), samples.start);
                let age = registers.view(AGE).single(0);
                if a.span == 0 && samples.len() > 1 {
                    return tap.read_block(
                        line,
                        line.within_reach(a.single(0), playing),
                        age,
                        samples.len(),
                        #[inline(always)]
                        |sample, value| out.set_single(sample, value),
                    );
                }
                for sample in samples {
                    let delay = line.within_reach(a.single(sample), playing);
                    out.set_single(sample, tap.read(line, delay, age + sample as i32 as f32, sample - first));
                }
            }
            Operation::WriteLine => {
                let a = registers.view(a);
                self.lines[own as usize].write(
                    simd,
                    samples,
                    #[inline(always)]
                    |sample| a.single(sample),
                );
            }
        }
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
fn lane_by_lane(
    rows: &[Cell<Row>],
    spans: &[u8],
    instruction: &Instruction,
    samples: Range<usize>,
    context: &Context,
) {
    let &Instruction { operation, out, a, b, own, .. } = instruction;
    for sample in samples {
        let row =
            |register: Register| &rows[register as usize + (sample & usize::from(spans[register as usize]))];
        let [a, b, mut result] = [a, b, out].map(|register| row(register).get());
        for lane in lanes_in(context.lanes) {
            let x = a.0[lane];
            result.0[lane] = match operation {
                Operation::Unary(function) => function.apply(x),
                Operation::Binary(function) => function.apply(x, b.0[lane]),
                Operation::Spline => context.splines[own as usize].at(x),
                _ => context.curves.get(own as usize).map_or(0.0, |curve| curve.at(x as f32).into()),
            };
        }
        row(out).set(result);
    }
}
