//! The language's one tree and one parser, shared by every reading.

mod cursor;
mod expression;
mod number;
mod parser;
#[cfg(test)]
mod tests;
mod token;

use serde::{Deserialize, Serialize};

use super::Error;
pub(crate) use super::error::Span;
pub(crate) use number::Number;
pub(crate) use parser::parse;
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
    /// Places that may not be read as they were meant. Only a whole text has any.
    pub warnings: Vec<Error>,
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

impl Expr {
    /// The expressions directly inside this one.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Number(_) | Kind::Name(_) | Kind::Text(_) => Vec::new(),
            Kind::Call(_, parts) | Kind::List(parts) => parts.iter().collect(),
            Kind::Negate(operand) => vec![operand],
            Kind::Binary(_, left, right) | Kind::Index(left, right) => vec![left, right],
            Kind::Where(inner) => {
                inner.definitions.iter().map(|one| &one.body).chain([&inner.body]).collect()
            }
        }
    }

    /// This expression and all that lie within it.
    pub fn walk(&self) -> impl Iterator<Item = &Expr> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|next| waiting.extend(next.parts())))
    }

    /// The name that this is, or that it calls.
    pub fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) | Kind::Call(name, _) = &self.kind { Some(name) } else { None }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.walk().filter_map(Expr::name).any(|known| known.text == name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(Number),
    /// `π` arrives as `pi`.
    Name(Name),
    /// `√u` arrives as `sqrt(u)`, `u'` as `diff(u)` and `n!` as `factorial(n)`.
    Call(Name, Vec<Expr>),
    /// What stands between double quotes.
    Text(String),
    /// `[a, b, c]`, never empty.
    List(Vec<Expr>),
    /// `list[i]`
    Index(Box<Expr>, Box<Expr>),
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
    /// `a % b`, which has the sign of `b`.
    Remainder,
    Compare(Comparison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Comparison {
    pub fn holds(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Equal => a == b,
            Self::Unequal => a != b,
        }
    }
}
