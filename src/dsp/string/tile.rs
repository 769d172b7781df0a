//! Loops over the samples of a tile.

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

pub(super) use each;
