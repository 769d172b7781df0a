//! A program's voices: starting them, and carrying their controls to them.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::code::{Code, Operation, Ramp, register_of};
use super::graph::{Pace, Source};
use super::machine::{Job, Machine};
use super::rings::Tap;
use super::{Program, range};
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, TICK, lanes_in};

/// The step of a ramp at rest. Adding it changes no bit, not even the sign of a zero.
const STILL: f64 = -0.0;

/// What a bank's voices tell their program.
#[derive(Clone, Default)]
pub(crate) struct Controls {
    /// Hertz, with bend, glide and vibrato.
    pub freq: Lanes,
    /// 0 to 127. The rest are 0 to 1.
    pub key: Lanes,
    pub velocity: Lanes,
    pub gate: Lanes,
    pub pressure: Lanes,
    pub timbre: Lanes,
    pub macros: [Lanes; 4],
}

impl Controls {
    fn get(&self, source: Source) -> Option<&Lanes> {
        Some(match source {
            Source::Freq => &self.freq,
            Source::Key => &self.key,
            Source::Velocity => &self.velocity,
            Source::Gate => &self.gate,
            Source::Pressure => &self.pressure,
            Source::Timbre => &self.timbre,
            Source::Macro1 => &self.macros[0],
            Source::Macro2 => &self.macros[1],
            Source::Macro3 => &self.macros[2],
            Source::Macro4 => &self.macros[3],
            Source::Random | Source::Input | Source::Noise | Source::Age => return None,
        })
    }
}

/// A program with the state of all its voices.
pub(crate) struct Runner {
    program: Program,
    banks: Vec<Bank>,
    /// Whether hoisted work reads a curve, which can change while no control does.
    follows_curves: bool,
    seed: u64,
    cpu: Cpu,
}

struct Bank {
    machine: Machine,
    /// Seeds each note's noise.
    random: Pcg32,
    /// Lanes that have started and not blown up.
    sound: Mask,
    /// Whether a note starts on the next sample.
    is_starting: bool,
    /// The ramps that move in this tick, and the samples that they still have to go.
    moving: Vec<Ramp>,
    remaining: usize,
}

impl Runner {
    pub fn new(program: Program, banks: usize, seed: u64, cpu: Cpu) -> Self {
        let code = &program.code;
        let bank = |index| Bank {
            machine: Machine::new(code),
            random: bank_random(seed, index),
            sound: 0,
            is_starting: false,
            moving: code.ramps.clone(),
            remaining: 0,
        };
        let banks = (0..banks).map(bank).collect();
        let follows_curves = code.each_tick.iter().any(|step| step.operation == Operation::Curve);
        let mut runner = Self { program, banks, follows_curves, seed, cpu };
        runner.reset();
        runner
    }

    /// Starts the lanes in `starting` at their first sample. With `on_grid`, which is only on a
    /// point of the control grid, the others move to these controls over the next tick and hold.
    pub fn aim(
        &mut self,
        bank: usize,
        starting: Mask,
        on_grid: bool,
        controls: &Controls,
        curves: &[Arc<Curve>],
    ) {
        let (code, Some(bank)) = (&self.program.code, self.banks.get_mut(bank)) else { return };
        if on_grid {
            bank.arrive();
        }
        let lanes = if on_grid { bank.sound | starting } else { starting };
        let mut changed = bank.set_controls(lanes, controls, &self.program);
        if starting != 0 {
            bank.start(starting);
            changed = Some(Pace::Note);
        }
        let Some(changed) = changed.or((self.follows_curves && on_grid).then_some(Pace::Tick)) else {
            return;
        };

        for (pace, instructions) in [(Pace::Note, &code.each_note), (Pace::Tick, &code.each_tick)] {
            if changed <= pace && !instructions.is_empty() {
                let job = Job { instructions, ramps: &[], output: code.output, curves, lanes: bank.sound };
                bank.machine.run(self.cpu, job, &mut [Lanes::ZERO]);
            }
        }
        bank.jump(code, starting);
        if on_grid {
            bank.set_out(code);
        }
    }

