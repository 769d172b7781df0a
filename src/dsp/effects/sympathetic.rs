//! Unplayed strings that ring with what is played.

mod kernel;
mod string;

use std::f32::consts::FRAC_PI_4;

use self::kernel::{Ring, Rows};
use self::string::{LOWEST_HERTZ, Loop, SLOWEST_MODE};
use super::glide::Glide;
use super::memory::Memory;
use super::stage::{Block, Effect, T60S_TO_SILENCE};
use crate::dsp::pitch;
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, LANES, Mask, TICK, TILE, for_groups};

/// The number of strings that are tuned to the chord, and the number that follow held keys.
const CHORD_STRINGS: usize = 12;
const KEY_STRINGS: usize = 10;
const MOST_STRINGS: usize = CHORD_STRINGS + KEY_STRINGS;
/// A string's T60 under its damper. After twice that time the string is no longer computed.
const DAMPED_SECONDS: f32 = 0.15;

/// Which strings are free to ring, and how they are tuned.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct OpenStrings {
    pub chord_is_free: bool,
    /// The semitones by which each string of the chord is sharp of equal temperament.
    pub detuning: [f32; CHORD_STRINGS],
    /// The pitches of the keys whose own strings are free.
    pub keys: [Option<f32>; KEY_STRINGS],
}

impl OpenStrings {
    /// Only the chord's strings are free, in equal temperament.
    pub const CHORD: Self =
        Self { chord_is_free: true, detuning: [0.0; CHORD_STRINGS], keys: [None; KEY_STRINGS] };
}

#[derive(Clone, Copy)]
pub(crate) struct SympatheticSettings {
    /// Each string's semitones above the root.
    pub chord: &'static [u8],
    /// The chord's root, as a MIDI key from 24 up.
    pub root: f32,
    pub decay: f32,
    pub brightness: f32,
    pub open: OpenStrings,
}

pub(crate) struct Sympathetic {
    sample_rate: f32,
    cpu: Cpu,
    pace: f32,
    memory: Memory,
    room: usize,
    rows: Box<Rows>,
    chord: &'static [u8],
    /// The root, the logarithm of the decay, and the brightness.
    knobs: [Glide; 3],
    strings: [Loop; MOST_STRINGS],
}

impl Sympathetic {
    /// Tunes a resting string to each newly held key. If no string rests, the key waits for one.
    fn assign_keys(&mut self, keys: &[Option<f32>]) {
        let strings = &mut self.strings[CHORD_STRINGS..];
        for &pitch in keys.iter().flatten() {
            if strings.iter().all(|string| string.pitch.end() != pitch)
                && let Some(string) = strings
                    .iter_mut()
                    .find(|string| string.seconds_left <= 0.0 && !keys.contains(&Some(string.pitch.end())))
            {
                string.pitch = Glide::resting(pitch);
            }
        }
    }
}

impl Effect for Sympathetic {
    type Settings = SympatheticSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let room = Memory::room((sample_rate / LOWEST_HERTZ) as usize + TICK);
        Self {
            sample_rate,
            cpu,
            pace: Glide::pace(Glide::PITCH_SECONDS, sample_rate),
            memory: Memory::new(MOST_STRINGS * room),
            room,
            rows: Box::default(),
            chord: &[],
            knobs: Default::default(),
            strings: std::array::from_fn(|index| {
                // Neighbouring strings are panned to opposite sides, and further out as they go up.
                let side = if index % 2 == 0 { -1.0 } else { 1.0 };
                let (right, left) = (FRAC_PI_4
                    * (1.0 + side * (0.3 + 0.04 * (index % CHORD_STRINGS) as f32)))
                    .portable_sin_cos();
                Loop { pan: [left, right], ..Loop::default() }
            }),
        }
    }

    fn gains(level: f32) -> [f32; 2] {
        [1.0, level]
    }

    fn can_reach(&self, settings: &SympatheticSettings) -> bool {
        settings.chord == self.chord
    }

    fn tick(&mut self, settings: &SympatheticSettings, jump: bool) {
        if jump {
            self.chord = settings.chord;
        }
        let targets = [settings.root, settings.decay.portable_ln(), settings.brightness];
        for (knob, target) in self.knobs.iter_mut().zip(targets) {
            knob.approach(target, self.pace, jump);
        }
        let retunes = jump || self.knobs.iter().any(|knob| knob.is_moving());
        let [root, log_decay, brightness] = self.knobs.map(Glide::end);
        let OpenStrings { chord_is_free, detuning, keys } = &settings.open;
        self.assign_keys(keys);
        for (index, string) in self.strings.iter_mut().enumerate() {
            let (interval, rested) = (self.chord.get(index), string.seconds_left <= 0.0);
            let is_free = match index {
                CHORD_STRINGS.. => keys.contains(&Some(string.pitch.end())),
                _ => *chord_is_free && interval.is_some(),
            };
            if rested && !is_free {
                continue;
            }
            if rested && !jump {
                // While this string rested, other strings' old samples moved into its part of the ring.
                self.memory.clear_line(index * self.room, self.room);
                string.lowpass = 0.0;
            }
            if index < CHORD_STRINGS {
                string.pitch.approach(detuning[index], self.pace, jump || rested);
            }
            let has_changed = std::mem::replace(&mut string.is_free, is_free) != is_free;
            let passed = if jump { f32::INFINITY } else { TICK as f32 / self.sample_rate };
            string.seconds_left = if is_free { 2.0 * DAMPED_SECONDS } else { string.seconds_left - passed };
            if retunes || has_changed || string.pitch.is_moving() {
                let pitch = string.pitch.end() + interval.map_or(0.0, |&interval| root + f32::from(interval));
                let decay = if is_free { log_decay.portable_exp() } else { DAMPED_SECONDS };
                let hertz = pitch::hertz(pitch.into()) as f32;
                string.tune(self.sample_rate, hertz, decay, brightness, jump || rested);
            } else {
                string.rest();
            }
        }
    }

    fn process(&mut self, block: &mut Block) {
        let [left, right] = &block.channels;
        let mut input = [0.0; TICK + TILE];
        input
            .iter_mut()
            .zip(left.iter().zip(right))
            .for_each(|(input, (left, right))| *input = 0.5 * (left + right));
        let mut output = [[0.0; TICK + TILE]; 2];
        for (index, strings) in self.strings.chunks_mut(LANES).enumerate() {
            let running = strings
                .iter()
                .rev()
                .fold(0, |lanes, string| lanes << 1 | Mask::from(string.seconds_left > 0.0));
            let (memory, room, input, output) = (&mut self.memory, self.room, &input, &mut output);
            let mut kernel = Ring {
                strings,
                running,
                memory,
                first: index * LANES * room,
                room,
                rows: &mut self.rows,
                block,
                input,
                output,
            };
            for_groups(self.cpu, running, &mut kernel);
        }
        block
            .channels
            .iter_mut()
            .zip(output)
            .for_each(|(channel, output)| channel.copy_from_slice(&output[..TICK]));
        self.memory.advance(block.len);
    }

    fn clear(&mut self) {
        self.memory.clear();
        self.strings.iter_mut().for_each(|string| string.lowpass = 0.0);
    }

    fn gap_seconds(_: &SympatheticSettings) -> f32 {
        1.0 / LOWEST_HERTZ
    }

    fn ring_seconds(settings: &SympatheticSettings) -> f32 {
        settings.decay * SLOWEST_MODE * T60S_TO_SILENCE
    }
}

#[cfg(test)]
mod tests;
