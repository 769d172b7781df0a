//! The curves that have names. Stored patches use them, so none may ever change.

use crate::core::{self, Dif, Wkb};

pub(crate) struct NamedCurve {
    /// A formula by itself, and usable in others, with or without an argument.
    pub name: &'static str,
    pub description: &'static str,
    pub(super) recipe: Recipe,
}

pub(super) enum Recipe {
    Formula(&'static str),
    /// A formula whose numbers come from the core.
    Written(fn() -> core::Result<String>),
    /// `sign` times a connected amplitude, resummed at γ² = −x.
    Amplitude {
        legs: usize,
        degree: usize,
        sign: i8,
    },
}

pub(crate) const NAMED_CURVES: &[NamedCurve] = &[
    NamedCurve {
        name: "exponential",
        description: "Rises from 0 to 1, slowly and then fast, as exp(4x) does.",
        recipe: Recipe::Formula("(exp(4x) - 1)/(exp(4) - 1)"),
    },
    NamedCurve {
        name: "smooth",
        description: "An S from 0 to 1, level at both ends.",
        recipe: Recipe::Formula("x^2*(3 - 2x)"),
    },
    NamedCurve {
        name: "lambert",
        description: "Lambert's W, the inverse of w·exp(w). Rises from 0 to 0.567, ever more slowly.",
        recipe: Recipe::Formula("w where w = integral(0, exp(-w)/(1 + w))"),
    },
    NamedCurve {
        name: "singular",
        description: "The resummed solution of x²w″ + w′ + w/4 = 0. Falls gently from 1 to 0.77.",
        recipe: Recipe::Formula("pade(w, 8, 8) where w = integral(1, -w/4 - (0 : 0 : w''))"),
    },
    NamedCurve {
        name: "partition",
        description: "The series that counts partitions, at x/2. Rises from 1 to 3.46, ever faster.",
        recipe: Recipe::Formula("partitions(x/2)"),
    },
    NamedCurve {
        name: "airy",
        description: "Airy's Ai(−5 − 6x), by WKB. Nearly three waves within ±0.36 that quicken and fade.",
        recipe: Recipe::Written(airy),
    },
    NamedCurve {
        name: "g2",
        description: "The field theory's two-point amplitude, resummed at γ² = −x. Falls from 1 to 0.68.",
        recipe: Recipe::Amplitude { legs: 2, degree: 6, sign: 1 },
    },
    NamedCurve {
        name: "g4",
        description: "Minus its four-point amplitude, likewise. Leaps from 0 and levels off near 0.26.",
        recipe: Recipe::Amplitude { legs: 4, degree: 6, sign: -1 },
    },
];

/// Ai(−z) solves y″ = −z·y. Term k of U is a multiple of z^(−3k) and term k of V′ one of
/// z^(−3k − 5/2), so the towers at z = 1 give them everywhere.
fn airy() -> core::Result<String> {
    let wkb = Wkb::new(&Dif::variable(1.0));
    let (mut level, mut phase) = (String::from("0"), String::from("0"));
    for k in (0..4).rev() {
        let sign = if k % 2 == 0 { 1.0 } else { -1.0 };
        let u = sign * wkb.u().term(k)?.term(0)?;
        let v = sign * wkb.v_slope().term(k)?.term(0)? / (1.5 + 3.0 * k as f64);
        (level, phase) = (format!("{u:e} + t*({level})"), format!("{v:e} + t*({phase})"));
    }
    Ok(format!(
        "exp({level} - log(z)/4)/sqrt(pi)*sin(2/3/r + pi/4 + r*({phase})) \
         where z = 5 + 6x; r = z^-1.5; t = r^2"
    ))
}
