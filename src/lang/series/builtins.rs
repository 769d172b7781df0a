//! The names that every formula knows.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::compile::{Binding, Compiler, ScopeId, needs_arguments, not_a_function, wrong_count};
use super::graph::{Graph, Id, Op};
use crate::core::{Function, Real, Scalar, qft};
use crate::lang::error::Span;
use crate::lang::named::{NAMED_CURVES, NamedCurve, Recipe};
use crate::lang::syntax::{self, Expr, Name};
use crate::lang::vocabulary::{SHARED, Word, words};
use crate::lang::{Error, hints};

const MAX_DEGREE: i64 = 200;
const MAX_LEGS: i64 = 100;

const ELEMENTARY: [(&str, Function); 15] = [
    ("exp", Function::Exp),
    ("log", Function::Log),
    ("sqrt", Function::Sqrt),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("asin", Function::Asin),
    ("acos", Function::Acos),
    ("atan", Function::Atan),
    ("sinh", Function::Sinh),
    ("cosh", Function::Cosh),
    ("tanh", Function::Tanh),
    ("asinh", Function::Asinh),
    ("acosh", Function::Acosh),
    ("atanh", Function::Atanh),
];

/// The names that mean something only for a function of `x`, or mean more there.
static OWN: &[Word] = words! {
    "x" "The variable.";
    "partitions" "The series that counts the partitions of each integer.";
    "unit(u)" "u, shifted and scaled to be 0 at 0 and 1 at 1."
        = "(u - start)/(compose(u, 1) - start) where start = compose(u, 0)";
    "sinc(u)" "0/0 cancels by itself here, and keeps its derivatives." = "sin(u)/u";
    "diff(u)" "The derivative.";
    "integral(start, u)" "The antiderivative that is start at 0.";
    "compose(u, v)" "u at the point v.";
    "revert(u)" "The inverse function.";
    "pade(u, m, n)" "The ratio of polynomials that starts as u does.";
    "take(n, u)" "The first n terms.";
    "green(n)" "The field theory's series for n legs.";
    "connected(n)" "Its connected part.";
};

impl<'a> Compiler<'a> {
    /// A name that the user has not defined, with no arguments if it stands alone.
    pub fn builtin(
        &mut self,
        name: &Name,
        written: &'a [Expr],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        let folded = name.folded();
        let value = match OWN.iter().chain(SHARED).find(|word| word.name() == folded) {
            Some(word) if word.is_function() && written.is_empty() => return Err(needs_arguments(name)),
            Some(word) if word.is_function() => return self.word(word, name, written, span, scope),
            Some(word) => self.word(word, name, &[], span, scope)?,
            None => match NAMED_CURVES.iter().find(|curve| curve.name == folded) {
                Some(curve) => self.named_curve(curve, &name.span)?,
                None => return Err(self.unknown(name, !written.is_empty(), scope)),
            },
        };
        match written {
            [] => Ok(value),
            _ if self.graph.nodes[value].is_constant => Err(not_a_function(name)),
            [inner] => {
                let inner = self.expression(inner, scope)?;
                self.graph.apply(value, inner, span)
            }
            _ => Err(wrong_count(name, &["u"], span)),
        }
    }

