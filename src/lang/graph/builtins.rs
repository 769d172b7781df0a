//! The names that every formula knows.

use std::f64::consts;
use std::ops::RangeInclusive;

use super::compile::Compiler;
use super::{Graph, Id, Op};
use crate::core::{Arithmetic, Function, Real, qft};
use crate::lang::Error;
use crate::lang::error::Span;
use crate::lang::named::{NAMED_CURVES, NamedCurve, Recipe};
use crate::lang::syntax::{self, Name};

const MAX_DEGREE: i64 = 200;
const MAX_LEGS: i64 = 100;

const CONSTANTS: [(&str, f64); 3] = [("pi", consts::PI), ("tau", consts::TAU), ("e", consts::E)];

const ELEMENTARY: [(&str, Function); 19] = [
    ("exp", Function::Exp),
    ("log", Function::Log),
    ("ln", Function::Log),
    ("sqrt", Function::Sqrt),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("asin", Function::Asin),
    ("acos", Function::Acos),
    ("atan", Function::Atan),
    ("arcsin", Function::Asin),
    ("arccos", Function::Acos),
    ("arctan", Function::Atan),
    ("sinh", Function::Sinh),
    ("cosh", Function::Cosh),
    ("tanh", Function::Tanh),
    ("asinh", Function::Asinh),
    ("acosh", Function::Acosh),
    ("atanh", Function::Atanh),
];

/// The other functions, with their parameters.
const OTHERS: [(&str, &str); 17] = [
    ("sqr", "u"),
    ("recip", "u"),
    ("pow", "u, a"),
    ("log2", "u"),
    ("log10", "u"),
    ("abs", "u"),
    ("min", "u, v, …"),
    ("max", "u, v, …"),
    ("unit", "u"),
    ("diff", "u"),
    ("integral", "start, u"),
    ("compose", "u, v"),
    ("revert", "u"),
    ("pade", "u, m, n"),
    ("take", "n, u"),
    ("green", "n"),
    ("connected", "n"),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let functions = ELEMENTARY.iter().map(|entry| entry.0).chain(OTHERS.iter().map(|entry| entry.0));
    let values = CONSTANTS.iter().map(|entry| entry.0).chain(NAMED_CURVES.iter().map(|curve| curve.name));
    functions.chain(values).chain(["x", "partitions"])
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn parameters(name: &str) -> Option<&'static str> {
    look_up(&OTHERS, name).or(look_up(&ELEMENTARY, name).map(|_| "u"))
}

/// A name that stands alone, or `None` if it is not built in.
pub(super) fn value(compiler: &mut Compiler, name: &Name) -> Result<Option<Id>, Error> {
    let (folded, span) = (name.folded(), &name.span);
    if let Some(value) = look_up(&CONSTANTS, &folded) {
        return compiler.graph.number(Real::float(value), span).map(Some);
    }
    if let Some(curve) = NAMED_CURVES.iter().find(|curve| curve.name == folded) {
        return named_curve(compiler, curve, span).map(Some);
    }
    match folded.as_str() {
        "x" => compiler.graph.add(Op::X, span).map(Some),
        "partitions" => compiler.graph.add(Op::Partitions, span).map(Some),
        function if parameters(function).is_some() => Err(needs_arguments(name)),
        _ => Ok(None),
    }
}

/// A call, or `None` if the name is not built in.
pub(super) fn call(
    compiler: &mut Compiler,
    name: &Name,
    arguments: &[Id],
    span: &Span,
) -> Result<Option<Id>, Error> {
    let folded = name.folded();
    let Some(parameters) = parameters(&folded) else {
        let Some(outer) = value(compiler, name)? else { return Ok(None) };
        let graph = &mut *compiler.graph;
        return match *arguments {
            _ if graph.nodes[outer].is_constant => Err(not_a_function(name)),
            [inner] if matches!(graph.nodes[inner].op, Op::X) => Ok(Some(outer)),
            [inner] => graph.add(Op::Compose { outer, inner, from_zero: false }, span).map(Some),
            _ => Err(wrong_count(name, "u", span)),
        };
    };
    match function(compiler.graph, &folded, arguments, span)? {
        Some(op) => compiler.graph.add(op, span).map(Some),
        None => Err(wrong_count(name, parameters, span)),
    }
}

