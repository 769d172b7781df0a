//! A sound's loudness and pitch, from two low and two high notes.

use std::f32::consts::TAU;

use crate::dsp::pitch;
use crate::engine::Param;
use crate::{Engine, Patch};

const RATE: u32 = 32_000;
/// A room or a body favours some keys, so one of each would mislead.
const KEYS: [u8; 4] = [50, 57, 64, 69];
const SECONDS: f32 = 1.2;
/// Loudness is that of the loudest stretch of this many samples: 0.4 s.
const WINDOW: usize = 12_800;
/// In decibels of full scale.
const QUIETEST: f32 = -70.0;
/// How far, in decibels, a note's change of loudness may be from the mean change.
const MOST_UNEVEN: f32 = 3.0;
const MOST_CENTS: f32 = 10.0;
/// A note that repeats itself as closely as this has a pitch.
const PITCHED: f32 = 0.7;

pub(super) struct Probe([Heard; KEYS.len()]);

#[derive(Clone, Copy)]
struct Heard {
    decibels: f32,
    /// From the key's own pitch.
    cents: f32,
    /// The correlation from one period to the next, up to 1.
    clarity: f32,
}

impl Probe {
    /// `None` if the sound is silent or has a fault.
    pub fn of(patch: &Patch) -> Option<Self> {
        let mut patch = Patch { tuning: None, ..patch.clone() };
        for param in [
            Param::ARP_MODE,
            Param::STRUM_MODE,
            Param::MASTER_LIMITER,
            Param::MASTER_LEVEL,
            Param::VOICE_TUNE,
        ] {
            patch.values[param] = 0.0;
        }
        let mut engine = Engine::new(&patch, RATE, 0).ok()?;
        let [first, second, third, fourth] = KEYS.map(|key| {
            let [mut left, mut right] = [0; 2].map(|_| vec![0.0; (SECONDS * RATE as f32) as usize]);
            engine.reset();
            engine.midi(&[0x90, key, 90]);
            engine.process(&mut left, &mut right);
            let (start, decibels) = loudest([&left, &right]);
            let hertz = pitch::hertz((f32::from(key) + patch.values[Param::VOICE_TRANSPOSE]).into()) as f32;
            let (cents, clarity) = pitch(&left[start..start + WINDOW], RATE as f32 / hertz);
            (decibels > QUIETEST).then_some(Heard { decibels, cents, clarity })
        });
        Some(Self([first?, second?, third?, fourth?]))
    }

    /// The decibels that make it as loud as `other`, if one gain does for all the notes.
    pub fn correction_to(&self, other: &Self) -> Option<f32> {
        let changes: [f32; KEYS.len()] =
            std::array::from_fn(|key| other.0[key].decibels - self.0[key].decibels);
        let mean = changes.iter().sum::<f32>() / KEYS.len() as f32;
        changes.iter().all(|change| (change - mean).abs() < MOST_UNEVEN).then_some(mean)
    }

    /// Whether it has the pitch of `other`, wherever that has one.
    pub fn is_in_tune_with(&self, other: &Self) -> bool {
        let agrees = |own: &Heard, other: &Heard| {
            own.clarity > 0.85 * PITCHED && (own.cents - other.cents).abs() < MOST_CENTS
        };
        self.0.iter().zip(&other.0).all(|(own, other)| other.clarity < PITCHED || agrees(own, other))
    }
}

/// Where the loudest window starts, and its level with the bass counted less and the treble more, as the ear does.
fn loudest(channels: [&[f32]; 2]) -> (usize, f32) {
    let [bass, treble] = [50.0, 2000.0].map(|hertz| 1.0 - (-TAU * hertz / RATE as f32).exp());
    let mut energy = vec![0.0; channels[0].len()];
    for channel in channels {
        let (mut rumble, mut middle) = (0.0, 0.0);
        for (energy, sample) in energy.iter_mut().zip(channel) {
            (rumble, middle) = (rumble + bass * (sample - rumble), middle + treble * (sample - middle));
            *energy += (sample - rumble + 0.7 * (sample - middle)).powi(2);
        }
    }
    let windows = (0..=energy.len() - WINDOW)
        .step_by(WINDOW / 8)
        .map(|start| (start, energy[start..start + WINDOW].iter().sum::<f32>()));
    let (start, sum) = windows.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    (start, 10.0 * (sum / WINDOW as f32).log10())
}

/// The cents from `period` samples, within a semitone, at which the sound best repeats, and how well.
fn pitch(samples: &[f32], period: f32) -> (f32, f32) {
    // Several short periods together are measured more finely than one.
    let lag = (period * (200.0 / period).round().clamp(1.0, 4.0)).clamp(20.0, WINDOW as f32 / 4.0);
    let correlation = |lag: usize| {
        let sums = samples
            .iter()
            .zip(&samples[lag..])
            .fold([0.0; 3], |[ab, aa, bb], (a, b)| [ab + a * b, aa + a * a, bb + b * b]);
        sums[0] / (sums[1].sqrt() * sums[2].sqrt()).max(1e-20)
    };
    let lags = ((0.94 * lag) as usize..=(1.06 * lag) as usize).map(|lag| (lag, correlation(lag)));
    let (best, peak) = lags.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((1, 0.0));
    let (before, after) = (correlation(best - 1), correlation(best + 1));
    let between = (0.5 * (after - before) / (2.0 * peak - before - after).max(1e-9)).clamp(-1.0, 1.0);
    (1200.0 * (lag / (best as f32 + between)).log2(), peak)
}
