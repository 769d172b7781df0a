//! System exclusive messages: the universal ones, Roland's GS and Yamaha's XG.

use serde::{Deserialize, Serialize};

/// One thing that a system exclusive message sets. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum System {
    /// General MIDI on, GS reset or XG on.
    Reset {
        is_xg: bool,
    },
    /// The master volume's place, 0 to 1.
    Volume(f32),
    /// The master tuning, in semitones.
    FineTuning(f32),
    CoarseTuning(f32),
    /// A key's pitch in a tuning program, which is numbered `128 · bank + program`. A message that
    /// is not real-time leaves sounding notes alone.
    KeyTuning {
        program: u16,
        key: u8,
        pitch: f32,
        is_real_time: bool,
    },
    /// Semitones added to one of the twelve degrees, from C, on some channels, a bit each.
    OctaveTuning {
        channels: u16,
        degree: u8,
        offset: f32,
        is_real_time: bool,
    },
    /// Which of the two drum setups a channel plays, if it plays drums.
    Drums {
        channel: u8,
        setup: Option<u8>,
    },
    /// A key's level in one of the two drum setups, 0 to 127.
    DrumLevel {
        setup: u8,
        key: u8,
        level: u8,
    },
    KeyShift {
        channel: u8,
        semitones: i8,
    },
    BendRange {
        channel: u8,
        semitones: u8,
    },
}

const NON_REAL_TIME: u8 = 0x7e;
const REAL_TIME: u8 = 0x7f;

/// The characters of a tuning dump's name.
const NAME: usize = 16;

impl System {
    /// The longest message that is understood: a bank's single note tuning of 127 keys.
    pub const LONGEST: usize = 9 + 4 * 127;

    /// Calls `apply` with all that a message sets. `data` is what follows its F0, with or without
    /// the closing F7. Every device number is answered, and checksums are not read.
    pub fn decode(data: &[u8], mut apply: impl FnMut(Self)) {
        let data = data.strip_suffix(&[0xf7]).unwrap_or(data);
        match *data {
            _ if !data.is_ascii() => {}
            [NON_REAL_TIME, _, 0x09, 1 | 3, ..] => apply(Self::Reset { is_xg: false }),
            [REAL_TIME, _, 0x04, 1, low, high, ..] => apply(Self::Volume(wide(high, low) / 16_383.0)),
            [REAL_TIME, _, 0x04, 3, low, high, ..] => apply(Self::FineTuning(centred(high, low))),
            [REAL_TIME, _, 0x04, 4, _, high, ..] => apply(Self::CoarseTuning(f32::from(high) - 64.0)),
            [kind @ (NON_REAL_TIME | REAL_TIME), _, 0x08, ref rest @ ..] => {
                tuning(rest, kind == REAL_TIME, &mut apply);
            }
            [0x41, _, 0x42, 0x12, ref rest @ .., _] => writes(rest).filter_map(roland).for_each(apply),
            // XG's parameter change, and its bulk dump.
            [0x43, 0x10..=0x1f, 0x4c, ref rest @ ..] | [0x43, 0..0x10, 0x4c, _, _, ref rest @ .., _] => {
                writes(rest).filter_map(yamaha).for_each(apply);
            }
            _ => {}
        }
    }
}

fn wide(high: u8, low: u8) -> f32 {
    f32::from(high) * 128.0 + f32::from(low)
}

/// The semitones, −1 to 1, in a 14-bit value centred on 8192.
fn centred(high: u8, low: u8) -> f32 {
    wide(high, low) / 8192.0 - 1.0
}

/// The semitones in one byte of cents, centred on 64.
fn cents(byte: u8) -> f32 {
    (f32::from(byte) - 64.0) / 100.0
}

/// The semitones in four nibbles that count tenths of a cent, centred on 0x400.
fn nibbles(bytes: [u8; 4]) -> f32 {
    let tenths = bytes.iter().fold(0.0, |sum, byte| sum * 16.0 + f32::from(byte & 0x0f));
    ((tenths - 1024.0) / 1000.0).clamp(-1.024, 1.024)
}

/// The offsets of the twelve degrees, from one byte each or from two.
fn degrees(data: &[u8], is_wide: bool) -> impl Iterator<Item = (u8, f32)> {
    let offsets = data.chunks_exact(1 + usize::from(is_wide));
    (0..12).zip(offsets.map(move |bytes| if is_wide { centred(bytes[0], bytes[1]) } else { cents(bytes[0]) }))
}

