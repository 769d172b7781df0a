//! Low-frequency oscillators, shared by all voices or restarted for each.

use super::{Param, Values, Wave};
use crate::dsp::rough::{sine, triangle};

/// The parameters of one LFO.
#[derive(Clone, Copy)]
pub(super) struct LfoParams {
    pub wave: Param,
    pub rate: Param,
    pub sync: Param,
    pub retrigger: Param,
}

pub(super) const LFOS: [LfoParams; 2] = [
    LfoParams {
        wave: Param::LFO1_WAVE,
        rate: Param::LFO1_RATE,
        sync: Param::LFO1_SYNC,
        retrigger: Param::LFO1_RETRIGGER,
    },
    LfoParams {
        wave: Param::LFO2_WAVE,
        rate: Param::LFO2_RATE,
        sync: Param::LFO2_SYNC,
        retrigger: Param::LFO2_RETRIGGER,
    },
];

impl LfoParams {
    /// The quarter notes in one cycle, if the LFO follows the tempo.
    pub fn beats(self, values: &Values) -> Option<f64> {
        values.sync_beats(self.sync)
    }

    /// The LFO's frequency: from the tempo if it is synced, and otherwise `rate`.
    pub fn hertz(self, values: &Values, rate: f32, tempo: f64) -> f64 {
        self.beats(values).map_or(f64::from(rate), |beats| tempo / 60.0 / beats)
    }
}

/// The wave, −1 to 1, after so many `cycles`. Random waves are a function of `seed` and the cycle.
pub(super) fn wave_at(wave: Wave, cycles: f64, seed: u64) -> f32 {
    let cycle = cycles as u64;
    let turns = (cycles - cycle as f64) as f32;
    let random = |cycle: u64| {
        let mut source = rand::SeedableRng::seed_from_u64(seed.wrapping_add(cycle));
        crate::dsp::exciter::white(&mut source)
    };
    match wave {
        Wave::Sine => sine(turns),
        Wave::Triangle => triangle(turns),
        Wave::Saw => 1.0 - 2.0 * turns,
        Wave::Square => 1.0_f32.copysign(0.5 - turns),
        Wave::Random => random(cycle),
        Wave::Drift => {
            let from = random(cycle);
            from + (random(cycle.wrapping_add(1)) - from) * turns * turns * (3.0 - 2.0 * turns)
        }
    }
}
