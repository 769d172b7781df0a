//! The controls and LFOs that the matrix reads.

use super::{GAIN, LFO_SOURCES, Motion, PITCH};
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::engine::Source;
use crate::engine::bank::Voice;
use crate::engine::bank::modulation::Modulation;
use crate::engine::channels::Control;
use crate::engine::lfo::{LFOS, wave_at};
use crate::engine::shared::Shared;

impl Motion {
    #[inline(never)]
    pub(super) fn copy_own_controls(&mut self, voices: &[Voice; LANES], stale: u16) {
        self.channels = voices.each_ref().map(|voice| voice.note.channel);
        for control in Control::ALL.into_iter().filter(|control| stale & control.bit() != 0) {
            self.own[control as usize] = Lanes::from_fn(|lane| voices[lane].own[control]);
        }
    }
    #[inline(always)]
    pub(super) fn follow_controls(&mut self, shared: &Shared, voices: &[Voice; LANES], ticks: f32) {
        let own = std::mem::take(&mut self.stale_controls);
        if own != 0 {
            self.copy_own_controls(voices, own);
        }
        let stale = own | shared.channels.changed;
        let stepping = stale | self.busy_controls;
        if stepping == 0 {
            return;
        }
        let mut moved = 0;
        self.busy_controls = 0;
        for (control, follower) in Control::ALL.into_iter().zip(&mut self.controls) {
            if stale & control.bit() != 0 {
                let value = |lane: usize| shared.channels.control(self.channels[lane], control);
                let is_shared = self.channels == [self.channels[0]; LANES];
                let channel = if is_shared { Lanes::splat(value(0)) } else { Lanes::from_fn(value) };
                let own = self.own[control as usize];
                follower.head_for(channel.zip(own, |channel, own| control.combine(channel, own)), ticks);
            }
            if follower.step() {
                moved |= control.bit();
                self.busy_controls |= if follower.busy > 0 { control.bit() } else { 0 };
            }
        }
        self.publish_controls(moved);
        self.changes |= if moved & Control::Pitch.bit() != 0 { PITCH } else { 0 };
        self.changes |= if moved & (Control::Gain.bit() | Control::Pan.bit()) != 0 { GAIN } else { 0 };
        self.vibrating |= if moved & Control::Vibrato.bit() != 0 { !0 } else { 0 };
    }

    #[inline(always)]
    pub(super) fn publish_controls(&mut self, moved: u16) {
        for (control, source) in [
            (Control::Bend, Source::Bend),
            (Control::Pressure, Source::Pressure),
            (Control::Timbre, Source::Timbre),
            (Control::Wheel, Source::Wheel),
            (Control::Breath, Source::Breath),
        ] {
            if moved & control.bit() != 0 {
                self.sources[source as usize] = self.control(control);
                self.moved |= source.bit();
            }
        }
    }

    pub(super) fn advance_lfo(&mut self, shared: &Shared, values: &Modulation, index: usize, lanes: Mask) {
        let lfo = LFOS[index];
        if shared.values().is_on(lfo.retrigger) {
            for lane in lanes_in(lanes) {
                let hertz = lfo.hertz(shared.values(), values[lfo.rate][lane], shared.tempo);
                self.lfo_cycles[index][lane] += hertz * f64::from(shared.tick_seconds);
            }
        }
    }

    #[inline(always)]
    pub(super) fn read_lfo(&mut self, shared: &Shared, voices: &[Voice; LANES], index: usize, lanes: Mask) {
        let (lfo, source) = (LFOS[index], &mut self.sources[LFO_SOURCES[index] as usize]);
        if !shared.values().is_on(lfo.retrigger) {
            return *source = Lanes::splat(shared.lfos[index]);
        }
        for lane in lanes_in(lanes) {
            let seed = voices[lane].seed ^ (index as u64 + 1) << 40;
            source[lane] = wave_at(shared.values().choice(lfo.wave), self.lfo_cycles[index][lane], seed);
        }
    }
}
