//! Groups of lanes as wide as one of the processor's vectors, in which delay lines are read and written.
//!
//! A tile of a group fits in the processor's registers, where a tile of all 16 lanes may not.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16, f64x2, f64x4, f64x8};

use crate::dsp::simd::Vector;

/// A vector of single precision that can be loaded from double precision, and stored as it.
pub(super) trait Group: Vector {
    fn from_doubles(simd: Self::Simd, doubles: &[f64]) -> Self;
    fn to_doubles(self, doubles: &mut [f64]);
}

macro_rules! group {
    ($single:ident, $double:ident, $half:literal) => {
        impl<S: Simd> Group for $single<S>
        where
            Self: Vector<Simd = S>,
        {
            #[inline(always)]
            fn from_doubles(simd: S, doubles: &[f64]) -> Self {
                let (low, high) = doubles[..2 * $half].split_at($half);
                $double::from_slice(simd, low).narrow($double::from_slice(simd, high))
            }

            #[inline(always)]
            fn to_doubles(self, doubles: &mut [f64]) {
                let (low, high) = self.widen();
                low.store_slice(&mut doubles[..$half]);
                high.store_slice(&mut doubles[$half..2 * $half]);
            }
        }
    };
}

group!(f32x4, f64x2, 2);
group!(f32x8, f64x4, 4);
group!(f32x16, f64x8, 8);
