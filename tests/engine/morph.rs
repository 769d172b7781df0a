//! The morph, and the controls that act on a whole sound.

use ouro::{Engine, Patch};

use crate::playing::SINE;
use crate::support::*;

fn sine(settings: &str, key: u8, velocity: u8) -> Audio {
    play(&format!("{SINE} {settings}"), &[on(0.0, key, velocity), off(0.5, key)], 1.0)
}

/// The dB that `settings` give a steady sine.
fn gain(settings: &str, key: u8, velocity: u8) -> f64 {
    sine(settings, key, velocity).level(0.2, 0.4) - sine("", key, velocity).level(0.2, 0.4)
}

#[test]
fn knobs_and_curves_morph_evenly() {
    for amount in [0.0, 0.25, 0.5, 1.0] {
        assert_near(
            gain(&format!("morph.amp.level=-12 morph.amount={amount}"), 69, 100),
            -12.0 * amount,
            0.01,
        );
        // A key curve turns the knob by a share of its 84 dB.
        assert_near(
            gain(&format!("morph.keys.amp.level=-0.1 morph.amount={amount}"), 69, 100),
            -8.4 * amount,
            0.01,
        );
        let settings = format!("partials.model=curves morph.curve.ratio=2+63*x morph.amount={amount}");
        let wanted = 440.0 * (1.0 + amount);
        assert_near(cents(sine(&settings, 69, 100).fundamental(0.1, 0.4, wanted).hertz, wanted), 0.0, 0.1);
    }
}

#[test]
fn a_morph_is_stored_whole_and_its_faults_are_named() {
    let mut rack = Patch::preset("piano-and-pad").unwrap();
    for (id, value) in [
        ("layer2.morph.layer.level", "-3.1234567"),
        ("morph.body.type", "harp"),
        ("morph.keys.string.decay", ""),
        ("morph.amount", "0.3"),
        ("arp.pattern", "Xm.x"),
        ("player.velocity", "x^2"),
    ] {
        rack.set(id, value).unwrap();
    }
    assert_eq!(Patch::from_toml(&rack.to_toml()).unwrap(), rack);
    assert!(rack.set("morph.master.level", "0").unwrap_err().to_string().ends_with("cannot be morphed"));
    let fault = Engine::new(&patch("morph.curve.amp=x+"), 48_000, 0).err().unwrap().to_string();
    assert!(fault.starts_with("morph.curve.amp: "), "{fault}");
}

#[test]
fn the_tone_tilts_the_sound_about_its_middle() {
    for tilt in [-1.0, 0.5] {
        let settings = format!("master.tone={tilt}");
        assert_near(gain(&settings, 33, 100), -3.0 * tilt, 0.1);
        assert_near(gain(&settings, 127, 100), 15.0 * tilt, 0.2);
        assert_near(gain(&settings, 72, 100), 0.0, 0.6);
    }
}

#[test]
fn dynamics_and_the_keyboards_curve_change_the_velocity_that_is_played() {
    let level = |settings: &str, velocity: u8| sine(settings, 69, velocity).level(0.2, 0.4);
    for (settings, sent, played) in [
        ("master.dynamics=-1", 20, 90),
        ("master.dynamics=1", 30, 10),
        ("master.dynamics=1", 90, 90),
        ("player.velocity=x/2", 100, 50),
    ] {
        assert_near(level(settings, sent), level("", played), 0.001);
    }
    // The layers' ranges are judged after the keyboard's curve.
    assert_eq!(level("player.velocity=x/2 layer.low_velocity=60", 100), f64::NEG_INFINITY);
}

#[test]
fn the_room_takes_any_reverb_away_and_gives_a_dry_sound_one() {
    let tail = |settings: &str| rms(sine(settings, 69, 100).between(0.6, 0.9));
    assert_eq!(tail("reverb.mix=0.3 layer.reverb_send=0.3 master.room=-1"), 0.0);
    assert!(tail("") == 0.0 && tail("master.room=0.5") > 1e-3);
    assert!(tail("reverb.mix=0.2 master.room=0.5") > 1.5 * tail("reverb.mix=0.2"));
}
