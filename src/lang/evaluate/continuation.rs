//! Carries integrals and inverses away from the origin, past their radius of convergence.
//!
//! Each step expands the equations about the last point and sums those series a short way. A step
//! stands only if the equations, where it lands, give the slope that the series foretold; that is
//! what finds kinks, which no series sees coming. Both tests are relative to a member's size, as
//! one that has shrunk by many orders may grow again.

use std::cell::RefCell;
use std::rc::Rc;

use super::paths::{Path, Station};
use super::{Cause, Evaluator};
use crate::core::budget::{self, Held};
use crate::core::{self, Coefficients, Real, Scalar};
use crate::lang::series::{Id, Op};

const TERMS: usize = 14;
/// As shares of the distance from the origin, or of 1 if that is more.
const LONGEST_STEP: f64 = 1.0 / 32.0;
const SHORTEST_STEP: f64 = 1e-15;
/// A step this short may be across a kink, where no relative test can be met.
const KINK_STEP: f64 = 1e-11;
/// Floats lose their digits not far below this.
const SMALLEST: f64 = 1e-290;
/// Steps that may be refused for errors that are tiny in themselves. After that those are taken to
/// be rounding in the equations, which no shorter step would mend.
const PATIENCE: u32 = 2000;

impl Evaluator {
    /// The value at `x` of an integral or an inverse.
    pub(super) fn continued(self: &Rc<Self>, id: Id, x: f64) -> core::Result<f64> {
        let path = self.path(id, x > 0.0);
        let mut stations = path.stations.try_borrow_mut().map_err(|_| core::Error::Circular)?;
        while stations.last().is_none_or(|last| last.x.abs() < x.abs()) {
            let next = match stations.last() {
                None => self.station(&path.members, 0.0, &[])?,
                Some(last) => self.step(&path, last, x)?.ok_or_else(|| self.fail(id, Cause::Stuck))?,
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
        let path = Rc::new(Path {
            members,
            stations: RefCell::default(),
            patience: PATIENCE.into(),
            held: Held::default(),
        });
        path.held.add(8 * path.members.capacity());
        paths.insert((id, is_forward), path.clone());
        path
    }

    /// The next station towards `target`, or `None` if no step is short enough.
    fn step(self: &Rc<Self>, path: &Path, from: &Station, target: f64) -> core::Result<Option<Station>> {
        let (members, scale) = (&path.members, from.x.abs().max(1.0));
        let mut length = from.series.iter().map(|terms| reach(terms)).fold(LONGEST_STEP * scale, f64::min);
        let remaining = (target - from.x).abs();
        while length >= (SHORTEST_STEP * scale).min(remaining) {
            let x = if length == remaining { target } else { from.x + length.copysign(target) };
            let foretold: Vec<_> =
                from.series.iter().map(|terms| value_and_slope(terms, x - from.x)).collect();
            let states: Vec<_> =
                members.iter().zip(&foretold).map(|(&id, &(value, _))| (id, value)).collect();
            let agrees = |next: &Station, slack: f64| {
                next.series.iter().zip(&foretold).all(|(terms, &(value, slope))| {
                    let slack = if value == 0.0 { 1e-14 } else { slack };
                    (terms[1] - slope).abs() * length <= 1e-12 * value.abs().max(slope.abs() * length) + slack
                })
            };
            match self.station(members, x, &states) {
                Ok(next) if agrees(&next, SMALLEST) => return Ok(Some(next)),
                Ok(next) if agrees(&next, 1e-14) => {
                    if length < KINK_STEP * scale || path.patience.get() == 0 {
                        return Ok(Some(next));
                    }
                    path.patience.set(path.patience.get() - 1);
                    length = (0.5 * length).min(remaining);
                }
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

/// How far a series can be summed before its last terms matter beside one of its first.
fn reach(terms: &[f64]) -> f64 {
    let first = &terms[..terms.len().min(TERMS / 2)];
    let least = if first.iter().all(|&term| term == 0.0) { 1e-3 } else { SMALLEST };
    let reach_of = |(n, last): (usize, &f64)| {
        let beside = |(k, term): (usize, &f64)| {
            (1e-15 * term.abs().max(least) / last.abs()).powf(1.0 / (n - k) as f64)
        };
        first.iter().enumerate().map(beside).fold(0.0, f64::max)
    };
    terms.iter().enumerate().skip(TERMS - 2).map(reach_of).fold(f64::INFINITY, f64::min)
}

fn value_and_slope(terms: &[f64], offset: f64) -> (f64, f64) {
    terms.iter().rfold((0.0, 0.0), |(value, slope), term| (value * offset + term, slope * offset + value))
}
