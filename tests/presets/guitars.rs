//! The two presets that most people hear first.

use ouro::Patch;

use crate::support::{Audio, cents, hertz, on, play_at};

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
