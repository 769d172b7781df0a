//! Sums, choices, lists, channels, envelopes and knobs.

use super::*;
use crate::lang::signal::knobs;
use crate::lang::vocabulary::SHARED;
use crate::lang::{Point, derivatives};

#[test]
fn each_form_sounds_as_its_plainer_spelling() {
    for (text, plain) in [
        ("sum(k, 1, n, sine(k*freq)/k) where n = 1 + 2", "sine(freq) + sine(2*freq)/2 + sine(3*freq)/3"),
        (
            "sine(freq*r[age/100]) where r = [1, 1.5]",
            "sine(freq*(1 + 0.5*step(fract((age + 0.5)/200) - 0.5)))",
        ),
        ("y = e^(-3*time)*sin(tau*phase(freq))", "exp(-3*time)*sine(freq)"),
        (
            "f(3, noise) where f(n, s) = if(n == 0, s, f(n - 1, smooth(900, s)))",
            "smooth(900, smooth(900, smooth(900, noise)))",
        ),
        ("g([2, 3]) where g(r) = sum(k, 0, length(r) - 1, saw(r[k]*freq))", "saw(2*freq) + saw(3*freq)"),
        ("if(noise > 0, sqrt(noise), 0) + if(time < 9, 0, 1/0)", "sqrt(max(noise, 0))"),
        ("spline(age, 100, 0, 200, 1) + max(-1, -2, -3)", "clamp(age/100 - 1, 0, 1) - 1"),
        ("right(smooth(99, stereo(1, noise)*saw(freq)))", "smooth(99, noise*saw(freq))"),
    ] {
        let [got, wanted] = [text, plain].map(|text| note(text, RATE, 440.0, 600));
        assert!(got.iter().zip(&wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-6), "{text}");
    }
}

#[test]
fn a_shared_name_has_one_value_in_both_readings() {
    let mut compared = 0;
    for word in SHARED.iter().filter(|word| !["sum", "prod", "length", "spline"].contains(&word.name())) {
        for numbers in
            [["0.3", "0.7", "0.9"], ["-0.6", "0.2", "2"], ["3", "-2", "1"], ["0", "0", "0"], ["5", "2", "0"]]
        {
            let arguments = numbers[..word.parameters().len()].join(", ");
            let call = if arguments.is_empty() {
                word.name().into()
            } else {
                format!("{}({arguments})", word.name())
            };
            let text = format!("atan({call}) + 0*pi");
            let Ok(exact) = derivatives(&text, &Point::parse("0").unwrap(), 1) else { continue };
            let wanted: f64 = exact.terms[0].parse().unwrap();
            assert!((note(&text, RATE, 440.0, 1)[0] - wanted).abs() < 1e-6, "{call}");
            compared += 1;
        }
    }
    assert!(compared > 220, "{compared}");
}

#[test]
fn a_guarded_branch_stays_harmless_while_its_control_moves() {
    for text in ["if(macro1 > 0.5, noise*sqrt(macro1 - 0.5), 0)", "if(macro1 == 0, 0, tanh(noise/macro1))"] {
        let (mut runner, mut samples) = (runner(text, RATE, Cpu::best()), [Lanes::ZERO; TICK]);
        for (tick, level) in [0.0, 1.0, 0.0, 0.2, 0.9, 0.3, 1.0].into_iter().enumerate() {
            runner.update(
                0,
                (tick == 0).into(),
                true,
                &Controls { macros: [Lanes::splat(level); 4], ..held(440.0) },
                &[],
            );
            assert_eq!(runner.mono(0, 1, &[], &mut samples), 0, "{text} at {level}");
        }
        assert!(samples[TICK - 1][0] != 0.0);
    }
}

#[test]
fn what_both_channels_share_is_computed_once() {
    let operations = |text: &str| compile(text, RATE).unwrap().cost().operations;
    let string = "string(freq, 2, 0.5, noise)";
    assert!(operations(&format!("pan(macro1, {string})")) < operations(string) + 8);
    assert!(!compile("mono(stereo(noise, 1))", RATE).unwrap().is_stereo());
}

