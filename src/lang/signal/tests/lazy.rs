//! A direct reading of a program's tree on lazy streams. It shares only the parser with the compiler.

use std::collections::HashMap;

use crate::core::{Knot, Stream};
use crate::lang::syntax::{Definition, Expr, Formula, Kind, Operator};

pub(super) type Samples = Stream<f64>;

#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub streams: HashMap<&'a str, Samples>,
    functions: HashMap<&'a str, &'a Definition>,
}

/// Reads a program as lazy streams, and keeps its feedback loops alive while they are read.
#[derive(Default)]
pub(super) struct Reader(Vec<Knot<f64>>);

impl Reader {
    pub fn formula<'a>(&mut self, formula: &'a Formula, outer: &Scope<'a>) -> Samples {
        let (mut scope, knot) = (outer.clone(), Knot::new());
        let (streams, functions): (Vec<_>, Vec<_>) =
            formula.definitions.iter().partition(|definition| definition.parameters.is_empty());
        scope.functions.extend(functions.into_iter().map(|function| (function.name.text.as_str(), function)));
        for (member, stream) in streams.iter().enumerate() {
            scope.streams.insert(&stream.name.text, knot.reference(member));
        }
        knot.tie(streams.iter().map(|stream| self.read(&stream.body, &scope)).collect::<Vec<_>>());
        self.0.push(knot);
        self.read(&formula.body, &scope)
    }

    fn read<'a>(&mut self, expression: &'a Expr, scope: &Scope<'a>) -> Samples {
        match &expression.kind {
            Kind::Number(number) => Stream::repeat(number.value),
            Kind::Name(name) => scope.streams[name.text.as_str()].clone(),
            Kind::Where(formula) => self.formula(formula, scope),
            Kind::Text(_) | Kind::List(_) => panic!("no stream"),
            Kind::Index(list, index) => {
                let Kind::List(entries) = &list.kind else { panic!("only a written list is read directly") };
                if let Kind::Number(place) = &index.kind {
                    return self.read(&entries[place.value as usize], scope);
                }
                let entries: Vec<_> = entries.iter().map(|entry| self.read(entry, scope)).collect();
                let count = entries.len() as f64;
                pick(&self.read(index, scope).map(move |index| index.floor().rem_euclid(count)), entries)
            }
            Kind::Call(name, arguments) if ["sum", "prod"].contains(&&*name.text) => {
                let [first, last] =
                    [1, 2].map(|end| self.read(&arguments[end], scope).get(0).unwrap().unwrap() as i32);
                let (mut inner, is_sum) = (scope.clone(), name.text == "sum");
                (first..=last).fold(Stream::repeat(f64::from(!is_sum)), |so_far, count| {
                    inner.streams.insert(&arguments[0].name().unwrap().text, Stream::repeat(count.into()));
                    let term = self.read(&arguments[3], &inner);
                    if is_sum { so_far + term } else { so_far * term }
                })
            }
            Kind::Call(name, arguments) if ["left", "right"].contains(&&*name.text) => {
                let Kind::Call(_, channels) = &arguments[0].kind else {
                    panic!("only `stereo` is read directly")
                };
                self.read(&channels[usize::from(name.text == "right")], scope)
            }
            Kind::Negate(operand) => -self.read(operand, scope),
            Kind::Binary(operator, left, right) => {
                let (a, b) = (self.read(left, scope), self.read(right, scope));
                match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide => a / b,
                    Operator::Power => a.zip_with(&b, f64::powf),
                    Operator::Remainder => a.zip_with(&b, f64::rem_euclid),
                    &Operator::Compare(comparison) => {
                        a.zip_with(&b, move |a, b| comparison.holds(a, b).into())
                    }
                    Operator::Cons => a.take(1).chain(&b),
                    Operator::Append => a.chain(&b),
                }
            }
            Kind::Call(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|argument| self.read(argument, scope)).collect();
                let Some(function) = scope.functions.get(name.text.as_str()) else {
                    return builtin(&name.text, &arguments);
                };
                let mut inner = scope.clone();
                inner
                    .streams
                    .extend(function.parameters.iter().map(|name| name.text.as_str()).zip(arguments));
                self.read(&function.body, &inner)
            }
        }
    }
}

fn builtin(name: &str, arguments: &[Samples]) -> Samples {
    match (name, arguments) {
        ("take", [n, s]) => s.take(n.get(0).unwrap().unwrap() as usize),
        ("delay", [n, s]) => delay(n, s),
        ("allpass", [m, b, s]) => {
            let d = Stream::fix(|d| delay(m, &(s - &(b * d))));
            b * &(s - &(b * &d)) + d
        }
        ("if", [c, a, b]) => pick(&c.map(|c| f64::from(c == 0.0)), vec![a.clone(), b.clone()]),
        ("log", [s]) => s.map(f64::ln),
        ("min", [a, b]) => a.zip_with(b, f64::min),
        ("max", [a, b]) => a.zip_with(b, f64::max),
        ("curve.square", [s]) => s.map(|x| x.clamp(0.0, 1.0).powi(2)),
        ("sin", [s]) => s.map(f64::sin),
        ("cos", [s]) => s.map(f64::cos),
        ("tanh", [s]) => s.map(f64::tanh),
        ("atan", [s]) => s.map(f64::atan),
        ("abs", [s]) => s.map(f64::abs),
        _ => panic!("no direct reading of {name}"),
    }
}

/// Takes each sample from the entry that `places` names. The other entries are read too, as a cycle in any of
/// them is an error.
fn pick(places: &Samples, entries: Vec<Samples>) -> Samples {
    let start = places.map(|place| (place, f64::NAN));
    let chosen = entries.iter().zip(0..).fold(start, |so_far, (entry, number)| {
        so_far.zip_with(entry, move |(place, old), new| {
            (place, if place == f64::from(number) { new } else { old })
        })
    });
    chosen.map(|(_, sample)| sample)
}

/// A fractional delay, by Lagrange's polynomial through the samples around each moment.
fn delay(lengths: &Samples, stream: &Samples) -> Samples {
    let stream = stream.clone();
    Stream::from_items(0..).zip_with(lengths, move |now: i32, length| {
        let whole = length.floor() as i32;
        let points = if whole < 2 { whole..whole + 2 } else { whole - 1..whole + 3 };
        let sample = |back: i32| match usize::try_from(now - back) {
            Ok(index) => stream.get(index).ok().flatten().unwrap_or(f64::NAN),
            Err(_) => 0.0,
        };
        let weight = |point: i32| -> f64 {
            let others = points.clone().filter(|&other| other != point);
            others.map(|other| (length - f64::from(other)) / f64::from(point - other)).product()
        };
        points.clone().map(|point| weight(point) * sample(point)).sum()
    })
}
