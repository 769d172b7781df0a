//! The controls and LFOs that the matrix reads.

use super::{EFFORT, GAIN, LFO_SOURCES, Modulators, PITCH, PRESSURE};
use crate::dsp::simd::{LANES, Lanes, Mask, lanes_in};
use crate::engine::Source;
use crate::engine::bank::Voice;
use crate::engine::bank::params::VoiceParams;
use crate::engine::channels::Control;
use crate::engine::globals::Globals;
use crate::engine::lfo::{LFOS, wave_at};

impl Modulators {
    #[inline(never)]
    pub(super) fn copy_own_controls(&mut self, voices: &[Voice; LANES], stale: u16) {
        self.channels = voices.each_ref().map(|voice| voice.note.channel);
        for control in Control::ALL.into_iter().filter(|control| stale & control.bit() != 0) {
            self.own[control as usize] = Lanes::from_fn(|lane| voices[lane].own[control]);
        }
    }
    #[inline(always)]
    pub(super) fn follow_controls(&mut self, globals: &Globals, voices: &[Voice; LANES], ticks: f32) {
        let own = std::mem::take(&mut self.stale_controls);
        if own != 0 {
            self.copy_own_controls(voices, own);
        }
        let stale = own | globals.channels.changed;
        let stepping = stale | self.busy_controls;
        if stepping == 0 {
            return;
        }
        let mut moved = 0;
        self.busy_controls = 0;
        for (control, slew) in Control::ALL.into_iter().zip(&mut self.controls) {
            if stale & control.bit() != 0 {
                let value = |lane: usize| globals.channels.control(self.channels[lane], control);
                let is_shared = self.channels == [self.channels[0]; LANES];
                let channel = if is_shared { Lanes::splat(value(0)) } else { Lanes::from_fn(value) };
                let own = self.own[control as usize];
                slew.set_target(channel.zip(own, |channel, own| control.combine(channel, own)), ticks);
            }
            if slew.step() {
                moved |= control.bit();
                self.busy_controls |= if slew.busy > 0 { control.bit() } else { 0 };
            }
        }
        self.publish_controls(moved);
        self.changes |= if moved & Control::Pitch.bit() != 0 { PITCH } else { 0 };
        self.changes |= if moved & (Control::Gain.bit() | Control::Pan.bit()) != 0 { GAIN } else { 0 };
        let effort =
            Control::Swell.bit() | Control::Breath.bit() | Control::Wind.bit() | Control::Blown.bit();
        self.changes |= if moved & effort != 0 { EFFORT } else { 0 };
        self.changes |= if moved & Control::Pressure.bit() != 0 { PRESSURE } else { 0 };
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
                self.sources[source] = self.control(control);
                self.sources.moved |= source.bit();
            }
        }
    }

    pub(super) fn advance_lfo(&mut self, globals: &Globals, values: &VoiceParams, index: usize, lanes: Mask) {
        let lfo = LFOS[index];
        if globals.values().is_on(lfo.retrigger) {
            for lane in lanes_in(lanes) {
                let hertz = lfo.hertz(globals.values(), values[lfo.rate][lane], globals.tempo);
                self.lfo_cycles[index][lane] += hertz * f64::from(globals.tick_seconds);
            }
        }
    }

    #[inline(always)]
    pub(super) fn read_lfo(&mut self, globals: &Globals, voices: &[Voice; LANES], index: usize, lanes: Mask) {
        let (lfo, source) = (LFOS[index], &mut self.sources[LFO_SOURCES[index]]);
        if !globals.values().is_on(lfo.retrigger) {
            return *source = Lanes::splat(globals.lfos[index]);
        }
        for lane in lanes_in(lanes) {
            let seed = voices[lane].seed ^ (index as u64 + 1) << 40;
            source[lane] = wave_at(globals.values().choice(lfo.wave), self.lfo_cycles[index][lane], seed);
        }
    }
}
