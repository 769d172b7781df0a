//! The chorus: two swaying echoes in each channel, a quarter of a cycle apart between channels.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use super::glide::Glide;
use super::memory::Memory;
use super::stage::{Block, Effect};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, TICK, TILE, Vector, along_time};

/// The middle delays of each channel's echoes, in seconds. They differ so that no one comb stands out.
const CENTRES: [[f32; 2]; 2] = [[0.0089, 0.0143], [0.0101, 0.0161]];
/// How far an echo sways each way at full depth.
const SWAY_SECONDS: f32 = 0.005;
const LONGEST_SECONDS: f32 = 0.022;
/// Above this rate the sway narrows, or the pitch would swing by whole tones.
const NARROWING_HERTZ: f32 = 0.6;

#[derive(Clone, Copy)]
pub(crate) struct ChorusSettings {
    pub hertz: f32,
    pub depth: f32,
}

pub(crate) struct Chorus {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    memory: Memory,
    room: usize,
    /// The phase of the sway, in cycles.
    phase: f64,
    /// The depth of the sway, in samples. It is smoothed twice, as the slope of a delay is heard as pitch.
    sway: [Glide; 2],
    delays: [[Glide; 2]; 2],
}

impl Effect for Chorus {
    type Settings = ChorusSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let room = Memory::room((LONGEST_SECONDS * sample_rate) as usize + TICK);
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::PITCH_SECONDS, sample_rate),
            memory: Memory::new(2 * room),
            room,
            phase: 0.0,
            sway: Default::default(),
            delays: Default::default(),
        }
    }

    fn tick(&mut self, &ChorusSettings { hertz, depth }: &ChorusSettings, jump: bool) {
        let seconds = SWAY_SECONDS * depth * (NARROWING_HERTZ / hertz).min(1.0).sqrt();
        self.sway[0].approach(seconds * self.sample_rate, self.pace, jump);
        self.sway[1].approach(self.sway[0].end(), self.pace, jump);
        if !jump {
            self.phase = (self.phase + f64::from(hertz * TICK as f32 / self.sample_rate)).fract();
        }
        let (sine, cosine) = (TAU * self.phase as f32).portable_sin_cos();
        let swings = [sine, -sine, cosine, -cosine];
        let delays = self.delays.as_flattened_mut().iter_mut();
        for ((delay, centre), swing) in delays.zip(CENTRES.as_flattened()).zip(swings) {
            delay.set_target(centre * self.sample_rate + swing * self.sway[1].end(), jump);
        }
    }

    fn process(&mut self, block: &mut Block) {
        along_time(self.cpu, &mut Run { chorus: self, block });
        self.memory.advance(block.len);
    }

    fn clear(&mut self) {
        self.memory.clear();
        self.phase = 0.0;
    }

    fn gap_seconds(_: &ChorusSettings) -> f32 {
        LONGEST_SECONDS
    }

    fn ring_seconds(_: &ChorusSettings) -> f32 {
        0.0
    }
}

struct Run<'a> {
    chorus: &'a mut Chorus,
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let (Chorus { memory, room, delays, .. }, Block { channels, len, offset }) =
            (&mut *self.chorus, &mut *self.block);
        for (side, (channel, [near, far])) in channels.iter_mut().zip(*delays).enumerate() {
            let tiles = channel.as_chunks_mut::<TILE>().0.iter_mut().zip((0..*len).step_by(TILE));
            for (tile, time) in tiles {
                memory.write_at(side * *room, time, *tile);
                let near = memory.read_moving_tile(side * *room, time, near.tile(simd, *offset + time));
                let far = memory.read_moving_tile(side * *room, time, far.tile(simd, *offset + time));
                *tile = ((near + far) * FRAC_1_SQRT_2).into();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::sine;
    use crate::dsp::effects::stage::respond;

    #[test]
    fn the_echoes_sway_at_the_rate_and_depth_that_are_set() {
        let (rate, angle) = (48e3, f64::from(TAU) * 0.01);
        for (hertz, depth, sway) in [(0.6, 1.0, 0.005), (0.3, 0.4, 0.002), (2.4, 1.0, 0.0025)] {
            let output = respond::<Chorus>(
                rate,
                Cpu::best(),
                &ChorusSettings { hertz, depth },
                &sine(0.01, 1.0, 48_000),
            );
            for (side, time) in
                (0..2).flat_map(|side| (2000..48_000).step_by(37).map(move |time| (side, time)))
            {
                let phase = f64::from(TAU * hertz / rate) * (time + 1 - TICK) as f64;
                let swing = sway * [phase.sin(), phase.cos()][side];
                let echo = |seconds: f64| (angle * (time as f64 - seconds * f64::from(rate))).sin();
                let [near, far] = CENTRES[side].map(f64::from);
                let wanted = (echo(near + swing) + echo(far - swing)) / 2_f64.sqrt();
                assert!((f64::from(output[side][time]) - wanted).abs() < 2e-3, "{hertz} Hz, sample {time}");
            }
        }
    }
}
