//! One MIDI channel's controllers, and the controls that they give its voices.

use super::controls::{Control, Controls};

pub(in crate::engine) const PORTAMENTO_TIME: u8 = 5;
pub(in crate::engine) const SUSTAIN: u8 = 64;
pub(in crate::engine) const PORTAMENTO: u8 = 65;
pub(in crate::engine) const SOSTENUTO: u8 = 66;
pub(in crate::engine) const SOFT: u8 = 67;
/// The first of the four sound controllers: resonance, release, attack and brightness.
pub(in crate::engine) const FIRST_SOUND_CONTROLLER: u8 = 71;
pub(in crate::engine) const TIMBRE: u8 = 74;
/// The key that the next note slides from. It is set back to 0, for none, once a note has used it.
pub(in crate::engine) const PORTAMENTO_SOURCE: u8 = 84;
pub(in crate::engine) const REVERB_SEND: u8 = 91;
pub(in crate::engine) const CHORUS_SEND: u8 = 93;
pub(in crate::engine) const ALL_SOUND_OFF: u8 = 120;
pub(in crate::engine) const RESET_CONTROLLERS: u8 = 121;
/// "All notes off". This message and the mode messages above it lift every key.
pub(in crate::engine) const ALL_NOTES_OFF: u8 = 123;
pub(super) const MONO: u8 = 126;
pub(super) const POLY: u8 = 127;
pub(super) const BANK: u8 = 0;
const WHEEL: u8 = 1;
pub(super) const BREATH: u8 = 2;
pub(in crate::engine) const DATA: u8 = 6;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
pub(super) const BANK_FINE: u8 = 32;
pub(super) const DATA_FINE: u8 = 38;
pub(super) const NRPN_FINE: u8 = 98;
pub(super) const NRPN: u8 = 99;
pub(super) const RPN_FINE: u8 = 100;
pub(super) const RPN: u8 = 101;

/// A pedal is down from this depth.
pub(in crate::engine) const PEDAL_DOWN: f32 = 64.0;

/// The reverb send that General MIDI 2 starts a channel with.
pub(in crate::engine) const USUAL_REVERB_SEND: u8 = 40;

#[derive(Clone, Copy)]
pub(super) struct Channel {
    pub controllers: [u8; 128],
    pub bend: f32,
    pub pressure: f32,
    /// Whether CC 2 has been received, and whether it has been above 0.
    pub has_breath: bool,
    pub has_blown: bool,
    pub is_mono: bool,
    /// CC 71 to 74 as General MIDI 2 has them, at rest in the middle.
    pub sound_edits: [u8; 4],
    /// The transposition that GS or XG has set, in semitones.
    pub key_shift: f32,
    /// The bank that the next change of tuning program takes its program from.
    pub tuning_bank: u8,
    /// Coarse and fine bytes of the bend range, fine tuning and coarse tuning, once they are set.
    pub registered: [Option<[u8; 2]>; 3],
}

impl Default for Channel {
    fn default() -> Self {
        let mut channel = Self {
            controllers: [0; 128],
            bend: 0.0,
            pressure: 0.0,
            has_breath: false,
            has_blown: false,
            is_mono: false,
            sound_edits: [64; 4],
            key_shift: 0.0,
            tuning_bank: 0,
            registered: [None; 3],
        };
        (channel.controllers[VOLUME as usize], channel.controllers[PAN as usize]) = (100, 64);
        channel.controllers[REVERB_SEND as usize] = USUAL_REVERB_SEND;
        channel.reset_controllers();
        channel
    }
}

impl Channel {
    pub fn get(&self, controller: u8) -> f32 {
        f32::from(self.controllers[controller as usize])
    }

    /// Resets the controllers as MIDI's RP-015 says: bank, volume, pan, timbre, sends and the registered parameters
    /// stay.
    pub fn reset_controllers(&mut self) {
        for controller in [WHEEL, BREATH, SUSTAIN, PORTAMENTO, SOSTENUTO, SOFT, PORTAMENTO_SOURCE] {
            self.controllers[controller as usize] = 0;
        }
        for controller in [EXPRESSION, NRPN, NRPN_FINE, RPN, RPN_FINE] {
            self.controllers[controller as usize] = 127;
        }
        (self.bend, self.pressure, self.has_breath, self.has_blown) = (0.0, 0.0, false, false);
    }

    /// The controls that MPE gives to one note: bend, pressure and timbre.
    pub fn expression(&self, default_range: f32) -> Controls {
        let range =
            self.registered[0].map(|[semitones, cents]| f32::from(semitones) + f32::from(cents) / 100.0);
        let mut controls = Controls::default();
        controls[Control::Pitch] = self.bend * range.unwrap_or(default_range);
        controls[Control::Bend] = self.bend;
        controls[Control::Pressure] = self.pressure;
        controls[Control::Timbre] = self.get(TIMBRE) / 127.0;
        controls
    }

    /// The controls that hold for all the channel's notes, with MPE or without.
    pub fn mix(&self, is_general_midi: bool) -> Controls {
        let fine =
            self.registered[1].map(|[high, low]| (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0);
        let coarse = self.registered[2].map(|[semitones, _]| f32::from(semitones) - 64.0);
        let mut controls = Controls::default();
        controls[Control::Pitch] = fine.unwrap_or(0.0) + coarse.unwrap_or(0.0);
        controls[Control::Gain] = (self.get(VOLUME) / 100.0 * self.get(EXPRESSION) / 127.0).powi(2);
        controls[Control::Pan] = (self.get(PAN) - 64.0) / 63.0;
        controls[Control::Wheel] = self.get(WHEEL) / 127.0;
        controls[Control::Breath] = self.get(BREATH) / 127.0;
        controls[Control::Swell] = self.get(EXPRESSION) / 127.0;
        if is_general_midi {
            // Score writers send the dynamic marking as breath, and some songs set every controller to 0 first.
            controls[Control::Blown] = self.has_blown.into();
        } else if self.has_breath {
            (controls[Control::Wind], controls[Control::Blown]) = (controls[Control::Breath], 1.0);
        }
        controls
    }
}
