//! The partials: purity, models, and what each of their parameters does.

use std::f64::consts::TAU;

use crate::support::*;

const ALONE: &str = "string.level=0 partials.level=1 exciter.hardness=1 exciter.velocity=0";
const SINE: &str = "string.level=0 partials.level=1 partials.count=1 partials.mode=sustained";

/// The power that remains when the best-fitting sinusoid at `hertz` is taken out, in decibels.
fn impurity(samples: &[f32], rate: u32, hertz: f64) -> f64 {
    let waves = |n: usize| (TAU * hertz * n as f64 / f64::from(rate)).sin_cos();
    let sum = |term: &dyn Fn(f64, (f64, f64)) -> f64| -> f64 {
        samples.iter().enumerate().map(|(n, &x)| term(x.into(), waves(n))).sum()
    };
    let (ss, sc, cc) = (sum(&|_, (s, _)| s * s), sum(&|_, (s, c)| s * c), sum(&|_, (_, c)| c * c));
    let (xs, xc, determinant) = (sum(&|x, (s, _)| x * s), sum(&|x, (_, c)| x * c), ss * cc - sc * sc);
    let (a, b) = ((xs * cc - xc * sc) / determinant, (xc * ss - xs * sc) / determinant);
    10.0 * (sum(&|x, (s, c)| (x - a * s - b * c).powi(2)) / sum(&|x, _| x * x)).log10()
}

#[test]
fn a_steady_partial_is_in_tune_and_pure() {
    for (rate, key) in [44_100, 192_000].into_iter().flat_map(|rate| [21, 45, 69, 108].map(|key| (rate, key)))
    {
        let audio = play_at(rate, &patch(SINE), &[on(0.0, key, 100)], 1.1);
        let found = audio.fundamental(0.1, 1.1, hertz(key.into())).hertz;
        assert_near(cents(found, hertz(key.into())), 0.0, 0.01);
        let dirt = impurity(audio.between(0.1, 1.1), rate, found);
        assert!(dirt < -100.0, "key {key} at {rate} Hz: {dirt} dB");
    }
}

#[test]
fn a_partial_keeps_its_level_through_jumps_of_four_octaves() {
    let mut events = vec![on(0.0, 69, 100)];
    events.extend(
        (0..=20).map(|step| bend(0.2 + 0.021 * f64::from(step), if step % 2 == 0 { 1.0 } else { -1.0 })),
    );
    let audio = play(&format!("{SINE} voice.bend=24"), &events, 0.75);
    let (before, after) = (audio.fundamental(0.0, 0.2, 440.0), audio.fundamental(0.65, 0.75, 1760.0));
    assert_near(decibels(after.level / before.level), 0.0, 0.01);
    assert_near(decibels(peak(&audio.left) / before.level), 0.0, 0.01);
}

#[test]
fn partials_fade_out_before_nyquist_and_come_back() {
    let events = [on(0.0, 127, 100), bend(0.2, 1.0), bend(0.4, 0.0)];
    let audio = play(&format!("{SINE} voice.bend=24"), &events, 0.6);
    let level = |from: f64| rms(audio.between(from, from + 0.1));
    assert!(level(0.25) < 1e-5 * level(0.05));
    assert_near(level(0.45) / level(0.05), 1.0, 0.001);
}

#[test]
fn each_model_sounds_its_own_modes() {
    // The uneven string's density is (1 + x)^−4, whose modes are exactly harmonic.
    let models: [(&str, &[f64]); 7] = [
        ("harmonic", &[2.0, 3.0, 4.0]),
        ("bar", &[2.756_54, 5.403_92]),
        ("bell", &[0.5, 1.2, 1.5, 2.0]),
        ("membrane", &[1.593_34, 2.135_55]),
        ("plate", &[2.099_75, 2.900_25]),
        ("curves curve.ratio=(1+63*x)^1.5", &[2.828_43, 5.196_15]),
        ("uneven curve.density=(1+x)^-4", &[2.0, 3.0, 4.0]),
    ];
    for (model, ratios) in models {
        let audio = play(&format!("{ALONE} partials.model={model}"), &[on(0.0, 69, 100)], 0.4);
        for wanted in [1.0].iter().chain(ratios).map(|ratio| 440.0 * ratio) {
            let found = partial(audio.between(0.0, 0.4), 48_000, wanted, 60.0);
            assert!(cents(found.hertz, wanted).abs() < 0.1 && found.level > 0.005, "{model}: {found:?}");
        }
    }
}

#[test]
fn level_decay_and_pitch_follow_their_laws() {
    let laws = "partials.decay=3 partials.damping=1 partials.tilt=-12.0412 partials.stretch=0.5 partials.transpose=-12";
    let audio = play(&format!("{ALONE} {laws} curve.ring=2"), &[on(0.0, 69, 100)], 0.5);
    let mode = |ratio: f64| partial(audio.between(0.0, 0.5), 48_000, 220.0 * ratio, 200.0);
    for ratio in [2.0_f64, 3.0].map(|k| k.powf(1.5)) {
        assert_near(cents(mode(ratio).hertz, 220.0 * ratio), 0.0, 0.01);
        assert_near(mode(ratio).t60 * ratio, 6.0, 0.03);
        assert_near(mode(ratio).level / mode(1.0).level * ratio * ratio, 1.0, 0.01);
    }
}

#[test]
fn count_strike_point_and_level_curve_leave_partials_out() {
    for (settings, missing) in
        [("partials.count=3", 4.0), ("partials.position=0.5", 2.0), ("curve.level=abs(63*x-4)", 5.0)]
    {
        let audio = play(&format!("{ALONE} {settings}"), &[on(0.0, 57, 100)], 0.2);
        let level = |k: f64| level_at(&audio.left, 48_000, 220.0 * k);
        assert!(level(missing) < 1e-3 * level(3.0), "{settings}");
    }
}

#[test]
fn partials_fed_by_the_string_bloom_after_the_attack() {
    let swell = |feed: &str| {
        let audio = play(&format!("{ALONE} partials.count=1 partials.feed={feed}"), &[on(0.0, 57, 100)], 0.3);
        rms(audio.between(0.2, 0.3)) / rms(audio.between(0.0, 0.02))
    };
    assert!(swell("exciter") < 0.6 && swell("string") > 1.5);
}

#[test]
fn vibrato_swings_by_its_depth_at_its_rate() {
    let audio =
        play(&format!("{SINE} vibrato.depth=50 vibrato.rate=2 vibrato.onset=0"), &[on(0.0, 93, 100)], 1.0);
    for (time, wanted) in [(0.125, 50.0), (0.375, -50.0), (0.5, 0.0), (0.625, 50.0)] {
        assert_near(cents(audio.fundamental(time - 0.01, time + 0.01, 1760.0).hertz, 1760.0), wanted, 1.0);
    }
}
