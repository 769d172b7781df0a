//! The modes of a string of uneven density: y″ = −ω²·ρ(x)·y, with y = 0 at both ends.
//!
//! Mode n is the ω at which a wave gathers the phase nπ from end to end. The WKB series gives that
//! phase, ever better as n rises. Where it is too coarse, as it is for the lowest modes and for a
//! density with a kink, the wave is followed along the string instead.

use std::f64::consts::PI;
use std::rc::Rc;

use super::evaluate::Evaluator;
use super::{Error, curve};
use crate::core::{self, Real, Scalar, Wkb, budget};
use crate::dsp::curve::Curve;

const MODES: usize = 64;
/// Stretches of even density that stand in for the string.
const CELLS: usize = 512;
/// The least density, as a share of the greatest.
const THINNEST: f32 = 1e-9;
/// WKB is taken where it is this close, as a ratio: a twentieth of a cent.
const CLOSE: f64 = 3e-5;
/// After this many such modes in a row, the rest go unchecked.
const TRUSTED_AFTER: usize = 6;

/// The first 64 modes of a string with this density, over its first. Finite and rising.
pub(crate) fn uneven_modes(density: &str) -> Result<[f32; MODES], Error> {
    let string = budget::within(super::series::CURVE_LIMITS, || UnevenString::new(density));
    let string = string.map_err(|error| error.locate(density))?;
    let mut modes = [0.0; MODES];
    let (mut below, mut close_in_a_row) = (0.0, 0);
    for (index, mode) in modes.iter_mut().enumerate() {
        let phase = (index + 1) as f64 * PI;
        let guess = string.wkb_mode(phase);
        let is_close = guess > below
            && (close_in_a_row >= TRUSTED_AFTER || (string.phase(guess) - phase).abs() <= CLOSE * phase);
        close_in_a_row = if is_close { close_in_a_row + 1 } else { 0 };
        *mode = if is_close { guess } else { string.followed_mode(phase, below) };
        below = *mode;
    }
    let mut last = 0.0_f32;
    Ok(modes.map(|mode| {
        // Two wells far apart can have modes that an `f32` does not tell apart.
        last = ((mode / modes[0]) as f32).max(last.next_up());
        last
    }))
}

pub(super) struct UnevenString {
    /// √ρ in each cell.
    slowness: Vec<f64>,
    /// ∫S₀′
    travel_time: f64,
    /// ∫V′, term by term.
    corrections: [f64; 2],
}

impl UnevenString {
    pub fn new(text: &str) -> Result<Self, Error> {
        let bake = |evaluator: &Rc<Evaluator>| Ok((evaluator.clone(), curve::bake(evaluator, text)?));
        let (evaluator, density) = Evaluator::with(text, bake)?;
        if let Some(x) = too_thin(&density) {
            return Err(Error::new(
                0..text.len(),
                format!("a density must stay above 0, and at x = {x:.4} it does not"),
            ));
        }
        let slowness: Vec<_> =
            (0..CELLS).map(|cell| density.value((cell as f64 + 0.5) / CELLS as f64).sqrt()).collect();
        let travel_time = slowness.iter().sum::<f64>() / CELLS as f64;
        // A density without the derivatives has no such series, and all its modes are followed.
        Ok(Self { slowness, travel_time, corrections: corrections(&evaluator).unwrap_or([f64::NAN; 2]) })
    }

    /// Solves `phase` = ω·∫(S₀′ + ε²V′) at ε² = −1/ω².
    pub fn wkb_mode(&self, phase: f64) -> f64 {
        let [first, second] = self.corrections;
        let improve = |omega: f64, _| (phase + first / omega - second / omega.powi(3)) / self.travel_time;
        (0..8).fold(phase / self.travel_time, improve)
    }

    /// Prüfer's angle θ at the far end, where y = r·sin θ and y′ = ω√ρ·r·cos θ.
    fn phase(&self, omega: f64) -> f64 {
        let (mut angle, mut behind) = (0.0_f64, self.slowness[0]);
        for &slowness in &self.slowness {
            let (ratio, (sin, cos)) = (slowness / behind, angle.sin_cos());
            let at_the_join = ((ratio - 1.0) * sin * cos / (cos * cos + ratio * sin * sin)).atan();
            angle += at_the_join + omega * slowness / CELLS as f64;
            behind = slowness;
        }
        angle
    }

    /// The ω over `below` that gathers `phase`, by secants inside a shrinking bracket.
    fn followed_mode(&self, phase: f64, below: f64) -> f64 {
        let thinnest = self.slowness.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut low, mut high) = (below, 1.01 * phase / thinnest);
        let mut omega = (below + PI / self.travel_time).min(high);
        let mut last = (below, phase - PI);
        for round in 0..100 {
            let gathered = self.phase(omega);
            if (gathered - phase).abs() < 1e-7 * phase || high - low < 1e-7 * low {
                break;
            }
            if gathered < phase {
                low = omega
            } else {
                high = omega
            }
            let secant = omega + (phase - gathered) * (omega - last.0) / (gathered - last.1);
            last = (omega, gathered);
            let is_useful = low < secant && secant < high && (round < 8 || round % 2 == 0);
            omega = if is_useful { secant } else { 0.5 * (low + high) };
        }
        omega
    }
}

fn too_thin(density: &Curve) -> Option<f32> {
    let greatest = density.turning_points().map(|x| density.at(x)).fold(0.0, f32::max);
    density.turning_points().find(|&x| density.at(x) <= THINNEST * greatest)
}

/// By Gauss's three-point rule on each quarter of the string.
fn corrections(evaluator: &Rc<Evaluator>) -> core::Result<[f64; 2]> {
    let mut sums = [0.0; 2];
    let outer = 0.6_f64.sqrt();
    for quarter in 0..4 {
        for (offset, weight) in [(-outer, 5.0), (0.0, 8.0), (outer, 5.0)] {
            let x = (f64::from(quarter) + 0.5 + 0.5 * offset) / 4.0;
            let terms = evaluator.read(&Real::float(x), |density| {
                let v_slope = Wkb::new(density).v_slope();
                Ok([v_slope.term(0)?.term(0)?, v_slope.term(1)?.term(0)?])
            })?;
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight / 72.0 * term.to_f64());
        }
    }
    Ok(sums)
}
