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
    whole(Box::new(Cursor::new(bytes)), 48_000, 1, &|| true)
        .map(|(samples, _)| samples)
        .map_err(|error| error.to_string())
}

/// A file from `tone`, with another length for its samples.
fn with_length(mut bytes: Vec<u8>, length: u32) -> Vec<u8> {
    let at = bytes.windows(4).position(|name| name == b"data").unwrap() + 4;
    bytes[at..][..4].copy_from_slice(&length.to_le_bytes());
    bytes
}

#[test]
fn a_wav_from_a_pipe_is_whole_and_a_short_one_is_cut_off() {
    for (bits, channels, length) in [
        (16, 2, 0x7fff_f000),
        (24, 1, 0x7fff_efff),
        (24, 2, 0x7fff_effc),
        (16, 1, 1 << 31),
        (16, 2, 0xffff_ffdb),
    ] {
        let piped = with_length(tone(200.0, 48_000, bits, channels), length);
        assert_eq!(recorded(piped).unwrap().len(), 12_000);
    }
    let promising = with_length(tone(200.0, 48_000, 24, 2), 600_000);
    assert!(recorded(promising).unwrap_err().contains("cut off"));
}

#[test]
fn a_recording_is_its_first_channel_unless_the_note_is_in_another() {
    type Sound<'a> = &'a dyn Fn(f64) -> f64;
    let samples =
        |sound: Sound| (0..24_000).map(|index| sound(f64::from(index) / 48e3) as f32).collect::<Vec<_>>();
    let stereo = |left: Sound, right: Sound| {
        let spec = WavSpec {
            channels: 2,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
        let frames = samples(left).into_iter().zip(samples(right));
        frames.flat_map(<[f32; 2]>::from).for_each(|sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
        recorded(bytes.into_inner()).unwrap()
    };
    let note: Sound = &|time| 0.1 * (TAU * 220.0 * time).sin() * (-9.0 * time).exp();
    assert!(stereo(note, &|time| -2.0 * note(time)) == samples(note));
    let others: [Sound; 3] = [&|_| 0.0, &|_| 0.3, &|time| 0.1 * (TAU * 50.0 * time).sin()];
    for other in others {
        assert!(stereo(other, note) == samples(note) && stereo(note, other) == samples(note));
    }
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

/// Makes files with outside encoders, in a folder that holds a second of a tone as `tone.wav`.
struct Studio(tempfile::TempDir);

impl Studio {
    fn new() -> Self {
        let studio = Self(tempfile::tempdir().unwrap());
        studio.make("sox -R -n -r 44100 -c 2 -b 16 OUT synth 1 sine 440 vol 0.5", "tone.wav");
        studio
    }

    /// The file that a command writes as `OUT`, or what it prints if `name` is `-`.
    fn make(&self, command: &str, name: &str) -> Vec<u8> {
        let mut words = command.split_whitespace().map(|word| if word == "OUT" { name } else { word });
        let done =
            std::process::Command::new(words.next().unwrap()).args(words).current_dir(&self.0).output();
        let done =
            done.unwrap_or_else(|why| panic!("`cargo xtask test` installs what `{command}` needs: {why}"));
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        if name == "-" { done.stdout } else { std::fs::read(self.0.path().join(name)).unwrap() }
    }

    fn ffmpeg(&self, options: &str, name: &str) -> Vec<u8> {
        self.make(&format!("ffmpeg -nostdin -y -i tone.wav {options} OUT"), name)
    }
}

/// The samples, away from the ends, that are not the tone's.
fn wrong_samples(samples: &[f32]) -> usize {
    let error = |index: usize| f64::from(samples[index]) - 0.5 * (TAU * 440.0 * index as f64 / 48e3).sin();
    (2000..46_000).filter(|&index| error(index).abs() > 0.07).count()
}

#[track_caller]
fn assert_is_the_tone(name: &str, bytes: Vec<u8>) {
    let (samples, warning) = whole(Box::new(Cursor::new(bytes)), 48_000, 1, &|| true)
        .unwrap_or_else(|error| panic!("{name}: {error}"));
    assert!((47_990..49_200).contains(&samples.len()), "{name}: {}", samples.len());
    assert_eq!((wrong_samples(&samples), warning), (0, None), "{name}");
}

#[test]
#[cfg_attr(windows, ignore = "needs sox, LAME and FFmpeg")]
fn each_format_gives_the_tone_on_time_and_is_refused_when_cut_off() {
    let studio = Studio::new();
    let by_sox = [
        ("", "a.wav"),
        ("", "a.flac"),
        ("-r 96000 -b 24 -c 6", "b.flac"),
        ("", "a.aiff"),
        ("", "a.aifc"),
        ("", "a.ogg"),
        ("-e u-law", "b.wav"),
        ("-e ima-adpcm", "c.wav"),
    ];
    let by_ffmpeg = [
        ("-c:a aac", "aac.m4a"),
        ("-c:a aac -af pan=mono|c0=c0 -ar 22050 -movflags faststart", "mono.m4a"),
        ("-f lavfi -i color=s=16x16:d=1 -c:v mpeg4 -c:a aac", "film.mov"),
        ("-c:a alac -ar 96000", "alac.m4a"),
        ("-c:a alac -ar 37500", "alac.caf"),
        ("", "a.caf"),
        ("-c:a libopus", "a.opus"),
        ("-c:a libopus -af pan=mono|c0=c0", "mono.opus"),
        ("-c:a libopus -strict -2", "opus.mp4"),
        ("-c:a libopus", "a.webm"),
        ("-rf64 always", "rf64.wav"),
    ];
    let mut files = vec![("a.mp3", studio.make("lame --quiet tone.wav OUT", "a.mp3"))];
    files.extend(
        by_sox.map(|(options, name)| (name, studio.make(&format!("sox -R tone.wav {options} OUT"), name))),
    );
    files.extend(by_ffmpeg.map(|(options, name)| (name, studio.ffmpeg(options, name))));
    for (name, bytes) in files {
        let cut = recorded(bytes[..bytes.len() * 3 / 4].to_vec());
        assert!(cut.as_ref().is_err_and(|error| error.contains("damaged")), "{name}: {:?}", cut.err());
        assert_is_the_tone(name, bytes);
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs sox and FFmpeg")]
fn streams_tags_and_chains_give_the_whole_tone() {
    let studio = Studio::new();
    for format in ["aiff", "wav -e u-law"] {
        let command = format!("sox -R -n -r 44100 -t {format} OUT synth 1 sine 440 vol 0.5");
        assert_is_the_tone(format, studio.make(&command, "-"));
    }
    for format in ["wav", "wav -rf64 always", "flac", "webm -c:a libopus"] {
        assert_is_the_tone(format, studio.ffmpeg(&format!("-f {format}"), "-"));
    }
    // A cover picture is full of what looks like MP3's frames.
    let cover = [0xff, 0xfb, 0x90, 0x64].repeat(2000);
    let ape = |flags: u32| {
        [
            *b"APET",
            *b"AGEX",
            2000_u32.to_le_bytes(),
            8032_u32.to_le_bytes(),
            [1, 0, 0, 0],
            flags.to_le_bytes(),
            [0; 4],
            [0; 4],
        ]
        .concat()
    };
    let tags = [ape(0xa000_0000), cover, ape(0x8000_0000), b"TAG".to_vec(), vec![b' '; 125]].concat();
    for name in ["a.mp3", "a.flac", "a.ogg"] {
        assert_is_the_tone(name, [studio.ffmpeg("", name), tags.clone()].concat());
    }
    assert_is_the_tone(
        "RF64",
        [studio.ffmpeg("-rf64 always", "a.wav"), b"iXML\0\x20\0\0".to_vec(), vec![b'x'; 8192]].concat(),
    );
    let halves = ["-t 0.5", "-ss 0.5"].map(|half| studio.ffmpeg(half, "half.ogg"));
    let chained = recorded(halves.concat()).unwrap();
    assert!(chained.len().abs_diff(48_000) < 10 && wrong_samples(&chained) < 500, "{}", chained.len());

    // Silence and then noise, or the reverse, so that the first frames suggest quite another length.
    for (name, options) in [("vbr.mp3", "-q:a 2 -write_xing 0"), ("vbr.aac", "")] {
        for filter in ["apad=whole_dur=3", "adelay=2500"] {
            let command = format!("ffmpeg -y -f lavfi -i anoisesrc=d=0.5:r=48000 -af {filter} {options} OUT");
            assert!(recorded(studio.make(&command, name)).unwrap().len() >= 3 * 48_000, "{name}, {filter}");
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs sox and FFmpeg")]
fn a_bad_frame_is_a_short_silence_and_the_rest_is_on_time() {
    let studio = Studio::new();
    for (name, sync) in [("a.mp3", [0xff, 0xfb]), ("a.flac", [0xff, 0xf8])] {
        let mut bytes = studio.ffmpeg("", name);
        let frame = (bytes.len() / 2..).find(|&at| bytes[at..].starts_with(&sync)).unwrap();
        bytes[frame + 6..][..30].fill(0xff);
        let (samples, warning) = whole(Box::new(Cursor::new(bytes)), 48_000, 1, &|| true).unwrap();
        assert!((1..6000).contains(&wrong_samples(&samples)), "{name}: {}", wrong_samples(&samples));
        assert!(warning.unwrap().to_string().contains("ms of it were taken as silence"), "{name}");
    }
}
