//! The safety limiter.

use crate::dsp::portable::Portable;
use crate::dsp::simd::{Cpu, TICK, vectorized};

/// Peaks up to this level, −0.9 dB, pass unchanged.
const THRESHOLD: f32 = 0.9;
/// The level that the largest peaks approach.
const CEILING: f32 = 0.99;

/// How long the envelope holds a peak. It is over half a period of the lowest note, so that a steady note is
/// not distorted.
const HOLD_SECONDS: f32 = 0.025;
/// A peak this close to the envelope renews the hold.
const RENEWING: f32 = 0.97;
const RELEASE_SECONDS: f32 = 0.12;
/// Larger samples are clipped first, so that one wild value cannot mute what follows for long.
const LARGEST: f32 = 1000.0;

/// The largest absolute sample in either channel, or NaN if any sample is NaN.
#[inline]
pub(crate) fn peak(cpu: Cpu, left: &[f32], right: &[f32]) -> f32 {
    // Absolute values sort as their bits do, with NaN above infinity, and a maximum of integers vectorises.
    vectorized(
        cpu,
        #[inline(always)]
        || {
            let mut most = 0;
            for (left, right) in left.iter().zip(right) {
                most = most.max(left.abs().to_bits()).max(right.abs().to_bits());
            }
            f32::from_bits(most)
        },
    )
}

/// Turns both channels down by their peak envelope. The envelope rises within the sample, so
/// there is neither latency nor overshoot.
pub(crate) struct Limiter {
    /// The peak envelope, which rests at [`THRESHOLD`].
    envelope: f32,
    holding: u32,
    hold: u32,
    release: f32,
    cpu: Cpu,
}

impl Limiter {
    pub fn new(sample_rate: f32, cpu: Cpu) -> Self {
        let release = (-1.0 / (RELEASE_SECONDS * sample_rate)).portable_exp();
        Self { envelope: THRESHOLD, holding: 0, hold: (HOLD_SECONDS * sample_rate) as u32, release, cpu }
    }

    pub fn reset(&mut self) {
        (self.envelope, self.holding) = (THRESHOLD, 0);
    }

    /// Limits the samples in place. Without `is_on`, the gain returns to 1 at the usual pace.
    #[inline]
    pub fn process(&mut self, is_on: bool, left: &mut [f32], right: &mut [f32]) {
        if self.envelope == THRESHOLD && (!is_on || peak(self.cpu, left, right) <= THRESHOLD) {
            return;
        }
        vectorized(
            self.cpu,
            #[inline(always)]
            || {
                for (left, right) in left.chunks_mut(TICK).zip(right.chunks_mut(TICK)) {
                    self.limit(is_on, left, right);
                }
            },
        );
    }

    /// Limits up to a tick of samples. Only the envelope goes a sample at a time, and not even that while it is held.
    #[inline(always)]
    fn limit(&mut self, is_on: bool, left: &mut [f32], right: &mut [f32]) {
        let (mut sizes, mut largest) = ([0.0; TICK], 0);
        let sizes = &mut sizes[..left.len()];
        if is_on {
            for ((left, right), size) in left.iter_mut().zip(&mut *right).zip(&mut *sizes) {
                (*left, *right) = (Self::tame(*left), Self::tame(*right));
                *size = left.abs().max(right.abs());
                largest = largest.max(size.to_bits());
            }
        }
        if self.holding as usize >= sizes.len() && !self.is_renewed_by(f32::from_bits(largest)) {
            self.holding -= sizes.len() as u32;
            sizes.fill(self.envelope);
        } else {
            sizes.iter_mut().for_each(|size| *size = self.follow(*size));
        }
        for ((left, right), envelope) in left.iter_mut().zip(right).zip(sizes) {
            let (excess, headroom) = (*envelope - THRESHOLD, CEILING - THRESHOLD);
            let gain = (THRESHOLD + headroom * excess / (headroom + excess)) / *envelope;
            (*left, *right) = (*left * gain, *right * gain);
        }
    }

    /// Makes a sample safe to feed to a filter: NaN becomes 0, and a huge value is clipped.
    #[inline(always)]
    pub fn tame(sample: f32) -> f32 {
        if sample.is_nan() { 0.0 } else { sample.clamp(-LARGEST, LARGEST) }
    }

    /// Whether [`Limiter::tame`] leaves samples with this [`peak`] alone.
    pub fn is_tame(peak: f32) -> bool {
        peak <= LARGEST
    }

    #[inline(always)]
    fn is_renewed_by(&self, size: f32) -> bool {
        size > THRESHOLD && size > RENEWING * self.envelope
    }

    /// Steps the envelope by one sample whose absolute value is `size`, and returns it.
    #[inline(always)]
    fn follow(&mut self, size: f32) -> f32 {
        // No value here is NaN, and unlike `max` this is one instruction.
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        if self.is_renewed_by(size) {
            (self.envelope, self.holding) = (larger(self.envelope, size), self.hold);
        } else if self.holding > 0 {
            self.holding -= 1;
        } else {
            self.envelope = larger(self.envelope * self.release, larger(size, THRESHOLD));
        }
        self.envelope
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::effects::probe::{amplitude, noise, power, sine};

    fn limit(rate: f32, input: &[f32]) -> [Vec<f32>; 2] {
        let (mut left, mut right) =
            (input.to_vec(), input.iter().map(|sample| -0.5 * sample).collect::<Vec<_>>());
        Limiter::new(rate, Cpu::best()).process(true, &mut left, &mut right);
        [left, right]
    }

    #[test]
    fn normal_levels_pass_bit_for_bit_before_and_after_an_overload() {
        let normal = noise(1, THRESHOLD, 48_000);
        let [left, _] = limit(48e3, &[&normal[..], &[4.0; 100], &normal].concat());
        assert!(left[..48_000] == normal && left[48_100 + 12_000..] == normal[12_000..]);
        assert!(power(&left[48_100..49_000]) < 0.1 * power(&normal));
    }

    #[test]
    fn nothing_reaches_full_scale_at_any_rate() {
        let wild = [f32::NAN, f32::INFINITY, 1.0, -f32::MAX, 0.95, f32::NEG_INFINITY];
        let swelling =
            noise(2, 1.0, 5000).into_iter().enumerate().map(|(time, x)| x * 1.002_f32.powi(time as i32));
        let input: Vec<_> = swelling.chain(wild).chain(noise(3, 30.0, 5000)).collect();
        for rate in [1e3, 48e3, 768e3] {
            assert!(limit(rate, &input).iter().flatten().all(|sample| sample.abs() < 0.9901));
        }
    }

    #[test]
    fn a_steady_overload_keeps_its_shape_and_its_place_between_the_channels() {
        let [left, right] = limit(48e3, &sine(30.0 / 48e3, 4.0, 16_000));
        let (first, third) = (amplitude(&left[8000..], 30.0 / 48e3), amplitude(&left[8000..], 90.0 / 48e3));
        assert!(first > 0.98 && third < 1e-4, "{first}, {third}");
        assert!(left.iter().zip(right).all(|(left, right)| right == -0.5 * left));
    }
}
