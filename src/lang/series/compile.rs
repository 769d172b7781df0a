//! From the syntax tree to the graph: scopes, operators and definitions.

use std::collections::HashMap;

use super::graph::{Graph, Id, Op};
use crate::core::{Rational, Real, budget};
use crate::lang::error::Span;
use crate::lang::syntax::{Definition, Expr, Formula, Kind, Name, Operator};
use crate::lang::{Error, hints};

const STEP_WORK: u64 = 400;
const BINDING_BYTES: usize = 150;

/// An index into [`Compiler::scopes`], or `None` outside all definitions.
pub(super) type ScopeId = Option<usize>;

struct Scope<'a> {
    outer: ScopeId,
    bindings: HashMap<&'a str, Binding<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Binding<'a> {
    Unread(&'a Definition),
    /// Being compiled. It gets an [`Op::Recursive`] node once it is seen to use itself.
    Open(&'a Definition, Option<Id>),
    Value(Id),
    Function {
        definition: &'a Definition,
        /// How many of its calls are being compiled, one inside another.
        depth: usize,
        /// Whether its calls of itself have reached the horizon.
        is_endless: bool,
    },
}

/// What makes two arguments the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Exact(Rational),
    Float(u64),
    X,
    Node(Id),
}

/// A function's scope and name, and its arguments.
pub(super) type Call<'a> = (usize, &'a str, Vec<Argument>);

pub(super) struct Compiler<'a> {
    pub graph: &'a mut Graph,
    /// The named curves that are already in the graph.
    pub named: HashMap<&'static str, Id>,
    /// A call is written out once, so one that meets itself is a loop, like a definition that does.
    pub calls: HashMap<Call<'a>, Binding<'a>>,
    /// How deep a function's calls of itself are written out.
    pub horizon: usize,
    scopes: Vec<Scope<'a>>,
    held: budget::Held,
}

impl<'a> Compiler<'a> {
    pub fn new(graph: &'a mut Graph, horizon: usize) -> Self {
        let (named, calls, scopes, held) = Default::default();
        Self { graph, named, calls, horizon, scopes, held }
    }

