//! The vector type that kernels are written against.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16};

use super::{Lanes, Mask};

/// Samples that move between a voice's ring and the lanes in one transposition.
pub(crate) const TILE: usize = 8;

/// Runs `$body` on the first `$count` samples of a tile, unrolled so that they stay in registers.
macro_rules! each {
    ($index:ident < $count:expr => $body:block) => {
        #[allow(clippy::needless_range_loop)]
        for $index in 0..$crate::dsp::simd::TILE {
            if $index < $count {
                $body
            }
        }
    };
}

pub(crate) use each;

/// Whether the processor's own minimum and maximum give NaN for a NaN on either side.
const PASSES_NAN: bool = !cfg!(target_arch = "x86_64");

/// `WIDTH` voices' worth of one value. Scalars go on the right of an operator.
pub(crate) trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
    + AddAssign
    + MulAssign
{
    type Simd: Simd;
    type Choice: Copy;
    const WIDTH: usize;

    fn splat(simd: Self::Simd, value: f32) -> Self;
    /// `value` in every lane, with this vector's instruction set.
    fn with(self, value: f32) -> Self;
    /// The first `WIDTH` values of `slice`.
    fn read(simd: Self::Simd, slice: &[f32]) -> Self;
    fn write(self, slice: &mut [f32]);

    /// `self · a + b`, fused where the instruction set can.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// `min` and `max` give `other` if either value is NaN, on every instruction set.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    /// The upper half of the lanes, and then the lower.
    fn swap_halves(self) -> Self;

    /// `2^self`, for whole numbers from −126 to 127.
    fn two_to_whole(self) -> Self;
    /// `(e, m)` with `self = m · 2^e` and `m` from 1 to 2, for positive normal numbers.
    fn split_exponent(self) -> (Self, Self);

    fn less(self, other: Self) -> Self::Choice;
    /// A choice for [`Vector::select`], from the bits `at..at + WIDTH` of `mask`.
    fn choice(simd: Self::Simd, mask: Mask, at: usize) -> Self::Choice;
    fn select(choice: Self::Choice, chosen: Self, other: Self) -> Self;

    /// Sums the lanes of each of `WIDTH` vectors into one lane of the result. It overwrites `vectors`.
    fn totals(vectors: &mut [Self]) -> Self;
    /// Turns `TILE` samples of each lane, from `row(lane)`, into one vector a sample.
    fn from_rows(simd: Self::Simd, row: impl FnMut(usize) -> [f32; TILE]) -> [Self; TILE];
    /// The reverse of [`Vector::from_rows`].
    fn to_rows(tile: [Self; TILE], row: impl FnMut(usize, [f32; TILE]));

    /// The mask of the group of lanes that starts at the lane `at`.
    #[inline(always)]
    fn lanes(at: usize) -> Mask {
        (((1_u32 << Self::WIDTH) - 1) << at) as Mask
    }

    #[inline(always)]
    fn load(simd: Self::Simd, lanes: &Lanes, at: usize) -> Self {
        Self::read(simd, &lanes[at..])
    }

    #[inline(always)]
    fn store(self, lanes: &mut Lanes, at: usize) {
        self.write(&mut lanes[at..]);
    }

    /// Stores the chosen lanes and leaves the others.
    #[inline(always)]
    fn store_where(self, choice: Self::Choice, simd: Self::Simd, lanes: &mut Lanes, at: usize) {
        Self::select(choice, self, Self::load(simd, lanes, at)).store(lanes, at);
    }

    /// Each vector's sum over its lanes.
    #[inline(always)]
    fn sums(mut tiles: [Self; 2 * TILE]) -> [f32; 2 * TILE] {
        let mut sums = [0.0; 2 * TILE];
        for (vectors, sums) in tiles.chunks_exact_mut(Self::WIDTH).zip(sums.chunks_exact_mut(Self::WIDTH)) {
            Self::totals(vectors).write(sums);
        }
        sums
    }

    /// Sums each sample over its lanes and adds it to `channels`, from `start` on. `tiles` is a left tile,
    /// then a right one.
    #[inline(always)]
    fn mix_down<const N: usize>(tiles: [Self; 2 * TILE], channels: &mut [[f32; N]; 2], start: usize) {
        for (channel, sums) in channels.iter_mut().zip(Self::sums(tiles).chunks_exact(TILE)) {
            for (total, sum) in channel[start..start + TILE].iter_mut().zip(sums) {
                *total += sum;
            }
        }
    }

    #[inline(always)]
    fn clamp(self, low: f32, high: f32) -> Self {
        self.max(self.with(low)).min(self.with(high))
    }
}

