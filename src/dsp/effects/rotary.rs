//! A rotary speaker: a horn for the treble and a drum for the bass, heard by a microphone on each side.
//!
//! ```text
//! y = Σ gain · (1 + depth · cos θ) · delay(distance − radius · cos θ, band)
//! ```
//!
//! The sum is over three paths: the horn, its echo from the cabinet's back, and the drum.

use std::f32::consts::TAU;

use super::glide::Glide;
use super::memory::Memory;
use super::sections::{self, Cascade, Section};
use super::stage::{Block, Effect};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, Kernel, TICK, TILE, Vector, along_time};

const CROSSOVER_HERTZ: f32 = 800.0;

/// The horn's and the drum's turns a second when slow and when fast, and the time constants of their inertia.
const SPEEDS: [[f32; 2]; 2] = [[0.8, 6.8], [0.67, 5.8]];
const INERTIA_SECONDS: [f32; 2] = [0.35, 1.4];

/// The angle between the microphones, in turns.
const MICROPHONE_TURNS: f32 = 0.3;

struct Path {
    /// 0 is the horn, and 1 the drum.
    rotor: usize,
    /// The rotor's angle at which this path is shortest, in turns from facing the left microphone.
    facing: f32,
    /// The path's mean length, as sound's travel time in seconds. It swings by `radius` each way.
    distance: f32,
    radius: f32,
    gain: f32,
    /// How far the level swings at full depth.
    swing: f32,
}

const PATHS: [Path; 3] = [
    Path { rotor: 0, facing: 0.0, distance: 0.0006, radius: 0.00045, gain: 0.9, swing: 0.75 },
    Path { rotor: 0, facing: 0.45, distance: 0.0023, radius: 0.0004, gain: 0.3, swing: 0.75 },
    Path { rotor: 1, facing: 0.0, distance: 0.0006, radius: 0.0002, gain: 0.95, swing: 0.45 },
];
const LONGEST_SECONDS: f32 = 0.003;

/// Samples added to every path's delay, so that interpolation reads only the past.
const LEAST_DELAY: f32 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct RotarySettings {
    /// `speed` and `depth` are both 0 to 1.
    pub speed: f32,
    pub depth: f32,
}

impl RotarySettings {
    /// The horn's and the drum's turns a second, once they have come up to speed.
    pub fn hertz(&self) -> [f32; 2] {
        SPEEDS.map(|[slow, fast]| slow + (fast - slow) * self.speed)
    }
}

pub(crate) struct Rotary {
    sample_rate: f32,
    cpu: Cpu,
    paces: [f32; 2],
    crossover: Cascade<1>,
    /// A line for each rotor in each channel.
    memory: Memory,
    room: usize,
    hertz: [Glide; 2],
    /// The horn's and the drum's angle, in turns.
    angles: [f64; 2],
    /// Each channel's paths: their delays in samples, and their gains.
    paths: [[[Glide; 2]; PATHS.len()]; 2],
}

impl Effect for Rotary {
    type Settings = RotarySettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let room = Memory::room((LONGEST_SECONDS * sample_rate + LEAST_DELAY) as usize + TICK);
        let (hertz, angles, paths) = Default::default();
        let mut crossover = Cascade::new(sample_rate, cpu);
        crossover.tick(&[Section::low_pass(CROSSOVER_HERTZ, 0.5)], true);
        let paces = INERTIA_SECONDS.map(|seconds| Glide::pace(seconds, sample_rate));
        Self { sample_rate, cpu, paces, crossover, memory: Memory::new(4 * room), room, hertz, angles, paths }
    }

    fn tick(&mut self, settings: &RotarySettings, jump: bool) {
        for (rotor, wanted) in settings.hertz().into_iter().enumerate() {
            self.hertz[rotor].approach(wanted, self.paces[rotor], jump);
            let step = if jump { 0.0 } else { self.hertz[rotor].end() * TICK as f32 / self.sample_rate };
            self.angles[rotor] = (self.angles[rotor] + f64::from(step)).fract();
        }
        for (paths, place) in self.paths.iter_mut().zip([0.0, MICROPHONE_TURNS]) {
            for ([delay, gain], path) in paths.iter_mut().zip(&PATHS) {
                // The rotors turn against each other.
                let place = if path.rotor == 0 { place } else { -place };
                let facing = (TAU * (self.angles[path.rotor] as f32 - path.facing - place)).portable_cos();
                delay.set_target(
                    (path.distance - path.radius * facing) * self.sample_rate + LEAST_DELAY,
                    jump,
                );
                gain.set_target(path.gain * (1.0 + settings.depth * path.swing * facing), jump);
            }
        }
    }

    fn process(&mut self, block: &mut Block) {
        let whole = block.channels;
        self.crossover.process(block);
        along_time(self.cpu, &mut Run { rotary: self, whole: &whole, block });
        self.memory.advance(block.len);
    }

    fn clear(&mut self) {
        self.memory.clear();
        self.crossover.clear();
        self.angles = [0.0; 2];
    }

    fn gap_seconds(_: &RotarySettings) -> f32 {
        sections::GAP_SECONDS
    }

    fn ring_seconds(_: &RotarySettings) -> f32 {
        0.0
    }
}

/// The kernel that turns the rotors' paths into sound. `whole` is the input, and `block` arrives holding its bass.
struct Run<'a> {
    rotary: &'a mut Rotary,
    whole: &'a [[f32; TICK]; 2],
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let (Rotary { memory, room, paths, .. }, Block { channels, len, offset }) =
            (&mut *self.rotary, &mut *self.block);
        for (side, channel) in channels.iter_mut().enumerate() {
            let lines = [2 * side * *room, (2 * side + 1) * *room];
            for (tile, time) in channel.as_chunks_mut::<TILE>().0.iter_mut().zip((0..*len).step_by(TILE)) {
                memory.write_at::<TILE>(
                    lines[0],
                    time,
                    std::array::from_fn(|at| self.whole[side][time + at] - tile[at]),
                );
                memory.write_at(lines[1], time, *tile);
                let mut sum = Glide::default().tile(simd, 0);
                for ([delay, gain], path) in paths[side].into_iter().zip(&PATHS) {
                    let heard =
                        memory.read_moving_tile(lines[path.rotor], time, delay.tile(simd, *offset + time));
                    sum += heard * gain.tile(simd, *offset + time);
                }
                *tile = sum.into();
            }
        }
    }
}
