use super::*;
use crate::dsp::curve::Curve;
use crate::dsp::effects::probe::{impulse, transform};
use crate::dsp::effects::stage::respond;
use crate::dsp::{iir, input};

fn curve(function: impl Fn(f64) -> f64) -> Curve {
    Curve::from_fn(|x| (function(x), (function(x + 1e-6) - function(x - 1e-6)) / 2e-6)).unwrap()
}

/// A level curve in dB that sheds 35 of bass and 20 of treble, with a hump between.
fn level(x: f64) -> f64 {
    -35.0 / (1.0 + ((x - 0.17) * 22.0).exp()) - 20.0 * x.powi(3) + 8.0 * (-((x - 0.65) / 0.1).powi(2)).exp()
}

#[test]
fn the_level_follows_its_curve_and_modes_at_every_width_size_and_rate() {
    for (cpu, (rate, size)) in Cpu::all().zip([(44.1e3, 1.0), (96e3, 1.5), (48e3, 0.8)]) {
        let mut settings = BoardSettings { size, ..BoardSettings::PLAIN };
        settings.shape.set_level(&curve(level), rate);
        settings.modes[0] = BoardMode { hertz: 210.0, gain: 4.0, t60: 0.3 };
        let [left, _] = respond::<Board>(rate, cpu, &settings, &impulse(rate as usize));
        for hertz in [30.0, 50.0, 90.0, 150.0, 210.0, 400.0, 1000.0, 1800.0, 4000.0, 8000.0] {
            // A resonance that falls 60 dB in t60 is 2.2/t60 Hz wide.
            let detuning = f64::from((hertz / 210.0 - 210.0 / hertz) * 210.0 / size * 0.3 / 2.2);
            let mode = ((16.0 + detuning * detuning) / (1.0 + detuning * detuning)).sqrt();
            let found = 20.0 * (transform(&left, f64::from(hertz / size / rate)) / mode).log10();
            let wanted = level(place_of(hertz).into());
            assert!((found - wanted).abs() < 1.0, "{}: {found} dB at {hertz} Hz, not {wanted}", cpu.name());
        }
    }
}

/// The power near `hertz` in each tenth of a second.
fn band_powers(samples: &[f32], hertz: f64) -> Vec<f64> {
    let (angle, radius) = (std::f64::consts::TAU * hertz / 48e3, (-0.5 * hertz / 48e3).exp());
    let band = |x| iir(&[1.0, 0.0, -1.0], &[2.0 * radius * angle.cos(), -radius * radius], x);
    let mut filter = band(band(band(input()))).into_iter();
    samples.chunks(4800).map(|chunk| chunk.iter().map(|&x| filter.step(x.into()).powi(2)).sum()).collect()
}

#[test]
fn the_dense_response_decays_as_its_curve_says_at_every_width() {
    let ring = |x: f64| 2_f64.powf(2.0 - 3.0 * x);
    let mut settings = BoardSettings { resonance: 1.0, decay: 0.8, ..BoardSettings::PLAIN };
    settings.shape.set_ring(&curve(ring));
    for cpu in Cpu::all() {
        let [left, _] = respond::<Board>(48e3, cpu, &settings, &impulse(24_000));
        for hertz in [400.0, 1500.0, 6000.0] {
            let powers = band_powers(&left, hertz);
            let t60 = 0.3 * 6.0 / (powers[1] / powers[4]).log10();
            let wanted = 0.8 * ring(place_of(hertz as f32).into());
            assert!((t60 / wanted - 1.0).abs() < 0.15, "{}: {t60} s at {hertz} Hz, not {wanted}", cpu.name());
        }
    }
}

#[test]
fn the_dense_response_about_keeps_its_power_and_is_as_wide_as_asked() {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    for (decay, width) in [(0.3, 1.0), (2.0, 1.0), (0.3, 0.0)] {
        let settings = BoardSettings { resonance: 1.0, decay, width, ..BoardSettings::PLAIN };
        let [left, right] = respond::<Board>(48e3, Cpu::best(), &settings, &impulse(48_000));
        let total = |samples: &[f32]| band_powers(samples, 2000.0).iter().sum::<f64>();
        let gain = 10.0 * (total(&left) / total(&impulse(48_000))).log10();
        // The gain assumes that the lines are uncorrelated and equally full, which holds only roughly.
        assert!(gain.abs() < 3.5, "{gain} dB with a decay of {decay}");
        let (left, right) = (&left[480..], &right[480..]);
        let correlation = dot(left, right) / dot(left, left);
        assert!(
            if width == 0.0 { correlation > 0.999 } else { correlation < 0.4 },
            "{correlation} at width {width}"
        );
    }
}

#[test]
fn the_grain_has_the_gain_that_is_foretold_and_keeps_its_shape_in_mono() {
    for (cpu, rate) in Cpu::all().zip([48e3, 192e3, 44.1e3]) {
        let [wide, narrow] = [1.0, 0.0].map(|width| {
            let settings = BoardSettings { grain: 0.8, width, ..BoardSettings::PLAIN };
            respond::<Board>(rate, cpu, &settings, &impulse(rate as usize / 8))
        });
        for hertz in (1..40).map(|step| 37.3 * step as f32) {
            let found: f64 =
                wide.iter().map(|channel| 0.5 * transform(channel, (hertz / rate).into()).powi(2)).sum();
            let wanted =
                f64::from(BoardSettings { grain: 0.8, ..BoardSettings::PLAIN }.fine_gain(hertz, 0.0, rate));
            assert!((found.sqrt() - wanted.sqrt()).abs() < 0.1, "{found} at {hertz} Hz, not {wanted}");
        }
        // Past the direct sound, the sum of the wide channels is the narrow response, 3 dB down.
        let late = (0.02 * rate) as usize;
        let errors = (late..wide[0].len()).map(|at| wide[0][at] + wide[1][at] - 2_f32.sqrt() * narrow[0][at]);
        assert!(narrow[0] == narrow[1] && errors.map(f32::abs).all(|error| error < 1e-5));
    }
}

#[test]
fn the_dense_response_has_the_gain_that_is_foretold() {
    for (rate, size, width) in [(48e3, 1.0, 0.8), (96e3, 1.4, 0.2)] {
        let settings = BoardSettings { resonance: 0.6, grain: 0.4, size, width, ..BoardSettings::PLAIN };
        let channels = respond::<Board>(rate, Cpu::best(), &settings, &impulse(rate as usize));
        for hertz in (2..60).map(|step| 31.7 * step as f32) {
            let found: f64 =
                channels.iter().map(|channel| 0.5 * transform(channel, (hertz / rate).into()).powi(2)).sum();
            let wanted = f64::from(settings.fine_gain(hertz, 0.0, rate));
            assert!((found.sqrt() - wanted.sqrt()).abs() < 0.08, "{found} at {hertz} Hz, not {wanted}");
        }
    }
}
