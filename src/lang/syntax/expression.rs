//! Precedence climbing, from loosest to tightest: `: ++`, comparisons, `+ -`, `* / %`, a sign, `^`.

use super::cursor::Parser;
use super::token::{TokenKind, superscript_digit};
use super::{Expr, Formula, Kind, MAX_DEPTH, Name, Number, Operator, Span};
use crate::lang::Error;
use crate::lang::error::MAX_WARNINGS;

const LOOSEST: u8 = 0;
const COMPARISON: u8 = 1;
const SUM: u8 = 2;
const PRODUCT: u8 = 3;
const POWER: u8 = 4;

impl Parser<'_> {
    pub fn whole_expression(&mut self) -> Result<Expr, Error> {
        self.expression(LOOSEST)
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
        let (mut left, mut has_compared) = (self.operand()?, false);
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
                Operator::Compare(_) => (COMPARISON, SUM),
                Operator::Add | Operator::Subtract => (SUM, PRODUCT),
                Operator::Multiply | Operator::Divide | Operator::Remainder => (PRODUCT, POWER),
                Operator::Power => (POWER, POWER),
            };
            if binds < loosest {
                return Ok(left);
            }
            if binds == COMPARISON && std::mem::replace(&mut has_compared, true) {
                return Err(Error::new(self.span(), "comparisons do not chain")
                    .with_fix("multiply them, as in `(a < b)*(b < c)`"));
            }
            let tight = self.tight.take().filter(|(whole, _)| !written && whole.end == self.end());
            self.next += usize::from(written);
            let right = self.expression(right_binds)?;
            let span = left.span.start..right.span.end;
            if let Some((whole, operand)) = tight {
                self.warn_of_product(whole, operand, &right.span);
            }
            if matches!(operator, Operator::Divide | Operator::Remainder | Operator::Power) {
                self.tight = Some((span.clone(), right.span.clone()));
            }
            left = node(Kind::Binary(operator, Box::new(left), Box::new(right)), span)?;
        }
    }

    /// `e^-5x` and `1/2x` end their exponent and their divisor before the `x`, which few would expect.
    fn warn_of_product(&mut self, whole: Span, operand: Span, factor: &Span) {
        let quote = |span: Span| {
            let words = self.text[span].split_whitespace().collect::<Vec<_>>().join(" ");
            let hidden = words.chars().count().saturating_sub(40);
            if hidden == 0 {
                words
            } else {
                words.chars().take(20).chain(['…']).chain(words.chars().skip(hidden + 20)).collect()
            }
        };
        if self.warnings.len() < MAX_WARNINGS {
            let (span, before) = (whole.start..factor.end, quote(whole.start..operand.start));
            let message = format!("this is read as `({})*{}`", quote(whole), quote(factor.clone()));
            let other = format!("{before}({})", quote(operand.start..factor.end));
            let fix = format!("write the `*` if that is meant, and otherwise `{other}`");
            self.warnings.push(Error::new(span, message).with_fix(fix));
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
            self.tight = Some((self.since(&start), operand.span.clone()));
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
                Some(TokenKind::Factorial) => {
                    let run = self.tokens[self.next..].iter().zip(mark.start..);
                    let count = run
                        .take_while(|(token, at)| {
                            token.kind == TokenKind::Factorial && token.span.start == *at
                        })
                        .count();
                    let mark = mark.start..mark.start + count;
                    let Some(&text) = ["factorial", "factorial2"].get(count - 1) else {
                        return Err(Error::new(mark, "only `!` and `!!` are known")
                            .with_fix("for a factorial of a factorial, write `(n!)!`"));
                    };
                    self.next += count - 1;
                    let span = start.start..mark.end;
                    operand = node(Kind::Call(Name { text: text.into(), span: mark }, vec![operand]), span)?;
                }
                Some(TokenKind::OpenList) if !self.starts_line() => {
                    self.next += 1;
                    let index = self.expression(LOOSEST)?;
                    self.close(&mark, "an operator or `]`")?;
                    operand = node(Kind::Index(Box::new(operand), Box::new(index)), self.since(&start))?;
                    continue;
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
        if self.eat(TokenKind::Text) {
            return node(Kind::Text(self.text[start.start + 1..start.end - 1].into()), start);
        }
        if self.eat(TokenKind::OpenList) {
            let entries = self.list(&start, "`,` or `]`")?;
            return node(Kind::List(entries), self.since(&start));
        }
        if self.eat(TokenKind::Open) {
            let mut inner = self.expression(LOOSEST)?;
            if self.eat(TokenKind::Where) {
                let formula = Formula { body: inner, definitions: self.definitions()?, warnings: Vec::new() };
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
        let arguments = self.list(&open, "`,` or `)`")?;
        node(Kind::Call(name, arguments), self.since(&start))
    }

    /// Expressions between commas, and the bracket that closes `open`.
    fn list(&mut self, open: &Span, wanted: &str) -> Result<Vec<Expr>, Error> {
        let mut entries = Vec::new();
        while entries.is_empty() || self.eat(TokenKind::Comma) {
            entries.push(self.expression(LOOSEST)?);
        }
        self.close(open, wanted).map(|()| entries)
    }

    fn superscript(&self) -> Result<Expr, Error> {
        let raised = &self.text[self.span()];
        let size = number(&raised.chars().filter_map(superscript_digit).collect::<String>(), self.span())?;
        if raised.starts_with('⁻') { node(Kind::Negate(Box::new(size)), self.span()) } else { Ok(size) }
    }
}

pub(super) fn node(kind: Kind, span: Span) -> Result<Expr, Error> {
    let mut expr = Expr { kind, span, depth: 0 };
    expr.depth = 1 + expr.parts().iter().map(|part| part.depth).max().unwrap_or(0);
    if expr.depth > MAX_DEPTH { Err(too_deep(expr.span)) } else { Ok(expr) }
}

fn too_deep(span: Span) -> Error {
    Error::new(span, format!("the formula nests or chains more than {MAX_DEPTH} levels deep"))
        .with_fix("give its parts names after `where`")
}

fn number(text: &str, span: Span) -> Result<Expr, Error> {
    node(Kind::Number(Number::read(text, span.clone())?), span)
}
