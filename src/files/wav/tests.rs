use std::io::Cursor;

use hound::WavReader;

use super::*;

fn encoded(format: Format, left: &[f32], right: &[f32]) -> WavReader<Cursor<Vec<u8>>> {
    let mut encoder = Encoder::new(format, 44_100, 0);
    let bytes = [&encoder.header(Some(left.len() as u64)), encoder.encode(left, right)].concat();
    assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    WavReader::new(Cursor::new(bytes)).unwrap()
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
