use super::*;
use crate::dsp::effects::probe::{decibels, impulse, noise, octave, power, reverberation_time, transform};
use crate::dsp::effects::stage::respond;

const HALL: ReverbSettings = ReverbSettings { decay: 1.8, size: 0.5, damping: 0.0, predelay: 0.0 };

fn response(rate: f32, settings: ReverbSettings, seconds: f32) -> [Vec<f32>; 2] {
    respond::<Reverb>(rate, Cpu::best(), &settings, &impulse((seconds * rate) as usize))
}

/// This test prints the worst error of the decay, for `docs/performance.md`.
#[test]
fn the_decay_is_as_set_at_every_size() {
    let mut worst = 0.0_f64;
    for (rate, decay) in [(48e3, 0.2), (44.1e3, 0.5), (96e3, 1.0), (48e3, 2.5), (16e3, 8.0), (8e3, 30.0)] {
        for size in [0.0, 0.25, 0.5, 0.75, 1.0] {
            for channel in response(rate, ReverbSettings { decay, size, ..HALL }, decay + 0.1) {
                let error = (reverberation_time(&channel) / f64::from(rate * decay) - 1.0).abs();
                assert!(error < 0.06, "{decay} s at size {size}: {error}");
                worst = worst.max(error);
            }
        }
    }
    println!("worst T60 error: {:.1}%", 100.0 * worst);
}

#[test]
fn damping_shortens_the_treble_and_keeps_the_middle() {
    for (damping, treble) in [(0.0, 0.95..1.05), (0.4, 0.45..0.7), (1.0, 0.1..0.4)] {
        for size in [0.0, 1.0] {
            let [left, _] = response(48e3, ReverbSettings { damping, size, ..HALL }, 2.0);
            let share = |hertz: f64| reverberation_time(&octave(&left, hertz / 48e3)) / (1.8 * 48e3);
            println!("damping {damping}, size {size}: {:.3?}", [500.0, 1000.0, 8000.0].map(share));
            assert!((share(500.0) - 1.0).abs() < 0.1 && (share(1000.0) - 1.0).abs() < 0.1);
            assert!(treble.contains(&share(8000.0)));
        }
    }
}

/// Abel and Huang's echo density is 1 for Gaussian noise, and near 0 for separate echoes.
#[test]
fn the_tail_is_dense_and_its_channels_differ() {
    for (size, dense_by) in [(0.0, 0.04), (0.5, 0.1), (1.0, 0.25)] {
        let [left, right] = response(48e3, ReverbSettings { size, ..HALL }, 0.6);
        let densities = left.chunks_exact(960).map(|window| {
            let deviation = power(window).sqrt() as f32;
            window.iter().filter(|sample| sample.abs() > deviation).count() as f64 / (960.0 * 0.3173)
        });
        let densities: Vec<_> = densities.collect();
        println!("size {size}: {densities:.2?}");
        assert!(densities[(dense_by * 50.0) as usize..].iter().all(|&density| density > 0.8));
        let product: f64 = left.iter().zip(&right).map(|(left, right)| f64::from(left * right)).sum();
        assert!(product.abs() / left.len() as f64 <= 0.1 * power(&left));
    }
}

#[test]
fn a_steady_sound_keeps_its_power_at_any_decay_and_size() {
    let input = noise(1, 0.5, 32_000);
    for (decay, size) in [(0.2, 0.0), (0.2, 1.0), (1.8, 0.5), (6.0, 0.0), (6.0, 1.0)] {
        for channel in respond::<Reverb>(8e3, Cpu::best(), &ReverbSettings { decay, size, ..HALL }, &input) {
            let change = decibels(power(&channel[24_000..]) / power(&input));
            assert!(change.abs() < 1.5, "{decay} s at size {size}: {change} dB");
        }
    }
}

#[test]
fn the_pre_delay_is_exact_to_the_sample() {
    for predelay in [0.0, 0.01, 0.2] {
        let [left, _] = response(48e3, ReverbSettings { predelay, ..HALL }, 0.25);
        assert_eq!(left.iter().position(|&sample| sample != 0.0), Some((predelay * 48e3).round() as usize));
    }
}