#[test]
fn a_stiff_string_follows_the_law_and_rings_for_its_time() {
    for (key, stiffness) in [(33, 0.0004_f64), (57, 0.0004), (69, 0.001), (57, 0.0), (96, 0.002)] {
        let pitch = f64::from(hertz(key));
        let text = format!("string(freq, 3, 0.9, {stiffness}, impulse)");
        let samples = note(&text, RATE, pitch as f32, (150.0 * f64::from(RATE) / pitch) as usize);
        let (cents, t60) = partial(&samples, RATE, pitch);
        assert!(cents.abs() < 0.1 && (t60 / 3.0 - 1.0).abs() < 0.03, "key {key}: {cents} cents, {t60} s");
        for k in (2..=8).map(f64::from).filter(|_| key < 96) {
            let omega =
                TAU * pitch / f64::from(RATE) * k * ((1.0 + stiffness * k * k) / (1.0 + stiffness)).sqrt();
            let height =
                |cents: f64| component(&samples, 0, samples.len(), omega * (cents / 1200.0).exp2()).0;
            assert!(height(0.0) > height(-5.0).max(height(5.0)), "key {key}, partial {k}");
        }
    }
}

#[test]
fn doubtful_places_are_pointed_out() {
    for (text, words) in [("delay(9e4*input, noise)", "one second"), ("e^-5time", "(e^-5)*time")] {
        assert!(
            matches!(&compile(text, RATE).unwrap().warnings[..], [warning] if warning.message.contains(words))
        );
    }
    for text in [
        "delay(rate*60/tempo, noise)",
        "string(freq, 1, 1, macro1, noise)",
        "delay([9, 99][beat] + age % 7, 1)",
    ] {
        assert_eq!(compile(text, RATE).unwrap().warnings, [], "{text}");
    }
}

#[test]
fn a_knob_has_one_scale_in_the_sound_and_in_words() {
    let text = "cutoff/1000 + shift where cutoff = knob(100, 10000, 1000, Hz); shift = knob(-1, 1, 0, \"%\")";
    let [cutoff, shift] = &knobs(text).unwrap()[..] else { panic!() };
    assert_eq!([cutoff.format(0.5), shift.format(0.25)], ["1000 Hz", "-0.5 %"]);
    assert_eq!(
        [cutoff.read("10000 hz"), cutoff.read("99"), Some(shift.start_travel())],
        [Some(1.0), None, Some(0.5)]
    );
    let (mut controls, mut samples) = (held(440.0), [Lanes::ZERO]);
    (controls.knobs[0], controls.knobs[1]) = (Lanes::splat(0.5), Lanes::splat(0.25));
    play(&mut runner(text, RATE, Cpu::best()), &mut samples, |_| controls.clone());
    assert!((samples[0][0] - 0.5).abs() < 1e-6);
}

#[test]
fn a_kernel_gives_the_samples_of_the_loop_that_it_stands_for() {
    let setting = Setting { stage: Stage::Voice, sample_rate: RATE.into(), curve_ids: &[] };
    // The key is let go for a while, and caught again.
    let gliding = |tick: usize| Controls {
        held: Lanes::splat(f32::from(!(4..6).contains(&tick))),
        ..held(300.0 + 40.0 * (tick / 2) as f32)
    };
    for text in [
        "phase(freq + 900*noise)",
        "decay(9/freq)",
        "smooth(freq, noise)",
        "resonator(freq, 0.01, noise/9)",
        "lowpass(freq, 3, noise) + highpass(900 + 800*sine(99), velocity, noise)",
        "bandpass(freq, 9, noise) - notch(2*freq, 0.5, noise)",
        "adsr(0.002, 9/freq, 0.4, 0.004)",
        "adsr(1, 1, 1, 0.003) + adsr(0, 0, 0, 0)",
        "lowpass(900, 1, smooth(99, resonator(freq, 0.01, lowpass(900, 1, saw(freq)/9))))",
    ] {
        let [fast, plain] = [true, false].map(|uses_kernels| {
            let (program, mut samples) =
                (Program::compile_by(text, setting, &[uses_kernels]).unwrap(), vec![Lanes::ZERO; 500]);
            let cost = program.cost().operations;
            play(&mut Runner::new(program, 1, SEED, Cpu::best()), &mut samples, gliding);
            (cost, samples)
        });
        assert!(fast.0 <= plain.0 && fast.1 == plain.1, "{text}");
    }
    // These programs cannot use a kernel: they need the loop itself, for its delay or for its end.
    for text in ["y where y = sine(freq + 99*y)", "smooth(99, take(9, 1)) ++ noise"] {
        assert!(
            Program::compile_by(text, setting, &[true]).is_err() && compile(text, RATE).is_ok(),
            "{text}"
        );
    }
}
