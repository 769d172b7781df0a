//! The wind: its harmonics, and how breath, tongue and fingers play it.

use crate::support::*;

/// A wind with nothing that shakes it.
pub const WIND: &str = "string.level=0 wind.level=1 wind.noise=0 wind.rough=0 wind.scoop=0 amp.release=0.1";

/// The dB in a neper.
const NEPER: f64 = 8.685_89;

fn wind(settings: &str, events: &[Timed], seconds: f64) -> Audio {
    play(&format!("{WIND} {settings}"), events, seconds)
}

fn pressure(seconds: f64, value: u8) -> Timed {
    (seconds, [0xd0, value, 0])
}

/// The level in dB at `hertz`, over a tenth of a second from `start`.
pub fn tone(audio: &Audio, start: f64, hertz: f64) -> f64 {
    decibels(level_at(audio.between(start, start + 0.1), audio.rate, hertz))
}

/// The brightness that the fall from harmonic 2 of A3 to harmonic 4 shows.
fn span(audio: &Audio, start: f64) -> f64 {
    NEPER * 440.0 / (tone(audio, start, 440.0) - tone(audio, start, 880.0))
}

/// The lowest level of any 10 ms between two times, against the level before them.
fn dip(audio: &Audio, start: f64, end: f64) -> f64 {
    let starts = (0..).map(|step| start + 0.002 * f64::from(step)).take_while(|&at| at < end);
    audio.level(start - 0.1, start) - starts.map(|at| audio.level(at, at + 0.01)).fold(f64::MAX, f64::min)
}

#[test]
fn every_key_speaks_at_once_in_tune_and_equally_loud_at_any_rate() {
    let usual = wind("", &[on(0.0, 60, 90)], 0.4).level(0.2, 0.4);
    for (rate, key) in
        [44_100, 192_000].into_iter().flat_map(|rate| (24..=120).step_by(8).map(move |key| (rate, key)))
    {
        let (audio, hertz) = (play_at(rate, &patch(WIND), &[on(0.0, key, 90)], 0.7), hertz(key.into()));
        assert_near(cents(audio.fundamental(0.15, 0.7, hertz).hertz, hertz), 0.0, 0.05);
        assert_near(audio.level(0.2, 0.7), usual, 0.3);
        assert!(audio.level(0.03, 0.07) > usual - 3.0, "key {key}");
    }
}

#[test]
fn the_brightness_is_as_it_is_set_and_follows_a_power_of_the_breath() {
    for (velocity, blare) in [(90, 1.0), (40, 1.0), (127, 2.0), (30, 0.0)] {
        let audio = wind(&format!("wind.brightness=900 wind.blare={blare}"), &[on(0.0, 57, velocity)], 0.4);
        let breath = (0.08 + 0.92 * f64::from(velocity) / 127.0) / (0.08 + 0.92 * 90.0 / 127.0);
        assert_near(span(&audio, 0.25) / (900.0 * breath.powf(blare)), 1.0, 0.01);
    }
}

#[test]
fn breath_expression_and_pressure_each_swell_a_note_and_brighten_it() {
    let zone = registered(0.0, 6, 15, 0);
    let member = |event| on_channel(1, event);
    for (name, events) in [
        ("breath", vec![control(0.0, 2, 30), on(0.0, 57, 100), control(0.4, 2, 120)]),
        ("expression", vec![control(0.0, 11, 30), on(0.0, 57, 100), control(0.4, 11, 120)]),
        ("pressure", vec![pressure(0.0, 30), on(0.0, 57, 100), pressure(0.4, 120)]),
        (
            "MPE",
            [&zone[..], &[on(0.0, 57, 100), pressure(0.01, 30), pressure(0.4, 120)].map(member)].concat(),
        ),
    ] {
        let audio = wind("", &events, 0.7);
        assert!(audio.level(0.55, 0.65) - audio.level(0.25, 0.35) > 20.0, "{name}");
        assert!(span(&audio, 0.55) > 2.5 * span(&audio, 0.25), "{name}");
    }
}

#[test]
fn a_keyboards_aftertouch_blows_harder_and_gives_the_note_back_to_its_velocity() {
    let audio = wind("", &[on(0.0, 57, 60), pressure(0.3, 127), pressure(0.6, 0)], 0.9);
    assert_near(audio.level(0.45, 0.55), wind("", &[on(0.0, 57, 127)], 0.6).level(0.45, 0.55), 0.05);
    assert_near(audio.level(0.75, 0.85), audio.level(0.15, 0.25), 0.05);
    for settings in ["breath.mode=off", "mod1.source=pressure mod1.target=amp.pan"] {
        let audio = wind(settings, &[on(0.0, 57, 60), pressure(0.3, 127)], 0.6);
        assert_near(audio.level(0.45, 0.55), audio.level(0.15, 0.25), 0.05);
    }
}

