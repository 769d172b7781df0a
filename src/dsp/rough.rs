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

/// The cosine and the sine of `2π·turns`, for any `turns` from 0 up.
#[inline(always)]
pub(crate) fn circle(turns: f32) -> [f32; 2] {
    [turns + 0.25, turns].map(|turns| sine(turns - turns as i32 as f32))
}

/// `exp(−nepers)` within 0.01, for `nepers` from 0 up.
#[inline(always)]
pub(crate) fn decayed(nepers: f32) -> f32 {
    1.0 / (1.0 + nepers * (1.0 + nepers * (0.5 + nepers * (1.0 / 6.0 + nepers / 24.0))))
}
