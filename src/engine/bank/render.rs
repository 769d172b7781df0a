//! A bank's signal path.
//!
//! ```text
//! exciter ─┬─ string, in two planes ─┬─ program ─ shaper ─ filter ─ amp
//!          └─ partials ──────────────┘
//! ```

use super::Bank;
use crate::dsp::amp::Sum;

use crate::dsp::exciter::white;
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Kernel, Lanes, TICK, Vector, for_groups, lanes_in};
use crate::engine::programs::Programs;
use crate::engine::shared::Shared;
use crate::engine::{Param, ProgramRole};

/// How far full scrape moves the bow's speed.
const BOW_NOISE: f32 = 0.5;

/// Buffers that the banks use in turn.
pub(in crate::engine) struct Scratch([[Lanes; TICK]; 5]);

impl Scratch {
    pub fn new() -> Box<Self> {
        Box::new(Self([[Lanes::ZERO; TICK]; 5]))
    }
}

fn broadcast(input: &[f32], samples: &mut [Lanes]) {
    for (sample, &input) in samples.iter_mut().zip(input) {
        *sample = Lanes::splat(input);
    }
}

/// Turns `mid` into the left channel and `side` into the right.
struct LeftRight<'a> {
    mid: &'a mut [Lanes],
    side: &'a mut [Lanes],
}

impl Kernel for LeftRight<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, at: usize) {
        for (left, right) in self.mid.iter_mut().zip(&mut *self.side) {
            let (mid, side) = (V::load(simd, left, at), V::load(simd, right, at));
            (mid - side).store(left, at);
            (mid + side).store(right, at);
        }
    }
}

impl Bank {
    /// Adds as many samples as `input` has to `sum`, with `left` samples of the tick to go.
    #[inline(always)]
    pub fn render(
        &mut self,
        shared: &Shared,
        programs: &mut Programs,
        left: usize,
        input: &[f32],
        scratch: &mut Scratch,
        sum: &mut Sum,
    ) {
        let span = Span { cpu: shared.cpu, active: self.active, left };
        let [drive, mid, side, other, spare] = scratch.0.each_mut().map(|buffer| &mut buffer[..input.len()]);
        let role = programs.is_running().then(|| shared.values().choice(Param::PROGRAM_ROLE));
        let curves = &shared.tables.curves;

        let mut excited = self.striking | self.parts.side_chain | self.parts.bowed != 0;
        if excited {
            self.excite(span, input, drive, other);
        }
        if role == Some(ProgramRole::Exciter) {
            broadcast(input, other);
            self.blown |= programs.process(self.index, span, curves, false, other, spare);
            self.levels.program.mix(span, excited, other, drive);
            excited = true;
        }
        let drive = excited.then_some(&*drive);

        // What `mid` holds counts only once a source has written it.
        let mut keep = self.parts.strings[0] != 0;
        if self.parts.strings[0] != 0 {
            self.pluck(span, drive, mid, side, other, spare);
        }
        if self.parts.partials != 0 {
            let feed = if self.parts.string_fed != 0 {
                Some(&*mid)
            } else {
                drive.filter(|_| self.parts.signal_fed != 0)
            };
            self.partials.process(span, feed, other);
        }
        if self.parts.strings[0] != 0 {
            self.levels.string.scale(span, mid);
        }
        if self.parts.partials != 0 {
            self.levels.partials.mix(span, std::mem::replace(&mut keep, true), other, mid);
        }
        if let Some(drive) = drive.filter(|_| !self.levels.direct.holds(0.0, span.active)) {
            self.levels.direct.mix(span, std::mem::replace(&mut keep, true), drive, mid);
        }
        if role == Some(ProgramRole::Source) {
            broadcast(input, other);
            self.blown |= programs.process(self.index, span, curves, false, other, spare);
            self.levels.program.mix(span, keep, other, mid);
        } else if !keep {
            mid.fill(Lanes::ZERO);
        }
        let stereo = self.inserts.stereo;
        if stereo && self.parts.strings[1] == 0 {
            side.fill(Lanes::ZERO);
        }
        if role == Some(ProgramRole::Processor) {
            other.copy_from_slice(mid);
            self.blown |= programs.process(self.index, span, curves, true, other, spare);
            self.levels.program.blend(span, other, mid);
        }

        if stereo {
            for_groups(span.cpu, span.active, &mut LeftRight { mid, side });
            self.inserts.process(shared, span, 1, side, spare);
        }
        self.inserts.process(shared, span, 0, mid, spare);
        self.amp.process(span, mid, stereo.then_some(side), sum);
    }

    fn excite(&mut self, span: Span, input: &[f32], drive: &mut [Lanes], spare: &mut [Lanes]) {
        drive.fill(Lanes::ZERO);
        for lane in lanes_in(self.striking) {
            if let Some(stroke) = &mut self.strokes[lane] {
                drive.iter_mut().for_each(|sample| sample[lane] = stroke.next_sample());
                self.striking &= !(u16::from(stroke.is_over()) << lane);
            }
        }
        let scrape = self.modulation[Param::EXCITER_NOISE] * self.motion.gate.now * BOW_NOISE;
        for lane in lanes_in(self.parts.bowed & scrape.mask(|scrape| scrape > 0.0)) {
            drive.iter_mut().for_each(|sample| sample[lane] = scrape[lane] * white(&mut self.noises[lane]));
        }
        if self.parts.side_chain != 0 {
            broadcast(input, spare);
            self.levels.side_chain.mix(span, true, spare, drive);
        }
    }

    /// Runs the string's planes into `mid`, before the string's level, and `side`, after it.
    #[inline(always)]
    fn pluck(
        &mut self,
        span: Span,
        drive: Option<&[Lanes]>,
        mid: &mut [Lanes],
        side: &mut [Lanes],
        second: &mut [Lanes],
        spare: &mut [Lanes],
    ) {
        let drive = match drive {
            Some(drive) if self.parts.side_chain != 0 => {
                self.levels.into_string.mix(span, false, drive, spare);
                Some(&*spare)
            }
            drive => drive,
        };
        self.strings[0].process(span, drive, mid);
        if self.parts.strings[1] != 0 {
            self.strings[1].process(span, drive, second);
            self.levels.second_plane.blend(span, second, mid);
            if self.inserts.stereo {
                self.levels.side.mix(span, false, second, side);
            }
        }
    }
}
