//! The 16 MIDI channels: controllers, registered parameters and MPE zones.

use std::ops::{Index, IndexMut};

use super::Mpe;

/// Something that a channel, or a host for one note, controls while a voice sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Control {
    /// Semitones.
    Pitch,
    /// The pitch wheel's place, −1 to 1.
    Bend,
    Gain,
    Pan,
    Pressure,
    Timbre,
    Wheel,
    Breath,
    Vibrato,
}

impl Control {
    pub const ALL: [Self; 9] = {
        use Control::*;
        [Pitch, Bend, Gain, Pan, Pressure, Timbre, Wheel, Breath, Vibrato]
    };

    pub const fn bit(self) -> u16 {
        1 << self as u16
    }

    /// The effect of two settings together, such as a channel's and a note's.
    #[inline(always)]
    pub fn combine(self, a: f32, b: f32) -> f32 {
        match self {
            Self::Pitch => a + b,
            Self::Gain => a * b,
            _ => (a + b).clamp(-1.0, 1.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Controls([f32; Control::ALL.len()]);

impl Default for Controls {
    fn default() -> Self {
        Self(Control::ALL.map(|control| f32::from(control == Control::Gain)))
    }
}

impl Index<Control> for Controls {
    type Output = f32;

    fn index(&self, control: Control) -> &f32 {
        &self.0[control as usize]
    }
}

impl IndexMut<Control> for Controls {
    fn index_mut(&mut self, control: Control) -> &mut f32 {
        &mut self.0[control as usize]
    }
}

pub(super) const SUSTAIN: u8 = 64;
pub(super) const SOSTENUTO: u8 = 66;
pub(super) const SOFT: u8 = 67;
pub(super) const TIMBRE: u8 = 74;
pub(super) const RESET_CONTROLLERS: u8 = 121;
const WHEEL: u8 = 1;
const BREATH: u8 = 2;
const DATA: u8 = 6;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
const DATA_FINE: u8 = 38;
const RPN_FINE: u8 = 100;
const RPN: u8 = 101;

/// The bend range that MPE gives a zone's member channels.
const MEMBER_RANGE: f32 = 48.0;

#[derive(Clone)]
struct Channel {
    controllers: [u8; 128],
    bend: f32,
    pressure: f32,
    /// Coarse and fine bytes of the bend range, fine tuning and coarse tuning, once they are set.
    registered: [Option<[u8; 2]>; 3],
}

impl Default for Channel {
    fn default() -> Self {
        let mut channel = Self { controllers: [0; 128], bend: 0.0, pressure: 0.0, registered: [None; 3] };
        (channel.controllers[VOLUME as usize], channel.controllers[PAN as usize]) = (100, 64);
        channel.reset_controllers();
        channel
    }
}

impl Channel {
    fn get(&self, controller: u8) -> f32 {
        f32::from(self.controllers[controller as usize])
    }

    /// Volume, pan and the registered parameters stay, as the MIDI Association recommends.
    fn reset_controllers(&mut self) {
        for controller in [WHEEL, BREATH, SUSTAIN, SOSTENUTO, SOFT] {
            self.controllers[controller as usize] = 0;
        }
        for controller in [EXPRESSION, RPN, RPN_FINE] {
            self.controllers[controller as usize] = 127;
        }
        self.rest();
    }

    fn rest(&mut self) {
        (self.bend, self.pressure, self.controllers[TIMBRE as usize]) = (0.0, 0.0, 0);
    }

    /// What MPE gives to one note.
    fn expression(&self, default_range: f32) -> Controls {
        let range =
            self.registered[0].map(|[semitones, cents]| f32::from(semitones) + f32::from(cents) / 100.0);
        let mut controls = Controls::default();
        controls[Control::Pitch] = self.bend * range.unwrap_or(default_range);
        controls[Control::Bend] = self.bend;
        controls[Control::Pressure] = self.pressure;
        controls[Control::Timbre] = self.get(TIMBRE) / 127.0;
        controls
    }

    /// What holds for all the channel's notes, with MPE or without.
    fn mix(&self) -> Controls {
        let fine =
            self.registered[1].map(|[high, low]| (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0);
        let coarse = self.registered[2].map(|[semitones, _]| f32::from(semitones) - 64.0);
        let mut controls = Controls::default();
        controls[Control::Pitch] = fine.unwrap_or(0.0) + coarse.unwrap_or(0.0);
        controls[Control::Gain] = (self.get(VOLUME) / 100.0 * self.get(EXPRESSION) / 127.0).powi(2);
        controls[Control::Pan] = (self.get(PAN) - 64.0) / 63.0;
        controls[Control::Wheel] = self.get(WHEEL) / 127.0;
        controls[Control::Breath] = self.get(BREATH) / 127.0;
        controls
    }
}

#[derive(Clone)]
pub(super) struct Channels {
    channels: [Channel; 16],
    /// Member channels in the lower and the upper zone, as the controller announced them.
    zones: [u8; 2],
    mpe: Mpe,
    bend_range: f32,
    /// What each channel's voices get, its zone's master included.
    controls: [Controls; 16],
    /// The [`Control::bit`] of each control that has changed since the last point of the grid.
    pub changed: u16,
}

impl Channels {
    pub fn new(mpe: Mpe, bend_range: f32) -> Self {
        let (channels, controls) = Default::default();
        Self { channels, zones: [0; 2], mpe, bend_range, controls, changed: !0 }
    }

    pub fn configure(&mut self, mpe: Mpe, bend_range: f32) {
        (self.mpe, self.bend_range) = (mpe, bend_range);
        (0..16).for_each(|channel| self.derive(channel));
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

    /// Forgets a member channel's expression, so that its next note does not inherit it.
    pub fn vacate(&mut self, channel: u8) {
        if self.master(channel).is_some() {
            self.channels[channel as usize].rest();
        }
    }

    pub fn bend(&mut self, channel: u8, value: f32) {
        self.channels[channel as usize].bend = value;
        self.spread(channel);
    }

    pub fn press(&mut self, channel: u8, value: f32) {
        self.channels[channel as usize].pressure = value;
        self.spread(channel);
    }

    pub fn turn(&mut self, channel: u8, controller: u8, value: u8) {
        let state = &mut self.channels[channel as usize];
        state.controllers[controller as usize] = value;
        match controller {
            RESET_CONTROLLERS => state.reset_controllers(),
            // Data entry now belongs to a non-registered parameter, of which Ouro has none.
            98 | 99 => state.controllers[RPN_FINE as usize..=RPN as usize].fill(127),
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
        } else if number == 6 && controller == DATA && matches!(channel, 0 | 15) && self.mpe != Mpe::Off {
            self.announce_zone(channel, value.min(15));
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
                self.channels[channel as usize].registered[0] = None;
                self.channels[channel as usize].rest();
            }
        }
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
        let (expression, mix) = (leader.expression(self.bend_range), leader.mix());
        let own = if master.is_some() { self.channels[channel as usize].mix() } else { Controls::default() };
        for control in Control::ALL {
            let value = control.combine(control.combine(expression[control], mix[control]), own[control]);
            if std::mem::replace(&mut self.controls[channel as usize][control], value) != value {
                self.changed |= control.bit();
            }
        }
    }
}
