//! What General MIDI, GS and XG messages have selected on the channels of one port.

use crate::engine::song::{Action, System};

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

    pub fn follow(&mut self, action: Action) {
        match action {
            Action::System(System::Reset { is_xg }) => *self = Self { is_xg, ..Self::new(self.has_drums) },
            Action::System(System::Drums { channel, is_on }) => self.drums[usize::from(channel)] = is_on,
            Action::Midi([status @ 0xb0..=0xbf, 0, bank]) => {
                self.banks[usize::from(status & 0x0f)] = Some(bank)
            }
            Action::Midi([status @ 0xc0..=0xcf, program, _]) => {
                let channel = usize::from(status & 0x0f);
                self.programs[channel] = program & 0x7f;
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
