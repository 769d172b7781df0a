//! Telling a function of a variable from one that works on functions.
//!
//! In `erf(x) = integral(0, exp(-x^2))` the integral runs over the parameter, so `erf(3x)` is that
//! function at 3x. In `d(u) = diff(u)` it does not, and `d(3x)` is `diff(3x)`. Without such an
//! operation the two readings agree.

use std::collections::HashSet;

use super::compile::{Binding, Compiler};
use super::graph::{Id, Op};
use crate::core::budget;
use crate::lang::Error;
use crate::lang::error::Span;
use crate::lang::named::NAMED_CURVES;
use crate::lang::syntax::{Definition, Expr, Kind, Operator};

/// The built-in names whose meaning involves `x` though it is not written.
const OVER_X: [&str; 10] =
    ["diff", "integral", "compose", "revert", "pade", "take", "unit", "partitions", "green", "connected"];

impl<'a> Compiler<'a> {
    /// The place of the parameter that this call treats as the function's own variable.
    pub fn variable(
        &mut self,
        function: &'a Definition,
        home: usize,
        arguments: &[Id],
        span: &Span,
    ) -> Option<usize> {
        let is_constant = |place: usize| self.graph.nodes[arguments[place]].is_constant;
        let is_x = |place: usize| matches!(self.graph.nodes[arguments[place]].op, Op::X);
        let is_list = |place: usize| matches!(self.graph.nodes[arguments[place]].op, Op::List(_));
        let named = |names: &[&str]| function.parameters.iter().position(|one| names.contains(&&*one.text));
        let other = named(&["t", "z"]).filter(|&place| !is_constant(place) && !function.body.mentions("x"));
        let varying: Vec<_> =
            (0..arguments.len()).filter(|&place| !is_constant(place) && !is_list(place)).collect();

        if let Some(place) = named(&["x"]).or(other).filter(|&place| !is_list(place))
            && varying.iter().all(|&other| other == place)
            && !needs_a_number(&function.body, &function.parameters[place].text)
        {
            return (!is_x(place) && self.works_over_x(function, home, !is_constant(place))).then_some(place);
        }
        let is_doubtful = |&place: &usize| {
            let parameter = &function.parameters[place].text;
            !is_x(place)
                && function
                    .body
                    .walk()
                    .filter_map(operand_of_calculus)
                    .any(|operand| operand.mentions(parameter) && !matches!(operand.kind, Kind::Name(_)))
        };
        let place = varying.into_iter().chain(named(&["t", "z"])).find(is_doubtful)?;
        let (name, parameter) = (&function.name.text, &function.parameters[place].text);
        let message = format!("inside `{name}`, `diff` and `integral` run over `x`, not over `{parameter}`");
        let fix = format!("to run over `{parameter}`, call it `x` and keep the other arguments constant");
        self.graph.warn(Error::new(span.clone(), message).with_fix(fix));
        None
    }

    /// Whether a parameter called `t` or `z` stands for a function after all. `body` is the function with it
    /// as the variable, and nobody means the derivative or the inverse of a variable by itself.
    pub fn takes_a_function(&mut self, function: &Definition, place: usize, body: Id, span: &Span) -> bool {
        let (graph, parameter) = (&*self.graph, &function.parameters[place].text);
        if parameter == "x" {
            let is_bare = |part: &Expr| {
                matches!(&part.kind, Kind::Call(name, arguments) if name.folded() == "diff"
                    && matches!(&arguments[..], [Expr { kind: Kind::Name(only), .. }] if only.text == "x"))
            };
            if function.body.walk().any(is_bare) {
                let message =
                    format!("inside `{}`, `diff(x)` is 1, whatever the argument", function.name.text);
                self.graph.warn(
                    Error::new(span.clone(), message)
                        .with_fix("for the argument's derivative, rename `x` as `u`"),
                );
            }
            return false;
        }
        let is_x = |id: Id| matches!(graph.nodes[id].op, Op::X);
        let ops: Vec<_> = graph
            .reach(&[body], |id| graph.nodes[id].op.operands(true))
            .into_iter()
            .map(|id| &graph.nodes[id].op)
            .collect();
        if ops
            .iter()
            .any(|op| matches!(**op, Op::Diff(u) | Op::Revert(u) | Op::Pade { series: u, .. } if is_x(u)))
        {
            return true;
        }
        if ops.iter().any(|op| matches!(**op, Op::Integral { slope, .. } if is_x(slope))) {
            let message =
                format!("inside `{}`, `integral` runs over `{parameter}`, not over `x`", function.name.text);
            let fix = format!("rename `{parameter}` as `x` if that is meant, and otherwise as `u`");
            self.graph.warn(Error::new(span.clone(), message).with_fix(fix));
        }
        false
    }

    /// Whether a function, or any that it calls, does more than work point by point.
    fn works_over_x(&self, function: &'a Definition, home: usize, recursion_counts: bool) -> bool {
        let (mut waiting, mut seen) = (vec![(function, home)], HashSet::new());
        while let Some((next, scope)) = waiting.pop() {
            for part in next.body.walk() {
                budget::charge(100);
                if matches!(part.kind, Kind::Binary(Operator::Cons | Operator::Append, ..)) {
                    return true;
                }
                if let Kind::Where(inner) = &part.kind
                    && inner.definitions.iter().any(|one| one.body.mentions(&one.name.text))
                {
                    return true;
                }
                let is_parameter = |name: &str| next.parameters.iter().any(|one| one.text == name);
                let Some(name) = part.name().filter(|name| !is_parameter(&name.text)) else { continue };
                match self.find(name, Some(scope)) {
                    Some((_, Binding::Function { definition, .. })) if std::ptr::eq(definition, function) => {
                        if recursion_counts {
                            return true;
                        }
                    }
                    Some((home, Binding::Function { definition, .. })) => {
                        waiting.extend(seen.insert(definition.name.span.start).then_some((definition, home)));
                    }
                    Some(_) => {}
                    None => {
                        let (folded, is_called) = (name.folded(), matches!(part.kind, Kind::Call(..)));
                        if OVER_X.contains(&&*folded)
                            || !is_called && NAMED_CURVES.iter().any(|one| one.name == folded)
                        {
                            return true;
                        }
                    }
                }
            }
        }
        false
    }
}

fn operand_of_calculus(expr: &Expr) -> Option<&Expr> {
    let Kind::Call(name, arguments) = &expr.kind else { return None };
    arguments.last().filter(|_| ["diff", "integral"].contains(&&*name.folded()))
}

/// Whether `parameter` stands where only a number can.
fn needs_a_number(body: &Expr, parameter: &str) -> bool {
    body.walk().any(|part| {
        let numbers = match &part.kind {
            Kind::Binary(Operator::Cons, head, _) => std::slice::from_ref(&**head),
            Kind::Call(name, arguments) => match &*name.folded() {
                "integral" | "take" | "green" | "connected" => &arguments[..1],
                "pade" => &arguments[1..],
                "sum" | "prod" => &arguments[..arguments.len() - 1],
                _ => &[],
            },
            _ => &[],
        };
        numbers.iter().any(|number| number.mentions(parameter))
    })
}
