//! What General MIDI, GS and XG messages have selected on the channels of one port.

use super::event::{Event, System};
use super::zone::Strike;

/// Channel 10, counted from 0.
const DRUMS: usize = 9;

/// Banks of drum kits: XG's two, and General MIDI 2's with its bank of other instruments.
const XG_KITS: [u8; 2] = [126, 127];
const GM2_KITS: u8 = 120;
const GM2_MELODIES: u8 = 121;

#[derive(Clone)]
pub(crate) struct Selections {
    /// Whether channel 10 is drums unless a message says otherwise.
    has_drums: bool,
    is_xg: bool,
    /// The bank that each channel has chosen since its last program change.
    banks: [Option<u8>; 16],
    pub programs: [u8; 16],
    pub drums: [bool; 16],
}

impl Selections {
    pub fn new(has_drums: bool) -> Self {
        let drums = std::array::from_fn(|channel| has_drums && channel == DRUMS);
        Self { has_drums, is_xg: false, banks: [None; 16], programs: [0; 16], drums }
    }

    /// Goes back to what it was made with.
    pub fn reset(&mut self) {
        *self = Self::new(self.has_drums);
    }

    /// A note-on that follows the channel `leader`.
    pub fn strike(&self, leader: u8, key: u8, velocity: f32) -> Strike {
        let (program, is_drum) = (self.programs[usize::from(leader)], self.drums[usize::from(leader)]);
        Strike { leader, key, velocity, program, is_drum }
    }

    pub fn follow(&mut self, event: Event) {
        match event {
            Event::System(System::Reset { is_xg }) => *self = Self { is_xg, ..Self::new(self.has_drums) },
            Event::System(System::Drums { channel, is_on }) => self.drums[usize::from(channel)] = is_on,
            Event::Controller { channel, number: 0, value } => self.banks[usize::from(channel)] = Some(value),
            Event::Program { channel, number } => {
                let channel = usize::from(channel);
                self.programs[channel] = number;
                self.drums[channel] = match self.banks[channel].take() {
                    Some(GM2_KITS) => true,
                    Some(GM2_MELODIES) => false,
                    Some(bank) if self.is_xg => XG_KITS.contains(&bank),
                    _ => self.drums[channel],
                };
            }
            _ => {}
        }
    }
}
