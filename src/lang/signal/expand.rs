//! Resolving names and inlining calls.
//!
//! A function is expanded once for each list of arguments. So a call that repeats costs nothing, and
//! a function that calls itself with the same arguments is a feedback loop.

use std::collections::HashMap;

use super::graph::Binary;
use super::knobs::Knob;
use super::scopes::{Entry, Scope, ScopeId, Scopes};
use super::setting::Setting;
use super::stack::deeper;
use super::terms::{Binding, BindingId, Term, TermId, Terms};
use crate::lang::syntax::{Definition, Expr, Formula, Kind, Name, Operator, Span};
use crate::lang::{Error, hints};

/// The most expressions that expanding a program may visit.
const MAX_STEPS: usize = 100_000;
/// The deepest that calls may nest.
const MAX_NESTING: usize = 256;

/// Identifies a function: by its signature if it is built in, or else by its name and scope.
pub(super) type Callee<'a> = (&'a str, Option<ScopeId>);

pub(super) struct Expander<'a> {
    pub terms: Terms,
    pub scopes: Scopes<'a>,
    pub setting: Setting<'a>,
    pub knobs: &'a [Knob],
    pub uses_kernels: bool,
    calls: HashMap<(Callee<'a>, Vec<Term>), BindingId>,
    steps: usize,
    nesting: usize,
}

pub(super) fn expand(
    formula: &Formula,
    setting: Setting,
    knobs: &[Knob],
    uses_kernels: bool,
) -> Result<Terms, Error> {
    let (terms, scopes, calls) = Default::default();
    let mut expander = Expander { terms, scopes, setting, knobs, uses_kernels, calls, steps: 0, nesting: 0 };
    let scope = expander.scope(&[], &[], None, None);
    expander.terms.output = expander.formula(&formula.body, &formula.definitions, scope)?;
    Ok(expander.terms)
}

impl<'a> Expander<'a> {
    pub fn scope(
        &self,
        parameters: &[&'a str],
        arguments: &[TermId],
        parent: Option<ScopeId>,
        call: Option<Span>,
    ) -> Scope<'a> {
        let names = parameters.iter().copied().zip(arguments.iter().copied().map(Entry::Argument)).collect();
        Scope { names, parent, call, nesting: self.nesting }
    }

    pub fn formula(
        &mut self,
        body: &'a Expr,
        definitions: &'a [Definition],
        mut scope: Scope<'a>,
    ) -> Result<TermId, Error> {
        let id = self.scopes.0.len();
        self.steps += definitions.len() + scope.names.len();
        for definition in definitions {
            let entry = match definition.parameters.is_empty() {
                true => Entry::Stream(self.bind(definition.name.text.clone()), Some(&definition.body)),
                false => Entry::Function(definition),
            };
            scope.names.insert(&definition.name.text, entry);
        }
        self.scopes.0.push(scope);
        let body = self.expression(body, id)?;
        // A mistake in an unused definition is still a mistake.
        definitions.iter().try_for_each(|definition| self.define(&definition.name.text, id))?;
        Ok(body)
    }

    fn bind(&mut self, name: String) -> BindingId {
        self.terms.bindings.push(Binding { name, value: None });
        self.terms.bindings.len() - 1
    }

    /// Expands a stream when it is first mentioned, so that a constant or a list is known as one.
    fn define(&mut self, name: &str, home: ScopeId) -> Result<(), Error> {
        let scope = &mut self.scopes.0[home];
        if let Some(Entry::Stream(binding, body)) = scope.names.get_mut(name)
            && let (binding, Some(body)) = (*binding, body.take())
        {
            let nesting = std::mem::replace(&mut self.nesting, scope.nesting);
            self.terms.bindings[binding].value = Some(self.expression(body, home)?);
            self.nesting = nesting;
        }
        Ok(())
    }

    pub fn expressions(&mut self, expressions: &'a [Expr], scope: ScopeId) -> Result<Vec<TermId>, Error> {
        expressions.iter().map(|expression| self.expression(expression, scope)).collect()
    }

    /// Where a fault in `expression` is reported.
    pub fn place(&self, expression: &Expr, scope: ScopeId) -> Span {
        self.scopes.0[scope].call.clone().unwrap_or(expression.span.clone())
    }

    pub fn spend(&mut self, steps: usize, span: &Span) -> Result<(), Error> {
        self.steps += steps;
        if self.steps <= MAX_STEPS {
            return Ok(());
        }
        let message = format!("with its calls written out, the program has over {MAX_STEPS} parts");
        Err(Error::new(span.clone(), message)
            .with_fix("make sums shorter, and fewer calls with differing arguments"))
    }

