use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::dsp::effects::probe::{amplitude, decibels, noise, power, roughness, sine};
use crate::engine::Patch;

const EVERYTHING: &str = "sympathetic.level=0.5 body.type=koto chorus.mix=0.5 reverb.mix=0.4";

fn values(settings: &str) -> Values {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        patch.set(id, value).unwrap();
    }
    patch.values
}

fn bus_params() -> impl Iterator<Item = Param> {
    Param::all()
        .filter(|param| ["sympathetic", "body", "chorus", "reverb", "master"].contains(&param.group()))
}

/// Any settings at all, with the ends of each range as likely as its middle.
fn random_values(seed: u64) -> Values {
    let (mut values, mut source) = (Values::default(), Pcg32::seed_from_u64(seed));
    for param in bus_params() {
        values[param] = param.info().value_at(source.random_range(-0.25..1.25));
    }
    values
}

/// How the engine drives the bus.
#[derive(Clone, Copy)]
struct Driver {
    rate: f32,
    cpu: Cpu,
    /// The most samples in one call.
    piece: usize,
    skips_silence: bool,
}

impl Driver {
    fn at(rate: f32) -> Self {
        Self { rate, cpu: Cpu::best(), piece: TICK, skips_silence: false }
    }

    /// Runs `input` through a bus. Returns both channels, and the last sample at which the bus was awake.
    fn run(self, input: &[f32], values: impl Fn(usize) -> Values) -> ([Vec<f32>; 2], usize) {
        let (mut bus, mut left, mut right) =
            (Bus::new(Effects::ALL, self.rate, self.cpu), input.to_vec(), input.to_vec());
        // Only a NaN that a test puts in on purpose may pass without a panic.
        bus.is_strict &= input.iter().all(|sample| sample.is_finite());
        let mut awake_until = 0;
        for (tick, (left, right)) in left.chunks_mut(TICK).zip(right.chunks_mut(TICK)).enumerate() {
            if self.skips_silence && bus.is_silent() && left.iter().all(|&sample| sample == 0.0) {
                continue;
            }
            bus.tick(&values(tick), &BoardShape::FLAT, true, false);
            left.chunks_mut(self.piece)
                .zip(right.chunks_mut(self.piece))
                .zip((0..).step_by(self.piece))
                .for_each(|((l, r), offset)| bus.process(offset, l, r, &[0.0; TICK]));
            if !bus.is_silent() {
                awake_until = (tick + 1) * TICK;
            }
        }
        ([left, right], awake_until)
    }

    fn steady(self, input: &[f32], settings: &str) -> [Vec<f32>; 2] {
        let values = values(settings);
        self.run(input, |_| values).0
    }
}

#[test]
fn with_everything_off_samples_pass_bit_for_bit() {
    let (normal, loud) = (noise(1, 0.9, 1000), noise(1, 5.0, 1000));
    assert!(Driver::at(48e3).steady(&normal, "") == [normal.clone(), normal]);
    assert!(Driver::at(48e3).steady(&loud, "master.limiter=off") == [loud.clone(), loud]);
}

#[test]
fn an_effect_that_is_turned_off_leaves_no_trace() {
    let (input, on) = (noise(1, 0.1, 100 * TICK), values(EVERYTHING));
    let ([left, _], _) = Driver::at(48e3).run(&input, |tick| if tick < 50 { on } else { Values::default() });
    assert!(left[..50 * TICK] != input[..50 * TICK] && left[70 * TICK..] == input[70 * TICK..]);
}

#[test]
fn the_master_level_is_in_decibels_down_to_silence() {
    let input = sine(0.01, 0.01, 1000);
    for (level, gain) in [("20", 10.0), ("-40", 0.01), ("-60", 0.0)] {
        let [left, _] = Driver::at(48e3).steady(&input, &format!("master.level={level}"));
        assert!((amplitude(&left, 0.01) / 0.01 - gain).abs() <= 1e-4 * gain);
    }
}

#[test]
fn chorus_and_reverb_keep_the_power_at_any_mix() {
    let input = noise(1, 0.1, 24_000);
    for (effect, mix) in
        ["chorus", "reverb"].into_iter().flat_map(|effect| [(effect, 0.3), (effect, 0.7), (effect, 1.0)])
    {
        let [left, right] = Driver::at(16e3).steady(&input, &format!("{effect}.mix={mix} reverb.damping=0"));
        assert!(decibels(power(&left[16_000..]) / power(&input)).abs() < 1.5, "{effect} at {mix}");
        assert!(left != right);
    }
}

#[test]
fn samples_do_not_depend_on_splits_or_on_skipped_ticks() {
    // Bursts that start within a tick, with rests in which a short tail ends.
    let burst = [vec![0.0; 77], noise(1, 0.7, 3000), vec![0.0; 9000]].concat();
    let input = burst.repeat(3);
    for (seed, cpu) in (0..4).flat_map(|seed| Cpu::all().map(move |cpu| (seed, cpu))) {
        let values = |tick: usize| {
            let mut values = random_values(100 * seed + tick as u64 / 20);
            (values[Param::REVERB_DECAY], values[Param::SYMPATHETIC_DECAY]) = (0.2, 0.2);
            values
        };
        let driver = Driver { cpu, ..Driver::at(8e3) };
        let (whole, awake_until) = driver.run(&input, values);
        assert!(awake_until < input.len());
        for (piece, skips_silence) in [(1, false), (13, true), (TICK, true)] {
            assert!(
                whole == Driver { piece, skips_silence, ..driver }.run(&input, values).0,
                "{piece}, {seed}"
            );
        }
    }
}

