//! Functions that are made of pieces. Where two meet there is a value, and as many derivatives as
//! the two have in common.

use super::Terms;
use crate::core::{self, Arithmetic, Basis, Real};
use crate::lang::syntax::Comparison;

/// The first term in which `u` and `v` differ decides. If it is an odd one they cross here, and
/// the result has a kink.
pub(super) fn extreme<B: Basis>(u: Terms<B>, v: Terms<B>, is_max: bool) -> Terms<B> {
    let mut winner: Option<Terms<B>> = None;
    Terms::from_rule(move |n| {
        if let Some(winner) = &winner {
            return winner.stream().get(n);
        }
        if u.stream().get(n)?.is_none() && v.stream().get(n)?.is_none() {
            return Ok(None);
        }
        let gap = u.term(n)? - v.term(n)?;
        if gap.vanishes() {
            return u.term(n).map(Some);
        } else if n % 2 == 1 {
            return Err(core::Error::NotSmooth);
        }
        winner.insert(if gap.is_negative() == is_max { v.clone() } else { u.clone() }).stream().get(n)
    })
}

/// A step function of `gap`, which has the values `levels` where that is below, at and above 0.
fn steps<B: Basis>(gap: Terms<B>, levels: [Real; 3]) -> Terms<B> {
    let level = move |sign: f64| levels[(sign + 1.0) as usize].clone();
    Terms::from_rule(move |n| {
        let start = gap.term(0)?.sign();
        if n == 0 {
            return Ok(Some(level(start)));
        } else if start != 0.0 {
            return Ok(None);
        }
        let Some(after) = gap.stream().get(n)?.map(|term| term.sign()) else { return Ok(None) };
        let before = if n % 2 == 1 { -after } else { after };
        match [before, after].map(|side| (level(side) - level(0.0)).vanishes()) {
            _ if after == 0.0 => Ok(Some(Real::integer(0))),
            [true, true] => Ok(None),
            _ => Err(core::Error::NotSmooth),
        }
    })
}

/// 1 where `gap` compares so with 0, and 0 elsewhere.
pub(super) fn compare<B: Basis>(comparison: Comparison, gap: Terms<B>) -> Terms<B> {
    steps(gap, [-1.0, 0.0, 1.0].map(|sign| Real::integer(comparison.holds(sign, 0.0).into())))
}

pub(super) fn floor<B: Basis>(u: Terms<B>) -> Terms<B> {
    Terms::try_defer(move || {
        let start = u.term(0)?;
        let whole = start.floor();
        // A start that is taken for a whole number must not count as under it.
        let step = if start.is_as_good_as(&whole) { start } else { whole.clone() };
        Ok(steps(&u - step, [whole.clone() - Real::integer(1), whole.clone(), whole]))
    })
}

/// `yes` where `condition` is not 0. The other branch is read only where the two meet.
/// An equality's branch `is_for_a_point` alone, so there only its value has to agree.
pub(super) fn choose<B: Basis>([condition, yes, no]: [Terms<B>; 3], is_for_a_point: bool) -> Terms<B> {
    let (holds, mut compared) = (compare(Comparison::Unequal, condition.clone()), 0);
    Terms::from_rule(move |n| {
        let (taken, other) = if holds.term(0)?.vanishes() { (&no, &yes) } else { (&yes, &no) };
        match condition.term(n).and_then(|_| holds.term(n)) {
            Err(core::Error::NotSmooth) => {}
            outcome => return outcome.and_then(|_| taken.term(n).map(Some)),
        }
        while compared <= if is_for_a_point { 0 } else { n } {
            match other.term(compared) {
                Ok(term) if (term.clone() - taken.term(compared)?).vanishes() => compared += 1,
                Err(error) if error.is_limit() => return Err(error),
                _ => return Err(core::Error::NotSmooth),
            }
        }
        if is_for_a_point { other } else { taken }.term(n).map(Some)
    })
}
