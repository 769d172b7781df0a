//! The stereo delay. With `b` for the bounce, `g` for the feedback and `x` for the input:
//!
//! ```text
//! left  = low_pass(delay(n, (1 − b)·(x.left  + g·left)  + b·(mean(x) + g·right)))
//! right = low_pass(delay(m, (1 − b)·(x.right + g·right) + b·g·left))
//! ```

use std::f32::consts::TAU;

use super::glide::{Glide, progress};
use super::memory::pole_losing;
use super::stage::{Block, Effect, SILENCE};
use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, TICK};

/// The length of the cross-fade to a new delay time. A slide would bend the echoes' pitch.
const FADE_SECONDS: f32 = 0.04;

/// The delay slides to a new time that is within this share of the old one. A cross-fade between two such
/// close taps is a comb filter, which would put dips in every echo while a tempo wandered.
const NEAR: f64 = 0.01;

/// A slide's time constant, and its least and greatest speed in samples a sample. The greatest is 4 cents.
const SLIDE_SECONDS: f64 = 0.4;
const SLIDE_SPEEDS: (f64, f64) = (2e-4, 2.3e-3);

/// What each echo loses at `DAMPING_HERTZ` when the damping is full.
const MOST_DAMPING_DECIBELS: f32 = 15.0;
const DAMPING_HERTZ: f32 = 4000.0;

#[derive(Clone, Copy)]
pub(crate) struct DelaySettings {
    /// The left and the right delay time.
    pub seconds: [f32; 2],
    pub feedback: f32,
    pub damping: f32,
    pub bounce: f32,
}

pub(crate) struct Delay {
    sample_rate: f32,
    pace: f32,
    ring: Box<[[f32; 2]]>,
    /// The index in the ring at which the next frame is written.
    now: usize,
    /// Frames written since the delay was cleared. Older ones count as silence, which saves wiping the ring.
    filled: usize,
    /// The delays in samples that a fade, or this tick's slide, goes from and to.
    taps: [[f64; 2]; 2],
    is_sliding: bool,
    fade: Glide,
    feedback: Glide,
    bounce: Glide,
    pole: Glide,
    echoes: [f32; 2],
}

impl Delay {
    pub const LONGEST_SECONDS: f32 = 6.0;

    #[inline(always)]
    fn read(&self, delay: usize, side: usize) -> f32 {
        let index = if delay <= self.now { self.now - delay } else { self.now + self.ring.len() - delay };
        if delay <= self.filled { self.ring[index][side] } else { 0.0 }
    }

    /// Reads between samples, on the cubic through the four nearest.
    #[inline(always)]
    fn read_at(&self, delay: f64, side: usize) -> f32 {
        let (whole, x) = (delay as usize, (delay - (delay as usize) as f64) as f32);
        if x == 0.0 {
            return self.read(whole, side);
        }
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|step| self.read((whole + step - 1).clamp(1, self.ring.len()), side));
        b + x
            * (c - a / 3.0 - b / 2.0 - d / 6.0
                + x * ((a + c) / 2.0 - b + x * ((d - a) / 6.0 + (b - c) / 2.0)))
    }

    /// Where a tap at `from` has got to after a tick's slide towards `to`.
    fn slide(&self, from: f64, to: f64) -> f64 {
        let speed = (to - from).abs() / (SLIDE_SECONDS * f64::from(self.sample_rate));
        let step = TICK as f64 * speed.clamp(SLIDE_SPEEDS.0, SLIDE_SPEEDS.1);
        to.clamp(from - step, from + step)
    }
}

impl Effect for Delay {
    type Settings = DelaySettings;

    fn new(sample_rate: f32, _: Cpu) -> Self {
        let mut ring = vec![[0.0; 2]; (Self::LONGEST_SECONDS * sample_rate) as usize + 1].into_boxed_slice();
        // Writing to the ring maps its pages now, so that the audio thread takes no page fault.
        std::hint::black_box(&mut ring).fill([0.0; 2]);
        Self {
            sample_rate,
            pace: Glide::pace(Glide::LEVEL_SECONDS, sample_rate),
            ring,
            now: 0,
            filled: 0,
            taps: [[1.0; 2]; 2],
            is_sliding: false,
            fade: Glide::resting(1.0),
            feedback: Glide::default(),
            bounce: Glide::default(),
            pole: Glide::default(),
            echoes: [0.0; 2],
        }
    }

    /// Echoes are added to the dry sound, which keeps its level.
    fn gains(mix: f32) -> [f32; 2] {
        [1.0, mix]
    }

    fn tick(&mut self, settings: &DelaySettings, jump: bool) {
        let samples =
            |seconds: f32| ((seconds * self.sample_rate).round() as usize).clamp(1, self.ring.len()) as f64;
        let wanted = settings.seconds.map(samples);
        if jump || self.fade.end() == 1.0 {
            let from = if jump { wanted } else { self.taps[1] };
            let is_near = (0..2).all(|side| (wanted[side] - from[side]).abs() <= NEAR * wanted[side]);
            self.taps = [
                from,
                if is_near { [0, 1].map(|side| self.slide(from[side], wanted[side])) } else { wanted },
            ];
            (self.fade, self.is_sliding) = (Glide::resting(f32::from(is_near)), is_near);
        }
        let step = TICK as f32 / (FADE_SECONDS * self.sample_rate);
        self.fade.set_target((self.fade.end() + step).min(1.0), false);
        self.feedback.approach(settings.feedback, self.pace, jump);
        self.bounce.approach(settings.bounce, self.pace, jump);
        let angle = TAU * (DAMPING_HERTZ / self.sample_rate).min(0.45);
        self.pole.approach(
            pole_losing(MOST_DAMPING_DECIBELS * settings.damping.powi(2), angle),
            self.pace,
            jump,
        );
    }

