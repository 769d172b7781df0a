//! System exclusive messages: the universal ones, Roland's GS and Yamaha's XG.

/// One thing that a system exclusive message sets. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// Whether a channel plays drums.
    Drums {
        channel: u8,
        is_on: bool,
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
            [0x41, _, 0x42, 0x12, ref rest @ .., _] => roland(rest, &mut apply),
            [0x43, 0x10..=0x1f, 0x4c, ref rest @ ..] => yamaha(rest, &mut apply),
            _ => {}
        }
    }
}

fn wide(high: u8, low: u8) -> f32 {
    f32::from(high) * 128.0 + f32::from(low)
}

/// Two bytes that span a semitone each way.
fn centred(high: u8, low: u8) -> f32 {
    wide(high, low) / 8192.0 - 1.0
}

/// One byte of cents about 64, as semitones.
fn cents(byte: u8) -> f32 {
    (f32::from(byte) - 64.0) / 100.0
}

/// Four nibbles of tenths of a cent about 0x400, as semitones.
fn nibbles(bytes: [u8; 4]) -> f32 {
    let tenths = bytes.iter().fold(0.0, |sum, byte| sum * 16.0 + f32::from(byte & 0x0f));
    ((tenths - 1024.0) / 1000.0).clamp(-1.024, 1.024)
}

/// The offsets of the twelve degrees, from one byte each or from two.
fn degrees(data: &[u8], is_wide: bool) -> impl Iterator<Item = (u8, f32)> {
    let offsets = data.chunks_exact(1 + usize::from(is_wide));
    (0..12).zip(offsets.map(move |bytes| if is_wide { centred(bytes[0], bytes[1]) } else { cents(bytes[0]) }))
}

/// The MIDI Tuning Standard, with its extensions for banks and for octaves.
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

/// A GS address and its data.
fn roland(data: &[u8], apply: &mut impl FnMut(System)) {
    // The block of part 10 comes first.
    let channel = |block: u8| match block & 0x0f {
        0 => 9,
        part @ 1..=9 => part - 1,
        part => part,
    };
    match *data {
        [0x40 | 0x00, 0, 0x7f, 0 | 1] => apply(System::Reset { is_xg: false }),
        [0x40, 0, 0, a, b, c, d, ..] => apply(System::FineTuning(nibbles([a, b, c, d]))),
        [0x40, 0, 4, volume, ..] => apply(System::Volume(f32::from(volume) / 127.0)),
        [0x40, 0, 5, shift, ..] => apply(System::CoarseTuning(f32::from(shift) - 64.0)),
        [0x40, block @ 0x10..=0x1f, 0x15, map, ..] => {
            apply(System::Drums { channel: channel(block), is_on: map > 0 });
        }
        [0x40, block @ 0x10..=0x1f, first @ 0x40..=0x4b, ref offsets @ ..] => {
            for (degree, &byte) in (first - 0x40..12).zip(offsets) {
                let (channels, offset) = (1 << channel(block), cents(byte));
                apply(System::OctaveTuning { channels, degree, offset, is_real_time: true });
            }
        }
        _ => {}
    }
}

/// An XG address and its data.
fn yamaha(data: &[u8], apply: &mut impl FnMut(System)) {
    match *data {
        [0, 0, 0x7e | 0x7f, 0, ..] => apply(System::Reset { is_xg: true }),
        [0, 0, 0, a, b, c, d, ..] => apply(System::FineTuning(nibbles([a, b, c, d]))),
        [0, 0, 4, volume, ..] => apply(System::Volume(f32::from(volume) / 127.0)),
        [0, 0, 6, shift, ..] => apply(System::CoarseTuning(f32::from(shift) - 64.0)),
        [8, channel @ 0..16, 7, mode, ..] => apply(System::Drums { channel, is_on: mode > 0 }),
        [8, channel @ 0..16, address @ 0x41..=0x4c, byte, ..] => {
            let (channels, degree) = (1 << channel, address - 0x41);
            apply(System::OctaveTuning { channels, degree, offset: cents(byte), is_real_time: true });
        }
        _ => {}
    }
}
