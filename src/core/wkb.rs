//! The WKB expansion: a series in ε² whose terms are towers in x.

use super::{Arithmetic, Dif, Number, Series};

/// The solution of ε²y″ = Q(x)·y near one point, as y = exp(S₀/ε + U + εV).
///
/// ```text
/// S₀′ = √Q
/// U   = −½·log(S₀′ : V′)
/// V′  = −(U′² + U″ + (0 : V′²))/(2·S₀′)
/// ```
///
/// Q must be positive. For a wave, y″ = −ω²ρ·y, take Q = ρ and read the series at ε² = −1/ω²: the
/// amplitude is exp U, and the phase grows at the rate ω·(S₀′ + ε²V′).
///
/// ```
/// use ouro::core::{Dif, Rational, Wkb};
///
/// let airy = Wkb::new(&Dif::variable(Rational::from(1)));
/// assert_eq!(airy.v_slope().term(1)?.term(0)?.to_string(), "-1105/2048");
/// # Ok::<(), ouro::core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Wkb<T> {
    s0_slope: Dif<T>,
    u: Series<Dif<T>>,
    v_slope: Series<Dif<T>>,
}

impl<T: Number> Wkb<T> {
    /// `q` is Q with its derivatives at the point.
    pub fn new(q: &Dif<T>) -> Self {
        let s0_slope = q.sqrt();
        let [u, v_slope] = Series::fix_all(|[u, v_slope]| {
            let u_slope = slopes(u);
            [
                Series::cons(s0_slope.clone(), v_slope).log() / Dif::integer(-2),
                (u_slope.sqr() + slopes(&u_slope) + v_slope.sqr().shift(1)) / (&s0_slope * T::integer(-2)),
            ]
        });
        Self { s0_slope, u, v_slope }
    }

    /// S₀′
    pub fn s0_slope(&self) -> Dif<T> {
        self.s0_slope.clone()
    }

    /// U, in powers of ε².
    pub fn u(&self) -> Series<Dif<T>> {
        self.u.clone()
    }

    /// U′, in powers of ε².
    pub fn u_slope(&self) -> Series<Dif<T>> {
        slopes(&self.u)
    }

    /// V′, in powers of ε².
    pub fn v_slope(&self) -> Series<Dif<T>> {
        self.v_slope.clone()
    }
}

/// The derivative by x, which acts on each term.
fn slopes<T: Number>(series: &Series<Dif<T>>) -> Series<Dif<T>> {
    series.map(|tower| tower.diff())
}
