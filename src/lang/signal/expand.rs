//! Resolving names and inlining calls.
//!
//! A function is expanded once for each list of arguments. So a call that repeats costs nothing, and
//! a function that calls itself with the same arguments is a feedback loop.

use std::collections::HashMap;

use super::builtins::{BUILTINS, DEFINITIONS, Meaning};
use super::deeper;
use super::graph::{Binary, Number};
use super::terms::{Binding, BindingId, Term, TermId, Terms};
use crate::lang::Error;
use crate::lang::syntax::{Definition, Expr, Formula, Kind, Name, Operator, Span};

/// Expressions that are visited, at most.
const MAX_STEPS: usize = 30_000;
/// Calls within calls, at most.
const MAX_NESTING: usize = 64;

type ScopeId = usize;

struct Scope<'a> {
    names: HashMap<&'a str, Entry<'a>>,
    parent: Option<ScopeId>,
    /// Inside a built-in, the user's call that led here. Faults are reported there.
    call: Option<Span>,
}

#[derive(Clone, Copy)]
enum Entry<'a> {
    Argument(TermId),
    Stream(BindingId),
    Function(&'a Definition, ScopeId),
}

#[derive(PartialEq, Eq, Hash)]
enum Callee<'a> {
    Builtin(usize),
    Function(&'a str, ScopeId),
}

struct Expander<'a> {
    terms: Terms,
    scopes: Vec<Scope<'a>>,
    calls: HashMap<(Callee<'a>, Vec<Term>), BindingId>,
    sample_rate: f64,
    curve_ids: &'a [&'a str],
    steps: usize,
    nesting: usize,
}

pub(super) fn expand(formula: &Formula, sample_rate: f64, curve_ids: &[&str]) -> Result<Terms, Error> {
    let (terms, scopes, calls) = Default::default();
    let mut expander = Expander { terms, scopes, calls, sample_rate, curve_ids, steps: 0, nesting: 0 };
    let scope = Scope { names: HashMap::new(), parent: None, call: None };
    expander.terms.output = expander.formula(&formula.body, &formula.definitions, scope)?;
    Ok(expander.terms)
}

impl<'a> Expander<'a> {
    fn formula(
        &mut self,
        body: &'a Expr,
        definitions: &'a [Definition],
        mut scope: Scope<'a>,
    ) -> Result<TermId, Error> {
        let (id, mut streams) = (self.scopes.len(), Vec::new());
        self.steps += definitions.len() + scope.names.len();
        for definition in definitions {
            let entry = if definition.parameters.is_empty() {
                let binding = self.bind(definition.name.text.clone());
                streams.push((binding, &definition.body));
                Entry::Stream(binding)
            } else {
                Entry::Function(definition, id)
            };
            scope.names.insert(&definition.name.text, entry);
        }
        self.scopes.push(scope);
        let body = self.expression(body, id)?;
        for (binding, body) in streams {
            self.terms.bindings[binding].value = self.expression(body, id)?;
        }
        Ok(body)
    }

    fn bind(&mut self, name: String) -> BindingId {
        self.terms.bindings.push(Binding { name, value: 0 });
        self.terms.bindings.len() - 1
    }

    fn expression(&mut self, expression: &'a Expr, scope: ScopeId) -> Result<TermId, Error> {
        let span = self.scopes[scope].call.clone().unwrap_or(expression.span.clone());
        self.steps += 1;
        if self.steps > MAX_STEPS {
            let message = format!("with its calls written out, the program has over {MAX_STEPS} parts");
            return Err(Error::new(span, message).with_fix("make fewer calls with differing arguments"));
        }
        deeper(|| {
            let term = match &expression.kind {
                Kind::Number(number) => Term::Constant(Number::new(number.value)),
                Kind::Name(name) => return self.call(name, &[], scope, span),
                Kind::Call(name, arguments) => return self.call(name, arguments, scope, span),
                Kind::Where(formula) => {
                    let call = self.scopes[scope].call.clone();
                    let inner = Scope { names: HashMap::new(), parent: Some(scope), call };
                    return self.formula(&formula.body, &formula.definitions, inner);
                }
                Kind::Negate(operand) => {
                    let minus_one = self.terms.add(Term::Constant(Number::new(-1.0)), &span);
                    Term::Binary(Binary::Multiply, minus_one, self.expression(operand, scope)?)
                }
                Kind::Binary(operator, left, right) => {
                    let (a, b) = (self.expression(left, scope)?, self.expression(right, scope)?);
                    match operator {
                        Operator::Add => Term::Binary(Binary::Add, a, b),
                        Operator::Subtract => Term::Binary(Binary::Subtract, a, b),
                        Operator::Multiply => Term::Binary(Binary::Multiply, a, b),
                        Operator::Divide => Term::Binary(Binary::Divide, a, b),
                        Operator::Power => Term::Binary(Binary::Power, a, b),
                        Operator::Cons => Term::Cons(a, b),
                        Operator::Append => Term::Append(a, b),
                    }
                }
            };
            Ok(self.terms.add(term, &span))
        })
    }

