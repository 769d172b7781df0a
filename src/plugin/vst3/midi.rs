//! VST3 carries MIDI as hidden parameters: for each channel the controllers, the pressure, the bend
//! and the program. One more parameter is the program for hosts that have only one for all channels.

use std::sync::LazyLock;

use crate::files::midi::programs;

pub(super) const DATA: u8 = 6;
pub(super) const RPN_FINE: u8 = 100;
pub(super) const RPN: u8 = 101;
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const PROGRAM: u8 = 130;
const HOST_PROGRAM: u8 = 131;

/// The IDs run: the host's program, each channel's program, then the controllers, up to the highest ID allowed.
const FIRST_CONTROLLER: u32 = (1 << 31) - 16 * PROGRAM as u32;
const FIRST_PROGRAM: u32 = FIRST_CONTROLLER - 16;
const FIRST: u32 = FIRST_PROGRAM - 1;

/// A program parameter's initial value. It lies between two programs, so a host that sends it back
/// selects none.
const NO_PROGRAM: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Control {
    pub channel: u8,
    pub number: u8,
}

impl Control {
    pub const COUNT: usize = 16 * (PROGRAM as usize + 1) + 1;

    pub fn new(channel: i16, number: i16) -> Option<Self> {
        let control = Self { channel: channel.try_into().ok()?, number: number.try_into().ok()? };
        (control.channel < 16 && control.number <= PROGRAM).then_some(control)
    }

    /// The control at this place in the host's list of MIDI parameters.
    pub fn nth(index: usize) -> Option<Self> {
        let id = FIRST_CONTROLLER + index.min(Self::COUNT) as u32;
        match id.checked_sub(1 << 31) {
            None => Self::by_id(id),
            Some(channel @ ..16) => Self::by_id(FIRST_PROGRAM + channel),
            Some(past) => Self::by_id(FIRST).filter(|_| past == 16),
        }
    }

    /// A unique index below [`COUNT`](Self::COUNT), in the order of the IDs.
    pub fn index(self) -> usize {
        (self.id() - FIRST) as usize
    }

    pub fn by_id(id: u32) -> Option<Self> {
        match id {
            FIRST => Some(Self { channel: 0, number: HOST_PROGRAM }),
            FIRST_PROGRAM..FIRST_CONTROLLER => {
                Some(Self { channel: (id - FIRST_PROGRAM) as u8, number: PROGRAM })
            }
            FIRST_CONTROLLER..0x8000_0000 => {
                let (index, per_channel) = (id - FIRST_CONTROLLER, u32::from(PROGRAM));
                Some(Self { channel: (index / per_channel) as u8, number: (index % per_channel) as u8 })
            }
            _ => None,
        }
    }

    pub fn id(self) -> u32 {
        let (channel, number) = (u32::from(self.channel), u32::from(self.number));
        match self.number {
            HOST_PROGRAM => FIRST,
            PROGRAM => FIRST_PROGRAM + channel,
            _ => FIRST_CONTROLLER + channel * u32::from(PROGRAM) + number,
        }
    }

    pub fn is_host_program(self) -> bool {
        self.number == HOST_PROGRAM
    }

    /// Ardour and pedalboard leave out the parameters whose names start with "MIDI CC ".
    pub fn name(self) -> String {
        let kind = match self.number {
            HOST_PROGRAM => return "MIDI program".to_owned(),
            PRESSURE => " (channel pressure)",
            BEND => " (pitch bend)",
            PROGRAM => " (program change)",
            _ => "",
        };
        format!("MIDI CC {}{kind}, channel {}", self.number, self.channel + 1)
    }

    pub fn text(self, value: f64) -> String {
        let data = self.data(value);
        if self.is_host_program() { program_name(data.into()) } else { data.to_string() }
    }

    /// Parses a typed number or program name, and returns the value from 0 to 1.
    pub fn read(self, text: &str) -> Option<f64> {
        let number = text.trim().trim_start_matches("Program ").split(':').next()?;
        Some((f64::from(number.parse::<u16>().ok()?) / self.top()).min(1.0))
    }

    /// The MIDI data for a value from 0 to 1.
    pub fn data(self, value: f64) -> u16 {
        (value.clamp(0.0, 1.0) * self.top()).round() as u16
    }

    /// Whether the message is a command, such as "all notes off", which does harm if it is repeated.
    pub fn is_command(self) -> bool {
        matches!(self.number, DATA | 38 | 120..=127 | PROGRAM | HOST_PROGRAM)
    }

    /// The control's value before any message has set it.
    pub fn at_rest(self) -> f64 {
        match self.number {
            // Volume, pan, then expression and the null parameter numbers.
            7 => 100.0 / 127.0,
            10 => 64.0 / 127.0,
            11 | 98..=101 => 1.0,
            BEND => 8192.0 / 16383.0,
            PROGRAM => NO_PROGRAM,
            _ => 0.0,
        }
    }

    /// The largest number that the message carries.
    pub fn top(self) -> f64 {
        if self.number == BEND { 16383.0 } else { 127.0 }
    }

    /// The MIDI message for a value, and its length in bytes.
    pub fn message(self, value: f64) -> ([u8; 3], usize) {
        let data = self.data(value);
        let (low, high) = ((data & 127) as u8, (data >> 7) as u8);
        match self.number {
            PRESSURE => ([0xd0 | self.channel, low, 0], 2),
            BEND => ([0xe0 | self.channel, low, high], 3),
            PROGRAM => ([0xc0 | self.channel, low, 0], if value == NO_PROGRAM { 0 } else { 2 }),
            HOST_PROGRAM => ([0xc0, low, 0], 2),
            number => ([0xb0 | self.channel, number, low], 3),
        }
    }

    /// Whether MPE applies the control to single notes. If one note ends as another starts, the new
    /// note gets it.
    pub fn is_expression(self) -> bool {
        matches!(self.number, PRESSURE | BEND | 74)
    }

    /// The sort key for controllers on one sample, whose order hosts lose. It restores the order that
    /// senders use: a parameter's number, its data, and the null number; a bank and then its program.
    pub fn rank(self, value: f64) -> u8 {
        match self.number {
            121 => 0,
            98..=101 if value >= 1.0 => 5,
            99 | 101 => 1,
            98 | 100 => 2,
            38 | PROGRAM | HOST_PROGRAM => 4,
            _ => 3,
        }
    }
}

/// The name that a host lists for a program of the first bank.
pub(super) fn program_name(number: usize) -> String {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(programs::factory_names);
    NAMES.get(number).map_or_else(|| format!("Program {number}"), |name| format!("Program {number}: {name}"))
}
