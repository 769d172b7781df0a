use std::f64::consts::TAU;
use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::*;
use crate::measure::transform;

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
fn any_rate_depth_and_channel_count_gives_the_same_tone_on_time() {
    for (rate, bits, channels) in
        [(48_000, 16, 1), (8_000, 8, 1), (44_100, 24, 2), (96_000, 32, 6), (192_000, 16, 2)]
    {
        let samples = side_chain(tone(200.0, rate, bits, channels), 48_000, 15_000);
        let (re, im) = transform(samples[1200..10_800].iter().copied(), 1200, TAU / 240.0);
        let (level, seconds_early) = (re.hypot(im) / 4800.0, re.atan2(-im) / TAU / 200.0);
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

fn recorded(bytes: Vec<u8>) -> Result<Vec<f32>, String> {
    whole(Box::new(Cursor::new(bytes)), 48_000, 1, &|| true).map_err(|error| error.to_string())
}

/// A file from `tone`, with another length for its samples.
fn with_length(mut bytes: Vec<u8>, length: u32) -> Vec<u8> {
    let at = bytes.windows(4).position(|name| name == b"data").unwrap() + 4;
    bytes[at..][..4].copy_from_slice(&length.to_le_bytes());
    bytes
}

#[test]
fn a_wav_piped_from_sox_is_whole_and_a_short_one_is_cut_off() {
    for (bits, channels, length) in [(16, 2, 0x7fff_f000), (24, 1, 0x7fff_efff), (24, 2, 0x7fff_effc)] {
        let piped = with_length(tone(200.0, 48_000, bits, channels), length);
        assert_eq!(recorded(piped).unwrap().len(), 12_000);
    }
    let promising = with_length(tone(200.0, 48_000, 24, 2), 600_000);
    assert!(recorded(promising).unwrap_err().contains("cut off"));
}

#[test]
fn a_recording_is_its_first_channel_unless_that_is_unused() {
    let stereo = |gains: [f32; 2]| {
        let spec = WavSpec {
            channels: 2,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
        gains.repeat(3).into_iter().for_each(|gain| writer.write_sample(gain).unwrap());
        writer.finalize().unwrap();
        recorded(bytes.into_inner()).unwrap()
    };
    assert_eq!(stereo([0.5, -0.5]), [0.5; 3]);
    assert_eq!(stereo([0.0, 0.5]), [0.25; 3]);
}

#[test]
fn a_recording_past_the_limit_is_refused() {
    let mut endless = with_length(tone(200.0, 48_000, 8, 1), 0);
    endless.resize(61 * 48_000, 128);
    assert!(recorded(endless).unwrap_err().contains("limit of 1 minutes"));
}

#[test]
fn resampling_stretches_a_tone_in_time() {
    let sine = |index: usize, period: f64| (TAU * index as f64 / period).sin() as f32;
    let stretched = resample(&(0..5000).map(|index| sine(index, 500.0)).collect::<Vec<_>>(), 1.02).unwrap();
    assert_eq!(stretched.len(), 5100);
    assert!((200..4900).all(|index| (stretched[index] - sine(index, 510.0)).abs() < 0.03));
}

/// A second of a tone in each format, as sox and LAME write them.
fn encodings() -> Vec<(&'static str, Vec<u8>)> {
    let folder = tempfile::tempdir().unwrap();
    let run = |program: &str, arguments: &str| {
        let mut command = std::process::Command::new(program);
        let done = command.args(arguments.split(' ')).current_dir(&folder).output();
        let done = done
            .unwrap_or_else(|why| panic!("cannot run {program}, which `cargo xtask test` installs: {why}"));
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        done.stdout
    };
    run("sox", "-R -n -r 44100 -c 2 -b 16 tone.wav synth 1 sine 440 vol 0.5");
    run("lame", "--quiet tone.wav tone.mp3");
    let converted = [
        "a.flac",
        "-r 96000 -b 24 -c 6 b.flac",
        "a.aiff",
        "a.aifc",
        "a.ogg",
        "-e u-law a.wav",
        "-e ima-adpcm b.wav",
    ];
    converted.iter().for_each(|options| _ = run("sox", &format!("-R tone.wav {options}")));
    let names = converted
        .map(|options| options.rsplit(' ').next().unwrap())
        .into_iter()
        .chain(["tone.wav", "tone.mp3"]);
    let mut files: Vec<_> =
        names.map(|name| (name, std::fs::read(folder.path().join(name)).unwrap())).collect();
    files.push(("piped", run("sox", "-R -n -r 44100 -b 16 -t aiff - synth 1 sine 440 vol 0.5")));
    files
}

#[test]
#[cfg_attr(windows, ignore = "needs sox and LAME")]
fn each_format_gives_the_tone_on_time_and_is_refused_when_cut_off() {
    for (name, bytes) in encodings() {
        let samples = recorded(bytes.clone()).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!((47_990..48_600).contains(&samples.len()), "{name}: {}", samples.len());
        let error =
            |index: usize| f64::from(samples[index]) - 0.5 * (TAU * 440.0 * index as f64 / 48e3).sin();
        assert!((2000..46_000).all(|index| error(index).abs() < 0.07), "{name}");
        if name != "piped" {
            let cut = recorded(bytes[..bytes.len() * 3 / 4].to_vec());
            assert!(cut.is_err_and(|error| error.contains("damaged")), "{name}");
        }
    }
}
