//! System exclusive messages, and those that reset a channel.

use ouro::Engine;

use crate::playing::SINE;
use crate::support::*;

fn sine() -> Engine {
    Engine::new(&patch(SINE), 48_000, 0).unwrap()
}

fn send(engine: &mut Engine, data: &[u8]) {
    engine.midi(&[&[0xf0], data, &[0xf7]].concat());
}

fn run(engine: &mut Engine, events: &[Timed]) -> Audio {
    perform(engine, 48_000, events, &[], 0.15, 256)
}

#[track_caller]
fn assert_key(audio: &Audio, key: f64) {
    assert!(level_at(audio.between(0.05, 0.15), 48_000, hertz(key)) > 0.01, "nothing sounds at key {key}");
    assert_near(cents(audio.fundamental(0.05, 0.15, hertz(key)).hertz, hertz(key)), 0.0, 0.05);
}

/// Each way to retune key 69, where it puts the key, and whether a sounding note follows.
fn tunings() -> Vec<(Vec<u8>, f64, bool)> {
    let dump = |head: &[u8], data: Vec<u8>| [head, b"a name of 16    ", &data, &[0]].concat();
    let keys = || (0..128).flat_map(|key| if key == 69 { [71, 32, 0] } else { [127; 3] }).collect();
    let degrees =
        |plain: &[u8], a: &[u8]| (0..12).flat_map(|d| if d == 9 { a } else { plain }).copied().collect();
    let octave = |kind, form, data: Vec<u8>| [vec![kind, 0x7f, 8, form, 0, 0, 1], data].concat();
    vec![
        (vec![0x7f, 0x7f, 4, 3, 0, 0x60], 69.5, true),
        (vec![0x7f, 0x7f, 4, 4, 0, 61], 66.0, true),
        (vec![0x7f, 0, 8, 2, 0, 2, 60, 50, 0, 0, 69, 72, 64, 0], 72.5, true),
        (vec![0x7f, 0, 8, 7, 0, 0, 1, 69, 70, 0, 64], 70.0 + 64.0 / 16_384.0, true),
        (vec![0x7e, 0, 8, 7, 0, 0, 1, 69, 70, 0, 0], 70.0, false),
        (dump(&[0x7e, 0, 8, 1, 0], keys()), 71.25, false),
        (dump(&[0x7e, 0, 8, 4, 0, 0], keys()), 71.25, false),
        (dump(&[0x7e, 0, 8, 5, 0, 0], degrees(&[64], &[44])), 68.8, false),
        (dump(&[0x7e, 0, 8, 6, 0, 0], degrees(&[64, 0], &[16, 0])), 68.25, false),
        (octave(0x7f, 8, degrees(&[64], &[94])), 69.3, true),
        (octave(0x7e, 9, degrees(&[64, 0], &[112, 0])), 69.75, false),
        (vec![0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 4, 6, 4, 0x32], 69.1, true),
        (vec![0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x49, 14, 0x58], 68.5, true),
        (vec![0x43, 0x10, 0x4c, 0, 0, 6, 76], 81.0, true),
    ]
}

#[test]
fn each_tuning_message_moves_new_notes_and_a_real_time_one_those_that_sound() {
    for (message, key, is_real_time) in tunings() {
        let mut engine = Engine::new(&patch(&format!("{SINE} voice.glide=2")), 48_000, 0).unwrap();
        run(&mut engine, &[on(0.0, 69, 100)]);
        send(&mut engine, &message);
        assert_key(&run(&mut engine, &[]), if is_real_time { key } else { 69.0 });
        assert_key(&run(&mut engine, &[off(0.0, 69), on(0.0, 69, 100)]), key);
    }
}

#[test]
fn a_tuning_is_only_for_its_channels_or_for_those_that_select_its_program() {
    let mut engine = sine();
    send(&mut engine, &[0x7f, 0, 8, 7, 3, 5, 1, 69, 72, 0, 0]);
    send(&mut engine, &[&[0x7f, 0, 8, 8, 2, 0, 0][..], &[114; 12]].concat());
    assert_key(&run(&mut engine, &[on(0.0, 69, 100)]), 69.0);
    assert_key(&run(&mut engine, &[registered(0.0, 4, 3, 0), registered(0.0, 3, 5, 0)].concat()), 72.0);
    assert_key(&run(&mut engine, &[off(0.0, 69), on_channel(15, on(0.0, 69, 100))]), 69.5);
}

