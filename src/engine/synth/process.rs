//! The block loop: ticks of control, and the samples between them.

use super::{MEASURED_TICKS, Synth};
use crate::dsp::amp::Sum;
use crate::dsp::effects::peak;
use crate::dsp::residue::Residue;
use crate::dsp::simd::{TICK, lanes_in, vectorized};
use crate::engine::bank::Scratch;
use crate::engine::bank::retiring::Hearing;
use crate::engine::channels::Control;
use crate::engine::inserts::{InsertSettings, Playing};
use crate::engine::layering::PLACEMENT;
use crate::engine::{Param, ParamSet};
use crate::system::flushing_denormals;

/// The side chain is limited to this, 24 dB over full scale.
const LOUDEST_INPUT: f32 = 16.0;

const EFFECT_PARAMS: ParamSet = ParamSet::span(Param::SYMPATHETIC_LEVEL, Param::MASTER_LIMITER)
    .union(ParamSet::span(Param::BOARD_MIX, Param::SYMPATHETIC_FOLLOW))
    .union(ParamSet::span(Param::DELAY_MIX, Param::DELAY_OFFSET))
    .with(Param::BOARD_GRAIN)
    .with(Param::MASTER_TONE)
    .union(ParamSet::span(Param::COMPRESSOR_MIX, Param::ROTARY_DEPTH))
    .union(PLACEMENT);

/// All that is read from `bus_values`: the effects and the strip, the pedal's sound, and the speed of the shared LFOs.
const BUS_PARAMS: ParamSet = EFFECT_PARAMS
    .with(Param::LFO1_RATE)
    .with(Param::LFO1_SYNC)
    .with(Param::LFO2_RATE)
    .with(Param::LFO2_SYNC)
    .with(Param::KNOCK_PEDAL);

/// The next tick of the side chain, made finite and limited to `LOUDEST_INPUT`.
fn tame(input: &[f32]) -> [f32; TICK] {
    let mut tamed = [0.0; TICK];
    for (tamed, sample) in tamed.iter_mut().zip(input) {
        *tamed = if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 };
    }
    tamed
}

impl Synth {
    /// Overwrites `left` and `right`, which are equally long, with the next samples. The mono side chain, `input`,
    /// counts as silent past its end.
    pub fn process(&mut self, scratch: &mut Scratch, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        self.voices.has_endings |= !self.performer.is_idle();
        let mut done = 0;
        while done < left.len() {
            while let Some(event) = self.performer.pop(&self.globals, self.clock) {
                self.play(event, true);
            }
            let end = done + self.performer.samples_to_wait(self.clock).min(left.len() - done);
            self.make(
                scratch,
                input.get(done..).unwrap_or_default(),
                &mut left[done..end],
                &mut right[done..end],
            );
            done = end;
        }
    }

    /// Makes samples between which no event falls.
    #[inline(always)]
    fn make(&mut self, scratch: &mut Scratch, input: &[f32], left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        if !self.is_asleep() {
            flushing_denormals(|| done = self.sound(scratch, input, left, right));
        }
        left[done..].fill(0.0);
        right[done..].fill(0.0);
        self.clock += (left.len() - done) as u64;
    }

    pub(super) fn left_in_tick(&self) -> usize {
        TICK - (self.clock % TICK as u64) as usize
    }

    /// Makes samples until the block ends or all is silent, and says how many.
    #[inline(never)]
    fn sound(&mut self, scratch: &mut Scratch, input: &[f32], left: &mut [f32], right: &mut [f32]) -> usize {
        vectorized(
            self.globals.cpu,
            #[inline(always)]
            || self.sound_ticks(scratch, input, left, right),
        )
    }

    #[inline(always)]
    fn sound_ticks(
        &mut self,
        scratch: &mut Scratch,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
    ) -> usize {
        let mut done = 0;
        while done < left.len() {
            let to_go = self.left_in_tick();
            if to_go == TICK {
                self.tick();
                if self.is_asleep() {
                    break;
                }
            } else {
                self.start_due_notes(to_go);
            }
            let end = left.len().min(done + to_go);
            self.render(
                scratch,
                input.get(done..).unwrap_or_default(),
                [&mut left[done..end], &mut right[done..end]],
            );
            self.clock += (end - done) as u64;
            done = end;
        }
        done
    }

