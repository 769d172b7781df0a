//! What General MIDI, GS and XG messages have selected on the channels of one port.

use super::event::{Event, System};
use super::zone::Strike;

/// Channel 10, counted from 0.
const DRUMS: usize = 9;

/// Bank numbers: XG's sound effects, kits of effects and drum kits, and General MIDI 2's kits and other instruments.
const XG_EFFECTS: u8 = 64;
const XG_EFFECT_KITS: u8 = 126;
const XG_KITS: u8 = 127;
const GM2_KITS: u8 = 120;
const GM2_MELODIES: u8 = 121;

/// The non-registered parameter of a drum's level, whose second byte is the key.
const DRUM_LEVEL: u8 = 0x1a;

/// The program of a channel that has chosen one of XG's sound effects. No layer plays it.
pub(crate) const NO_PROGRAM: u8 = 128;

#[derive(Clone)]
pub(crate) struct Selections {
    /// Whether channel 10 is drums unless a message says otherwise.
    has_drums: bool,
    is_xg: bool,
    /// The bank that each channel has chosen last, and whether that was since its last program change.
    banks: [u8; 16],
    has_new_bank: [bool; 16],
    pub programs: [u8; 16],
    pub drums: [bool; 16],
    /// The drum setup that each channel has, and each key's level in the two setups.
    setups: [u8; 16],
    drum_levels: [[u8; 128]; 2],
}

impl Selections {
    pub fn new(has_drums: bool) -> Self {
        let (is_xg, banks, has_new_bank, programs, setups) = Default::default();
        let drums = std::array::from_fn(|channel| has_drums && channel == DRUMS);
        Self { has_drums, is_xg, banks, has_new_bank, programs, drums, setups, drum_levels: [[127; 128]; 2] }
    }

    /// Forgets all that messages have selected.
    pub fn reset(&mut self) {
        *self = Self::new(self.has_drums);
    }

    /// A note-on, with the program that the channel `leader` has selected.
    pub fn strike(&self, leader: u8, key: u8, velocity: f32) -> Strike {
        let (program, is_drum) = (self.programs[usize::from(leader)], self.drums[usize::from(leader)]);
        Strike { leader, key, velocity, program, is_drum }
    }

    /// The gain that the song has given the drum of a strike, if it has turned it down.
    pub fn drum_gain(&self, Strike { leader, key, is_drum, .. }: Strike) -> Option<f32> {
        let level = self.drum_levels[usize::from(self.setups[usize::from(leader)])][usize::from(key)];
        (is_drum && level < 127).then(|| (f32::from(level) / 127.0).powi(2))
    }

    /// Follows data entry for a non-registered parameter.
    pub fn enter(&mut self, channel: u8, [kind, key]: [u8; 2], level: u8) {
        if kind == DRUM_LEVEL && self.drums[usize::from(channel)] {
            let setup = self.setups[usize::from(channel)];
            self.follow(Event::System(System::DrumLevel { setup, key, level }));
        }
    }

    pub fn follow(&mut self, event: Event) {
        match event {
            Event::System(System::Reset { is_xg }) => *self = Self { is_xg, ..Self::new(self.has_drums) },
            Event::System(System::Drums { channel, setup }) => {
                self.drums[usize::from(channel)] = setup.is_some();
                self.setups[usize::from(channel)] = setup.unwrap_or(0);
            }
            Event::System(System::DrumLevel { setup, key, level }) => {
                self.drum_levels[usize::from(setup)][usize::from(key)] = level;
            }
            Event::Controller { channel, number: 0, value } => {
                (self.banks[usize::from(channel)], self.has_new_bank[usize::from(channel)]) = (value, true);
            }
            Event::Program { channel, number } => self.select(channel.into(), number),
            _ => {}
        }
    }

    fn select(&mut self, channel: usize, number: u8) {
        let bank = self.banks[channel];
        self.drums[channel] = match std::mem::take(&mut self.has_new_bank[channel]).then_some(bank) {
            Some(GM2_KITS) => true,
            Some(GM2_MELODIES) => false,
            Some(bank) if self.is_xg => matches!(bank, XG_EFFECT_KITS | XG_KITS),
            _ => self.drums[channel],
        };
        let is_effect = self.is_xg && matches!(bank, XG_EFFECTS | XG_EFFECT_KITS);
        let program = if is_effect { NO_PROGRAM } else { number };
        // Another kit starts with its own levels.
        if std::mem::replace(&mut self.programs[channel], program) != program && self.drums[channel] {
            self.drum_levels[usize::from(self.setups[channel])] = [127; 128];
        }
    }
}
