//! The bowed string at every width, against the equation in `bow.rs` run a sample at a time in `f64`.

use std::f64::consts::PI;

use super::{TICKS, settings};
use crate::dsp::noise;
use crate::dsp::ramp::{Span, Transition};
use crate::dsp::simd::{Cpu, Lanes, Mask, TICK, lanes_in};
use crate::dsp::string::{LOWEST_HERTZ, Options, Settings, Strings};

/// Notes from 61 Hz to 7 kHz, whose loop is shorter than a tile. Some positions lie outside the bow's range.
fn bowed(rate: f32, tick: usize) -> Settings {
    let frequency = Lanes::from_fn(|lane| 61.3 * 1.372_f32.powi(lane as i32) / rate);
    let period = frequency.each(|frequency| frequency * (96.0 / (frequency * rate)).min(1.0));
    Settings {
        frequency,
        decay: period * 0.006,
        damping: period * 0.001,
        pickup: Lanes::ZERO,
        bow_position: Lanes::from_fn(|lane| [0.12, 0.02, 0.19, 0.91, 0.4][lane % 5]),
        bow_speed: Lanes::from_fn(|lane| 0.6 + 0.2 * (lane % 4) as f32),
        // The force eases from tick to tick, and on some lanes goes on to lift the bow.
        bow_force: Lanes::from_fn(|lane| 1.0 - 0.3 * (lane % 3) as f32 - tick as f32 / TICKS as f32),
        ..settings()
    }
}

fn play(cpu: Cpu, active: Mask, rate: f32, roughness: &[f64]) -> (Strings, Vec<Lanes>) {
    let (mut strings, options) =
        (Strings::new(rate, rate / LOWEST_HERTZ), Options { bowed: active, ..Options::default() });
    let input: Vec<_> = roughness.iter().map(|&x| Lanes::splat(x as f32)).collect();
    let mut output = vec![Lanes::ZERO; input.len()];
    for (tick, (input, output)) in input.chunks(TICK).zip(output.chunks_mut(TICK)).enumerate() {
        let starting = if tick == 0 { active } else { 0 };
        let transition = Transition { starting, moving: active & !starting, left: TICK };
        strings.settle();
        strings.update(cpu, transition, &mut bowed(rate, tick), options);
        strings.process(Span { cpu, active, left: TICK }, Some(input), output);
    }
    (strings, output)
}

/// The all-pass `y = (0 : x) + a·(x − (0 : y))`.
struct AllPass {
    a: f64,
    last_in: f64,
    last_out: f64,
}

impl AllPass {
    fn next(&mut self, x: f64) -> f64 {
        (self.last_in, self.last_out) = (x, self.last_in + self.a * (x - self.last_out));
        self.last_out
    }
}

/// The most that the bow of `lane` can push while it sticks, at the end of `tick`.
fn grip(rate: f32, lane: usize, tick: usize) -> f64 {
    let Settings { frequency, bow_speed, bow_force, .. } = bowed(rate, tick);
    let force = f64::from(bow_force[lane]);
    let weight = if force < 0.0 { 0.2 * (1.0 + force) } else { 0.2 + 0.3 * force };
    weight * f64::from(bow_speed[lane]) * (96.0 / f64::from(frequency[lane] * rate)).min(1.0)
}

