//! Expanding the built-in names, and the forms that choose or repeat.

use std::f64::consts::PI;

use super::Stage;
use super::builtins::{WITH_KERNELS, binary, builtins, kernel, source, unary};
use super::expand::{Expander, check_count};
use super::graph::{Binary, Number, Source, Unary};
use super::scopes::ScopeId;
use super::terms::{Term, TermId};
use crate::lang::syntax::{Comparison, Expr, Kind, Name, Span};
use crate::lang::vocabulary::Word;
use crate::lang::{Error, hints};

impl<'a> Expander<'a> {
    pub fn builtin(
        &mut self,
        name: &Name,
        written: &'a [Expr],
        scope: ScopeId,
        span: Span,
    ) -> Result<TermId, Error> {
        let folded = name.folded();
        if let Some(kernel) = kernel(&folded).filter(|_| self.scopes.0[scope].call.is_some()) {
            let arguments = self.expressions(written, scope)?;
            let operands = std::array::from_fn(|at| arguments[at.min(arguments.len() - 1)]);
            return Ok(self.terms.add(Term::Kernel(kernel, operands), &span));
        }
        let namesakes = builtins().filter(|word| word.name() == folded);
        let Some(word) = namesakes.min_by_key(|word| word.parameters().len() != written.len()) else {
            let curve = self.setting.curve_ids.iter().position(|&id| id == folded);
            let curve = curve.ok_or_else(|| self.unknown(name, !written.is_empty(), scope))?;
            check_count(name, &["s"], written.len(), &span)?;
            let term = Term::Curve(curve, self.expression(&written[0], scope)?);
            return Ok(self.terms.add(term, &span));
        };
        if folded == "knob" {
            return self.knob(&span);
        }
        check_count(name, &word.parameters(), written.len(), &span)?;
        match (word.name(), written) {
            ("if", [condition, yes, no]) => self.choice([condition, yes, no], scope, &span),
            ("sum" | "prod", [counter, first, last, term]) => {
                self.repeat(name, [counter, first, last, term], scope, &span)
            }
            _ => {
                let arguments = self.expressions(written, scope)?;
                match self.primitive(word.name(), &arguments, &span)? {
                    Some(term) => Ok(self.terms.add(term, &span)),
                    None => self.defined(word, name, &arguments, scope, &span),
                }
            }
        }
    }

    fn primitive(&mut self, name: &str, arguments: &[TermId], span: &Span) -> Result<Option<Term>, Error> {
        let terms = &mut self.terms;
        let constant = |value: f64| Term::Constant(Number::new(value));
        Ok(Some(match (name, arguments) {
            ("pi", _) => constant(PI),
            ("rate", _) => constant(self.setting.sample_rate),
            ("input", _) if self.setting.stage == Stage::Mix => {
                let [left, right] =
                    [Source::Input, Source::InputRight].map(|side| terms.add(Term::Source(side), span));
                Term::Stereo(left, right)
            }
            ("take", &[count, stream]) => Term::Take(count, stream),
            ("delay", &[count, stream]) => Term::Delay(count, stream),
            ("stereo", &[left, right]) => Term::Stereo(left, right),
            ("left" | "right", &[stream]) => Term::Channel((name == "right").into(), stream),
            ("length", &[list]) => {
                constant(terms.entries(list).ok_or_else(|| hints::not_a_list(span.clone()))?.len() as f64)
            }
            ("spline", &[u, ref points @ ..]) => {
                let numbers: Vec<_> =
                    points.iter().map(|&id| (terms.value(id), terms.spans[id].clone())).collect();
                terms.splines.push(hints::spline(&numbers, span)?);
                Term::Spline(terms.splines.len() - 1, u)
            }
            (_, []) if let Some(source) = source(name) => Term::Source(source),
            (_, &[a]) if let Some(function) = unary(name) => Term::Unary(function, a),
            (_, &[first, ref middle @ .., last]) if let Some(function) = binary(name) => {
                let join = |so_far, &next| terms.add(Term::Binary(function, so_far, next), span);
                Term::Binary(function, middle.iter().fold(first, join), last)
            }
            _ => return Ok(None),
        }))
    }

    fn defined(
        &mut self,
        word: &'static Word,
        name: &Name,
        arguments: &[TermId],
        scope: ScopeId,
        span: &Span,
    ) -> Result<TermId, Error> {
        let faster =
            WITH_KERNELS.iter().find(|faster| self.uses_kernels && faster.signature == word.signature);
        let formula =
            faster.unwrap_or(word).definition.expect("a built-in is a primitive or has a definition");
        let binding = self.inline(name, (word.signature, None), arguments, span, |this| {
            let inner = this.scope(&word.parameters(), arguments, None, Some(span.clone()));
            let value = this.formula(&formula.body, &formula.definitions, inner)?;
            Ok(if word.name() == "adsr" {
                this.terms.add(Term::Envelope(value, [0, 2, 3].map(|place| arguments[place])), span)
            } else {
                value
            })
        })?;
        Ok(self.mention(binding, scope, span))
    }

