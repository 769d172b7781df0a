//! The eight-lane vector, for AVX2. AVX2 shuffles cheaply only within each half of a vector, which the
//! portable operations cannot express.

use std::arch::x86_64::{__m256, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, f32x8};

use super::{Mask, PASSES_NAN, TILE, Vector};

type S = Avx2;
type Eight = f32x8<Avx2>;

fearless_simd::kernel!(
    #[inline(always)]
    fn interleave(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
        [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)]
    }
);

fearless_simd::kernel!(
    #[inline(always)]
    fn interleave_pairs(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
        [_mm256_shuffle_ps::<0x44>(a, b), _mm256_shuffle_ps::<0xee>(a, b)]
    }
);

/// Transposes four vectors within each half.
#[inline(always)]
fn transpose_halves([a, b, c, d]: [Eight; 4]) -> [Eight; 4] {
    let simd = a.simd;
    let (ab, cd) = (interleave(simd, a.into(), b.into()), interleave(simd, c.into(), d.into()));
    let ([a, b], [c, d]) = (interleave_pairs(simd, ab[0], cd[0]), interleave_pairs(simd, ab[1], cd[1]));
    [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)]
}

/// Regroups two vectors into one of their low halves and one of their high halves.
#[inline(always)]
fn swap_halves(a: Eight, b: Eight) -> (Eight, Eight) {
    let (a, b) = (a.split(), b.split());
    (a.0.combine(b.0), a.1.combine(b.1))
}

/// The sums of each of four vectors' low halves, then those of their high halves.
#[inline(always)]
fn half_sums(vectors: &[Eight]) -> Eight {
    let simd = vectors[0].simd;
    let ab = sum(simd, interleave(simd, vectors[0].into(), vectors[1].into()));
    let cd = sum(simd, interleave(simd, vectors[2].into(), vectors[3].into()));
    sum(simd, interleave_pairs(simd, ab.into(), cd.into()))
}

#[inline(always)]
fn sum(simd: Avx2, [a, b]: [__m256; 2]) -> Eight {
    Eight::simd_from(simd, a) + Eight::simd_from(simd, b)
}

impl Vector for Eight {
    lanewise!(8);

    #[inline(always)]
    fn totals(vectors: &mut [Self]) -> Self {
        let (low, high) = swap_halves(half_sums(&vectors[..4]), half_sums(&vectors[4..]));
        low + high
    }

    #[inline(always)]
    fn from_rows(simd: S, mut row: impl FnMut(usize) -> [f32; TILE]) -> [Self; TILE] {
        let [mut early, mut late] = [[Vector::splat(simd, 0.0); 4]; 2];
        for lane in 0..4 {
            (early[lane], late[lane]) =
                swap_halves(Self::load_array(simd, row(lane)), Self::load_array(simd, row(lane + 4)));
        }
        let ([t0, t1, t2, t3], [t4, t5, t6, t7]) = (transpose_halves(early), transpose_halves(late));
        [t0, t1, t2, t3, t4, t5, t6, t7]
    }

    #[inline(always)]
    fn to_rows([t0, t1, t2, t3, t4, t5, t6, t7]: [Self; TILE], mut row: impl FnMut(usize, [f32; TILE])) {
        let (early, late) = (transpose_halves([t0, t1, t2, t3]), transpose_halves([t4, t5, t6, t7]));
        for lane in 0..4 {
            let (low, high) = swap_halves(early[lane], late[lane]);
            row(lane, low.into());
            row(lane + 4, high.into());
        }
    }
}
