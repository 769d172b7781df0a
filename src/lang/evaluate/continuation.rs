//! Carries integrals and inverses away from the origin, past their radius of convergence.
//!
//! Each step expands the equations about the last point and sums those series a short way. A step
//! stands only if the equations, where it lands, give the slope that the series foretold; that is
//! what finds kinks, which no series sees coming.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::{Cause, Evaluator};
use crate::core::budget::{self, Held};
use crate::core::{self, Coefficients, Real, Scalar};
use crate::lang::graph::{Id, Op};

const TERMS: usize = 14;
/// As shares of the distance from the origin, or of 1 if that is more.
const LONGEST_STEP: f64 = 1.0 / 32.0;
const SHORTEST_STEP: f64 = 1e-15;

/// The path that carries each node, towards positive x or negative.
#[derive(Default)]
pub(super) struct Paths(RefCell<HashMap<(Id, bool), Rc<Path>>>);

impl Paths {
    pub fn forget(&self) {
        self.0.borrow_mut().clear();
    }
}

/// Integrals and inverses that have to move together.
struct Path {
    members: Vec<Id>,
    /// Outwards from the origin. Borrowed while the path grows.
    stations: RefCell<Vec<Station>>,
    held: Held,
}

/// A point, and as much of each member's series there as exists.
struct Station {
    x: f64,
    series: Vec<Vec<f64>>,
}

impl Evaluator {
    /// The value at `x` of an integral or an inverse.
    pub(super) fn continued(self: &Rc<Self>, id: Id, x: f64) -> core::Result<f64> {
        let path = self.path(id, x > 0.0);
        let mut stations = path.stations.try_borrow_mut().map_err(|_| core::Error::Circular)?;
        while stations.last().is_none_or(|last| last.x.abs() < x.abs()) {
            let next = match stations.last() {
                None => self.station(&path.members, 0.0, &[])?,
                Some(last) => {
                    self.step(&path.members, last, x)?.ok_or_else(|| self.fail(id, Cause::Stuck))?
                }
            };
            path.held.add(path.members.len() * 8 * (TERMS + 8));
            stations.push(next);
        }
        let station =
            &stations[stations.partition_point(|station| station.x.abs() <= x.abs()).saturating_sub(1)];
        let member = path.members.partition_point(|&member| member < id);
        Ok(value_and_slope(&station.series[member], x - station.x).0)
    }

    fn path(&self, id: Id, is_forward: bool) -> Rc<Path> {
        let mut paths = self.paths.0.borrow_mut();
        if let Some(path) = paths.get(&(id, is_forward)) {
            return path.clone();
        }
        let mut members = self.graph.reach(&[id], |id| self.operands(id, false));
        members.retain(|&id| matches!(self.graph.nodes[id].op, Op::Integral { .. } | Op::Revert(_)));
        let path = Rc::new(Path { members, stations: RefCell::default(), held: Held::default() });
        path.held.add(8 * path.members.capacity());
        paths.insert((id, is_forward), path.clone());
        path
    }

    /// The next station towards `target`, or `None` if no step is short enough.
    fn step(self: &Rc<Self>, members: &[Id], from: &Station, target: f64) -> core::Result<Option<Station>> {
        let scale = from.x.abs().max(1.0);
        let mut length = from.series.iter().map(|terms| reach(terms)).fold(LONGEST_STEP * scale, f64::min);
        let remaining = (target - from.x).abs();
        while length >= (SHORTEST_STEP * scale).min(remaining) {
            let x = if length == remaining { target } else { from.x + length.copysign(target) };
            let foretold: Vec<_> =
                from.series.iter().map(|terms| value_and_slope(terms, x - from.x)).collect();
            let states: Vec<_> =
                members.iter().zip(&foretold).map(|(&id, &(value, _))| (id, value)).collect();
            let agrees = |(terms, &(value, slope)): (&Vec<f64>, &(f64, f64))| {
                (terms[1] - slope).abs() * length <= 1e-12 * value.abs() + 1e-14
            };
            match self.station(members, x, &states) {
                Ok(next) if next.series.iter().zip(&foretold).all(agrees) => return Ok(Some(next)),
                Err(error) if error.is_limit() || error == core::Error::Circular => return Err(error),
                // The equations may end at the target, as √(1 − x) does at 1.
                _ => length = (0.5 * length).min(remaining),
            }
        }
        Ok(None)
    }

    fn station(self: &Rc<Self>, members: &[Id], x: f64, states: &[(Id, f64)]) -> core::Result<Station> {
        budget::spend(500)?;
        let mut series = Vec::new();
        for member in self.expand::<Coefficients>(members, &Real::float(x), states) {
            let mut terms = Vec::with_capacity(TERMS);
            for n in 0..TERMS {
                match member.term(n).map(|term| term.to_f64()) {
                    Ok(term) if term.is_finite() => terms.push(term),
                    Err(error) if n < 2 || error.is_limit() => return Err(error),
                    Ok(_) if n < 2 => return Err(core::Error::Undefined),
                    _ => break,
                }
            }
            series.push(terms);
        }
        Ok(Station { x, series })
    }
}

/// How far a series can be summed before its last terms matter.
fn reach(terms: &[f64]) -> f64 {
    let negligible = 1e-15 * terms[0].abs().max(1e-3);
    let last_two = terms.iter().enumerate().skip(TERMS - 2);
    last_two.map(|(n, term)| (negligible / term.abs()).powf(1.0 / n as f64)).fold(f64::INFINITY, f64::min)
}

fn value_and_slope(terms: &[f64], offset: f64) -> (f64, f64) {
    terms.iter().rfold((0.0, 0.0), |(value, slope), term| (value * offset + term, slope * offset + value))
}