/// Decodes a message of the MIDI Tuning Standard, with its extensions for banks and for octaves.
fn tuning(data: &[u8], is_real_time: bool, apply: &mut impl FnMut(System)) {
    let (form, bank, program, rest) = match *data {
        [form @ (1 | 2), program, ref rest @ ..] => (form, 0, program, rest),
        [form @ 4..=7, bank, program, ref rest @ ..] => (form, bank, program, rest),
        [form @ (8 | 9), high, middle, low, ref rest @ ..] => {
            let channels = u16::from(high & 3) << 14 | u16::from(middle) << 7 | u16::from(low);
            return degrees(rest, form == 9).for_each(|(degree, offset)| {
                apply(System::OctaveTuning { channels, degree, offset, is_real_time })
            });
        }
        _ => return,
    };
    let program = u16::from(bank) << 7 | u16::from(program);
    let mut tune = |key, pitch| apply(System::KeyTuning { program, key, pitch, is_real_time });
    // Three bytes of 7F mean "no change".
    let pitch = |bytes @ [key, high, low]: [u8; 3]| {
        (bytes != [0x7f; 3]).then(|| f32::from(key) + wide(high, low) / 16_384.0)
    };
    let dump = rest.get(NAME..).unwrap_or_default();
    match (form, rest) {
        (1 | 4, _) => (0..128)
            .zip(dump.as_chunks().0)
            .filter_map(|(key, &bytes)| Some((key, pitch(bytes)?)))
            .for_each(|(key, pitch)| tune(key, pitch)),
        (5 | 6, _) => {
            for (degree, offset) in degrees(dump, form == 6) {
                (degree..128).step_by(12).for_each(|key| tune(key, f32::from(key) + offset));
            }
        }
        (_, [count, changes @ ..]) => (changes.as_chunks::<4>().0.iter().take(usize::from(*count)))
            .filter_map(|&[key, bytes @ ..]| Some((key, pitch(bytes)?)))
            .for_each(|(key, pitch)| tune(key, pitch)),
        _ => {}
    }
}

/// Each address that a GS or XG message writes, with the data from there on. `data` starts with the first address.
fn writes(data: &[u8]) -> impl Iterator<Item = ([u8; 3], &[u8])> {
    let (address, values) = data.split_at(data.len().min(3));
    let first = address.iter().fold(0, |number, &byte| number << 7 | usize::from(byte));
    (0..values.len())
        .map(move |at| ([14, 7, 0].map(|shift| ((first + at) >> shift & 0x7f) as u8), &values[at..]))
}

/// The semitones, up to two octaves each way, in a byte centred on 64.
fn shift(byte: u8) -> i8 {
    (byte as i8 - 64).clamp(-24, 24)
}

fn roland((address, values): ([u8; 3], &[u8])) -> Option<System> {
    // GS numbers its blocks with part 10 first.
    let channel = match address[1] & 0x0f {
        0 => 9,
        part @ 1..=9 => part - 1,
        part => part,
    };
    let value = values[0];
    Some(match address {
        [0x40 | 0x00, 0, 0x7f] if value <= 1 => System::Reset { is_xg: false },
        [0x40, 0, 0] => System::FineTuning(nibbles(*values.first_chunk()?)),
        [0x40, 0, 4] => System::Volume(f32::from(value) / 127.0),
        [0x40, 0, 5] => System::CoarseTuning(f32::from(value) - 64.0),
        [0x40, 0x10..=0x1f, 0x15] => {
            System::Drums { channel, setup: (value > 0).then_some((value > 1).into()) }
        }
        [0x40, 0x10..=0x1f, 0x16] => System::KeyShift { channel, semitones: shift(value) },
        [0x40, 0x10..=0x1f, place @ 0x40..=0x4b] => System::OctaveTuning {
            channels: 1 << channel,
            degree: place - 0x40,
            offset: cents(value),
            is_real_time: true,
        },
        [0x40, 0x20..=0x2f, 0x10] => System::BendRange { channel, semitones: shift(value).unsigned_abs() },
        [0x41, block @ (0x02 | 0x12), key] => System::DrumLevel { setup: block >> 4, key, level: value },
        _ => return None,
    })
}

fn yamaha((address, values): ([u8; 3], &[u8])) -> Option<System> {
    let value = values[0];
    Some(match address {
        [0, 0, 0x7e | 0x7f] if value == 0 => System::Reset { is_xg: true },
        [0, 0, 0] => System::FineTuning(nibbles(*values.first_chunk()?)),
        [0, 0, 4] => System::Volume(f32::from(value) / 127.0),
        [0, 0, 6] => System::CoarseTuning(f32::from(value) - 64.0),
        [8, channel @ 0..16, 7] => {
            System::Drums { channel, setup: (value > 0).then_some((value > 2).into()) }
        }
        [8, channel @ 0..16, 8] => System::KeyShift { channel, semitones: shift(value) },
        [8, channel @ 0..16, 0x23] => System::BendRange { channel, semitones: shift(value).unsigned_abs() },
        [8, channel @ 0..16, place @ 0x41..=0x4c] => System::OctaveTuning {
            channels: 1 << channel,
            degree: place - 0x41,
            offset: cents(value),
            is_real_time: true,
        },
        [setup @ (0x30 | 0x31), key, 2] => System::DrumLevel { setup: setup - 0x30, key, level: value },
        _ => return None,
    })
}