/// `None` if the function takes another number of arguments.
fn function(graph: &mut Graph, name: &str, arguments: &[Id], span: &Span) -> Result<Option<Op>, Error> {
    if let (Some(function), &[u]) = (look_up(&ELEMENTARY, name), arguments) {
        return Ok(Some(Op::Apply(function, u)));
    }
    Ok(Some(match (name, arguments) {
        ("sqr", &[u]) => Op::Multiply(u, u),
        ("recip", &[u]) => Op::Divide(graph.number(Real::integer(1), span)?, u),
        ("pow", &[u, exponent]) => Op::Power(u, exponent),
        ("log2" | "log10", &[u]) => {
            let scale = Real::float(if name == "log2" { consts::LN_2 } else { consts::LN_10 });
            Op::Divide(graph.add(Op::Apply(Function::Log, u), span)?, graph.number(scale, span)?)
        }
        ("abs", &[u]) => Op::Max(u, graph.add(Op::Negate(u), span)?),
        ("min" | "max", &[first, ref middle @ .., last]) => {
            let op = if name == "min" { Op::Min } else { Op::Max };
            op(middle.iter().try_fold(first, |so_far, &next| graph.add(op(so_far, next), span))?, last)
        }
        ("unit", &[u]) => {
            let mut value_at = |x| {
                let inner = graph.number(Real::integer(x), span)?;
                graph.add(Op::Compose { outer: u, inner, from_zero: false }, span)
            };
            let (start, end) = (value_at(0)?, value_at(1)?);
            Op::Divide(graph.add(Op::Subtract(u, start), span)?, graph.add(Op::Subtract(end, start), span)?)
        }
        ("diff", &[u]) => Op::Diff(u),
        ("integral", &[start, slope]) if graph.nodes[start].is_constant => Op::Integral { start, slope },
        ("integral", &[start, _]) => {
            return Err(Error::new(graph.nodes[start].span.clone(), "an integral must start from a number")
                .with_fix("its value at 0 comes first, as in `integral(1, u)`"));
        }
        ("compose", &[outer, inner]) => Op::Compose { outer, inner, from_zero: true },
        ("revert", &[u]) => Op::Revert(u),
        ("pade", &[series, m, n]) => {
            Op::Pade { series, m: whole(graph, m, 0..=MAX_DEGREE)?, n: whole(graph, n, 0..=MAX_DEGREE)? }
        }
        ("take", &[count, series]) => Op::Pade { series, m: whole(graph, count, 1..=MAX_DEGREE)? - 1, n: 0 },
        ("green", &[legs]) => Op::Green(whole(graph, legs, 1..=MAX_LEGS)?),
        ("connected", &[legs]) => Op::Connected(whole(graph, legs, 1..=MAX_LEGS)?),
        _ => return Ok(None),
    }))
}

fn whole(graph: &Graph, id: Id, range: RangeInclusive<i64>) -> Result<usize, Error> {
    match graph.constant(id).and_then(Real::to_integer) {
        Some(value) if range.contains(&value) => Ok(value as usize),
        _ => Err(Error::new(
            graph.nodes[id].span.clone(),
            format!("this must be a whole number from {} to {}", range.start(), range.end()),
        )),
    }
}

/// Compiles the curve's own formula, out of sight of the user's names, and blames `span` for all of it.
fn named_curve(compiler: &mut Compiler, curve: &NamedCurve, span: &Span) -> Result<Id, Error> {
    if let Some(&id) = compiler.named.get(curve.name) {
        return Ok(id);
    }
    let graph = &mut *compiler.graph;
    let first = graph.nodes.len();
    let blame = |error| Error::maths(span.clone(), error);
    let mut include = |text: &str| {
        let compiled = syntax::parse(text).and_then(|formula| Compiler::new(graph).formula(&formula, None));
        compiled.map_err(|error| Error::new(span.clone(), error.message))
    };
    let id = match curve.recipe {
        Recipe::Formula(text) => include(text)?,
        Recipe::Written(write) => include(&write().map_err(blame)?)?,
        Recipe::Amplitude { legs, degree, sign } => {
            let ratio = qft::resummed(legs, degree).map_err(blame)?;
            let outer = graph.add(Op::Ratio(ratio.reflected().map(|&term| Real::float(term))), span)?;
            if sign < 0 { graph.add(Op::Negate(outer), span)? } else { outer }
        }
    };
    graph.nodes[first..].iter_mut().for_each(|node| node.span = span.clone());
    compiler.named.insert(curve.name, id);
    Ok(id)
}

pub(super) fn needs_arguments(name: &Name) -> Error {
    Error::new(name.span.clone(), format!("`{}` is a function", name.text))
        .with_fix(format!("put its arguments in brackets straight after it, as in `{}(…)`", name.text))
}

pub(super) fn not_a_function(name: &Name) -> Error {
    Error::new(name.span.clone(), format!("`{}` takes no arguments", name.text))
        .with_fix(format!("for a product, write `{}*(…)`", name.text))
}

pub(super) fn wrong_count(name: &Name, parameters: &str, span: &Span) -> Error {
    Error::new(span.clone(), format!("`{}` has the wrong number of arguments", name.text))
        .with_fix(format!("write `{}({parameters})`", name.text))
}
