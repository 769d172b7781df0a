//! Playing a program: starting its voices, and carrying their controls to them.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::code::{AGE, BLOCK, Code, EnvelopeRegisters, Instruction, Operation, Ramp, Register};
use super::controls::Controls;
use super::graph::{Pace, Source};
use super::machine::Machine;
use super::operations::{Beat, Context};
use super::tap::Tap;
use super::{Program, Stage, range};
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, LANES, Lanes, Mask, TICK, lanes_in};

/// The step of a ramp at rest. Adding it changes no bit, not even the sign of a zero.
const STILL: f64 = -0.0;

/// An `adsr` that takes this many seconds to rise would leave a hole if it started again from 0.
const SLOW_ATTACK: f64 = 0.01;

/// A program with the state of all its voices.
pub(crate) struct Runner {
    program: Program,
    banks: Vec<Bank>,
    /// Whether hoisted work reads a curve, which can change while no control does.
    follows_curves: bool,
    reads_input: bool,
    seed: u64,
    cpu: Cpu,
}

struct Bank {
    machine: Machine,
    /// Seeds each note's noise.
    random: Pcg32,
    /// Lanes that have started and not blown up.
    intact: Mask,
    /// Lanes whose envelopes had not ended at the last point of the grid.
    lingering: Mask,
    /// Whether a note starts on the next sample.
    is_starting: bool,
    /// Samples until the newest note has played its prefixes.
    youth: usize,
    /// The ramps that move in this tick.
    moving: Vec<Ramp>,
    /// Samples until the moving ramps reach their targets.
    remaining: usize,
    /// The lanes that are about to take over from an earlier note.
    heirs: Mask,
    /// The values that `heirs` take over: a row for each of [`Code::carried`].
    inherited: Vec<[f64; LANES]>,
}

