//! Where one of the reverb's lines is read.

use crate::dsp::effects::memory::Memory;
use crate::dsp::simd::Vector;

/// The length at which the fractional all-pass's impulse response is cut. By then it is under 1e-5.
pub(super) const FRACTION_TAPS: usize = 12;

#[derive(Clone, Copy, Default)]
pub(super) struct Tap {
    pub delay: usize,
    pub gain: f32,
    /// The impulse response of Thiran's second-order all-pass, if the line's length is not whole. Unlike an
    /// interpolation, it takes nothing from the treble on each trip round the tank.
    pub fraction: Option<[f32; FRACTION_TAPS]>,
}

impl Tap {
    /// A tap `length` samples back that reads nothing newer than `shortest` samples. A length with no room
    /// for the fractional all-pass is rounded.
    pub fn new(length: f32, shortest: usize, gain: f32) -> Self {
        let whole = (length - 1.5).floor();
        if (length - length.round()).abs() < 0.005 || whole < shortest as f32 {
            return Self { delay: (length.round() as usize).max(shortest), gain, fraction: None };
        }
        let d = length - whole;
        let (a1, a2) = (-2.0 * (d - 2.0) / (d + 1.0), (d - 1.0) * (d - 2.0) / ((d + 1.0) * (d + 2.0)));
        let mut last = [0.0; 2];
        let response = std::array::from_fn(|time| {
            last = [[a2, a1, 1.0].get(time).unwrap_or(&0.0) - a1 * last[0] - a2 * last[1], last[0]];
            last[0]
        });
        Self { delay: whole as usize, gain, fraction: Some(response) }
    }

    /// The next vector of samples from the line that starts at `place`.
    #[inline(always)]
    pub fn read<V: Vector>(&self, simd: V::Simd, memory: &Memory, place: usize) -> V {
        let Some(weights) = &self.fraction else {
            return memory.read::<V>(simd, place + self.delay) * self.gain;
        };
        let samples = memory.run(place + self.delay + FRACTION_TAPS - 1, FRACTION_TAPS - 1 + V::WIDTH);
        let mut sums = [V::splat(simd, 0.0); 2];
        for (age, &weight) in weights.iter().enumerate() {
            let past = V::read(simd, &samples[FRACTION_TAPS - 1 - age..]);
            sums[age % 2] = past.mul_add(past.with(weight), sums[age % 2]);
        }
        (sums[0] + sums[1]) * self.gain
    }
}
