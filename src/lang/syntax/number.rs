//! Number literals, kept exactly.

use super::Span;
use crate::lang::Error;

/// The most digits in a literal, and its largest exponent.
const MAX_DIGITS: usize = 400;

/// A literal, never negative, that is exactly `digits`·10^`exponent`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Number {
    pub digits: String,
    pub exponent: i32,
    /// The nearest float, which is finite.
    pub value: f64,
}

impl Number {
    pub(super) fn read(text: &str, span: Span) -> Result<Self, Error> {
        let text = text.replace('−', "-");
        let read = || {
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let (exponent, value) = (exponent.parse::<i32>().ok()?, text.parse::<f64>().ok()?);
            let digits = format!("{whole}{fraction}");
            let fits = value.is_finite() && digits.len().max(exponent.unsigned_abs() as usize) <= MAX_DIGITS;
            fits.then(|| Self { digits, exponent: exponent - fraction.len() as i32, value })
        };
        read().ok_or_else(|| match text.is_empty() {
            true => Error::new(span, "this exponent has no digits"),
            false => Error::new(span, "this number is out of range")
                .with_fix(format!("keep it under 1e308, with {MAX_DIGITS} digits at most")),
        })
    }
}
