//! A bank's signal path.
//!
//! ```text
//! exciter ─┬─ pattern ─ string, in two planes ─┬─ program ─ shaper ─ filter ─ amp
//!          └─ partials ────────────────────────┤
//!             wind ─ throat ─ mute ────────────┤
//!             bands of noise ──────────────────┘
//! ```

use super::Bank;
use super::parts::Parts;
use super::scratch::Scratch;
use crate::dsp::amp::Sum;
use crate::dsp::ramp::Span;
use crate::dsp::simd::{Kernel, Lanes, Vector, for_groups};
use crate::engine::globals::Globals;
use crate::engine::programs::Programs;
use crate::engine::{Param, ProgramRole};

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
    /// Adds the bank's next samples to `sum`, one for each of the side chain's `input`, with `left` samples of the tick
    /// to go.
    #[inline(always)]
    pub fn render(
        &mut self,
        globals: &Globals,
        programs: &mut Programs,
        left: usize,
        input: &[f32],
        scratch: &mut Scratch,
        sum: &mut Sum,
    ) {
        if self.state.active == 0 {
            return;
        }
        let (state, routing, curves) = (&self.state, &self.state.routing, &globals.tables.curves);
        let Parts {
            exciter,
            knocks,
            pattern,
            string,
            partials,
            wind,
            noise,
            program,
            tone,
            shaper,
            filter,
            is_stereo,
        } = &mut self.parts;
        let (span, is_stereo) = (Span { cpu: globals.cpu, active: state.active, left }, *is_stereo);
        let [drive, mid, side, other, spare, first, second] =
            scratch.buffers.each_mut().map(|buffer| &mut buffer[..input.len()]);
        let role = programs.is_running().then(|| globals.values().choice(Param::PROGRAM_ROLE));

        let struck = exciter.striking;
        let mut is_excited = exciter.process(state, span, &knocks.scratch, input, [drive, other]);
        if role == Some(ProgramRole::Exciter) {
            Lanes::broadcast(if programs.reads_input() { input } else { &[] }, other);
            self.blown |= programs.process(self.index, span, curves, false, other, spare);
            program.level.mix(span, std::mem::replace(&mut is_excited, true), other, drive);
        }
        let drive = is_excited.then_some(&*drive);

        // `mid` holds stale samples until a source has written it.
        let mut keep = routing.strings[0] != 0;
        if routing.strings[0] != 0 {
            let drives = pattern.process(state, span, struck, drive, [first, second]);
            string.process(state, span, drives, is_stereo.then_some(side), [mid, other, spare]);
        }
        if routing.partials != 0 {
            partials.process(state, span, mid, drive, other);
        }
        if routing.strings[0] != 0 {
            string.level.scale(span, mid);
        }
        if routing.partials != 0 {
            partials.level.mix(span, std::mem::replace(&mut keep, true), other, mid);
        }
        if routing.blown != 0 && std::mem::replace(&mut keep, true) {
            wind.process(span, other);
            mid.iter_mut().zip(&*other).for_each(|(sum, tone)| *sum = *sum + *tone);
        } else if routing.blown != 0 {
            wind.process(span, mid);
        }
        if routing.noisy != 0 {
            if !std::mem::replace(&mut keep, true) {
                mid.fill(Lanes::ZERO);
            }
            noise.process(span, routing.noisy & state.active, mid);
        }
        if let Some(drive) = drive.filter(|_| !exciter.direct.holds(0.0, span.active)) {
            exciter.direct.mix(span, std::mem::replace(&mut keep, true), drive, mid);
        }
        if role == Some(ProgramRole::Source) {
            Lanes::broadcast(if programs.reads_input() { input } else { &[] }, other);
            self.blown |= programs.process(self.index, span, curves, false, other, spare);
            program.level.mix(span, keep, other, mid);
        } else if !keep {
            mid.fill(Lanes::ZERO);
        }
        if is_stereo && routing.strings[1] == 0 {
            side.fill(Lanes::ZERO);
        }
        if role == Some(ProgramRole::Processor) {
            other.copy_from_slice(mid);
            self.blown |= programs.process(self.index, span, curves, true, other, spare);
            program.level.blend(span, other, mid);
        }
        if is_stereo
            && role != Some(ProgramRole::Exciter)
            && let Some(wide) = programs.side(side.len())
        {
            program.level.mix(span, true, wide, side);
        }

        tone.process(state, span, 0, mid, spare);
        if is_stereo {
            tone.process(state, span, 1, side, spare);
            for_groups(span.cpu, span.active, &mut LeftRight { mid, side });
            shaper.process(globals, span, 1, side, spare);
            filter.process(span, 1, side, spare);
        }
        shaper.process(globals, span, 0, mid, spare);
        filter.process(span, 0, mid, spare);
        self.output.amp.process(span, mid, is_stereo.then_some(side), sum);
    }

    #[inline(always)]
    pub fn is_knocking(&self) -> bool {
        self.parts.knocks.is_sounding()
    }

    /// Adds the next samples of the bank's knocks, which bypass the signal path, to `sum`.
    pub fn add_knocks(&mut self, globals: &Globals, sum: &mut [f32]) {
        self.parts.knocks.add(globals, &self.output.level, sum);
    }
}
