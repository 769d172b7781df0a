//! The loads that the benchmarks time, in Ouro and in FunDSP: 48 kHz, blocks of 128, one thread.

use std::hint::black_box;
use std::ops::RangeInclusive;

use fundsp::biquad::BiquadCoefs;
use fundsp::prelude32::{An, BufferArray, Frame, Pluck, Setting, U1, biquad_bank, pluck};
use ouro::{Engine, Patch};

use crate::support::{hertz, patch};

pub const RATE: u32 = 48_000;
pub const BLOCK: usize = 128;
pub const KEYS: RangeInclusive<u8> = 36..=99;
pub const PARTIALS: usize = 64;

/// Long enough that every voice sounds throughout.
pub const T60: f64 = 60.0;

/// Makes one block, and returns one of its samples.
pub type Work = Box<dyn FnMut() -> f32>;

pub fn string(more: &str) -> Patch {
    patch(&format!("string.decay={T60} {more}"))
}

pub fn stiff_string() -> Patch {
    string("string.stiffness=0.0004")
}

/// The partials are packed into a narrow range, so that all lie under Nyquist on every key.
pub fn partials() -> Patch {
    let ringing = format!("partials.decay={T60} partials.damping=0 partials.stretch=-0.5");
    patch(&format!("string.level=0 partials.level=1 partials.count={PARTIALS} {ringing}"))
}

pub fn program() -> Patch {
    Patch::from_program("y where y = take(period, noise) ++ 0.5*(y + (0:y))")
}

/// An engine in which `keys` have just been struck.
pub fn struck(patch: &Patch, keys: impl IntoIterator<Item = u8>) -> Engine {
    let mut engine = Engine::new(patch, RATE, 0).unwrap();
    keys.into_iter().for_each(|key| engine.midi(&[0x90, key, 100]));
    engine
}

/// Calls `before` on the engine ahead of each block.
pub fn driven(mut engine: Engine, mut before: impl FnMut(&mut Engine) + 'static) -> Work {
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    Box::new(move || {
        before(&mut engine);
        engine.process(&mut left, &mut right);
        black_box((&left, &right)).0[BLOCK - 1]
    })
}

pub fn held(patch: &Patch, keys: impl IntoIterator<Item = u8>) -> Work {
    driven(struck(patch, keys), |_| ())
}

/// Strings with the pitch wheel moving in every block, and an LFO on their brightness.
pub fn moving() -> Work {
    let patch = string("mod1.source=lfo1 mod1.target=string.brightness mod1.amount=0.2");
    let mut step = 0_u32;
    driven(struck(&patch, KEYS), move |engine| {
        step += 1;
        let wheel = 8192 + 20 * (step % 400).abs_diff(200) - 2000;
        engine.midi(&[0xe0, (wheel & 127) as u8, (wheel >> 7) as u8]);
    })
}

pub fn fundsp_string(key: u8, t60: f64) -> An<Pluck> {
    let mut string = pluck(hertz(key.into()) as f32, 10_f32.powf(-3.0 / t60 as f32), 0.3);
    string.set_sample_rate(RATE.into());
    string
}

pub fn fundsp_strings() -> Work {
    let mut strings: Vec<_> = KEYS.map(|key| fundsp_string(key, T60)).collect();
    let (silence, mut output) = (BufferArray::<U1>::new(), BufferArray::<U1>::new());
    Box::new(move || {
        let mut sum = [0.0; BLOCK];
        for half in sum.chunks_mut(BLOCK / 2) {
            for string in &mut strings {
                string.process(half.len(), &silence.buffer_ref(), &mut output.buffer_mut());
                half.iter_mut().zip(output.channel_f32(0)).for_each(|(sum, sample)| *sum += sample);
            }
        }
        black_box(sum)[BLOCK - 1]
    })
}

/// A resonator that an impulse sets ringing at unit amplitude.
pub fn resonator(frequency: f64, t60: f64) -> BiquadCoefs<f32> {
    let step = std::f64::consts::TAU * frequency / f64::from(RATE);
    let radius = 10_f64.powf(-3.0 / (t60 * f64::from(RATE)));
    let [a1, a2, b0] = [-2.0 * radius * step.cos(), radius * radius, step.sin()].map(|value| value as f32);
    BiquadCoefs::arbitrary(a1, a2, b0, 0.0, 0.0)
}

/// The same partials as [`partials`]. A voice's banks tick together, which hides their latency.
pub fn fundsp_partials() -> Work {
    let voice = |key: u8| -> [_; PARTIALS / 8] {
        std::array::from_fn(|index| {
            let mut bank = biquad_bank();
            for lane in 0..8 {
                let ratio = ((8 * index + lane + 1) as f64).sqrt();
                let BiquadCoefs { a1, a2, b0, b1, b2 } = resonator(hertz(key.into()) * ratio, T60);
                bank.set(Setting::biquad(a1, a2, b0, b1, b2).index(lane));
            }
            bank.tick(&Frame::splat(0.1));
            bank
        })
    };
    let mut voices: Vec<_> = KEYS.map(voice).collect();
    Box::new(move || {
        let (mut sums, silence) = ([[0.0_f32; 8]; BLOCK], black_box(Frame::splat(0.0)));
        for banks in &mut voices {
            for sum in &mut sums {
                for bank in banks.iter_mut() {
                    sum.iter_mut().zip(bank.tick(&silence)).for_each(|(sum, sample)| *sum += sample);
                }
            }
        }
        black_box(sums.map(|sum| sum.iter().sum::<f32>()))[BLOCK - 1]
    })
}
