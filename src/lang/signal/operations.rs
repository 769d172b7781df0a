//! What each instruction does, to all the lanes of a bank at once.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, i32x16, mask32x16, u32x16};

use super::code::{AGE, Instruction, Operation, Register};
use super::functions::{exp, max, min, sin, tanh};
use super::graph::{Binary, Kernel, Response, Unary};
use super::group::Group;
use super::kernels::{Filtered, envelope, filter};
use super::registers::{Registers, Row};
use super::rings::{Echo, Line, apart};
use super::tap::Tap;
use crate::core::spline::Spline;
use crate::dsp::curve::Curve;
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::lang::syntax::Comparison;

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
    /// The song's position at the start of the block.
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
    /// The lanes that play. The others give zeros, and their registers may come to hold anything.
    pub lanes: Mask,
}

/// Evaluates `$result` on each half of the rows that are named.
macro_rules! halves {
    ($($name:ident),* => $result:expr) => {
        [{ $(let $name = $name[0];)* $result }, { $(let $name = $name[1];)* $result }]
    };
}

impl Memory {
    /// Runs an instruction on these `samples` of the block. Any delay that it reads must have been written up
    /// to the first of them.
    #[inline(always)]
    pub fn execute<S: Simd, G: Group<Simd = S>, const WIDTH: usize>(
        &mut self,
        registers: Registers<S, WIDTH>,
        instruction: &Instruction,
        samples: Range<usize>,
        inputs: [&[Lanes]; 2],
        context: &Context,
    ) {
        let (&Instruction { operation, a, b, c, d, e, own, .. }, simd) = (instruction, registers.simd);
        let (out, zero, age) = (registers.view(instruction.out), f64x8::splat(simd, 0.0), AGE);
        // Rows are copied by multiplying by one. A plain copy is compiled as a move of bytes by way of the
        // stack, which is slower.
        let one = registers.one;
        // Sets each sample's row to `$result`, a formula in the operands that are named.
        macro_rules! rows {
            ($($name:ident),* => $result:expr) => { rows!(_sample; $($name),* => $result) };
            ($sample:ident; $($name:ident),* => $result:expr) => {{
                $(let $name = registers.view($name);)*
                for $sample in samples {
                    $(let $name = $name.get($sample);)*
                    out.set($sample, halves!($($name),* => $result));
                }
            }};
        }
        // Ends the instruction with a tighter loop than that of `rows!`, if the operands in brackets are
        // still and the others are not.
        macro_rules! shortcut {
            ([$($still:ident),*] $($name:ident),* => $result:expr) => {
                if samples.len() > 1
                    $(&& registers.view($still).is_still())*
                    $(&& !registers.view($name).is_still())*
                {
                    $(let $still = registers.view($still).get(0);)*
                    $(let $name = registers.view($name).moving();)*
                    for sample in samples {
                        $(let $name = $name.get(sample);)*
                        out.moving().set(sample, halves!($($still,)* $($name),* => $result));
                    }
                    return;
                }
            };
        }
        // Sets each sample's row to `$result`, after which each `$state` becomes its `$next`. One half of
        // the row is finished before the other is read, so that the state fits in the processor's registers.
        macro_rules! recur {
            ($($name:ident),* => $result:expr; $($state:ident $offset:literal = $next:expr),*) => {{
                $(let $name = registers.view($name);)*
                $(let mut $state = registers.view(own + $offset).get(0);)*
                for sample in samples {
                    recur!(@half 0, sample; $($name),* => $result; $($state $offset = $next),*);
                    recur!(@half 1, sample; $($name),* => $result; $($state $offset = $next),*);
                }
                $(registers.view(own + $offset).set(0, $state);)*
            }};
            (
                @half $half:literal, $sample:ident;
                $($name:ident),* => $result:expr; $($state:ident $offset:literal = $next:expr),*
            ) => {{
                let next = {
                    $(let $name = $name.half($sample, $half);)*
                    $(let $state = $state[$half];)*
                    out.set_half($sample, $half, $result);
                    [$($next),*]
                };
                $($state[$half] = next[$offset];)*
            }};
        }
        match operation {
            Operation::Add => shortcut!([] a, b => a + b),
            Operation::Subtract => shortcut!([] a, b => a - b),
            Operation::Multiply => {
                shortcut!([a] b => a * b);
                shortcut!([] a, b => a * b)
            }
            Operation::ProductPlus => {
                shortcut!([a, c] b => a * b + c);
                shortcut!([a] b, c => a * b + c);
                shortcut!([] a, b, c => a * b + c)
            }
            Operation::ProductMinus => {
                shortcut!([a, c] b => a * b - c);
                shortcut!([a] b, c => a * b - c)
            }
            Operation::MinusProduct => {
                shortcut!([a, c] b => c - a * b);
                shortcut!([a] b, c => c - a * b)
            }
            Operation::SumTimes => {
                shortcut!([c] a, b => (a + b) * c);
                shortcut!([] a, b, c => (a + b) * c)
            }
            Operation::Clamp => shortcut!([b, c] a => min(max(a, b), c)),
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
            Operation::Age => rows!(n; age => age + n as i32 as f64),
            Operation::Switch => rows!(n; age, a, b, c => (age + n as i32 as f64).simd_lt(a).select(b, c)),
            Operation::Select => rows!(a, b, c => a.simd_eq(zero).select(c, b)),
            Operation::Shift => recur!(a => y; y 0 = a * one),
            Operation::Prepend => {
                let (state, last) = (registers.view(own), registers.view(a).get(samples.end - 1));
                let first = state.get(0);
                out.set(0, [first[0] * one, first[1] * one]);
                state.set(0, [last[0] * one, last[1] * one]);
            }
            Operation::Kernel(Kernel::Phase) => recur!(a => p - p.floor(); p 0 = p - p.floor() + a),
            Operation::Kernel(Kernel::Fall) => recur!(a => y; y 0 = a * y),
            Operation::Kernel(Kernel::Lag) => recur!(a, b => a * (b - y) + y; y 0 = a * (b - y) + y),
            Operation::Kernel(Kernel::Turn) => {
                macro_rules! turn {
                    () => { recur!(a, b, c => v; u 0 = a * (c + u) - b * v, v 1 = b * (c + u) + a * v) };
                }
                // The state fills half of AVX2's registers, and would be spilled inside the machine's loop.
                if samples.len() > 1 && WIDTH == LANES {
                    apart(
                        simd,
                        #[inline(always)]
                        move || turn!(),
                    )
                } else {
                    turn!()
                }
            }
            Operation::Kernel(Kernel::Filter(response)) => recur!(
                a, b, c, d => {
                    let Filtered { high, band, low, .. } = filter([a, b, c, d], [u, v]);
                    match response {
                        Response::High => high,
                        Response::Band => band,
                        Response::Low => low,
                    }
                };
                u 0 = filter([a, b, c, d], [u, v]).next[0], v 1 = filter([a, b, c, d], [u, v]).next[1]
            ),
            Operation::Kernel(Kernel::Envelope) => recur!(
                a, b, c, d, e => y;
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
                for sample in samples {
                    let (delay, age) =
                        (line.within_reach(a.single(sample), playing), age + sample as i32 as f32);
                    out.set_single(sample, tap.read::<S, G, WIDTH>(line, delay, age, sample - first));
                }
            }
            Operation::WriteLine => {
                let (line, a) = (&mut self.lines[own as usize], registers.view(a));
                for sample in samples {
                    line.write::<S, G, WIDTH>(a.single(sample));
                }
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

/// Runs an instruction that has no vector form, on each playing lane in turn.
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
