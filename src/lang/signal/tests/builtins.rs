//! The classic equations and the built-ins, against theory.

use std::f64::consts::PI;

use super::*;
use crate::dsp::{self, Signal};
use crate::lang::signal::builtins;

fn assert_follows(text: &str, tolerance: f64, wanted: impl IntoIterator<Item = f64>) {
    for (n, (got, wanted)) in note(text, RATE, 440.0, 2000).into_iter().zip(wanted).enumerate() {
        assert!((got - wanted).abs() <= tolerance, "{text}: {got} for {wanted} at sample {n}");
    }
}

fn impulse() -> Signal {
    dsp::prefix([1.0], 0.0)
}

#[test]
fn the_equations_give_what_the_generators_give() {
    let h = TAU * 440.0 / 48_000.0;
    let noise = note("noise", RATE, 440.0, 100);
    for (text, signal) in [
        ("y where y = sin(h) : 2*cos(h)*y - (0:y)", dsp::two_term_sine(h)),
        ("y where y = 0 : w; w = y + h*u; u = 1 : u - h*w", dsp::euler_sine(h)),
        (
            "y where y = take(100, noise) ++ 0.5*(y + (0:y))",
            dsp::feedback(|y| dsp::prefix(noise, 0.5 * (&y + dsp::delay(1, &y)))),
        ),
        ("allpass(37, 0.6, impulse)", dsp::allpass(37, 0.6, impulse())),
        (
            "allpass(5, 0.3, allpass(9, 0.6, impulse)) where
                allpass(m, b, x) = (b*v + d where d = delay(m, v); v = x - b*d)",
            dsp::allpass(5, 0.3, dsp::allpass(9, 0.6, impulse())),
        ),
        ("f(f(1)) where f(s) = 0.1*s + 0.9*(0 : f(s))", dsp::iir(&[0.01], &[1.8, -0.81], 1.0)),
        ("a where a = 1 : b; b = 2 : a", dsp::feedback(|a| dsp::prefix([1.0, 2.0], a))),
        ("take(3, 2) + first(1 : 0)", dsp::prefix([3.0; 3], 1.0)),
    ] {
        assert_follows(text, 3e-7, signal);
    }
}

#[test]
fn functions_match_the_standard_library() {
    type Function = fn(f64) -> f64;
    let functions: [(&str, Function); 30] = [
        ("sin(900*u)", |u| (900.0 * u).sin()),
        ("cos(900*u)", |u| (900.0 * u).cos()),
        ("tan(u)", f64::tan),
        ("asin(u)", f64::asin),
        ("acos(u)", f64::acos),
        ("atan(u)", f64::atan),
        ("atan2(u, -0.3)", |u| u.atan2(-0.3)),
        ("sinh(u)", f64::sinh),
        ("cosh(u)", f64::cosh),
        ("tanh(900*u^3)", |u| (900.0 * u.powi(3)).tanh()),
        ("asinh(u)", f64::asinh),
        ("acosh(2 + u)", |u| (2.0 + u).acosh()),
        ("atanh(u/2)", |u| (u / 2.0).atanh()),
        ("log(exp(600*u))/600", |u| u),
        ("ln(2 + u)", |u| (2.0 + u).ln()),
        ("sqrt(2 + u) - (3 + u)^0.5", |u| (2.0 + u).sqrt() - (3.0 + u).sqrt()),
        ("3^u", |u| 3.0_f64.powf(u)),
        ("(2 + u)^u", |u| (2.0 + u).powf(u)),
        ("(2 + u)^-3 + u^0", |u| (2.0 + u).powi(-3) + 1.0),
        ("sqr(u) + recip(2 + u)", |u| u * u + 1.0 / (2.0 + u)),
        ("floor(3*u)", |u| (3.0 * u).floor()),
        ("ceil(3*u)", |u| (3.0 * u).ceil()),
        ("round(3*u)", |u| (3.0 * u + 0.5).floor()),
        ("fract(3*u)", |u| (3.0 * u).rem_euclid(1.0)),
        ("step(u)", |u| f64::from(u > 0.0)),
        ("sign(u)*abs(u)", |u| u),
        ("clamp(u, -0.2, 0.5)", |u| u.clamp(-0.2, 0.5)),
        ("mix(1, 2, u)", |u| 1.0 + u),
        ("decay(0.1)", |u| 0.001_f64.powf((u + 1.0) * 1024.0 / 4800.0)),
        ("time", |u| (u + 1.0) * 1024.0 / 48_000.0),
    ];
    for (text, function) in functions {
        let wanted = (0..).map(|n| function(f64::from(n) / 1024.0 - 1.0));
        assert_follows(&format!("{text} where u = age/1024 - 1"), 2e-7, wanted);
    }
    // The output is single precision, so these programs magnify the error of each identity.
    for identity in ["sin(u)^2 + cos(u)^2", "exp(u)*exp(-u)"] {
        assert_follows(&format!("1e14*({identity} - 1) where u = age/7"), 0.3, std::iter::repeat(0.0));
    }
}