    fn process(&mut self, block: &mut Block) {
        let [left, right] = &mut block.channels;
        for ((left, right), &progress) in
            left.iter_mut().zip(right).zip(progress(block.offset)).take(block.len)
        {
            let [fade, gain, bounce, pole] =
                [self.fade, self.feedback, self.bounce, self.pole].map(|glide| glide.at(progress));
            for side in 0..2 {
                let [from, to] = self.taps.map(|taps| taps[side]);
                let echo = if self.is_sliding {
                    self.read_at(from + (to - from) * f64::from(progress), side)
                } else {
                    let [old, new] = [from, to].map(|tap| self.read_at(tap, side));
                    old + (new - old) * fade
                };
                self.echoes[side] = echo + (self.echoes[side] - echo) * pole;
            }
            let back = self.echoes.map(|echo| gain * echo);
            let straight = [*left + back[0], *right + back[1]];
            let crossed = [0.5 * (*left + *right) + back[1], back[0]];
            self.ring[self.now] =
                [0, 1].map(|side| straight[side] + (crossed[side] - straight[side]) * bounce);
            self.now = if self.now + 1 == self.ring.len() { 0 } else { self.now + 1 };
            self.filled = self.filled.saturating_add(1);
            [*left, *right] = self.echoes;
        }
    }

    fn clear(&mut self) {
        (self.filled, self.echoes) = (0, [0.0; 2]);
    }

    fn gap_seconds(settings: &DelaySettings) -> f32 {
        settings.seconds[0].max(settings.seconds[1]) + FADE_SECONDS
    }

    fn ring_seconds(settings: &DelaySettings) -> f32 {
        // A steady sound can build up to 1/(1 − feedback).
        let gain = settings.feedback.max(SILENCE);
        (SILENCE * (1.0 - gain)).portable_log(gain) * settings.seconds[0].max(settings.seconds[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::{impulse, roughness, sine, transform};
    use crate::dsp::effects::stage::respond;

    const PLAIN: DelaySettings =
        DelaySettings { seconds: [0.1, 0.15], feedback: 0.5, damping: 0.0, bounce: 0.0 };

    fn echoes(settings: &DelaySettings) -> [Vec<(usize, f32)>; 2] {
        let output = respond::<Delay>(1000.0, Cpu::best(), settings, &impulse(401));
        output.map(|channel| channel.into_iter().enumerate().filter(|&(_, sample)| sample != 0.0).collect())
    }

    #[test]
    fn echoes_fall_on_their_samples_and_bounce() {
        let straight =
            [vec![(100, 1.0), (200, 0.5), (300, 0.25), (400, 0.125)], vec![(150, 1.0), (300, 0.5)]];
        assert_eq!(echoes(&PLAIN), straight);
        assert_eq!(
            echoes(&DelaySettings { bounce: 1.0, ..PLAIN }),
            [vec![(100, 1.0), (350, 0.25)], vec![(250, 0.5)]]
        );
    }

    #[test]
    fn damping_takes_the_same_treble_at_any_rate() {
        for rate in [44_100.0, 192_000.0] {
            let settings = DelaySettings { feedback: 0.0, damping: 1.0, ..PLAIN };
            let [left, _] = respond::<Delay>(rate, Cpu::best(), &settings, &impulse(30_000));
            assert!((20.0 * transform(&left, 4000.0 / f64::from(rate)).log10() + 15.0).abs() < 0.01);
        }
    }

    #[test]
    fn a_time_that_wanders_puts_no_dip_in_a_tone_and_is_reached_in_the_end() {
        // The times differ by half a period of the tone, so a fade between them would cancel it.
        let (mut delay, mut peaks) = (Delay::new(48e3, Cpu::best()), Vec::new());
        for (tick, samples) in sine(1.0 / 48.0, 0.5, 3000 * TICK).chunks(TICK).enumerate() {
            let seconds = [if tick / 50 % 2 == 0 && tick < 1000 { 0.5 } else { 0.5005 }; 2];
            delay.tick(&DelaySettings { seconds, feedback: 0.0, ..PLAIN }, tick == 0);
            let mut block = Block { channels: [samples.try_into().unwrap(); 2], len: TICK, offset: 0 };
            delay.process(&mut block);
            peaks.push(block.channels[0].into_iter().map(f32::abs).fold(0.0, f32::max));
        }
        assert!(peaks[400..].iter().all(|peak| (0.498..0.501).contains(peak)));
        assert_eq!(delay.taps, [[24_024.0; 2]; 2]);
    }

    #[test]
    fn a_new_time_makes_no_click_and_clearing_leaves_nothing() {
        let (mut delay, mut output) = (Delay::new(48e3, Cpu::best()), Vec::new());
        for (tick, samples) in sine(0.003, 0.5, 400 * TICK).chunks(TICK).enumerate() {
            let seconds = [if tick < 200 { 0.1 } else { 0.0137 }; 2];
            delay.tick(&DelaySettings { seconds, feedback: 0.0, ..PLAIN }, tick == 0);
            let mut block = Block { channels: [samples.try_into().unwrap(); 2], len: TICK, offset: 0 };
            delay.process(&mut block);
            output.extend(block.channels[0]);
        }
        assert!(roughness(&output[100 * TICK..]) < 1e-3);
        delay.clear();
        let mut block = Block { channels: [[0.0; TICK]; 2], len: TICK, offset: 0 };
        delay.process(&mut block);
        assert_eq!(block.channels, [[0.0; TICK]; 2]);
    }
}
