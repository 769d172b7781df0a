//! What winds, voices and electric pianos do, and their presets must too.

use ouro::Patch;

use crate::factory::check_each;
use crate::support::{
    Audio, Timed, brightness, cents, control, decibels, hertz, level_at, off, on, partial, play_at,
};

fn dry(patch: &Patch, rate: u32, events: &[Timed], seconds: f64) -> Audio {
    let mut patch = patch.clone();
    patch.set("reverb.mix", "0").unwrap();
    play_at(rate, &patch, events, seconds)
}

/// The level of harmonic `k` of `key` in dB, early in a note and before any vibrato.
fn harmonic(audio: &Audio, key: u8, k: u8) -> f64 {
    decibels(level_at(audio.between(0.1, 0.25), audio.rate, f64::from(k) * hertz(key.into())))
}

#[test]
fn each_solo_wind_speaks_in_tune_brightens_slurs_and_has_vibrato_on_the_wheel() {
    let mut count = 0;
    check_each(|preset, require| {
        if preset.file.get("voice").is_none_or(|voice| voice.get("slur").is_none()) {
            return;
        }
        count += 1;
        let play = |events: &[Timed]| dry(&preset.patch, 48_000, events, 1.4);
        let [soft, loud] = [35, 120].map(|velocity| play(&[on(0.0, 65, velocity)]));
        let sharp =
            cents(partial(loud.between(0.2, 1.4), 48_000, hertz(65.0), hertz(65.0)).hertz, hertz(65.0));
        require(sharp.abs() < 8.0, format!("it is {sharp:.0} cents sharp"));
        require(loud.level(0.05, 0.08) > loud.level(0.3, 1.4) - 5.0, "it speaks late".into());
        let tilt = |audio: &Audio| harmonic(audio, 65, 3) - harmonic(audio, 65, 1);
        require(tilt(&loud) > tilt(&soft) + 1.0, "it does not brighten".into());

        let slur = play(&[on(0.0, 65, 90), on(0.5, 67, 90), off(0.55, 65)]);
        let joint = (0..20).map(|step| 0.48 + 0.01 * f64::from(step)).map(|at| slur.level(at, at + 0.03));
        let (before, after) = (slur.level(0.25, 0.45), slur.level(0.75, 0.95));
        let within = before.min(after) - 6.0..before.max(after) + 4.0;
        require(joint.into_iter().all(|level| within.contains(&level)), "its slur dips or jumps".into());

        let wheeled = play(&[control(0.0, 1, 127), on(0.0, 77, 90)]);
        let pitches: Vec<_> = (0..20)
            .map(|step| 0.9 + 0.02 * f64::from(step))
            .map(|at| partial(wheeled.between(at, at + 0.04), 48_000, hertz(77.0), hertz(77.0)).hertz)
            .collect();
        let swing =
            cents(pitches.iter().copied().fold(0.0, f64::max), pitches.into_iter().fold(1e9, f64::min));
        require(swing > 30.0, format!("the wheel swings it by {swing:.0} cents"));
    });
    assert!(count >= 18, "{count}");
}

#[test]
fn a_clarinet_lacks_the_even_harmonics_that_saxophones_have() {
    for (name, is_hollow) in
        [("clarinet", true), ("soprano-sax", false), ("alto-sax", false), ("tenor-sax", false)]
    {
        let audio = dry(&Patch::preset(name).unwrap(), 48_000, &[on(0.0, 58, 100)], 0.3);
        let gap = 0.5 * (harmonic(&audio, 58, 1) + harmonic(&audio, 58, 3)) - harmonic(&audio, 58, 2);
        assert!(if is_hollow { gap > 15.0 } else { gap < 6.0 }, "{name}: {gap} dB");
    }
}

#[test]
fn the_electric_pianos_bark_when_struck_hard_and_mellow_as_they_ring() {
    for (name, key) in [("tine-piano", 45), ("tine-piano", 62), ("reed-piano", 45), ("reed-piano", 62)] {
        let [soft, hard] = [35, 127]
            .map(|velocity| dry(&Patch::preset(name).unwrap(), 48_000, &[on(0.0, key, velocity)], 4.0));
        // A pickup that merely passed the overtones on would give no harmonics at all.
        let bark = |audio: &Audio| {
            (3..=6).map(|k| harmonic(audio, key, k)).fold(f64::MIN, f64::max) - harmonic(audio, key, 1)
        };
        assert!(
            bark(&hard) > -10.0 && bark(&hard) > bark(&soft) + 6.0,
            "{name}: {} and {} dB",
            bark(&soft),
            bark(&hard)
        );
        assert!(brightness(hard.between(3.7, 4.0)) < 0.8 * brightness(hard.between(0.05, 0.35)), "{name}");
    }
}
