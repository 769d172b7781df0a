//! The block loop: ticks of control, and the samples between them.

use ringbuf::traits::Consumer;

use super::Engine;
use crate::dsp::amp::Sum;
use crate::dsp::simd::{TICK, lanes_in};
use crate::engine::{BANKS, Param, ParamSet, Report};

/// Voices' levels are read once in this many ticks.
pub(super) const MEASURED_TICKS: u64 = 32;

/// The side chain is limited to this, 24 dB over full scale.
const LOUDEST_INPUT: f32 = 16.0;

/// How long "all sound off" takes to fade the effects' tail.
const HUSH_SECONDS: f32 = 0.015;

/// The time constant of what a cut-off voice leaves behind.
const RESIDUE_SECONDS: f32 = 0.002;

const EFFECT_PARAMS: ParamSet = ParamSet::span(Param::SYMPATHETIC_LEVEL, Param::MASTER_LIMITER);

/// All that is read from `bus_values`: the effects, and the speed of the shared LFOs.
const BUS_PARAMS: ParamSet =
    EFFECT_PARAMS.with(Param::LFO1_RATE).with(Param::LFO1_SYNC).with(Param::LFO2_RATE).with(Param::LFO2_SYNC);

/// The next tick of the side chain, finite and bounded.
fn tame(input: &[f32]) -> [f32; TICK] {
    let mut tamed = [0.0; TICK];
    for (tamed, sample) in tamed.iter_mut().zip(input) {
        *tamed = if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 };
    }
    tamed
}

