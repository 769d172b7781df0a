//! Oscillators, a string and filters, after J. Karczmarczuk, "Specific 'scientific' data structures,
//! and their processing" (DSL 2011). `a : s` is the sample `a` followed by the stream `s`.

use super::{Signal, delay, feedback, noise, prefix};

/// `y = sin h : 2·cos h·y − (0 : y)`, which is sin h, sin 2h, sin 3h and so on.
///
/// ```
/// let third = ouro::dsp::two_term_sine(0.1).into_iter().nth(2).unwrap();
/// assert!((third - 0.3_f64.sin()).abs() < 1e-15);
/// ```
pub fn two_term_sine(h: f64) -> Signal {
    feedback(|y| prefix([h.sin()], 2.0 * h.cos() * &y - delay(1, &y)))
}

/// The modified Euler oscillator: `y = 0 : w`, `w = y + h·u`, `u = 1 : u − h·w`.
///
/// It turns by `2·asin(h/2)` radians a sample, so pass `2·sin(ω/2)` to get `ω`. A slowly moving `h`
/// gives vibrato at a steady level.
///
/// ```
/// use ouro::dsp::{euler_sine, two_term_sine};
///
/// let vibrato = euler_sine(0.05 + 0.001 * two_term_sine(0.0007));
/// let peak = vibrato.into_iter().take(48_000).fold(0.0, f64::max);
/// assert!((peak - 1.0).abs() < 0.02);
/// ```
pub fn euler_sine(h: impl Into<Signal>) -> Signal {
    let h = h.into();
    feedback(|y| {
        let u = feedback(|u| prefix([1.0], &u - &h * (&y + &h * &u)));
        delay(1, y + &h * u)
    })
}

/// The Karplus-Strong string: `y = take(n, noise) ++ ½·(y + (0 : y))`. Its period is `n + ½` samples.
///
/// ```
/// let y: Vec<f64> = ouro::dsp::karplus_strong(100, 1).into_iter().take(200).collect();
/// assert_eq!(y[150], 0.5 * (y[50] + y[49]));
/// ```
///
/// # Panics
///
/// If `n` is 0.
pub fn karplus_strong(n: usize, seed: u64) -> Signal {
    feedback(|y| prefix(noise(seed).into_iter().take(n), 0.5 * (&y + delay(1, &y))))
}

/// `y[n] = Σ b[k]·x[n − k]`, with `k` from 0.
///
/// ```
/// let mean = ouro::dsp::fir(&[0.5, 0.5], 1.0);
/// assert!(mean.into_iter().take(3).eq([0.5, 1.0, 1.0]));
/// ```
pub fn fir(b: &[f64], x: impl Into<Signal>) -> Signal {
    let x = x.into();
    b.iter().rev().fold(0.0.into(), |later, &b| b * &x + delay(1, later))
}

/// `y[n] = Σ b[k]·x[n − k] + Σ a[k]·y[n − 1 − k]`, with `k` from 0.
///
/// The feedback is added, so `a` is the negated denominator of the transfer function without its
/// leading 1.
///
/// ```
/// let smoothed = ouro::dsp::iir(&[0.5], &[0.5], 1.0);
/// assert!(smoothed.into_iter().take(3).eq([0.5, 0.75, 0.875]));
/// ```
pub fn iir(b: &[f64], a: &[f64], x: impl Into<Signal>) -> Signal {
    feedback(|y| fir(b, x) + fir(a, delay(1, y)))
}

/// The all-pass `y = b·v + d`, `v = x − b·d`, `d = delay(m, v)`, stable for `|b| < 1`.
///
/// ```
/// use ouro::dsp::{allpass, prefix};
///
/// let response = allpass(3, 0.5, prefix([1.0], 0.0));
/// let energy: f64 = response.into_iter().take(200).map(|y| y * y).sum();
/// assert!((energy - 1.0).abs() < 1e-12);
/// ```
///
/// # Panics
///
/// If `m` is 0.
pub fn allpass(m: usize, b: f64, x: impl Into<Signal>) -> Signal {
    let x = x.into();
    let d = feedback(|d| delay(m, &x - b * d));
    b * (x - b * &d) + d
}
