//! The program on the sum of the voices. It plays in the first lane, from the first note after a
//! silence until its own tail has ended.

use std::sync::Arc;

use super::Programs;
use super::mix_state::LONGEST_TAIL_SECONDS;
use crate::dsp::curve::Curve;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Cpu, Lanes, TICK};
use crate::lang::signal::{Controls, Stage};

const LAST_FADE_SECONDS: f32 = 2.0;
/// The level that counts as silence, 100 dB down.
const SILENCE: f32 = 1e-5;
/// An upper bound on the samples of sound that a program can hold outside its delay lines.
const SHORTEST_GAP: usize = 4096;

impl Programs {
    pub fn has_mix(&self) -> bool {
        self.is_running_at(Stage::Mix)
    }

    /// Whether the mix program has nothing more to give. Ask on a point of the grid.
    pub fn is_mix_silent(&self) -> bool {
        self.current[Stage::Mix as usize].is_none()
            || !self.mix.is_started
            || self.mix.quiet > self.longest_mix_gap()
            || self.mix_seconds_left() < -0.01
    }

    /// The most samples for which the program can hold sound while its output is silent.
    fn longest_mix_gap(&self) -> usize {
        let bytes =
            self.current[Stage::Mix as usize].as_ref().map(|running| running.runner.program().cost().bytes);
        bytes.unwrap_or(0) / size_of::<f32>() + SHORTEST_GAP
    }

    fn mix_seconds_left(&self) -> f32 {
        LONGEST_TAIL_SECONDS - self.mix.idle as f32 / self.transport.sample_rate as f32
    }

    /// Makes the mix program forget all sound.
    pub fn restart_mix(&mut self) {
        self.mix.is_started = false;
    }

    /// Whether the mix program has blown up since the last call.
    pub fn take_mix_blown(&mut self) -> bool {
        self.mix.is_blown && !std::mem::replace(&mut self.mix.is_told, true)
    }

    /// Updates the mix program's controls, with `left` samples of the tick to go. Call this on each point of the grid
    /// and on waking.
    pub fn update_mix(
        &mut self,
        controls: &Controls,
        level: f32,
        has_voices: bool,
        left: usize,
        curves: &[Arc<Curve>],
    ) {
        let is_starting = !std::mem::replace(&mut self.mix.is_started, true);
        if is_starting || self.fresh[Stage::Mix as usize] {
            (self.mix.quiet, self.mix.is_blown, self.mix.is_told) = (0, false, false);
        }
        if has_voices {
            (self.mix.idle, self.mix.quiet) = (0, 0);
        }
        let transition =
            Transition { starting: is_starting.into(), moving: (!is_starting && left == TICK).into(), left };
        // The voices go on, dry, under a program that has blown up.
        let level = if self.mix.is_blown { 0.0 } else { level };
        let share = level * (self.mix_seconds_left() / LAST_FADE_SECONDS).clamp(0.0, 1.0);
        if left == TICK {
            self.mix.share.settle();
        }
        self.mix.share.set_target(transition, Lanes::splat(share));
        self.update_stage(Stage::Mix, 0, transition, controls, curves);
        self.fresh[Stage::Mix as usize] = false;
    }

    /// Processes samples that lie within one tick, of which `left` are to go.
    pub fn process_mix(
        &mut self,
        cpu: Cpu,
        left: usize,
        curves: &[Arc<Curve>],
        mut channels: [&mut [f32]; 2],
    ) {
        if !self.has_mix() || !self.mix.is_started {
            return;
        }
        let (span, length) = (Span { cpu, active: 1, left }, channels[0].len());
        let mut buffers = [[Lanes::ZERO; TICK]; 3];
        let [first, second, spare] = buffers.each_mut().map(|buffer| &mut buffer[..length]);
        for (buffer, channel) in [&mut *first, second].into_iter().zip(&channels) {
            buffer.iter_mut().zip(&**channel).for_each(|(lanes, &sample)| lanes[0] = sample);
        }
        self.mix.is_blown |= self.process_at(Stage::Mix, 0, span, curves, true, [first, second, spare]) != 0;
        let longest_gap = self.longest_mix_gap();
        for index in 0..length {
            let (share, mut is_quiet) = (self.mix.share.before(left - index - 1)[0], true);
            for (channel, wet) in channels.iter_mut().zip([first[index][0], second[index][0]]) {
                channel[index] += share * (wet - channel[index]);
                is_quiet &= channel[index].abs() < SILENCE;
            }
            self.mix.quiet = if is_quiet { self.mix.quiet + 1 } else { 0 };
            // The effects cannot sleep until their input is exactly zero.
            if self.mix.quiet > longest_gap {
                channels.iter_mut().for_each(|channel| channel[index] = 0.0);
            }
        }
        self.mix.idle += length;
    }
}