#[test]
fn sines_and_fractional_delays_are_in_tune() {
    for (rate, key) in [(44_100.0, 108), (48_000.0, 21), (48_000.0, 70), (192_000.0, 21), (192_000.0, 101)] {
        let count = (rate / hertz(key) * 40.0) as usize;
        for text in [
            "y where y = sin(h) : 2*cos(h)*y - (0:y)",
            "sine(freq)",
            "resonator(freq, 9, impulse)",
            "y where y = take(period - 0.5, saw(freq)) ++ 0.5*(y + (0:y))",
        ] {
            let (cents, _) = partial(&note(text, rate, hertz(key), count), rate, hertz(key).into());
            // The mean's loss falls so steeply on the top key that it pulls the partial down.
            let limit = if text.contains("take") && key == 108 { 0.25 } else { 0.01 };
            assert!(cents.abs() < limit, "{text}: {cents} cents at key {key} and {rate} Hz");
        }
    }
}

#[test]
fn a_loop_follows_a_bend_of_an_octave_with_no_click() {
    let mut samples = vec![Lanes::ZERO; 300 * TICK];
    let mut runner = runner("y where y = take(period, sine(freq)) ++ y", RATE, Cpu::best());
    play(&mut runner, &mut samples, |tick| {
        held(440.0 * (tick.clamp(20, 170) as f32 / 150.0 - 2.0 / 15.0).exp2())
    });
    let y = lane(&samples, 0);
    let sharpest = y.windows(3).map(|y| (y[0] - 2.0 * y[1] + y[2]).abs()).fold(0.0, f64::max);
    assert!(sharpest < 1.1 * (TAU * 880.0 / 48_000.0).powi(2), "{sharpest}");
    assert!(partial(&y[175 * TICK..], RATE, 880.0).0.abs() < 0.02);
    assert!((component(&y, 280 * TICK, 1200, TAU * 880.0 / 48_000.0).0 - 1.0).abs() < 0.02);
}

#[test]
fn a_swept_delay_reads_between_samples() {
    let wanted = (0..).map(f64::from).map(|n| (0.05 * (n - 30.0 - 27.0 * (0.01 * n).sin())).sin());
    let got = note("delay(30 + 27*sin(0.01*age), sin(0.05*age))", RATE, 440.0, 2000);
    assert!(got.into_iter().zip(wanted).skip(60).all(|(got, wanted)| (got - wanted).abs() < 1e-6));
}

#[test]
fn the_string_has_its_pitch_and_its_decay() {
    for (rate, key) in [(44_100.0, 108), (48_000.0, 33), (48_000.0, 69), (48_000.0, 100), (96_000.0, 88)] {
        for (t60, brightness) in [(0.5, 0.0), (3.0, 0.5), (20.0, 1.0)] {
            let text = format!("string(freq, {t60}, {brightness}, take(period, sine(freq)))");
            let samples = note(&text, rate, hertz(key), (rate / hertz(key) * 135.0) as usize);
            let (cents, decay) = partial(&samples, rate, hertz(key).into());
            assert!(
                cents.abs() < 0.1 && (decay / t60 - 1.0).abs() < 0.02,
                "{text}, key {key}: {cents}, {decay}"
            );
        }
    }
}

