//! The seeded unsteadiness of a player's hand and breath.

use crate::dsp::rough::{ROUNDER, fraction, whole};
use crate::dsp::simd::{LANES, Lanes};

/// What drifts. Each kind has its own stream of noise.
#[derive(Clone, Copy)]
pub(crate) enum Drift {
    Pitch,
    Level,
    VibratoRate,
    VibratoDepth,
    Turbulence,
}

impl Drift {
    /// Smooth noise with an RMS of about 1, for notes of these `seeds` at this `age` in seconds.
    #[inline(always)]
    pub fn at(self, seeds: &[u32; LANES], age: Lanes) -> Lanes {
        // The arm is slow, and the fingers tremble faster.
        let [slow, quick] = match self {
            Self::Pitch => [2.3, 11.0],
            Self::Level => [1.7, 7.0],
            Self::VibratoRate | Self::VibratoDepth => [1.3, 4.1],
            Self::Turbulence => [130.0, 310.0],
        };
        let stream = 2 * self as u32;
        noise(seeds, stream, age * slow) * 1.7 + noise(seeds, stream + 1, age * quick) * 1.05
    }
}

/// Eases from one random value between −1 and 1 to the next in each unit of `time`. Its RMS is a half.
#[inline(always)]
fn noise(seeds: &[u32; LANES], stream: u32, time: Lanes) -> Lanes {
    Lanes::from_fn(|lane| {
        let (step, share) =
            ((whole(time[lane]) + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()), fraction(time[lane]));
        let first = seeds[lane].wrapping_add(stream << 28).wrapping_add(step);
        let [from, to] = [random(first), random(first.wrapping_add(1))];
        from + (to - from) * share * share * (3.0 - 2.0 * share)
    })
}

/// A value from −1 to 1 for `number`. It is a hash, since sixteen random generators would not fit in a vector.
#[inline(always)]
fn random(number: u32) -> f32 {
    let stir = |bits: u32| (bits ^ bits >> 15).wrapping_mul(0x9e37_79b1);
    stir(stir(stir(number))) as i32 as f32 / i32::MAX as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_drift_has_no_mean_and_unit_power_and_is_unrelated_to_the_others() {
        let seeds = std::array::from_fn(|lane| 7919 * lane as u32);
        let mean = |term: &dyn Fn(Lanes) -> Lanes| {
            let sums = (0..4000).map(|step| term(Lanes::splat(0.037 * step as f32)).iter().sum::<f32>());
            sums.sum::<f32>() / (4000 * LANES) as f32
        };
        for drift in [Drift::Pitch, Drift::Level, Drift::VibratoRate] {
            assert!(mean(&|age| drift.at(&seeds, age)).abs() < 0.06);
            assert!((mean(&|age| drift.at(&seeds, age) * drift.at(&seeds, age)) - 1.0).abs() < 0.08);
            assert!(mean(&|age| drift.at(&seeds, age) * Drift::VibratoDepth.at(&seeds, age)).abs() < 0.06);
        }
    }
}
