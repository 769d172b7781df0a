//! The knobs that a program declares, as in `cutoff = knob(100, 8000, 1200, Hz)`.

use super::graph::KNOBS;
use crate::lang::Error;
use crate::lang::syntax::{self, Definition, Expr, Formula, Kind, Span};

/// The most characters in a knob's unit.
const MAX_UNIT: usize = 12;

/// A knob that a program declares. It maps its parameter's travel, 0 to 1, to a value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Knob {
    pub name: String,
    pub unit: String,
    pub low: f64,
    pub high: f64,
    pub start: f64,
    /// The place in the text of the call to `knob`.
    pub(super) span: Span,
}

/// The knobs of a text, in the order of their parameters. An error if the text is too faulty to tell.
pub(crate) fn knobs(text: &str) -> Result<Vec<Knob>, Error> {
    if text.trim().is_empty() { Ok(Vec::new()) } else { declared(&syntax::parse(text)?) }
}

pub(super) fn declared(formula: &Formula) -> Result<Vec<Knob>, Error> {
    let mut knobs = Vec::new();
    for Definition { name, parameters, body } in &formula.definitions {
        let Kind::Call(function, arguments) = &body.kind else { continue };
        let is_hidden = || formula.definitions.iter().any(|own| own.name.text == function.text);
        if function.folded() != "knob" || !parameters.is_empty() || is_hidden() {
            continue;
        }
        let fault = |message: &str| {
            Error::new(body.span.clone(), message)
                .with_fix("write, say, `knob(100, 8000, 1200, Hz)` or `knob(0, 100, 50, \"%\")`")
        };
        let (numbers, unit) = arguments.split_at(arguments.len().min(3));
        let [Some(low), Some(high), Some(start)] = numbers.iter().map(number).collect::<Vec<_>>()[..] else {
            return Err(fault(
                "a knob takes three plain numbers: its lowest value, its highest and its start",
            ));
        };
        let unit = match unit {
            [] => "",
            [Expr { kind: Kind::Text(text), .. }] => text,
            [Expr { kind: Kind::Name(name), .. }] => &name.text,
            _ => return Err(fault("after a knob's three numbers comes only its unit")),
        };
        if !(low < high && (low..=high).contains(&start) && low.abs().max(high.abs()) < 1e30) {
            return Err(fault("a knob's range must rise, stay within ±1e30 and hold its start"));
        } else if unit.chars().count() > MAX_UNIT {
            return Err(fault(&format!("a unit has {MAX_UNIT} letters at most")));
        } else if knobs.len() == KNOBS {
            return Err(Error::new(name.span.clone(), format!("a program has {KNOBS} knobs at most")));
        }
        knobs.push(Knob {
            name: name.text.clone(),
            unit: unit.into(),
            low,
            high,
            start,
            span: body.span.clone(),
        });
    }
    Ok(knobs)
}

fn number(expression: &Expr) -> Option<f64> {
    match &expression.kind {
        Kind::Number(number) => Some(number.value),
        Kind::Negate(operand) => Some(-number(operand)?),
        _ => None,
    }
}

impl Knob {
    /// Whether equal travels give equal ratios. Stored patches hold travels, so this rule may never change.
    pub fn is_logarithmic(&self) -> bool {
        self.low > 0.0 && self.high >= 10.0 * self.low
    }

    pub fn value_at(&self, travel: f32) -> f64 {
        match self.is_logarithmic() {
            true => self.low * (self.high / self.low).powf(travel.into()),
            false => self.low + (self.high - self.low) * f64::from(travel),
        }
    }

    /// The travel that gives `value`, or the nearest value in range.
    pub fn travel(&self, value: f64) -> f32 {
        let value = value.clamp(self.low, self.high);
        match self.is_logarithmic() {
            true => (value / self.low).log(self.high / self.low) as f32,
            false => ((value - self.low) / (self.high - self.low)) as f32,
        }
    }

    pub fn start_travel(&self) -> f32 {
        self.travel(self.start)
    }

    /// The value at `travel` to about four digits, and the unit.
    pub fn format(&self, travel: f32) -> String {
        let value = self.value_at(travel);
        let size = if self.is_logarithmic() { value } else { self.high - self.low };
        let decimals = (3.0 - size.log10().floor()).clamp(0.0, 12.0) as usize;
        // Adding zero turns −0 into 0.
        let rounded = format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
        format!("{rounded} {}", self.unit).trim_end().to_owned()
    }

    /// The travel for a typed number, which must be in range and may be followed by the unit.
    pub fn read(&self, text: &str) -> Option<f32> {
        let (text, unit) = (text.trim().to_lowercase().replace('−', "-"), self.unit.to_lowercase());
        let value = text.strip_suffix(&unit).unwrap_or(&text).trim().parse().ok()?;
        (self.low..=self.high).contains(&value).then(|| self.travel(value))
    }

    /// The range as text, such as "100 to 8000 Hz".
    pub fn range(&self) -> String {
        format!("{} to {} {}", self.low, self.high, self.unit).trim_end().to_owned()
    }
}