#[test]
fn the_string_is_stable_on_every_key() {
    for (rate, lowest) in
        [8000.0, 48_000.0].into_iter().flat_map(|rate| (0..8).map(move |bank| (rate, 16 * bank)))
    {
        let freq = Lanes::from_fn(|lane| hertz(lowest + lane as u8));
        let mut samples = vec![Lanes::ZERO; 24_000];
        let mut runner = runner("string(freq, 60, 1, take(period, noise))", rate, Cpu::best());
        play(&mut runner, &mut samples, |_| Controls { freq, ..held(0.0) });
        for voice in 0..16 {
            let (y, period) = (lane(&samples, voice), (rate / freq[voice]).max(4.0));
            let width = (period * (12_000.0 / period).floor()) as usize;
            let [early, late] = [0, width].map(|at| y[at..at + width].iter().map(|y| y * y).sum::<f64>());
            assert!(0.0 < late && late < early, "{early} to {late} at {} Hz of {rate}", freq[voice]);
        }
    }
}

#[test]
fn oscillators_have_their_harmonics_and_little_aliasing() {
    type Spectrum = fn(f64) -> f64;
    let waves: [(&str, Spectrum); 4] = [
        ("saw(freq)", |k| 2.0 / (PI * k)),
        ("square(freq)", |k| k % 2.0 * 4.0 / (PI * k)),
        ("pulse(freq, 0.2)", |k| 4.0 / (PI * k) * (0.2 * PI * k).sin().abs()),
        ("triangle(freq)", |k| k % 2.0 * 8.0 / (PI * k).powi(2)),
    ];
    for (text, spectrum) in waves {
        let y = note(text, RATE, 700.0, 4800);
        let height = |k: f64| component(&y, 0, 4800, TAU * 700.0 * k / 48_000.0).0;
        assert!(height(0.0) < 1e-3, "{text}");
        assert!([1.0, 2.0, 3.0].iter().all(|&k| (height(k) - spectrum(k)).abs() < 0.005), "{text}");
        // Harmonic 63 folds down to 3900 Hz.
        assert!(height(63.0) < 0.02 * spectrum(63.0), "{text}");
    }
}

#[test]
fn filters_have_the_gains_of_their_analogue_models() {
    for hertz in [200.0, 1000.0, 9000.0] {
        let omega = TAU * hertz / 48_000.0;
        let w = (omega / 2.0).tan() / (PI / 48.0).tan();
        let poles = (1.0 - w * w).hypot(w / 2.0);
        let pole = (-TAU / 48.0).exp();
        for (filter, gain) in [
            ("lowpass(1000, 2, s)", 1.0 / poles),
            ("highpass(1000, 2, s)", w * w / poles),
            ("bandpass(1000, 2, s)", w / 2.0 / poles),
            ("notch(1000, 2, s)", (1.0 - w * w).abs() / poles),
            ("smooth(1000, s)", (1.0 - pole) / (1.0 - pole * omega.cos()).hypot(pole * omega.sin())),
            ("dcblock(s + 1)", 1.0),
        ] {
            let y = note(&format!("{filter} where s = sine(freq)"), RATE, hertz as f32, 14_400);
            assert!((component(&y, 12_000, 2400, omega).0 - gain).abs() < 1e-3, "{filter} at {hertz}");
            assert!(component(&y, 12_000, 2400, 0.0).0 < 1e-3, "{filter}");
        }
    }
}

#[test]
fn the_manual_lists_every_built_in() {
    let page =
        |name| std::fs::read_to_string(format!("{}/docs/{name}.md", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let manual = page("programs") + &page("language");
    for crate::lang::vocabulary::Word { signature, help, .. } in builtins() {
        let row = format!("| `{signature}` | {help} |");
        assert!(manual.contains(&row), "the manual lacks {row}");
    }
}

#[test]
fn a_resonator_keeps_its_level_through_a_leap() {
    let y = note("resonator(freq/(1 + 15*step(age - 100)), 1e9, impulse)", RATE, 4000.0, 2000);
    assert!((component(&y, 200, 1800, TAU / 192.0).0 - 1.0).abs() < 1e-3);
}