    pub fn expression(&mut self, expression: &'a Expr, scope: ScopeId) -> Result<TermId, Error> {
        let span = self.place(expression, scope);
        self.spend(1, &span)?;
        deeper(|| {
            let term = match &expression.kind {
                Kind::Number(number) => return Ok(self.terms.constant(number.value, &span)),
                Kind::Name(name) => return self.call(name, &[], scope, span),
                Kind::Call(name, arguments) => return self.call(name, arguments, scope, span),
                Kind::Text(_) => return Err(hints::stray_text(span)),
                Kind::Index(list, index) => return self.index(list, index, scope, &span),
                Kind::List(entries) => {
                    let entries = self.expressions(entries, scope)?;
                    self.terms.lists.push(entries);
                    Term::List(self.terms.lists.len() - 1)
                }
                Kind::Where(formula) => {
                    let inner = self.scope(&[], &[], Some(scope), self.scopes.0[scope].call.clone());
                    return self.formula(&formula.body, &formula.definitions, inner);
                }
                Kind::Negate(operand) => Term::Binary(
                    Binary::Multiply,
                    self.terms.constant(-1.0, &span),
                    self.expression(operand, scope)?,
                ),
                Kind::Binary(operator, left, right) => {
                    let (a, b) = (self.expression(left, scope)?, self.expression(right, scope)?);
                    match operator {
                        Operator::Add => Term::Binary(Binary::Add, a, b),
                        Operator::Subtract => Term::Binary(Binary::Subtract, a, b),
                        Operator::Multiply => Term::Binary(Binary::Multiply, a, b),
                        Operator::Divide => Term::Binary(Binary::Divide, a, b),
                        Operator::Power => Term::Binary(Binary::Power, a, b),
                        Operator::Remainder => Term::Binary(Binary::Remainder, a, b),
                        Operator::Compare(comparison) => Term::Binary(Binary::Compare(*comparison), a, b),
                        Operator::Cons => Term::Cons(a, b),
                        Operator::Append => Term::Append(a, b),
                    }
                }
            };
            Ok(self.terms.add(term, &span))
        })
    }

    /// Expands a call, or a name that stands alone and so has no arguments.
    fn call(
        &mut self,
        name: &Name,
        written: &'a [Expr],
        scope: ScopeId,
        span: Span,
    ) -> Result<TermId, Error> {
        let Some((home, entry)) = self.scopes.find(&name.text, scope) else {
            return self.builtin(name, written, scope, span);
        };
        let binding = match entry {
            Entry::Argument(term) => return check_count(name, &[], written.len(), &span).map(|()| term),
            Entry::Stream(binding, _) => {
                check_count(name, &[], written.len(), &span)?;
                self.define(&name.text, home).map(|()| binding)?
            }
            Entry::Function(function) => {
                let parameters: Vec<_> = function.parameters.iter().map(|name| name.text.as_str()).collect();
                check_count(name, &parameters, written.len(), &span)?;
                let (arguments, call) =
                    (self.expressions(written, scope)?, self.scopes.0[scope].call.clone());
                self.inline(name, (&function.name.text, Some(home)), &arguments, &span, |this| {
                    this.formula(&function.body, &[], this.scope(&parameters, &arguments, Some(home), call))
                })?
            }
        };
        Ok(self.mention(binding, scope, &span))
    }

    pub fn mention(&mut self, binding: BindingId, scope: ScopeId, span: &Span) -> TermId {
        let is_written = self.scopes.0[scope].call.is_none();
        self.terms.add(Term::Use { binding, at: span.start, is_written }, span)
    }

    /// The stream that a call stands for, expanded by `body` unless the same call was made before.
    pub fn inline(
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
        if self.nesting >= MAX_NESTING && callee.1.is_some() {
            let message = format!("calls of `{}` nest more than {MAX_NESTING} deep", name.text);
            let fix =
                "end the calls with an `if` on a fixed number; feedback is a call with the same arguments";
            return Err(Error::new(span.clone(), message).with_fix(fix));
        }
        let binding = self.bind(format!("{}{}", name.text, if arguments.is_empty() { "" } else { "(…)" }));
        self.calls.insert(key, binding);
        self.nesting += 1;
        self.terms.bindings[binding].value = Some(body(self)?);
        self.nesting -= 1;
        Ok(binding)
    }
}

pub(super) fn check_count(name: &Name, parameters: &[&str], given: usize, span: &Span) -> Result<(), Error> {
    let name = &name.text;
    let usage = || format!("write `{name}({})`", parameters.join(", "));
    let (message, fix) = match parameters.len() {
        wanted if wanted == given => return Ok(()),
        wanted if parameters.last() == Some(&"…") && given + 1 >= wanted => return Ok(()),
        wanted if parameters.last() == Some(&"…") => {
            (format!("`{name}` takes {} arguments or more", wanted - 1), usage())
        }
        0 => (format!("`{name}` is a stream, not a function"), format!("to multiply, write `{name}*(…)`")),
        1 => (format!("`{name}` takes 1 argument, not {given}"), usage()),
        wanted => (format!("`{name}` takes {wanted} arguments, not {given}"), usage()),
    };
    Err(Error::new(span.clone(), message).with_fix(fix))
}