    /// The value of the knob that is declared at `span`.
    fn knob(&mut self, span: &Span) -> Result<TermId, Error> {
        let Some((knob, index)) = self.knobs.iter().zip(0..).find(|(knob, _)| knob.span == *span) else {
            return Err(Error::new(
                span.clone(),
                "a knob needs a definition of its own, outside any brackets",
            )
            .with_fix("write, say, `cutoff = knob(100, 8000, 1200, Hz)`, and use that name here"));
        };
        let terms = &mut self.terms;
        let (travel, low) =
            (terms.add(Term::Source(Source::Knob(index)), span), terms.constant(knob.low, span));
        let reach = if knob.is_logarithmic() { (knob.high / knob.low).ln() } else { knob.high - knob.low };
        let reach = terms.constant(reach, span);
        let moved = terms.add(Term::Binary(Binary::Multiply, reach, travel), span);
        let value = match knob.is_logarithmic() {
            true => Term::Binary(Binary::Multiply, low, terms.add(Term::Unary(Unary::Exp, moved), span)),
            false => Term::Binary(Binary::Add, low, moved),
        };
        Ok(terms.add(value, span))
    }

    /// Expands an `if`. With a fixed condition the other branch is never expanded, which is how a recursion
    /// ends.
    fn choice(
        &mut self,
        [condition, yes, no]: [&'a Expr; 3],
        scope: ScopeId,
        span: &Span,
    ) -> Result<TermId, Error> {
        let condition = self.expression(condition, scope)?;
        if let Some(value) = self.terms.value(condition).filter(|value| value.is_finite()) {
            return self.expression(if value == 0.0 { no } else { yes }, scope);
        }
        let term = Term::If(condition, self.expression(yes, scope)?, self.expression(no, scope)?);
        Ok(self.terms.add(term, span))
    }

    /// Writes out a `sum` or a `prod`, term by term.
    fn repeat(
        &mut self,
        function: &Name,
        [counter, first, last, term]: [&'a Expr; 4],
        scope: ScopeId,
        span: &Span,
    ) -> Result<TermId, Error> {
        let Kind::Name(name) = &counter.kind else {
            return Err(hints::not_a_counter(function, counter.span.clone()));
        };
        let mut count = |end: &'a Expr| {
            let id = self.expression(end, scope)?;
            hints::count(self.terms.value(id), &self.place(end, scope))
        };
        let (counts, is_sum) = (count(first)?..=count(last)?, function.folded() == "sum");
        let (join, empty) = if is_sum { (Binary::Add, 0.0) } else { (Binary::Multiply, 1.0) };
        let mut so_far = self.terms.constant(empty, span);
        for count in counts {
            let count = self.terms.constant(count as f64, span);
            let inner = self.scope(&[&name.text], &[count], Some(scope), self.scopes.0[scope].call.clone());
            let next = self.formula(term, &[], inner)?;
            so_far = self.terms.add(Term::Binary(join, so_far, next), span);
        }
        Ok(so_far)
    }

    /// Expands `list[index]`. An index that varies is rounded down and wraps round.
    pub fn index(
        &mut self,
        list: &'a Expr,
        index: &'a Expr,
        scope: ScopeId,
        span: &Span,
    ) -> Result<TermId, Error> {
        let (entries, place) = (self.expression(list, scope)?, self.expression(index, scope)?);
        let entries = self.terms.entries(entries).ok_or_else(|| hints::not_a_list(list.span.clone()))?;
        if let Some(place) = self.terms.value(place) {
            return Ok(entries[hints::entry(place.floor(), entries.len(), &index.span)?]);
        }
        let entries = entries.to_vec();
        self.spend(entries.len(), span)?;
        let terms = &mut self.terms;
        let (whole, count) =
            (terms.add(Term::Unary(Unary::Floor, place), span), terms.constant(entries.len() as f64, span));
        let place = terms.add(Term::Binary(Binary::Remainder, whole, count), span);
        Ok(entries.iter().zip(0..).skip(1).fold(entries[0], |no, (&yes, number)| {
            let number = terms.constant(f64::from(number), span);
            let condition = terms.add(Term::Binary(Binary::Compare(Comparison::Equal), place, number), span);
            terms.add(Term::If(condition, yes, no), span)
        }))
    }

    fn unknown(&self, name: &Name, is_called: bool, scope: ScopeId) -> Error {
        let mut known = self.scopes.known(scope);
        known.extend(builtins().map(|word| (word.name(), word.is_function())));
        known.extend(self.setting.curve_ids.iter().map(|&id| (id, true)));
        let error = hints::unknown_name(name, is_called, &known);
        match name.folded().as_str() {
            "x" | "in" => error.with_fix("a program's incoming sound is `input`"),
            "t" => error.with_fix("the seconds since the note began are `time`"),
            "sr" | "fs" | "samplerate" => error.with_fix("the samples a second are `rate`"),
            "vel" => error.with_fix("did you mean `velocity`?"),
            "bpm" => error.with_fix("the beats a minute are `tempo`"),
            "rand" => error.with_fix("`noise` is new on each sample, and `random` on each note"),
            "diff" => error.with_fix("the change in `s` from one sample to the next is `s - (0 : s)`"),
            "integral" => error.with_fix("the running sum of `s` is `y where y = s + (0 : y)`"),
            _ => error,
        }
    }
}
