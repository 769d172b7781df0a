//! The forms that choose or repeat: `if`, `sum`, `prod`, lists and `%`.

use std::collections::HashMap;

use super::compile::{Binding, Compiler, ScopeId};
use super::graph::{Id, Op};
use crate::core::{Arithmetic, Real, Scalar};
use crate::lang::error::Span;
use crate::lang::syntax::{Comparison, Expr, Kind, Name};
use crate::lang::{Error, hints};

impl<'a> Compiler<'a> {
    /// With a fixed condition the other branch is never read, which is how a recursion ends.
    pub fn choice(
        &mut self,
        [condition, yes, no]: &'a [Expr; 3],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        let condition = self.expression(condition, scope)?;
        if let Some(is_false) = self.graph.constant(condition).map(Real::vanishes) {
            return self.expression(if is_false { no } else { yes }, scope);
        }
        let outer = std::mem::replace(&mut self.graph.is_in_branch, true);
        let (yes, no) = (self.expression(yes, scope)?, self.expression(no, scope)?);
        self.graph.is_in_branch = outer;
        self.graph.add(Op::If { condition, yes, no }, span)
    }

    /// A `sum` or a `prod`.
    pub fn repeat(
        &mut self,
        function: &Name,
        [counter, first, last, term]: &'a [Expr; 4],
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        let Kind::Name(name) = &counter.kind else {
            return Err(hints::not_a_counter(function, counter.span.clone()));
        };
        let mut count = |end: &'a Expr| {
            let id = self.expression(end, scope)?;
            hints::count(self.graph.constant(id).map(Real::to_f64), &end.span)
        };
        let (counts, is_sum) = (count(first)?..=count(last)?, function.folded() == "sum");
        let mut terms = Vec::new();
        for count in counts {
            let count = Binding::Value(self.graph.integer(count, &counter.span)?);
            let inner = self.open_scope(scope, HashMap::from([(name.text.as_str(), count)]));
            terms.push(self.expression(term, inner)?);
        }
        // Joined in pairs, many terms make no long chain.
        while terms.len() > 1 {
            let join = |pair: &[Id]| match *pair {
                [a, b] => self.graph.add(if is_sum { Op::Add(a, b) } else { Op::Multiply(a, b) }, span),
                _ => Ok(pair[0]),
            };
            terms = terms.chunks(2).map(join).collect::<Result<_, _>>()?;
        }
        terms.pop().map_or_else(|| self.graph.integer((!is_sum).into(), span), Ok)
    }

    pub fn entries(&self, list: Id, span: &Span) -> Result<Vec<Id>, Error> {
        match &self.graph.nodes[list].op {
            Op::List(entries) => Ok(entries.clone()),
            _ => Err(hints::not_a_list(span.clone())),
        }
    }

    /// An index that varies is rounded down and wraps round.
    pub fn index(
        &mut self,
        list: &'a Expr,
        index: &'a Expr,
        span: &Span,
        scope: ScopeId,
    ) -> Result<Id, Error> {
        let (entries, place) = (self.expression(list, scope)?, self.expression(index, scope)?);
        let entries = self.entries(entries, &list.span)?;
        if let Some(place) = self.graph.constant(place) {
            return Ok(entries[hints::entry(place.floor().to_f64(), entries.len(), &index.span)?]);
        }
        let (whole, count) =
            (self.graph.add(Op::Floor(place), span)?, self.graph.integer(entries.len() as i64, span)?);
        let place = self.remainder(whole, count, span)?;
        entries.iter().zip(0..).skip(1).try_fold(entries[0], |no, (&yes, number)| {
            let number = self.graph.integer(number, span)?;
            let condition = self.graph.add(Op::Compare(Comparison::Equal, place, number), span)?;
            self.graph.add(Op::If { condition, yes, no }, span)
        })
    }

    /// a − b·floor(a/b)
    pub fn remainder(&mut self, a: Id, b: Id, span: &Span) -> Result<Id, Error> {
        let quotient = self.graph.add(Op::Divide(a, b), span)?;
        let whole = self.graph.add(Op::Floor(quotient), span)?;
        let taken = self.graph.add(Op::Multiply(b, whole), span)?;
        self.graph.add(Op::Subtract(a, taken), span)
    }
}
