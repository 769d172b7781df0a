//! The 16 MIDI channels: controllers, registered parameters and MPE zones.

mod channel;
mod controls;
mod tunings;

pub(super) use channel::{
    ALL_NOTES_OFF, ALL_SOUND_OFF, CHORUS_SEND, DATA, FIRST_SOUND_CONTROLLER, PEDAL_DOWN, PORTAMENTO,
    PORTAMENTO_SOURCE, PORTAMENTO_TIME, RESET_CONTROLLERS, REVERB_SEND, SOFT, SOSTENUTO, SUSTAIN,
    USUAL_REVERB_SEND,
};
use channel::{
    BANK, BANK_FINE, BREATH, Channel, DATA_FINE, MONO, NRPN, NRPN_FINE, POLY, RPN, RPN_FINE, TIMBRE,
};
pub(super) use controls::{Control, Controls};
use tunings::Tunings;

use super::event::System;
use super::layering::LayerPart;
use super::{Event, Mpe, Note, Param, Values};
use crate::dsp::simd::lanes_in;

/// The numbers of the registered parameters beyond the three in `Channel::registered`.
const TUNING_PROGRAM: usize = 3;
const TUNING_BANK: usize = 4;
const MPE_ZONE: usize = 6;

/// The bend range that MPE gives a zone's member channels.
const MEMBER_RANGE: f32 = 48.0;

/// The floors of a side's fader, as a share of the volume and outright. The inserts divide by it, so it must not be
/// zero.
const LEAST_FADER: (f32, f32) = (0.05, 1e-4);

/// What holds for every channel.
#[derive(Clone, Copy)]
struct Master {
    volume: f32,
    /// The fine and the coarse tuning, in semitones.
    fine_tuning: f32,
    coarse_tuning: f32,
}

impl Master {
    const PLAIN: Self = Self { volume: 1.0, fine_tuning: 0.0, coarse_tuning: 0.0 };
}

pub(super) struct Channels {
    channels: [Channel; 16],
    /// Member channels in the lower and the upper zone, as the controller announced them.
    zones: [u8; 2],
    master: Master,
    pub tunings: Tunings,
    mpe: Mpe,
    bend_range: f32,
    /// Whether the layer has a fixed key, and so follows no tuning from outside.
    keeps_pitch: bool,
    /// Whether the layer plays General MIDI's programs, and whether its wheel then gives vibrato.
    plays_programs: bool,
    wheel_vibrates: bool,
    /// What each channel's voices get, its zone's master included.
    controls: [Controls; 16],
    /// The [`Control::bit`] of each control that has changed since the last point of the grid.
    pub changed: u16,
}

impl Channels {
    pub fn new(values: &Values) -> Self {
        let (channels, tunings, controls) = Default::default();
        let (zones, master, mpe) = ([0; 2], Master::PLAIN, Mpe::Auto);
        let mut new = Self {
            channels,
            zones,
            master,
            tunings,
            mpe,
            bend_range: 0.0,
            keeps_pitch: false,
            plays_programs: false,
            wheel_vibrates: false,
            controls,
            changed: !0,
        };
        new.configure(values);
        new
    }

    /// Returns the controllers to rest. What is sent only once stays: zones, registered parameters,
    /// tunings, the master settings, and each channel's bank, volume and pan.
    pub fn rest(&mut self) {
        for channel in &mut self.channels {
            channel.reset_controllers();
            channel.controllers[TIMBRE as usize] = 0;
        }
        self.derive_all();
    }

    /// Returns the bank, the volume, the pan and General MIDI's settings to rest too.
    pub fn reset_mix(&mut self) {
        let Channel { controllers, sound_edits, is_mono, .. } = Channel::default();
        for channel in &mut self.channels {
            (channel.controllers, channel.sound_edits, channel.is_mono) = (controllers, sound_edits, is_mono);
        }
        self.derive_all();
    }

    /// Copies all that `other` has been sent by MIDI, but keeps the settings that come from this layer's patch.
    pub fn adopt(&mut self, other: &Self) {
        (self.channels, self.zones, self.master, self.changed) =
            (other.channels, other.zones, other.master, !0);
        self.tunings.adopt(&other.tunings);
        self.derive_all();
    }

    /// Takes in an event, if it is one that a channel remembers.
    pub fn follow(&mut self, event: Event) {
        match event {
            Event::Controller { channel, number, value } => self.turn(channel, number, value),
            Event::Bend { channel, value } => {
                self.channels[channel as usize].bend = value.clamp(-1.0, 1.0);
                self.spread(channel);
            }
            Event::Pressure { channel, value } => {
                self.channels[channel as usize].pressure = value.clamp(0.0, 1.0);
                self.spread(channel);
            }
            Event::System(message) => self.set_up(message),
            Event::KeyPitch { channel, key, pitch } => {
                self.tunings.impose(channel, key, pitch);
            }
            _ => {}
        }
    }

