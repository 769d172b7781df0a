//! The modes of some vibrating bodies, as ratios to the note that is heard.

use std::f64::consts::PI;

use super::PARTIALS;
use crate::dsp::portable::Portable;

pub(crate) type Ratios = [f32; PARTIALS];

pub(crate) fn harmonic() -> Ratios {
    std::array::from_fn(|k| (k + 1) as f32)
}

/// A bar with free ends: the squares of the roots of `cos β · cosh β = 1`.
pub(crate) fn bar() -> Ratios {
    lowest((1..=PARTIALS).map(|n| {
        let (near, side) = ((n as f64 + 0.5) * PI, if n % 2 == 1 { 1.0 } else { -1.0 });
        (0..8).fold(near, |root: f64, _| near + side * (1.0 / root.cosh()).asin()).powi(2)
    }))
}

/// A minor-third church bell: hum, prime, tierce, quint, nominal, and the modes above.
pub(crate) fn bell() -> Ratios {
    const TUNED: [f32; 12] = [0.5, 1.0, 1.2, 1.5, 2.0, 2.5, 2.667, 3.0, 3.33, 4.1, 4.5, 5.4];
    // Higher up the modes crowd, and the golden ratio keeps them from any common period.
    std::array::from_fn(|k| match TUNED.get(k) {
        Some(&ratio) => ratio,
        None => 5.4 * ((k as f32 + 0.6 * (k as f32 * 0.618_034).fract()) / 11.0).portable_powf(0.95),
    })
}

/// A round drum skin: the zeros of the Bessel functions.
pub(crate) fn membrane() -> Ratios {
    // The lowest 64 zeros lie under `LIMIT`. One function's zeros are over 2 apart, so steps of 2 find them all.
    const LIMIT: f64 = 25.0;
    let zeros = (0..20).flat_map(|order| {
        let starts = (0..).map(move |step| f64::from(order + 1 + 2 * step)).take_while(|&x| x < LIMIT);
        starts.filter(move |&x| bessel(order, x) * bessel(order, x + 2.0) < 0.0).map(move |x| {
            (0..6).fold(x + 1.0, |x, _| {
                let value = bessel(order, x);
                x - value / (f64::from(order) / x * value - bessel(order + 1, x))
            })
        })
    });
    lowest(zeros)
}

/// A rectangular plate that rests on its edges, with sides in an irrational ratio.
pub(crate) fn plate() -> Ratios {
    let squares = || (1..=14).map(|n| f64::from(n * n));
    lowest(squares().flat_map(|long| squares().map(move |short| long + short * PI * 0.55)))
}

/// `Jₙ(x)` by its power series, which `f64` sums well enough for `x` under 30.
fn bessel(order: u32, x: f64) -> f64 {
    let first: f64 = (1..=order).map(|k| 0.5 * x / f64::from(k)).product();
    let terms = (1..50).scan(first, |term, k| {
        *term *= -0.25 * x * x / f64::from(k * (k + order));
        Some(*term)
    });
    first + terms.sum::<f64>()
}

fn lowest(modes: impl Iterator<Item = f64>) -> Ratios {
    let mut modes: Vec<f64> = modes.collect();
    modes.sort_by(f64::total_cmp);
    std::array::from_fn(|k| (modes[k] / modes[0]) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn models_have_the_textbook_ratios() {
        let known: [(Ratios, &[f32]); 2] = [
            (bar(), &[1.0, 2.7565, 5.4039, 8.9330, 13.3443]),
            (membrane(), &[1.0, 1.5933, 2.1355, 2.2954, 2.6531, 2.9173, 3.1555, 3.5001, 3.5985, 3.6475]),
        ];
        for (ratios, wanted) in known {
            for (ratio, wanted) in ratios.iter().zip(wanted) {
                assert!((ratio - wanted).abs() < 2e-4, "{ratio} is not {wanted}");
            }
        }
    }

    #[test]
    fn every_model_rises() {
        for ratios in [harmonic(), bar(), bell(), membrane(), plate()] {
            assert!(ratios.windows(2).all(|pair| pair[0] < pair[1]), "{ratios:?}");
        }
    }
}
