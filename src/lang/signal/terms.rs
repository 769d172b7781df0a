//! A program with its names resolved and its calls inlined, but not yet checked.

use std::collections::HashMap;

use super::graph::{Binary, Number, Source, Unary};
use crate::lang::syntax::Span;

pub(super) type TermId = usize;
pub(super) type BindingId = usize;

/// Operands are in the order in which the language writes them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Constant(Number),
    Source(Source),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    Curve(usize, TermId),
    Cons(TermId, TermId),
    Append(TermId, TermId),
    Take(TermId, TermId),
    Delay(TermId, TermId),
    /// One mention of a definition or a call, at a byte of the text. Every cycle runs through one.
    /// It `is_written` by the user unless it lies inside a built-in.
    Use {
        binding: BindingId,
        at: usize,
        is_written: bool,
    },
}

/// A defined stream, or a function with one list of arguments.
pub(super) struct Binding {
    pub name: String,
    pub value: TermId,
}

#[derive(Default)]
pub(super) struct Terms {
    pub list: Vec<Term>,
    /// Where each term first appears.
    pub spans: Vec<Span>,
    pub bindings: Vec<Binding>,
    pub output: TermId,
    known: HashMap<Term, TermId>,
}

impl Terms {
    pub fn add(&mut self, term: Term, span: &Span) -> TermId {
        *self.known.entry(term).or_insert_with(|| {
            self.list.push(term);
            self.spans.push(span.clone());
            self.list.len() - 1
        })
    }

    /// The term without its place in the text, so that all mentions of a name are equal.
    pub fn identity(&self, id: TermId) -> Term {
        match self.list[id] {
            Term::Use { binding, .. } => Term::Use { binding, at: 0, is_written: false },
            term => term,
        }
    }
}
