//! The faults that formulas and programs have in common, and what to try for each.

use super::Error;
use super::error::Span;
use super::syntax::Name;
use crate::core::spline::Spline;

/// A name that could have been meant, and whether it is a function.
pub(super) type Known<'a> = (&'a str, bool);

/// Names that look like a slip for another, but are functions in their own right.
const LACKING: [&str; 15] = [
    "asec", "acsc", "acot", "asech", "acsch", "acoth", "arcsec", "arccsc", "arccot", "expm1", "log1p", "erf",
    "erfc", "tanc", "rand",
];

/// `name` means nothing here. A guess is offered only if it is of the same kind and one slip away.
pub(super) fn unknown_name(name: &Name, is_called: bool, known: &[Known]) -> Error {
    let (text, folded) = (&name.text, name.folded());
    let is = |name: &str, is_function| known.contains(&(name, is_function));
    let cuts = || text.char_indices().skip(1).map(|(at, _)| text.split_at(at));
    let slips = |known: &str| {
        let (known, length) = (known.to_lowercase(), folded.chars().count());
        let slips = strsim::osa_distance(&folded, &known);
        let allowed = if length.max(known.len()) < 4 { 0 } else { 1 + length / 8 };
        let is_clipped =
            length.min(known.len()) >= 4 && (known.starts_with(&folded) || folded.starts_with(&known));
        (slips <= allowed && folded.chars().next() == known.chars().next() || is_clipped)
            .then_some((slips, !folded.starts_with(&known)))
    };
    let alike = known.iter().filter(|known| known.1 == is_called && !LACKING.contains(&folded.as_str()));
    let nearest = alike.filter_map(|known| Some((slips(known.0)?, known.0))).min_by_key(|guess| guess.0);

    let fix = if ["inf", "infinity", "oo"].contains(&folded.as_str()) {
        "a `sum` or a `prod` must end, so give it a last number".into()
    } else if let Some((_, nearest)) = nearest {
        format!("did you mean `{nearest}`?")
    } else if let Some((f, u)) = cuts().find(|&(f, u)| !is_called && is(f, true) && u == "x" && is(u, false))
    {
        format!("did you mean `{f}({u})`?")
    } else if let Some((a, b)) =
        cuts().find(|&(a, b)| is(a, false) && is(b, is_called) && (a == "x" || b == "x"))
    {
        format!("for a product, write `{a}*{b}`")
    } else {
        format!("define it, as in `… where {text}{} = …`", if is_called { "(x)" } else { "" })
    };
    Error::new(name.span.clone(), format!("unknown name `{text}`")).with_fix(fix)
}

pub(super) fn list_as_number(span: Span) -> Error {
    Error::new(span, "this is a list, where a number is needed")
        .with_fix("pick an entry, as in `list[0]`; to group, use round brackets")
}

pub(super) fn not_a_list(span: Span) -> Error {
    Error::new(span, "this is not a list")
        .with_fix("a list is written `[a, b, c]`; to group, use round brackets")
}

pub(super) fn stray_text(span: Span) -> Error {
    Error::new(span, "words in quotes can only be the unit of a program's `knob`")
}

/// The entry that a fixed index picks from `count`.
pub(super) fn entry(index: f64, count: usize, span: &Span) -> Result<usize, Error> {
    let fault = || {
        Error::new(span.clone(), format!("this list's entries are numbered 0 to {}, not {index}", count - 1))
    };
    (0.0..count as f64).contains(&index).then_some(index as usize).ok_or_else(fault)
}

/// The counter of a `sum` or a `prod` is not a name.
pub(super) fn not_a_counter(function: &Name, span: Span) -> Error {
    Error::new(span, format!("`{}` starts with the name that counts", function.text))
        .with_fix(format!("write `{}(k, first, last, u)`", function.text))
}

/// The first or the last count of a `sum` or a `prod`, if it is known.
pub(super) fn count(value: Option<f64>, span: &Span) -> Result<i64, Error> {
    let whole = value.filter(|value| value.fract() == 0.0 && value.abs() < 1e15);
    whole.map(|value| value as i64).ok_or_else(|| {
        Error::new(span.clone(), "this must be a fixed whole number")
            .with_fix("round it with `floor`; if it varies, count to its most and leave terms out with `if`")
    })
}

/// The spline through pairs of `numbers`, each with its place.
pub(super) fn spline(numbers: &[(Option<f64>, Span)], span: &Span) -> Result<Spline, Error> {
    let fixed = |(number, span): &(Option<f64>, Span)| {
        number.ok_or_else(|| Error::new(span.clone(), "a spline's points must be fixed numbers"))
    };
    let numbers = numbers.iter().map(fixed).collect::<Result<Vec<_>, _>>()?;
    let (points, odd) = numbers.as_chunks();
    if !odd.is_empty() || !(1..=Spline::MAX_POINTS).contains(&points.len()) {
        let message = format!("a spline takes 1 to {} points, each an x and a y", Spline::MAX_POINTS);
        return Err(Error::new(span.clone(), message).with_fix("write `spline(u, x0, y0, x1, y1, …)`"));
    }
    let points: Vec<_> = points.iter().map(|&[x, y]| (x, y)).collect();
    Spline::new(&points).ok_or_else(|| Error::new(span.clone(), "the x of a spline's points must rise"))
}