#[test]
fn the_master_volume_follows_the_law_of_the_channels() {
    let plain = rms(&run(&mut sine(), &[on(0.0, 69, 100)]).left);
    for (message, share) in [
        (&[0x7f, 0x7f, 4, 1, 0, 64][..], 8192.0 / 16_383.0),
        (&[0x43, 0x10, 0x4c, 0, 0, 4, 32], 32.0 / 127.0),
    ] {
        let mut engine = sine();
        send(&mut engine, message);
        assert_near(rms(&run(&mut engine, &[on(0.0, 69, 100)]).left) / plain, share * share, 1e-4);
    }
}

#[test]
fn a_gm_gs_or_xg_reset_ends_the_notes_and_undoes_everything() {
    let resets: [&[u8]; 3] = [
        &[0x7e, 0x7f, 9, 1],
        &[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41],
        &[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0],
    ];
    let phrase = [bend(0.0, 0.5), on(0.0, 69, 100), off(0.1, 69)];
    for reset in resets {
        let mut engine = sine();
        tunings().iter().for_each(|(message, ..)| send(&mut engine, message));
        let mess = [control(0.0, 7, 30), control(0.0, 10, 0), control(0.0, 64, 127), on(0.0, 60, 100)];
        run(&mut engine, &[mess, registered(0.0, 0, 12, 0)].concat());
        send(&mut engine, reset);
        assert_eq!(peak(run(&mut engine, &[]).between(0.01, 0.15)), 0.0);
        let [after, fresh] = [&mut engine, &mut sine()].map(|engine| run(engine, &phrase));
        assert!(after.left.iter().zip(fresh.left).all(|(after, fresh)| (after - fresh).abs() < 1e-5));
    }
}

#[test]
fn a_message_cut_short_or_with_any_bytes_does_no_harm() {
    let mut engine = Engine::new(&patch("master.limiter=on"), 8000, 0).unwrap();
    for (message, ..) in tunings() {
        for at in 0..message.len().min(30) {
            send(&mut engine, &message[..at]);
            for byte in [0, 127, 255] {
                send(&mut engine, &[&message[..at], &[byte], &message[at + 1..]].concat());
            }
            let audio = perform(&mut engine, 8000, &[on(0.0, 69, 100), off(0.005, 69)], &[], 0.01, 256);
            assert!(audio.left.iter().all(|sample| sample.abs() < 1.0));
        }
    }
}

#[test]
fn a_hosts_reset_keeps_what_controllers_send_once() {
    let mut engine = sine();
    send(&mut engine, &[0x7f, 0x7f, 4, 4, 0, 65]);
    let range = registered(0.0, 0, 12, 0).map(|event| on_channel(1, event));
    run(&mut engine, &[&registered(0.0, 6, 15, 0)[..], &range, &[bend(0.0, 1.0)]].concat());
    engine.reset();
    assert_key(
        &run(&mut engine, &[bend(0.0, -0.5), on(0.0, 69, 100)].map(|event| on_channel(2, event))),
        64.0,
    );
}

#[test]
fn resetting_the_controllers_follows_rp_015() {
    let cases = [
        ("timbre", [0xb0, 74, 127], true),
        ("wheel", [0xb0, 1, 127], false),
        ("pressure", [0xa0, 69, 127], false),
        ("pressure", [0xd0, 127, 0], false),
    ];
    for (source, message, stays) in cases {
        let routed = format!("{SINE} mod1.source={source} mod1.target=voice.tune mod1.amount=0.5");
        let audio = play(&routed, &[on(0.0, 69, 100), (0.01, message), control(0.03, 121, 0)], 0.15);
        assert_key(&audio, if stays { 70.0 } else { 69.0 });
    }
}

#[test]
fn all_sound_off_leaves_the_tail_of_another_channel() {
    let (settings, note) = (format!("{SINE} reverb.mix=0.5"), [on(0.0, 69, 100), off(0.1, 69)]);
    let with =
        |channel| play(&settings, &[&note[..], &[on_channel(channel, control(0.2, 120, 0))]].concat(), 0.3);
    assert!(with(5) == play(&settings, &note, 0.3) && peak(with(5).between(0.25, 0.3)) > 1e-3);
    assert_eq!(peak(with(0).between(0.25, 0.3)), 0.0);
}
