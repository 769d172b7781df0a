//! The mean field φ(J), resummed for every source and coupling.
//!
//! Shifting the field to its classical value turns the source into a mass M = √(1 − 2γJ), so that
//!
//! ```text
//! φ = 2J/(1 + M) + γ/M² · S(γ²/M³),   where γ·S(γ²) is φ at J = 0.
//! ```
//!
//! One Padé approximant of S therefore serves everywhere. Its poles are on the positive axis, and
//! for an imaginary γ and a real J, γ²/M³ stays at least 45° away from that.

use std::ops::{Add, Div, Mul};
use std::sync::LazyLock;

use crate::core::Pade;

const DEGREE: usize = 5;

/// The real part of φ(J) at the coupling γ = i·g: odd, smooth and rising. It is J at g = 0, and
/// grows as √(J/g) for large g·J.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    coupling: f64,
}

impl Field {
    pub fn new(coupling: f64) -> Self {
        Self { coupling }
    }

    /// The value and the slope at the source `j`.
    pub fn at(self, j: f64) -> (f64, f64) {
        static TADPOLE: LazyLock<Pade<f64>> =
            LazyLock::new(|| super::resummed(1, DEGREE).expect("the series has no faults"));
        let gamma = Complex(0.0, self.coupling);
        let mass_squared = Complex(1.0, -2.0 * self.coupling * j);
        let mass = mass_squared.sqrt();
        let t = gamma * gamma / (mass_squared * mass);

        let (p, p_slope) = t.polynomial(TADPOLE.numerator());
        let (q, q_slope) = t.polynomial(TADPOLE.denominator());
        let s = p / q;
        let s_slope = (p_slope + real(-1.0) * s * q_slope) / q;

        let value = real(2.0 * j) / (real(1.0) + mass) + gamma / mass_squared * s;
        let slope = (real(1.0) + t * (real(2.0) * s + real(3.0) * t * s_slope)) / mass;
        (value.0, slope.0)
    }
}

#[derive(Clone, Copy)]
struct Complex(f64, f64);

fn real(value: f64) -> Complex {
    Complex(value, 0.0)
}

impl Complex {
    /// For a positive real part.
    fn sqrt(self) -> Self {
        let real = (0.5 * (self.0.hypot(self.1) + self.0)).sqrt();
        Self(real, 0.5 * self.1 / real)
    }

    /// The value and the slope here of the polynomial with these coefficients.
    fn polynomial(self, terms: &[f64]) -> (Self, Self) {
        let step = |(value, slope), &term| (value * self + real(term), slope * self + value);
        terms.iter().rfold((real(0.0), real(0.0)), step)
    }
}

impl Add for Complex {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Mul for Complex {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
}

impl Div for Complex {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let norm = other.0 * other.0 + other.1 * other.1;
        self * Self(other.0 / norm, -other.1 / norm)
    }
}
