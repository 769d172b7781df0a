//! A program with its names resolved and its calls inlined, but not yet checked.

use std::collections::HashMap;

use super::graph::{Binary, Kernel, Number, OPERANDS, Source, Unary};
use crate::core::spline::Spline;
use crate::lang::syntax::Span;

pub(super) type TermId = usize;
pub(super) type BindingId = usize;

/// One expression of a program. Operands are in the order in which the language writes them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Constant(Number),
    Source(Source),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    Curve(usize, TermId),
    /// A spline, by its index in [`Terms::splines`], and its argument.
    Spline(usize, TermId),
    Kernel(Kernel, [TermId; OPERANDS]),
    If(TermId, TermId, TermId),
    /// A list, by its index in [`Terms::lists`].
    List(usize),
    Stereo(TermId, TermId),
    /// One channel of a stream: 0 for the left, or 1 for the right.
    Channel(usize, TermId),
    /// An `adsr`'s level, and its attack, sustain and release.
    Envelope(TermId, [TermId; 3]),
    Cons(TermId, TermId),
    Append(TermId, TermId),
    Take(TermId, TermId),
    Delay(TermId, TermId),
    /// One mention of a definition or a call, `at` a byte of the text. Every cycle runs through a `Use`.
    /// `is_written` is true if the user wrote it, and false if it lies inside a built-in.
    Use {
        binding: BindingId,
        at: usize,
        is_written: bool,
    },
}

/// A defined stream, or a function with one list of arguments.
pub(super) struct Binding {
    pub name: String,
    /// The term that the binding stands for, or `None` until it has been expanded.
    pub value: Option<TermId>,
}

#[derive(Default)]
pub(super) struct Terms {
    pub list: Vec<Term>,
    /// Where each term first appears.
    pub spans: Vec<Span>,
    pub bindings: Vec<Binding>,
    pub lists: Vec<Vec<TermId>>,
    pub splines: Vec<Spline>,
    pub output: TermId,
    /// The value of each term that is plainly constant.
    values: Vec<Option<f64>>,
    known: HashMap<Term, TermId>,
}

impl Terms {
    pub fn add(&mut self, term: Term, span: &Span) -> TermId {
        if let Some(&id) = self.known.get(&term) {
            return id;
        }
        self.values.push(self.fold(term));
        self.known.insert(term, self.list.len());
        self.list.push(term);
        self.spans.push(span.clone());
        self.list.len() - 1
    }

    pub fn constant(&mut self, value: f64, span: &Span) -> TermId {
        self.add(Term::Constant(Number::new(value)), span)
    }

    pub fn value(&self, id: TermId) -> Option<f64> {
        self.values[id]
    }

    fn fold(&self, term: Term) -> Option<f64> {
        match term {
            Term::Constant(number) => Some(number.value()),
            Term::Unary(function, a) => Some(function.apply(self.values[a]?)),
            Term::Binary(function, a, b) => Some(function.apply(self.values[a]?, self.values[b]?)),
            Term::Spline(spline, a) => Some(self.splines[spline].at(self.values[a]?)),
            Term::Use { binding, .. } => self.values[self.bindings[binding].value?],
            _ => None,
        }
    }

    /// What a binding stands for, once the whole program has been expanded.
    pub fn bound(&self, binding: BindingId) -> TermId {
        self.bindings[binding].value.expect("a binding that is used is expanded")
    }

    /// The entries of a term that is a list, or a name for one.
    pub fn entries(&self, mut id: TermId) -> Option<&[TermId]> {
        for _ in 0..=self.bindings.len() {
            match self.list[id] {
                Term::List(list) => return Some(&self.lists[list]),
                Term::Use { binding, .. } => id = self.bindings[binding].value?,
                _ => break,
            }
        }
        None
    }

    /// Which terms differ between the channels.
    pub fn stereo(&self) -> Vec<bool> {
        let (mut readers, mut waiting) = (vec![Vec::new(); self.list.len()], Vec::new());
        for (id, &term) in self.list.iter().enumerate() {
            let mut read =
                |operands: &[TermId]| operands.iter().for_each(|&operand| readers[operand].push(id));
            match term {
                Term::Stereo(..) => waiting.push(id),
                Term::Constant(_) | Term::Source(_) | Term::List(_) | Term::Channel(..) => {}
                Term::Unary(_, a) | Term::Curve(_, a) | Term::Spline(_, a) | Term::Envelope(a, _) => {
                    read(&[a])
                }
                Term::Binary(_, a, b)
                | Term::Cons(a, b)
                | Term::Append(a, b)
                | Term::Take(a, b)
                | Term::Delay(a, b) => read(&[a, b]),
                Term::If(a, b, c) => read(&[a, b, c]),
                Term::Kernel(_, operands) => read(&operands),
                Term::Use { binding, .. } => read(&[self.bound(binding)]),
            }
        }
        let mut is_stereo = vec![false; self.list.len()];
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut is_stereo[id], true) {
                waiting.extend(&readers[id]);
            }
        }
        is_stereo
    }

    /// The term without its place in the text, so that all mentions of a name or a number are equal.
    pub fn identity(&self, id: TermId) -> Term {
        match self.list[id] {
            _ if let Some(value) = self.values[id] => Term::Constant(Number::new(value)),
            Term::Use { binding, .. } => Term::Use { binding, at: 0, is_written: false },
            term => term,
        }
    }
}