    fn set_up(&mut self, message: System) {
        match message {
            // The zones stay: they are the controller's, and it does not announce them again.
            System::Reset { .. } => {
                (self.channels, self.master) = (Default::default(), Master::PLAIN);
                self.tunings.reset();
            }
            System::Volume(volume) => self.master.volume = volume,
            System::FineTuning(semitones) => self.master.fine_tuning = semitones,
            System::CoarseTuning(semitones) => self.master.coarse_tuning = semitones,
            System::KeyTuning { program, key, pitch, .. } => {
                return self.tunings.tune_key(program, key, pitch);
            }
            System::OctaveTuning { channels, degree, offset, .. } => {
                let chosen = (0..16).filter(|channel| channels >> channel & 1 != 0);
                return chosen.for_each(|channel| self.tunings.octaves[channel][degree as usize] = offset);
            }
            System::KeyShift { channel, semitones } => {
                self.channels[channel as usize].key_shift = semitones.into()
            }
            System::BendRange { channel, semitones } => {
                self.channels[channel as usize].registered[0] = Some([semitones, 0]);
            }
            System::Drums { .. } | System::DrumLevel { .. } => return,
        }
        self.derive_all();
    }

    /// A note's pitch after any tuning from outside the patch. `scale` is its key's pitch in the patch's own tuning.
    pub fn pitch(&self, Note { channel, key, .. }: Note, scale: Option<f32>) -> Option<f32> {
        if self.keeps_pitch { scale } else { self.tunings.pitch(channel, self.leader(channel), key, scale) }
    }

    /// The bank that a program change on `channel` is for: CC 0, or CC 32 if that is zero.
    pub fn bank(&self, channel: u8) -> u8 {
        let controllers = &self.channels[channel as usize].controllers;
        controllers[if controllers[BANK as usize] > 0 { BANK } else { BANK_FINE } as usize]
    }

    /// Follows the patch's settings.
    pub fn configure(&mut self, values: &Values) {
        (self.mpe, self.bend_range) = (values.choice(Param::VOICE_MPE), values[Param::VOICE_BEND]);
        self.keeps_pitch = values.is_on(Param::LAYER_FIXED);
        self.plays_programs = values.choice::<LayerPart>(Param::LAYER_PART) == LayerPart::Melody;
        self.wheel_vibrates =
            self.plays_programs && !(values.is_on(Param::ROTARY_MIX) && values[Param::ROTARY_WHEEL] != 0.0);
        self.derive_all();
    }

    pub fn plays_programs(&self) -> bool {
        self.plays_programs
    }

    pub fn is_mono(&self, channel: u8) -> bool {
        self.master(channel).is_none() && self.channels[channel as usize].is_mono
    }

    /// How far one of CC 71 to 74 is from its middle, −1 to 1.
    pub fn sound_edit(&self, channel: u8, number: u8) -> f32 {
        let edits = self.channels[self.leader(channel) as usize].sound_edits;
        f32::from(edits[usize::from(number - FIRST_SOUND_CONTROLLER)]) / 64.0 - 1.0
    }

    /// The two bytes of the non-registered parameter that data entry is for.
    pub fn non_registered(&self, channel: u8) -> [u8; 2] {
        [NRPN, NRPN_FINE].map(|number| self.channels[channel as usize].controllers[number as usize])
    }

    /// The highest gains that the volume and the pan of some `channels`, a bit each, give the left and the right.
    pub fn faders(&self, channels: u16) -> [f32; 2] {
        [-1.0, 1.0].map(|side: f32| {
            let fader = |channel: usize| {
                let controls = &self.controls[channel];
                controls[Control::Gain] * (1.0 + side * controls[Control::Pan]).sqrt().max(LEAST_FADER.0)
            };
            lanes_in(channels).map(fader).fold(LEAST_FADER.1, f32::max)
        })
    }

    /// The channel that `channel` follows: the master of its MPE zone, or else itself.
    pub fn leader(&self, channel: u8) -> u8 {
        self.master(channel).unwrap_or(channel)
    }

    /// A controller's value, 0 to 127, on the channel that `channel` follows.
    pub fn controller(&self, channel: u8, number: u8) -> f32 {
        self.channels[self.leader(channel) as usize].get(number)
    }

    /// The master of the zone that `channel` is a member of.
    pub fn master(&self, channel: u8) -> Option<u8> {
        let [lower, upper] = match self.mpe {
            Mpe::Auto => self.zones,
            Mpe::Off => [0, 0],
            Mpe::Lower => [15, 0],
            Mpe::Upper => [0, 15],
        };
        if (1..=lower).contains(&channel) {
            Some(0)
        } else {
            (15 - upper..15).contains(&channel).then_some(15)
        }
    }

    /// Whether a message on channel `sender` is for the notes of `channel`.
    pub fn governs(&self, sender: u8, channel: u8) -> bool {
        sender == channel || self.master(channel) == Some(sender)
    }

