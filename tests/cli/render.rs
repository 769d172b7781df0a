//! What `ouro render` makes of a song and its options.

use std::f64::consts::TAU;

use crate::sandbox::{Sandbox, midi_file, track};
use crate::support::{
    self, assert_near, cents, control, hertz, level_at, off, on, on_channel, partial, peak, rms,
};

const RATE: u32 = 48_000;

fn seconds(samples: &[f32], from: f64, to: f64) -> &[f32] {
    &samples[(from * f64::from(RATE)) as usize..(to * f64::from(RATE)) as usize]
}

fn write_tone(sandbox: &Sandbox, hertz: f64) {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(sandbox.path("tone.wav"), spec).unwrap();
    for sample in 0..2 * 44_100 {
        writer
            .write_sample((1000.0 * (TAU * hertz * f64::from(sample / 2) / 44_100.0).sin()) as i16)
            .unwrap();
    }
    writer.finalize().unwrap();
}

#[test]
fn a_render_is_the_engine_played_on_the_sample() {
    let sandbox = Sandbox::new();
    let events = [on(0.013, 57, 90), on(0.25, 64, 70), off(0.4, 57), off(0.5, 64)];
    sandbox.song(&events, 0.75);
    let patch = ouro::Patch::preset("init").unwrap();
    let engine = &mut ouro::Engine::new(&patch, 44_100, 7).unwrap();
    let wanted = support::perform(engine, 44_100, &events, &[], 1.0, 64).left;
    let (samples, printed) = sandbox.render("--preset init --sample-rate 44100 --seed 7 --tail 0.25");
    assert!(samples == wanted && peak(&samples) > 0.01);
    assert_eq!(printed.messages + &printed.out, "");
}

#[test]
fn the_file_is_the_same_at_every_block_size_length_and_dither_included() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.001, 57, 90), control(0.1, 64, 127), on(0.203, 64, 70), off(0.3, 57)], 0.333);
    write_tone(&sandbox, 220.0);
    for sound in ["--set reverb.mix=0.3 --set reverb.decay=0.3", "--set exciter.type=input --input tone.wav"]
    {
        let [first, others @ ..] = [64, 1, 509, 20_000].map(|size| {
            sandbox.ouro(&format!(
                "render song.mid -o out.wav -p init --format s16 --block-size {size} {sound}"
            ));
            sandbox.read("out.wav")
        });
        assert!(others.iter().all(|other| *other == first), "{sound}");
    }
}

#[test]
fn the_end_releases_notes_and_pedals_and_the_tail_runs_to_silence() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 69, 90), control(0.1, 66, 127), control(0.1, 64, 127)], 0.5);
    let (samples, printed) = sandbox.render("-p init-sine --set amp.release=1");
    printed.assert_says("song.mid: ended a note that has no note-off (track 1)");
    assert!(peak(seconds(&samples, 0.5, 0.6)) > 0.01);
    assert_near(samples.len() as f64 / f64::from(RATE), 1.5, 0.3);
    assert!(peak(&samples[samples.len() - 48..]) < 1e-4);
}

#[test]
fn a_tail_past_thirty_seconds_is_faded_and_reported() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 57, 90), off(0.1, 57)], 0.5);
    let (samples, printed) = sandbox.render("-p init --sample-rate 8000 --set reverb.mix=1 --set reverb.decay=30 --set string.decay=60 --set string.release=60 --set amp.release=30");
    printed.assert_says("faded out");
    assert_eq!(samples.len(), 244_000);
    assert!(peak(&samples[243_990..]) < 1e-4 * peak(&samples[236_000..]));
}

#[test]
fn a_late_end_of_track_sets_the_length() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 69, 90), off(0.1, 69)], 3.0);
    assert_near(sandbox.render("-p init-sine").0.len() as f64, 144_000.0, 64.0);
}