macro_rules! lanewise {
    ($width:literal) => {
        type Simd = S;
        type Choice = <Self as SimdBase<S>>::Mask;
        const WIDTH: usize = $width;

        lanewise! {
            fn splat(simd: S, value: f32) -> Self { SimdBase::splat(simd, value) }
            fn with(self, value: f32) -> Self { SimdBase::splat(self.simd, value) }
            fn read(simd: S, slice: &[f32]) -> Self { Self::from_slice(simd, &slice[..$width]) }
            fn write(self, slice: &mut [f32]) { self.store_slice(&mut slice[..$width]) }
            fn mul_add(self, a: Self, b: Self) -> Self { SimdFloat::mul_add(self, a, b) }
            fn min(self, other: Self) -> Self {
                if PASSES_NAN { self.simd_lt(other).select(self, other) } else { SimdBase::min(self, other) }
            }
            fn max(self, other: Self) -> Self {
                if PASSES_NAN { self.simd_gt(other).select(self, other) } else { SimdBase::max(self, other) }
            }
            fn abs(self) -> Self { SimdBase::abs(self) }
            fn sqrt(self) -> Self { SimdFloat::sqrt(self) }
            fn floor(self) -> Self { SimdFloat::floor(self) }
            fn copysign(self, sign: Self) -> Self { SimdFloat::copysign(self, sign) }
            fn swap_halves(self) -> Self { SimdBase::rotate_elements_left::<{ $width / 2 }>(self) }

            fn two_to_whole(self) -> Self {
                // Adding 2^23 leaves the biased exponent in the low bits.
                Self::from_bits((self + (8_388_608.0 + 127.0)).to_bits() << 23)
            }
            fn split_exponent(self) -> (Self, Self) {
                let bits = self.to_bits();
                let exponent = Self::from_bits((bits >> 23) | 0x4b00_0000) - (8_388_608.0 + 127.0);
                (exponent, Self::from_bits((bits & 0x007f_ffff) | 0x3f80_0000))
            }
            fn less(self, other: Self) -> Self::Choice { self.simd_lt(other) }
            fn choice(simd: S, mask: Mask, at: usize) -> Self::Choice {
                SimdMask::from_bitmask(simd, u64::from(mask) >> at)
            }
            fn select(choice: Self::Choice, chosen: Self, other: Self) -> Self { choice.select(chosen, other) }
        }
    };
    ($(fn $name:ident($($argument:tt)*) $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name($($argument)*) $(-> $result)? $body)*
    };
}

// This module comes after `lanewise!`, because it uses that macro.
#[cfg(target_arch = "x86_64")]
mod avx2;

/// Implements [`Vector::totals`]. Each round halves the number of vectors, and the lanes that each sum is spread over.
macro_rules! totals_by_halving {
    () => {
        #[inline(always)]
        fn totals(vectors: &mut [Self]) -> Self {
            for round in 1..=Self::WIDTH.ilog2() {
                let half = Self::WIDTH >> round;
                for index in 0..half {
                    let (low, high) = vectors[index].interleave(vectors[index + half]);
                    vectors[index] = low + high;
                }
            }
            vectors[0]
        }
    };
}

/// Transposes four vectors within each block of four lanes.
macro_rules! transpose_blocks {
    ($a:expr, $b:expr, $c:expr, $d:expr) => {{
        let (ac_low, ac_high) = $a.interleave($c);
        let (bd_low, bd_high) = $b.interleave($d);
        let ((first, second), (third, fourth)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
        [first, second, third, fourth]
    }};
}

impl<S: Simd> Vector for f32x4<S> {
    lanewise!(4);
    totals_by_halving!();

    #[inline(always)]
    fn from_rows(simd: S, mut row: impl FnMut(usize) -> [f32; TILE]) -> [Self; TILE] {
        let (a, b) = (f32x8::load_array(simd, row(0)).split(), f32x8::load_array(simd, row(1)).split());
        let (c, d) = (f32x8::load_array(simd, row(2)).split(), f32x8::load_array(simd, row(3)).split());
        let [t0, t1, t2, t3] = transpose_blocks!(a.0, b.0, c.0, d.0);
        let [t4, t5, t6, t7] = transpose_blocks!(a.1, b.1, c.1, d.1);
        [t0, t1, t2, t3, t4, t5, t6, t7]
    }

    #[inline(always)]
    fn to_rows(tile: [Self; TILE], mut row: impl FnMut(usize, [f32; TILE])) {
        let early = transpose_blocks!(tile[0], tile[1], tile[2], tile[3]);
        let late = transpose_blocks!(tile[4], tile[5], tile[6], tile[7]);
        for lane in 0..4 {
            row(lane, early[lane].combine(late[lane]).into());
        }
    }
}

/// Three perfect shuffles turn an index `lane · TILE + time` into `time · WIDTH + lane`, or back.
macro_rules! shuffle {
    (to_lanes $tile:expr) => {{
        let mut v = $tile;
        for _ in 0..3 {
            let (a, b) = (v[0].deinterleave(v[1]), v[2].deinterleave(v[3]));
            let (c, d) = (v[4].deinterleave(v[5]), v[6].deinterleave(v[7]));
            v = [a.0, b.0, c.0, d.0, a.1, b.1, c.1, d.1];
        }
        v
    }};
    (to_rows $tile:expr) => {{
        let mut v = $tile;
        for _ in 0..3 {
            let (a, b) = (v[0].interleave(v[4]), v[1].interleave(v[5]));
            let (c, d) = (v[2].interleave(v[6]), v[3].interleave(v[7]));
            v = [a.0, a.1, b.0, b.1, c.0, c.1, d.0, d.1];
        }
        v
    }};
}

impl<S: Simd> Vector for f32x16<S> {
    lanewise!(16);
    totals_by_halving!();

    #[inline(always)]
    fn from_rows(simd: S, mut row: impl FnMut(usize) -> [f32; TILE]) -> [Self; TILE] {
        let mut pairs: [Self; TILE] = [Vector::splat(simd, 0.0); TILE];
        for (pair, vector) in pairs.iter_mut().enumerate() {
            *vector =
                f32x8::load_array(simd, row(2 * pair)).combine(f32x8::load_array(simd, row(2 * pair + 1)));
        }
        shuffle!(to_lanes pairs)
    }

    #[inline(always)]
    fn to_rows(tile: [Self; TILE], mut row: impl FnMut(usize, [f32; TILE])) {
        for (pair, vector) in shuffle!(to_rows tile).iter().enumerate() {
            let (even, odd) = vector.split();
            row(2 * pair, even.into());
            row(2 * pair + 1, odd.into());
        }
    }
}
