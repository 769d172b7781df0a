//! A value for each voice of a bank, with the arithmetic that control code needs.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Sub};

use serde::{Deserialize, Serialize};

use super::{LANES, Mask};

/// Each lane's bit. Masking with these, not branching on them, keeps the loops vectorised.
const BITS: [u32; LANES] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

#[inline(always)]
fn all_bits_if(condition: bool) -> u32 {
    0_u32.wrapping_sub(condition.into())
}

/// One value for each voice of a bank.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f32) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
            lanes[lane] = value(lane);
        }
        lanes
    }

    /// Fills each of `rows` with the matching one of `values`, in every lane.
    #[inline(always)]
    pub fn broadcast(values: &[f32], rows: &mut [Self]) {
        rows.iter_mut().zip(values).for_each(|(row, &value)| *row = Self::splat(value));
    }

    #[inline(always)]
    pub fn each(self, change: impl Fn(f32) -> f32) -> Self {
        Self::from_fn(|lane| change(self[lane]))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self::from_fn(|lane| combine(self[lane], other[lane]))
    }

    /// Copies the lanes in `mask` from `other`.
    #[inline(always)]
    pub fn take(&mut self, mask: Mask, other: Self) {
        *self = Self::from_fn(|lane| {
            let taken = all_bits_if(u32::from(mask) & BITS[lane] != 0);
            f32::from_bits(other[lane].to_bits() & taken | self[lane].to_bits() & !taken)
        });
    }

    /// Keeps the lanes in `mask`, and sets the others to zero.
    #[inline(always)]
    pub fn only(mut self, mask: Mask) -> Self {
        self.take(!mask, Self::ZERO);
        self
    }

    /// The lanes whose value passes `test`.
    #[inline(always)]
    pub fn mask(self, test: impl Fn(f32) -> bool) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | BITS[lane] & all_bits_if(test(self[lane]))) as Mask
    }
}

impl PartialEq for Lanes {
    /// Compares every lane, which is quicker than stopping at the first difference.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        (0..LANES).fold(0, |differ, lane| differ | all_bits_if(self[lane] != other[lane])) == 0
    }
}

impl Deref for Lanes {
    type Target = [f32; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        impl $operator<f32> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.each(|value| value.$method(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

/// The product of two complex numbers in each lane.
#[inline(always)]
pub(crate) fn times([a, b]: [Lanes; 2], [c, d]: [Lanes; 2]) -> [Lanes; 2] {
    [a * c - b * d, a * d + b * c]
}
