//! The language's one tree and one parser, shared by every reading.

mod number;
mod parser;
#[cfg(test)]
mod tests;
mod token;

pub(crate) use super::error::Span;
pub(crate) use number::Number;
pub(crate) use parser::parse;
#[cfg(feature = "editor")]
pub(crate) use token::{TokenKind, tokens};

/// Bytes in a text, at most.
pub(crate) const MAX_LENGTH: usize = 20_000;
/// Levels in an expression's tree, at most. Each bracket, call and chained operator is one.
pub(crate) const MAX_DEPTH: usize = 200;

/// `body where definitions`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    pub body: Expr,
    /// Their names differ, and each may use all the others.
    pub definitions: Vec<Definition>,
}

/// `name = body`, or `name(parameters) = body`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Definition {
    pub name: Name,
    /// Empty unless this is a function. Their names differ.
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name {
    /// As written, which is how a definition or a parameter is matched.
    pub text: String,
    pub span: Span,
}

impl Name {
    /// In lower case, which is how a built-in name is matched.
    pub fn folded(&self) -> String {
        self.text.to_lowercase()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(Number),
    /// `π` arrives as `pi`.
    Name(Name),
    /// `√u` arrives as `sqrt(u)` and `u'` as `diff(u)`.
    Call(Name, Vec<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `(body where definitions)`, whose names hide those outside.
    Where(Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// `a : s`
    Cons,
    /// `p ++ s`
    Append,
}