    /// Replaces `samples`, the program's `input`, with its output. They lie within one tick.
    /// Returns the lanes that blew up; those give zeros from the sample at which they did.
    pub fn process(
        &mut self,
        bank: usize,
        active: Mask,
        curves: &[Arc<Curve>],
        mut samples: &mut [Lanes],
    ) -> Mask {
        let (code, Some(bank)) = (&self.program.code, self.banks.get_mut(bank)) else { return 0 };
        let playing = active & bank.sound;
        while !samples.is_empty() {
            let (instructions, count) = match (bank.is_starting, bank.remaining) {
                (true, _) => (&code.first_sample, 1),
                (false, 0) => (&code.each_sample, samples.len()),
                (false, remaining) => (&code.each_sample, samples.len().min(remaining)),
            };
            let (now, later) = samples.split_at_mut(count);
            let lanes = playing & bank.sound;
            let job = Job { instructions, ramps: &bank.moving, output: code.output, curves, lanes };
            bank.sound &= bank.machine.run(self.cpu, job, now) | !lanes;
            (bank.is_starting, bank.remaining, samples) =
                (false, bank.remaining.saturating_sub(count), later);
            if bank.remaining == 0 {
                bank.arrive();
            }
        }
        playing & !bank.sound
    }

    /// Returns to the state after `new`, noise included.
    pub fn reset(&mut self) {
        for (index, bank) in self.banks.iter_mut().enumerate() {
            bank.moving.clear();
            (bank.random, bank.sound, bank.remaining) = (bank_random(self.seed, index), 0, 0);
        }
    }
}

fn bank_random(seed: u64, bank: usize) -> Pcg32 {
    Pcg32::seed_from_u64(seed ^ ((bank as u64 + 1) << 48))
}

impl Bank {
    fn source(&mut self, source: Source) -> &mut [f64; LANES] {
        &mut self.machine.registers[register_of(source) as usize].0
    }

    /// Returns the slowest pace at which something changed.
    fn set_controls(&mut self, lanes: Mask, controls: &Controls, program: &Program) -> Option<Pace> {
        let mut changed = None;
        for &source in &program.code.sources {
            let Some(values) = controls.get(source) else { continue };
            let ([low, high], row) = (range::of_source(source, program.sample_rate), self.source(source));
            let mut differs = false;
            for lane in lanes_in(lanes) {
                let value = f64::from(values[lane]).max(low).min(high);
                differs |= std::mem::replace(&mut row[lane], value) != value;
            }
            if differs && changed != Some(Pace::Note) {
                changed = Some(source.pace());
            }
        }
        changed
    }

    fn start(&mut self, starting: Mask) {
        for lane in lanes_in(starting) {
            self.machine.noise[lane] = self.random.random::<u32>().max(1);
            self.source(Source::Random)[lane] = self.random.random();
            self.source(Source::Age)[lane] = 0.0;
        }
        self.machine.taps.iter_mut().for_each(Tap::forget);
        self.sound |= starting;
        self.is_starting = true;
    }

    /// Puts `lanes` at their targets at once.
    fn jump(&mut self, code: &Code, lanes: Mask) {
        let rows = &mut self.machine.registers;
        for lane in lanes_in(lanes) {
            for ramp in &code.ramps {
                rows[ramp.value as usize].0[lane] = rows[ramp.target as usize].0[lane];
                rows[ramp.step as usize].0[lane] = STILL;
            }
        }
    }

    /// Starts the ramps that are not at their targets.
    fn set_out(&mut self, code: &Code) {
        let rows = &mut self.machine.registers;
        for &ramp in &code.ramps {
            let (target, mut value) = (rows[ramp.target as usize], rows[ramp.value as usize]);
            let (steps, mut moves) = (&mut rows[ramp.step as usize].0, false);
            for lane in lanes_in(self.sound) {
                let step = (target.0[lane] - value.0[lane]) / TICK as f64;
                if step.is_normal() {
                    (steps[lane], moves) = (step, true);
                } else {
                    (steps[lane], value.0[lane]) = (STILL, target.0[lane]);
                }
            }
            rows[ramp.value as usize] = value;
            self.moving.extend(moves.then_some(ramp));
        }
        self.remaining = if self.moving.is_empty() { 0 } else { TICK };
    }

    /// Ends the ramps exactly on their targets.
    fn arrive(&mut self) {
        for ramp in self.moving.drain(..) {
            self.machine.registers[ramp.value as usize] = self.machine.registers[ramp.target as usize];
        }
        self.remaining = 0;
    }
}