impl Engine {
    /// Overwrites both channels with the next samples: as many as the shorter one holds.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_with_input(&[], left, right);
    }

    /// The same with a mono side chain, which counts as silent past its end.
    pub fn process_with_input(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let (left, right) = (&mut left[..length], &mut right[..length]);
        let began = self.start_watch();
        while let Some(event) = self.port.events.try_pop() {
            self.handle(event);
        }
        let mut done = 0;
        if self.is_silent() {
            self.take_updates();
        } else {
            // SAFETY: flushing denormals changes only results under 1e-38, which nothing here
            // relies on, and the flags are restored before the call returns.
            #[allow(unsafe_code)]
            unsafe {
                no_denormals::no_denormals(|| done = self.sound(input, left, right));
            }
        }
        left[done..].fill(0.0);
        right[done..].fill(0.0);
        self.clock += (length - done) as u64;
        self.end_watch(began, &left[..done], &right[..done], length);
    }

    pub(super) fn left_in_tick(&self) -> usize {
        TICK - (self.clock % TICK as u64) as usize
    }

    /// Makes samples until the block ends or all is silent, and says how many.
    #[inline(never)]
    fn sound(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) -> usize {
        let mut done = 0;
        while done < left.len() {
            let to_go = self.left_in_tick();
            if to_go == TICK {
                self.tick();
                if self.is_silent() {
                    break;
                }
            } else {
                self.start_due_notes(to_go);
            }
            let end = left.len().min(done + to_go);
            self.render(input.get(done..).unwrap_or_default(), &mut left[done..end], &mut right[done..end]);
            self.clock += (end - done) as u64;
            done = end;
        }
        done
    }

    #[inline(always)]
    fn tick(&mut self) {
        self.end_voices();
        if self.hush_ticks == 1 {
            self.bus.reset();
            self.waking = true;
        }
        self.hush_ticks = self.hush_ticks.saturating_sub(1);
        if self.voices.residue.iter().all(|residue| residue.abs() < 1e-6) {
            self.voices.residue = [0.0; 2];
            if self.voices.banks.iter().all(|bank| bank.active == 0) && self.bus.is_silent() {
                return self.fall_silent();
            }
        }
        self.take_updates();
        if let Some(update) = self.programs.tick(self.shared.tick_seconds) {
            self.port.retire(update);
            self.shared.rebuilt = true;
        }
        self.shared.params.tick();
        self.shared.advance_lfos(1, &self.bus_values);
        self.shared.read_lfos();

        let (newest_bank, newest_lane) = self.voices.newest;
        for (index, bank) in self.voices.banks.iter_mut().enumerate() {
            if bank.active != 0 || index == newest_bank {
                bank.control(
                    &self.shared,
                    &mut self.programs,
                    TICK,
                    u16::from(index == newest_bank) << newest_lane,
                );
            } else {
                bank.modulation.missed_news = true;
            }
        }
        self.programs.all_started();
        self.control_bus();
        self.shared.clear_news();
    }

    #[inline(always)]
    fn end_voices(&mut self) {
        let measuring = self.clock.is_multiple_of(MEASURED_TICKS * TICK as u64);
        for index in 0..BANKS {
            let bank = &mut self.voices.banks[index];
            if bank.active == 0 {
                continue;
            }
            let (finished, blown) = (bank.finished(), bank.take_blown() & bank.playing());
            if measuring {
                bank.retire_quiet(&self.shared, MEASURED_TICKS as usize * TICK, self.programs.is_running());
            }
            for lane in lanes_in(blown) {
                self.voices.banks[index].fade(lane, 0.0);
                self.blow_ups += 1;
                self.report(Report::BlewUp(self.voices.voice((index, lane)).note));
            }
            if finished != 0 {
                self.voices.free(index, finished);
            }
        }
    }

    fn start_due_notes(&mut self, left: usize) {
        for bank in self.voices.banks.iter_mut().filter(|bank| bank.is_due()) {
            bank.control(&self.shared, &mut self.programs, left, 0);
        }
        if self.waking {
            self.control_bus();
        }
    }

    #[inline(always)]
    fn control_bus(&mut self) {
        let (bank, lane) = self.voices.newest;
        let (shared, modulation) = (&self.shared, &self.voices.banks[bank].modulation);
        let jump = std::mem::take(&mut self.waking);
        let mut changed = jump || shared.rebuilt;
        let mut followed = shared.matrix.targets;
        followed |= shared.params.changed;
        followed |= modulation.offset_params;
        for param in if changed { BUS_PARAMS } else { followed.within(BUS_PARAMS) }.iter() {
            let value = if modulation.moves(shared, param) {
                modulation[param][lane]
            } else {
                shared.values()[param]
            };
            let differs = std::mem::replace(&mut self.bus_values[param], value) != value;
            changed |= differs && EFFECT_PARAMS.contains(param);
        }
        if self.programs.is_running() {
            // Nothing that a typed equation does may leave above full scale.
            self.bus_values[Param::MASTER_LIMITER] = 1.0;
        }
        self.bus.tick(&self.bus_values, changed, jump);
    }

    #[inline(always)]
    fn render(&mut self, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let (length, to_go) = (left.len(), self.left_in_tick());
        let tamed: [f32; TICK];
        let side_chain = if input.is_empty() {
            &[0.0; TICK]
        } else {
            tamed = tame(input);
            &tamed
        };
        let mut sum = Sum::SILENT;
        for bank in self.voices.banks.iter_mut().filter(|bank| bank.active != 0) {
            bank.render(
                &self.shared,
                &mut self.programs,
                to_go,
                &side_chain[..length],
                &mut self.scratch,
                &mut sum,
            );
        }
        // The bus turns a NaN into silence, which would hide a fault from the tests.
        #[cfg(test)]
        assert!(sum.0.iter().all(|channel| channel[..length].iter().all(|sample| sample.is_finite())));
        left.copy_from_slice(&sum.0[0][..length]);
        right.copy_from_slice(&sum.0[1][..length]);
        if self.voices.residue != [0.0; 2] {
            self.add_residue([&mut *left, &mut *right]);
        }
        self.bus.process(left, right);
        if self.hush_ticks > 0 {
            let (remaining, whole) =
                ((self.hush_ticks as usize - 1) * TICK + to_go, self.hush_length() as usize * TICK);
            for (index, (left, right)) in left.iter_mut().zip(right).enumerate() {
                let gain = ((remaining - index - 1) as f32 / whole as f32).min(1.0);
                (*left, *right) = (*left * gain, *right * gain);
            }
        }
    }

    fn add_residue(&mut self, channels: [&mut [f32]; 2]) {
        let kept = (-1.0 / (RESIDUE_SECONDS * self.shared.sample_rate)).exp();
        for (channel, residue) in channels.into_iter().zip(&mut self.voices.residue) {
            for sample in channel {
                *residue *= kept;
                *sample += *residue;
            }
        }
    }

    fn hush_length(&self) -> u32 {
        (HUSH_SECONDS / self.shared.tick_seconds).ceil() as u32
    }

    /// Fades the effects' tail out, unless another channel is still playing into them.
    pub(super) fn hush(&mut self) {
        if self.hush_ticks == 0 && !self.is_silent() && self.voices.count(|bank| bank.playing()) == 0 {
            self.hush_ticks = self.hush_length() + 2;
        }
    }

    pub(super) fn fall_silent(&mut self) {
        (self.silent_since, self.hush_ticks) = (Some(self.clock), 0);
        self.shared.params.finish();
        self.voices.banks.iter_mut().for_each(|bank| bank.modulation.missed_news = true);
        if let Some(update) = self.programs.finish() {
            self.port.retire(update);
        }
    }

    /// Does what silence has put off: takes updates and moves the LFOs on.
    pub(super) fn catch_up(&mut self) {
        self.take_updates();
        let since = self.silent_since.replace(self.clock).unwrap_or(self.clock);
        let ticks = self.clock.div_ceil(TICK as u64) - since.div_ceil(TICK as u64);
        let values = *self.shared.values();
        self.shared.advance_lfos(ticks, &values);
    }

    /// Readies the engine for a note that has just been given a voice.
    pub(super) fn wake(&mut self) {
        if self.is_silent() && self.voices() > 0 {
            (self.silent_since, self.waking) = (None, true);
            self.bus_values = *self.shared.values();
            self.shared.read_lfos();
        } else if std::mem::take(&mut self.hush_ticks) > 0 {
            self.bus.reset();
            self.waking = true;
        }
    }
}