    fn word(
        &mut self,
        word: &Word,
        name: &Name,
        written: &'a [Expr],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        match (word.name(), written.try_into(), written.try_into()) {
            ("if", Ok(parts), _) => return self.choice(parts, span, scope),
            ("sum" | "prod", _, Ok(parts)) => return self.repeat(name, parts, span, scope),
            ("if" | "sum" | "prod", ..) => return Err(wrong_count(name, &word.parameters(), span)),
            _ => {}
        }
        let (arguments, parameters) = (self.expressions(written, scope)?, word.parameters());
        match (word.name(), &arguments[..]) {
            ("length", &[list]) => {
                return self.graph.integer(self.entries(list, &written[0].span)?.len() as i64, span);
            }
            ("sinc", &[u]) if self.graph.constant(u).is_some_and(|u| u.sign() == 0.0) => {
                return self.graph.integer(1, span);
            }
            _ => {}
        }
        if let Some(op) = primitive(self.graph, word.name(), &arguments, span)? {
            return self.graph.add(op, span);
        }
        let definition = word.definition.filter(|_| arguments.len() == parameters.len());
        let definition = definition.ok_or_else(|| wrong_count(name, &parameters, span))?;
        self.unseen(span, |this| {
            let values = arguments.iter().map(|&id| Binding::Value(id));
            let scope = this.open_scope(None, parameters.into_iter().zip(values).collect());
            this.formula(definition, scope)
        })
    }

    /// Compiles a text that the user cannot see, and blames `span` for all of it.
    fn unseen(
        &mut self,
        span: &Span,
        compile: impl FnOnce(&mut Self) -> Result<Id, Error>,
    ) -> Result<Id, Error> {
        let (first, warned) = (self.graph.nodes.len(), self.graph.warnings.len());
        let compiled = compile(self);
        for warning in self.graph.warnings.split_off(warned) {
            self.graph.warn(warning.moved_to(span));
        }
        let id = compiled.map_err(|error| error.moved_to(span))?;
        self.graph.nodes[first..].iter_mut().for_each(|node| node.span = span.clone());
        Ok(id)
    }

    fn named_curve(&mut self, curve: &NamedCurve, span: &Span) -> Result<Id, Error> {
        if let Some(&id) = self.named.get(curve.name) {
            return Ok(id);
        }
        let id = self.unseen(span, |this| {
            let blame = |error| Error::maths(span.clone(), error);
            let mut include =
                |text: &str| Compiler::new(this.graph, this.horizon).formula(&syntax::parse(text)?, None);
            match curve.recipe {
                Recipe::Formula(text) => include(text),
                Recipe::Written(write) => include(&write().map_err(blame)?),
                Recipe::Amplitude { legs, degree, sign } => {
                    let ratio = qft::resummed(legs, degree).map_err(blame)?;
                    let outer =
                        this.graph.add(Op::Ratio(ratio.reflected().map(|&term| Real::float(term))), span)?;
                    if sign < 0 { this.graph.add(Op::Negate(outer), span) } else { Ok(outer) }
                }
            }
        })?;
        self.named.insert(curve.name, id);
        Ok(id)
    }

    fn unknown(&self, name: &Name, is_called: bool, scope: ScopeId) -> Error {
        let mut known = self.own_names(scope);
        known.extend(SHARED.iter().chain(OWN).map(|word| (word.name(), word.is_function())));
        known.extend(
            NAMED_CURVES.iter().map(|curve| curve.name).chain(["partitions"]).map(|name| (name, is_called)),
        );
        let error = hints::unknown_name(name, is_called, &known);
        match &*name.folded() {
            "t" | "z" if !is_called => error.with_fix("the variable is `x`"),
            "erf" => error.with_fix("define it: `… where erf(x) = 2/sqrt(pi)*integral(0, exp(-x^2))`"),
            "lambertw" => error.with_fix("Lambert's W is `lambert`"),
            "time" | "freq" | "noise" | "velocity" | "key" => {
                error.with_fix("only a program knows that name; a formula has `x`")
            }
            _ => error,
        }
    }
}

/// `None` if there is no such operation on that many arguments.
fn primitive(graph: &mut Graph, name: &str, arguments: &[Id], span: &Span) -> Result<Option<Op>, Error> {
    if let (Some(&(_, function)), &[u]) = (ELEMENTARY.iter().find(|entry| entry.0 == name), arguments) {
        return Ok(Some(Op::Apply(function, u)));
    }
    Ok(Some(match (name, arguments) {
        ("x", []) => Op::X,
        ("pi", []) => Op::Constant { value: Real::float(PI), float: Real::float(PI) },
        ("partitions", []) => Op::Partitions,
        ("floor", &[u]) => Op::Floor(u),
        ("spline", &[u, ref points @ ..]) => {
            let number = |&id: &Id| (graph.constant(id).map(Real::to_f64), graph.nodes[id].span.clone());
            Op::Spline(u, hints::spline(&points.iter().map(number).collect::<Vec<_>>(), span)?)
        }
        ("min" | "max", &[first, ref middle @ .., last]) => {
            let op = if name == "min" { Op::Min } else { Op::Max };
            op(middle.iter().try_fold(first, |so_far, &next| graph.add(op(so_far, next), span))?, last)
        }
        ("diff", &[u]) => Op::Diff(u),
        ("integral", &[start, slope]) if graph.nodes[start].is_constant => Op::Integral { start, slope },
        ("integral", &[start, _]) => {
            return Err(Error::new(graph.nodes[start].span.clone(), "an integral must start from a number")
                .with_fix("its value at 0 comes first, as in `integral(1, u)`"));
        }
        ("compose", &[outer, inner]) => Op::Compose { outer, inner },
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