#[test]
fn a_half_shut_reed_has_no_even_harmonics() {
    let audio = wind("wind.hollow=1 wind.brightness=20000 wind.blare=0", &[on(0.0, 45, 90)], 0.4);
    // The two trains differ only by the echo's fall of exp(−110/4000) a harmonic.
    let echo = (-110.0_f64 / 4000.0).exp();
    assert_near(tone(&audio, 0.25, 220.0) - tone(&audio, 0.25, 110.0), decibels((1.0 - echo) / 2.0), 0.3);
}

#[test]
fn overlapping_keys_slur_and_separate_ones_are_tongued() {
    let line = |lifted: f64, next: u8| {
        let mut events = vec![on(0.0, 69, 90), off(lifted, 69), on(0.3, next, 90)];
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        wind("voice.slur=250 amp.attack=0.04", &events, 0.7)
    };
    let slurred = line(0.5, 74);
    assert!(tone(&slurred, 0.35, 440.0) < tone(&slurred, 0.35, hertz(74.0)) - 60.0);
    assert!((2.0..7.0).contains(&dip(&slurred, 0.3, 0.4)), "{}", dip(&slurred, 0.3, 0.4));
    for next in [69, 74] {
        assert!(dip(&line(0.299, next), 0.298, 0.4) > 10.0, "key {next}");
    }
}

#[test]
fn chords_are_not_slurred() {
    let sounds = |events: &[Timed], start: f64| {
        let audio = wind("voice.slur=200 wind.brightness=100", events, start + 0.1);
        [69, 73, 76, 86].map(|key| tone(&audio, start, hertz(key.into())) > -40.0)
    };
    let (first, third) = (on(0.0, 69, 90), on(0.3, 73, 90));
    assert_eq!(sounds(&[first, on(0.01, 73, 90), on(0.03, 76, 90)], 0.08), [true, true, true, false]);
    assert_eq!(sounds(&[first, on(0.3, 86, 90)], 0.35), [true, false, false, true], "a wide leap");
    assert_eq!(sounds(&[control(0.0, 64, 127), first, third], 0.35), [true, true, false, false], "the pedal");
    assert_eq!(sounds(&[first, on_channel(1, third)], 0.35), [true, true, false, false], "two channels");
    assert_eq!(
        sounds(&[first, third, on(0.31, 76, 90)], 0.35),
        [false, true, true, false],
        "a slur to a chord"
    );
    assert_eq!(sounds(&[first, third], 0.55), [true, true, false, false], "a key that is held on");
    let again = [first, third, off(0.6, 73), on(0.9, 76, 90)];
    assert_eq!(sounds(&again, 0.95), [true, false, true, false], "that key under a later note");
    assert_eq!(sounds(&[first, third, off(0.35, 73)], 0.39), [true, false, false, false], "a trill");
}

#[test]
fn a_note_starts_flat_and_darkens_as_it_ends() {
    let audio = wind("wind.scoop=100 wind.bloom=1 amp.release=2", &[on(0.0, 57, 90), off(0.5, 57)], 1.2);
    let sharpness =
        |start: f64, end: f64| cents(partial(audio.between(start, end), 48_000, 880.0, 220.0).hertz, 880.0);
    assert!(sharpness(0.0, 0.08) < -15.0);
    assert_near(sharpness(0.3, 0.5), 0.0, 0.1);
    let audio = wind("wind.bloom=1 amp.sustain=0.25 amp.decay=0.05", &[on(0.0, 57, 90)], 0.4);
    assert_near(span(&audio, 0.25), 1500.0 / 4.0, 5.0);
}

#[test]
fn the_noise_falls_half_as_far_as_the_tone_and_chiffs_at_the_start() {
    let noise = |velocity| {
        let [noisy, plain] = ["wind.noise=0.01 wind.chiff=1 exciter.velocity=0", ""]
            .map(|noise| wind(noise, &[on(0.0, 57, velocity)], 0.6));
        let left = noisy.left.iter().zip(&plain.left).map(|(noisy, plain)| noisy - plain).collect();
        (plain.level(0.3, 0.6), Audio { left, ..noisy })
    };
    let ((soft_tone, soft), (loud_tone, loud)) = (noise(30), noise(120));
    assert_near(loud.level(0.3, 0.6) - soft.level(0.3, 0.6), 0.5 * (loud_tone - soft_tone), 0.2);
    assert!(loud.level(0.0, 0.04) > loud.level(0.3, 0.6) + 10.0);
}

