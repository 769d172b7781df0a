//! What each name means at a place in a program.

use std::collections::HashMap;

use super::terms::{BindingId, TermId};
use crate::lang::hints::Known;
use crate::lang::syntax::{Definition, Expr, Span};

pub(super) type ScopeId = usize;

pub(super) struct Scope<'a> {
    pub names: HashMap<&'a str, Entry<'a>>,
    pub parent: Option<ScopeId>,
    /// For a scope inside a built-in, the user's call that led to it. Faults are reported there.
    pub call: Option<Span>,
    /// How many calls deep this scope was made.
    pub nesting: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    Argument(TermId),
    /// A defined stream, with its expression until that has been expanded.
    Stream(BindingId, Option<&'a Expr>),
    Function(&'a Definition),
}

#[derive(Default)]
pub(super) struct Scopes<'a>(pub Vec<Scope<'a>>);

impl<'a> Scopes<'a> {
    fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.0[scope].parent)
    }

    /// A name's meaning, and the scope that gives it.
    pub fn find(&self, name: &str, scope: ScopeId) -> Option<(ScopeId, Entry<'a>)> {
        self.enclosing(scope).find_map(|scope| Some((scope, *self.0[scope].names.get(name)?)))
    }

    pub fn known(&self, scope: ScopeId) -> Vec<Known<'a>> {
        let entries = self.enclosing(scope).flat_map(|scope| &self.0[scope].names);
        let mut known: Vec<_> =
            entries.map(|(&name, entry)| (name, matches!(entry, Entry::Function(_)))).collect();
        known.sort_unstable();
        known
    }
}
