//! The reverb: all-passes that diffuse each channel, then a tank of eight loops.
//!
//! Each loop is a delay line, a low-pass and an all-pass, and a Hadamard matrix feeds each to all
//! the others. Apart from the losses the tank only rotates its signals. Every delay, those inside
//! the all-passes too, loses in proportion to its length, as in Jot's networks, so every mode dies
//! at the rate that is set, whatever the size.

mod room;
mod tap;

pub(crate) use room::ReverbSettings;
use room::{DIFFUSERS, DIFFUSION, LOOPS, Line, Places, Room};

use super::glide::{Glide, progress};
use super::memory::Memory;
use super::stage::{Block, Effect, T60S_TO_SILENCE};
use crate::dsp::simd::{Cpu, Kernel, Lanes, TICK, TILE, Vector, along_time};

/// New settings fade in over this time. Delays that slid instead would bend the tail's pitch.
const CROSSFADE_SECONDS: f32 = 0.04;

/// The sine and cosine of the rotation of each all-pass within the tank.
const LOOP_DIFFUSION: [f32; 2] = [0.5, 0.866_025_4];

/// The input's gain into each loop. The left channel enters the even loops and the right the odd ones.
const INPUT_WEIGHTS: [f32; LOOPS] = [-0.5, 0.5, 0.5, -0.5, 0.5, 0.5, -0.5, 0.5];
/// The rows of the Hadamard matrix that the left and the right channel hear.
const OUTPUT_ROWS: [usize; 2] = [3, 5];

pub(crate) struct Reverb {
    sample_rate: f32,
    cpu: Cpu,
    memory: Memory,
    places: Places,
    settings: ReverbSettings,
    room: Room,
    old_room: Room,
    /// The share of `old_room` in the cross-fade to new settings; 0 once the fade has ended.
    fade: Glide,
    /// The pole of each loop's low-pass, a lane for each loop. `lowpasses` holds their last outputs.
    poles: Lanes,
    lowpasses: Lanes,
}

impl Effect for Reverb {
    type Settings = ReverbSettings;

    fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let places = Places::new(sample_rate);
        Self {
            sample_rate,
            cpu,
            memory: Memory::new(places.total),
            places,
            settings: ReverbSettings::default(),
            room: Room::default(),
            old_room: Room::default(),
            fade: Glide::default(),
            poles: Lanes::ZERO,
            lowpasses: Lanes::ZERO,
        }
    }

    fn tick(&mut self, settings: &ReverbSettings, jump: bool) {
        if *settings != self.settings && (jump || self.fade.end() == 0.0) {
            self.settings = *settings;
            self.old_room = std::mem::replace(&mut self.room, Room::new(settings, self.sample_rate));
            self.fade = Glide::resting(1.0);
        }
        let step = if jump { 1.0 } else { TICK as f32 / (CROSSFADE_SECONDS * self.sample_rate) };
        self.fade.set_target((self.fade.end() - step).max(0.0), jump);
        let (new, old) = (self.room.poles, self.old_room.poles);
        for index in 0..LOOPS {
            self.poles[index] = new[index] + (old[index] - new[index]) * self.fade.end();
        }
    }

    fn process(&mut self, block: &mut Block) {
        along_time(self.cpu, &mut Run { reverb: self, block });
    }

    fn clear(&mut self) {
        self.memory.clear();
        self.lowpasses = Lanes::ZERO;
    }

    fn gap_seconds(settings: &ReverbSettings) -> f32 {
        // The margin is for low sample rates, at which the lines are stretched to a vector's length.
        settings.predelay + room::longest_seconds(settings) + 0.02
    }

    fn ring_seconds(settings: &ReverbSettings) -> f32 {
        settings.decay * room::SLOWEST_MODE * T60S_TO_SILENCE
    }
}

struct Run<'a> {
    reverb: &'a mut Reverb,
    block: &'a mut Block,
}

