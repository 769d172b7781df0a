//! Handing a program's output to its voices: clipped, and silenced where it has blown up.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};

use super::code::Register;
use super::registers::{Registers, View};
use crate::dsp::simd::{Lanes, Mask};

/// The output is clipped to plus or minus this.
const CEILING: f32 = 4.0;
/// A voice whose output passes this, or is not a number, has blown up.
const RUNAWAY: f32 = 64.0;

/// Fills the left and right channels from the `outputs`. The right one may be empty. Returns those of
/// `lanes` that did not blow up; the others give zeros from the sample at which they did.
#[inline(always)]
pub(super) fn deliver<S: Simd, const WIDTH: usize>(
    registers: Registers<S, WIDTH>,
    outputs: [Register; 2],
    lanes: Mask,
    [left, right]: [&mut [Lanes]; 2],
) -> Mask {
    let mut intact = mask32x16::from_bitmask(registers.simd, lanes.into());
    let (first, second) = (registers.view(outputs[0]), registers.view(outputs[1]));
    if copy(first, intact, left) && copy(second, intact, right) {
        return lanes;
    }
    for (sample, left) in left.iter_mut().enumerate() {
        intact &= first.single(sample).abs().simd_le(RUNAWAY);
        if let Some(right) = right.get_mut(sample) {
            intact &= second.single(sample).abs().simd_le(RUNAWAY);
            *right = clip(second.single(sample), intact);
        }
        *left = clip(first.single(sample), intact);
    }
    intact.to_bitmask() as Mask
}

/// Copies the `lanes` of `output` to `channel` as they are, and says whether all were within [`CEILING`].
#[inline(always)]
fn copy<S: Simd, const WIDTH: usize>(
    output: View<S, WIDTH>,
    lanes: mask32x16<S>,
    channel: &mut [Lanes],
) -> bool {
    let (simd, mut peak) = (output.simd, u32x16::splat(output.simd, 0));
    let kept = lanes.select(u32x16::splat(simd, !0), u32x16::splat(simd, 0));
    for (sample, row) in channel.iter_mut().enumerate() {
        let bits = output.single(sample).to_bits() & kept;
        row.0 = f32x16::from_bits(bits).into();
        // Without their signs, floats are in the order of their bits, and NaN is the greatest.
        peak = peak.max(bits << 1);
    }
    peak.simd_le(CEILING.to_bits() << 1).all_true()
}

#[inline(always)]
fn clip<S: Simd>(output: f32x16<S>, lanes: mask32x16<S>) -> Lanes {
    Lanes(lanes.select(output.max(-CEILING).min(CEILING), f32x16::splat(output.simd, 0.0)).into())
}