#[test]
fn wild_settings_and_samples_are_safe_at_every_rate() {
    let mut input = noise(1, 2.0, 600 * TICK);
    input[100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MIN]);
    for (rate, ticks_apart) in
        [1e3, 11_025.0, 48e3, 768e3].into_iter().flat_map(|rate| [(rate, 1), (rate, 40)])
    {
        let values = |tick: usize| {
            let mut values = random_values((tick / ticks_apart) as u64);
            values[Param::MASTER_LIMITER] = 1.0;
            values
        };
        let (output, _) = Driver::at(rate).run(&input, values);
        assert!(output.iter().flatten().all(|sample| sample.abs() < 1.0), "{rate}");
        assert!(power(&output[0][500 * TICK..]) > 0.0, "a NaN has stuck at {rate}");
    }
}

#[test]
fn the_longest_tails_die_however_they_are_shaken() {
    let input = [noise(1, 0.5, 4000), vec![0.0; 60_000]].concat();
    for (rate, settings) in
        [1e3, 4e3].into_iter().flat_map(|rate| ["reverb.mix=1", "sympathetic.level=1"].map(|s| (rate, s)))
    {
        let longest = values(&format!(
            "{settings} reverb.decay=30 reverb.damping=0 sympathetic.decay=30 master.limiter=off"
        ));
        let ([left, _], _) = Driver::at(rate).run(&input, |tick| {
            let (mut values, random) = (longest, random_values(tick as u64 / 3));
            for param in [Param::REVERB_SIZE, Param::REVERB_PREDELAY, Param::SYMPATHETIC_ROOT] {
                values[param] = random[param];
            }
            values
        });
        assert!(power(&left[60_000..]) < 0.01 * power(&left[4000..8000]), "{settings} at {rate}");
    }
}

#[test]
fn throwing_any_knob_from_end_to_end_does_not_click() {
    let swell = |(time, sample): (usize, f32)| sample * (1.0 - (time as f32 / -400.0).exp()).powi(3);
    let input: Vec<_> = sine(110.0 / 48e3, 0.05, 400 * TICK).into_iter().enumerate().map(swell).collect();
    for param in bus_params() {
        let ([left, _], _) = Driver::at(48e3).run(&input, {
            let base = values(EVERYTHING);
            move |tick| {
                let mut values = base;
                values[param] = if (100..250).contains(&tick) { param.info().max } else { param.info().min };
                if !param.info().is_continuous() && tick >= 250 {
                    values[param] = 1.0;
                }
                values
            }
        });
        // An abrupt change of a tenth of the signal would score 0.2.
        let score = roughness(&left) / peak(Cpu::best(), &left, &left);
        println!("{}: {score}", param.id());
        assert!(score < 0.005, "{}: {score}", param.id());
    }
}

#[test]
fn the_stated_tail_is_long_enough_and_not_twice_too_long() {
    let cases = [
        "reverb.mix=1 reverb.decay=0.2 reverb.predelay=0.2",
        "reverb.mix=1 reverb.decay=3 reverb.size=1 reverb.damping=1",
        "sympathetic.level=1 sympathetic.decay=2 sympathetic.root=45 sympathetic.brightness=0",
        "body.type=guitar body.mix=1 body.size=2",
        "body.type=koto body.mix=1",
        "chorus.mix=1",
    ];
    for (settings, rate) in cases.into_iter().flat_map(|settings| [(settings, 8e3), (settings, 44.1e3)]) {
        let (values, held) = (values(settings), 100 * TICK);
        let stated = (Bus::new(Effects::ALL, rate, Cpu::best()).tail_seconds(&values, &BoardShape::FLAT)
            * rate) as usize;
        let sound =
            sine(f64::from(110.0 / rate), 0.5, held).into_iter().zip(noise(1, 0.4, held)).map(|(a, b)| a + b);
        let input: Vec<_> = sound.chain(vec![0.0; stated + 1000]).collect();
        let ([left, _], awake_until) = Driver::at(rate).run(&input, |_| values);
        let tail = awake_until - held;
        assert!(tail <= stated + 2 * TICK && tail > stated / 2, "{settings}: {tail} samples, not {stated}");
        assert!(
            left[awake_until - 50..].iter().all(|sample| sample.abs() <= SILENCE),
            "{settings} is cut short"
        );
    }
    assert_eq!(
        Bus::new(Effects::ALL, 48e3, Cpu::best()).tail_seconds(&Values::default(), &BoardShape::FLAT),
        0.0
    );
}

#[test]
fn the_gap_before_a_late_reverb_is_not_taken_for_its_end() {
    let input = [vec![0.5], vec![0.0; 12_000]].concat();
    let [left, _] = Driver::at(48e3).steady(&input, "reverb.mix=1 reverb.predelay=0.2");
    assert!(power(&left[1..9600]) == 0.0 && power(&left[9600..]) > 0.0);
}

#[test]
#[should_panic(expected = "a voice's sample is not finite")]
fn a_nan_that_users_would_hear_as_silence_fails_a_test() {
    Bus::new(Effects::ALL, 48e3, Cpu::best()).process(0, &mut [0.0, f32::NAN], &mut [0.0; 2], &[0.0; TICK]);
}