impl Runner {
    pub fn new(program: Program, banks: usize, seed: u64, cpu: Cpu) -> Self {
        let code = &program.code;
        let bank = |index| Bank {
            machine: Machine::new(code, if program.stage == Stage::Mix { 1 } else { LANES }),
            random: bank_random(seed, index),
            intact: 0,
            lingering: 0,
            is_starting: false,
            youth: 0,
            moving: code.ramps.clone(),
            remaining: 0,
            heirs: 0,
            inherited: vec![[0.0; LANES]; code.carried.len()],
        };
        let banks = (0..banks).map(bank).collect();
        let follows_curves = code.each_tick.iter().any(|step| step.operation == Operation::Curve);
        let is_input =
            |step: &Instruction| matches!(step.operation, Operation::Input | Operation::InputRight);
        let passes = [&code.first, &code.young, &code.mature];
        let reads_input = passes
            .iter()
            .flat_map(|pass| [&pass.before, &pass.each_sample, &pass.after])
            .flatten()
            .any(is_input);
        let mut runner = Self { program, banks, follows_curves, reads_input, seed, cpu };
        runner.reset();
        runner
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn reads_input(&self) -> bool {
        self.reads_input
    }

    /// Whether the program needs an [`update`](Self::update) on each point of the grid, even if no control
    /// has moved.
    pub fn is_restless(&self) -> bool {
        self.follows_curves || !self.program.code.envelopes.is_empty()
    }

    /// The lanes that an `adsr` keeps alive.
    pub fn lingering(&self, bank: usize) -> Mask {
        self.banks.get(bank).map_or(0, |bank| bank.lingering & bank.intact)
    }

    /// The lowest level above 0 at which a lane's envelopes hold, or else 1.
    pub fn lowest_sustain(&self, bank: usize, lane: usize) -> f32 {
        let level = |register: Register| {
            self.banks.get(bank).map(|bank| bank.machine.registers[register as usize].0[lane] as f32)
        };
        let levels = self.program.code.envelopes.iter().filter_map(|envelope| level(envelope.sustain?));
        levels.filter(|&level| level > 0.0).fold(1.0, f32::min)
    }

    /// Copies a voice's envelopes and oscillators for the note that is about to start in another lane.
    /// Returns whether that note should take them over, as the voice has a slow `adsr` that is open. Each
    /// place is a bank and a lane.
    pub fn hand_over(&mut self, (bank, lane): (usize, usize), (new_bank, new_lane): (usize, usize)) -> bool {
        let code = &self.program.code;
        let value =
            |banks: &[Bank], register: Register| banks[bank].machine.registers[register as usize].0[lane];
        let is_slow = |envelope: &EnvelopeRegisters| {
            value(&self.banks, envelope.level) > 0.0
                && envelope.attack.is_some_and(|attack| value(&self.banks, attack) >= SLOW_ATTACK)
        };
        let hands_over = self.banks[bank].intact >> lane & 1 != 0 && code.envelopes.iter().any(is_slow);
        for (index, &register) in code.carried.iter().enumerate() {
            self.banks[new_bank].inherited[index][new_lane] = value(&self.banks, register);
        }
        hands_over
    }

    /// Starts the lanes in `starting` at their first sample. If this is a point of the control grid,
    /// `on_grid`, the other lanes move to these controls over the next tick, and then hold them.
    pub fn update(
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
        let lanes = if on_grid { bank.intact | starting } else { starting };
        let mut changed = bank.set_controls(lanes, controls, &self.program);
        if !code.envelopes.is_empty() {
            bank.follow_envelopes(code, controls, starting, on_grid);
        }
        if starting != 0 {
            bank.start(code, starting);
            bank.heirs = bank.heirs & !starting | controls.heirs & starting;
            changed = Some(Pace::Note);
        }
        let Some(changed) = changed.or((self.follows_curves && on_grid).then_some(Pace::Tick)) else {
            return;
        };

        for (pace, instructions) in [(Pace::Note, &code.each_note), (Pace::Tick, &code.each_tick)] {
            if changed <= pace && !instructions.is_empty() {
                let context = Context { splines: &code.splines, curves, lanes: bank.intact };
                bank.machine.run_once(self.cpu, instructions, &context);
            }
        }
        bank.jump(code, starting);
        if on_grid {
            bank.set_out(code);
        }
    }

    /// Replaces `samples`, which hold the program's `input` and lie within one tick, with its output. `right`
    /// is the second channel of both, and may be empty if the program has none. Returns the lanes that blew
    /// up; those give zeros from the sample at which they did.
    pub fn process(
        &mut self,
        bank: usize,
        active: Mask,
        curves: &[Arc<Curve>],
        beat: Beat,
        [mut samples, mut right]: [&mut [Lanes]; 2],
    ) -> Mask {
        let (code, Some(bank)) = (&self.program.code, self.banks.get_mut(bank)) else { return 0 };
        let playing = active & bank.intact;
        bank.machine.memory.beat = beat;
        while !samples.is_empty() {
            let (pass, count) = match (bank.is_starting, bank.remaining) {
                (true, _) => (&code.first, 1),
                (false, remaining) => (
                    if bank.youth > 0 { &code.young } else { &code.mature },
                    if remaining == 0 { samples.len() } else { samples.len().min(remaining) },
                ),
            };
            let (now, later) = samples.split_at_mut(count);
            let (right_now, right_later) = right.split_at_mut(count.min(right.len()));
            let context = Context { splines: &code.splines, curves, lanes: playing & bank.intact };
            bank.intact &=
                bank.machine.run(self.cpu, pass, &bank.moving, [now, right_now], &context) | !context.lanes;
            bank.youth = bank.youth.saturating_sub(count);
            // A note's first sample sets its state, so inherited state is written only after that sample.
            for lane in lanes_in(std::mem::take(&mut bank.heirs)) {
                for (&register, row) in code.carried.iter().zip(&bank.inherited) {
                    bank.machine.registers[register as usize].0[lane] = row[lane];
                }
            }
            (bank.is_starting, bank.remaining, samples, right) =
                (false, bank.remaining.saturating_sub(count), later, right_later);
            if bank.remaining == 0 {
                bank.arrive();
            }
        }
        playing & !bank.intact
    }

    /// Returns to the state after `new`, noise included.
    pub fn reset(&mut self) {
        for (index, bank) in self.banks.iter_mut().enumerate() {
            bank.arrive();
            (bank.random, bank.intact) = (bank_random(self.seed, index), 0);
        }
    }
}

fn bank_random(seed: u64, bank: usize) -> Pcg32 {
    Pcg32::seed_from_u64(seed ^ ((bank as u64 + 1) << 48))
}

impl Bank {
    /// Works out which lanes an `adsr` keeps alive.
    fn follow_envelopes(&mut self, code: &Code, controls: &Controls, starting: Mask, on_grid: bool) {
        let held = controls.held.mask(|held| held > 0.0);
        if on_grid {
            let levels =
                code.envelopes.iter().map(|envelope| &self.machine.registers[envelope.level as usize].0);
            let above_zero =
                levels.map(|level| Lanes::from_fn(|lane| level[lane] as f32).mask(|level| level > 0.0));
            self.lingering = above_zero.fold(0, |all, lanes| all | lanes) & !starting;
        }
        self.lingering |= held | starting;
    }