#[test]
fn the_later_of_two_overlapping_notes_is_not_cut_short() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 69, 90), on(0.2, 69, 90), off(0.4, 69), off(1.0, 69)], 1.5);
    let (samples, _) = sandbox.render("-p init-sine --set amp.release=0.01");
    assert!(peak(seconds(&samples, 0.9, 1.0)) > 0.01 && peak(seconds(&samples, 1.1, 1.5)) == 0.0);
}

#[test]
fn a_synced_lfo_follows_the_tempo_of_the_file() {
    let sandbox = Sandbox::new();
    let at_200_bpm = b"\0\xff\x51\x03\x04\x93\xe0\0\xff\x2f\0".to_vec();
    sandbox.write("song.mid", midi_file(&[at_200_bpm, track(&[on(0.0, 81, 90), off(5.0, 81)], 5.0)]));
    let tremolo =
        "--set lfo1.sync=1/4 --set mod9.source=lfo1 --set mod9.target=amp.level --set mod9.amount=0.05";
    let (samples, _) = sandbox.render(&format!("-p init-sine --tail 0 {tremolo}"));
    let envelope: Vec<_> = samples.chunks(480).map(|chunk| rms(chunk) as f32).collect();
    assert_eq!(envelope.len(), 300);
    assert!(level_at(&envelope, 100, 200.0 / 60.0) > 10.0 * level_at(&envelope, 100, 2.0));
}

#[test]
fn tracks_and_channels_choose_what_sounds() {
    let sandbox = Sandbox::new();
    let part =
        |channel, key| track(&[on(0.0, key, 90), off(0.5, key)].map(|event| on_channel(channel, event)), 0.5);
    sandbox.write("song.mid", midi_file(&[part(0, 60), part(1, 67), part(9, 76)]));
    for (options, wanted) in [
        ("", [true, true, false]),
        ("--channels 2,9-10", [false, true, true]),
        ("--tracks 1", [true, false, false]),
        ("--tracks 3", [false, false, true]),
        ("--set voice.mpe=lower", [true, true, true]),
    ] {
        let (samples, printed) = sandbox.render(&format!("-p init-sine --tail 0 {options}"));
        assert_eq!(
            [60.0, 67.0, 76.0].map(|key| level_at(&samples, RATE, hertz(key)) > 0.005),
            wanted,
            "{options}"
        );
        assert_eq!(printed.messages.contains("left out the drums"), options.is_empty());
    }
    sandbox.refuses("notes song.mid --tracks 4", 1, "there is no track 4; the file has 3");
    sandbox.refuses("notes song.mid --channels 0", 2, "from 1 to 16");
}

#[test]
fn a_tuning_and_a_program_in_utf16_are_heard() {
    let sandbox = Sandbox::new();
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    sandbox.song(&[on(0.0, 61, 90), off(1.0, 61)], 1.0);
    sandbox.write("fifths.scl", utf16("Fifths\r\n1\r\n3/2\r\n"));
    sandbox.write("map.kbm", "0\r0\r127\r60\r60\r200.0\r0\r");
    sandbox.write("sine.ouro", utf16("# sinusoïde\r\ny where\ty = sin(h) : 2*cos(h)*y - (0:y)\r\n"));
    for sound in ["-p init-sine", "--program sine.ouro"] {
        let (samples, _) = sandbox.render(&format!("--scl fifths.scl --kbm map.kbm {sound}"));
        assert_near(cents(partial(seconds(&samples, 0.1, 1.0), RATE, 300.0, 300.0).hertz, 300.0), 0.0, 0.05);
    }
}

#[test]
fn a_held_key_resonates_with_the_side_chain() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 57, 90), off(1.0, 57)], 1.0);
    let [in_tune, between] = [220.0, 330.0].map(|hertz| {
        write_tone(&sandbox, hertz);
        rms(seconds(&sandbox.render("-p init --set exciter.type=input --input tone.wav").0, 0.7, 0.9))
    });
    assert!(in_tune > 10.0 * between && between > 0.0);
    sandbox.render("-p init --input tone.wav").1.assert_says("does not use the side chain");
    sandbox.render("-p init --set exciter.type=input").1.assert_says("there is none");
}

