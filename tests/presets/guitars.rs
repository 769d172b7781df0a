//! The two presets that most people hear first.

use ouro::Patch;

use crate::support::{Audio, cents, control, decibels, hertz, on, play_at, rms};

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

#[test]
fn no_two_strokes_on_a_key_cancel() {
    for name in ["nylon-guitar", "steel-guitar"] {
        let strokes: Vec<_> =
            (0..6).map(f64::from).flat_map(|at| [on(at, 57, 90), control(at + 0.5, 120, 0)]).collect();
        let audio = play_at(48_000, &Patch::preset(name).unwrap(), &strokes, 6.0);
        for at in (0..5).map(f64::from) {
            let [one, next] = [at, at + 1.0].map(|from| audio.between(from, from + 0.5));
            let left: Vec<_> = one.iter().zip(next).map(|(one, next)| one - next).collect();
            assert!(
                decibels(rms(&left) / rms(one)) > -25.0 && decibels(rms(next) / rms(one)).abs() < 1.5,
                "{name}"
            );
        }
    }
}
