//! An effect on a send: it returns only its wet sound.

use super::glide::Glide;
use super::limiter::peak;
use super::stage::{Block, Effect, SILENCE, leading_silence};
use crate::dsp::simd::{Cpu, TICK};

/// The time in which "all sound off" ends the tail. What feeds the effect has faded by then.
const HUSH_SECONDS: f32 = 0.025;

/// A send effect and its state. It sleeps, cleared, from the end of its tail until the next input that is not zero.
pub(crate) struct Return<E: Effect> {
    effect: E,
    pub settings: E::Settings,
    sample_rate: f32,
    cpu: Cpu,
    /// Samples since the effect's last tick.
    offset: usize,
    /// Whether any input has come in, or more than silence has gone out, since the effect's last tick.
    has_sounded: bool,
    quiet_samples: usize,
    is_asleep: bool,
    is_hushed: bool,
    gain: Glide,
}

impl<E: Effect> Return<E> {
    pub fn new(settings: E::Settings, sample_rate: f32, cpu: Cpu) -> Self {
        Self {
            effect: E::new(sample_rate, cpu),
            settings,
            sample_rate,
            cpu,
            offset: 0,
            has_sounded: false,
            quiet_samples: 0,
            is_asleep: true,
            is_hushed: false,
            gain: Glide::resting(1.0),
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// Fades the tail out.
    pub fn hush(&mut self) {
        self.is_hushed = !self.is_asleep;
    }

    /// Forgets all sound.
    pub fn clear(&mut self) {
        if !self.is_asleep {
            self.effect.clear();
        }
        (self.is_asleep, self.is_hushed, self.gain) = (true, false, Glide::resting(1.0));
    }

    /// The longest that the effect can go on sounding after its input stops, in seconds.
    pub fn tail_seconds(&self) -> f32 {
        E::tail_seconds(&self.settings)
    }

    /// Replaces the samples that are sent with the effect's wet sound. `clock` is the engine's count at the
    /// first of them.
    pub fn process(&mut self, clock: u64, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len() {
            let into_tick = (clock as usize).wrapping_add(done) % TICK;
            let end = left.len().min(done + TICK - into_tick);
            if into_tick == 0 && !self.is_asleep {
                self.tick();
            }
            self.run(&mut left[done..end], &mut right[done..end]);
            done = end;
        }
    }

    fn tick(&mut self) {
        let samples = std::mem::take(&mut self.offset);
        self.quiet_samples =
            if std::mem::take(&mut self.has_sounded) { 0 } else { self.quiet_samples + samples };
        let longest_gap = E::gap_seconds(&self.settings) * self.sample_rate;
        if self.quiet_samples as f32 > longest_gap || self.gain.end() == 0.0 {
            return self.clear();
        }
        if self.is_hushed {
            let step = TICK as f32 / (HUSH_SECONDS * self.sample_rate);
            self.gain.set_target((self.gain.end() - step).max(0.0), false);
        }
        self.effect.tick(&self.settings, false);
    }

    /// Processes samples that lie within one tick.
    fn run(&mut self, left: &mut [f32], right: &mut [f32]) {
        let is_sent = peak(self.cpu, left, right) > 0.0;
        let mut start = 0;
        if self.is_asleep {
            if !is_sent {
                return;
            }
            start = leading_silence(left, right);
            (self.is_asleep, self.offset, self.quiet_samples) = (false, 0, 0);
            self.effect.tick(&self.settings, true);
        }
        let mut channels = [&mut left[start..], &mut right[start..]];
        let mut block = Block { channels: [[0.0; TICK]; 2], len: channels[0].len(), offset: self.offset };
        for (copy, channel) in block.channels.iter_mut().zip(&channels) {
            copy[..block.len].copy_from_slice(channel);
        }
        self.effect.process(&mut block);
        for (channel, wet) in channels.iter_mut().zip(&block.channels) {
            channel.copy_from_slice(&wet[..block.len]);
            self.gain.scale(self.offset, channel);
        }
        self.has_sounded |= is_sent || peak(self.cpu, channels[0], channels[1]) > SILENCE;
        self.offset += block.len;
    }
}