    #[inline(always)]
    fn tick(&mut self) {
        self.end_voices();
        self.voices.playing_noise.tick(&self.globals);
        if self.tail_fade_ticks == 1 {
            self.voices.playing_noise.silence();
            self.programs.restart_mix();
            self.bus.reset();
            self.waking = true;
        }
        self.tail_fade_ticks = self.tail_fade_ticks.saturating_sub(1);
        if self.voices.residue.is_faint() {
            self.voices.residue = Residue::NONE;
            if self.voices.banks.iter().all(|bank| bank.active() == 0)
                && !self.voices.playing_noise.is_sounding()
                && self.bus.is_silent()
                && self.programs.is_mix_silent()
            {
                return self.fall_silent();
            }
        }
        self.take_update();
        if let Some(update) = self.programs.tick(self.globals.tick_seconds) {
            self.spent.push(update);
            self.globals.rebuilt = true;
        }
        self.globals.params.tick();
        self.globals.follow_morph();
        self.globals.advance_lfos(1, Some(&self.bus_values));
        self.globals.read_lfos();
        if self.voices.tick(&self.globals) {
            self.heard_channels |= self.voices.channels();
        }

        let (newest_bank, newest_lane) = self.voices.newest;
        for (index, bank) in self.voices.banks.iter_mut().enumerate() {
            if bank.active() != 0 || index == newest_bank {
                bank.control(
                    &self.globals,
                    &mut self.programs,
                    TICK,
                    u16::from(index == newest_bank) << newest_lane,
                );
            } else {
                bank.state.params.missed_changes = true;
            }
        }
        self.programs.all_started();
        self.control_bus();
        self.globals.clear_changes();
    }

    #[inline(always)]
    fn end_voices(&mut self) {
        let measuring = self.clock.is_multiple_of(MEASURED_TICKS * TICK as u64);
        let hearing = if measuring { self.hearing() } else { None };
        if measuring {
            self.bus.unheard = hearing.map_or(0.0, |hearing| hearing.least() / self.strip.gain().max(1.0));
        }
        for index in 0..self.voices.banks.len() {
            let bank = &mut self.voices.banks[index];
            if bank.active() == 0 {
                continue;
            }
            let (finished, blown) = (bank.finished(), bank.take_blown() & bank.playing());
            if measuring {
                let (samples, has_program) = (MEASURED_TICKS as usize * TICK, self.programs.is_running());
                bank.retire_quiet(&self.globals, samples, has_program, hearing);
            }
            for lane in lanes_in(blown) {
                self.voices.banks[index].fade(lane, 0.0);
                self.blow_ups += 1;
                self.blown = Some(self.voices.voice((index, lane)).note);
            }
            if finished != 0 {
                self.voices.free(index, finished);
            }
        }
    }

    /// How the voices are heard, if the layer is one of General MIDI's or a drum. A mix program's gain is unknown.
    fn hearing(&self) -> Option<Hearing> {
        let values = self.globals.values();
        let is_in_band = values.follows_general_midi() || values.is_on(Param::LAYER_ONE_SHOT);
        (is_in_band && !self.programs.has_mix()).then(|| Hearing {
            gain: self.bus.master_gain() * self.bus.faint_gain_of_inserts() * self.strip.gain(),
            masker: self.masker,
        })
    }

    fn start_due_notes(&mut self, left: usize) {
        for bank in self.voices.banks.iter_mut().filter(|bank| bank.is_due()) {
            bank.control(&self.globals, &mut self.programs, left, 0);
        }
        if self.waking {
            if self.voices() == 0 {
                // The effects follow the newest voice's values, which no note has brought up to date.
                let (bank, lane) = self.voices.newest;
                self.voices.banks[bank].control(&self.globals, &mut self.programs, left, 1 << lane);
            }
            self.control_bus();
        }
    }