    pub fn formula(&mut self, formula: &'a Formula, outer: ScopeId) -> Result<Id, Error> {
        let bind = |definition: &'a Definition| match definition.parameters.is_empty() {
            true => (definition.name.text.as_str(), Binding::Unread(definition)),
            false => {
                (definition.name.text.as_str(), Binding::Function { definition, depth: 0, is_endless: false })
            }
        };
        let scope = self.open_scope(outer, formula.definitions.iter().map(bind).collect());
        let body = self.expression(&formula.body, scope)?;
        // A mistake in an unused definition is still a mistake.
        for definition in formula.definitions.iter().filter(|definition| definition.parameters.is_empty()) {
            self.name(&definition.name, scope)?;
        }
        Ok(body)
    }

    pub fn open_scope(&mut self, outer: ScopeId, bindings: HashMap<&'a str, Binding<'a>>) -> ScopeId {
        budget::charge(STEP_WORK * bindings.len() as u64);
        self.held.add(BINDING_BYTES * (bindings.len() + 2));
        self.scopes.push(Scope { outer, bindings });
        Some(self.scopes.len() - 1)
    }

    pub fn expression(&mut self, expr: &'a Expr, scope: ScopeId) -> Result<Id, Error> {
        let compiled =
            budget::spend(STEP_WORK).and_then(|()| budget::descend(|| self.operation(expr, scope)));
        compiled.map_err(|error| Error::maths(expr.span.clone(), error))?
    }

    pub fn expressions(&mut self, exprs: &'a [Expr], scope: ScopeId) -> Result<Vec<Id>, Error> {
        exprs.iter().map(|expr| self.expression(expr, scope)).collect()
    }

    fn operation(&mut self, expr: &'a Expr, scope: ScopeId) -> Result<Id, Error> {
        let span = &expr.span;
        match &expr.kind {
            Kind::Number(number) => {
                let exact = Rational::decimal(&number.digits, number.exponent);
                self.graph.number(exact.map_or(Real::float(number.value), Real::Exact), span)
            }
            Kind::Name(name) => self.name(name, scope),
            Kind::Where(formula) => self.formula(formula, scope),
            Kind::Negate(operand) => {
                let operand = self.expression(operand, scope)?;
                self.graph.add(Op::Negate(operand), span)
            }
            Kind::Text(_) => Err(hints::stray_text(span.clone())),
            Kind::List(entries) => {
                let entries = self.expressions(entries, scope)?;
                self.graph.add(Op::List(entries), span)
            }
            Kind::Index(list, index) => self.index(list, index, span, scope),
            Kind::Call(name, arguments) => self.call(name, arguments, span, scope),
            Kind::Binary(operator, left, right) => {
                if *operator == Operator::Multiply
                    && left.span.end == right.span.start
                    && let Some(derivative) = self.primed_function(left, right, scope)?
                {
                    let inner = self.expression(right, scope)?;
                    return self.graph.apply(derivative, inner, span);
                }
                let (a, b) = (self.expression(left, scope)?, self.expression(right, scope)?);
                let op = match operator {
                    Operator::Add => Op::Add(a, b),
                    Operator::Subtract => Op::Subtract(a, b),
                    Operator::Multiply => Op::Multiply(a, b),
                    Operator::Divide => Op::Divide(a, b),
                    Operator::Power => Op::Power(a, b),
                    Operator::Compare(comparison) => Op::Compare(*comparison, a, b),
                    Operator::Remainder => return self.remainder(a, b, span),
                    Operator::Cons if self.graph.nodes[a].is_constant => self.prefixed(a, 1, b, span)?,
                    Operator::Cons => {
                        return Err(Error::new(left.span.clone(), "what stands before `:` must be a number")
                            .with_fix("`:` binds loosely, so you may need brackets, as in `u + (0 : v)`"));
                    }
                    Operator::Append => match self.graph.nodes[a].op {
                        Op::Pade { m, n: 0, .. } => self.prefixed(a, m + 1, b, span)?,
                        _ => {
                            return Err(Error::new(left.span.clone(), "what stands before `++` must end")
                                .with_fix("cut it short, as in `take(3, u) ++ v`"));
                        }
                    },
                };
                self.graph.add(op, span)
            }
        }
    }

    /// `prefix` + x^`length`·`rest`
    fn prefixed(&mut self, prefix: Id, length: usize, rest: Id, span: &Span) -> Result<Op, Error> {
        let x = self.graph.add(Op::X, span)?;
        let length = self.graph.integer(length as i64, span)?;
        let power = self.graph.add(Op::Power(x, length), span)?;
        Ok(Op::Add(prefix, self.graph.add(Op::Multiply(power, rest), span)?))
    }

    pub fn name(&mut self, name: &'a Name, scope: ScopeId) -> Result<Id, Error> {
        let Some((home, binding)) = self.find(name, scope) else {
            return self.builtin(name, &[], &name.span, scope);
        };
        match binding {
            Binding::Value(id) | Binding::Open(_, Some(id)) => Ok(id),
            Binding::Function { .. } => Err(needs_arguments(name)),
            Binding::Open(definition, None) => {
                let unfinished = Op::Recursive { name: name.text.clone(), body: 0 };
                let id = self.graph.add(unfinished, &definition.name.span)?;
                self.rebind(home, name, Binding::Open(definition, Some(id)));
                Ok(id)
            }
            Binding::Unread(definition) => {
                self.rebind(home, name, Binding::Open(definition, None));
                let mut id = self.expression(&definition.body, Some(home))?;
                if let Some((_, Binding::Open(_, Some(recursive)))) = self.find(name, Some(home)) {
                    id = self.tie(recursive, name, id)?;
                }
                self.rebind(home, name, Binding::Value(id));
                Ok(id)
            }
        }
    }

    /// Gives a node that was used before it was known its body.
    pub fn tie(&mut self, recursive: Id, name: &Name, body: Id) -> Result<Id, Error> {
        self.graph.check_number(body)?;
        self.graph.nodes[recursive].op = Op::Recursive { name: name.text.clone(), body };
        Ok(recursive)
    }

    fn visible(&self, scope: ScopeId) -> impl Iterator<Item = usize> {
        std::iter::successors(scope, |&scope| self.scopes[scope].outer)
    }

    pub fn find(&self, name: &Name, scope: ScopeId) -> Option<(usize, Binding<'a>)> {
        self.visible(scope).find_map(|scope| {
            budget::charge(50);
            Some((scope, *self.scopes[scope].bindings.get(name.text.as_str())?))
        })
    }

    pub fn rebind(&mut self, scope: usize, name: &'a Name, binding: Binding<'a>) {
        self.scopes[scope].bindings.insert(&name.text, binding);
    }

    /// The user's names that can be seen from `scope`.
    pub fn own_names(&self, scope: ScopeId) -> Vec<hints::Known<'a>> {
        let bindings = self.visible(scope).flat_map(|scope| &self.scopes[scope].bindings);
        let mut known: Vec<_> =
            bindings.map(|(&name, binding)| (name, matches!(binding, Binding::Function { .. }))).collect();
        // A hash map's order must not decide between equally near names.
        known.sort_unstable();
        known
    }
}

pub(super) fn needs_arguments(name: &Name) -> Error {
    Error::new(name.span.clone(), format!("`{}` is a function", name.text))
        .with_fix(format!("put its arguments in brackets straight after it, as in `{}(…)`", name.text))
}

pub(super) fn not_a_function(name: &Name) -> Error {
    Error::new(name.span.clone(), format!("`{}` takes no arguments", name.text))
        .with_fix(format!("for a product, write `{}*(…)`", name.text))
}

pub(super) fn wrong_count(name: &Name, parameters: &[&str], span: &Span) -> Error {
    Error::new(span.clone(), format!("`{}` has the wrong number of arguments", name.text)).with_fix(format!(
        "write `{}({})`",
        name.text,
        parameters.join(", ")
    ))
}
