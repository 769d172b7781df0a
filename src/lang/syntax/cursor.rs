//! A parser's place among the tokens, and what it says when the wrong one is there.

use super::token::{Token, TokenKind, tokens};
use super::{Name, Span};
use crate::lang::Error;

const MAX_NAME: usize = 64;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub tokens: Vec<Token>,
    pub next: usize,
    pub nesting: usize,
    /// The last use of an operator that takes less than a product, and its right operand.
    pub tight: Option<(Span, Span)>,
    pub warnings: Vec<Error>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = tokens(text);
        tokens.retain(|token| token.kind != TokenKind::Comment);
        Self { text, tokens, next: 0, nesting: 0, tight: None, warnings: Vec::new() }
    }

    pub fn name(&mut self, wanted: &str) -> Result<Name, Error> {
        let span = self.span();
        self.require(TokenKind::Name, wanted)?;
        match &self.text[span.clone()] {
            "π" => Ok(Name { text: "pi".into(), span }),
            text if text.len() <= MAX_NAME => Ok(Name { text: text.into(), span }),
            _ => Err(Error::new(span, format!("a name may have {MAX_NAME} bytes at most"))),
        }
    }

    pub fn close(&mut self, open: &Span, wanted: &str) -> Result<(), Error> {
        let (sign, closing, kind) = match &self.text[open.clone()] {
            "(" => ('(', ')', TokenKind::Close),
            _ => ('[', ']', TokenKind::CloseList),
        };
        let unclosed = || Error::new(open.clone(), format!("this `{sign}` is never closed"));
        match self.peek() {
            Some(TokenKind::Equals) if !self.text[open.end..self.end()].contains(['\n', '\r']) => {
                Err(self.expected(wanted).with_fix("to compare, write `==`; to define, use `where`"))
            }
            None | Some(TokenKind::Semicolon | TokenKind::Equals) => {
                Err(unclosed().with_fix(format!("add a `{closing}`")))
            }
            _ => self.require(kind, wanted),
        }
    }

    pub fn require(&mut self, kind: TokenKind, wanted: &str) -> Result<(), Error> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn expected(&self, wanted: &str) -> Error {
        let found: String = self.text[self.span()].chars().take(MAX_NAME).collect();
        let error = |message: String| Error::new(self.span(), message);
        match (self.peek(), found.as_str()) {
            (None, _) if self.tokens.is_empty() => error("the formula is empty".into()),
            (None, _) => error(format!("expected {wanted}, but the text ends")),
            (Some(TokenKind::Unknown), _) => {
                let error = error(format!("`{}` is not part of the language", found.escape_debug()));
                match found.as_str() {
                    "{" | "}" => error.with_fix("use round brackets"),
                    "|" => error
                        .with_fix("for a size write `abs(…)`, and for either of two conditions `max(a, b)`"),
                    "&" => error.with_fix("for both of two conditions, multiply them"),
                    "?" => error.with_fix("write `if(condition, a, b)`"),
                    _ => error,
                }
            }
            _ => error(format!("expected {wanted}, found `{found}`")),
        }
    }

    pub fn peek(&self) -> Option<TokenKind> {
        self.tokens.get(self.next).map(|token| token.kind)
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.peek() == Some(kind);
        self.next += usize::from(found);
        found
    }

    /// The next token's span, or the empty one after the last.
    pub fn span(&self) -> Span {
        self.tokens.get(self.next).map_or(self.end()..self.end(), |token| token.span.clone())
    }

    /// Where the last token that was read ends.
    pub fn end(&self) -> usize {
        self.tokens[..self.next].last().map_or(0, |token| token.span.end)
    }

    pub fn since(&self, start: &Span) -> Span {
        start.start..self.end()
    }

    pub fn starts_line(&self) -> bool {
        self.text[self.end()..self.span().start].contains(['\n', '\r'])
    }
}
