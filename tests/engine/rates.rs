//! A sound is the same at every sample rate.

use ouro::Patch;
use realfft::RealFftPlanner;

use crate::support::*;

/// The level of a note's first quarter of a second under 1 kHz, up to 4 kHz and up to 16 kHz.
fn bands(patch: &Patch, key: u8, rate: u32) -> [f64; 3] {
    let mut samples = play_at(rate, patch, &[on(0.0, key, 100)], 0.25).left;
    // A fade keeps the cut from spreading the loud bands into the faint ones.
    let length = samples.len();
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample *= (std::f32::consts::FRAC_PI_2 * index as f32 / length as f32).cos().powi(2);
    }
    let transform = RealFftPlanner::new().plan_fft_forward(length);
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut samples, &mut spectrum).unwrap();
    [50..1000, 1000..4000, 4000..16_000].map(|hertz| {
        let power: f32 = spectrum[hertz.start / 4..hertz.end / 4].iter().map(|bin| bin.norm_sqr()).sum();
        decibels(f64::from(power).sqrt() / f64::from(rate))
    })
}

#[test]
fn bows_and_noise_keep_their_level_in_each_band() {
    let sounds = [
        "exciter.type=bow",
        "exciter.type=bow exciter.noise=0.8 exciter.force=0.9",
        "exciter.type=noise exciter.hardness=0.8",
        "exciter.type=mallet exciter.noise=0.8 exciter.direct=0.5",
        "exciter.type=mallet exciter.hardness=1",
    ];
    let patches = sounds.map(patch).into_iter().chain([Patch::preset("snare-drum").unwrap()]);
    for ((index, patch), key) in patches.enumerate().zip([48, 72, 60, 55, 72, 60]) {
        let usual = bands(&patch, key, 44_100);
        for rate in [96_000, 192_000] {
            let found = bands(&patch, key, rate);
            let is_near = found.iter().zip(usual).all(|(found, usual)| (found - usual).abs() < 2.0);
            assert!(is_near, "sound {index} at {rate} Hz: {found:?}, not {usual:?}");
        }
    }
}

#[test]
fn a_steady_tone_meets_the_same_resonances_of_the_reverb() {
    let mut patch = Patch::preset("init-sine").unwrap();
    patch.set("reverb.mix", "1").unwrap();
    for key in [57, 69, 76, 83] {
        let level = |rate: u32| {
            let samples = play_at(rate, &patch, &[on(0.0, key, 100)], 1.0).left;
            decibels(rms(&samples[samples.len() / 2..]))
        };
        let levels = [44_100, 48_000, 96_000].map(level);
        assert!(levels.iter().all(|level| (level - levels[1]).abs() < 1.0), "key {key}: {levels:?}");
    }
}