/// With lines of whole samples, a steady partial would meet another resonance at each rate.
#[test]
fn the_modes_are_the_same_at_every_rate() {
    let settings = ReverbSettings { decay: 1.0, damping: 0.4, predelay: 0.0123, ..HALL };
    let gains = |rate: f32| {
        let [left, _] = response(rate, settings, 1.0);
        [233.0, 1047.0, 2093.0, 2637.0, 3520.0].map(|hertz| transform(&left, hertz / f64::from(rate)))
    };
    let wanted = gains(48e3);
    for found in [44.1e3, 88.2e3, 192e3].map(gains) {
        assert!(
            found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.12),
            "{found:?}, not {wanted:?}"
        );
    }
}

/// The reverb written plainly: a sample at a time, with every line's whole past in a growing list.
fn reference(room: &Room, input: &[f32]) -> [Vec<f64>; 2] {
    struct Past<'a>(&'a Room, std::collections::HashMap<Line, Vec<f64>>);
    impl Past<'_> {
        fn read(&self, line: Line, time: usize) -> f64 {
            let tap = self.0.tap(line);
            let past = |age| time.checked_sub(tap.delay + age).map_or(0.0, |then| self.1[&line][then]);
            let weights = tap.fraction.as_ref().map_or(&[1.0][..], |weights| weights).iter().enumerate();
            weights.map(|(age, &weight)| f64::from(weight * tap.gain) * past(age)).sum()
        }
        fn write(&mut self, line: Line, sample: f64) {
            self.1.entry(line).or_default().push(sample);
        }
        /// The all-pass in Schroeder's own form, where the kernel has a rotation.
        fn allpass(&mut self, line: Line, time: usize, b: f64, x: f64) -> f64 {
            let d = self.read(line, time);
            self.write(line, x - b * d);
            b * (x - b * d) + d
        }
    }
    let (mut past, mut lowpasses, mut output) =
        (Past(room, Default::default()), [0.0; LOOPS], [vec![], vec![]]);
    for (time, &x) in input.iter().enumerate() {
        let early = [0, 1].map(|side| {
            past.write(Line::predelay(side), x.into());
            let delayed = past.read(Line::predelay(side), time);
            (0..DIFFUSERS).fold(delayed, |x, index| past.allpass(Line::diffuser(side, index), time, 0.6, x))
        });
        let returns: [f64; LOOPS] = std::array::from_fn(|index| {
            let delayed = past.read(Line::tank(index), time);
            lowpasses[index] = delayed + f64::from(room.poles[index]) * (lowpasses[index] - delayed);
            past.allpass(Line::inner(index), time, 0.5, lowpasses[index])
        });
        let row = |row: usize| {
            let terms = returns
                .iter()
                .enumerate()
                .map(|(column, x)| x * (-1_f64).powi((row & column).count_ones() as i32));
            terms.sum::<f64>() / 8_f64.sqrt()
        };
        for index in 0..LOOPS {
            past.write(Line::tank(index), row(index) + f64::from(INPUT_WEIGHTS[index]) * early[index % 2]);
        }
        for (side, output) in output.iter_mut().enumerate() {
            output.push(row(OUTPUT_ROWS[side]) + f64::from(room::EARLY_LEVEL) * early[side]);
        }
    }
    output
}

#[test]
fn every_width_matches_the_plain_network() {
    // The input is long enough for the memory to wrap.
    let (settings, input) = (ReverbSettings { damping: 0.8, predelay: 0.001, ..HALL }, noise(2, 1.0, 10_000));
    let wanted = reference(&Room::new(&settings, 4e3), &input);
    for cpu in Cpu::all() {
        let got = respond::<Reverb>(4e3, cpu, &settings, &input);
        let mut pairs = got.iter().flatten().zip(wanted.iter().flatten());
        assert!(pairs.all(|(&got, wanted)| (f64::from(got) - wanted).abs() < 1e-4), "{}", cpu.name());
    }
}
