//! `ouro play` through real cpal backends: a private JACK server, and an ALSA device that is a file.

use std::fs::File;

use crate::sandbox::{Background, OURO, Sandbox, expect, wait_until};
use crate::support::{assert_near, cents, jack, off, on, partial, peak};

/// JACK has room for eight names, and a server that is killed keeps its own until that is used again.
/// So every test uses this one.
const SERVER: &str = "ouro-cli-test";

struct Jack {
    server: Background,
    _turn: File,
}

impl Jack {
    /// The server waits for its clients, so a busy machine slows it and loses no sample.
    fn start(sandbox: &mut Sandbox, rate: u32) -> Self {
        let turn = jack::take_turn();
        sandbox.jack_server = SERVER;
        let arguments = format!("--no-realtime --sync --timeout 2000 -d dummy -r {rate} -p 2048");
        let server = Background::start(sandbox.command("jackd", &arguments));
        wait_until("the JACK server", || sandbox.command("jack_lsp", "").output().unwrap().status.success());
        Self { server, _turn: turn }
    }
}

fn wait_for(command: &Background, message: &str) {
    wait_until(message, || {
        let messages = command.messages();
        assert!(!messages.contains("error"), "{messages}");
        messages.contains(message)
    });
}

/// A second of the left output.
fn record(sandbox: &Sandbox) -> Vec<f32> {
    expect(
        0,
        sandbox.command("jack_rec", "-f heard.wav -d 1 -b 24 -B 262144 ouro_out:out_0").output().unwrap(),
    );
    let mut reader = hound::WavReader::open(sandbox.path("heard.wav")).unwrap();
    reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / 8_388_608.0).collect()
}

#[track_caller]
fn assert_a440(samples: &[f32], rate: u32) {
    assert!(peak(samples) > 0.01);
    assert_near(cents(partial(&samples[samples.len() / 4..], rate, 440.0, 440.0).hertz, 440.0), 0.0, 0.1);
}

#[test]
fn a_song_is_in_tune_at_the_rate_of_the_jack_server_and_ctrl_c_stops_it() {
    for rate in [44_100, 48_000] {
        let mut sandbox = Sandbox::new();
        let _jack = Jack::start(&mut sandbox, rate);
        sandbox.song(&[on(0.0, 69, 90), off(600.0, 69)], 600.0);
        sandbox.refuses("play song.mid --sample-rate 96000", 1, &format!("it plays at {rate}"));
        let mut player = Background::start(sandbox.command(OURO, "play song.mid -p init-sine"));
        wait_for(&player, &format!("on JACK at {rate} Hz"));
        assert_a440(&record(&sandbox), rate);
        player.signal("INT");
        player.expect(0);
    }
}

#[test]
fn a_keyboard_plugged_in_later_plays_and_its_notes_end_when_it_goes() {
    let mut sandbox = Sandbox::new();
    let _jack = Jack::start(&mut sandbox, 44_100);
    let player = Background::start(sandbox.command(OURO, "play -p init-sine"));
    wait_for(&player, "no MIDI input yet");
    // A loop that strikes A4 every few seconds and never lets go: its note-off lies past the loop's end.
    let keyboard = Background::start(sandbox.command("jack_midiseq", "keys 132300 0 69 999999"));
    wait_for(&player, "listening to keys:out");
    assert!(sandbox.ouro("play --list").out.contains("keys:out"));
    wait_until("a second of A4 between two strikes", || {
        let samples = record(&sandbox);
        peak(&samples[..200]) > 0.01
            && cents(partial(&samples, 44_100, 440.0, 440.0).hertz, 440.0).abs() < 0.1
    });
    drop(keyboard);
    wait_for(&player, "keys:out has gone");
    wait_until("silence", || peak(&record(&sandbox)) == 0.0);
}

#[test]
fn the_loss_of_the_device_is_an_error_with_advice() {
    let mut sandbox = Sandbox::new();
    let mut jack = Jack::start(&mut sandbox, 48_000);
    let mut player = Background::start(sandbox.command(OURO, "play"));
    wait_for(&player, "playing live");
    jack.server.signal("TERM");
    let printed = player.expect(1);
    printed.assert_says("lost JACK");
    printed.assert_says("ouro play --list");
}

#[test]
fn a_server_that_hangs_does_not_hang_the_player() {
    let mut sandbox = Sandbox::new();
    let mut jack = Jack::start(&mut sandbox, 48_000);
    let mut player = Background::start(sandbox.command(OURO, "play"));
    wait_for(&player, "no MIDI input yet");
    jack.server.signal("STOP");
    let printed = player.expect(1);
    jack.server.signal("CONT");
    printed.assert_says("it stopped asking for sound");
}

#[test]
fn an_alsa_device_gets_exactly_the_samples_of_a_render() {
    let _turn = jack::take_turn();
    let sandbox = Sandbox::new();
    sandbox.song(&[on(0.0, 69, 90), off(1.0, 69)], 1.0);
    sandbox.write(
        "alsa.conf",
        "pcm.default { type file; slave.pcm { type null }; file played.raw; format raw }",
    );
    for (rate, block_size) in [(44_100, 3000), (48_000, 100)] {
        let options = format!("-p init-sine --sample-rate {rate} --block-size {block_size}");
        sandbox.ouro(&format!("play song.mid {options}"));
        let (rendered, _) = sandbox.render(&options);
        let bytes = sandbox.read("played.raw");
        let played = bytes.as_chunks().0.iter().step_by(2).map(|&bytes| f32::from_ne_bytes(bytes));
        let played: Vec<_> = played.take(rendered.len()).collect();
        assert!(played == rendered);
        assert_a440(&played[..rate as usize], rate);
    }
    sandbox.refuses("play", 1, "there is no MIDI system");
    sandbox.refuses("play --channels 1", 1, "need a MIDI file");
}

#[test]
fn with_no_device_there_is_advice_and_no_noise_from_the_libraries() {
    let _turn = jack::take_turn();
    let sandbox = Sandbox::new();
    let printed = expect(1, sandbox.command(OURO, "play --demo").output().unwrap());
    assert!(printed.messages.starts_with("error: there is no audio output"), "{}", printed.messages);
    printed.assert_says("ouro render");
    sandbox.refuses("play --demo --device jack", 1, "no JACK server is running");
}
