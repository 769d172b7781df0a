use super::*;
use crate::dsp::effects::probe::{decibels, power};
use crate::dsp::simd::TICK;
use crate::dsp::{Signal, iir, prefix};

/// One band alone, which rises at once and holds.
fn steady(band: usize) -> Bands {
    let ring = Lanes::splat(1.0).only(1 << band);
    Bands { ring, rise_loss: Lanes::splat(1.0), click_loss: 1.0, spacing: 1.0, ..Bands::default() }
}

/// Plays `count` samples, in runs of `run`.
fn play(cpu: Cpu, mut wash: Wash, bands: Bands, rate: f32, [count, run]: [usize; 2]) -> Vec<f32> {
    wash.tune(cpu, LOWEST_HERTZ / rate);
    wash.bands = bands;
    let mut output = vec![Lanes::ZERO; count];
    for samples in output.chunks_mut(run) {
        wash.add(cpu, 3, samples);
    }
    output.iter().map(|sample| sample[3]).collect()
}

#[test]
fn a_band_is_its_enveloped_noise_through_two_band_passes_at_every_width() {
    const BAND: usize = 9;
    let bands = Bands { ring_loss: Lanes::splat(0.002), rise_loss: Lanes::splat(0.01), ..steady(BAND) };
    let mut source = Wash::new(5, 0).sources[BAND];
    let force = (0..600).map(|time| {
        source = source.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(source as i32) / 2_f64.powi(31) * 0.998_f64.powi(time) * (1.0 - 0.99_f64.powi(time + 1))
    });
    let angle = std::f64::consts::PI * 80.0 * 2_f64.powf(0.5 * BAND as f64) / 48e3;
    let (g, k) = (angle.tan(), 0.54 * 2.0 * angle / (2.0 * angle).sin());
    let whole = 1.0 + g * k + g * g;
    let band_pass = |x: Signal| {
        iir(&[g / whole, 0.0, -g / whole], &[2.0 * (1.0 - g * g) / whole, (g * k - 1.0 - g * g) / whole], x)
    };
    let energy: f64 = band_pass(band_pass(prefix([1.0], 0.0))).into_iter().take(5000).map(|y| y * y).sum();
    let wanted: Vec<f64> =
        band_pass(band_pass(prefix(force.collect::<Vec<_>>(), 0.0))).into_iter().take(600).collect();
    for cpu in Cpu::all() {
        let found = play(cpu, Wash::new(5, 0), bands, 48e3, [600, 23]);
        let errors = found
            .iter()
            .zip(&wanted)
            .map(|(&found, wanted)| f64::from(found) - wanted * (3.0 / energy).sqrt());
        assert!(errors.map(f64::abs).all(|error| error < 1e-4), "{}", cpu.name());
    }
}

#[test]
fn a_band_has_the_level_that_is_set_at_any_rate() {
    for (band, rate) in [(6, 44.1e3), (11, 192e3), (15, 44.1e3), (15, 96e3)] {
        let samples = play(Cpu::best(), Wash::new(1, 0), steady(band), rate, [2 * rate as usize, TICK]);
        assert!(decibels(power(&samples)).abs() < 0.5, "band {band} at {rate}");
    }
}

#[test]
fn a_low_click_is_as_loud_every_time_and_about_as_loud_as_its_noise_would_be() {
    let click_loss = 1.0 / 200.0;
    for band in [1, 13] {
        let bands = Bands { click: steady(band).ring, ring: Lanes::ZERO, click_loss, ..steady(band) };
        let energy = |seed| 9600.0 * power(&play(Cpu::best(), Wash::new(seed, 1), bands, 48e3, [9600, TICK]));
        // The levels are relative to the energy of a decay from an RMS level of 1.
        let levels = (0..8).map(|seed| decibels(energy(seed) * 2.0 * f64::from(click_loss)));
        assert!(levels.clone().all(|level| (-3.0..2.0).contains(&level)), "{:?}", levels.collect::<Vec<_>>());
    }
}

#[test]
fn clicks_come_at_their_spacing_and_then_stop() {
    let bands =
        Bands { click: steady(14).ring, ring: Lanes::ZERO, click_loss: 0.02, spacing: 1000.0, ..steady(14) };
    let samples = play(Cpu::best(), Wash::new(1, 3), bands, 48e3, [5000, 37]);
    let heard: Vec<_> = samples.chunks(500).map(|part| power(part) > 1e-3).collect();
    assert_eq!(heard, [true, false, true, false, true, false, false, false, false, false]);
}

#[test]
fn a_band_keeps_its_level_when_it_is_retuned() {
    let (cpu, mut wash) = (Cpu::best(), Wash::new(3, 0));
    wash.bands = steady(8);
    for octaves in [0.0, 3.0, 0.0, -2.0, 3.0] {
        wash.tune(cpu, LOWEST_HERTZ / 48e3 * 2_f32.powf(octaves));
        let mut output = vec![Lanes::ZERO; 100 * TICK];
        output.chunks_mut(TICK).for_each(|tick| wash.add(cpu, 0, tick));
        // Noise with an RMS level of 1 all but never passes 5.
        let peak = output.iter().map(|sample| sample[0].abs()).fold(0.0, f32::max);
        assert!((1.5..5.0).contains(&peak), "{peak} at {octaves} octaves");
    }
}