impl Kernel for Run<'_> {
    // No line is shorter than a vector, so a vector's worth of samples can go round together.
    #[inline(always)]
    fn run<V: Vector>(&mut self, simd: V::Simd, _: usize) {
        let Reverb { memory, places, room, old_room, fade, poles, lowpasses, .. } = self.reverb;
        for start in (0..self.block.len).step_by(V::WIDTH) {
            let count = V::WIDTH.min(self.block.len - start);
            let progress = V::read(simd, progress(self.block.offset + start));
            let old_share = fade.across(progress);
            let mut lines =
                Lines { simd, memory, places, room, old: fade.is_moving().then_some((old_room, old_share)) };

            let mut early = [progress; 2];
            for (side, early) in early.iter_mut().enumerate() {
                lines.write(Line::predelay(side), V::read(simd, &self.block.channels[side][start..]));
                *early = lines.read(Line::predelay(side));
                for index in 0..DIFFUSERS {
                    *early = lines.allpass(Line::diffuser(side, index), DIFFUSION, *early);
                }
            }

            let mut returns = [Lanes::ZERO; LOOPS];
            for (index, samples) in returns.iter_mut().enumerate() {
                lines.read(Line::tank(index)).store(samples, 0);
            }
            damp::<V>(simd, &mut returns, count, poles, lowpasses);
            let mut loops = [progress; LOOPS];
            for (index, samples) in loops.iter_mut().enumerate() {
                *samples =
                    lines.allpass(Line::inner(index), LOOP_DIFFUSION, V::load(simd, &returns[index], 0));
            }
            hadamard(&mut loops);

            for (index, &samples) in loops.iter().enumerate() {
                let weight = INPUT_WEIGHTS[index];
                lines.write(Line::tank(index), early[index % 2].mul_add(samples.with(weight), samples));
            }
            for (side, channel) in self.block.channels.iter_mut().enumerate() {
                let late = loops[OUTPUT_ROWS[side]];
                early[side].mul_add(late.with(room::EARLY_LEVEL), late).write(&mut channel[start..]);
            }
            memory.advance(count);
        }
    }
}

/// The delay lines, for one vector's worth of time.
struct Lines<'a, V: Vector> {
    simd: V::Simd,
    memory: &'a mut Memory,
    places: &'a Places,
    room: &'a Room,
    /// The room that is fading out, and its share.
    old: Option<(&'a Room, V)>,
}

impl<V: Vector> Lines<'_, V> {
    #[inline(always)]
    fn read_in(&self, room: &Room, line: Line) -> V {
        room.tap(line).read(self.simd, self.memory, self.places.of(line))
    }

    #[inline(always)]
    fn read(&self, line: Line) -> V {
        let new = self.read_in(self.room, line);
        match self.old {
            Some((room, share)) => (self.read_in(room, line) - new).mul_add(share, new),
            None => new,
        }
    }

    #[inline(always)]
    fn write(&mut self, line: Line, samples: V) {
        self.memory.write(self.places.of(line), samples);
    }

    /// `d = delay(m, c·x − s·d)`, `y = s·x + c·d`: Schroeder's all-pass, scaled to be a rotation.
    #[inline(always)]
    fn allpass(&mut self, line: Line, [sine, cosine]: [f32; 2], input: V) -> V {
        let delayed = self.read(line);
        self.write(line, delayed.mul_add(input.with(-sine), input * cosine));
        delayed.mul_add(input.with(cosine), input * sine)
    }
}

/// Runs each loop's low-pass over its first `count` samples, with the loops side by side.
#[inline(always)]
fn damp<V: Vector>(
    simd: V::Simd,
    returns: &mut [Lanes; LOOPS],
    count: usize,
    poles: &Lanes,
    lowpasses: &mut Lanes,
) {
    for at in (0..LOOPS).step_by(V::WIDTH) {
        let (pole, mut last) = (V::load(simd, poles, at), V::load(simd, lowpasses, at));
        for start in (0..V::WIDTH).step_by(TILE) {
            let mut tile = V::from_rows(
                simd,
                #[inline(always)]
                |lane| returns[(at + lane) % LOOPS].as_chunks().0[start / TILE],
            );
            for (time, sample) in tile.iter_mut().enumerate() {
                if start + time < count {
                    last = last.mul_add(pole, *sample * (-pole + 1.0));
                    *sample = last;
                }
            }
            V::to_rows(
                tile,
                #[inline(always)]
                |lane, row| {
                    if let Some(samples) = returns.get_mut(at + lane) {
                        samples.as_chunks_mut().0[start / TILE] = row;
                    }
                },
            );
        }
        last.store(lowpasses, at);
    }
}

/// Mixes every loop into every other, keeping their power.
#[inline(always)]
fn hadamard<V: Vector>(loops: &mut [V; LOOPS]) {
    // Three rounds of sums and differences, each followed by a perfect shuffle.
    for _ in 0..3 {
        let [a, b, c, d, e, f, g, h] = *loops;
        *loops = [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h];
    }
    for samples in loops {
        *samples = *samples * (LOOPS as f32).sqrt().recip();
    }
}

#[cfg(test)]
mod tests;