#[test]
fn a_runaway_program_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 57, 90), off(0.2, 57)], 0.2);
    sandbox.write("runaway.ouro", "y where y = 1 : 2*y");
    let (samples, printed) = sandbox.render("--program runaway.ouro");
    printed.assert_says("blew up, and was silenced, on 1 of the notes");
    assert!(peak(&samples) <= 1.0);
}

#[test]
fn with_no_file_the_band_plays_the_demo_and_a_chosen_sound_plays_its_guitar_part() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ouro("render -o demo.wav --sample-rate 8000").messages, "");
    sandbox.ouro("render -o named.wav --sample-rate 8000 --gm").assert_says("channel 10: drum-kit");
    assert!(sandbox.read("demo.wav") == sandbox.read("named.wav"));
    assert_eq!(sandbox.ouro("render --stems solo --sample-rate 8000 --preset harp").messages, "");
    assert_eq!(std::fs::read_dir(sandbox.path("solo")).unwrap().count(), 1);
    let mut demo = hound::WavReader::open(sandbox.path("demo.wav")).unwrap();
    assert!(demo.duration() > 20 * 8000 && demo.samples::<i32>().flatten().any(|sample| sample > 1 << 19));
}

#[test]
fn mistakes_are_named_with_a_way_out() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.ouro", "y where y = 0.5*y + noise");
    sandbox.write("bad.toml", "version = 1\n[string]\ndecya = 2");
    sandbox.write("huge.scl", "!\n".repeat(200_000));
    for (options, status, message) in [
        ("-p nylon-gutar", 1, "did you mean `nylon-guitar`?"),
        ("-p missing.toml", 1, "cannot read missing.toml"),
        ("-p bad.toml", 1, "bad.toml: line 3: there is no parameter `string.decya`"),
        ("--set string.decai=1", 1, "did you mean `string.decay`?"),
        ("--set string.decay=99", 1, "takes 0.05 to 60 s"),
        ("--set curve.velocity=x^", 1, "curve.velocity: "),
        ("--program loop.ouro", 1, "loop.ouro: "),
        ("--scl huge.scl", 1, "huge.scl: larger than the limit of 256 KiB"),
        ("--input bad.toml", 1, "bad.toml: not a WAV file"),
        ("bad.toml", 1, "bad.toml: not a MIDI file"),
        ("--set string.decay", 2, "string.decay=2.5"),
        ("--tail -1", 2, "0 to 3600 seconds"),
        ("--tail nan", 2, "0 to 3600 seconds"),
        ("--block-size 0", 2, "--block-size"),
        ("--sample-rate 48", 2, "--sample-rate"),
    ] {
        sandbox.refuses(&format!("render -o out.wav {options}"), status, message);
        assert!(!sandbox.path("out.wav").exists());
    }
}

#[test]
fn a_program_that_cannot_be_read_is_blamed_and_not_its_knob() {
    let sandbox = Sandbox::new();
    sandbox.write("k.ouro", "sine(c where c = knob(100, 8000, 440, Hz)");
    sandbox.refuses("render -o out.wav --program k.ouro --set knob.c=500", 1, "k.ouro: expected `,` or `)`");
}

#[test]
fn a_link_sounds_as_the_options_that_made_it() {
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 60, 100)], 0.2);
    let sound = "--preset koto --set string.decay=1";
    let link = sandbox.ouro(&format!("link --site https://example.org/ouro/ {sound}")).out;
    assert!(link.starts_with("https://example.org/ouro/#sound-"));
    let samples = |sound: &str| sandbox.render(&format!("--tail 0 {sound}")).0;
    assert!(
        samples(&format!("--preset {link}")) == samples(sound) && samples(sound) != samples("--preset koto")
    );
    sandbox.refuses(&format!("render -o out.wav --preset {}", &link[..80]), 1, "its end is missing");
}
