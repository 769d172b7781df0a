//! Falling silent, and waking again.

use super::Synth;
use crate::dsp::simd::TICK;

/// How long "all sound off" takes to fade the effects' tail.
const TAIL_FADE_SECONDS: f32 = 0.015;

impl Synth {
    pub(super) fn tail_fade_length(&self) -> u32 {
        (TAIL_FADE_SECONDS / self.globals.tick_seconds).ceil() as u32
    }

    /// Fades the effects' tail out, unless it also belongs to a channel that is not among `channels`.
    pub(super) fn fade_tail(&mut self, channels: u16) {
        self.heard_channels &= !channels;
        if self.tail_fade_ticks == 0 && !self.is_asleep() && self.heard_channels == 0 {
            self.tail_fade_ticks = self.tail_fade_length() + 2;
        }
    }

    pub(super) fn fall_silent(&mut self) {
        (self.silent_since, self.tail_fade_ticks, self.heard_channels) = (Some(self.clock), 0, 0);
        self.globals.params.finish();
        self.voices.banks.iter_mut().for_each(|bank| bank.state.params.missed_changes = true);
        self.spent.extend(self.programs.finish());
        (self.strip.is_resting, self.voices.may_sound) = (true, false);
    }

    /// Does the work that is skipped while asleep: takes updates and moves the LFOs on.
    pub(super) fn catch_up(&mut self) {
        self.take_update();
        self.globals.follow_morph();
        let since = self.silent_since.replace(self.clock).unwrap_or(self.clock);
        let ticks = self.clock.div_ceil(TICK as u64) - since.div_ceil(TICK as u64);
        self.globals.advance_lfos(ticks, None);
    }

    /// Readies the layer for a note that has just been given a voice, or for the pedal's sound.
    pub(super) fn wake(&mut self) {
        self.heard_channels |= self.voices.channels();
        if self.is_asleep() && (self.voices() > 0 || self.voices.playing_noise.is_sounding()) {
            (self.silent_since, self.waking) = (None, true);
            self.bus_values = *self.globals.values();
            self.globals.read_lfos();
        } else if std::mem::take(&mut self.tail_fade_ticks) > 0 {
            self.programs.restart_mix();
            self.bus.reset();
            self.waking = true;
        }
    }
}