    /// Writes the controls of `lanes` to their registers. Returns the slowest pace of any that changed.
    fn set_controls(&mut self, lanes: Mask, controls: &Controls, program: &Program) -> Option<Pace> {
        let mut changed = None;
        for &(source, register) in &program.code.sources {
            let Some(values) = controls.get(source) else { continue };
            let [low, high] = range::of_source(source, program.sample_rate);
            let row = &mut self.machine.registers[register as usize].0;
            if source == Source::Held {
                *row = values.map(f64::from);
                continue;
            }
            // Most controls stand still on most ticks.
            if Lanes::from_fn(|lane| row[lane] as f32) == *values {
                continue;
            }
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

    fn start(&mut self, code: &Code, starting: Mask) {
        let drawn = code.sources.iter().find(|source| source.0 == Source::Random);
        for lane in lanes_in(starting) {
            self.machine.memory.noise[lane] = self.random.random::<u32>().max(1);
            let (random, rows) = (self.random.random(), &mut self.machine.registers);
            drawn.iter().for_each(|&&(_, register)| rows[register as usize].0[lane] = random);
            for &(register, value) in code.starts.iter().chain(&[(AGE, 0.0)]) {
                rows[register as usize].0[lane] = value;
            }
        }
        self.machine.memory.taps.iter_mut().for_each(Tap::forget);
        self.intact |= starting;
        (self.is_starting, self.youth) = (true, code.youth);
    }

    /// Puts the ramps of `lanes` at their targets at once.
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
            for lane in lanes_in(self.intact) {
                let step = (target.0[lane] - value.0[lane]) / TICK as f64;
                if step.is_normal() {
                    (steps[lane], moves) = (step, true);
                } else if value.0[lane].is_finite() && !target.0[lane].is_finite() {
                    // The target is not finite. An `if` that guards against that may not switch until the
                    // tick ends, so the old value holds until then.
                    (steps[lane], moves) = (STILL, true);
                } else {
                    (steps[lane], value.0[lane]) = (STILL, target.0[lane]);
                }
            }
            rows[ramp.value as usize] = value;
            if moves {
                self.machine.spans[ramp.value as usize] = BLOCK as u8 - 1;
                self.moving.push(ramp);
            }
        }
        self.remaining = if self.moving.is_empty() { 0 } else { TICK };
    }

    /// Ends the ramps exactly on their targets.
    fn arrive(&mut self) {
        for ramp in self.moving.drain(..) {
            self.machine.registers[ramp.value as usize] = self.machine.registers[ramp.target as usize];
            self.machine.spans[ramp.value as usize] = 0;
        }
        self.remaining = 0;
    }
}