/// The wave that `lane` should send to the nut, and the number of samples on which its bow slips.
///
/// A slipping bow magnifies rounding from period to period. So the loop is fed the samples that the kernel
/// `played`, and each sample is checked against what the equation makes of those before it.
///
/// Only the coefficients of the loop beyond the bow come from `strings`. The bow's come from the settings.
fn equation(
    strings: &Strings,
    rate: f32,
    lane: usize,
    roughness: &[f64],
    played: &[Lanes],
) -> (Vec<f64>, usize) {
    let Settings { frequency, bow_position, bow_speed, .. } = bowed(rate, 0);
    let [frequency, position, jump] = [frequency, bow_position, bow_speed].map(|all| f64::from(all[lane]));
    let (period, scale) = (1.0 / frequency, f64::from(rate) / 48e3);

    // The trip to the bridge is whole samples at 48 kHz. At other rates an all-pass gives any fraction.
    let distance = (position.min(1.0 - position).clamp(0.06, 0.22) * period / scale).round().max(2.0) * scale;
    let whole = if scale.fract() == 0.0 { distance } else { (distance - 0.5).floor() };
    let rest = distance - whole;
    let warped = rest * (1.0 + (rest * rest - 1.0) * (PI * frequency).powi(2) / 3.0);

    // The string starts in Helmholtz motion: a sawtooth, and the drag of a sliding bow.
    let sawtooth = |ago: f64| jump * ((0.5 - ago / period).rem_euclid(1.0) - 0.5);
    let sent = |ago: f64| 0.25 * grip(rate, lane, 0) + sawtooth(ago);
    let past = |length: u32| (1..=length).rev().map(f64::from);
    let mut to_bridge: Vec<_> = past(whole as u32).map(sent).collect();
    let mut to_nut: Vec<_> = past(strings.tap.delays[lane]).map(|ago| -sawtooth(ago + distance)).collect();
    let mut fraction = (rest > 0.0).then(|| AllPass {
        a: (1.0 - warped) / (1.0 + warped),
        last_in: sent(whole + 1.0),
        last_out: sent(distance + 1.0),
    });

    let mut tuning = AllPass { a: strings.tap.fraction[lane].into(), last_in: 0.0, last_out: 0.0 };
    let (pole, gain) = (f64::from(strings.pole[lane]), f64::from(strings.gain.before(0)[lane]));
    let (mut wanted, mut low_pass, mut slips) = (Vec::new(), 0.0, 0);
    for (time, x) in roughness.iter().enumerate() {
        // Each list starts with as much past as its line delays by, so `time` reads the line's far end.
        low_pass = (1.0 - pole) * tuning.next(to_nut[time]) + pole * low_pass;
        let from_nut = -gain * low_pass;
        let from_bridge = -fraction.as_mut().map_or(to_bridge[time], |filter| filter.next(to_bridge[time]));

        let [from, to] = [(time / TICK).saturating_sub(1), time / TICK].map(|tick| grip(rate, lane, tick));
        let grip = from + (to - from) * (time % TICK + 1) as f64 / TICK as f64;
        let slip = jump * distance / period * (1.0 + x) - from_nut - from_bridge;
        let push = if slip.abs() <= grip {
            slip
        } else {
            slips += 1;
            slip.signum() * grip * (0.25 + 0.75 * grip / slip.abs())
        };
        wanted.push(push + from_bridge);
        to_nut.push(played[time][lane].into());
        to_bridge.push(push + from_nut);
    }
    (wanted, slips)
}

#[test]
fn the_bow_follows_its_equation_at_every_width_and_rate() {
    let roughness: Vec<_> = (0.05 * noise(1)).into_iter().take(TICKS * TICK).collect();
    for (cpu, rate) in Cpu::all().flat_map(|cpu| [44.1e3, 48e3, 96e3].map(|rate| (cpu, rate))) {
        // The second set of lanes runs in the narrowest vectors.
        for active in [!0, 0b1011] {
            let (strings, output) = play(cpu, active, rate, &roughness);
            for lane in lanes_in(active) {
                let (wanted, slips) = equation(&strings, rate, lane, &roughness, &output);
                let errors =
                    wanted.iter().zip(&output).map(|(wanted, found)| wanted - f64::from(found[lane]));
                let worst = errors.map(f64::abs).max_by(f64::total_cmp).unwrap();
                assert!(worst < 1e-5, "{}: lane {lane} at {rate} Hz: {worst}", cpu.name());
                assert!(
                    0 < slips && slips < wanted.len(),
                    "lane {lane} at {rate} Hz must both stick and slip"
                );
            }
        }
    }
}
