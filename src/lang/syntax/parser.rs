//! Precedence climbing, from loosest to tightest: `: ++`, `+ -`, `* /`, a sign, `^`.

use std::collections::HashSet;

use super::token::{Token, TokenKind, superscript_digit, tokens};
use super::{Definition, Expr, Formula, Kind, MAX_DEPTH, MAX_LENGTH, Name, Number, Operator, Span};
use crate::lang::Error;

const MAX_NAME: usize = 64;

const LOOSEST: u8 = 0;
const PRODUCT: u8 = 2;
const POWER: u8 = 3;

/// Its error is already located.
pub(crate) fn parse(text: &str) -> Result<Formula, Error> {
    if text.len() > MAX_LENGTH {
        let message = format!("the text is {} bytes long; the limit is {MAX_LENGTH}", text.len());
        return Err(Error::new(text.floor_char_boundary(MAX_LENGTH)..text.len(), message));
    }
    let mut tokens = tokens(text);
    tokens.retain(|token| token.kind != TokenKind::Comment);
    Parser { text, tokens, next: 0, nesting: 0 }.formula().map_err(|error| error.locate(text))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    next: usize,
    nesting: usize,
}

impl Parser<'_> {
    fn formula(&mut self) -> Result<Formula, Error> {
        let body = self.expression(LOOSEST)?;
        if self.peek() == Some(TokenKind::Equals) {
            let name = if let Kind::Name(name) = &body.kind { &name.text } else { "y" };
            let fix = format!("say what you want first, as in `{name} where {name} = …`");
            return Err(Error::new(self.span(), "a definition must come after `where`").with_fix(fix));
        }
        while self.eat(TokenKind::Semicolon) {}
        let definitions = if self.eat(TokenKind::Where) { self.definitions()? } else { Vec::new() };
        match self.peek() {
            None => Ok(Formula { body, definitions }),
            Some(TokenKind::Close) => Err(Error::new(self.span(), "this `)` closes nothing")),
            Some(_) => Err(self.expected("an operator or `where`")),
        }
    }

    /// What follows a `where`, up to a `)` or the end.
    fn definitions(&mut self) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        let is_over = |parser: &Self| matches!(parser.peek(), None | Some(TokenKind::Close));
        while definitions.is_empty() || !is_over(self) {
            definitions.push(self.definition()?);
            if !is_over(self) && self.peek() != Some(TokenKind::Semicolon) && !self.starts_line() {
                let error = self.expected("an operator, `;` or a new line");
                return Err(match self.peek() {
                    Some(TokenKind::Equals | TokenKind::Comma) => {
                        error.with_fix("put `;` or a new line between definitions")
                    }
                    Some(TokenKind::Where) => error.with_fix("put brackets round an inner `… where …`"),
                    _ => error,
                });
            }
            while self.eat(TokenKind::Semicolon) {}
        }
        all_differ(definitions.iter().map(|definition| &definition.name))?;
        Ok(definitions)
    }

    fn definition(&mut self) -> Result<Definition, Error> {
        let name = self.name("a name to define")?;
        let mut parameters = Vec::new();
        if self.eat(TokenKind::Open) {
            while parameters.is_empty() || self.eat(TokenKind::Comma) {
                parameters.push(self.name("a parameter's name")?);
            }
            self.require(TokenKind::Close, "`,` or `)`")?;
            all_differ(parameters.iter())?;
        }
        if matches!(self.peek(), Some(TokenKind::Prime(_))) {
            let fix = format!("integrate it, as in `{} = integral(START, SLOPE)`", name.text);
            return Err(Error::new(self.span(), "a derivative cannot be defined").with_fix(fix));
        }
        self.require(TokenKind::Equals, "`=`")?;
        Ok(Definition { name, parameters, body: self.expression(LOOSEST)? })
    }

    /// An expression whose operators all bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: u8) -> Result<Expr, Error> {
        self.nesting += 1;
        if self.nesting > MAX_DEPTH {
            return Err(too_deep(self.span()));
        }
        let expression = stacker::maybe_grow(64 << 10, 1 << 20, || self.operations(loosest));
        self.nesting -= 1;
        expression
    }

    fn operations(&mut self, loosest: u8) -> Result<Expr, Error> {
        let mut left = self.operand()?;
        loop {
            let (operator, written) = match self.peek() {
                Some(TokenKind::Operator(operator)) => (operator, true),
                Some(TokenKind::Name | TokenKind::Open | TokenKind::Root) if !self.starts_line() => {
                    (Operator::Multiply, false)
                }
                _ => return Ok(left),
            };
            let (binds, right_binds) = match operator {
                Operator::Cons | Operator::Append => (LOOSEST, LOOSEST),
                Operator::Add | Operator::Subtract => (1, PRODUCT),
                Operator::Multiply | Operator::Divide => (PRODUCT, POWER),
                Operator::Power => (POWER, POWER),
            };
            if binds < loosest {
                return Ok(left);
            }
            self.next += usize::from(written);
            let right = self.expression(right_binds)?;
            let span = left.span.start..right.span.end;
            left = node(Kind::Binary(operator, Box::new(left), Box::new(right)), span)?;
        }
    }

    fn operand(&mut self) -> Result<Expr, Error> {
        let start = self.span();
        if self.eat(TokenKind::Operator(Operator::Add)) {
            return self.expression(POWER);
        }
        if self.eat(TokenKind::Operator(Operator::Subtract)) {
            let operand = self.expression(POWER)?;
            return node(Kind::Negate(Box::new(operand)), self.since(&start));
        }
        if self.eat(TokenKind::Root) {
            let operand = self.expression(POWER)?;
            let name = Name { text: "sqrt".into(), span: start.clone() };
            return node(Kind::Call(name, vec![operand]), self.since(&start));
        }
        let mut operand = self.atom()?;
        loop {
            let mark = self.span();
            let span = start.start..mark.end;
            match self.peek() {
                Some(TokenKind::Superscript) => {
                    let exponent = Box::new(self.superscript()?);
                    operand = node(Kind::Binary(Operator::Power, Box::new(operand), exponent), span)?;
                }
                Some(TokenKind::Prime(count)) => {
                    for _ in 0..count {
                        let name = Name { text: "diff".into(), span: mark.clone() };
                        operand = node(Kind::Call(name, vec![operand]), span.clone())?;
                    }
                }
                _ => return Ok(operand),
            }
            self.next += 1;
        }
    }

    fn atom(&mut self) -> Result<Expr, Error> {
        let start = self.span();
        if self.eat(TokenKind::Number) {
            return number(&self.text[start.clone()], start);
        }
        if self.eat(TokenKind::Open) {
            let mut inner = self.expression(LOOSEST)?;
            if self.eat(TokenKind::Where) {
                let formula = Formula { body: inner, definitions: self.definitions()? };
                inner = node(Kind::Where(Box::new(formula)), self.since(&start))?;
            }
            self.close(&start, "an operator or `)`")?;
            return Ok(Expr { span: self.since(&start), ..inner });
        }
        let name = self.name("a number, a name or `(`")?;
        let open = self.span();
        // These two are never functions, so `x(1 - x)` is a product.
        let is_factor = matches!(name.folded().as_str(), "x" | "pi");
        if is_factor || self.starts_line() || !self.eat(TokenKind::Open) {
            return node(Kind::Name(name), start);
        }
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.eat(TokenKind::Comma) {
            arguments.push(self.expression(LOOSEST)?);
        }
        self.close(&open, "`,` or `)`")?;
        node(Kind::Call(name, arguments), self.since(&start))
    }

    fn superscript(&self) -> Result<Expr, Error> {
        let raised = &self.text[self.span()];
        let size = number(&raised.chars().filter_map(superscript_digit).collect::<String>(), self.span())?;
        if raised.starts_with('⁻') { node(Kind::Negate(Box::new(size)), self.span()) } else { Ok(size) }
    }

    fn name(&mut self, wanted: &str) -> Result<Name, Error> {
        let span = self.span();
        self.require(TokenKind::Name, wanted)?;
        match &self.text[span.clone()] {
            "π" => Ok(Name { text: "pi".into(), span }),
            text if text.len() <= MAX_NAME => Ok(Name { text: text.into(), span }),
            _ => Err(Error::new(span, format!("a name may have {MAX_NAME} bytes at most"))),
        }
    }

    fn close(&mut self, open: &Span, wanted: &str) -> Result<(), Error> {
        match self.peek() {
            None | Some(TokenKind::Semicolon | TokenKind::Equals) => {
                Err(Error::new(open.clone(), "this `(` is never closed").with_fix("add a `)`"))
            }
            _ => self.require(TokenKind::Close, wanted),
        }
    }

    fn require(&mut self, kind: TokenKind, wanted: &str) -> Result<(), Error> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    fn expected(&self, wanted: &str) -> Error {
        let found: String = self.text[self.span()].chars().take(MAX_NAME).collect();
        let error = |message: String| Error::new(self.span(), message);
        match (self.peek(), found.as_str()) {
            (None, _) if self.tokens.is_empty() => error("the formula is empty".into()),
            (None, _) => error(format!("expected {wanted}, but the text ends")),
            (Some(TokenKind::Unknown), _) => {
                let error = error(format!("`{}` is not part of the language", found.escape_debug()));
                match found.as_str() {
                    "[" | "]" | "{" | "}" => error.with_fix("use round brackets"),
                    "|" => error.with_fix("write `abs(…)`"),
                    _ => error,
                }
            }
            _ => error(format!("expected {wanted}, found `{found}`")),
        }
    }

    fn peek(&self) -> Option<TokenKind> {
        self.tokens.get(self.next).map(|token| token.kind)
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.peek() == Some(kind);
        self.next += usize::from(found);
        found
    }

    /// The next token's span, or the empty one after the last.
    fn span(&self) -> Span {
        self.tokens.get(self.next).map_or(self.end()..self.end(), |token| token.span.clone())
    }

    /// Where the last token that was read ends.
    fn end(&self) -> usize {
        self.tokens[..self.next].last().map_or(0, |token| token.span.end)
    }

    fn since(&self, start: &Span) -> Span {
        start.start..self.end()
    }

    fn starts_line(&self) -> bool {
        self.text[self.end()..self.span().start].contains(['\n', '\r'])
    }
}

fn node(kind: Kind, span: Span) -> Result<Expr, Error> {
    let depth = 1 + match &kind {
        Kind::Number(_) | Kind::Name(_) => 0,
        Kind::Call(_, arguments) => arguments.iter().map(|argument| argument.depth).max().unwrap_or(0),
        Kind::Negate(operand) => operand.depth,
        Kind::Binary(_, left, right) => left.depth.max(right.depth),
        Kind::Where(inner) => {
            inner.definitions.iter().map(|one| one.body.depth).fold(inner.body.depth, usize::max)
        }
    };
    if depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(Expr { kind, span, depth }) }
}

fn too_deep(span: Span) -> Error {
    Error::new(span, format!("the formula nests or chains more than {MAX_DEPTH} levels deep"))
        .with_fix("give its parts names after `where`")
}

fn number(text: &str, span: Span) -> Result<Expr, Error> {
    node(Kind::Number(Number::read(text, span.clone())?), span)
}

fn all_differ<'a>(mut names: impl Iterator<Item = &'a Name>) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match names.find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(Error::new(name.span.clone(), format!("`{}` is defined twice", name.text))),
        None => Ok(()),
    }
}