    /// The channels that `sender` governs, a bit each.
    pub fn governed(&self, sender: u8) -> u16 {
        (0..16).filter(|&channel| self.governs(sender, channel)).fold(0, |bits, channel| bits | 1 << channel)
    }

    #[inline(always)]
    pub fn control(&self, channel: u8, control: Control) -> f32 {
        self.controls[channel as usize % 16][control]
    }

    /// What a member channel gives the note that it holds.
    pub fn note_expression(&self, channel: u8) -> Option<Controls> {
        self.master(channel).map(|_| self.channels[channel as usize].expression(MEMBER_RANGE))
    }

    /// A pedal's depth, 0 to 127.
    pub fn pedal(&self, channel: u8, pedal: u8) -> f32 {
        let depth = |channel: u8| self.channels[channel as usize].get(pedal);
        depth(channel).max(self.master(channel).map_or(0.0, depth))
    }

    fn turn(&mut self, channel: u8, controller: u8, value: u8) {
        let state = &mut self.channels[channel as usize];
        state.controllers[controller as usize] = value;
        match controller {
            RESET_CONTROLLERS => {
                for member in 0..16 {
                    if self.governs(channel, member) {
                        self.channels[member as usize].reset_controllers();
                    }
                }
            }
            BREATH => (state.has_breath, state.has_blown) = (true, state.has_blown || value > 0),
            FIRST_SOUND_CONTROLLER..=TIMBRE => {
                state.sound_edits[usize::from(controller - FIRST_SOUND_CONTROLLER)] = value;
            }
            MONO | POLY => state.is_mono = controller == MONO,
            // Data entry belongs to the kind of parameter that was chosen last.
            NRPN_FINE | NRPN => state.controllers[RPN_FINE as usize..=RPN as usize].fill(127),
            RPN_FINE | RPN => state.controllers[NRPN_FINE as usize..=NRPN as usize].fill(127),
            DATA | DATA_FINE if state.controllers[RPN as usize] == 0 => {
                self.enter(channel, controller, value)
            }
            _ => {}
        }
        self.spread(channel);
    }

    fn enter(&mut self, channel: u8, controller: u8, value: u8) {
        let state = &mut self.channels[channel as usize];
        let number = state.controllers[RPN_FINE as usize] as usize;
        if let Some(registered) = state.registered.get_mut(number) {
            let coarse = registered.map_or([2, 64, 64][number], |[coarse, _]| coarse);
            let entered = Some(if controller == DATA { [value, 0] } else { [coarse, value] });
            *registered = entered;
            // The members of a zone share one bend range.
            if let (0, Some(master)) = (number, self.master(channel)) {
                for member in 0..16 {
                    if self.master(member) == Some(master) {
                        self.channels[member as usize].registered[0] = entered;
                    }
                }
            }
        } else if controller == DATA {
            match number {
                TUNING_PROGRAM => {
                    self.tunings.selected[channel as usize] =
                        u16::from(state.tuning_bank) << 7 | u16::from(value);
                }
                TUNING_BANK => state.tuning_bank = value,
                MPE_ZONE if matches!(channel, 0 | 15) && self.mpe != Mpe::Off => {
                    self.announce_zone(channel, value.min(15));
                }
                _ => {}
            }
        }
    }

    fn announce_zone(&mut self, master: u8, members: u8) {
        let zone = usize::from(master == 15);
        self.zones[zone] = members;
        if members > 0 {
            self.zones[1 - zone] = self.zones[1 - zone].min(14_u8.saturating_sub(members));
        }
        for channel in 0..16 {
            if self.governs(master, channel) {
                let state = &mut self.channels[channel as usize];
                (state.registered[0], state.bend, state.pressure) = (None, 0.0, 0.0);
                state.controllers[TIMBRE as usize] = 0;
            }
        }
        self.derive_all();
    }

    fn derive_all(&mut self) {
        (0..16).for_each(|channel| self.derive(channel));
    }

    fn spread(&mut self, sender: u8) {
        for channel in 0..16 {
            if self.governs(sender, channel) {
                self.derive(channel);
            }
        }
    }

    fn derive(&mut self, channel: u8) {
        let master = self.master(channel);
        let leader = &self.channels[master.unwrap_or(channel) as usize];
        let (expression, mut mix) = (leader.expression(self.bend_range), leader.mix(self.plays_programs));
        if !self.keeps_pitch {
            mix[Control::Pitch] += self.master.fine_tuning + self.master.coarse_tuning + leader.key_shift;
        }
        if self.wheel_vibrates {
            mix[Control::Vibrato] = mix[Control::Wheel];
        }
        mix[Control::Gain] *= self.master.volume.powi(2);
        let own = if master.is_some() {
            self.channels[channel as usize].mix(self.plays_programs)
        } else {
            Controls::default()
        };
        for control in Control::ALL {
            let value = control.combine(control.combine(expression[control], mix[control]), own[control]);
            if std::mem::replace(&mut self.controls[channel as usize][control], value) != value {
                self.changed |= control.bit();
            }
        }
    }
}
