//! The bands of noise, and the kits that are made with them.

use ouro::{Engine, Patch};

use crate::support::*;

const NOISE: &str = "string.level=0 noise.level=1";

fn hit(settings: &str, key: u8, velocity: u8) -> Audio {
    play(&format!("{NOISE} {settings}"), &[on(0.0, key, velocity)], 1.0)
}

/// The band of 5,120 Hz alone.
const ONE_BAND: &str = "curve.noise=-200*(abs(x-0.803)>0.02)";

#[test]
fn a_band_rises_and_decays_in_the_times_that_its_curves_give() {
    let audio = hit(&format!("{ONE_BAND} noise.decay=1 curve.noise_ring=if(x>0.7,2,1)"), 60, 90);
    assert_near(audio.level(0.1, 0.3) - audio.level(0.7, 0.9), 60.0 * 0.6 / 2.0, 0.7);
    let audio = hit(&format!("{ONE_BAND} noise.mode=sustained noise.rise=0.2 curve.noise_rise=2"), 60, 90);
    // After 0.3 of the rise, 10^-0.3 of the way is left.
    assert_near(audio.level(0.1, 0.14) - audio.level(0.8, 1.0), -6.0, 1.0);
}

#[test]
fn the_bands_follow_the_key_by_their_tracking_and_a_soft_hit_is_darker_at_the_same_power() {
    let bright = |settings: &str, key| brightness(&hit(&format!("{ONE_BAND} {settings}"), key, 90).left);
    assert_near(bright("", 36) / bright("", 60), 1.0, 0.03);
    assert_near(bright("noise.tracking=0.5", 36) / bright("noise.transpose=-12", 60), 1.0, 0.03);
    let [soft, hard] =
        [30, 127].map(|velocity| hit("amp.velocity=0 noise.velocity=1 noise.decay=8", 60, velocity).left);
    assert!(brightness(&hard) > 2.0 * brightness(&soft));
    assert_near(decibels(rms(&hard) / rms(&soft)), 0.0, 1.0);
}

#[test]
fn hits_ring_on_under_each_other_and_add_by_their_powers() {
    let settings = format!("{NOISE} noise.decay=30 layer.one_shot=on");
    let [one, two] = [1, 2].map(|count| play(&settings, &[on(0.0, 60, 90), on(0.05, 60, 90)][..count], 1.0));
    assert_near(two.level(0.2, 1.0) - one.level(0.2, 1.0), 3.0, 0.4);
}

#[test]
fn noise_is_the_same_in_any_blocks_and_ends_within_the_tail_that_is_told() {
    let events = [on(0.003, 60, 90), bend(0.05, 0.5), on(0.1, 67, 50), off(0.2, 60), off(0.2, 67)];
    for kind in
        ["layer.one_shot=on", "noise.mode=sustained amp.release=0.1", "amp.release=9 string.release=0.05"]
    {
        let clicks = "noise.click=2 noise.clicks=12 noise.spacing=0.04 noise.scatter=0.7 noise.tracking=1";
        let [first, second] = [5, 999].map(|block| {
            let mut engine = Engine::new(&patch(&format!("{NOISE} {clicks} {kind}")), 48_000, 0).unwrap();
            let seconds = 0.2 + f64::from(engine.tail_seconds());
            let audio = perform(&mut engine, 48_000, &events, &[], seconds, block);
            assert!(engine.is_silent(), "{kind}");
            audio
        });
        assert!(first == second, "{kind}");
    }
}

/// Two hard hits of a key and a soft one, each for a quarter of a second.
fn hits(engine: &mut Engine, key: u8) -> [Vec<f32>; 3] {
    [110, 110, 40].map(|velocity| {
        let events = [on(0.0, key, velocity), off(0.01, key), control(0.25, 120, 0)];
        perform(engine, 48_000, &events, &[], 0.3, 512).between(0.0, 0.25).to_vec()
    })
}

#[test]
fn every_general_midi_key_has_its_own_drum_which_answers_velocity_and_never_repeats() {
    for name in ["drum-kit", "electronic-kit", "brush-kit", "orchestra-kit"] {
        let (mut engine, mut heard) =
            (Engine::new(&Patch::preset(name).unwrap(), 48_000, 0).unwrap(), Vec::new());
        for key in 35..=81 {
            let [first, second, soft] = hits(&mut engine, key);
            let change: Vec<f32> = first.iter().zip(&second).map(|(first, second)| first - second).collect();
            assert!(decibels(rms(&change) / rms(&first)) > -40.0, "{name}, key {key} repeats");
            assert!(decibels(rms(&second) / rms(&first)).abs() < 3.0, "{name}, key {key} is unsteady");
            assert!(decibels(rms(&first) / rms(&soft)) > 6.0, "{name}, key {key} is as loud when soft");
            let traits = [brightness(&first), rms(&first[6000..]) / rms(&first), rms(&first)].map(decibels);
            let is_alike =
                |other: &[f64; 3]| other.iter().zip(traits).all(|(other, own)| (other - own).abs() < 0.1);
            assert!(!heard.iter().any(is_alike), "{name}, key {key} is another's sound");
            heard.push(traits);
        }
    }
}

#[test]
fn each_exclusive_group_chokes_under_the_pedal() {
    let groups = [(46, 42), (46, 44), (72, 71), (74, 73), (79, 78), (81, 80), (87, 86)];
    let cases = groups.map(|keys| ("drum-kit", keys)).into_iter();
    for (name, (ringing, stopping)) in
        cases.chain([("electronic-kit", (46, 42)), ("orchestra-kit", (29, 27))])
    {
        let mut kit = Patch::preset(name).unwrap();
        kit.set("layer.reverb_send", "0").unwrap();
        let events = [control(0.0, 64, 127), on(0.0, ringing, 127), on(0.05, stopping, 1)];
        let [alone, choked] =
            [2, 3].map(|count| play_at(48_000, &kit, &events[..count], 0.25).level(0.1, 0.25));
        assert!(choked < alone - 20.0, "{name}: {stopping} takes {:.0} dB off {ringing}", alone - choked);
    }
}
