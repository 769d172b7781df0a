//! The two presets that most people hear first.

use ouro::Patch;

use crate::support::{Audio, cents, decibels, hertz, level_at, on, play_at};

fn pluck(name: &str, key: u8) -> Audio {
    play_at(48_000, &Patch::preset(name).unwrap(), &[on(0.0, key, 90)], 1.5)
}

#[test]
fn both_are_in_tune_through_their_bodies_and_rooms() {
    for (name, key) in ["nylon-guitar", "steel-guitar"]
        .into_iter()
        .flat_map(|name| [40, 50, 57, 64, 76].map(|key| (name, key)))
    {
        let wanted = hertz(key.into());
        let error = cents(pluck(name, key).fundamental(0.02, 1.5, wanted).hertz, wanted);
        assert!(error.abs() < 0.5, "{name}, key {key}: {error} cents");
    }
}

/// The hand stays over the sound hole, so the pluck lands at a third of the top string's length at
/// its fifth fret and near the middle at its twelfth.
#[test]
fn the_nylon_pluck_point_follows_the_frets() {
    for (key, missing) in [(69, 3.0), (76, 2.0)] {
        let audio = pluck("nylon-guitar", key);
        let level = |harmonic: f64| level_at(audio.between(0.02, 0.2), 48_000, harmonic * hertz(key.into()));
        assert!(
            decibels(level(missing) / level(missing - 1.0).min(level(missing + 1.0))) < -6.0,
            "key {key}"
        );
    }
}
