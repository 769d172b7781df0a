use std::f64::consts::TAU;
use std::io::Cursor;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use super::*;

fn encoded(format: Format, left: &[f32], right: &[f32]) -> WavReader<Cursor<Vec<u8>>> {
    let mut encoder = Encoder::new(format, 44_100, 0);
    let bytes = [&encoder.header(Some(left.len() as u64)), encoder.encode(left, right)].concat();
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    WavReader::new(Cursor::new(bytes)).unwrap()
}

fn side_chain(bytes: Vec<u8>, sample_rate: u32, length: usize) -> Vec<f32> {
    let mut side_chain = SideChain::new(Box::new(Cursor::new(bytes)), sample_rate).unwrap();
    let mut samples = vec![1.0; length];
    samples.chunks_mut(777).for_each(|block| side_chain.read(block).unwrap());
    samples
}

/// A quarter of a second of a sine, whose channels have a mean amplitude of 1/4.
fn tone(hertz: f64, sample_rate: u32, bits: u16, channels: u16) -> Vec<u8> {
    let spec = WavSpec { channels, sample_rate, bits_per_sample: bits, sample_format: SampleFormat::Int };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    for frame in 0..sample_rate / 4 {
        let sine = (TAU * hertz * f64::from(frame) / f64::from(sample_rate)).sin();
        for channel in 1..=channels {
            let level = 0.5 * f64::from(channel) / f64::from(channels + 1);
            writer.write_sample((sine * level * f64::from(bits - 1).exp2()).round() as i32).unwrap();
        }
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

#[test]
fn another_reader_finds_the_samples_that_were_written() {
    let (left, right) = ([0.5, 1.5, 1e-7], [-0.25, -1.5, -1.0]);
    let floats: Vec<f32> = encoded(Format::F32, &left, &right).samples().flatten().collect();
    assert_eq!(floats, [0.5, -0.25, 1.5, -1.5, 1e-7, -1.0]);
    let integers: Vec<i32> = encoded(Format::S24, &left, &right).samples().flatten().collect();
    assert_eq!(integers, [1 << 22, -1 << 21, (1 << 23) - 1, -1 << 23, 1, -1 << 23]);
}

#[test]
fn dither_keeps_what_is_below_a_step_and_its_noise_is_steady() {
    for steps in [0.0, 0.25, -0.5] {
        let signal = vec![steps / 32768.0; 50_000];
        let written: Vec<i16> = encoded(Format::S16, &signal, &signal).samples().flatten().collect();
        let moment =
            |power| written.iter().map(|&got| (f32::from(got) - steps).powi(power)).sum::<f32>() / 1e5;
        // Rounding gives 1/12 of a step squared, and the triangle 1/6.
        assert!(moment(1).abs() < 0.01 && (moment(2) - 0.25).abs() < 0.01, "{} {}", moment(1), moment(2));
    }
}

#[test]
fn any_rate_depth_and_channel_count_gives_the_same_tone_on_time() {
    for (rate, bits, channels) in
        [(48_000, 16, 1), (8_000, 8, 1), (44_100, 24, 2), (96_000, 32, 6), (192_000, 16, 2)]
    {
        let samples = side_chain(tone(200.0, rate, bits, channels), 48_000, 15_000);
        let phases = (1200..10_800).map(|index| (f64::from(samples[index]), TAU * index as f64 / 240.0));
        let (sine, cosine) =
            phases.fold((0.0, 0.0), |(s, c), (x, phase)| (s + x * phase.sin(), c + x * phase.cos()));
        let (level, seconds_early) = (sine.hypot(cosine) / 4800.0, cosine.atan2(sine) / TAU / 200.0);
        assert!((level - 0.25).abs() < 0.002, "{rate}: {level}");
        assert!(seconds_early.abs() < 1.5 / f64::from(rate.min(48_000)), "{rate}: {seconds_early}");
        assert!(samples[14_000..].iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn what_the_lower_rate_cannot_hold_does_not_alias() {
    let samples = side_chain(tone(26_000.0, 192_000, 24, 1), 48_000, 10_000);
    assert!(samples[1000..].iter().all(|sample| sample.abs() < 1e-5));
}

#[test]
fn odd_chunks_doubles_nan_and_an_open_length_are_read() {
    let mut bytes = b"RIFF\0\0\0\0WAVEnote\x03\0\0\0abc\0".to_vec();
    bytes.extend(b"fmt \x10\0\0\0\x03\0\x01\0\x80\xbb\0\0\0\xdc\x05\0\x08\0\x40\0data\xff\xff\xff\xff");
    bytes.extend([0.5, f64::NAN, -0.25].map(f64::to_le_bytes).as_flattened());
    assert_eq!(side_chain(bytes.clone(), 48_000, 4), [0.5, 0.0, -0.25, 0.0]);
    for length in 0..56 {
        assert!(SideChain::new(Box::new(Cursor::new(bytes[..length].to_vec())), 48_000).is_err());
    }
}
