//! Calls of the user's own functions and series.

use super::compile::{Argument, Binding, Compiler, ScopeId, not_a_function, wrong_count};
use super::graph::{Id, Op};
use crate::core::{Real, Scalar};
use crate::lang::Error;
use crate::lang::error::Span;
use crate::lang::syntax::{Definition, Expr, Kind, Name, Operator};

impl<'a> Compiler<'a> {
    pub fn call(
        &mut self,
        name: &'a Name,
        written: &'a [Expr],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        match self.find(name, scope) {
            None => self.builtin(name, written, span, scope),
            Some((home, Binding::Function { definition, .. })) => {
                if written.len() != definition.parameters.len() {
                    let parameters: Vec<_> = definition.parameters.iter().map(|one| &*one.text).collect();
                    return Err(wrong_count(name, &parameters, span));
                }
                let mut arguments = self.expressions(written, scope)?;
                let Some(place) = self.variable(definition, home, &arguments, span) else {
                    return self.write_out(definition, home, &arguments, span);
                };
                let inner = std::mem::replace(&mut arguments[place], self.graph.add(Op::X, span)?);
                let outer = self.write_out(definition, home, &arguments, span)?;
                if self.takes_a_function(definition, place, outer, span) {
                    arguments[place] = inner;
                    return self.write_out(definition, home, &arguments, span);
                }
                self.graph.apply(outer, inner, span)
            }
            Some(_) => self.series_at(name, written, span, scope),
        }
    }

    /// `A(u)`, where `A` is defined without parameters.
    fn series_at(
        &mut self,
        name: &'a Name,
        written: &'a [Expr],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        let (outer, text) = (self.name(name, scope)?, &name.text);
        let [argument] = written else { return Err(wrong_count(name, &["u"], span)) };
        let is_sum = matches!(argument.kind, Kind::Binary(Operator::Add | Operator::Subtract, ..));
        let is_bare = |part: &&Expr| matches!(&part.kind, Kind::Name(other) if other.text == *text);
        if self.graph.nodes[outer].is_constant {
            return Err(not_a_function(name));
        } else if is_sum && argument.walk().any(|part| is_bare(&part)) {
            return Err(Error::new(
                name.span.clone(),
                format!("this could be a product, or `{text}` at a point"),
            )
            .with_fix(format!("write `{text}*(…)` or `compose({text}, …)`")));
        } else if is_sum {
            let warning =
                Error::new(span.clone(), format!("this is read as `{text}` at the point in brackets"));
            self.graph.warn(warning.with_fix(format!(
                "write `compose({text}, …)` if that is meant, and otherwise `{text}*(…)`"
            )));
        }
        let inner = self.expression(argument, scope)?;
        self.graph.apply(outer, inner, span)
    }

    /// In `f'(u)`, the derivative of `f` if that is a function. For any other `f` it is a product.
    pub fn primed_function(
        &mut self,
        primed: &'a Expr,
        factor: &Expr,
        scope: ScopeId,
    ) -> Result<Option<Id>, Error> {
        let (mut inner, mut primes) = (primed, 0);
        while let Kind::Call(prime, operand) = &inner.kind
            && prime.text == "diff"
            && prime.span.start > inner.span.start
            && prime.span.end == inner.span.end
        {
            (inner, primes) = (&operand[0], primes + 1);
        }
        let (Kind::Name(name), 1..) = (&inner.kind, primes) else { return Ok(None) };
        match self.find(name, scope) {
            Some((home, Binding::Function { definition, .. })) if definition.parameters.len() == 1 => {
                let x = self.graph.add(Op::X, &primed.span)?;
                let function = self.write_out(definition, home, &[x], &primed.span)?;
                (0..primes).try_fold(function, |u, _| self.graph.add(Op::Diff(u), &primed.span)).map(Some)
            }
            _ => {
                let warning = Error::new(primed.span.start..factor.span.end, "this is read as a product");
                self.graph
                    .warn(warning.with_fix("write the `*` if that is meant, and otherwise `compose(…, …)`"));
                Ok(None)
            }
        }
    }

    /// A function's body, with these arguments in the place of its parameters.
    fn write_out(
        &mut self,
        definition: &'a Definition,
        home: usize,
        arguments: &[Id],
        span: &Span,
    ) -> Result<Id, Error> {
        let name = &definition.name;
        let call = (home, name.text.as_str(), arguments.iter().map(|&id| self.argument(id)).collect());
        let (depth, _) = self.descend(name, home, 0, false);
        let id = match self.calls.get(&call).copied() {
            Some(Binding::Value(id) | Binding::Open(_, Some(id))) => id,
            Some(_) => {
                let id = self.graph.add(Op::Recursive { name: name.text.clone(), body: 0 }, &name.span)?;
                self.calls.insert(call, Binding::Open(definition, Some(id)));
                id
            }
            None if depth >= self.horizon => {
                self.descend(name, home, 0, true);
                self.graph.is_cut_off = true;
                self.graph.add(Op::Horizon, span)?
            }
            None => {
                let names = definition.parameters.iter().map(|parameter| parameter.text.as_str());
                let values = arguments.iter().map(|&id| Binding::Value(id));
                let inner = self.open_scope(Some(home), names.zip(values).collect());
                self.calls.insert(call.clone(), Binding::Open(definition, None));
                self.descend(name, home, 1, false);
                let mut id = self.expression(&definition.body, inner)?;
                self.descend(name, home, -1, false);
                if let Binding::Open(_, Some(recursive)) = self.calls[&call] {
                    id = self.tie(recursive, name, id)?;
                }
                self.calls.insert(call, Binding::Value(id));
                id
            }
        };
        match self.descend(name, home, 0, false) {
            (0, true) if !self.graph.nodes[id].is_constant => self.graph.add(Op::Endless(id), span),
            _ => Ok(id),
        }
    }

    /// Changes a function's depth and marks it as endless. Returns what both then are.
    fn descend(&mut self, name: &'a Name, home: usize, levels: isize, is_cut_off: bool) -> (usize, bool) {
        let Some((_, Binding::Function { definition, depth, is_endless })) = self.find(name, Some(home))
        else {
            return (0, false);
        };
        let (depth, is_endless) = (depth.saturating_add_signed(levels), is_endless || is_cut_off);
        self.rebind(home, name, Binding::Function { definition, depth, is_endless });
        (depth, is_endless)
    }

    fn argument(&self, id: Id) -> Argument {
        match &self.graph.nodes[id].op {
            Op::Constant { value: Real::Exact(exact), .. } => Argument::Exact(exact.clone()),
            Op::Constant { value, .. } => Argument::Float(value.to_f64().to_bits()),
            Op::X => Argument::X,
            _ => Argument::Node(id),
        }
    }
}