    #[inline(always)]
    fn control_bus(&mut self) {
        if self.programs.has_mix() {
            self.control_mix();
        }
        let (bank, lane) = self.voices.newest;
        let has_moved = std::mem::take(&mut self.voices.banks[bank].state.params.has_moved)
            | (std::mem::replace(&mut self.followed_voice, (bank, lane)) != (bank, lane));
        let (globals, params) = (&self.globals, &self.voices.banks[bank].state.params);
        let jump = std::mem::take(&mut self.waking);
        let mut changed = jump || globals.rebuilt;
        let mut followed = globals.params.changed;
        if has_moved {
            followed |= globals.matrix.targets.union(globals.tables.keyed).union(params.offset_params);
        }
        for param in if changed { BUS_PARAMS } else { followed.within(BUS_PARAMS) }.iter() {
            let value =
                if params.moves(globals, param) { params[param][lane] } else { globals.values()[param] };
            let differs = std::mem::replace(&mut self.bus_values[param], value) != value;
            changed |= differs && EFFECT_PARAMS.contains(param);
        }
        if self.programs.is_running() || self.programs.has_mix() {
            // A program can make any level, so the limiter is always on after one.
            self.bus_values[Param::MASTER_LIMITER] = 1.0;
        }
        if changed || self.bus_values.is_on(Param::SYMPATHETIC_FOLLOW) {
            self.bus.set_open_strings(self.voices.open_strings(globals, &self.bus_values));
        }
        let channel = self.voices.voice((bank, lane)).note.channel;
        if self.bus.has_inserts() || changed && InsertSettings::are_on(&self.bus_values) {
            self.programs.transport.clock = self.clock;
            self.bus.playing = Playing {
                faders: globals.channels.faders(self.heard_channels | 1 << channel),
                wheel: globals.channels.control(channel, Control::Wheel),
                beat: self.programs.transport.beat().now(),
            };
        }
        self.bus.tick(&self.bus_values, &globals.tables.board, changed, jump);
        if changed {
            self.strip.aim(&self.bus_values);
        }
        self.strip.tick(self.clock, &self.bus_values, &globals.channels, channel);
    }

    #[inline(always)]
    fn render(&mut self, scratch: &mut Scratch, input: &[f32], output: [&mut [f32]; 2]) {
        let (length, to_go) = (output[0].len(), self.left_in_tick());
        let tamed: [f32; TICK];
        let side_chain = if input.is_empty() {
            &[0.0; TICK]
        } else {
            tamed = tame(input);
            &tamed
        };
        let mut sum = Sum::SILENT;
        self.programs.transport.clock = self.clock;
        let mut knocks = None;
        for bank in self.voices.banks.iter_mut().filter(|bank| bank.active() != 0) {
            bank.render(&self.globals, &mut self.programs, to_go, &side_chain[..length], scratch, &mut sum);
            if bank.is_knocking() {
                bank.add_knocks(&self.globals, &mut knocks.get_or_insert([0.0; TICK])[..length]);
            }
        }
        if self.voices.playing_noise.is_sounding() {
            let level = self.bus_values[Param::KNOCK_PEDAL];
            self.voices.playing_noise.add(
                &self.globals,
                level,
                &mut knocks.get_or_insert([0.0; TICK])[..length],
            );
        }
        if let Some(knocks) = &knocks {
            for channel in &mut sum.0 {
                channel.iter_mut().zip(knocks).for_each(|(total, knock)| *total += knock);
            }
        }
        // The effects work on the sum in place, as the output may not be in this core's cache.
        let [left, right] = sum.0.each_mut().map(|channel| &mut channel[..length]);
        if self.voices.residue != Residue::NONE {
            self.voices.residue.fade_into(self.globals.sample_rate, [&mut *left, &mut *right]);
        }
        self.programs.process_mix(self.globals.cpu, to_go, &self.globals.tables.curves, [left, right]);
        self.bus.process(TICK - to_go, left, right, knocks.as_ref().unwrap_or(&[0.0; TICK]));
        self.strip.process(self.globals.cpu, TICK - to_go, left, right);
        self.peak = self.peak.max(peak(self.globals.cpu, left, right));
        if self.tail_fade_ticks > 0 {
            let (remaining, whole) =
                ((self.tail_fade_ticks as usize - 1) * TICK + to_go, self.tail_fade_length() as usize * TICK);
            for (index, (left, right)) in left.iter_mut().zip(&mut *right).enumerate() {
                let gain = ((remaining - index - 1) as f32 / whole as f32).min(1.0);
                (*left, *right) = (*left * gain, *right * gain);
            }
        }
        output[0].copy_from_slice(left);
        output[1].copy_from_slice(right);
    }

    /// Updates the mix program's controls. It follows the newest voice, as the effects do.
    fn control_mix(&mut self) {
        let (newest @ (bank, lane), globals) = (self.voices.newest, &self.globals);
        let bank = &self.voices.banks[bank];
        let controls = bank.state.program_controls(globals, crate::lang::signal::Stage::Mix).of_lane(lane);
        let (level, left) = (bank.state.params[Param::MIX_LEVEL][lane], self.left_in_tick());
        self.programs.update_mix(&controls, level, self.voices() > 0, left, &globals.tables.curves);
        if self.programs.take_mix_blown() {
            self.blow_ups += 1;
            self.blown = Some(self.voices.voice(newest).note);
        }
    }
}
