//! Quick, rough functions, for modulators and for estimates. They are plain arithmetic, so they vectorise.

/// `sin(2π·turns)` within 0.0003, for `turns` from 0 to 1.
#[inline(always)]
pub(crate) fn sine(turns: f32) -> f32 {
    let x = triangle(turns);
    x * (1.570_6 + x * x * (-0.643_2 + x * x * 0.072_6))
}

#[inline(always)]
pub(crate) fn triangle(turns: f32) -> f32 {
    let rising = 4.0 * turns;
    rising.min(2.0 - rising).max(rising - 4.0)
}

/// Adding this to a smaller number that is not negative rounds it to a whole one, which then stands in the sum's low bits.
pub(crate) const ROUNDER: f32 = 8_388_608.0;

/// `x.trunc()`. A cast to an integer would not vectorise, and the baseline instruction set has no rounding.
#[inline(always)]
pub(crate) fn whole(x: f32) -> f32 {
    let rounded = x.abs() + ROUNDER - ROUNDER;
    let below = if rounded > x.abs() { rounded - 1.0 } else { rounded };
    if x.abs() < ROUNDER { below.copysign(x) } else { x }
}

/// `x.fract()`.
#[inline(always)]
pub(crate) fn fraction(x: f32) -> f32 {
    x - whole(x)
}

/// The cosine and the sine of `2π·turns`, for any `turns` from 0 up.
#[inline(always)]
pub(crate) fn circle(turns: f32) -> [f32; 2] {
    [turns + 0.25, turns].map(|turns| sine(fraction(turns)))
}

/// `exp(−nepers)` within 0.01, for `nepers` from 0 up.
#[inline(always)]
pub(crate) fn decayed(nepers: f32) -> f32 {
    1.0 / (1.0 + nepers * (1.0 + nepers * (0.5 + nepers * (1.0 / 6.0 + nepers / 24.0))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_part_is_that_of_the_standard_library() {
        let edges = [0.0, 0.5, 1.0, 1.5, 2.5, 4095.5, ROUNDER - 0.5, ROUNDER, 2.0 * ROUNDER - 1.0, 1e30];
        for x in edges.into_iter().flat_map(|x: f32| [x.next_down(), x, x.next_up(), -x]) {
            assert_eq!(whole(x), x.trunc(), "{x}");
        }
    }
}