#[test]
fn a_growl_puts_a_band_either_side_of_each_harmonic_at_the_same_level() {
    let [plain, growled] = ["", "wind.growl=1"].map(|growl| wind(growl, &[on(0.0, 69, 90)], 0.6));
    for side in [-58.0, 58.0] {
        assert!(tone(&growled, 0.3, 440.0 + side) > tone(&growled, 0.3, 440.0) - 25.0);
    }
    assert_near(growled.level(0.2, 0.6), plain.level(0.2, 0.6), 1.0);
}

#[test]
fn vowels_have_their_formants_and_are_equally_loud() {
    let usual = wind("", &[on(0.0, 45, 90)], 0.4).level(0.2, 0.4);
    for (vowel, first, second) in [(0, 3, 7), (2, 6, 9), (4, 3, 20)] {
        let audio =
            wind(&format!("wind.throat=1 wind.vowel={vowel} wind.brightness=5000"), &[on(0.0, 45, 90)], 0.4);
        let level = |k: u8| tone(&audio, 0.25, 110.0 * f64::from(k));
        let peaks: Vec<_> = (2..23).filter(|&k| level(k) > level(k - 1) && level(k) > level(k + 1)).collect();
        assert!(peaks[0].abs_diff(first) <= 1 && peaks[1].abs_diff(second) <= 1, "vowel {vowel}: {peaks:?}");
        assert_near(audio.level(0.2, 0.4), usual, 2.0);
    }
}

#[test]
fn a_mute_takes_the_bass_and_a_little_of_the_level() {
    let [open, muted] = ["", "wind.mute=1"].map(|mute| wind(mute, &[on(0.0, 57, 90)], 0.4));
    let tilt = |audio: &Audio| tone(audio, 0.25, 1760.0) - tone(audio, 0.25, 220.0);
    assert!(tilt(&muted) > tilt(&open) + 40.0);
    assert_near(muted.level(0.2, 0.4) - open.level(0.2, 0.4), -4.0, 1.0);
}

#[test]
fn a_program_calls_the_same_wind() {
    for (reed, call) in
        [("", "wind(freq, 1200)"), ("wind.hollow=0.7 wind.reed=0.3", "wind(freq, 1200, 0.7, 0.3)")]
    {
        let part = wind(&format!("wind.brightness=1200 {reed}"), &[on(0.0, 57, 90)], 0.4);
        let mut patch = patch("string.level=0");
        patch.set_program(&format!("0.5*{call}"));
        let program = play_at(48_000, &patch, &[on(0.0, 57, 90)], 0.4);
        for hertz in (1..30).map(|k| 220.0 * f64::from(k)) {
            assert_near(tone(&program, 0.25, hertz), tone(&part, 0.25, hertz), 0.05);
        }
    }
}

#[test]
fn no_corner_of_its_settings_blows_up() {
    let ends = [
        ("brightness", 100.0, 20_000.0),
        ("blare", 0.0, 3.0),
        ("fundamental", -24.0, 24.0),
        ("hollow", 0.0, 1.0),
        ("reed", 0.05, 0.5),
        ("growl", 0.0, 1.0),
        ("mute", 0.0, 1.0),
        ("throat", 0.0, 1.0),
        ("vowel", 0.0, 4.0),
        ("size", 0.5, 2.0),
    ];
    let leaps = (0..).zip([60, 0, 127, 30, 100]).map(|(step, key)| on(0.04 * f64::from(step), key, 127));
    let leaps: Vec<_> = leaps.collect();
    for corner in 0..1 << ends.len() {
        let settings = (0..).zip(ends).map(|(bit, (id, low, high))| {
            format!("wind.{id}={} ", if corner >> bit & 1 == 0 { low } else { high })
        });
        let settings = settings.collect::<String>() + "master.limiter=off";
        // A leap of octaves also lets out what the throat's resonances held.
        for (mode, most) in [("voice.count=1", 3.0), ("voice.mode=legato", 16.0)] {
            let highest = peak(&wind(&format!("{settings} {mode}"), &leaps, 0.2).left);
            assert!(highest < most, "{highest} with {settings} {mode}");
        }
    }
}
