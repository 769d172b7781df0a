//! A whole text: its result and its definitions.

use std::collections::{HashMap, HashSet};

use super::cursor::Parser;
use super::expression::node;
use super::token::TokenKind;
use super::{Definition, Expr, Formula, Kind, MAX_LENGTH, Name};
use crate::lang::Error;

/// Its error is already located.
pub(crate) fn parse(text: &str) -> Result<Formula, Error> {
    if text.len() > MAX_LENGTH {
        let message = format!("the text is {} bytes long; the limit is {MAX_LENGTH}", text.len());
        return Err(Error::new(text.floor_char_boundary(MAX_LENGTH)..text.len(), message));
    }
    Parser::new(text).formula().map_err(|error| error.locate(text))
}

impl Parser<'_> {
    /// Definitions, the result, and `where` with more definitions. Any may be left out.
    fn formula(mut self) -> Result<Formula, Error> {
        let mut definitions = Vec::new();
        while self.starts_definition() {
            definitions.push(self.definition()?);
            if self.peek() != Some(TokenKind::Where) {
                self.end_definition()?;
            }
        }
        let body = match self.peek() {
            None | Some(TokenKind::Where) if !definitions.is_empty() => None,
            _ => Some(self.whole_expression()?),
        };
        while self.eat(TokenKind::Semicolon) {}
        let leading = definitions.len();
        if self.eat(TokenKind::Where) {
            definitions.extend(self.definitions()?);
        }
        match self.peek() {
            None => all_differ(definitions.iter().map(|definition| &definition.name))?,
            Some(TokenKind::Close) => return Err(Error::new(self.span(), "this `)` closes nothing")),
            Some(TokenKind::Equals) => {
                return Err(Error::new(
                    self.span(),
                    "only a name, or a name with parameters, can be defined",
                )
                .with_fix("solve for the name, or compare with `==`"));
            }
            Some(_) => return Err(self.expected("an operator or `where`")),
        }
        let body = body.map_or_else(|| result_of(&definitions, leading), Ok)?;
        Ok(Formula { body, definitions, warnings: self.warnings })
    }

    fn starts_definition(&self) -> bool {
        use TokenKind::*;
        let mut kinds = self.tokens[self.next..].iter().map(|token| token.kind);
        kinds.next() == Some(Name)
            && kinds.find(|kind| !matches!(kind, Open | Comma | Name | Prime(_))).is_some_and(|kind| {
                let is_bare = matches!(self.tokens[self.next + 1].kind, Equals | Prime(_));
                if is_bare { kind == Equals } else { kind == Close && kinds.next() == Some(Equals) }
            })
    }

    /// What follows a `where`, up to a `)` or the end.
    pub(super) fn definitions(&mut self) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        while definitions.is_empty() || !self.is_over() {
            definitions.push(self.definition()?);
            self.end_definition()?;
        }
        all_differ(definitions.iter().map(|definition| &definition.name))?;
        Ok(definitions)
    }

    fn is_over(&self) -> bool {
        matches!(self.peek(), None | Some(TokenKind::Close))
    }

    fn end_definition(&mut self) -> Result<(), Error> {
        if !self.is_over() && self.peek() != Some(TokenKind::Semicolon) && !self.starts_line() {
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
        Ok(())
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
        Ok(Definition { name, parameters, body: self.whole_expression()? })
    }
}

/// The result of a text that only defines: that one of the `leading` definitions which needs the
/// other leading ones. Among several that need each other, it is `y` or else the first.
fn result_of(definitions: &[Definition], leading: usize) -> Result<Expr, Error> {
    let places: HashMap<_, _> = definitions.iter().map(|one| &one.name.text).zip(0..).collect();
    let needs = |one: &Definition| {
        one.body.walk().filter_map(|part| places.get(&part.name()?.text).copied()).collect()
    };
    let needs: Vec<Vec<usize>> = definitions.iter().map(needs).collect();
    let needs_all = |&root: &usize| {
        let (mut is_needed, mut waiting) = (vec![false; needs.len()], vec![root]);
        while let Some(next) = waiting.pop() {
            if !std::mem::replace(&mut is_needed[next], true) {
                waiting.extend(&needs[next]);
            }
        }
        definitions[root].parameters.len() < 2 && !is_needed[..leading].contains(&false)
    };
    let y = places.get(&"y".to_owned()).copied().filter(|&place| place < leading);
    let Some(root) = y.into_iter().chain(0..leading).find(needs_all) else {
        let last = &definitions[leading - 1].name;
        return Err(Error::new(last.span.clone(), "it is not clear which definition is the result")
            .with_fix("put the result on a last line of its own"));
    };
    let Definition { name, parameters, .. } = &definitions[root];
    let kind = match parameters.first() {
        None => Kind::Name(name.clone()),
        Some(Name { span, .. }) => {
            let x = node(Kind::Name(Name { text: "x".into(), span: span.clone() }), span.clone())?;
            Kind::Call(name.clone(), vec![x])
        }
    };
    node(kind, name.span.clone())
}

fn all_differ<'a>(mut names: impl Iterator<Item = &'a Name>) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match names.find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(Error::new(name.span.clone(), format!("`{}` is defined twice", name.text))),
        None => Ok(()),
    }
}
