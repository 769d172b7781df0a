//! From the syntax tree to the graph: scopes, definitions and the user's functions.

use std::collections::HashMap;

use super::{Graph, Id, Op, builtins};
use crate::core::{Arithmetic, Rational, Real, budget};
use crate::lang::Error;
use crate::lang::error::Span;
use crate::lang::syntax::{Definition, Expr, Formula, Kind, Name, Operator};

const STEP_WORK: u64 = 400;
const BINDING_BYTES: usize = 150;

/// An index into [`Compiler::scopes`], or `None` outside all definitions.
type ScopeId = Option<usize>;

struct Scope<'a> {
    outer: ScopeId,
    bindings: HashMap<&'a str, Binding<'a>>,
}

#[derive(Clone, Copy)]
enum Binding<'a> {
    Unread(&'a Definition),
    /// Being compiled. It gets an [`Op::Recursive`] node once it is seen to use itself.
    Open(&'a Definition, Option<Id>),
    Value(Id),
    Function {
        definition: &'a Definition,
        is_running: bool,
    },
}

pub(super) struct Compiler<'a> {
    pub graph: &'a mut Graph,
    /// The named curves that are already in the graph.
    pub named: HashMap<&'static str, Id>,
    scopes: Vec<Scope<'a>>,
    held: budget::Held,
}

impl<'a> Compiler<'a> {
    pub fn new(graph: &'a mut Graph) -> Self {
        Self { graph, named: HashMap::new(), scopes: Vec::new(), held: budget::Held::default() }
    }

    pub fn formula(&mut self, formula: &'a Formula, outer: ScopeId) -> Result<Id, Error> {
        let bind = |definition: &'a Definition| match definition.parameters.is_empty() {
            true => (definition.name.text.as_str(), Binding::Unread(definition)),
            false => (definition.name.text.as_str(), Binding::Function { definition, is_running: false }),
        };
        let scope = self.open_scope(outer, formula.definitions.iter().map(bind).collect());
        let body = self.expression(&formula.body, scope)?;
        // A mistake in an unused definition is still a mistake.
        for definition in formula.definitions.iter().filter(|definition| definition.parameters.is_empty()) {
            self.name(&definition.name, scope)?;
        }
        Ok(body)
    }

    fn open_scope(&mut self, outer: ScopeId, bindings: HashMap<&'a str, Binding<'a>>) -> ScopeId {
        budget::charge(STEP_WORK * bindings.len() as u64);
        self.held.add(BINDING_BYTES * (bindings.len() + 2));
        self.scopes.push(Scope { outer, bindings });
        Some(self.scopes.len() - 1)
    }

    fn expression(&mut self, expr: &'a Expr, scope: ScopeId) -> Result<Id, Error> {
        let compiled =
            budget::spend(STEP_WORK).and_then(|()| budget::descend(|| self.operation(expr, scope)));
        compiled.map_err(|error| Error::maths(expr.span.clone(), error))?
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
            Kind::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.expression(argument, scope));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                self.call(name, &arguments, span, scope)
            }
            Kind::Binary(operator, left, right) => {
                let (a, b) = (self.expression(left, scope)?, self.expression(right, scope)?);
                let op = match operator {
                    Operator::Add => Op::Add(a, b),
                    Operator::Subtract => Op::Subtract(a, b),
                    Operator::Multiply => Op::Multiply(a, b),
                    Operator::Divide => Op::Divide(a, b),
                    Operator::Power => Op::Power(a, b),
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
        let length = self.graph.number(Real::integer(length as i64), span)?;
        let power = self.graph.add(Op::Power(x, length), span)?;
        Ok(Op::Add(prefix, self.graph.add(Op::Multiply(power, rest), span)?))
    }

    fn name(&mut self, name: &'a Name, scope: ScopeId) -> Result<Id, Error> {
        let Some((home, binding)) = self.find(name, scope) else {
            return builtins::value(self, name)?.ok_or_else(|| self.unknown(name, scope));
        };
        match binding {
            Binding::Value(id) | Binding::Open(_, Some(id)) => Ok(id),
            Binding::Function { .. } => Err(builtins::needs_arguments(name)),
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
                    self.graph.nodes[recursive].op = Op::Recursive { name: name.text.clone(), body: id };
                    id = recursive;
                }
                self.rebind(home, name, Binding::Value(id));
                Ok(id)
            }
        }
    }

    fn call(&mut self, name: &'a Name, arguments: &[Id], span: &Span, scope: ScopeId) -> Result<Id, Error> {
        match self.find(name, scope) {
            None => builtins::call(self, name, arguments, span)?.ok_or_else(|| self.unknown(name, scope)),
            Some((home, idle @ Binding::Function { definition, is_running: false })) => {
                if arguments.len() != definition.parameters.len() {
                    let parameters: Vec<_> = definition.parameters.iter().map(|one| &*one.text).collect();
                    return Err(builtins::wrong_count(name, &parameters.join(", "), span));
                }
                let names = definition.parameters.iter().map(|parameter| parameter.text.as_str());
                let inner = self.open_scope(
                    Some(home),
                    names.zip(arguments.iter().map(|&id| Binding::Value(id))).collect(),
                );
                self.rebind(home, name, Binding::Function { definition, is_running: true });
                let body = self.expression(&definition.body, inner);
                self.rebind(home, name, idle);
                body
            }
            Some((_, Binding::Function { .. })) => {
                Err(Error::new(name.span.clone(), format!("the function `{}` calls itself", name.text))
                    .with_fix("only a definition without parameters may use itself"))
            }
            Some(_) => Err(builtins::not_a_function(name)),
        }
    }

    fn visible(&self, scope: ScopeId) -> impl Iterator<Item = usize> {
        std::iter::successors(scope, |&scope| self.scopes[scope].outer)
    }

    fn find(&self, name: &Name, scope: ScopeId) -> Option<(usize, Binding<'a>)> {
        self.visible(scope).find_map(|scope| {
            budget::charge(50);
            Some((scope, *self.scopes[scope].bindings.get(name.text.as_str())?))
        })
    }

    fn rebind(&mut self, scope: usize, name: &'a Name, binding: Binding<'a>) {
        self.scopes[scope].bindings.insert(&name.text, binding);
    }

    fn unknown(&self, name: &Name, scope: ScopeId) -> Error {
        let mut known: Vec<&str> =
            self.visible(scope).flat_map(|scope| self.scopes[scope].bindings.keys().copied()).collect();
        // A hash map's order must not decide between equally near names.
        known.sort_unstable();
        builtins::names().for_each(|builtin| known.push(builtin));
        Error::unknown_name(name.span.clone(), &name.text, known)
    }
}
