//! VST3 carries MIDI as hidden parameters: for each channel the controllers, the pressure, the bend
//! and the program.

const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const PROGRAM: u8 = 130;

/// The programs come before the rest, which end at the last number that a plugin may use.
const FIRST_CONTROLLER: u32 = (1 << 31) - 16 * PROGRAM as u32;
const FIRST_PROGRAM: u32 = FIRST_CONTROLLER - 16;

/// Between two programs, so that a host that sends back the value at rest selects none.
const NO_PROGRAM: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Control {
    channel: u8,
    number: u8,
}

impl Control {
    pub const COUNT: usize = 16 * (PROGRAM as usize + 1);

    pub fn new(channel: i16, number: i16) -> Option<Self> {
        let control = Self { channel: channel.try_into().ok()?, number: number.try_into().ok()? };
        (control.channel < 16 && control.number <= PROGRAM).then_some(control)
    }

    /// By its place among these parameters.
    pub fn nth(index: usize) -> Option<Self> {
        let id = FIRST_CONTROLLER + index as u32;
        (index < Self::COUNT).then(|| Self::by_id(if id < 1 << 31 { id } else { id - Self::COUNT as u32 }))?
    }

    pub fn by_id(id: u32) -> Option<Self> {
        match id {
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
        if self.number == PROGRAM {
            FIRST_PROGRAM + channel
        } else {
            FIRST_CONTROLLER + channel * u32::from(PROGRAM) + number
        }
    }

    pub fn name(self) -> String {
        let kind = match self.number {
            PRESSURE => "Channel Pressure".to_owned(),
            BEND => "Pitch Bend".to_owned(),
            PROGRAM => "Program Change".to_owned(),
            number => format!("CC {number}"),
        };
        format!("MIDI Ch. {} {kind}", self.channel + 1)
    }

    /// The value that nobody has touched. Ardour sends it back on loading a project.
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

    /// The message, and its length.
    pub fn message(self, value: f64) -> ([u8; 3], usize) {
        let data = (value.clamp(0.0, 1.0) * self.top()).round() as u16;
        let (low, high) = ((data & 127) as u8, (data >> 7) as u8);
        match self.number {
            PRESSURE => ([0xd0 | self.channel, low, 0], 2),
            BEND => ([0xe0 | self.channel, low, high], 3),
            PROGRAM => ([0xc0 | self.channel, low, 0], if value == NO_PROGRAM { 0 } else { 2 }),
            number => ([0xb0 | self.channel, number, low], 3),
        }
    }

    /// Whether MPE gives it to a note. On one sample it belongs to the note that starts, not one that ends.
    pub fn is_expression(self) -> bool {
        matches!(self.number, PRESSURE | BEND | 74)
    }

    /// Hosts lose the order of different controllers on one sample. This is the one that senders use:
    /// a parameter's number, its data, and the null number; a bank and then its program.
    pub fn rank(self, value: f64) -> u8 {
        match self.number {
            121 => 0,
            98..=101 if value >= 1.0 => 5,
            99 | 101 => 1,
            98 | 100 => 2,
            38 | PROGRAM => 4,
            _ => 3,
        }
    }
}
