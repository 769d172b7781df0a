//! The first two terms of a tower, for formulas that need no more than the chain rule.
//!
//! Baking reads thousands of them, and building a lazy tower for each would be most of its cost.

use crate::core::{Arithmetic, Function, Real, Scalar, budget};
use crate::lang::series::{Graph, Id, Op};

const STEP_WORK: u64 = 50;

#[derive(Clone)]
pub(super) struct Tangent {
    value: Real,
    slope: f64,
}

/// The nodes to work out in turn, or nothing if any needs a whole tower.
pub(super) fn plain_steps(graph: &Graph) -> Option<Vec<Id>> {
    let steps = graph.reach(&[graph.root], |id| graph.nodes[id].op.operands(false));
    steps.iter().all(|&id| graph.nodes[id].op.is_pointwise()).then_some(steps)
}

/// The value and the slope at `x`, with `known` as room for the results of `steps`. Faults, kinks and
/// 0/0 give nothing, and are left to the towers.
pub(super) fn at(
    graph: &Graph,
    steps: &[Id],
    x: f64,
    known: &mut Vec<Option<Tangent>>,
) -> Option<(f64, f64)> {
    budget::spend(STEP_WORK * steps.len() as u64).ok()?;
    known.resize(graph.nodes.len(), None);
    for &id in steps {
        let tangent = step(&graph.nodes[id].op, x, known);
        known[id] = tangent.filter(|found| found.value.is_finite() && found.slope.is_finite());
    }
    known[graph.root].take().map(|root| (root.value.to_f64(), root.slope))
}

fn step(op: &Op, x: f64, known: &[Option<Tangent>]) -> Option<Tangent> {
    let one = |u: Id| known[u].clone();
    let two = |u: Id, v: Id| one(u).zip(one(v));
    let (value, slope) = match *op {
        Op::Constant { ref float, .. } => (float.clone(), 0.0),
        Op::X => (Real::float(x), 1.0),
        Op::Negate(u) => one(u).map(|u| (-u.value, -u.slope))?,
        Op::Add(u, v) => two(u, v).map(|(u, v)| (u.value + v.value, u.slope + v.slope))?,
        Op::Subtract(u, v) => two(u, v).map(|(u, v)| (u.value - v.value, u.slope - v.slope))?,
        Op::Multiply(u, v) => {
            let (u, v) = two(u, v)?;
            let slope = u.slope * v.value.to_f64() + u.value.to_f64() * v.slope;
            (u.value * v.value, slope)
        }
        Op::Divide(u, v) => {
            let (u, v) = two(u, v)?;
            let quotient = u.value.over(&v.value).ok()?;
            let slope = (u.slope - quotient.to_f64() * v.slope) / v.value.to_f64();
            (quotient, slope)
        }
        Op::Power(u, v) => {
            let (u, v) = two(u, v)?;
            let (base, power) = (u.value.to_f64(), u.value.raise(&v.value).ok()?);
            // A negative base has no logarithm, and needs none if its exponent is fixed.
            let is_fixed = v.slope == 0.0 && v.value.to_integer().is_some();
            let growth = v.value.to_f64() * u.slope / base + if is_fixed { 0.0 } else { v.slope * base.ln() };
            let slope = power.to_f64() * growth;
            (power, slope)
        }
        Op::Apply(function, u) => {
            let u = one(u)?;
            let value = u.value.apply(function).ok()?;
            let slope = u.slope * derivative(function, u.value.to_f64(), value.to_f64());
            (value, slope)
        }
        Op::Floor(u) => {
            let u = one(u)?;
            let whole = u.value.floor();
            (u.slope == 0.0 || !(u.value - whole.clone()).vanishes()).then_some((whole, 0.0))?
        }
        Op::Compare(comparison, u, v) => {
            let (u, v) = two(u, v)?;
            let sign = (u.value - v.value).sign();
            (sign != 0.0 || u.slope == v.slope)
                .then(|| (Real::float(comparison.holds(sign, 0.0).into()), 0.0))?
        }
        Op::If { condition, yes, no } => {
            let condition = one(condition)?;
            return match condition.value.vanishes() {
                false => one(yes),
                true => one(no).filter(|_| condition.slope == 0.0),
            };
        }
        Op::Spline(u, ref spline) => {
            let u = one(u)?;
            let [value, slope, ..] = spline.near(u.value.to_f64());
            (Real::float(value), u.slope * slope)
        }
        Op::Min(u, v) | Op::Max(u, v) => {
            let (u, v) = two(u, v)?;
            let gap = u.value.clone() - v.value.clone();
            let takes_second = gap.is_negative() == matches!(op, Op::Max(..));
            return (!gap.vanishes()).then_some(if takes_second { v } else { u });
        }
        _ => return None,
    };
    Some(Tangent { value, slope })
}

/// The derivative of `function` at `u`, where its value is `w`.
fn derivative(function: Function, u: f64, w: f64) -> f64 {
    match function {
        Function::Exp => w,
        Function::Log => 1.0 / u,
        Function::Sqrt => 0.5 / w,
        Function::Sin => u.cos(),
        Function::Cos => -u.sin(),
        Function::Tan => 1.0 + w * w,
        Function::Asin => 1.0 / (1.0 - u * u).sqrt(),
        Function::Acos => -1.0 / (1.0 - u * u).sqrt(),
        Function::Atan => 1.0 / (1.0 + u * u),
        Function::Sinh => u.cosh(),
        Function::Cosh => u.sinh(),
        Function::Tanh => 1.0 - w * w,
        Function::Asinh => 1.0 / (u * u + 1.0).sqrt(),
        Function::Acosh => 1.0 / (u * u - 1.0).sqrt(),
        Function::Atanh => 1.0 / (1.0 - u * u),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::Derivatives;
    use crate::lang::evaluate::Evaluator;

    fn evaluator(formula: &str) -> std::rc::Rc<Evaluator> {
        Evaluator::with(formula, |evaluator| Ok(evaluator.clone())).unwrap()
    }

    #[test]
    fn every_operation_agrees_with_its_tower() {
        let functions = "exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh abs";
        let calls = functions.split(' ').map(|name| format!("{name}(x*(1 - x) + x/3)"));
        let others = [
            "acosh(2 + x^2)",
            "-(x - 2)^3/(1 + x)",
            "x^1.5 + 2^x + x^x",
            "min(x, 0.4) - max(x^2, 0.3)",
            "airy",
            "if(x < 0.3, floor(9x)*x, [x, x^2, log(x)][3x]) + x % 0.4",
            "exp(spline(127x, 21, 0.5, 60, 0, 108, -1))",
        ];
        for formula in calls.chain(others.map(String::from)) {
            let evaluator = evaluator(&formula);
            for x in [0.13, 0.5, 0.91] {
                let (value, slope) = evaluator.tangent(x).unwrap();
                for (order, found) in [value, slope].into_iter().enumerate() {
                    let term = evaluator.read::<Derivatives, _>(&Real::float(x), |tower| tower.term(order));
                    assert!((found - term.unwrap().to_f64()).abs() < 1e-12, "{formula} at {x}: {found}");
                }
            }
        }
    }

    #[test]
    fn hard_points_are_left_to_the_towers() {
        let hard =
            ["abs(x - 1/2)", "sqrt(x - 1/2)", "cos(pi*x)/(2x - 1)", "(x - 1/2)^1.5", "(-2)^(2x)", "lambert"];
        for formula in hard {
            assert_eq!(evaluator(formula).tangent(0.5), None, "{formula}");
        }
    }
}
