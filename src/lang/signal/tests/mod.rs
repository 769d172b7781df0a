mod builtins;
mod differential;
mod forms;
mod lazy;
mod refusals;
mod voices;

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

use super::{Beat, Controls, Program, Runner, Setting, Stage};
use crate::dsp::curve::Curve;
use crate::dsp::simd::{Cpu, Lanes, Mask, TICK};
use crate::measure::transform;

const RATE: f32 = 48_000.0;
const SEED: u64 = 5;

/// `curve.square`, the one curve that these programs can call.
static CURVES: LazyLock<[Arc<Curve>; 1]> =
    LazyLock::new(|| [Arc::new(Curve::from_fn(|x| (x * x, 2.0 * x)).unwrap())]);

fn compile(text: &str, rate: f32) -> Result<Program, crate::lang::Error> {
    Program::compile(
        text,
        Setting { stage: Stage::Voice, sample_rate: rate.into(), curve_ids: &["curve.square"] },
    )
}

fn runner(text: &str, rate: f32, cpu: Cpu) -> Runner {
    Runner::new(compile(text, rate).unwrap_or_else(|error| panic!("{text}\n{error}")), 1, SEED, cpu)
}

fn held(hertz: f32) -> Controls {
    let (freq, velocity, gate) = (Lanes::splat(hertz), Lanes::splat(0.75), Lanes::splat(1.0));
    Controls { freq, velocity, gate, held: gate, ..Controls::default() }
}

fn hertz(key: u8) -> f32 {
    440.0 * ((f32::from(key) - 69.0) / 12.0).exp2()
}

impl Runner {
    fn mono(&mut self, bank: usize, active: Mask, curves: &[Arc<Curve>], samples: &mut [Lanes]) -> Mask {
        self.process(bank, active, curves, Beat::default(), [samples, &mut []])
    }
}

/// Starts every lane and replaces `samples` with their output. `controls` is asked once a tick.
fn play(runner: &mut Runner, samples: &mut [Lanes], controls: impl Fn(usize) -> Controls) {
    for (tick, samples) in samples.chunks_mut(TICK).enumerate() {
        runner.update(0, if tick == 0 { !0 } else { 0 }, true, &controls(tick), &*CURVES);
        runner.mono(0, !0, &*CURVES, samples);
    }
}

fn lane(samples: &[Lanes], lane: usize) -> Vec<f64> {
    samples.iter().map(|sample| f64::from(sample[lane])).collect()
}

/// The first `count` samples of one held note.
fn note(text: &str, rate: f32, hertz: f32, count: usize) -> Vec<f64> {
    let mut samples = vec![Lanes::ZERO; count];
    play(&mut runner(text, rate, Cpu::best()), &mut samples, |_| held(hertz));
    lane(&samples, 0)
}

/// The height and phase of the sinusoid of `omega` radians a sample, in a window of `samples`.
fn component(samples: &[f64], start: usize, width: usize, omega: f64) -> (f64, f64) {
    let window = (0..width).map(|n| (1.0 - (TAU * n as f64 / width as f64).cos()).powi(2) / 1.5);
    let (re, im) = transform(samples[start..].iter().zip(window).map(|(x, weight)| x * weight), start, omega);
    (2.0 * re.hypot(im) / width as f64, im.atan2(re))
}

/// The distance in cents from `hertz` of the partial there, and its T60, over its first 120 periods.
fn partial(samples: &[f64], rate: f32, hertz: f64) -> (f64, f64) {
    let period = f64::from(rate) / hertz;
    let (omega, width) = (TAU / period, (12.0 * period) as usize);
    let last = (samples.len() - width).min(10 * width);
    let first = last / 8;
    let [early, late] = [first, last].map(|start| component(samples, start, width, omega));
    let (turn, gap) = ((late.1 - early.1 + 1.5 * TAU) % TAU - 0.5 * TAU, (last - first) as f64);
    (1200.0 * (1.0 + turn / gap / omega).log2(), 3.0 * gap / f64::from(rate) / (early.0 / late.0).log10())
}