    /// A name, with no arguments if it stands alone.
    fn call(
        &mut self,
        name: &Name,
        written: &'a [Expr],
        scope: ScopeId,
        span: Span,
    ) -> Result<TermId, Error> {
        let arguments = written.iter().map(|argument| self.expression(argument, scope));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let entry = self.enclosing(scope).find_map(|scope| scope.names.get(name.text.as_str())).copied();
        let call = self.scopes[scope].call.clone();
        let is_written = call.is_none();
        let binding = match entry {
            Some(Entry::Argument(term)) => return check_count(name, &[], &arguments, &span).map(|()| term),
            Some(Entry::Stream(binding)) => check_count(name, &[], &arguments, &span).map(|()| binding)?,
            Some(Entry::Function(function, home)) => {
                let parameters: Vec<_> = function.parameters.iter().map(|name| name.text.as_str()).collect();
                check_count(name, &parameters, &arguments, &span)?;
                let scope = Scope { names: given(&parameters, &arguments), parent: Some(home), call };
                let callee = Callee::Function(&function.name.text, home);
                self.inline(name, callee, &arguments, &span, |this| this.formula(&function.body, &[], scope))?
            }
            None => return self.builtin(name, &arguments, scope, span),
        };
        Ok(self.terms.add(Term::Use { binding, at: span.start, is_written }, &span))
    }

    fn builtin(
        &mut self,
        name: &Name,
        arguments: &[TermId],
        scope: ScopeId,
        span: Span,
    ) -> Result<TermId, Error> {
        let folded = name.folded();
        if let Some(curve) = self.curve_ids.iter().position(|&id| id == folded) {
            check_count(name, &["s"], arguments, &span)?;
            return Ok(self.terms.add(Term::Curve(curve, arguments[0]), &span));
        }
        let index = BUILTINS.iter().position(|builtin| builtin.name() == folded);
        let index = index.ok_or_else(|| self.unknown(name, scope))?;
        let parameters: Vec<_> = BUILTINS[index].parameters().collect();
        check_count(name, &parameters, arguments, &span)?;
        let term = match BUILTINS[index].meaning {
            Meaning::Number(value) => Term::Constant(Number::new(value)),
            Meaning::SampleRate => Term::Constant(Number::new(self.sample_rate)),
            Meaning::Source(source) => Term::Source(source),
            Meaning::Unary(function) => Term::Unary(function, arguments[0]),
            Meaning::Binary(function) => Term::Binary(function, arguments[0], arguments[1]),
            Meaning::Take => Term::Take(arguments[0], arguments[1]),
            Meaning::Delay => Term::Delay(arguments[0], arguments[1]),
            Meaning::Defined(_) => {
                let formula = DEFINITIONS[index].as_ref().expect("every defined built-in is parsed");
                let is_written = self.scopes[scope].call.is_none();
                let scope =
                    Scope { names: given(&parameters, arguments), parent: None, call: Some(span.clone()) };
                let body = |this: &mut Self| this.formula(&formula.body, &formula.definitions, scope);
                let binding = self.inline(name, Callee::Builtin(index), arguments, &span, body)?;
                Term::Use { binding, at: span.start, is_written }
            }
        };
        Ok(self.terms.add(term, &span))
    }

    /// The stream that a call stands for, expanded by `body` unless the same call was made before.
    fn inline(
        &mut self,
        name: &Name,
        callee: Callee<'a>,
        arguments: &[TermId],
        span: &Span,
        body: impl FnOnce(&mut Self) -> Result<TermId, Error>,
    ) -> Result<BindingId, Error> {
        let key = (callee, arguments.iter().map(|&argument| self.terms.identity(argument)).collect());
        if let Some(&binding) = self.calls.get(&key) {
            return Ok(binding);
        }
        if self.nesting >= MAX_NESTING && matches!(key.0, Callee::Function(..)) {
            let message = format!("calls of `{}` nest more than {MAX_NESTING} deep", name.text);
            let fix = "a function may call itself only with the arguments that it was given";
            return Err(Error::new(span.clone(), message).with_fix(fix));
        }
        let binding = self.bind(format!("{}{}", name.text, if arguments.is_empty() { "" } else { "(…)" }));
        self.calls.insert(key, binding);
        self.nesting += 1;
        self.terms.bindings[binding].value = body(self)?;
        self.nesting -= 1;
        Ok(binding)
    }

    fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| Some(&self.scopes[scope.parent?]))
    }

    fn unknown(&self, name: &Name, scope: ScopeId) -> Error {
        let mut known: Vec<_> = self.enclosing(scope).flat_map(|scope| scope.names.keys().copied()).collect();
        known.sort_unstable();
        known.extend(BUILTINS.iter().map(|builtin| builtin.name()).chain(self.curve_ids.iter().copied()));
        let error = Error::unknown_name(name.span.clone(), &name.text, known);
        match name.folded().as_str() {
            "x" => error.with_fix("a program's incoming sound is `input`"),
            "t" => error.with_fix("the seconds since the note began are `time`"),
            "diff" => error.with_fix("the change in `s` from one sample to the next is `s - (0 : s)`"),
            "integral" => error.with_fix("the running sum of `s` is `y where y = s + (0 : y)`"),
            _ => error,
        }
    }
}

fn given<'a>(parameters: &[&'a str], arguments: &[TermId]) -> HashMap<&'a str, Entry<'a>> {
    parameters.iter().copied().zip(arguments.iter().copied().map(Entry::Argument)).collect()
}

fn check_count(name: &Name, parameters: &[&str], arguments: &[TermId], span: &Span) -> Result<(), Error> {
    let (name, given) = (&name.text, arguments.len());
    let usage = || format!("write `{name}({})`", parameters.join(", "));
    let (message, fix) = match parameters.len() {
        wanted if wanted == given => return Ok(()),
        0 => (format!("`{name}` is a stream, not a function"), format!("to multiply, write `{name}*(…)`")),
        1 => (format!("`{name}` takes 1 argument, not {given}"), usage()),
        wanted => (format!("`{name}` takes {wanted} arguments, not {given}"), usage()),
    };
    Err(Error::new(span.clone(), message).with_fix(fix))
}
